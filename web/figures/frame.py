"""A figure in the compact form that the page asks for at each position of a slider.

Each distinct curve is sent once, as floats cut to their first `_BYTES` bytes. Read as whole
numbers, those of a smooth curve have tiny third differences, whose high bytes compress to nothing.
"""

from __future__ import annotations

import base64
from typing import Any

import numpy as np

from models.arithmetic import Array
from web.figures.style import Figure

_BYTES = 5  # a float's whole range, to 2e-9 of each value
_DIFFERENCES = 3
_DROPPED = 64 - 8 * _BYTES
# A crowded plot, of over a dozen usual curves, is sent to 2.4e-7: within the promised error still.
_MANY_POINTS, _COARSER = 6600, 7
_FEWEST_POINTS = 32  # fewer are left as they are


def packed(curves: Array) -> str:
    """[curve, point] as base 64, in the order [byte, curve, point] and the lowest byte first."""
    finite = np.where(np.isfinite(curves), curves, np.nan)
    rounded = _DROPPED + _COARSER * (curves.size > _MANY_POINTS)
    whole = (finite.view(np.int64) + (1 << rounded - 1)) >> rounded << rounded
    for _ in range(_DIFFERENCES):
        whole[:, 1:] = whole[:, 1:] - whole[:, :-1]  # it wraps round, and so does the sum
    whole >>= _DROPPED
    zigzag = ((whole << 1) ^ (whole >> 63)).astype("<i8", copy=False)
    planes = zigzag.view(np.uint8).reshape(-1, 8)[:, :_BYTES].T
    return base64.b64encode(planes.tobytes()).decode()


def frame_of(figure: Figure, points: int) -> dict[str, Any]:
    """`figure` with `{"curve": index}` for each `x` and `y` of so many points, and the curves."""
    curves: dict[int, tuple[int, Array]] = {}

    def placed(values: object) -> object:
        if not (isinstance(values, np.ndarray) and values.shape == (points,)):
            return values
        return {"curve": curves.setdefault(id(values), (len(curves), values))[0]}

    if points >= _FEWEST_POINTS:
        data = [one | {axis: placed(one[axis]) for axis in "xy"} for one in figure["data"]]
        figure = figure | {"data": data}
    every = np.array([values for _, values in curves.values()], dtype=float).reshape(-1, points)
    return {"figure": figure, "curves": {"points": points, "packed": packed(every)}}
