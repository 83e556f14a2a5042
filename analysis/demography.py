"""What a projection matrix says of a population's future."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.csgraph import shortest_path

from analysis.core.spectrum import Complex, eigenvalues, irreducible_blocks
from models.arithmetic import Array
from models.errors import Notice
from models.matrix import MatrixSetting

_SAME_ROOT = 1e-10  # two Perron roots that agree so far are one
_SHIFT = 1e-11  # above the root, for inverse iteration: each round gains some ten digits
_UNFED = 1e-3  # what an entry keeps from one round to the next, under which it is bound for zero
_TRACE = 1e-100  # of the largest class, put into the empty ones
_IMMORTAL = 1e-12  # survival this close to certain makes a lifetime endless
_STATIONARY = 1e-7  # nearer to λ = 1 than this, ln R0 / ln λ is mostly rounding
_SUM_SLACK = 1e-9  # of fractions that were meant to add up to one


@dataclass(frozen=True, eq=False)
class Demography:
    """None marks what this matrix does not define. The stable distribution sums to 1, and the
    first class that has a reproductive value has the value 1."""

    growth_rate: float
    eigenvalues: Complex  # the dominant one first
    primitive: bool
    irreducible: bool
    period: int
    stable_distribution: Array | None
    reproductive_value: Array | None
    sensitivity: Array | None
    elasticity: Array | None
    damping_ratio: float | None
    net_reproductive_rate: float | None
    generation_time: float | None
    notices: tuple[Notice, ...]


def growth_rate(matrices: Array) -> Any:
    """Each spectral radius, which for a matrix with no negative entry is an eigenvalue."""
    return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)


def demography(setting: MatrixSetting) -> Demography:
    with np.errstate(all="ignore"):
        return _demography(setting)


def _demography(setting: MatrixSetting) -> Demography:
    matrix, discrete = setting.matrix, setting.model.discrete
    blocks = [matrix[np.ix_(block, block)] for block in irreducible_blocks(matrix)]
    radii = [_perron_root(block) for block in blocks]
    rate = max(radii)
    dominant = [
        b for b, radius in zip(blocks, radii, strict=True) if radius >= rate * (1 - _SAME_ROOT)
    ]
    period = math.lcm(*map(_period, dominant)) if rate else 1
    values = eigenvalues(matrix, matrix)[0]
    sizes = np.abs(values) if discrete else values.real
    values = values[np.lexsort((-values.imag, -values.real, -np.round(sizes / (rate or 1), 10)))]
    right = left = sensitivity = elasticity = None
    if rate:
        right = _perron(matrix, rate, setting.start if len(dominant) > 1 else None)
    if right is not None and len(dominant) == 1 and not setting.model.chain:
        left = _perron(matrix.T, rate, None)
        left = left / left[np.flatnonzero(left)[0]]
        sensitivity = np.outer(left, right) / (left @ right)
        elasticity = sensitivity * matrix / rate
    notices = _notices(setting, rate, len(blocks), len(dominant), period, left)
    net, generation = (
        _generations(setting, rate, left, right)
        if discrete and not setting.model.chain
        else (None, None)
    )
    return Demography(
        growth_rate=rate,
        eigenvalues=values,
        primitive=len(blocks) == 1 and period == 1 and rate > 0,
        irreducible=len(blocks) == 1,
        period=period,
        stable_distribution=right,
        reproductive_value=left,
        sensitivity=sensitivity,
        elasticity=elasticity,
        damping_ratio=_damping(values, rate, period, discrete),
        net_reproductive_rate=net,
        generation_time=generation,
        notices=(*setting.notices, *notices),
    )


def _perron_root(block: Array) -> float:
    """Rescaling an irreducible block by its eigenvector makes every row sum to the root, which
    then no longer suffers from entries of very different sizes."""
    root = float(growth_rate(block))
    if len(block) > 8:
        vector = _perron(block, root, None)
        rescaled = block * vector / vector[:, None]
        return float(growth_rate(rescaled)) if np.isfinite(rescaled).all() else root
    return root


def _period(block: Array) -> int:
    """The greatest common divisor of the lengths of an irreducible block's loops."""
    depth = shortest_path(1.0 * (block > 0), unweighted=True, indices=0).astype(int)
    sources, targets = np.nonzero(block)
    return int(np.gcd.reduce(depth[sources] + 1 - depth[targets]))


