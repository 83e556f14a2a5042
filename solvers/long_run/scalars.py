"""What the kernel's modules call where they are interpreted. As in machine code, nothing raises."""

from __future__ import annotations

import math
from collections.abc import Callable, MutableSequence, Sequence

from models.arithmetic import NUMPY_FUNCTIONS

Floats = MutableSequence[float]
Integers = Sequence[int]


def _total(name: str) -> Callable[..., float]:
    quick, careful = getattr(math, name), NUMPY_FUNCTIONS[name]

    def function(*arguments: float) -> float:
        try:
            return float(quick(*arguments))
        except (ArithmeticError, ValueError):
            return float(careful(*arguments))

    return function


sin, cos, tan, asin, acos, atan = map(_total, ("sin", "cos", "tan", "asin", "acos", "atan"))
sinh, cosh, tanh, erf, erfc, atan2 = map(_total, ("sinh", "cosh", "tanh", "erf", "erfc", "atan2"))
exp, expm1, log, log1p, floor, pow = map(_total, ("exp", "expm1", "log", "log1p", "floor", "pow"))
sqrt = _total("sqrt")


def over(top: float, bottom: float) -> float:
    return top / bottom if bottom else top * math.copysign(math.inf, bottom)
