"""A closed curve as polynomials on the intervals of a mesh from 0 to 1.

Values are [interval, node, coordinate], and the nodes of an interval include both its ends.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from models.arithmetic import Array

DEGREE = 6
NODES = (1 - np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)) / 2
FEWEST_INTERVALS, MOST_INTERVALS = 12, 600
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * NODES - 1, DEGREE))
_GRADED = 0.4  # the least density of an interval, as a part of its neighbour's
_CLOSER_LOOKS, _LOOK = 4, np.linspace(-1, 1, 17)


def basis(parts: Array, slope: bool = False) -> Array:
    """The weights [..., node] that give the value, or the slope, at `parts` of an interval."""
    series = 2 * legendre.legder(_TO_LEGENDRE) if slope else _TO_LEGENDRE
    return legendre.legvander(2 * parts - 1, len(series) - 1) @ series


_ROOTS, _WEIGHTS = legendre.leggauss(DEGREE)
GAUSS, GAUSS_WEIGHTS = (_ROOTS + 1) / 2, _WEIGHTS / 2
AT_GAUSS, SLOPE_AT_GAUSS = basis(GAUSS), basis(GAUSS, slope=True)
NODE_WEIGHTS = GAUSS_WEIGHTS @ AT_GAUSS


def within(mesh: Array, parts: Array = NODES) -> Array:
    """The places [interval, part]."""
    return mesh[:-1, None] + np.diff(mesh)[:, None] * parts


def values_at(mesh: Array, values: Array, places: Array, slope: bool = False) -> Array:
    """[..., coordinate]. The curve repeats beyond 0 and 1."""
    places = np.where((places < 0) | (places > 1), places % 1, places)
    index = np.clip(np.searchsorted(mesh, places) - 1, 0, len(values) - 1)
    width = np.diff(mesh)[index]
    weights = basis((places - mesh[index]) / width, slope) / (width[..., None] if slope else 1)
    return np.asarray(np.einsum("...j,...jk->...k", weights, values[index]))


def collocated(slopes: Array, at: Array, slope: Array) -> Array:
    """The equations [interval, point·coordinate, node·coordinate] of u' = slopes·u. `slopes` is
    [interval, point, row, column], and `at` and `slope` are the weights for those points."""
    count, points, k, _ = slopes.shape
    own = slope[:, None, :, None] * np.eye(k)[:, None, :]
    return np.asarray(own - slopes[:, :, :, None] * at[:, None, :, None]).reshape(
        count, points * k, -1
    )


def needs(values: Array, allowed: Array) -> Array:
    """Into how many parts each interval should go, for its last term to be under `allowed`."""
    tails = np.abs(_TO_LEGENDRE[-1] @ values) / allowed
    return np.asarray(tails.max(axis=1) ** (1 / DEGREE))


def evened(mesh: Array, parts: Array) -> Array:
    """A mesh on which every interval needs the same."""
    widths = np.diff(mesh)
    density = np.maximum(parts / widths, FEWEST_INTERVALS)
    # The last term can vanish by symmetry where the next does not.
    density = np.maximum(density, _GRADED * np.maximum(np.roll(density, 1), np.roll(density, -1)))
    so_far = np.append(0, np.cumsum(density * widths))
    count = int(min(np.ceil(so_far[-1]), MOST_INTERVALS))
    return np.interp(np.linspace(0, so_far[-1], count + 1), so_far, mesh)


def divided(mesh: Array, parts: Array) -> Array:
    """A mesh that keeps the points of this one, which may be the jumps of a forcing."""
    so_far = np.append(0, np.cumsum(np.ceil(parts).clip(1)))
    return np.interp(np.arange(so_far[-1] + 1), so_far, mesh)


_DENSE = basis(np.linspace(0, 1, 25))


def tops(values: Array) -> Array:
    """Each coordinate's greatest value, between the nodes too."""
    dense, every = _DENSE @ values, np.arange(values.shape[2])
    count = min(len(values), 3)  # the top may lie just over the edge of the best interval
    best = np.argsort(-dense.max(axis=1), axis=0)[:count]
    own, reach = values[best, :, every], 1 / (len(_DENSE) - 1)
    part = dense[best, :, every].argmax(axis=2)[..., None] * reach
    for _ in range(_CLOSER_LOOKS):
        parts = np.clip(part + reach * _LOOK, 0, 1)
        found = (basis(parts) @ own[..., None])[..., 0]
        part, reach = np.take_along_axis(parts, found.argmax(axis=2)[..., None], 2), reach / 8
    return np.asarray(found.max(axis=(0, 2)))
