"""Floquet multipliers: what one turn of a periodic orbit does to a small disturbance."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from analysis.attractors import mesh as meshes
from analysis.attractors.orbit import Orbit
from analysis.core.spectrum import Complex, pace_of
from models.arithmetic import Array

# A step's length in its quickest time scale: the aim, and beyond which it counts as stiff.
_LENGTH, _STIFF = 4.0, 8.0
ROUGH, FINE = (
    2,
    32,
)  # the most steps in an interval: for a multiplier's side of 1, and for its digits
_SMALL, _TERMS, _MOST_HALVINGS = (
    0.25,
    8,
    60,
)  # so many terms give such a matrix's exponential to 1e-11
_LARGEST = 300.0  # the logarithm at which a multiplier is cut off
_LOST = 1e-11  # of the largest multiplier: a smaller one is rounding
MARGINAL = 1e-6  # a multiplier's size that is so near 1 decides nothing


@dataclass(frozen=True, eq=False)
class Multipliers:
    """`own` leaves out the 1 of the motion itself and those of conserved totals. `across` are
    those of the absent states, which invade if one is over 1. The largest come first. A `stiff`
    orbit gains from more steps."""

    own: Complex
    across: Complex
    stiff: bool = False

    @property
    def every(self) -> Complex:
        return _by_size(np.append(self.own, self.across))

    @property
    def largest(self) -> float:
        return float(np.abs(self.every).max(initial=0))

    @property
    def stability(self) -> str:
        if abs(self.largest - 1) <= MARGINAL:
            return "undecided"
        return "stable" if self.largest < 1 else "unstable"


def _by_size(values: Complex) -> Complex:
    return values[np.lexsort((-values.imag, -np.abs(values)))]


def _spectrum(factors: Array) -> Complex:
    """Of the product, the first factor acting first. It is rescaled on the way."""
    if not factors.shape[1]:
        return np.empty(0, dtype=complex)
    logarithm = 0.0
    while len(factors) > 1:
        even = len(factors) // 2 * 2
        factors = np.concatenate([factors[1:even:2] @ factors[:even:2], factors[even:]])
        norms = np.abs(factors).max(axis=(1, 2)) + np.finfo(float).tiny
        factors, logarithm = factors / norms[:, None, None], logarithm + np.log(norms).sum()
    if not np.isfinite(factors).all():
        raise np.linalg.LinAlgError
    values = np.linalg.eigvals(factors[0]).astype(complex)
    values[np.abs(values) < _LOST * np.abs(values).max()] = 0.0
    return _by_size(values * np.exp(min(logarithm, _LARGEST)))


def _exponentials(matrices: Array) -> Array:
    """By scaling and squaring, all at once. SciPy takes them one by one, ten times as slowly."""
    norms = np.nan_to_num(np.abs(matrices).sum(axis=2).max(axis=1))
    halvings = np.ceil(np.log2(np.maximum(norms / _SMALL, 1.0))).clip(max=_MOST_HALVINGS)
    small, unit = matrices / 2 ** halvings[:, None, None], np.eye(matrices.shape[1])
    found = unit + small / _TERMS
    for order in range(_TERMS - 1, 0, -1):
        found = unit + small @ found / order
    for done in range(int(halvings.max())):
        more = halvings > done
        found[more] = found[more] @ found[more]
    return np.asarray(found)


def _steps(jacobians: Array, lasts: Array) -> Array:
    """Each step's matrix, from `jacobians` [step·Gauss point, row, column], by collocation. That
    would hardly damp a stiff mode, so such a step is a product of exponentials instead."""
    k = jacobians.shape[1]
    slopes = jacobians.reshape(len(lasts), -1, k, k) * lasts[:, None, None, None]
    matrix = meshes.collocated(slopes, meshes.AT_GAUSS, meshes.SLOPE_AT_GAUSS)
    found = -np.linalg.solve(matrix[:, :, k:], matrix[:, :, :k])[:, -k:]
    if (stiff := pace_of(slopes).max(axis=1) > _STIFF).any():
        parts = (slopes[stiff] * meshes.GAUSS_WEIGHTS[:, None, None]).reshape(-1, k, k)
        factors = _exponentials(parts).reshape(-1, meshes.DEGREE, k, k).transpose(1, 0, 2, 3)
        found[stiff] = functools.reduce(np.matmul, factors[::-1])
    return np.asarray(found, dtype=float)


def _frames(orbit: Orbit, u: Array, motion: Array | None) -> Array:
    """At each point, unit vectors [point, coordinate, direction] that keep the totals and, with
    `motion`, lie across the orbit."""
    chart = orbit.chart
    barred = (chart.stretch(u) * orbit.sizes)[:, :, None] * chart.laws.T
    if motion is not None:
        barred = np.concatenate([barred, (motion / orbit.sizes)[:, :, None]], axis=2)
    if not barred.shape[2]:
        return np.broadcast_to(np.eye(u.shape[1]), (len(u), u.shape[1], u.shape[1]))
    return np.linalg.qr(barred, mode="complete")[0][:, :, barred.shape[2] :]


def _mean_rates(orbit: Orbit) -> tuple[float, Array]:
    """Over a period: the integral of the divergence within the totals, and those of the Jacobian's
    diagonal."""
    u = (meshes.AT_GAUSS @ orbit.values).reshape(-1, len(orbit.sizes))
    given = u, orbit.params, orbit.times(meshes.within(orbit.mesh, meshes.GAUSS))
    lasts = orbit.period * (np.diff(orbit.mesh)[:, None] * meshes.GAUSS_WEIGHTS).ravel()
    frames = _frames(orbit, u, None)
    slopes = orbit.chart.field(*given)[1] * orbit.sizes / orbit.sizes[:, None]
    divergence = lasts @ (frames * (slopes @ frames)).sum(axis=(1, 2))
    return float(divergence), lasts @ np.einsum("pii->pi", orbit.chart.whole(*given)[1])


def _edges(orbit: Orbit, most: int) -> tuple[Array, bool]:
    middles = orbit.times(meshes.within(orbit.mesh, np.array([0.5])))
    slopes = orbit.chart.field(orbit.values[:, meshes.DEGREE // 2], orbit.params, middles)[1]
    parts = pace_of(slopes) * orbit.period * np.diff(orbit.mesh) / _LENGTH
    return meshes.divided(orbit.mesh, parts.clip(max=most)), bool(parts.max() > most)


def _motion(orbit: Orbit, edges: Array, starts: Array) -> Array:
    """The field gives its direction best, unless stiffness magnifies the error of the points."""
    rates, slopes = orbit.chart.field(starts, orbit.params, orbit.times(edges[:-1]))
    drawn = meshes.values_at(orbit.mesh, orbit.values, edges[:-1], slope=True)
    stiff = pace_of(slopes) * orbit.period * np.diff(edges) > _STIFF
    return np.where(stiff[:, None], drawn, rates)


def multipliers_of(orbit: Orbit, most: int = FINE) -> Multipliers:
    """Raises `LinAlgError` where the equations have no derivative."""
    chart, absent = orbit.chart, np.flatnonzero(orbit.chart.absent)
    # Where there is only one, Liouville's formula gives it exactly, however stiff the orbit is.
    single = not orbit.discrete and chart.freedom - orbit.free_period == 1
    lone = not orbit.discrete and len(absent) <= 1
    own = across = np.empty(0, dtype=complex)
    if single or (lone and len(absent)):
        divergence, rates = _mean_rates(orbit)
        own, across = (
            np.exp(np.minimum(x, _LARGEST)) + 0j for x in (np.array([divergence]), rates[absent])
        )
    if single and lone:
        return Multipliers(own, across)
    if orbit.discrete:
        places, u, motion = orbit.mesh[:-1], orbit.values[:, 0], None
        starts, lasts, stiff = u, np.empty(0), False
    else:
        edges, stiff = _edges(orbit, most)
        places, lasts = meshes.within(edges, meshes.GAUSS).ravel(), orbit.period * np.diff(edges)
        u, starts = (meshes.values_at(orbit.mesh, orbit.values, x) for x in (places, edges[:-1]))
        motion = _motion(orbit, edges, starts)

    def steps(jacobians: Array) -> Array:
        return (
            jacobians + np.eye(jacobians.shape[1]) if orbit.discrete else _steps(jacobians, lasts)
        )

    given = u, orbit.params, orbit.times(places)
    if not single:
        frames = _frames(orbit, starts, motion if orbit.free_period else None)
        onward = steps(chart.field(*given)[1] * orbit.sizes / orbit.sizes[:, None])
        own = _spectrum(np.roll(frames, -1, axis=0).transpose(0, 2, 1) @ onward @ frames)
    if not lone and len(absent):
        across = _spectrum(steps(chart.whole(*given)[1][:, absent[:, None], absent]))
    return Multipliers(own, across, stiff)
