"""Conserved totals: weighted sums of the states that the equations never change."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from analysis.core.field import Calculus
from models.arithmetic import Array, Indices, Mask

_RANK_TOLERANCE = 1e-12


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
        return np.ones((1, len(counted)))
    return laws


def _left_null_space(calculus: Calculus, params: Array, size: float) -> Array:
    count = len(calculus.drift)
    random = np.random.default_rng(1)
    # Sizes far apart, since a birth term shows at small ones and a crowding term at large ones.
    sizes = size * 10.0 ** random.uniform(-4, 3, 4 * count + 12)
    both = calculus.values(params, sizes * random.uniform(0.05, 1, (count, len(sizes))))
    both = both[:, np.isfinite(both).all(axis=0)]
    if both.shape[1] < count + 2:
        return np.empty((0, count))
    bounds = both[count:] + 1e-300
    rows = np.exp(np.log(bounds).mean(axis=1))
    columns = (bounds / rows[:, None]).max(axis=0)
    left, singular, _ = np.linalg.svd(both[:count] / rows[:, None] / columns, full_matrices=False)
    null = left[:, singular < _RANK_TOLERANCE].T
    if not len(null):
        return null
    laws, _ = _echelon(null)
    laws = laws / rows
    laws /= np.take_along_axis(laws, (laws != 0).argmax(axis=1)[:, None], axis=1)
    return np.vectorize(_tidy)(laws)


def _tidy(weight: float) -> float:
    simple = float(Fraction(weight).limit_denominator(24))
    return simple if abs(simple - weight) < 1e-9 * abs(weight) else weight


def _echelon(rows: Array) -> tuple[Array, list[int]]:
    """Reduced row echelon form, with pivots taken from the last column backwards."""
    rows, pivots = rows.copy(), list[int]()
    for column in reversed(range(rows.shape[1])):
        done = len(pivots)
        if done == len(rows):
            break
        best = done + int(np.abs(rows[done:, column]).argmax())
        if abs(rows[best, column]) > 1e-9 * np.abs(rows[best]).max():
            rows[[done, best]] = rows[[best, done]]
            pivot_row = rows[done] / rows[done, column]
            rows -= np.outer(rows[:, column], pivot_row)
            rows[done] = pivot_row
            pivots.append(column)
    rows[np.abs(rows) < 1e-10 * np.abs(rows).max(axis=1, keepdims=True)] = 0.0
    return rows, pivots


def tangent_space(laws: Array) -> tuple[Array, Indices]:
    """A basis [state, direction] of the moves that keep `laws`, and the states that measure them:
    all but the last of each total."""
    count = laws.shape[1]
    if not len(laws):
        return np.eye(count), np.arange(count)
    rows, pivots = _echelon(laws)
    kept = np.setdiff1d(np.arange(count), pivots)
    basis = np.eye(count)[:, kept]
    basis[pivots] = -rows[:, kept]
    return basis, kept
