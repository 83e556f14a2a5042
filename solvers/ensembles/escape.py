"""Tells the runs that truly blow up from those that only a fixed step made overflow."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from models.arithmetic import TINY, Array, Mask
from models.model import Model
from solvers.codegen.run_source import field_kernel
from solvers.runtime.deadline import Deadline
from solvers.tableaux import RK4

_LOCAL_ERROR = 1e-5
_MOST_STEPS = 2500  # enough to follow an exponential up to overflow
_SHORTEST_STEP = 1e-12  # as a part of the time reached
_FLOOR = 1e-9  # of the start: smaller states, and shorter remainders of time, do not matter
_OVERFLOW = 1e300  # the next step would be infinite
_EARLY = 1e-6  # of the end time: stands for the time reached, at the very start
_FAR = 1e18  # times the floor: a lane that is still under this after many steps is only stiff


def escapes(model: Model, params: Array, start: Array, t_end: float, deadline: Deadline) -> Mask:
    """For each lane, whether RK4 with a step of its own finds that the solution ends before
    `t_end`. A stiff lane only crawls, and is left as False."""
    lanes = np.arange(start.shape[1])
    escaped = np.zeros(len(lanes), dtype=bool)
    y = np.vstack([start, np.zeros(len(lanes))])  # time is the last row
    h = np.full(len(lanes), t_end / 1000)
    floor = _FLOOR * np.abs(start).max(axis=0) + TINY
    for count in range(_MOST_STEPS):
        deadline.check()
        slope = _slope(model, params[:, lanes])
        whole = RK4.step(slope, y, h)
        halves = RK4.step(slope, RK4.step(slope, y, h / 2), h / 2)
        error = (np.abs(halves - whole) / (np.abs(halves) + floor[lanes])).max(axis=0) / 15
        error = np.nan_to_num(error, nan=np.inf) / _LOCAL_ERROR
        y = np.where(error <= 1, halves, y)
        h = np.minimum(h * np.clip(0.9 * error**-0.2, 0.1, 4), t_end - y[-1])
        size = np.abs(y[:-1]).max(axis=0)
        arrived = y[-1] >= t_end * (1 - _FLOOR)
        ended = ~arrived & ((size > _OVERFLOW) | (h < _SHORTEST_STEP * (y[-1] + _EARLY * t_end)))
        escaped[lanes[ended]] = True
        crawling = (count > 300) & (size < _FAR * floor[lanes])
        going = ~(arrived | ended | crawling)
        if not going.any():
            break
        lanes, y, h = lanes[going], y[:, going], h[going]
    return escaped


def _slope(model: Model, params: Array) -> Callable[[Array], Array]:
    field = field_kernel(model).on_numpy(params)
    return lambda y: np.array(np.broadcast_arrays(*field(y[-1], y[:-1]), np.ones(y.shape[1])))
