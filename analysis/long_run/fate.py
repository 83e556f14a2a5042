"""Where a run ends up as t → ∞, which need not be near where it is at the end time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.roots import on_continuum
from analysis.equilibria.stability import Equilibrium, classify, spectrum_at
from analysis.equilibria.starts import reachable
from analysis.long_run.endings import Ending, Endings, find_endings
from analysis.long_run.rest import CLOSE, fastest_growth
from models.arithmetic import Array
from models.errors import Refusal
from solvers.runtime.deadline import Deadline

_SAME = 1e-6  # of each state: two simple roots that agree so far are one
_OUTCOMES = {
    Ending.SETTLES: "settles",
    Ending.UNBOUNDED: "unbounded",
    Ending.UNDEFINED: "undefined",
    Ending.EMPTIES: "empties",
    Ending.COLLAPSES: "infeasible",
}


@dataclass(frozen=True)
class Count:
    """A counter in the long run: its last value, or NaN, and its last rate of growth."""

    value: float
    rate: float


@dataclass(frozen=True)
class Fate:
    """`outcome` is `settles` (at `limit`), `unbounded`, `undefined`, `empties` (towards a
    population of zero), `infeasible` or `unsettled`. `ending` tells the kinds of each apart.

    `escape` is the state that grows or falls without bound, with its sign. `crossing` is a count
    that passes zero, with the time. `trough` is the logarithm of the fewest infected between two
    waves, if that is under one.
    """

    outcome: str
    limit: Equilibrium | None = None
    ending: Ending | None = None
    escape: tuple[str, float] | None = None
    crossing: tuple[str, float] | None = None
    trough: float | None = None
    counters: Mapping[str, Count] = field(default_factory=dict)


UNDECIDED = Fate("unsettled", ending=Ending.UNDECIDED)


def follow(dynamics: Dynamics, deadline: Deadline, watched: tuple[str, ...] = ()) -> Endings | None:
    """The run from the dynamics' own start; None if time runs out."""
    start = np.array([*dynamics.setting.initial.values()], dtype=float)
    try:
        return find_endings(
            dynamics, dynamics.params[:, None], start[:, None], deadline, None, watched
        )
    except Refusal as refusal:
        if refusal.code != "out_of_time":
            raise
        return None


def find_fate(dynamics: Dynamics, equilibria: Sequence[Equilibrium]) -> Fate:
    """The limit is one of `equilibria` if it is among them. The list need not be complete."""
    return checked_fate(dynamics, follow(dynamics, Deadline()), equilibria)


def checked_fate(
    dynamics: Dynamics, found: Endings | None, equilibria: Sequence[Equilibrium]
) -> Fate:
    """What the run showed, unless the equilibria, which were found apart, say otherwise."""
    if found is None:
        return UNDECIDED
    ending, x, states = Ending(found.kind[0]), found.x[:, 0], dynamics.model.states
    crosser, escaping = int(found.crosser[0]), np.flatnonzero(np.isinf(x))
    fate = Fate(
        _OUTCOMES.get(ending, "unsettled"),
        ending=ending,
        escape=(states[escaping[0]], float(np.sign(x[escaping[0]]))) if len(escaping) else None,
        crossing=(states[crosser], float(found.crossed[0])) if crosser >= 0 else None,
        trough=float(found.trough[0]) if found.trough[0] < 0 else None,
    )
    if ending == Ending.COLLAPSES and dynamics.moving.sum() == 1:
        return replace(fate, outcome="empties")
    if ending == Ending.WANDERS and not _all_repel(dynamics, equilibria):
        return UNDECIDED  # beside an attractor, it may be only a long transient
    if ending != Ending.SETTLES:
        return fate
    if ((x < dynamics.low) | (x > dynamics.high * (1 + _SAME)))[dynamics.moving].any():
        return replace(fate, outcome="infeasible")
    limit = _listed(dynamics, np.where(dynamics.moving, x, 0.0), equilibria)
    if limit.stability == "stable" or not _contradicts(dynamics, limit):
        idle = np.flatnonzero(~dynamics.moving)
        rates = dynamics.counter_rates(limit.x, dynamics.params)
        counters = {
            states[i]: Count(float(x[i]), float(r)) for i, r in zip(idle, rates, strict=True)
        }
        return replace(fate, limit=limit, counters=counters)
    return UNDECIDED


def _all_repel(dynamics: Dynamics, equilibria: Sequence[Equilibrium]) -> bool:
    """Also within a face that the run may be keeping to."""
    if not equilibria or len(dynamics.surfaces) or any(point.continuum for point in equilibria):
        return False
    x = np.column_stack([point.x for point in equilibria])
    absent = (x == 0) & ~reachable(dynamics, dynamics.start[:, None] != 0)
    return bool((fastest_growth(dynamics, x, dynamics.params, absent) > 0).all())


def _listed(dynamics: Dynamics, x: Array, equilibria: Sequence[Equilibrium]) -> Equilibrium:
    for point in equilibria:
        # A multiple root is known to the run far less well than to the search.
        reach = _SAME if point.growth.all() and len(point.growth) else CLOSE
        if not point.continuum and (np.abs(point.x - x) <= reach * np.abs(point.x)).all():
            return point
    growth = spectrum_at(dynamics, x).growth
    simple = growth.all() and len(growth)
    return classify(dynamics, x, not simple and bool(on_continuum(dynamics, x[:, None])[0]))


def _contradicts(dynamics: Dynamics, limit: Equilibrium) -> bool:
    """Whether the limit repels, though nothing keeps the run from the directions in which it
    does."""
    start = dynamics.start
    confined = len(dynamics.surfaces) or ((start == 0) & (limit.x == 0)).any()
    if confined or dynamics.model.discrete or np.allclose(start, limit.x, _SAME, 0):
        return False
    x, absent = limit.x[:, None], ~dynamics.moving[:, None]
    return bool(
        (limit.growth > 0).any()
        and fastest_growth(dynamics, x, dynamics.params[:, None], absent)[0] > 0
    )
