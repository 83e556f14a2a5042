"""Newton's method for a periodic orbit. A flow's equations hold at the Gauss points of each
interval, so an unstable or a stiff orbit is no harder than another.

The unknowns are the orbit's values, each in units of its size; the logarithm of its period; a
parameter, where one is free; and for each conserved total a leak, which turns out zero and keeps
the system square.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from analysis.attractors import mesh as meshes
from analysis.attractors.orbit import Orbit
from models.arithmetic import Array

_CONVERGED = 1e-6  # of each size: Newton's method squares so short a step
_MOST_STEPS, _LONGEST_STEP = 10, 30.0
_MOST_MESHES = 6
_LAST_PIVOTS = 1e-4  # the size of the full rows: chosen early as pivots, they would fill the rest
COARSE = 1.5  # the most that an interval of a finished orbit may need


@dataclass(frozen=True, eq=False)
class Move:
    """A change of an orbit's values, of the logarithm of its period and of the free parameter; or
    the weights of a sum of those."""

    values: Array
    period: float = 0.0
    at: float = 0.0

    def __mul__(self, factor: float) -> Move:
        return Move(self.values * factor, self.period * factor, self.at * factor)

    def dot(self, other: Move) -> float:
        own = float((self.values * other.values).sum())
        return own + self.period * other.period + self.at * other.at


@dataclass(frozen=True, eq=False)
class Freedom:
    """A parameter that may move by parts of its `range`. `totals` gives the chart's at a value."""

    name: str
    index: int
    range: float
    totals: Callable[[float], Array]


def moved(orbit: Orbit, move: Move, free: Freedom | None = None) -> Orbit:
    params, totals = orbit.params, orbit.totals
    if free is not None and move.at:
        params = params.copy()
        params[free.index] += move.at * free.range
        totals = totals + free.totals(params[free.index]) - free.totals(orbit.params[free.index])
    period = orbit.period * float(np.exp(move.period)) if orbit.free_period else orbit.period
    values = orbit.values + move.values
    return replace(orbit, values=values, period=period, params=params, totals=totals)


def _intervals(orbit: Orbit, sizes: Array, free: Freedom | None) -> tuple[Array, Array]:
    """Each interval's equations, linearised: the matrix [interval, equation, node·coordinate], and
    the columns of the period, the parameter, the leaks and the residual."""
    chart, (count, _, k) = orbit.chart, orbit.values.shape
    if orbit.discrete:
        at, slope, parts = np.array([[1.0, 0.0]]), np.array([[-1.0, 1.0]]), np.zeros(1)
    else:
        at, slope, parts = meshes.AT_GAUSS, meshes.SLOPE_AT_GAUSS, meshes.GAUSS
    u, times = (at @ orbit.values).reshape(-1, k), orbit.times(meshes.within(orbit.mesh, parts))
    rates, slopes = chart.field(u, orbit.params, times)
    lasts = np.repeat(orbit.period * np.diff(orbit.mesh), len(parts))[:, None]
    gains = lasts * rates / sizes
    slopes = (lasts[:, None] * slopes * sizes / sizes[:, None]).reshape(count, -1, k, k)
    columns = np.zeros((len(u), k, 3 + len(chart.laws)))
    columns[..., 0] = -gains
    if free is not None:
        push = chart.dynamics.calculus.by_parameter(free.name)(orbit.params, chart.states(u), times)
        columns[..., 1] = -lasts * free.range * push[chart.present].T / chart.stretch(u) / sizes
    leaks = (chart.stretch(u) * sizes)[:, :, None] * chart.laws.T
    columns[..., 2:-1] = leaks / np.abs(leaks).max(axis=(0, 1)) * (lasts / orbit.period)[:, None]
    columns[..., -1] = (slope @ orbit.values).reshape(-1, k) / sizes - gains
    return meshes.collocated(slopes, at, slope), columns.reshape(count, -1, columns.shape[2])


def _conditions(
    orbit: Orbit, free: Freedom | None, across: Move | None
) -> tuple[list[Move], list[float]]:
    """The sums that close the system, and what each must change by: the phase or the period, the
    parameter or the place along a branch, and the totals."""
    chart, nothing = orbit.chart, np.zeros(orbit.values.shape)
    phase = Move(nothing, period=1.0)
    if orbit.free_period:
        slopes = meshes.GAUSS_WEIGHTS[:, None] * (meshes.SLOPE_AT_GAUSS @ orbit.values)
        phase = Move(meshes.AT_GAUSS.T @ slopes / np.maximum(orbit.sizes, orbit.swings) ** 2)
    sums, changes = [phase, across or Move(nothing, at=1.0)], [0.0, 0.0]
    first, growth = orbit.values[0, 0], np.zeros(len(chart.laws))
    if free is not None and len(growth):
        value, nudge = orbit.params[free.index], _CONVERGED * free.range
        growth = (free.totals(value + nudge) - free.totals(value - nudge)) / (2 * _CONVERGED)
    for law, total, grows in zip(chart.laws, orbit.totals, growth, strict=True):
        weights = nothing.copy()
        weights[0, 0] = law * chart.stretch(first)
        sums.append(Move(weights, at=-grows))
        changes.append(total - law @ chart.own(first))
    return sums, changes


