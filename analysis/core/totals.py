"""Conserved totals: weighted sums of the states that the equations never change."""

from __future__ import annotations

import functools

import numpy as np

from analysis.core.field import Calculus
from models.arithmetic import TINY, Array, Indices, Mask
from solvers.long_run.surfaces import HOLDS, echelon, tidy


def conserved_totals(calculus: Calculus, params: Array, counted: Mask, size: float) -> Array:
    """The weights [total, state] that are reduced away.

    Left alone, to appear as a continuum of equilibria, are: a state that merely stands still, a
    map's weighted sums (an allele's frequency is not a total), and what a singular linear system
    conserves at these values only.
    """
    model = calculus.model
    laws = _left_null_space(calculus, params, size)
    if len(laws) and calculus.linear and not counted.all() and len(params):
        laws = _left_null_space(calculus, params + np.sqrt(np.arange(len(params)) + 2) / 7, size)
    wanted = np.count_nonzero(laws, axis=1) > 1
    if model.discrete:
        wanted &= np.isin(laws, (0, 1)).all(axis=1)
    laws = laws[wanted]
    if model.coordinates == "shares":
        # Only the whole is fixed; where shares are free to rest in any mix, that is a continuum.
        return np.array([[float(name not in calculus.counters) for name in model.states]])
    return laws


@functools.lru_cache(maxsize=32)
def _samples(count: int) -> Array:
    """Of sizes far apart, since a birth term shows at small ones and crowding at large ones."""
    random = np.random.default_rng(1)
    sizes = 10.0 ** random.uniform(-4, 3, 4 * count + 12)
    return sizes * random.uniform(0.05, 1, (count, len(sizes)))


def _left_null_space(calculus: Calculus, params: Array, size: float) -> Array:
    count = len(calculus.drift)
    both = calculus.values(params, size * _samples(count))
    both = both[:, np.isfinite(both).all(axis=0)]
    if both.shape[1] < count + 2:
        return np.empty((0, count))
    bounds = both[count:] + TINY
    rows = np.exp(np.log(bounds).mean(axis=1))
    columns = (bounds / rows[:, None]).max(axis=0)
    left, singular, _ = np.linalg.svd(both[:count] / rows[:, None] / columns, full_matrices=False)
    null = left[:, singular < HOLDS].T
    if not len(null):
        return null
    laws, _ = echelon(null)
    laws = laws / rows
    laws /= np.take_along_axis(laws, (laws != 0).argmax(axis=1)[:, None], axis=1)
    return tidy(laws)


def tangent_space(laws: Array) -> tuple[Array, Indices]:
    """A basis [state, direction] of the moves that keep `laws`, and the states that measure them:
    all but the last of each total."""
    count = laws.shape[1]
    if not len(laws):
        return np.eye(count), np.arange(count)
    rows, pivots = echelon(laws)
    kept = np.array([index for index in range(count) if index not in pivots], dtype=np.intp)
    basis = np.eye(count)[:, kept]
    basis[pivots] = -rows[:, kept]
    return basis, kept
