"""N individuals who each move among classes by chance, against their mean field."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from models.arithmetic import Array, Indices
from models.matrix import MatrixSetting
from solvers.runtime.deadline import Deadline
from solvers.stepping.discrete import meant_fraction, project
from solvers.stochastic.chance import Batch, ChanceRuns

STUDIED_SIZES = 10 ** np.arange(1, 10)
BOUND_RISK = 0.05
_NO_GAP = 1e-14  # a chain with no chance in it differs from its mean field by rounding alone


def whole_counts(shares: Array, size: int) -> Indices:
    """Rounds by largest remainder, so that the counts add up to `size`."""
    meant = [meant_fraction(share) for share in shares.tolist()]
    exact = [share * size / sum(meant) for share in meant]
    counts = np.array([math.floor(value) for value in exact])
    order = sorted(range(len(exact)), key=lambda index: -(exact[index] % 1))
    counts[order[: size - counts.sum()]] += 1
    return counts


def _paths(
    setting: MatrixSetting, size: int, steps: int, batch: Batch, deadline: Deadline
) -> Array:
    """Shares [class, run, time]. One multinomial draw a class and step is exact for any N."""
    moves = (setting.matrix / setting.matrix.sum(axis=0)).T
    paths = np.empty((batch.count, steps + 1, len(moves)), dtype=np.int64)
    paths[:, 0] = whole_counts(setting.start, size)
    for path, random in zip(paths, batch.streams(size), strict=True):
        for at in range(steps):
            deadline.check()
            path[at + 1] = random.multinomial(path[at], moves).sum(axis=0)
    return paths.transpose(2, 0, 1) / size


def chain_runs(setting: MatrixSetting, steps: int, batch: Batch, deadline: Deadline) -> ChanceRuns:
    """`sizes` holds each run's largest gap from the mean field."""
    batch.check_size(steps + 1, len(setting.start))
    expected = project(setting, steps)
    paths = _paths(setting, int(setting.params["N"]), steps, batch, deadline)
    gaps = np.abs(paths - expected.record[:, None, :]).max(axis=(0, 2))
    return ChanceRuns(
        "multinomial", expected, paths, gaps, np.zeros(0, dtype=bool), setting.notices
    )


@dataclass(frozen=True, eq=False)
class GapStudy:
    """For each N: the mean of the largest gap, and the gap that by the article's bound is passed
    with a chance of `risk` at most. `slope` is that of the first against N, in logarithms."""

    N: Indices
    gap: Array
    bound: Array
    risk: float
    slope: float


def gap_study(setting: MatrixSetting, steps: int, batch: Batch, deadline: Deadline) -> GapStudy:
    batch.check_size(steps + 1, len(setting.start))
    field, classes = project(setting, steps).record[:, None, :], np.float64(len(setting.start))
    errors = (
        np.abs(_paths(setting, int(size), steps, batch, deadline) - field) for size in STUDIED_SIZES
    )
    gaps, initial = np.array([(e.max(axis=(0, 2)).mean(), e[:, 0, 0].max()) for e in errors]).T
    with np.errstate(all="ignore"):
        epsilon = np.sqrt(np.log(2 * steps / BOUND_RISK) / (2 * STUDIED_SIZES))
        bound = classes * epsilon * (classes ** np.arange(steps)).sum() + initial * classes**steps
    slope = (
        np.polyfit(np.log(STUDIED_SIZES), np.log(gaps), 1)[0] if gaps.min() > _NO_GAP else np.nan
    )
    return GapStudy(STUDIED_SIZES, gaps, bound, BOUND_RISK, float(slope))
