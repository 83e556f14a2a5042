"""Whether a run has come to rest: beside an equilibrium that attracts within its reach.

Each state is judged on its own scale, so one infected in 1e10 is not lost beside the rest.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import EPSILON, Dynamics
from analysis.core.spectrum import Complex
from analysis.equilibria.newton import Starts, newton, newton_step
from analysis.equilibria.roots import is_mirage
from models.arithmetic import Array, Mask, distinct_columns, finite
from solvers.long_run.surfaces import echelon

CLOSE = 1e-3  # of its own size, or for a state that goes to zero of its peak
_LINEAR = 0.1  # Newton's first step misses by less than this part of the way: no other root is near
_MARGINAL = 256 * EPSILON  # of the quickest rate: a growth that rounding cannot tell from zero
_FADED = 1e-2  # of its peak: rounding stops x' = −x⁵, written as a difference, near 1e-3
_STALLED = 1e8  # turnovers since the start, after which a state's drift is lost in its rounding
_LANDED = 24  # generations: a later landing is a float running out of digits, as in the tent map
_POLISHING_STEPS = 12


@dataclass(frozen=True, eq=False)
class Position:
    """Where some runs are. Arrays are [·, lane]. `gone` states are falling for good, or zero, and
    `absent` ones are exactly zero. A run that is `quiet` has stopped changing."""

    params: Array
    totals: Array
    x: Array
    peaks: Array
    gone: Mask
    absent: Mask
    quiet: Mask
    time: Array


@dataclass(frozen=True, eq=False)
class Rest:
    """`free` marks the limits that lie on a continuum, where the place depends on the path."""

    x: Array
    found: Mask
    free: Mask


def lane_eigenvalues(dynamics: Dynamics, x: Array, params: Array, absent: Mask) -> Complex:
    """The drift's eigenvalues [lane, index] within the totals, and within the face on which the
    `absent` states are zero. Directions that are ruled out get a stable one."""
    jacobians = finite(dynamics.local(x, params)[2]).transpose(2, 0, 1)
    values = np.full(x.T.shape, np.nan, dtype=complex)
    faces = ~absent & dynamics.moving[:, None]
    firsts, which = distinct_columns(faces)
    for index, face in enumerate(faces[:, firsts].T):
        lanes = np.flatnonzero(which == index)
        within = jacobians[lanes][:, face][:, :, face]
        values[lanes, : face.sum()] = _along(within, echelon(dynamics.laws[:, face])[0])
    pace = np.fmax.reduce(np.abs(values), axis=1, initial=np.finfo(float).tiny)[:, None]
    return np.where(np.isnan(values), -1.0 if dynamics.model.discrete else -pace, values)


def _along(jacobians: Array, laws: Array) -> Complex:
    """The eigenvalues, with NaN for those that lead off the totals. Taking these out afterwards
    keeps the Jacobian's own zeros, and with them eigenvalues that are exactly zero."""
    values = np.linalg.eigvals(jacobians).astype(complex)
    if len(laws):
        for across in np.linalg.eigvals(
            laws @ jacobians @ np.linalg.solve(laws @ laws.T, laws).T
        ).T:
            values[
                np.arange(len(values)), np.fmin(abs(values - across[:, None]), np.inf).argmin(1)
            ] = np.nan
    return values


def fastest_growth(dynamics: Dynamics, x: Array, params: Array, absent: Mask) -> Array:
    """Exactly zero where rounding cannot tell its sign."""
    values, n = lane_eigenvalues(dynamics, x, params, absent), dynamics.count
    growth = (np.abs(values + 1) - 1 if dynamics.model.discrete else values.real).max(axis=1)
    turnover = finite(dynamics.calculus.jacobian_size(params, x)[:: n + 1])
    pace = np.maximum(
        np.abs(values).max(axis=1), (turnover * dynamics.moving[:, None] * ~absent).max(axis=0)
    )
    return (
        np.where(np.abs(growth) <= _MARGINAL * pace, 0.0, growth)
        if len(dynamics.kept)
        else growth - 1
    )


