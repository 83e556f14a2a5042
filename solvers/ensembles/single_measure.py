"""An ensemble's measure, taken from a run on its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.matrix import MatrixSetting
from models.setting import Setting
from solvers.carrying import METHOD
from solvers.ensembles.lanes import Measure
from solvers.ensembles.peaks import WINDOW, highest
from solvers.layout import TOLERANCE
from solvers.runtime.deadline import Deadline
from solvers.simulate import NO_RUN, simulate, solve_at, table_steps, table_times
from solvers.trajectory import Happened, Options, Trajectory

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
    if measure not in ("final", "curve"):
        sign = -1.0 if measure == "min" else 1.0
        run, value, time = peak_alone(setting, options, column, sign, deadline)
        return run, time if measure == "time_of_max" else value
    if (run := _run(setting, options, deadline)) is None:
        return None, np.nan
    values = run.column(column)
    if measure == "curve":
        missing = table_steps(setting, options) + 1 - len(values)
        return run, np.pad(values, (0, missing), constant_values=np.nan)
    return run, float(values[-1]) if run.complete else np.nan


def _run(
    setting: Setting | MatrixSetting, options: Options, deadline: Deadline
) -> Trajectory | None:
    try:
        return simulate(setting, options, deadline)
    except Refusal as refusal:
        if refusal.code not in NO_RUN:
            raise
        return None


def peak_alone(
    setting: Setting | MatrixSetting, options: Options, column: str, sign: float, deadline: Deadline
) -> tuple[Trajectory | None, float, float]:
    """The run, the column's maximum (with a `sign` of −1, its minimum), and the time of that."""
    free = not setting.model.discrete and options.substeps == "auto"
    steps = max(table_steps(setting, options), _SCAN_STEPS * free)
    run = _run(setting, replace(options, steps=steps), deadline)
    if run is None or not run.complete:
        return run, np.nan, np.nan
    values = run.column(column)
    value, time, _ = _peak(run.times, sign * values, not setting.model.discrete, run.happened)
    at_an_event = _peak_at_events(run, column, sign) if free else (-np.inf, 0.0)
    if free and isinstance(setting, Setting) and at_an_event[0] < value:
        value, time = _zoomed_peak(setting, run, column, sign, deadline)
    if at_an_event[0] >= value:
        value, time = at_an_event
    if free and run.happened is not None and not run.happened.whole:
        run = replace(run, notices=(*run.notices, Notice("peak_unsure")))
    return run, sign * value, time


def _peak_at_events(run: Trajectory, column: str, sign: float) -> tuple[float, float]:
    """The most that the column is on either side of an event, and the first time that it is so."""
    if run.happened is None or not len(times := run.happened.times):
        return -np.inf, 0.0
    row = run.columns.index(column)
    before = np.where(times > 0, sign * run.happened.before[row], -np.inf)
    values = np.nan_to_num(np.fmax(before, sign * run.happened.after[row]), nan=-np.inf)
    top = float(values.max())
    return top, float(times[(values >= top - TOLERANCE * abs(top)).argmax()])


def _peak(
    times: Array, values: Array, smooth: bool, happened: Happened | None = None
) -> tuple[float, float, int]:
    """The maximum, its time, and the best sample beside it. Nothing is interpolated across an
    event."""
    if happened is not None and len(happened.times):
        first = max(int(np.nan_to_num(values, nan=-np.inf).argmax()) - WINDOW // 2, 0)
        times, values = times[first : first + WINDOW], values[first : first + WINDOW]
        smooth &= not ((times[0] <= happened.times) & (happened.times <= times[-1])).any()
        value, time, sample = _peak(times, values, smooth)
        return value, time, first + sample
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
    value, time, sample = _peak(window, values, True, run.happened)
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
        value, time, sample = _peak(window, values, True, run.happened)
        if value == values[0] and run.substeps is not None:
            break
    return value, time
