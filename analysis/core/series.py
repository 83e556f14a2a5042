"""Formulas evaluated on power series in one variable, cut at a fixed order."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arithmetic import Array, evaluate
from models.calculus import SLOPES
from models.expr import Expr, number, symbol, walk


@dataclass(frozen=True)
class Series:
    """Coefficients from order 0, and what they would be if nothing cancelled."""

    terms: Array
    sizes: Array

    def __add__(self, other: Series) -> Series:
        return Series(self.terms + other.terms, self.sizes + other.sizes)

    def __mul__(self, other: Series) -> Series:
        return Series(_times(self.terms, other.terms), _times(self.sizes, other.sizes))


def _times(a: Array, b: Array) -> Array:
    return np.convolve(a, b)[: len(a)]


def exact(terms: Array) -> Series:
    return Series(terms, np.abs(terms))


def constant(value: float, length: int) -> Series:
    terms = np.zeros(length)
    terms[0] = value
    return exact(terms)


def expand(
    formulas: Sequence[Expr], states: Mapping[str, Series], params: Mapping[str, float]
) -> list[Series]:
    """Each formula's series. Of a formula in pieces, it is that of the piece at order 0."""
    length = len(next(iter(states.values())).terms)
    done: dict[Expr, Series] = {}
    for node in walk(*formulas):
        if node.op == "name" and node.name in states:
            done[node] = states[node.name]
        elif node.args:
            done[node] = _apply(node.op, [done[arg] for arg in node.args])
        else:
            done[node] = constant(params[node.name] if node.op == "name" else node.value, length)
    return [done[formula] for formula in formulas]


def _apply(op: str, args: list[Series]) -> Series:
    first, length = args[0], len(args[0].terms)
    at = [arg.terms[0] for arg in args]
    match op:
        case "add":
            return functools.reduce(Series.__add__, args)
        case "mul":
            return functools.reduce(Series.__mul__, args)
        case "neg":
            return Series(-first.terms, first.sizes)
        case "inv":
            return _power(first, -1.0)
        case "sqrt":
            return _power(first, 0.5)
        case "pow" if not args[1].terms[1:].any():
            return _power(first, at[1])
        case "pow":
            return _apply("exp", [args[1] * _apply("log", [first])])
        case "abs":
            return Series(np.sign(at[0]) * first.terms, first.sizes)
        case "min" | "max":
            return args[int((at[0] < at[1]) == (op == "max"))]
        case "if":
            return args[1 if at[0] else 2]
        case "mod":
            return first + constant(-np.floor(at[0] / at[1]), length) * args[1]
        case "atan2":  # as the angle turned from order 0, which has no branch cut nearby
            y0, x0, minus_y0 = (constant(value, length) for value in (*at, -at[0]))
            across, along = x0 * first + minus_y0 * args[1], x0 * args[1] + y0 * first
            turned = _apply("atan", [across * _power(along, -1.0)])
            return constant(math.atan2(*at), length) + turned
        case _ if op in SLOPES:
            return _composed(_taylor(op, at[0], length), first)
    return constant(evaluate(Expr(op, tuple(map(number, at))), {}), length)


def _power(base: Series, exponent: float) -> Series:
    length = len(base.terms)
    if float(exponent).is_integer() and 0 <= exponent <= 64:
        return functools.reduce(Series.__mul__, [base] * int(exponent), constant(1.0, length))
    orders = np.arange(length)
    binomials = np.cumprod(np.append(1.0, (exponent - orders[:-1]) / orders[1:]))
    return _composed(binomials * base.terms[0] ** (exponent - orders), base)


def _composed(outer: Array, inner: Series) -> Series:
    """Σ outer[k]·(inner − inner[0])^k, by Horner's rule."""
    if not inner.sizes[1:].any():
        return constant(outer[0], len(outer))
    offset = Series(np.append(0.0, inner.terms[1:]), np.append(0.0, inner.sizes[1:]))
    result = constant(outer[-1], len(outer))
    for coefficient in outer[-2::-1]:
        result = result * offset + constant(coefficient, len(outer))
    return result


@functools.lru_cache(maxsize=1024)
def _taylor(op: str, at: float, length: int) -> Array:
    """A function's Taylor coefficients at `at`."""
    factorials = special.factorial(np.arange(length))
    sin, cos, sinh, cosh = np.sin(at), np.cos(at), np.sinh(at), np.cosh(at)
    cycles = {
        "exp": [np.exp(at)],
        "sin": [sin, cos, -sin, -cos],
        "cos": [cos, -sin, -cos, sin],
        "sinh": [sinh, cosh],
        "cosh": [cosh, sinh],
    }
    if op in cycles:
        return np.resize(cycles[op], length) / factorials
    # y' = slope(x, y), so each order of y follows from the one before.
    x, y = np.zeros(length), np.zeros(length)
    x[0], x[1:2], y[0] = at, 1.0, evaluate(Expr(op, (number(at),)), {})
    slope = SLOPES[op](symbol("x"), symbol("y"))
    for _ in range(length - 1 if op in ("tan", "tanh") else 1):
        (rate,) = expand([slope], {"x": exact(x), "y": exact(y)}, {})
        y[1:] = rate.terms[:-1] / np.arange(1, length)
    return y
