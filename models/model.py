"""The two kinds of model: equations, and a projection matrix."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from models.errors import Notice
from models.expr import TIME, Expr, names_in

_MOST_IN_A_SMALL_MODEL = 50  # states

Coordinates = Literal["counts", "shares"]


@dataclass(frozen=True)
class Domain:
    """The valid values of a name. `open_low` leaves `low` itself out."""

    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False

    def __contains__(self, value: float) -> bool:
        return (self.low < value if self.open_low else self.low <= value) and value <= self.high


SIGNED = Domain()
NONNEGATIVE = Domain(0.0)
POSITIVE = Domain(0.0, open_low=True)
FRACTION = Domain(0.0, 1.0)


@dataclass(frozen=True)
class Preset:
    """Values that replace a model's defaults."""

    params: Mapping[str, Any] = field(default_factory=dict)
    initial: Any = None
    t_end: float | None = None


@dataclass(frozen=True)
class Flow:
    """Individuals move from `source` to `target`; None is the outside."""

    source: str | None
    target: str | None
    rate: Expr
    written: Expr  # the rate before definitions are expanded


@dataclass(frozen=True)
class Reaction:
    """One line of flows, which by chance happens all at once. `changes` is what it does to each
    state."""

    changes: Mapping[str, float]
    rate: Expr


@dataclass(frozen=True)
class Event:
    """Gives new values to states or parameters: `when` a condition becomes true, or else `at` a
    time, and from then `every` so long `until` another. `written` is the author's form."""

    line: int
    changes: tuple[tuple[str, Expr], ...]
    at: Expr | None = None
    every: Expr | None = None
    until: Expr | None = None
    when: Expr | None = None
    written: Event | None = None

    @property
    def times(self) -> list[Expr]:
        return [time for time in (self.at, self.every, self.until) if time is not None]

    def with_formulas(self, change: Callable[[Expr], Expr]) -> Event:
        own = (self.at, self.every, self.until, self.when)
        at, every, until, when = (formula and change(formula) for formula in own)
        changes = tuple((name, change(formula)) for name, formula in self.changes)
        return Event(self.line, changes, at, every, until, when, self.written)


@dataclass(frozen=True)
class Lag:
    """`name` stands for the value that `state` had a `time` ago."""

    name: str
    state: str
    time: Expr


@dataclass(frozen=True)
class Delays:
    """A model's formulas with its lags in them. `before` gives a state before time 0, where that
    is not its initial value."""

    lags: tuple[Lag, ...]
    equations: tuple[Expr, ...]
    derived: Mapping[str, Expr]
    before: Mapping[str, Expr]
    held: frozenset[str]  # the parameters within delay(), whose own past is not kept


@dataclass(frozen=True)
class Grid:
    """The parameters that one name has for each group, or for each pair of them."""

    name: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    cells: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Words:
    """What the text says for the page: of the model, and by name. A slider is (low, high, log).
    `families` are the states that one name has for each group."""

    title: str = ""
    credit: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sliders: Mapping[str, tuple[float, float, bool]] = field(default_factory=dict)
    families: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    grids: tuple[Grid, ...] = ()


@dataclass(frozen=True)
class NewInfections:
    """What the user says are a state's new infections."""

    rate: Expr
    written: Expr


@dataclass(frozen=True)
class Definition:
    """A named formula as it was written, for display."""

    name: str
    arguments: tuple[str, ...]
    body: Expr


@dataclass(frozen=True, eq=False)
class Model:
    """Differential equations, or a map when `discrete`.

    `equations`, `derived` and the flows' rates are expanded: they name only states, parameters
    and `t`. `written` and `definitions` keep the author's form. Delays are left out of them, as
    at an equilibrium, and kept in `delays`. `starts` are the formulas of initial values, each after
    those that it uses. Events that fire `at_once` act `in_turn`; or `together`, on the same values;
    or in turn but `rechecked`, each only if its condition still holds.
    """

    source: str
    initial: Mapping[str, float]
    params: Mapping[str, float]
    equations: tuple[Expr, ...]
    derived: Mapping[str, Expr] = field(default_factory=dict)
    written: tuple[Expr, ...] = ()
    written_derived: tuple[Expr, ...] = ()
    definitions: tuple[Definition, ...] = ()
    flows: tuple[Flow, ...] = ()
    infected: tuple[str, ...] = ()
    domains: Mapping[str, Domain] = field(default_factory=dict)
    boxes: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # to seek equilibria in
    groups: tuple[str, ...] = ()  # the columns that make up the population, if it is one
    discrete: bool = False
    coordinates: Coordinates = "counts"
    t_end: float = 20.0
    presets: Mapping[str, Preset] = field(default_factory=lambda: {"default": Preset()})
    may_be_empty: bool = True
    notices: tuple[Notice, ...] = ()
    new: Mapping[str, NewInfections] = field(default_factory=dict)
    reactions: tuple[Reaction, ...] = ()
    starts: Mapping[str, Expr] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    at_once: str = "in_turn"
    delays: Delays | None = None
    words: Words = field(default_factory=Words)

    @cached_property
    def plain(self) -> Model:
        """With no events and no delays."""
        return replace(self, events=(), delays=None) if self.events or self.delays else self

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(self.initial)

    @cached_property
    def autonomous(self) -> bool:
        return TIME not in names_in(*self.equations)

    def domain(self, name: str) -> Domain:
        return self.domains.get(name, SIGNED)


@dataclass(frozen=True, eq=False)
class MatrixModel:
    """P(n+1) = L·P(n) when `discrete`, and otherwise P' = L·P. Each preset gives a whole L.

    A `chain` is m(t+1) = m(t)·K instead, for the shares m of N individuals and a stochastic K.
    """

    discrete: bool
    t_end: float
    presets: Mapping[str, Preset]
    chain: bool = False

    @property
    def letter(self) -> str:
        return "m" if self.chain else "P"

    @property
    def derived(self) -> tuple[str, ...]:
        return () if self.chain else ("total", "ratio") if self.discrete else ("total",)


def is_large(model: Model) -> bool:
    """Whether work that grows faster than the equations do must be avoided."""
    return len(model.states) > _MOST_IN_A_SMALL_MODEL