def _perron(matrix: Array, rate: float, start: Array | None) -> Array:
    """The non-negative eigenvector, by inverse iteration just above `rate`. That matrix has a
    non-negative inverse, so no entry turns negative, whether or not `matrix` is reducible."""
    balanced, (scales, _) = scipy.linalg.matrix_balance(matrix / rate, permute=False, separate=True)
    factors = scipy.linalg.lu_factor((1 + _SHIFT) * np.eye(len(matrix)) - balanced)
    vector = np.ones(len(matrix)) if start is None else start / scales + _TRACE * start.max()
    for _ in range(12 if start is not None else 4):
        before, vector = vector, np.abs(scipy.linalg.lu_solve(factors, vector))
        vector /= vector.max()
    # A class that the dominant part never feeds shrinks at every round, and tends to zero.
    vector = np.where(vector < _UNFED * before, 0.0, vector) * scales
    return vector / vector.sum()


def _damping(values: Complex, rate: float, period: int, discrete: bool) -> float | None:
    """How many times faster the dominant mode grows in a unit of time than the next one."""
    if len(values) < 2 or not rate:
        return None
    if not discrete:
        return float(np.exp(rate - values[1].real))
    return 1.0 if period > 1 else float(rate / np.abs(values[1]))


def _births(setting: MatrixSetting) -> Array:
    """Unless `fertility` says which they are, the first row of a whole matrix is taken as
    births."""
    if "fertility" in setting.params:
        return np.array(setting.params["fertility"], dtype=float)
    births = np.zeros_like(setting.matrix)
    births[0] = setting.params.get("fecundity", setting.matrix[0])
    return births


def _may_hide_survival(matrix: Array) -> bool:
    """Whether an entry of the first row could be staying in the first class, or shrinking back to
    it. Nobody shrinks in a matrix of age classes."""
    room = matrix[1:].sum(axis=0) + matrix[0] <= 1 + _SUM_SLACK
    others = matrix[1:] * (1 - np.eye(len(matrix))[:-1])
    others[-1:, -1] = 0.0  # the last age class may be open-ended
    if not others.any():
        return bool(matrix[0, 0] and room[0])
    return bool(matrix[0, 0] or (room & (matrix[0] > 0)).any())


def _generations(
    setting: MatrixSetting, rate: float, left: Array | None, right: Array | None
) -> tuple[float | None, float | None]:
    """The offspring of a lifetime, R0: the spectral radius of F·(1 − T)⁻¹ for births F and survival
    T. And ln R0 / ln λ, the time to grow R0-fold."""
    births = _births(setting)
    survival = np.maximum(setting.matrix - births, 0.0)
    newborn = np.flatnonzero(births.any(axis=1)) if births.any() else [0]
    paths = shortest_path(1.0 * (survival.T > 0), unweighted=True, indices=newborn)
    lived = np.ix_(*[np.isfinite(paths).any(axis=0)] * 2)
    if growth_rate(survival[lived]) >= 1 - _IMMORTAL:
        return None, None
    lifetime = np.linalg.inv(np.eye(len(survival[lived])) - survival[lived])
    net = float(growth_rate(births[lived] @ lifetime))
    if not net or left is None or right is None or not left @ births @ right:
        return net, None
    if abs(rate - 1) < _STATIONARY:  # the limit of the ratio: the mean age of the parents
        return net, float(rate * (left @ right) / (left @ births @ right))
    return net, math.log(net) / math.log(rate)


def _notices(
    setting: MatrixSetting, rate: float, blocks: int, dominant: int, period: int, left: Array | None
) -> list[Notice]:
    discrete = setting.model.discrete
    if setting.model.chain:
        return [Notice("cyclic", {"period": period})] * (period > 1)
    whole, marked = discrete and "matrix" in setting.params, "fertility" in setting.params
    outlives = whole and ((setting.matrix - _births(setting)).sum(axis=0) > 1 + _SUM_SLACK).any()
    conditions = [
        (not rate, Notice("no_reproduction")),
        (period > 1 and discrete, Notice("cyclic", {"period": period})),
        (rate > 0 and blocks > 1, Notice("reducible")),
        (rate > 0 and dominant > 1, Notice("shared_growth")),
        (left is not None and not left @ setting.start, Notice("start_never_breeds")),
        (outlives, Notice("survival_over_one" if marked else "births_below_first_row")),
        (
            whole and not (marked or outlives) and _may_hide_survival(setting.matrix),
            Notice("births_assumed"),
        ),
        (bool(setting.params.get("floor")), Notice("floor_not_analysed")),
    ]
    return [notice for holds, notice in conditions if holds]
