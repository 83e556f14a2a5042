"""Newton's method for equilibria, from many starting points at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import EPSILON, Dynamics
from models.arithmetic import TINY, Array, Indices, Mask

ROUNDING = 8 * EPSILON  # a residual within this part of its terms' size is zero
_REGULARISER = 1e-14  # lets a singular system, as on a continuum, be solved with the rest
_MOST_OVERSHOOTS = 7  # steps in a row aimed below zero, after which the root is taken to be there
_MOST_STALLS = 9  # steps no shorter than the one before
_IDLE = 1e-9  # of the quickest rate: stands in for the turnover of a state that has none
_STALLED = 0.97  # of the step before
_VANISHING = 1e-20  # of the scale: a positive state that gets so small has its root on another face
_SNAPPED, _NOTHING = 1e-11, 1e-24  # of itself in one step, and of the scale: a state that is zero
_FLAT = 1e-11  # a scaled singular value under which the shortest step does not move
_LARGEST_FACTOR = 30.0  # by which one step may grow or shrink a state that keeps its sign


@dataclass(frozen=True)
class Starts:
    """Arrays [state, lane].

    A state that is `pinned` stays zero. One that is `positive` keeps its sign. For one that is
    `per_capita` the equation is divided by the state, which removes the root at zero: that root
    is sought on its own face, and here would hide a neighbour.
    """

    x: Array
    pinned: Mask
    positive: Mask
    per_capita: Mask

    @staticmethod
    def plain(x: Array, pinned: Mask | None = None) -> Starts:
        never = np.zeros(x.shape, dtype=bool)
        return Starts(x, never if pinned is None else pinned, never, never)

    def split(self, lanes: int) -> Iterator[Starts]:
        for first in range(0, self.x.shape[1], lanes):
            part = np.s_[:, first : first + lanes]
            yield Starts(
                self.x[part], self.pinned[part], self.positive[part], self.per_capita[part]
            )


def noise(x: Array, sizes: Array, jacobian: Array) -> Array:
    """The rounding error of the drift: that of its terms, and that of the point itself."""
    carried = np.fmax(np.abs(jacobian * x), 0.0).sum(axis=1)
    return ROUNDING * (sizes + np.where(np.isfinite(carried), carried, 0.0))


def newton(
    dynamics: Dynamics,
    starts: Starts,
    iterations: int = 50,
    params: Array | None = None,
    totals: Array | None = None,
    shortest: bool = False,
) -> tuple[Array, Mask]:
    """Where each lane ended, and whether that is an equilibrium to rounding error. `params`
    [parameter, lane] and `totals` [total, lane] let the lanes differ in those too. `shortest`
    takes the least step that serves, so as to land on the nearest point of a continuum."""
    laws, count = dynamics.laws, starts.x.shape[1]
    points = np.where(starts.pinned, 0.0, starts.x)
    goal = np.broadcast_to(
        dynamics.totals[:, None] if totals is None else totals, (len(laws), count)
    )
    lanes, solved, patience = np.arange(count), np.zeros(count, dtype=bool), _Patience(count)
    for iteration in range(iterations + 1):
        x = points[:, lanes]
        drift, sizes, jacobian = dynamics.local(x, None if params is None else params[:, lanes])
        excess = laws @ x - goal[:, lanes]
        finite = np.abs(drift).sum(axis=0) < np.inf
        done = finite & (np.abs(drift) <= noise(x, sizes, jacobian)).all(axis=0)
        if len(laws):
            done &= (np.abs(excess) <= ROUNDING * np.abs(laws) @ np.abs(x)).all(axis=0)
        solved[lanes[done]] = True
        going = finite & ~done & patience.left[lanes]
        if iteration == iterations or not going.any():
            break
        lanes = lanes[going]
        at = Starts(
            x[:, going],
            *(mask[:, lanes] for mask in (starts.pinned, starts.positive, starts.per_capita)),
        )
        step = newton_step(
            dynamics,
            at,
            drift[:, going],
            jacobian[:, :, going],
            excess[:, going],
            shortest,
            sizes[:, going],
        )
        points[:, lanes] = _moved(at.x, step, at.positive, dynamics.size)
        patience.spend(lanes, at, step, dynamics.size)
    return points, solved


class _Patience:
    """Gives up the lanes that wander, and those that head for a root below zero."""

    def __init__(self, count: int) -> None:
        self.left = np.ones(count, dtype=bool)
        self._overshoots, self._stalls = np.zeros((2, count), dtype=int)
        self._last = np.full(count, np.inf)

    def spend(self, lanes: Indices, at: Starts, step: Array, scale: float) -> None:
        length = np.abs(step).max(axis=0)
        overshoots = (self._overshoots[lanes] + 1) * (at.positive & (at.x + step < 0)).any(axis=0)
        stalls = self._stalls[lanes] + (length > _STALLED * self._last[lanes])
        self._overshoots[lanes], self._stalls[lanes], self._last[lanes] = overshoots, stalls, length
        vanishing = (at.positive & (at.x < _VANISHING * scale)).any(axis=0)
        self.left[lanes] = (overshoots < _MOST_OVERSHOOTS) & (stalls < _MOST_STALLS) & ~vanishing


def _moved(x: Array, step: Array, positive: Mask, scale: float) -> Array:
    reach = _LARGEST_FACTOR * (np.abs(x) + scale)
    new = x + np.clip(step, -reach, reach)
    # A root at zero is never hit exactly, and no residual is small beside terms that vanish too.
    vanished = np.abs(new) < np.maximum(_SNAPPED * np.abs(x), _NOTHING * scale)
    kept_sign = np.clip(new, x / _LARGEST_FACTOR, x * _LARGEST_FACTOR)
    return np.where(positive, kept_sign, np.where(vanished, 0.0, new))


def newton_step(
    dynamics: Dynamics,
    at: Starts,
    drift: Array,
    jacobian: Array,
    excess: Array,
    shortest: bool = False,
    sizes: Array | None = None,
) -> Array:
    matrix, rows = bordered(dynamics, at, drift, jacobian, sizes)
    right = np.concatenate([np.where(at.pinned, 0.0, -drift), -excess]).T / rows
    column = right[:, :, None]
    if shortest:  # in each state's own units, or the smallest would be moved as far as the largest
        units = np.ones(matrix.shape[:2])
        units[:, : dynamics.count] = np.where(at.x == 0, 1.0, np.abs(at.x) / dynamics.scale(at.x)).T
        matrix = matrix * units[:, None, :]
        rows = np.abs(matrix).max(axis=2, keepdims=True) + TINY
        step = units[:, :, None] * (np.linalg.pinv(matrix / rows, _FLAT) @ (column / rows))
    else:
        step = solve_all(matrix, column)
    return np.where(at.pinned, 0.0, step[:, : dynamics.count, 0].T)


def bordered(
    dynamics: Dynamics, at: Starts, drift: Array, jacobian: Array, sizes: Array | None = None
) -> tuple[Array, Array]:
    """Newton's matrix [lane, row, column] with its rows scaled to one, and those rows' scales.

    Each conserved total adds its equation, and an unknown multiplier that turns out zero. That
    keeps the system square without choosing an equation to drop.
    """
    n, laws, x = dynamics.count, dynamics.laws, at.x
    free = ~at.pinned.T
    matrix = np.zeros((x.shape[1], n + len(laws), n + len(laws)))
    block = jacobian.transpose(2, 0, 1)
    matrix[:, :n, :n] = np.where(free[:, :, None] & free[:, None, :], block, 0.0)
    diagonal = np.arange(n)
    divided = np.where(at.per_capita & (x != 0), drift / x, 0.0).T
    matrix[:, diagonal, diagonal] += np.where(free, -divided, 1.0)
    if len(laws):
        # The states whose terms are largest take up the multiplier, which keeps their rounding
        # out of the others' equations.
        pace = np.abs(np.where(free[:, :, None], matrix[:, :n, :n], 0.0)).max(axis=(1, 2))
        scale = dynamics.scale(x)[:, None]
        weights = (pace[:, None] + TINY) * (np.abs(x.T) / scale + _IDLE * ~dynamics.counted)
        weights = weights if sizes is None else sizes.T / scale + _IDLE * weights
        matrix[:, :n, n:] = (weights * free)[:, :, None] * laws.T
        matrix[:, n:, :n] = laws * free[:, None, :]
    matrix[~np.isfinite(matrix)] = 0.0
    rows = np.abs(matrix).max(axis=2) + TINY
    return matrix / rows[:, :, None], rows


def solve_all(matrices: Array, right: Array) -> Array:
    size = matrices.shape[-1]
    columns = np.abs(matrices).max(axis=1)
    nudge = _REGULARISER * np.sqrt(np.arange(size) + 1.0) * np.where(columns > 0, columns, 1.0)
    matrices = matrices + nudge[:, :, None] * np.eye(size)
    try:
        return np.asarray(np.linalg.solve(matrices, right), dtype=float)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(matrices) @ right
