"""The cycle of a model with delays, events or jumps, which only its own runs can show."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from models.arithmetic import Array
from models.setting import Setting
from solvers.ensembles.ensemble import Status, status_of
from solvers.ensembles.peaks import highest
from solvers.simulate import simulate
from solvers.trajectory import Options

_LONGER, _STEPS = 10, 20_000  # the run in which a cycle is sought, against the one on show
_RETURNED = 1e-3  # of each state's swing
_SWINGS = 1e-4  # of a state's size: less is the end of a spiral
_LEAST_POINTS = 20  # in a period, for crossings to be placed well


def _period_of(times: Array, states: Array, discrete: bool) -> float | None:
    """The time after which every state has come back, if it has done so twice, and to the same
    swing. A spiral, chaos and a slow drift have none."""
    swings = np.ptp(states, axis=1)
    moving = swings > _SWINGS * np.abs(states).max(axis=1)
    if not moving.any():
        return None
    states, step = states[moving] / swings[moving, None], times[1] - times[0]
    if not discrete:
        level = states[0] - states[0].mean()
        at = np.flatnonzero((level[:-1] < 0) & (level[1:] >= 0))
        part = level[at] / (level[at] - level[at + 1])
        times, states = times[at] + part * step, states[:, at] + part * np.diff(states)[:, at]
    for turns in range(1, (len(times) + 1) // 2):
        returns = states[:, ::-turns]
        if np.ptp(returns, axis=1).max() < _RETURNED:
            period = float(times[-1] - times[::-turns][-1]) / (returns.shape[1] - 1)
            return period if discrete or period > _LEAST_POINTS * step else None
    return None


def repetition_of(setting: Setting) -> tuple[float, Array, Array] | None:
    """The period, and each state's least and greatest value."""
    discrete = setting.model.discrete
    options = Options(_STEPS // _LONGER if discrete else _STEPS)
    run = simulate(
        setting if discrete else replace(setting, t_end=_LONGER * setting.t_end), options
    )
    if status_of(run, options) > Status.STIFF:
        return None
    late = slice(len(run.times) // 2, None)
    states = np.array([run.column(name)[late] for name in setting.model.states])
    period = _period_of(run.times[late], states, discrete) if np.isfinite(states).all() else None
    if period is None:
        return None
    last = states[:, run.times[late] >= run.times[-1] - 2 * period].T
    return period, -highest(-last, not discrete)[0], highest(last, not discrete)[0]
