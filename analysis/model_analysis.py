"""The whole analysis of a model at given values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.newton import compiled_newton
from analysis.equilibria.roots import Roots, find_roots
from analysis.equilibria.stability import Equilibrium, classify
from analysis.equilibria.starts import search_box
from analysis.long_run.endings import Ending
from analysis.long_run.fate import UNDECIDED, Fate, checked_fate, follow
from analysis.r0.reproduction import Reproduction, infected_indices, reproduction_of
from models.arithmetic import Array
from models.errors import Notice
from models.model import Model
from models.setting import Setting
from models.structure.contagion import contagion_of
from solvers.long_run.follower import long_run_kernel
from solvers.runtime.deadline import Deadline

# The shares of the time that is left, for each part in its turn.
_FOR_R0, _FOR_THE_RUN, _FOR_THE_SEARCH = 0.3, 0.5, 0.4
_SAME_STATE = 1e-9  # two results of Newton's method
_BESIDE = 0.02  # of each state: far enough from an equilibrium to see the run move


@dataclass(frozen=True, eq=False)
class Report:
    """A continuum is one entry of `equilibria`, at the point that the run reaches if it does;
    `continuum` [state, index] samples the rest of it."""

    dynamics: Dynamics
    equilibria: tuple[Equilibrium, ...]
    continuum: Array
    fate: Fate
    reproduction: Reproduction | None
    notices: tuple[Notice, ...]

    @property
    def reached(self) -> int | None:
        return self.equilibria.index(self.fate.limit) if self.fate.limit else None


def analyse(setting: Setting, deadline: Deadline | None = None) -> Report:
    deadline, model = deadline or Deadline(), setting.model
    for kernel in (long_run_kernel(), compiled_newton()):
        kernel.compiled(deadline.left * _FOR_THE_RUN)  # once, so that no part pays for it
    with np.errstate(all="ignore"):
        dynamics = Dynamics(setting)
        reproduction = reproduction_of(dynamics, deadline.part(_FOR_R0)) if model.infected else None
        notices = [*_on_infection(model, reproduction)]
        if not model.autonomous:
            notices[:0] = [Notice("time_dependent")]
            nothing = np.empty((dynamics.count, 0))
            return Report(dynamics, (), nothing, Fate("timed"), reproduction, tuple(notices))
        watched = contagion_of(model).infected if model.infected else ()
        followed = follow(dynamics, deadline.part(_FOR_THE_RUN), watched)
        roots = find_roots(dynamics, deadline.part(_FOR_THE_SEARCH), partial=True)
        equilibria = _classified(dynamics, roots, deadline.part(_FOR_THE_SEARCH))
        complete = roots.complete and len(equilibria) >= roots.isolated.shape[1]
        fate = _agreeing(checked_fate(dynamics, followed, equilibria), dynamics, reproduction)
        if (limit := fate.limit) is not None and limit not in equilibria:
            others = (point for point in equilibria if not (point.continuum and limit.continuum))
            equilibria = [*others, limit]
        equilibria.sort(key=lambda point: [float(f"{value:.9g}") for value in point.x])
        has_none = not equilibria and complete
        notices[:0] = [
            *_on_the_run(fate, has_none),
            *_caveats(dynamics, has_none, complete),
        ]
    return Report(dynamics, tuple(equilibria), roots.continuum, fate, reproduction, tuple(notices))


def _classified(dynamics: Dynamics, roots: Roots, deadline: Deadline) -> list[Equilibrium]:
    equilibria = [classify(dynamics, x) for x in roots.isolated.T if not deadline.passed]
    if roots.continuum.size:
        nearest = np.abs(roots.continuum - dynamics.start[:, None]).sum(axis=0).argmin()
        equilibria.append(classify(dynamics, roots.continuum[:, nearest], continuum=True))
    return equilibria


def _agreeing(fate: Fate, dynamics: Dynamics, found: Reproduction | None) -> Fate:
    """An infection that is there cannot die out at the very state where each case makes more."""
    if fate.limit is None or found is None or found.at is None or found.notice is not None:
        return fate
    rows = infected_indices(dynamics.model)
    there = np.allclose(fate.limit.x, found.at, rtol=_SAME_STATE, atol=0)
    spreads = (found.value or 0) > 1 + _SAME_STATE and dynamics.start[rows].all()
    return UNDECIDED if there and spreads and dynamics.smooth and not fate.limit.continuum else fate


def _on_the_run(fate: Fate, has_none: bool) -> Iterator[Notice]:
    if fate.ending == Ending.UNDECIDED and not has_none:  # or else `no_equilibrium` says more
        yield Notice("undecided")
    if fate.crossing is not None and fate.limit is not None:
        yield Notice("negative_value", dict(zip(("name", "time"), fate.crossing, strict=True)))


def _on_infection(model: Model, found: Reproduction | None) -> Iterator[Notice]:
    if found is not None and found.notice is not None:
        yield found.notice
    if found is not None and found.value is not None and not model.autonomous:
        yield Notice("r0_frozen")
    if found is not None and found.split is not None and found.split.infected != model.infected:
        added = [name for name in found.split.infected if name not in model.infected]
        yield Notice("also_infected", {"names": added})


def _caveats(dynamics: Dynamics, has_none: bool, complete: bool) -> Iterator[Notice]:
    if has_none:
        yield Notice("no_equilibrium")
    if not complete:
        yield Notice("search_incomplete")
    low, high = search_box(dynamics)
    for index in np.flatnonzero((low > dynamics.low) | (high < dynamics.high)):
        name = dynamics.model.states[index]
        yield Notice("searched_box", {"name": name, "low": low[index], "high": high[index]})


def start_beside(dynamics: Dynamics, point: Equilibrium) -> dict[str, float]:
    """A feasible initial state, in counts, a little way from `point`, with every group present."""
    scale = float(dynamics.scale(point.x))
    uneven = np.sqrt(np.arange(dynamics.count) + 1.0)
    x = point.x + _BESIDE * np.where(point.x == 0, scale / dynamics.count, np.abs(point.x)) * uneven
    x = np.minimum(x, dynamics.high)
    if len(dynamics.laws):
        weighted = dynamics.laws * np.where(dynamics.counted, x, 1.0)
        excess = dynamics.laws @ x - dynamics.totals
        x = x - weighted.T @ np.linalg.lstsq(weighted @ dynamics.laws.T, excess)[0]
    if dynamics.model.coordinates == "shares":
        x = x * sum(dynamics.setting.initial.values())
    x = np.where(dynamics.moving, x, [*dynamics.setting.initial.values()])
    return dynamics.named(np.clip(x, dynamics.low, dynamics.high))
