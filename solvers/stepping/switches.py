"""Finds the times at which a field breaks, such as the start of a lockdown written with `heav`.

No method keeps its order across a jump, so the solvers step up to each one and start again.
"""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from models.arithmetic import Array, evaluate
from models.errors import Refusal
from models.expr import JUMPS, KINKS, TIME, Expr, number, quotient, walk
from models.model import Model
from models.setting import Setting
from solvers.runtime.deadline import Deadline

NO_SWITCHES = np.empty((0, 2))
MAX_SWITCHES = 20_000
_SCAN_POINTS = 4099  # a prime number of cells, so that no round period hides between them
_WIDTH = 1e-14  # of a switch, as a part of the end time: wide enough for rounding in t + c·h


@functools.lru_cache(maxsize=256)
def indicators(model: Model) -> tuple[Expr, ...]:
    """Step functions of time alone that change wherever the field breaks; inner ones first."""
    found = []
    varies: dict[Expr, set[str]] = {}
    for node in walk(*model.equations):
        varies[node] = set().union(*(varies[arg] for arg in node.args))
        if node.op == "name" and node.name not in model.params:
            varies[node] = {node.name}
        deciding = node.args[0] if node.op == "if" else node
        if node.op in JUMPS | KINKS and varies[deciding] == {TIME}:
            found.append(_indicator(node))
    return tuple(found)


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
    deadline = Deadline()
    grid = np.linspace(0.0, t_end, _SCAN_POINTS + 1)
    found = [NO_SWITCHES]
    for indicator in indicators(setting.model):

        def level(times: Array, indicator: Expr = indicator) -> Array:
            deadline.check()
            return np.nan_to_num(evaluate(indicator, {**setting.params, TIME: times}))

        found.append(_brackets(level, grid, _WIDTH * t_end))
        grid = np.union1d(grid, found[-1])  # a short pulse starts where an inner switch is
        _check_count(sum(map(len, found)))
    brackets = np.unique(np.concatenate(found), axis=0) + np.array([-1, 1]) * _WIDTH * t_end
    return np.clip(brackets, 0.0, t_end)


def _brackets(level: Callable[[Array], Array], grid: Array, width: float) -> Array:
    """Splits every cell of `grid` whose ends differ, for as long as it is wider than `width`."""
    cells = grid[None, :]
    while True:
        levels = level(cells)
        changes = levels[:, :-1] != levels[:, 1:]
        low, high = cells[:, :-1][changes], cells[:, 1:][changes]
        _check_count(len(low))
        if (high - low <= width).all():
            return np.column_stack([low, high])
        cells = np.linspace(low, high, 17, axis=1)


def _check_count(count: int) -> None:
    if count > MAX_SWITCHES:
        raise Refusal("too_many_switches", "t_end", limit=MAX_SWITCHES)
