"""Tells the runs that truly blow up from those that only a fixed step made overflow."""

from __future__ import annotations

import numpy as np

from models.arithmetic import Array, Mask
from models.errors import Refusal
from models.model import Model
from solvers.long_run import memory
from solvers.long_run.follower import Follower
from solvers.runtime.deadline import Deadline

_LOCAL_ERROR = 1e-5
_STAGE, _MOST_STAGES = 20, 125  # steps: enough to follow an exponential up to overflow
_SHORTEST_STEP = 1e-12  # as a part of the time reached
_EARLY = 1e-6  # of the end time: stands for the time reached, at the very start


def escapes(model: Model, params: Array, start: Array, t_end: float, deadline: Deadline) -> Mask:
    """For each lane, whether the long-run kernel finds that the solution ends before `t_end`."""
    try:
        follower = Follower(model, params, start, _LOCAL_ERROR, t_end, deadline)
    except Refusal as refusal:
        if refusal.code != "too_large_to_analyse":
            raise
        return np.zeros(start.shape[1], dtype=bool)
    lanes, status = follower.lanes, follower.status
    for _ in range(_MOST_STAGES):
        follower.sample(np.array([t_end]), _STAGE)
        shortest = _SHORTEST_STEP * (lanes[:, memory.TIME] + _EARLY * t_end)
        rising = (follower.row(memory.SIZE) == follower.row(memory.PEAK)).any(axis=0)
        status[(status == memory.GOING) & rising & (lanes[:, memory.STEP] < shortest)] = (
            memory.ESCAPED
        )
        if status.all():
            break
    return (status == memory.ESCAPED) | (status == memory.UNDEFINED)
