"""The whole analysis of a model at given values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.attractors.naming import Attractor, find_attractor, repeating
from analysis.core.characteristic import jacobians
from analysis.core.delays import delayed_dynamics
from analysis.core.dynamics import Dynamics
from analysis.equilibria.newton import compiled_newton
from analysis.equilibria.roots import Roots, find_roots
from analysis.equilibria.stability import Equilibrium, classify
from analysis.equilibria.starts import beside, search_box
from analysis.long_run.endings import Ending
from analysis.long_run.fate import UNDECIDED, Fate, checked_fate, follow
from analysis.long_run.interrupted import (
    delayed_fate,
    last_set_time,
    left_alone,
    sound_runs,
    stays_quiet,
)
from analysis.r0.reproduction import Reproduction, infected_indices, reproduction_of
from models.arithmetic import Array
from models.errors import Notice
from models.model import Model
from models.setting import Setting
from models.structure.contagion import contagion_of
from solvers.long_run.follower import long_run_kernel
from solvers.runtime.deadline import Deadline

# The shares of the time that is left, for each part in its turn.
_FOR_R0, _FOR_THE_RUN, _FOR_THE_SEARCH, _FOR_THE_ATTRACTOR = 0.3, 0.5, 0.4, 0.5
_SAME_STATE = 1e-9  # two results of Newton's method
_RECENT = 0.75  # of a run: an event after that is unlikely to be the last
_MANY_EVENTS = 50  # a run that has had so many, and has them still, is followed no further


@dataclass(frozen=True, eq=False)
class Report:
    """A continuum is one entry of `equilibria`, at the point that the run reaches if it does;
    `continuum` [state, index] samples the rest of it. Where events came first, all this is of the
    run from the last of them, at the time `since`, and `origin` has the R0 of the start."""

    dynamics: Dynamics
    equilibria: tuple[Equilibrium, ...]
    continuum: Array
    fate: Fate
    reproduction: Reproduction | None
    notices: tuple[Notice, ...]
    origin: Report | None = None
    since: float = 0.0
    attractor: Attractor | None = None

    @property
    def reached(self) -> int | None:
        return self.equilibria.index(self.fate.limit) if self.fate.limit else None


def analyse(setting: Setting, deadline: Deadline | None = None) -> Report:
    deadline, model = deadline or Deadline(), setting.model
    for kernel in (long_run_kernel(), compiled_newton()):
        kernel.compiled(deadline.left * _FOR_THE_RUN)  # once, so that no part pays for it
    with np.errstate(all="ignore"):
        if setting.hybrid:
            return (_with_delays if model.delays else _with_events)(setting, deadline)
        dynamics = Dynamics(setting)
        reproduction = reproduction_of(dynamics, deadline.part(_FOR_R0)) if model.infected else None
        notices = [*_on_infection(model, reproduction)]
        if not model.autonomous:
            attractor = find_attractor(dynamics, (), True, deadline.part(_FOR_THE_ATTRACTOR))
            notices[:0] = [Notice("time_dependent")]
            timed = (), np.empty((dynamics.count, 0)), Fate("timed")
            return Report(dynamics, *timed, reproduction, tuple(notices), attractor=attractor)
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
        fate, attractor = _named(fate, dynamics, equilibria, deadline.part(_FOR_THE_ATTRACTOR))
        notices[:0] = [
            *_on_the_run(fate, has_none),
            *_caveats(dynamics, has_none, complete),
        ]
    found = tuple(equilibria), roots.continuum, fate, reproduction, tuple(notices)
    return Report(dynamics, *found, attractor=attractor)


def _named(
    fate: Fate, dynamics: Dynamics, equilibria: list[Equilibrium], deadline: Deadline
) -> tuple[Fate, Attractor | None]:
    """A stable cycle that the run is on decides what its extremes alone could not."""
    if fate.outcome != "unsettled":
        return fate, None
    attractor = find_attractor(dynamics, equilibria, fate.ending != Ending.UNDECIDED, deadline)
    if attractor is not None and fate.ending == Ending.UNDECIDED:
        fate = replace(fate, ending=Ending.CYCLES)
    # Round a centre of unknown stability, extremes that seem to repeat may be creeping in.
    doubtful = (x for x in equilibria if x.stability == "undecided")
    creeping = any(x.eigenvalues.imag[x.growth == 0].any() for x in doubtful)
    # In the plane they may also linger where a cycle has just vanished.
    planar = len(dynamics.kept) == 2 and dynamics.smooth and not dynamics.model.discrete
    lingering = planar and any(x.stability == "stable" for x in equilibria)
    if attractor is None and (creeping or lingering):
        fate = replace(fate, ending=Ending.UNDECIDED)
    return fate, attractor


def _of_the_start(setting: Setting, deadline: Deadline, why: str) -> Report:
    """R0 alone, with the code of the reason."""
    model, dynamics = setting.model.plain, Dynamics(setting.plain)
    found = reproduction_of(dynamics, deadline.part(_FOR_R0)) if model.infected else None
    if setting.model.delays and found is not None and found.at is not None:
        # A delay moves no threshold as long as the past only ever adds to the infected.
        rows, parts = infected_indices(model), jacobians(setting.model, dynamics.params, found.at)
        if not all((parts[time][rows][:, rows] >= 0).all() for time in parts if time):
            found = Reproduction(found.split, notice=Notice("r0_with_delays"))
    notices = (Notice(why), *_on_infection(model, found))
    return Report(dynamics, (), np.empty((dynamics.count, 0)), Fate("timed"), found, notices)


def _with_events(setting: Setting, deadline: Deadline) -> Report:
    model, last = setting.model, last_set_time(setting)
    if not model.autonomous or math.isinf(last):
        return _of_the_start(
            setting, deadline, "events_go_on" if model.autonomous else "time_dependent"
        )
    origin = _of_the_start(setting, deadline, "events_undecided")
    watchful = any(event.when for event in model.events)
    for run in sound_runs(setting, max(last, setting.t_end * watchful), deadline):
        assert run.happened is not None
        end, since = float(run.times[-1]), run.happened.last
        if watchful and since > _RECENT * end:
            if len(run.happened.times) > _MANY_EVENTS:
                break
            continue
        report = analyse(left_alone(setting, run), deadline)
        fate = report.fate
        if not watchful or stays_quiet(setting, run, report.dynamics, fate):
            fate = replace(
                fate, crossing=fate.crossing and (fate.crossing[0], fate.crossing[1] + end)
            )
            notices = [x for x in report.notices if x.code != "negative_value"]
            notices += [x for x in _on_the_run(fate, False) if x.code == "negative_value"]
            notices += [x for x in origin.notices[1:] if x not in notices]
            notices[:0] = [Notice("after_events", {"time": since})] * bool(len(run.happened.times))
            return replace(report, fate=fate, notices=tuple(notices), origin=origin, since=since)
    return replace(origin, fate=replace(UNDECIDED, outcome="timed"))


def _with_delays(setting: Setting, deadline: Deadline) -> Report:
    model, dynamics = setting.model, delayed_dynamics(setting)
    why = "delays_not_analysed" if model.autonomous else "time_dependent"
    start = _of_the_start(setting, deadline, why)
    if dynamics is None or not model.autonomous:
        return start
    roots = find_roots(dynamics, deadline.part(_FOR_THE_SEARCH), partial=True)
    if roots.continuum.size:
        return start
    equilibria = _classified(dynamics, roots, deadline.part(_FOR_THE_SEARCH))
    equilibria.sort(key=lambda point: point.x.tolist())
    complete = roots.complete and len(equilibria) == roots.isolated.shape[1]
    fate, has_none = (
        delayed_fate(setting, dynamics, equilibria, deadline),
        complete and not equilibria,
    )
    notices = (
        *_on_the_run(fate, has_none),
        *_caveats(dynamics, has_none, complete),
        *start.notices[1:],
    )
    found = tuple(equilibria), roots.continuum, fate, start.reproduction, notices
    attractor = repeating(setting) if fate.ending == Ending.WANDERS else None
    return Report(dynamics, *found, attractor=attractor)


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
    x = beside(dynamics, point.x)
    if dynamics.model.coordinates == "shares":
        x = x * sum(dynamics.setting.initial.values())
    x = np.where(dynamics.moving, x, [*dynamics.setting.initial.values()])
    return dynamics.named(np.clip(x, dynamics.low, dynamics.high))
