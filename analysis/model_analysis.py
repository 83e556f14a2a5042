"""The whole analysis of a model at given values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.roots import find_roots
from analysis.equilibria.stability import Equilibrium, classify
from analysis.equilibria.starts import search_box
from analysis.long_run.fate import Fate, find_fate
from analysis.r0.reproduction import Reproduction, find_reproduction
from models.arithmetic import Array
from models.errors import Notice
from models.setting import Setting
from solvers.runtime.deadline import Deadline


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
    with np.errstate(all="ignore"):
        dynamics = Dynamics(setting)
        if not setting.model.autonomous:
            nothing = np.empty((dynamics.count, 0))
            return Report(dynamics, (), nothing, Fate("timed"), None, (Notice("time_dependent"),))
        roots = find_roots(dynamics, deadline or Deadline())
        equilibria = [classify(dynamics, x) for x in roots.isolated.T]
        if roots.continuum.size:
            nearest = np.abs(roots.continuum - dynamics.start[:, None]).sum(axis=0).argmin()
            equilibria.append(classify(dynamics, roots.continuum[:, nearest], continuum=True))
        fate = find_fate(dynamics, equilibria)
        limit = fate.limit
        if limit is not None and limit not in equilibria:
            if (limit.x < dynamics.low).any() or (limit.x > dynamics.high).any():
                fate = Fate("infeasible")
            else:
                others = (
                    point for point in equilibria if not (point.continuum and limit.continuum)
                )
                equilibria = [*others, limit]
        equilibria.sort(key=lambda point: [float(f"{value:.9g}") for value in point.x])
        reproduction = find_reproduction(dynamics, equilibria) if setting.model.infected else None
        notices = list(_caveats(dynamics, bool(equilibria), roots.complete))
    if reproduction is not None and reproduction.notice is not None:
        notices.append(reproduction.notice)
    return Report(dynamics, tuple(equilibria), roots.continuum, fate, reproduction, tuple(notices))


def _caveats(dynamics: Dynamics, any_found: bool, complete: bool) -> Iterator[Notice]:
    if not any_found:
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
    x = point.x + 0.02 * np.where(point.x == 0, scale / dynamics.count, np.abs(point.x)) * uneven
    x = np.minimum(x, dynamics.high)
    if len(dynamics.laws):
        weighted = dynamics.laws * np.where(dynamics.counted, x, 1.0)
        excess = dynamics.laws @ x - dynamics.totals
        x = x - weighted.T @ np.linalg.lstsq(weighted @ dynamics.laws.T, excess)[0]
    if dynamics.model.coordinates == "shares":
        x = x * sum(dynamics.setting.initial.values())
    return dynamics.named(np.clip(x, dynamics.low, dynamics.high))
