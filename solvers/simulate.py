"""One run of any model: chooses the solver, and says what the reader must know of the result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arithmetic import Array, evaluate
from models.errors import Notice, Refusal
from models.expr import TIME
from models.matrix import MatrixSetting
from models.quotas import MAX_STEPS, MAX_TABLE_CELLS, MAX_TOTAL_STEPS
from models.setting import Setting
from solvers.layout import TOLERANCE, finite_peaks
from solvers.runtime.deadline import Deadline
from solvers.stepping.control import ACCEPTED, refine, textbook
from solvers.stepping.discrete import iterate_map, project
from solvers.stepping.lsoda import solve_lsoda
from solvers.stepping.systems import FormulaSystem, LinearSystem, System
from solvers.stepping.underflow import lost_rebounds
from solvers.tableaux import RK4, TABLEAUX
from solvers.trajectory import DEFAULT_STEPS, Options, Trajectory


def table_steps(setting: Setting | MatrixSetting, options: Options) -> int:
    """The number of table intervals. In discrete time it is the end time too."""
    if options.steps is not None:
        return options.steps
    if not setting.model.discrete:
        return DEFAULT_STEPS
    if not (1 <= setting.t_end <= MAX_STEPS and float(setting.t_end).is_integer()):
        raise Refusal("whole_generations", "t_end", value=setting.t_end, limit=MAX_STEPS)
    return int(setting.t_end)


def table_times(t_end: float, steps: int) -> Array:
    """Multiplying first gives 0.3 and not 0.30000000000000004."""
    times = np.arange(steps + 1.0)
    times *= t_end
    times /= steps
    times[-1] = t_end
    return times


def simulate(
    setting: Setting | MatrixSetting, options: Options = Options(), deadline: Deadline | None = None
) -> Trajectory:
    steps = table_steps(setting, options)
    _check_size(setting, options, steps)
    with np.errstate(all="ignore"):
        if not setting.model.discrete:
            result = solve_at(setting, options, table_times(setting.t_end, steps), deadline)
        elif isinstance(setting, MatrixSetting):
            result = project(setting, steps)
        else:
            result = iterate_map(setting, steps, options.compiled)
        if len(result.times) == 1 and isinstance(setting, Setting):
            refuse_undefined_start(setting)
        given = setting.notices if isinstance(setting, MatrixSetting) else setting.model.notices
        notices = (*given, *result.notices, *_oddities(setting, result))
        if isinstance(setting, Setting) and not setting.model.discrete:
            notices = (*notices, *lost_rebounds(setting, result))
    return replace(result, notices=notices) if notices else result


def solve_at(
    setting: Setting | MatrixSetting, options: Options, times: Array, deadline: Deadline | None
) -> Trajectory:
    """Solves differential equations at rising `times` from 0, evenly spaced for a matrix."""
    system: System = (
        LinearSystem(setting)
        if isinstance(setting, MatrixSetting)
        else FormulaSystem(setting, options.compiled)
    )
    if options.method == "lsoda":
        return solve_lsoda(system, times, deadline or Deadline())
    tableau = TABLEAUX[options.method]
    if options.substeps != "auto":
        return textbook(system, tableau, times, options.substeps)
    result = refine(system, tableau, times)
    accepted = result.error_estimate is not None and result.error_estimate <= ACCEPTED
    if accepted or tableau is not RK4:  # whoever picks Euler wants to see Euler
        return result
    result = solve_lsoda(system, times, deadline or Deadline())
    return replace(result, notices=(*result.notices, Notice("lsoda")))


def _check_size(setting: Setting | MatrixSetting, options: Options, steps: int) -> None:
    if isinstance(setting, MatrixSetting):
        cells = steps * (len(setting.start) + 3)
    else:
        cells = steps * (len(setting.initial) + len(setting.model.derived) + 1)
    if cells > MAX_TABLE_CELLS:
        raise Refusal("too_many_cells", "steps", value=cells, limit=MAX_TABLE_CELLS)
    if options.substeps != "auto" and steps * options.substeps > MAX_TOTAL_STEPS:
        value = steps * options.substeps
        raise Refusal("too_many_substeps", "substeps", value=value, limit=MAX_TOTAL_STEPS)


def refuse_undefined_start(setting: Setting) -> None:
    values = {**setting.params, **setting.initial, TIME: 0.0}
    for state, equation in zip(setting.model.states, setting.model.equations, strict=True):
        if not np.isfinite(evaluate(equation, values)):
            if setting.model.groups and not any(setting.initial.values()):
                raise Refusal("empty_population", "initial")
            raise Refusal("undefined_at_start", "initial", name=state)


def _oddities(setting: Setting | MatrixSetting, result: Trajectory) -> Iterator[Notice]:
    """Counts that turn negative by more than the error allowed, and cells with no value."""
    layout = result.layout
    table = result.record[: len(layout.columns)]
    if table.min() >= 0 and table.max() < np.inf:
        return
    scales = layout.scales(finite_peaks(result.record))
    for name, values, scale in zip(layout.columns, table, scales, strict=False):
        negative = values < -TOLERANCE * scale
        if negative.any() and (
            isinstance(setting, MatrixSetting) or setting.model.domain(name).low >= 0
        ):
            time = float(result.times[negative.argmax()])
            yield Notice("negative_value", {"name": name, "time": time})
        missing = ~np.isfinite(values)
        missing[0] &= isinstance(setting, Setting)  # a matrix model has no first ratio
        if missing.any():
            time = float(result.times[missing.argmax()])
            yield Notice("undefined_column", {"name": name, "time": time})