def polished(dynamics: Dynamics, at: Position, zeros: Mask) -> tuple[Array, Mask]:
    """The nearest equilibrium with `zeros` at zero, and whether there is one."""
    starts = Starts.plain(at.x, zeros)
    ends, solved = newton(dynamics, starts, _POLISHING_STEPS, at.params, at.totals, shortest=True)
    if not solved.all():  # the shortest step passes over a direction that is only very slow
        others, also = newton(dynamics, starts, _POLISHING_STEPS, at.params, at.totals)
        ends, solved = np.where(solved, ends, others), solved | also
    return np.where(solved, ends, 0.0), solved


def find_rest(dynamics: Dynamics, at: Position, waning: Mask) -> Rest:
    """`waning` marks the runs in which nothing moves but small states that are falling."""
    ends, solved = polished(dynamics, at, at.gone)
    found = solved & _is_near(at, ends, CLOSE)
    growth = np.where(found, fastest_growth(dynamics, ends, at.params, at.absent), np.inf)
    caught = (growth < 0) & _is_linear(dynamics, at, ends) if not at.quiet.all() else at.quiet
    found &= np.where(at.quiet, growth <= 0, caught)
    if dynamics.model.discrete:  # a map can land on an unstable point, as 1/4 does on 3/4
        if (late := found & at.absent.all(axis=0) & (at.time > _LANDED)).any():
            found &= ~late | (fastest_growth(dynamics, ends, at.params, at.peaks == 0) <= 0)
        still = ~dynamics.local(at.x, at.params)[0].any(axis=0)
        found |= (
            solved & at.quiet & still & (at.time <= _LANDED) & (at.gone == at.absent).all(axis=0)
        )
    if waning.any():
        faded, there = _faded(dynamics, at, waning)
        ends, found = np.where(faded, there, ends), found | faded
        growth = np.where(faded, 0.0, growth)
    free = found & (growth == 0)
    if free.any():
        found &= ~(free & is_mirage(dynamics, ends, at.params))
        free &= found & _may_slide(dynamics, at, ends)
    return Rest(ends, found, free)


def _may_slide(dynamics: Dynamics, at: Position, ends: Array) -> Mask:
    return fastest_growth(dynamics, ends, at.params, ends == 0) >= 0


def _is_near(at: Position, ends: Array, to_zero: float) -> Mask:
    reach = np.where(ends == 0, to_zero * at.peaks, CLOSE * np.abs(ends))
    return np.logical_and.reduce(at.gone | (np.abs(at.x - ends) <= reach))


def _is_linear(dynamics: Dynamics, at: Position, ends: Array) -> Mask:
    x = np.where(at.gone, 0.0, at.x)
    drift, _, jacobian = dynamics.local(x, at.params)
    excess = dynamics.laws @ x - at.totals
    miss = np.abs(
        x + newton_step(dynamics, Starts.plain(x, at.gone), drift, jacobian, excess) - ends
    )
    away = np.where(ends == 0, 0.0, np.abs(x / ends - 1)).max(axis=0)
    way = np.where(ends == 0, np.abs(x), (away + np.sqrt(EPSILON)) * np.abs(ends))
    return np.logical_and.reduce(miss <= _LINEAR * way)


def _faded(dynamics: Dynamics, at: Position, waning: Mask) -> tuple[Mask, Array]:
    """Exactly at a threshold a state falls as a power of time, until rounding hides its drift."""
    size = np.abs(at.x)
    lost = at.time * dynamics.local(at.x, at.params)[1] > _STALLED * size
    fading = ~at.gone & lost & (size < _FADED * at.peaks) & waning
    if not fading.any():
        return np.zeros_like(at.quiet), at.x
    ends, solved = polished(dynamics, at, at.gone | fading)
    marginal = fastest_growth(dynamics, ends, at.params, at.absent) == 0
    # On a continuum the place depends on the rest of the path, so that must be over.
    marginal &= at.quiet | ~_may_slide(dynamics, at, ends)
    return fading.any(axis=0) & solved & _is_near(at, ends, _FADED) & marginal, ends
