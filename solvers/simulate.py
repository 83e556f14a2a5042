"""One run of any model: chooses the solver, and says what the reader must know of the result."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from models.arithmetic import Array, evaluate
from models.errors import Notice, Refusal
from models.expr import TIME, walk
from models.matrix import MatrixSetting
from models.model import Model, is_large
from models.quotas import MAX_STEPS, MAX_TABLE_CELLS, MAX_TOTAL_STEPS
from models.setting import Setting
from solvers.carrying import METHOD, carried, carried_map, has_sunk
from solvers.hybrid.run import solve_hybrid
from solvers.layout import TOLERANCE, finite_peaks
from solvers.runtime.deadline import Deadline
from solvers.stepping.control import ACCEPTED, refine, textbook
from solvers.stepping.discrete import iterate_map, project
from solvers.stepping.lsoda import solve_lsoda
from solvers.stepping.systems import FormulaSystem, LinearSystem, System
from solvers.stepping.underflow import lost_rebounds
from solvers.tableaux import TABLEAUX
from solvers.trajectory import DEFAULT_STEPS, Options, Trajectory

HANDOVERS = ("lsoda", METHOD)  # the notices that say only which method answered
NO_RUN = ("undefined_at_start", "undefined_after_event", "empty_population")  # at these values
_MOST_STATES, _MOST_NODES = 80, 4000  # in an unrolled step: more take the compiler several seconds
_FOR_LSODA = 0.7  # of the time that is left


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
        elif setting.hybrid:
            result = solve_at(setting, options, np.arange(steps + 1.0), deadline)
        else:
            result = iterate_map(setting, steps, options.compiled)
            result = carried_map(setting, result, steps, deadline or Deadline())
        if len(result.times) == 1 and isinstance(setting, Setting):
            refuse_undefined_start(setting)
        given = setting.notices if isinstance(setting, MatrixSetting) else setting.model.notices
        notices = (*given, *result.notices, *_oddities(setting, result))
    return replace(result, notices=notices) if notices else result


def solve_at(
    setting: Setting | MatrixSetting, options: Options, times: Array, deadline: Deadline | None
) -> Trajectory:
    """Solves differential equations at rising `times` from 0, evenly spaced for a matrix."""
    deadline = deadline or Deadline()
    if isinstance(setting, MatrixSetting):
        linear = LinearSystem(setting)
        result = _own_method(linear, options, times)
        return result if _stands(result, options) else _lsoda(linear, options, times, deadline)
    if setting.hybrid or _is_too_long_to_unroll(setting.model):
        return _with_losses(setting.plain, solve_hybrid(setting, options, times, deadline))
    system = FormulaSystem(setting, options.compiled)
    result = _own_method(system, options, times)
    if options.method == "lsoda" or (options.method, options.substeps) == ("rk4", "auto"):
        return _by_any_means(system, result, options, times, deadline)
    assert result is not None
    return _with_losses(setting, result)


@functools.lru_cache(maxsize=64)
def _is_too_long_to_unroll(model: Model) -> bool:
    """The hybrid kernel is slower, but has each formula once and not once for each stage."""
    if not is_large(model):
        return False
    return len(model.states) > _MOST_STATES or len([*walk(*model.equations)]) > _MOST_NODES


def _own_method(system: System, options: Options, times: Array) -> Trajectory | None:
    if options.method == "lsoda":
        return None
    tableau = TABLEAUX[options.method]
    if options.substeps != "auto":
        return textbook(system, tableau, times, options.substeps)
    return refine(system, tableau, times)


def _stands(result: Trajectory | None, options: Options) -> TypeGuard[Trajectory]:
    """Whoever picks Euler, or a number of sub-steps, wants to see just that."""
    if result is None or (options.method, options.substeps) != ("rk4", "auto"):
        return result is not None
    return result.error_estimate is not None and result.error_estimate <= ACCEPTED


def _lsoda(system: System, options: Options, times: Array, deadline: Deadline) -> Trajectory:
    result = solve_lsoda(system, times, deadline)
    return (
        result
        if options.method == "lsoda"
        else replace(result, notices=(*result.notices, Notice("lsoda")))
    )


def _by_any_means(
    system: FormulaSystem,
    first: Trajectory | None,
    options: Options,
    times: Array,
    deadline: Deadline,
) -> Trajectory:
    """RK4's run if it stands, or else LSODA's. Where a state sank in either, or LSODA gave up, the
    long-run kernel has the last word."""
    carry, count = functools.cache(lambda: carried(system, times, deadline)), len(system.start)
    if _stands(first, options):
        result = first
    elif first is not None and has_sunk(first, count) and (better := carry()):
        return better
    else:
        try:
            result = _lsoda(system, options, times, deadline.part(_FOR_LSODA))
        except Refusal as refusal:
            if refusal.code != "out_of_time" or not (better := carry()):
                raise
            return better
    sound = (
        result.complete and result.error_estimate is not None and result.error_estimate <= TOLERANCE
    )
    if sound and not has_sunk(result, count):
        return result
    if not (better := carry()):
        return _with_losses(system.setting, result)
    return (
        result if sound and system.layout.gap(result.record, better.record) <= TOLERANCE else better
    )


def _with_losses(setting: Setting, result: Trajectory) -> Trajectory:
    lost = tuple(lost_rebounds(setting, result))
    return replace(result, notices=result.notices + lost) if lost else result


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
