"""Bounds on a formula over whole stretches of time, which no sampling can give."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from models.arithmetic import OPERATIONS, Array
from models.expr import TIME, Expr, walk

Bounds = tuple[Any, Any]

_RISING = {"exp", "sinh", "tanh", "atan", "erf", "floor", "ceil", "heav", "sign", "min", "max"}
_DOMAINS = {"log": 0.0, "log10": 0.0, "sqrt": 0.0, "asin": -1.0, "acos": -1.0}  # their lower ends


def enclose(formula: Expr, values: Mapping[str, Any], low: Array, high: Array) -> Bounds:
    """The least and the most that `formula` can be while t is between `low` and `high`. They are
    not always reached, but close in on the truth as the stretch shrinks."""
    done: dict[Expr, Bounds] = {}
    with np.errstate(all="ignore"):
        for node in walk(formula):
            if node.op == "name" and node.name == TIME:
                done[node] = low, high
            elif node.op in ("num", "name"):
                value = np.asarray(values[node.name] if node.op == "name" else node.value, float)
                done[node] = value, value
            else:
                done[node] = _bounds(node, [done[arg] for arg in node.args])
    return done[formula]


def _hull(*values: Any) -> Bounds:
    return functools.reduce(np.fmin, values), functools.reduce(np.fmax, values)


def _times(left: Bounds, right: Bounds) -> Bounds:
    return _hull(*(x * y for x in left for y in right))


def _unless(wild: Any, bounds: Bounds) -> Bounds:
    return np.where(wild, -np.inf, bounds[0]), np.where(wild, np.inf, bounds[1])


def _inverse(low: Any, high: Any) -> Bounds:
    return _unless((low < 0) & (high >= 0), (1 / high, 1 / (low + 0.0)))


def _size(low: Any, high: Any) -> Bounds:
    return np.maximum(np.maximum(low, -high), 0.0), np.maximum(high, -low)


def _power(base: Bounds, power: Bounds) -> Bounds:
    corners = [x**p for x in base for p in power]
    across = (base[0] < 0) & (base[1] > 0)
    at_zero = (np.where(across, np.float64(0.0) ** p, np.nan) for p in power)
    return _unless(across & (power[0] < 0), _hull(*corners, *at_zero))


def _cosine(low: Any, high: Any) -> Bounds:
    least, most = _hull(np.cos(low), np.cos(high))
    first, last = np.ceil(low / np.pi), np.floor(high / np.pi)  # the half turns that it holds
    peak, trough = ((last > first) | ((last == first) & (first % 2 == odd)) for odd in (0, 1))
    return np.where(trough, -1.0, least), np.where(peak, 1.0, most)


def _truth(low: Any, high: Any) -> Bounds:
    return 1.0 * ((low > 0) | (high < 0)), 1.0 * ((low != 0) | (high != 0))


def _not(truth: Bounds) -> Bounds:
    return 1 - truth[1], 1 - truth[0]


def _bounds(node: Expr, args: list[Bounds]) -> Bounds:
    (low, high), (other_low, other_high) = args[0], args[-1]
    op, function = node.op, OPERATIONS.get(node.op)
    match op:
        case "mul":
            return functools.reduce(_times, args)
        case "inv":
            return _inverse(low, high)
        case "pow":
            return _power(*args)
        case "abs":
            return _size(low, high)
        case "cosh":
            return _hull(*map(np.cosh, _size(low, high)))
        case "cos" | "sin":
            turn = np.pi / 2 * (op == "sin")
            return _cosine(low - turn, high - turn)
        case "tan":
            pole = np.floor(low / np.pi + 0.5) != np.floor(high / np.pi + 0.5)
            return _unless(pole, (np.tan(low), np.tan(high)))
        case "mod":
            first, last = map(np.floor, _times(args[0], _inverse(*args[1])))
            taken = _times(args[1], (first, last))
            whole = _hull(0.0, other_low, other_high)
            own = low - taken[1], high - taken[0]
            return np.where(first == last, own[0], whole[0]), np.where(
                first == last, own[1], whole[1]
            )
        case "if":
            surely, possibly = _truth(low, high)
            yes = (np.where(possibly, x, np.nan) for x in args[1])
            return _hull(*yes, *(np.where(surely, np.nan, x) for x in args[2]))
        case "not":
            return _not(_truth(low, high))
        case "==" | "!=":
            differ = _truth(low - other_high, high - other_low)
            return differ if op == "!=" else _not(differ)
        case "atan2":
            corners = _hull(*(np.arctan2(y, x) for y in args[0] for x in args[1]))
            cut = (low < 0) & (high >= 0) & (other_low <= 0)
            return np.where(cut, -np.pi, corners[0]), np.where(cut, np.pi, corners[1])
    assert function is not None
    if op in ("&", "|"):
        args = [_truth(*arg) for arg in args]
    if op in _RISING | {"add", "&", "|"}:
        return function(*(arg[0] for arg in args)), function(*(arg[1] for arg in args))
    if len(args) == 2:  # an inequality
        return _hull(function(low, other_high), function(high, other_low))
    if op in _DOMAINS:
        low = np.maximum(low, np.minimum(_DOMAINS[op], high))
        high = np.minimum(high, np.maximum(1.0, low)) if op in ("asin", "acos") else high
    return _hull(function(low), function(high))
