"""The cycles of a phase plane, and from where each of its attractors is reached."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from analysis.attractors.search import STAGES, LimitCycle, find_cycles, is_same
from analysis.model_analysis import Report
from analysis.phase.portrait import Window
from models.arithmetic import Array, Indices
from models.errors import Refusal
from solvers.long_run import memory
from solvers.long_run.follower import Follower
from solvers.runtime.deadline import Deadline

NOWHERE = -1
_COARSE, _HALVINGS = (16, 12), 3  # cells at first; those on a border are then halved so often
_TOLERANCE = 1e-5  # of a step: far under a cell
_STAGES = (16, 16, 32, 64, 128, 256, 512)  # steps between looks at where the runs are
_CAUGHT = 0.01  # of the window, or a third of the way to whatever else is nearest
_ALONG = 6  # points between those of a cycle's outline, so that none is far from the next


def cycles_of(report: Report, deadline: Deadline) -> list[LimitCycle]:
    """The run's own, and in the plane whichever others are found in the time."""
    dynamics, own = report.dynamics, report.attractor and report.attractor.cycle
    found = [own] if own and not own.neutral and own.orbit.moves.any() else []
    if len(dynamics.kept) != 2 or not dynamics.model.autonomous or dynamics.model.discrete:
        return found
    try:
        others = find_cycles(dynamics, report.equilibria, STAGES[:2], deadline)[0]
    except Refusal:
        return found
    return found + [x for x in others if not (found and is_same(found[0].orbit, x.orbit))]


def path_of(cycle: LimitCycle) -> Array:
    """[state, point]."""
    return cycle.orbit.chart.states(cycle.orbit.outline())


@dataclass(frozen=True, eq=False)
class Basins:
    """`owners` [x, y] are indices of the attractors, or `NOWHERE`."""

    axes: list[Array]
    owners: Indices


class _Catcher:
    def __init__(
        self, window: Window, attractors: Sequence[Array], others: Sequence[Array]
    ) -> None:
        self.window, self.width = window, window.high - window.low
        shapes = [self._dense(x) for x in (*attractors, *others)]
        self.trees = [KDTree(shape) for shape in shapes[: len(attractors)]]
        self.reaches = [
            min(_CAUGHT, *(tree.query(x)[0].min() / 3 for x in shapes if x is not shape))
            for tree, shape in zip(self.trees, shapes, strict=False)
        ]

    def _dense(self, x: Array) -> Array:
        places = np.linspace(0, x.shape[1] - 1, _ALONG * (x.shape[1] - 1) + 1)
        rows = [np.interp(places, np.arange(x.shape[1]), row) for row in x[self.window.axes]]
        return np.asarray(np.transpose(rows) / self.width)

    def owners(self, points: Array, deadline: Deadline) -> Indices:
        window, dynamics = self.window, self.window.report.dynamics
        found = np.full(points.shape[1], NOWHERE)
        inside = np.flatnonzero(np.isfinite(window.drift(points)).all(axis=0))
        if not len(inside):
            return found
        params = np.repeat(dynamics.params[:, None], len(inside), axis=1)
        given = dynamics.calculus.model, params, window.lift(points[:, inside])
        follower = Follower(*given, _TOLERANCE, dynamics.setting.t_end, deadline)
        lanes = np.arange(len(inside))
        for steps in _STAGES:
            follower.advance(lanes, steps)
            at = follower.state(lanes)[window.axes].T / self.width
            at = np.where(np.isfinite(at), at, np.finfo(np.float32).max)
            for index, (tree, reach) in enumerate(zip(self.trees, self.reaches, strict=True)):
                caught = tree.query(at, distance_upper_bound=reach)[0] < reach
                found[inside[lanes[caught]]] = index
            going = (found[inside[lanes]] == NOWHERE) & (follower.status[lanes] == memory.GOING)
            if not len(lanes := lanes[going]):
                break
        return found


def find_basins(
    window: Window, attractors: Sequence[Array], others: Sequence[Array], deadline: Deadline
) -> Basins | None:
    """Each attractor, and each other equilibrium or cycle, is [state, point]. None if time runs
    out."""
    catcher, owners = _Catcher(window, attractors, others), np.full(_COARSE, NOWHERE)
    open_cells = np.ones(_COARSE, dtype=bool)
    for level in range(_HALVINGS + 1):
        if level:
            owners = owners.repeat(2, axis=0).repeat(2, axis=1)
            open_cells = ndimage.maximum_filter(owners, 3) != ndimage.minimum_filter(owners, 3)
        axes = [
            low + (high - low) * (np.arange(count) + 0.5) / count
            for low, high, count in zip(window.low, window.high, owners.shape, strict=True)
        ]
        for index, x in enumerate(attractors):  # a basin may be smaller than a cell
            cell = np.floor((x[window.axes, 0] - window.low) / catcher.width * owners.shape)
            if (cell >= 0).all() and (cell < owners.shape).all():
                i, j = cell.astype(int)
                near = np.s_[max(i - 1, 0) : i + 2, max(j - 1, 0) : j + 2]
                open_cells[near] |= not (owners[near] == index).all()
        try:
            points = np.array(np.meshgrid(*axes, indexing="ij"))[:, open_cells]
            owners[open_cells] = catcher.owners(points, deadline)
        except Refusal:
            return None
    return Basins(axes, owners)
