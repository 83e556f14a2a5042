"""What successive stages say of a run that has not come to rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analysis.long_run.rest import CLOSE
from models.arithmetic import Array, Indices, Mask
from solvers.long_run import memory
from solvers.long_run.follower import Follower
from solvers.long_run.march import GONE

_ROWS = (memory.LOW, memory.HIGH, memory.LOG_LOW, memory.LOG_HIGH)
_STILL = 1e-5  # a range under this part of a state's size is the method's own error


@dataclass(frozen=True, eq=False)
class Extent:
    """The extremes [state, lane] over one stage, of each state and of the logarithm of its size."""

    low: Array
    high: Array
    log_low: Array
    log_high: Array

    @staticmethod
    def of(follower: Follower, states: Indices, lanes: Indices) -> Extent:
        return Extent(*(follower.row(row)[np.ix_(states, lanes)] for row in _ROWS))

    def among(self, lanes: Mask) -> Extent:
        return Extent(*(x[:, lanes] for x in (self.low, self.high, self.log_low, self.log_high)))

    @property
    def log_range(self) -> Array:
        """Infinite for a state that changed sign."""
        return np.where((self.low < 0) & (self.high > 0), np.inf, self.log_high - self.log_low)

    def is_small(self, log_peaks: Array) -> Mask:
        return self.log_high <= log_peaks + np.log(CLOSE)

    def is_calm(self, log_peaks: Array) -> Mask:
        """Whether every state kept within a narrow band, or stayed small."""
        return np.logical_and.reduce(self.is_small(log_peaks) | (self.log_range <= 10 * CLOSE))

    def shift_from(self, before: Extent, log_peaks: Array) -> Array:
        """How far the extremes have moved, as a part of their range: zero on a cycle. States that
        stand still or go on vanishing are left out, and if all are, it is infinite."""
        moved = np.maximum(np.abs(self.low - before.low), np.abs(self.high - before.high))
        shift = moved / (self.high - self.low)
        depths = np.maximum(
            abs(self.log_low - before.log_low), abs(self.log_high - before.log_high)
        )
        shift = np.fmax(shift, depths / self.log_range)
        vanishing = (self.log_high < before.log_high - _STILL) & (self.log_high < log_peaks - GONE)
        idle = (self.log_range <= _STILL) | vanishing
        return np.where(idle.all(axis=0), np.inf, np.where(idle, 0.0, shift).max(axis=0))