class Linearised:
    """The equations at one orbit, factorised. The inner nodes of each interval are solved for
    first, which leaves a sparse ring of the mesh's points. Raises `LinAlgError` if singular."""

    def __init__(self, orbit: Orbit, free: Freedom | None = None, across: Move | None = None):
        self._sizes, (count, nodes, k) = orbit.sizes, orbit.values.shape
        matrix, columns = _intervals(orbit, orbit.sizes, free)
        given = np.concatenate([matrix[:, :, :k], columns], axis=2)
        first = np.broadcast_to(np.eye(k, given.shape[2]), (count, k, given.shape[2]))
        self._nodes = np.concatenate([first, -np.linalg.solve(matrix[:, :, k:], given)], axis=1)
        if not np.isfinite(self._nodes.sum()):
            raise np.linalg.LinAlgError
        sums, changes = _conditions(orbit, free, across)
        weights = np.array([one.values * orbit.sizes for one in sums]).reshape(-1, count, nodes * k)
        rows = np.einsum("sij,ijc->sic", weights, self._nodes)
        border = np.hstack([rows[..., :k].reshape(len(sums), -1), rows[..., k:-1].sum(axis=1)])
        border[:, count * k : count * k + 2] += [(one.period, one.at) for one in sums]
        scales = np.abs(border).max(axis=1) / _LAST_PIVOTS
        ends = self._nodes[:, -k:]
        gaps = (np.roll(orbit.values[:, 0], -1, axis=0) - orbit.values[:, -1]) / orbit.sizes
        self._right = np.append(
            gaps - ends[..., -1], (changes - rows[..., -1].sum(axis=1)) / scales
        )
        self._solve = _ring(ends[..., :-1], border / scales[:, None])

    def _move(self, right: Array, with_residual: bool) -> Move:
        (count, _, width), k = self._nodes.shape, len(self._sizes)
        found = self._solve(right)
        shared = np.append(found[count * k :], float(with_residual))
        known = np.hstack([found[: count * k].reshape(count, k), np.tile(shared, (count, 1))])
        values = (self._nodes @ known.reshape(count, width, 1)).reshape(count, -1, k)
        return Move(values * self._sizes, float(shared[0]), float(shared[1]))

    def step(self) -> Move:
        return self._move(self._right, True)

    def tangent(self) -> Move:
        """Along the branch, of no particular length."""
        right = np.zeros(len(self._right))
        right[len(self._nodes) * len(self._sizes) + 1] = 1.0
        return self._move(right, False)

    def loose(self) -> Move:
        """Where the equations are nearly singular, the move that they all but allow."""
        right = np.random.default_rng(4).normal(size=len(self._right))
        right[len(self._nodes) * len(self._sizes) :] = 0.0
        return self._move(right, False)


def _ring(ends: Array, border: Array) -> Callable[[Array], Array]:
    """Solves for each interval's end being the next one's start, and for the `border` rows."""
    (count, k, width), size = ends.shape, border.shape[1]
    own = np.arange(count * k).reshape(count, k)
    shared = np.broadcast_to(np.arange(count * k, size), (count, width - k))
    columns = np.broadcast_to(np.hstack([own, shared])[:, None, :], ends.shape)
    last_rows, every = np.indices(border.shape)
    rows = [np.repeat(own, width), own.ravel(), last_rows.ravel() + count * k]
    places = [columns.ravel(), np.roll(own, -1, axis=0).ravel(), every.ravel()]
    entries = np.concatenate([ends.ravel(), -np.ones(own.size), border.ravel()])
    matrix = csc_array((entries, (np.concatenate(rows), np.concatenate(places))), (size, size))
    try:
        solve: Callable[[Array], Array] = splu(matrix, permc_spec="NATURAL").solve
    except RuntimeError as singular:
        raise np.linalg.LinAlgError from singular
    return solve


def corrected(
    guess: Orbit, free: Freedom | None = None, across: Move | None = None
) -> tuple[Orbit, Linearised, int] | None:
    """The orbit on the guess's mesh, its last equations, and the steps that it took. With `across`
    the parameter moves, and the sum with those weights does not."""
    orbit, before = guess, _LONGEST_STEP
    for count in range(1, _MOST_STEPS + 1):
        try:
            system = Linearised(orbit, free, across)
        except np.linalg.LinAlgError:
            return None
        step = system.step()
        length = max(np.abs(step.values / orbit.sizes).max(), abs(step.period), abs(step.at))
        if not length < (before if count > 2 else _LONGEST_STEP):
            return None
        orbit, before = moved(orbit, step, free), length
        if length < _CONVERGED:
            return orbit, system, count
    return None


def refined(guess: Orbit) -> Orbit | None:
    """The orbit near a guess, on a mesh that is fine enough for it."""
    for count in range(_MOST_MESHES):
        if (found := corrected(guess)) is None or (not found[0].moves.any() and guess.moves.any()):
            return None
        if found[0].needs.max() <= COARSE and (count or not guess.free_period):
            return found[0]
        guess = found[0].remeshed()
    return None
