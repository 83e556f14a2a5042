"""The two kinds of model: equations, and a projection matrix."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from models.errors import Notice
from models.expr import TIME, Expr, names_in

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
    and `t`. `written` and `definitions` keep the author's form.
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
