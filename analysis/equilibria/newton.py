"""Newton's method for equilibria, from many starting points at once."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria import newton_kernel
from analysis.equilibria.newton_rules import (
    FLAT,
    IDLE,
    LARGEST_FACTOR,
    MOST_OVERSHOOTS,
    MOST_STALLS,
    NOTHING,
    REGULARISER,
    ROUNDING,
    SNAPPED,
    STALLED,
    VANISHING,
)
from models.arithmetic import TINY, Array, Indices, Mask
from solvers.codegen.kernel import Kernel, source_of_modules
from solvers.jit.machine_code import MachineCode
from solvers.long_run import abreast, linear, memory, wide
from solvers.long_run.tape import tape_of

_MOST_COMPILED = 40  # states: with more, the linear systems are all the work, and LAPACK is quicker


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
    code = compiled_newton().compiled() if dynamics.count <= _MOST_COMPILED else None
    if code is not None and count:
        return _on_machine_code(code, dynamics, starts, iterations, params, goal, shortest)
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


@functools.cache
def compiled_newton() -> Kernel:
    return Kernel(
        source_of_modules((memory, wide, linear, abreast, newton_kernel)), "naiiaaaaa", eager=True
    )


def _on_machine_code(
    code: MachineCode,
    dynamics: Dynamics,
    starts: Starts,
    iterations: int,
    params: Array | None,
    totals: Array,
    shortest: bool,
) -> tuple[Array, Mask]:
    tape, (n, count), laws = tape_of(dynamics.calculus.model), starts.x.shape, dynamics.laws
    kinds = np.where(starts.pinned, newton_kernel.PINNED, starts.positive)
    own = dynamics.params[:, None].repeat(count, axis=1) if params is None else params
    parts = np.where(starts.pinned, 0.0, starts.x), kinds, starts.per_capita, totals, own
    lanes = np.concatenate([np.zeros((newton_kernel.POINT, count)), *parts]).T.copy()
    size, floor = n + len(laws), np.abs(dynamics.start).max() or dynamics.size
    settings = [iterations, len(laws), shortest, dynamics.size, floor, params is not None]
    code(
        tape.code, lanes, *lanes.shape, tape.registers[::2].repeat(abreast.ABREAST), np.zeros(6),
        np.zeros(abreast.ABREAST + size * (2 * size + 3)), np.append(laws, ~dynamics.counted),
        np.array(settings, dtype=float),
    )  # fmt: skip
    return lanes[:, newton_kernel.POINT :][:, :n].T.copy(), lanes[:, newton_kernel.SOLVED] == 1


class _Patience:
    """Gives up the lanes that wander, and those that head for a root below zero."""

    def __init__(self, count: int) -> None:
        self.left = np.ones(count, dtype=bool)
        self._overshoots, self._stalls = np.zeros((2, count), dtype=int)
        self._last = np.full(count, np.inf)

    def spend(self, lanes: Indices, at: Starts, step: Array, scale: float) -> None:
        length = np.abs(step).max(axis=0)
        overshoots = (self._overshoots[lanes] + 1) * (at.positive & (at.x + step < 0)).any(axis=0)
        stalls = self._stalls[lanes] + (length > STALLED * self._last[lanes])
        self._overshoots[lanes], self._stalls[lanes], self._last[lanes] = overshoots, stalls, length
        vanishing = (at.positive & (at.x < VANISHING * scale)).any(axis=0)
        self.left[lanes] = (overshoots < MOST_OVERSHOOTS) & (stalls < MOST_STALLS) & ~vanishing


def _moved(x: Array, step: Array, positive: Mask, scale: float) -> Array:
    reach = LARGEST_FACTOR * (np.abs(x) + scale)
    new = x + np.clip(step, -reach, reach)
    # A root at zero is never hit exactly, and no residual is small beside terms that vanish too.
    vanished = np.abs(new) < np.maximum(SNAPPED * np.abs(x), NOTHING * scale)
    kept_sign = np.clip(new, x / LARGEST_FACTOR, x * LARGEST_FACTOR)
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
        step = units[:, :, None] * (np.linalg.pinv(matrix / rows, FLAT) @ (column / rows))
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
        weights = (pace[:, None] + TINY) * (np.abs(x.T) / scale + IDLE * ~dynamics.counted)
        weights = weights if sizes is None else sizes.T / scale + IDLE * weights
        matrix[:, :n, n:] = (weights * free)[:, :, None] * laws.T
        matrix[:, n:, :n] = laws * free[:, None, :]
    matrix[~np.isfinite(matrix)] = 0.0
    rows = np.abs(matrix).max(axis=2) + TINY
    return matrix / rows[:, :, None], rows


def solve_all(matrices: Array, right: Array) -> Array:
    size = matrices.shape[-1]
    columns = np.abs(matrices).max(axis=1)
    nudge = REGULARISER * np.sqrt(np.arange(size) + 1.0) * np.where(columns > 0, columns, 1.0)
    matrices = matrices + nudge[:, :, None] * np.eye(size)
    try:
        return np.asarray(np.linalg.solve(matrices, right), dtype=float)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(matrices) @ right
