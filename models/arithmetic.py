"""What each operation means, on NumPy values: IEEE results, never an exception."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.expr import Expr, walk

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Codes = NDArray[np.int8]
Mask = NDArray[np.bool_]

TINY = 1e-300  # added to a divisor that may be zero

# The functions that generated code may call. Everything else is spelled with operators.
NUMPY_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "floor", "ceil")},
    **{name: getattr(np, name) for name in ("expm1", "log1p")},  # for cancellation.py alone
    **{name: getattr(np, "arc" + name[1:]) for name in ("asin", "acos", "atan", "atan2")},
    "erf": np.vectorize(math.erf, otypes=[float]),
    "erfc": np.vectorize(math.erfc, otypes=[float]),
    "abs": np.abs,
    "pow": np.power,
    "where": np.where,
}

# Operations made of `where`, as source with {0}, {1}… for the arguments. NaN passes through
# those that return a number, so that 0/0 is reported and not hidden.
SPELLINGS: Mapping[str, str] = {
    "heav": "where({0} >= 0.0, 1.0, where({0} < 0.0, 0.0, {0}))",
    "sign": "where({0} > 0.0, 1.0, where({0} < 0.0, -1.0, {0}))",
    "min": "where(({0} < {1}) | ({0} != {0}), {0}, {1})",
    "max": "where(({0} > {1}) | ({0} != {0}), {0}, {1})",
    "mod": "{0} - {1} * floor({0} / {1})",
    "if": "where({0} != 0.0, {1}, {2})",
    "not": "where({0} != 0.0, 0.0, 1.0)",
    "&": "where(({0} != 0.0) & ({1} != 0.0), 1.0, 0.0)",
    "|": "where(({0} != 0.0) | ({1} != 0.0), 1.0, 0.0)",
    **{op: f"where({{0}} {op} {{1}}, 1.0, 0.0)" for op in ("<", "<=", ">", ">=", "==", "!=")},
}

OPERATIONS: Mapping[str, Callable[..., Any]] = {
    **NUMPY_FUNCTIONS,
    "add": lambda *terms: functools.reduce(np.add, terms),
    "neg": np.negative,
    "heav": lambda x: np.heaviside(x, 1.0),
    "sign": np.sign,
    "min": np.minimum,
    "max": np.maximum,
    "mod": lambda x, y: x - y * np.floor(np.divide(x, y)),
    "if": lambda test, yes, no: np.where(test != 0, yes, no),
    "not": lambda x: 1.0 * (x == 0),
    "&": lambda x, y: 1.0 * np.logical_and(x, y),
    "|": lambda x, y: 1.0 * np.logical_or(x, y),
    "<": lambda x, y: 1.0 * (x < y),
    "<=": lambda x, y: 1.0 * (x <= y),
    ">": lambda x, y: 1.0 * (x > y),
    ">=": lambda x, y: 1.0 * (x >= y),
    "==": lambda x, y: 1.0 * (x == y),
    "!=": lambda x, y: 1.0 * (x != y),
}


@functools.lru_cache(maxsize=1024)
def _in_order(formula: Expr) -> list[Expr]:
    return list(walk(formula))


def evaluate(formula: Expr, values: Mapping[str, Any]) -> Any:
    """The value of an expanded formula, for numbers or arrays. Slow: not for a time loop."""
    done: dict[Expr, Any] = {}
    with np.errstate(all="ignore"):
        for node in _in_order(formula):
            args = [done[arg] for arg in node.args]
            if node.op == "num":
                done[node] = np.float64(node.value)
            elif node.op == "name":
                done[node] = np.asarray(values[node.name], dtype=float)
            elif node.op == "inv":
                done[node] = args[0]  # the product that holds it divides
            elif node.op == "mul":
                product = np.float64(1.0)
                for factor, value in zip(node.args, args, strict=True):
                    product = product / value if factor.op == "inv" else product * value
                done[node] = product
            else:
                done[node] = OPERATIONS[node.op](*args)
    return done[formula]


def finite(values: Array, infinity: float = 0.0) -> Array:
    """With zero for NaN, and ±`infinity` for ±inf."""
    if np.isfinite(values).all():
        return values
    return np.nan_to_num(values, posinf=infinity, neginf=-infinity)


def distinct_columns(table: Array | Mask) -> tuple[Indices, Indices]:
    """The first column of each kind, and each column's kind. It is `np.unique` along an axis,
    which costs ten times as much on a small table."""
    count = table.shape[1]
    if count < 2 or not len(table):
        return np.arange(min(count, 1)), np.zeros(count, dtype=np.intp)
    order = np.lexsort(table[::-1])
    ordered, new, kinds = table[:, order], np.ones(count, dtype=bool), np.empty_like(order)
    new[1:] = (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)
    kinds[order] = new.cumsum() - 1
    return order[new], kinds
