"""An ensemble's measure, taken from a run on its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from models.arithmetic import Array
from models.errors import Refusal
from models.matrix import MatrixSetting
from models.setting import Setting
from solvers.carrying import METHOD
from solvers.ensembles.lanes import Measure
from solvers.ensembles.peaks import highest
from solvers.layout import TOLERANCE
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate, solve_at, table_steps, table_times
from solvers.trajectory import Options, Trajectory

_SCAN_STEPS = 2000
_ZOOM_STEPS = 200
_MOST_ZOOMS = 3
_RESOLVED = 1e-4  # of the peak: if the samples beside it are lower, it may lie between them


def measure_alone(
    setting: Setting | MatrixSetting,
    options: Options,
    column: str,
    measure: Measure,
    deadline: Deadline,
) -> tuple[Trajectory | None, Array | float]:
    """The run and its measure, NaN where it diverged. No run at all has an undefined start."""
    steps = table_steps(setting, options)
    free = not setting.model.discrete and options.substeps == "auto"
    seeks_peak = measure not in ("final", "curve")
    scan = replace(options, steps=max(steps, _SCAN_STEPS)) if free and seeks_peak else options
    try:
        run = simulate(setting, scan, deadline)
    except Refusal as refusal:
        if refusal.code not in ("undefined_at_start", "empty_population"):
            raise
        return None, np.nan
    values = run.column(column)
    if measure == "curve":
        return run, np.pad(values, (0, steps + 1 - len(values)), constant_values=np.nan)
    if not run.complete or not seeks_peak:
        return run, float(values[-1]) if run.complete else np.nan
    sign = -1.0 if measure == "min" else 1.0
    if free and isinstance(setting, Setting):
        value, time = _zoomed_peak(setting, run, column, sign, deadline)
    else:
        value, time, _ = _peak(run.times, sign * values, not setting.model.discrete)
    return run, time if measure == "time_of_max" else sign * value


def _peak(times: Array, values: Array, smooth: bool) -> tuple[float, float, int]:
    """The maximum, its time, and the best sample beside it."""
    (value,), (position,) = highest(values[:, None], smooth)
    near = max(int(position) - 1, 0)
    sample = near + int(np.nan_to_num(values[near : near + 4], nan=-np.inf).argmax())
    return float(value), float(np.interp(position, np.arange(len(times)), times)), sample


def _zoomed_peak(
    setting: Setting, run: Trajectory, column: str, sign: float, deadline: Deadline
) -> tuple[float, float]:
    """Looks closer until a sample confirms the interpolation: LSODA's rows may be far coarser
    than the peak, or it may be a corner."""
    window, values = run.times, sign * run.column(column)
    value, time, sample = _peak(window, values, True)
    for _ in range(_MOST_ZOOMS):
        beside = values[max(sample - 1, 0) : sample + 2]
        resolved = np.ptp(beside) <= _RESOLVED * abs(value)
        if value - values[sample] <= TOLERANCE * abs(value) and sample > 1 and resolved:
            break
        low, high = window[max(sample - 1, 0)], window[min(sample + 1, len(window) - 1)]
        window = low + table_times(high - low, _ZOOM_STEPS)
        times = np.concatenate([run.times[run.times < low], window])
        close = solve_at(
            setting, Options(method=run.method.replace(METHOD, "rk4")), times, deadline
        )
        if not close.complete:
            break
        values = sign * close.column(column)[-len(window) :]
        value, time, sample = _peak(window, values, True)
        if value == values[0] and run.substeps is not None:
            break
    return value, time
