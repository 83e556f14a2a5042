"""The maximum of a sampled curve, and its time, found between the samples."""

from __future__ import annotations

import numpy as np

from models.arithmetic import Array, Indices
from solvers.layout import TOLERANCE

WINDOW = 5  # samples under each interpolating quartic
_TO_POWERS = np.linalg.inv(np.vander(np.arange(WINDOW) - 2.0, increasing=True))
_NOISE = 1e-11  # a bend smaller than this part of the value is rounding, not a peak


def highest(samples: Array, smooth: bool) -> tuple[Array, Array]:
    """Each lane's maximum and its position, in samples, for `samples` [time, lane].

    Of peaks that are equal within the tolerance, as a cycle's are, the first is taken. A curve
    that creeps up to a plateau has its maximum at the end. Undefined samples are passed over.
    """
    count, lanes = samples.shape
    every = np.arange(lanes)
    samples = np.where(np.isnan(samples), -np.inf, samples)
    top = samples.argmax(axis=0)
    if not smooth or count < WINDOW:
        return samples[top, every], top.astype(float)
    middle = samples[1:-1]
    at, lane = np.nonzero((middle >= samples[:-2]) & (middle > samples[2:]))
    bend = 2 * middle[at, lane] - samples[at, lane] - samples[at + 2, lane]
    real = bend > _NOISE * np.abs(middle[at, lane])
    at = np.concatenate([at[real] + 1, np.zeros(lanes, int), np.full(lanes, count - 1), top])
    lane = np.concatenate([lane[real], every, every, every])
    value, position = _refined(samples, at, lane)
    best = np.full(lanes, -np.inf)
    np.maximum.at(best, lane, value)
    rank = position.copy()
    rank[-lanes:] += count  # the plain largest sample stands in only for a flat top
    rank[value < best[lane] - TOLERANCE * np.abs(best[lane])] = np.inf
    first = np.full(lanes, np.inf)
    np.minimum.at(first, lane, rank)
    return best, first % count


def _refined(samples: Array, at: Indices, lane: Indices) -> tuple[Array, Array]:
    """The top of the quartic through the samples round each candidate, by Newton's method."""
    count = len(samples)
    centre = np.clip(at, 2, count - 3)
    c = _TO_POWERS @ samples[centre + np.arange(-2, 3)[:, None], lane]
    low, high = np.maximum(at - 1, 0) - centre, np.minimum(at + 1, count - 1) - centre
    x = (at - centre).astype(float)
    for _ in range(6):
        slope = c[1] + x * (2 * c[2] + x * (3 * c[3] + x * 4 * c[4]))
        bend = 2 * c[2] + x * (6 * c[3] + x * 12 * c[4])
        x = np.clip(x - slope / np.where(bend < 0, bend, np.inf), low, high)
    value = c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])))
    sample = samples[at, lane]
    better = value > sample + _NOISE * np.abs(sample)
    return np.where(better, value, sample), np.where(better, centre + x, at)
