"""The long run of a model with events or delays, which only its own runs can show."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.stability import Equilibrium
from analysis.long_run.endings import Ending
from analysis.long_run.fate import UNDECIDED, Count, Fate
from models.arithmetic import Array, evaluate
from models.errors import Refusal
from models.expr import TIME, names_in
from models.interventions import Scaling
from models.quotas import MAX_STEPS
from models.setting import Setting
from models.structure.conditions import conditions_of
from solvers.hybrid.machine import lags_of
from solvers.layout import TOLERANCE
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate
from solvers.trajectory import Options, Trajectory

_LONGER = (1, 4, 16, 64)  # times the first horizon
_DELAYS = 30  # in the first horizon, at least
_ARRIVED = 1e-4  # of each state, or of its peak where it goes to zero
_CLEAR = 10  # times what a gap has still to move: by so much it must miss zero
_MOMENT = 1e-9  # of the end time: a run that only lets the events of time 0 happen


def last_set_time(setting: Setting) -> float:
    """Of the interventions and the timed events; infinite if one repeats for ever."""
    times = [0.0]
    for one in setting.interventions:
        times += [one.start, one.end] if isinstance(one, Scaling) else [one.at]
    times = [time for time in times if math.isfinite(time)]
    for event in setting.model.events:
        if event.every is not None and event.until is None:
            return math.inf
        times += [float(evaluate(time, setting.params)) for time in event.times[::2]]
    return max(times)


def sound_runs(setting: Setting, horizon: float, deadline: Deadline) -> Iterator[Trajectory]:
    """Ever longer, for as long as they can be trusted."""
    for factor in _LONGER:
        end = max(factor * horizon, _MOMENT * setting.t_end)
        end = float(math.ceil(end)) if setting.model.discrete else end
        if deadline.passed or (setting.model.discrete and end > MAX_STEPS):
            return
        try:
            run = simulate(replace(setting, t_end=end), Options(), deadline)
        except Refusal:
            return
        accurate = run.error_estimate is not None and run.error_estimate <= TOLERANCE
        if not (run.complete and accurate) or any(x.code == "underflow" for x in run.notices):
            return
        yield run


def left_alone(setting: Setting, run: Trajectory) -> Setting:
    """Where the run has got to, with nothing more to come."""
    assert run.happened is not None
    params = dict(zip(setting.params, run.happened.final.tolist(), strict=True))
    initial = dict(zip(setting.initial, run.record[:, -1].tolist(), strict=False))
    return Setting(setting.model.plain, params, initial, setting.t_end)


def _is_at(run: Trajectory, dynamics: Dynamics, x: Array, since: float) -> bool:
    states = dynamics.analysed(run.record[: dynamics.count])
    reach = _ARRIVED * np.where(x == 0, np.abs(states).max(axis=1), np.abs(x))
    return bool((np.abs(states[:, run.times >= since] - x[:, None]) <= reach[:, None]).all())


def stays_quiet(setting: Setting, run: Trajectory, dynamics: Dynamics, fate: Fate) -> bool:
    """Whether the run is so near its limit that no condition can turn again."""
    end, gaps = float(run.times[-1]), conditions_of(setting.model).gaps
    if fate.limit is None or dynamics.model.coordinates == "shares":
        return False
    counters = {name: count.value for name, count in fate.counters.items()}
    now = {**dynamics.setting.params, **dynamics.setting.initial, TIME: end}
    limit = now | dynamics.named(fate.limit.x) | counters | {TIME: math.inf}
    for gap in gaps:
        here, there = float(evaluate(gap, now)), float(evaluate(gap, limit))
        receding = TIME in names_in(gap) and math.isinf(there) and here * there > 0
        if not (receding or abs(there) > _CLEAR * abs(here - there) or here == there):
            return False
    return _is_at(run, dynamics, fate.limit.x, end)


def delayed_fate(
    setting: Setting, dynamics: Dynamics, equilibria: Sequence[Equilibrium], deadline: Deadline
) -> Fate:
    longest = max(lags_of(setting))
    repelling = bool(equilibria) and all(point.stability == "unstable" for point in equilibria)
    for run in sound_runs(setting, max(setting.t_end, _DELAYS * longest), deadline):
        since = run.times[-2] - longest
        near = [point for point in equilibria if _is_at(run, dynamics, point.x, since)]
        if stable := [point for point in near if point.stability == "stable"]:
            names = dynamics.calculus.counters
            rates = dynamics.counter_rates(stable[0].x, dynamics.params).tolist()
            counters = {x: Count(math.nan, rate) for x, rate in zip(names, rates, strict=True)}
            return Fate("settles", stable[0], Ending.SETTLES, counters=counters)
        # A run that keeps to a face may settle where only the absent could grow.
        if repelling and not near and run.record[: dynamics.count, -1].all():
            return Fate("unsettled", ending=Ending.WANDERS)
    return UNDECIDED
