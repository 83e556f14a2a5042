"""Finds every feasible equilibrium: Newton from many starts, then telling the results apart."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.centre_manifold import centred_multiple_root
from analysis.equilibria.newton import (
    Starts,
    bordered,
    newton,
    newton_step,
    noise,
    solve_all,
)
from analysis.equilibria.newton_rules import ROUNDING
from analysis.equilibria.starts import draw_starts, invariant_faces, search_box
from models.arithmetic import TINY, Array, Indices, Mask, distinct_columns, evaluate, finite
from models.expr import Expr, names_in, walk
from models.model import Model, is_large
from models.structure.signs import stay_nonnegative
from solvers.runtime.deadline import Deadline

MOST_EQUILIBRIA = 200
_MOST_ROUNDS = 5
_FEW_STARTS = 2  # on each face of a large model
_MOST_STARTS = 4000  # in one round
_CELLS_AT_ONCE = 200_000  # of Jacobians, between looks at the clock
_SURE = 3  # lanes that must reach every equilibrium before the search trusts that none is left
_FLAT_BEYOND = {"exp": 25, "cosh": 25, "tanh": 12, "erf": 5, "erfc": 5}
_FAR_AWAY = 1e7  # times the largest number in the model
_CANCELLING = 1e4  # as much, for states of opposite signs, whose sum has then lost its digits
_FAR = 100.0  # as much, where the rounding of the terms outweighs the drift at the start
_SINGULAR = 1e-7  # a scaled Jacobian's least singular value: the square root of rounding, and more
_CREEPING = 1e-4  # of the start's size: how near fifty steps get to a multiple root at zero
_ROUNDED = 1e-13  # of a state: a root that is outside its range by less is on the edge
# Two roots that agree so far are one; one known less well is singular.
_SAME, _IN_DOUBT = 1e-9, 1e-10
_SHARP = 1e-12  # of each state: a doubt so small leaves nothing for centring to gain
_LAST_STEP = 1e-6  # of each state: a longer one is no polishing
_PROBES = np.array([0.02, 0.05, -0.02, -0.05])  # of the scale, along a flat direction
_STEEP = 1e100  # stands for an infinite slope
_WIDEST_DOUBT = 1e-3  # as a part of the scale: a root of order 5 is known no better


@dataclass(frozen=True)
class Roots:
    """Points [state, index]. `continuum` samples the equilibria that are not isolated."""

    isolated: Array
    continuum: Array
    complete: bool


def find_roots(dynamics: Dynamics, deadline: Deadline, partial: bool = False) -> Roots:
    """Searches again, more widely, for as long as some equilibrium has been reached only rarely.
    With `partial`, what has been found when time runs out is returned as incomplete."""
    faces, complete = invariant_faces(dynamics)
    each = int(np.clip(160 // (faces.shape[1] + 2), 8, 48))
    large = is_large(dynamics.model)
    each = _FEW_STARTS if large else each
    points, at_once = np.empty((dynamics.count, 0)), max(_CELLS_AT_ONCE // dynamics.count**2, 1)
    # What keeps its sign is sought above zero as well, whether or not the text says that it does.
    kept = stay_nonnegative(dynamics.model, dynamics.params[:, None], np.ones((dynamics.count, 1)))
    orthants = [
        dynamics.counted,
        *[kept | dynamics.counted] * bool((kept & ~dynamics.counted).any()),
    ]
    for seed in range(_MOST_ROUNDS):
        drawn = [draw_starts(dynamics, faces, each, seed, counted) for counted in orthants]
        for starts in (part for whole in drawn for part in whole.split(at_once)):
            if not partial:
                deadline.check()
            if hurried := deadline.passed:
                break
            points = np.hstack([points, _solutions(dynamics, starts)])
        roots, hits, singular, vague = _distinct(dynamics, points)
        along = np.zeros(len(hits), dtype=bool)
        along[singular] = on_continuum(dynamics, roots[:, singular])
        sure = (hits[~along] >= _SURE).all() and (seed > 0 or len(hits) > 0)
        crowded = (~along).sum() > MOST_EQUILIBRIA or each * faces.shape[1] > _MOST_STARTS
        if sure or hurried or crowded or large:
            break
        each *= 2
    isolated = roots[:, ~along]
    for index in np.flatnonzero(vague[~along])[:MOST_EQUILIBRIA]:
        if not deadline.passed:
            isolated[:, index] = centred_multiple_root(dynamics, isolated[:, index])
    enough = sure or (hits[~along] > 1).all()
    complete = (
        complete and bool(enough) and not deadline.passed and isolated.shape[1] <= MOST_EQUILIBRIA
    )
    return Roots(isolated[:, :MOST_EQUILIBRIA], roots[:, along], complete)


def _solutions(dynamics: Dynamics, starts: Starts) -> Array:
    x, solved = newton(dynamics, starts)
    # Newton only creeps up on a multiple root at zero, so what is nearly zero is tried as zero.
    creeping = ~solved & ~starts.positive.any(axis=0) & np.isfinite(x).all(axis=0)
    tiny = (np.abs(x) < _CREEPING * dynamics.size) & creeping
    if (retry := (tiny & (x != 0)).any(axis=0)).any():
        x[:, retry], solved[retry] = newton(dynamics, Starts.plain(x[:, retry], tiny[:, retry]), 8)
    x = x[:, solved]
    low, high = search_box(dynamics)
    slack = _ROUNDED * np.abs(x)
    return x[:, ((x >= low[:, None] - slack) & (x <= high[:, None] + slack)).all(axis=0)]


def _distinct(dynamics: Dynamics, points: Array) -> tuple[Array, Indices, Mask, Mask]:
    """One point for each equilibrium, how many lanes reached it, whether it is singular, and
    whether it is so within its own face, which leaves its place vague.

    A point stands for itself unless a better one, with more zeros or less doubt, lies within its
    own rounding error. So neighbours stay apart for as long as floats can tell them apart.
    """
    mantissas, exponents = np.frexp(points)
    keys = np.vstack([np.round(mantissas, 9), exponents])
    first, which = distinct_columns(keys)
    x, hits = points[:, first], np.bincount(which)
    doubt, singular = _doubt(dynamics, x)
    real = ~(singular & is_mirage(dynamics, x)) if singular.any() else ~singular
    order = np.lexsort((doubt.max(axis=0, initial=0), np.count_nonzero(x, axis=0)))
    kept: list[int] = []
    for index in order[real[order]]:
        point = x[:, index, None]
        reach = 12 * doubt[:, index, None] + _SAME * np.abs(point)
        near = (np.abs(x[:, kept] - point) <= reach).all(axis=0)
        if near.any():
            hits[kept[int(near.argmax())]] += hits[index]
        else:
            kept.append(index)
    whole_total = (np.count_nonzero(x, axis=0) == 1) & (dynamics.laws @ x).any(axis=0)
    vague = singular & ~whole_total & ~(doubt <= _SHARP * np.abs(x)).all(axis=0)
    return _polished(dynamics, x[:, kept], vague[kept]), hits[kept], singular[kept], vague[kept]


def _doubt(dynamics: Dynamics, x: Array) -> tuple[Array, Mask]:
    """How far rounding could have put each state from the true root; and which are singular."""
    n = dynamics.count
    drift, sizes, jacobian = dynamics.local(x)
    matrix, rows = bordered(dynamics, Starts.plain(x, x == 0), drift, jacobian)
    inverse = solve_all(matrix, np.broadcast_to(np.eye(matrix.shape[1]), matrix.shape))
    errors = np.vstack(
        [np.abs(drift) + noise(x, sizes, jacobian), np.abs(dynamics.laws) @ np.abs(x) * ROUNDING]
    )
    doubt = (np.abs(inverse) @ (errors.T / rows)[:, :, None])[:, :n, 0].T * (x != 0)
    scale = dynamics.scale(x)
    doubt = np.fmin(doubt, _WIDEST_DOUBT * scale)
    scaled = scaled_jacobians(dynamics, x, jacobian)
    smallest = np.linalg.svd(scaled, compute_uv=False).min(axis=1, initial=1)
    return doubt, (smallest < _SINGULAR) | (doubt > _IN_DOUBT * scale).any(axis=0)


def scaled_jacobians(dynamics: Dynamics, x: Array, jacobian: Array | None = None) -> Array:
    """[lane, row, direction] within the conserved totals, each row over the size of its terms."""
    n = dynamics.count
    jacobian = finite(dynamics.local(x)[2] if jacobian is None else jacobian, _STEEP)
    sizes = dynamics.calculus.jacobian_size(dynamics.params, x).reshape(n, n, -1).sum(axis=1)
    rows = finite(sizes, _STEEP)[:, None, :] + TINY
    return np.clip(jacobian / rows, -2, 2).transpose(2, 0, 1) @ dynamics.basis


def is_mirage(dynamics: Dynamics, x: Array, params: Array | None = None) -> Mask:
    """Far away, or where exp or tanh has flattened out, a field that only tends to zero rounds to
    it. Such points are no equilibria."""
    params = dynamics.params if params is None else params
    largest = max(dynamics.constants().max(), np.abs(params).max(initial=dynamics.size))
    opposed = (x.min(axis=0, initial=0) < 0) & (x.max(axis=0, initial=0) > 0)
    mirage = np.abs(x).max(axis=0, initial=0) > np.where(opposed, _CANCELLING, _FAR_AWAY) * largest
    if (
        far := np.abs(x).max(axis=0, initial=0) > _FAR * largest
    ).any() and not dynamics.counted.all():
        drift, sizes = dynamics.values(dynamics.start)
        usual = max(np.abs(drift).max(), _SINGULAR * sizes.max())
        mirage |= far & (
            ROUNDING * dynamics.calculus.values(params, x)[len(x) :].max(axis=0) > usual
        )
    values = dict(zip((*dynamics.model.params, *dynamics.model.states), (*params, *x), strict=True))
    for node in _saturating(dynamics.model):
        flat = np.abs(evaluate(node.args[0], values)) > _FLAT_BEYOND[node.op]
        mirage |= flat & (x != 0).all(axis=0)
    return mirage


@functools.lru_cache(maxsize=64)
def _saturating(model: Model) -> list[Expr]:
    nodes = (node for node in walk(*model.equations) if node.op in _FLAT_BEYOND)
    return [node for node in nodes if names_in(node) & set(model.states)]


def _polished(dynamics: Dynamics, x: Array, singular: Mask) -> Array:
    """One more step takes a residual from small to the least that floats allow."""
    drift, _, jacobian = dynamics.local(x)
    excess = dynamics.laws @ x - dynamics.totals[:, None]
    step = newton_step(dynamics, Starts.plain(x, x == 0), drift, jacobian, excess)
    x = np.where(~singular & (np.abs(step) <= _LAST_STEP * np.abs(x)).all(axis=0), x + step, x)
    for law, total in zip(dynamics.laws, dynamics.totals, strict=True):
        members = law[:, None] * x != 0
        x = np.where(members & (members.sum(axis=0) == 1), total / law[:, None], x)
    return x


def persists(dynamics: Dynamics, x: Array, directions: Array) -> Mask:
    """Whether equilibria are still found a short and a longer way from each `x` along its
    direction, on either side. From an isolated one, Newton's method comes back."""
    count = x.shape[1]
    lengths = _PROBES[:, None] * dynamics.scale(x)
    moves = directions[:, None, :] / np.abs(directions).max(axis=0) * lengths
    moves[np.abs(moves) < _SAME * np.abs(lengths)] = 0.0
    ends, solved = newton(
        dynamics, Starts.plain((x[:, None, :] + moves).reshape(len(x), -1)), 16, shortest=True
    )
    gone = np.abs(ends.reshape(moves.shape) - x[:, None, :]).max(axis=0) / np.abs(lengths)
    stayed = solved.reshape(4, count) & (gone > 0.3) & (gone < 3)
    return stayed[:2].all(axis=0) | stayed[2:].all(axis=0)


def null_directions(dynamics: Dynamics, x: Array) -> tuple[Array, Mask]:
    """Directions [lane, which, state], the flattest first, and which of them are flat."""
    _, singular, right = np.linalg.svd(scaled_jacobians(dynamics, x), full_matrices=False)
    return right[:, ::-1] @ dynamics.basis.T, singular[:, ::-1] < _SINGULAR


def on_continuum(dynamics: Dynamics, x: Array) -> Mask:
    found = np.zeros(x.shape[1], dtype=bool)
    if not x.size or not len(dynamics.kept):
        return found
    directions, flat = null_directions(dynamics, x)
    mixed = np.einsum("lws,lw->ls", directions, flat * np.sqrt(np.arange(flat.shape[1]) + 2.0))
    tries = [(directions[:, which], flat[:, which]) for which in range(flat.shape[1])]
    for direction, usable in [*tries, (mixed, flat.sum(axis=1) > 1)]:
        if (lanes := usable & ~found).any():
            found[lanes] = persists(dynamics, x[:, lanes], direction[lanes].T)
    return found
