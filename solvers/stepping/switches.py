"""Finds the times at which a field breaks, such as the start of a lockdown written with `heav`.

No method keeps its order across a jump, so the solvers step up to each one and start again.
"""

from __future__ import annotations

import functools

import numpy as np

from models.arithmetic import Array, evaluate
from models.errors import Refusal
from models.expr import JUMPS, KINKS, TIME, Expr, names_in, number, quotient
from models.intervals import enclose
from models.model import Model
from models.setting import Setting
from models.structure.forcing import varies_with
from solvers.runtime.deadline import Deadline

NO_SWITCHES = np.empty((0, 2))
MAX_SWITCHES = 20_000
_SCAN_POINTS = 4099  # a prime number of cells, so that no round time is the end of one
_SPLIT = 16
_MOST_DOUBTFUL = 4 * MAX_SWITCHES
_WIDTH = 1e-14  # of a switch, as a part of the end time: wide enough for rounding in t + c·h


@functools.lru_cache(maxsize=256)
def indicators(model: Model) -> tuple[Expr, ...]:
    """Step functions of time alone that change wherever the field breaks; inner ones first."""
    varies = varies_with(model)
    breaks = (node for node in varies if node.op in JUMPS | KINKS)
    deciding = {node: node.args[0] if node.op == "if" else node for node in breaks}
    return tuple(_indicator(node) for node in deciding if varies[deciding[node]] == {TIME})


def _indicator(node: Expr) -> Expr:
    match node.op:
        case "mod":
            return Expr("floor", (quotient(*node.args),))
        case "min" | "max":
            return Expr("<", node.args)
        case "abs":
            return Expr("<", (node.args[0], number(0)))
        case "if":
            return Expr("not", node.args[:1])
    return node


def find_switches(setting: Setting, t_end: float) -> Array:
    """Sorted times [switch, 2] that bracket each break tightly."""
    if not (steps := indicators(setting.model)):
        return NO_SWITCHES
    return _switches(steps, values_in(steps, setting), t_end)


def values_in(formulas: tuple[Expr, ...], setting: Setting) -> tuple[tuple[str, float], ...]:
    """Only the values that `formulas` use, as a cache's key: other sliders then cost no search."""
    given = {**setting.params, **setting.initial}
    return tuple((name, given[name]) for name in sorted(names_in(*formulas) - {TIME}))


@functools.lru_cache(maxsize=32)
def _switches(
    steps: tuple[Expr, ...], values: tuple[tuple[str, float], ...], t_end: float
) -> Array:
    deadline, found = Deadline(), [NO_SWITCHES]
    for indicator in steps:
        found.append(_brackets(indicator, dict(values), t_end, deadline))
        _check_count(sum(map(len, found)))
    brackets = np.unique(np.concatenate(found), axis=0) + np.array([-1, 1]) * _WIDTH * t_end
    return np.clip(brackets, 0.0, t_end)


def _brackets(indicator: Expr, values: dict[str, float], t_end: float, deadline: Deadline) -> Array:
    """Splits every cell in which the indicator may change, until the cells are narrow enough."""
    cells = np.linspace(0.0, t_end, _SCAN_POINTS + 1)[None, :]
    while True:
        deadline.check()
        levels = np.nan_to_num(evaluate(indicator, {**values, TIME: cells}))
        low, high = cells[:, :-1], cells[:, 1:]
        changes = levels[:, :-1] != levels[:, 1:]
        _check_count(changes.sum())
        if (high - low <= _WIDTH * t_end).all():
            return np.column_stack([low[changes], high[changes]])
        least, most = enclose(indicator, values, low, high)
        # Bounds that never close in, as those of heav(t − t), say nothing.
        if (doubtful := least < most).sum() <= _MOST_DOUBTFUL:
            changes |= doubtful
        cells = np.linspace(low[changes], high[changes], _SPLIT + 1, axis=1)


def _check_count(count: int) -> None:
    if count > MAX_SWITCHES:
        raise Refusal("too_many_switches", "t_end", limit=MAX_SWITCHES)
