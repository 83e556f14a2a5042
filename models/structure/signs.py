"""The states that can never change sign, whether or not the text says so."""

from __future__ import annotations

import functools

import numpy as np

from models.arithmetic import Array, Mask, evaluate
from models.expr import COMPARISONS, Expr, walk
from models.model import Model

# What a formula may be, as bits. Zero is always allowed.
_ZERO, _POSITIVE, _NEGATIVE, _EITHER = 0, 1, 2, 3
_ODD = frozenset({"inv", "asin", "atan", "sinh", "tanh", "erf", "sign", "floor", "ceil"})
_NEVER_NEGATIVE = frozenset({"exp", "cosh", "erfc", "acos", "heav", "not", "&", "|", *COMPARISONS})


def stay_nonnegative(model: Model, params: Array, start: Array) -> Mask:
    """For `params` [parameter, lane] and `start` [state, lane]: the states that do in every lane.
    They are the largest set in which none can fall at zero while the others are not negative."""
    values = dict(zip(model.params, params, strict=True))
    rows = [values[x.name] if x.op == "name" else evaluate(x, values) for x in _constants(model)]
    table = np.empty((len(rows), params.shape[1]))
    for index, row in enumerate(rows):
        table[index] = row
    signs = tuple(map(_sign, table.min(axis=1).tolist(), table.max(axis=1).tolist()))
    starts = tuple((start.min(axis=1) >= 0).tolist())
    return np.array([*_kept(model, signs, starts)], dtype=bool)


def _sign(low: float, high: float) -> int:
    return _POSITIVE * (not high <= 0) | _NEGATIVE * (not low >= 0)


@functools.lru_cache(maxsize=64)
def _constants(model: Model) -> tuple[Expr, ...]:
    """Each parameter, and the sums and functions of them, whose signs only the values tell."""
    fixed: dict[Expr, bool] = {}
    for node in walk(*model.equations):
        own = node.op != "name" or node.name in model.params
        fixed[node] = own and all(fixed[arg] for arg in node.args)
    told = ("num", "mul", "neg", "inv")
    return tuple(node for node in fixed if fixed[node] and node.op not in told)


@functools.lru_cache(maxsize=256)
def _kept(model: Model, signs: tuple[int, ...], starts: tuple[bool, ...]) -> tuple[bool, ...]:
    known = dict(zip(_constants(model), signs, strict=True))
    kept = dict(zip(model.states, starts, strict=True))

    def may_fall(name: str, equation: Expr) -> bool:
        done: dict[Expr, int] = {}
        for node in walk(equation):
            if node in known:
                done[node] = known[node]
            elif node.op == "name":
                at_zero = node.name == name and not model.discrete
                done[node] = (
                    _ZERO if at_zero else _POSITIVE if kept.get(node.name, True) else _EITHER
                )
            else:
                done[node] = _of(node, [done[arg] for arg in node.args])
        return bool(done[equation] & _NEGATIVE)

    pairs = list(zip(model.states, model.equations, strict=True))
    while lost := [name for name, equation in pairs if kept[name] and may_fall(name, equation)]:
        kept |= dict.fromkeys(lost, False)
    return tuple(kept.values())


def _times(left: int, right: int) -> int:
    flipped = (left & _POSITIVE) << 1 | left >> 1
    return (left if right & _POSITIVE else _ZERO) | (flipped if right & _NEGATIVE else _ZERO)


def _of(node: Expr, args: list[int]) -> int:
    match node.op:
        case "num":
            return _sign(node.value, node.value)
        case "add" | "min":
            return functools.reduce(int.__or__, args)
        case "if":
            return args[1] | args[2]
        case "max":
            return (args[0] | args[1]) & _POSITIVE | args[0] & args[1]
        case "mul":
            return functools.reduce(_times, args)
        case "neg":
            return _times(args[0], _NEGATIVE)
        case "inv" if args[0] == _ZERO:
            return _EITHER  # and 0/0 passes for zero: where it is met, the run ends anyway
        case "sqrt" | "abs":
            return min(args[0], _POSITIVE)
        case "pow" if args == [_ZERO, _POSITIVE]:
            return _ZERO
        case "pow":
            even = node.args[1].op == "num" and node.args[1].value % 2 == 0
            return _EITHER if args[0] & _NEGATIVE and not even else _POSITIVE
    if node.op in _NEVER_NEGATIVE:
        return _POSITIVE
    return args[0] if node.op in _ODD or (node.op in ("sin", "tan") and not args[0]) else _EITHER
