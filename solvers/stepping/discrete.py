"""Discrete time: maps written as formulas, and projection matrices."""

from __future__ import annotations

import math
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np

from models.arithmetic import TINY, Array
from models.errors import Notice
from models.expr import JUMPS, walk
from models.matrix import MatrixSetting
from models.model import Model
from models.setting import Setting
from solvers.layout import TOLERANCE, Layout
from solvers.runtime.deadline import Deadline
from solvers.stepping.systems import FormulaSystem, Marcher, iterate_matrix, matrix_layout
from solvers.tableaux import EULER
from solvers.trajectory import Trajectory

_ROUNDING = 4e-16  # two units in the last place


def rounding_nudge(model: Model) -> float:
    """A factor on the initial state that shows whether rounding matters, as it does in chaos.
    A map that counts or compares gets none, since it may well be exact."""
    nodes = walk(*model.equations, *(event.when for event in model.events if event.when))
    return 1.0 if any(node.op in JUMPS for node in nodes) else 1 - 2.0**-51


def iterate_map(setting: Setting, generations: int, compiled: bool | None) -> Trajectory:
    system = FormulaSystem(setting, compiled)
    return iterate_system(system, setting.model, np.arange(generations + 1.0))


def iterate_system(system: Marcher, model: Model, times: Array) -> Trajectory:
    start = system.start.copy()
    system.start *= rounding_nudge(model)
    nudged = system.march(EULER, times, 1)  # a map's kernel has no use for the tableau
    system.start[:] = start
    record = system.march(EULER, times, 1)
    result = _trajectory(system.layout, times, record)
    if system.halted:
        return replace(result, notices=(system.halted,))
    if not result.complete:
        return result
    error = system.layout.gap(record, nudged) if nudged.shape == record.shape else math.inf
    notices = () if error <= TOLERANCE else (Notice("sensitive"),)
    return replace(result, error_estimate=min(error, 1.0), notices=notices)


def project(setting: MatrixSetting, generations: int) -> Trajectory:
    if setting.params.get("floor"):
        states = _whole_individuals(setting, generations)
    else:
        states = iterate_matrix(setting.matrix, setting.start, generations + 1)
    if setting.model.chain:
        return _trajectory(matrix_layout(setting), np.arange(generations + 1.0), states)
    total = states.sum(axis=0)
    ratio = np.concatenate([[np.nan], total[1:] / total[:-1]])
    record = np.vstack([states, total, ratio, states / total])
    # Under this size a float loses digits, and ratios of such floats are noise.
    record[len(states) + 1 :, (total > 0) & (total < TINY)] = np.nan
    return _trajectory(matrix_layout(setting), np.arange(generations + 1.0), record)


def _trajectory(layout: Layout, times: Array, record: Array) -> Trajectory:
    reached = record.shape[1]
    complete = reached == len(times)
    notices = () if complete else (Notice("map_overflow", {"time": reached}),)
    return Trajectory(layout, times[:reached], record, "map", 1, 0.0, notices, complete)


def meant_fraction(value: float) -> Fraction:
    """What a person meant by a float: 3/5 by 0.6 and 1/3 by 0.3333333333333333."""
    simple = Fraction(value).limit_denominator(10**6)
    return simple if math.isclose(simple, value, rel_tol=_ROUNDING) else Fraction(repr(value))


def _whole_individuals(setting: MatrixSetting, generations: int) -> Array:
    """Rounds down after each step, in exact arithmetic: in floats 0.4·1 + 0.6·6 is under 4."""
    deadline = Deadline()
    rows = []
    for rates in setting.matrix.tolist():
        exact = {j: meant_fraction(rate) for j, rate in enumerate(rates) if rate}
        common = math.lcm(*(rate.denominator for rate in exact.values()))
        rows.append(([(j, int(rate * common)) for j, rate in exact.items()], common))
    state: list[Fraction] | list[int] = [meant_fraction(count) for count in setting.start.tolist()]
    states = np.empty((len(rows), generations + 1))
    states[:, 0] = setting.start
    for at in range(1, generations + 1):
        deadline.check()
        state = [sum(top * state[j] for j, top in terms) // common for terms, common in rows]
        if sum(state) > sys.float_info.max:
            return states[:, :at]
        states[:, at] = [float(count) for count in state]
    return states
