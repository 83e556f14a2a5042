"""Runs a tape in wide numbers, m·exp(e), which neither underflow nor overflow.

A register is two cells of `r`: m, then e. In any ordinary state e is zero and the arithmetic is
that of floats. Otherwise e is a multiple of `GRAIN`, so that adding exponents is exact.
"""

from __future__ import annotations

from solvers.long_run.scalars import (
    Floats,
    Integers,
    acos,
    asin,
    atan,
    atan2,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    expm1,
    floor,
    log,
    log1p,
    over,
    pow,
    sin,
    sinh,
    tan,
    tanh,
)  # fmt: skip

GRAIN = 64.0  # m stays within 1e±28, so a product of ten states cannot leave the range of floats
LARGEST_MANTISSA = 6e27
LOG_OF_ZERO = -1e300
_LINEAR_BELOW = 1e-100  # sin, tanh, expm1… of a number this small is that number
_FLUSHED = -667.0  # exp of less is zero: denormal floats rise in steps, which no method can follow
_ERF_SLOPE = 1.1283791670955126

# An operation is four integers: one of these, and the registers of its result and its operands.
MUL, ADD, SUB, DIV, NEG, ABS, SIGN, POSITIVE, IS_ZERO, KEEP, POW, LOG, WIDE_EXP = range(13)
SIN, TAN, ASIN, ATAN, SINH, TANH, EXPM1, LOG1P, ERF = range(13, 22)  # zero at zero
EXP, COS, ACOS, COSH, ERFC, FLOOR, ATAN2 = range(22, 29)


def plain(m: float, e: float) -> float:
    if e == 0.0 or m == 0.0:
        return m
    half = exp(0.5 * e)
    return m * half * half


def log_size(m: float, e: float) -> float:
    if m == 0.0:
        return LOG_OF_ZERO
    return log(abs(m)) + e


def grains(logarithm: float) -> float:
    """The exponent that leaves a number of this logarithm an ordinary mantissa."""
    if abs(logarithm) < GRAIN:
        return 0.0
    return GRAIN * floor(logarithm / GRAIN + 0.5)


def _power(r: Floats, to: int, m: float, e: float, power: float) -> None:
    size = power * log_size(m, e)
    r[to + 1] = 0.0
    if m == 0.0 or (e == 0.0 and not abs(size) > GRAIN):
        r[to] = pow(m, power)
    else:
        r[to + 1] = grains(size)
        r[to] = pow(m / abs(m), power) * exp(size - r[to + 1])


def _function(op: int, x: float, y: float) -> float:
    if op == EXP:
        return 0.0 if x < _FLUSHED else exp(x)
    if op == EXPM1:
        return expm1(x)
    if op == LOG1P:
        return log1p(x)
    if op == SIN:
        return sin(x)
    if op == COS:
        return cos(x)
    if op == TAN:
        return tan(x)
    if op == TANH:
        return tanh(x)
    if op == ASIN:
        return asin(x)
    if op == ACOS:
        return acos(x)
    if op == ATAN:
        return atan(x)
    if op == SINH:
        return sinh(x)
    if op == COSH:
        return cosh(x)
    if op == ERF:
        return erf(x)
    if op == ERFC:
        return erfc(x)
    if op == FLOOR:
        return floor(x)
    return atan2(x, y)


def rare(r: Floats, op: int, to: int, a: int, b: int) -> None:
    m, e, x = r[a], 0.0, plain(r[a], r[a + 1])
    if op == SIGN:
        m = 1.0 if m > 0.0 else -1.0 if m < 0.0 else m
    elif op == POSITIVE:
        m = 1.0 if m > 0.0 else 0.0
    elif op == IS_ZERO:
        m = 1.0 if m == 0.0 else 0.0
    elif op == KEEP:
        m, e = (r[b] if m != 0.0 else 0.0), r[b + 1]
    elif op == LOG:
        m = log(m) + r[a + 1]
    elif op == WIDE_EXP:
        e = grains(x)
        m = exp(x - e)
    elif op < EXP and abs(x) < _LINEAR_BELOW:
        m, e = (m * _ERF_SLOPE if op == ERF else m), r[a + 1]
    else:
        m = _function(op, x, plain(r[b], r[b + 1]))
    r[to], r[to + 1] = m, e


def run_tape(code: Integers, first: int, last: int, r: Floats) -> None:
    at = first
    while at < last:
        op, to, a, b = code[at], code[at + 1], code[at + 2], code[at + 3]
        at += 4
        x, ex, y, ey = r[a], r[a + 1], r[b], r[b + 1]
        if op == MUL:
            r[to], r[to + 1] = x * y, ex + ey
        elif op <= SUB:
            y = -y if op == SUB else y
            if ex == ey or y == 0.0:
                r[to], r[to + 1] = x + y, ex
            elif x == 0.0 or ey > ex:
                r[to], r[to + 1] = plain(x, ex - ey) + y, ey
            else:
                r[to], r[to + 1] = x + plain(y, ey - ex), ex
        elif op == DIV:
            r[to], r[to + 1] = over(x, y), ex - ey
        elif op <= ABS:
            r[to], r[to + 1] = (-x if op == NEG else abs(x)), ex
        elif op == POW:
            _power(r, to, x, ex, plain(y, ey))
        else:
            rare(r, op, to, a, b)
