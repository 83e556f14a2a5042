"""Totals that hold only on their own surface, such as h + d = 1 for frequencies, or x = y in a
symmetric model. A run that starts on one never leaves it, though rounding would push it off."""

from __future__ import annotations

import functools

import numpy as np

from models.arithmetic import Array, Mask
from models.calculus import drift_of, jacobian_of, magnitudes
from models.expr import JUMPS, KINKS, names_in, walk
from models.model import Model
from solvers.codegen.run_source import Formulas

HOLDS = 1e-12  # a total's rate of change under this part of its terms is rounding
_NEARLY = 1e-9  # what an eigenvector, or a weight made from one, is good to
_LARGEST_DENOMINATOR = 24  # of a weight that somebody meant


@functools.lru_cache(maxsize=64)
def drift_and_sizes(model: Model) -> Formulas:
    """The drift, and then the size of the terms that make it up."""
    drift = drift_of(model)
    return Formulas(model, [*drift, *magnitudes(drift)])


@functools.lru_cache(maxsize=64)
def _slopes(model: Model) -> Formulas:
    return Formulas(model, jacobian_of(model))


@functools.lru_cache(maxsize=256)
def is_piecewise(model: Model) -> bool:
    """Whether a state decides a jump or a kink. Samples then prove nothing of other regions."""
    rough = (node for node in walk(*model.equations) if node.op in JUMPS | KINKS)
    return bool(names_in(*rough) & set(model.states))


def tidy(weights: Array) -> Array:
    """With simple fractions for the weights that are nearly so."""
    denominators = np.arange(1.0, _LARGEST_DENOMINATOR + 1)
    simple = np.round(weights[..., None] * denominators) / denominators
    near = np.abs(simple - weights[..., None]) < _NEARLY * np.abs(weights[..., None])
    return np.where(near.any(axis=-1), simple.max(axis=-1, where=near, initial=-np.inf), weights)


def echelon(rows: Array) -> tuple[Array, list[int]]:
    """Reduced row echelon form, with pivots taken from the last column backwards. Rows that add
    nothing are dropped."""
    if not len(rows):
        return rows, []
    rows = rows / np.abs(rows).max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
    pivots = list[int]()
    for column in reversed(range(rows.shape[1])):
        done = len(pivots)
        if done == len(rows):
            break
        best = done + int(np.abs(rows[done:, column]).argmax())
        if abs(rows[best, column]) > _NEARLY:
            rows[[done, best]] = rows[[best, done]]
            pivot_row = rows[done] / rows[done, column]
            rows -= np.outer(rows[:, column], pivot_row)
            rows[done] = pivot_row
            pivots.append(column)
    rows = rows[: len(pivots)]
    rows[np.abs(rows) < 0.1 * _NEARLY * np.abs(rows).max(axis=1, keepdims=True, initial=0)] = 0.0
    return rows, pivots


def surfaces_through(model: Model, params: Array, start: Array) -> Array:
    """The weights [total, state] of the sums of two states or more that this run keeps.

    The normal of such a surface is a left eigenvector of the Jacobian, at right angles to the
    drift. Those that are so at the start are tried at points far apart on their surface.
    """
    n = len(start)
    nothing = np.empty((0, n))
    if n < 2 or not model.autonomous or is_piecewise(model):
        return nothing
    drift, sizes = drift_and_sizes(model)(params, start).reshape(2, n)
    jacobian = _slopes(model)(params, start).reshape(n, n)
    if not np.isfinite(jacobian.sum() + sizes.sum()) or (np.abs(drift) <= HOLDS * sizes).all():
        return nothing
    left = np.linalg.eig(jacobian.T)[1].T
    left = left[np.abs(left @ drift) <= _NEARLY * (np.abs(left) @ sizes)]
    if not len(left):
        return nothing
    laws = np.vstack([left.real, left.imag[np.abs(left.imag).max(axis=1, initial=0) > _NEARLY]])
    while len(laws := echelon(laws)[0]):
        laws = tidy(laws)
        points = _points_on(laws, start)
        both = drift_and_sizes(model)(params, points)
        both = both[:, np.isfinite(both).all(axis=0)]
        held = holds(laws, both).all(axis=1) & (both.shape[1] > n)
        if held.all():
            return laws[(np.count_nonzero(laws, axis=1) > 1) & _matter(model, params, laws, points)]
        laws = laws[held]
    return nothing


def _matter(model: Model, params: Array, laws: Array, points: Array) -> Mask:
    """Left alone is a total that is conserved everywhere, or that merely starts where births and
    deaths would take it anyway: there an excess dies away, at the same rate all over."""
    jacobian = _slopes(model)(params, points).reshape(len(points), len(points), -1)
    jacobian = jacobian[:, :, np.isfinite(jacobian).all(axis=(0, 1))]
    rates = np.einsum("ki,ijl,kj->kl", laws, jacobian, laws)
    noise = _NEARLY * np.einsum("ki,ijl,kj->kl", np.abs(laws), np.abs(jacobian), np.abs(laws))
    varies = np.abs(rates - rates[:, :1]) > noise + noise[:, :1]
    return np.logical_or.reduce(varies | (rates > noise), axis=1)


def _points_on(laws: Array, start: Array) -> Array:
    """Points [state, index] of all sizes at which the totals are those of `start`."""
    random, n = np.random.default_rng(4), len(start)
    own = np.where(start == 0, np.abs(start).max(), start)[:, None]
    # Each state has its own power of ten, so that every term is the largest somewhere.
    mixed = np.abs(start).max() * 10.0 ** random.uniform(-8, 2, (n, 6 * n + 24)) * np.sign(own)
    points = np.hstack([own * random.uniform(0.3, 3, (n, 4)), mixed])
    rows, pivots = echelon(laws)
    points[pivots] = 0.0
    points[pivots] = (rows @ start)[:, None] - rows @ points
    return points


def holds(laws: Array, both: Array) -> Mask:
    """[total, point], from the values of `drift_and_sizes`."""
    drift, sizes = np.split(both, 2)
    return np.abs(laws @ drift) <= HOLDS * (np.abs(laws) @ sizes)
