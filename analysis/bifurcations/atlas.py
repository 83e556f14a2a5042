"""Every equilibrium in every cell of a grid over two parameters. Those found at a few cells are
carried to their neighbours by Newton's method, until no cell gains another."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.bifurcations.plane import Plane
from analysis.core.dynamics import Dynamics
from analysis.equilibria.newton import Starts, newton
from analysis.equilibria.roots import find_roots, is_mirage
from analysis.equilibria.starts import search_box
from analysis.long_run.rest import fastest_growth
from models.arithmetic import Array, Indices, Mask
from models.structure.signs import stay_nonnegative
from solvers.runtime.deadline import Deadline

_SEARCHED = 5  # cells along each axis in which equilibria are sought afresh
_MOST = 16  # in one cell
_SAME = 1e-6  # of each state
_NEGLIGIBLE = 1e-12  # of the largest state: what Newton's method leaves of a zero
_STEPS = 12


@dataclass(frozen=True, eq=False)
class Atlas:
    """Cells are numbered row by row. `x` [cell, slot, state] and `growth` [cell, slot], that of the
    fastest mode, are NaN in empty slots. `complete` is false where a search or the slots fell
    short."""

    plane: Plane
    shape: tuple[int, int]
    places: Array
    params: Array
    starts: Array
    x: Array
    growth: Array
    complete: bool

    @cached_property
    def signs(self) -> Mask:
        """The states that cannot be negative."""
        dynamics = self.plane.dynamics
        return dynamics.counted | stay_nonnegative(
            dynamics.calculus.model, self.params, self.starts
        )

    def at(self, cell: int) -> Dynamics:
        values = self.plane.values(self.places[:, cell]).tolist()
        changes = dict(zip(self.plane.names, values, strict=True))
        return Dynamics(self.plane.dynamics.setting.changed(changes))


def neighbours(shape: tuple[int, int], cells: Indices) -> tuple[Indices, Indices]:
    """Each cell's, with the index in `cells` that it is next to."""
    moves = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])[:, :, None]
    near = np.array(np.unravel_index(cells, shape))[:, None, :] + moves
    inside = ((near >= 0) & (near < np.array(shape)[:, None, None])).all(axis=0)
    return np.ravel_multi_index(tuple(near[:, inside]), shape), np.nonzero(inside)[1]


def _insert(table: Array, cells: Indices, x: Array) -> Mask:
    """Adds the points [point, state] that their cells lack, and says which those were."""
    added, waiting = np.zeros(len(cells), dtype=bool), np.arange(len(cells))
    while len(waiting):
        own, points = table[cells[waiting]], x[waiting, None]
        known = np.any(np.all(np.abs(own - points) <= _SAME * np.abs(points), axis=2), axis=1)
        waiting = waiting[~known & np.isnan(own[:, -1, 0])]
        firsts = np.unique(cells[waiting], return_index=True)[1]
        new, waiting = waiting[firsts], np.delete(waiting, firsts)
        table[cells[new], np.isnan(table[cells[new], :, 0]).argmax(axis=1)] = x[new]
        added[new] = True
    return added


def make_atlas(plane: Plane, shape: tuple[int, int], deadline: Deadline) -> Atlas:
    """The cells' centres are used, since a parameter at the very end of its range is often
    degenerate."""
    dynamics = plane.dynamics
    places = ((np.indices(shape).T + 0.5) / shape).T.reshape(2, -1)
    params, starts = plane.lanes(places)
    table = np.full((places.shape[1], _MOST, dynamics.count), np.nan)
    atlas = Atlas(plane, shape, places, params, starts, table, table[:, :, 0].copy(), True)
    rows, columns = (np.linspace(0, size - 1, _SEARCHED).round().astype(int) for size in shape)
    searched = np.unique(np.add.outer(rows * shape[1], columns))
    roots = [find_roots(atlas.at(cell), deadline) for cell in searched]
    cells = np.repeat(searched, [found.isolated.shape[1] for found in roots])
    x, totals = np.hstack([found.isolated for found in roots]), plane.totals(starts)
    low, high = (bound[:, None] for bound in search_box(dynamics))
    low = np.where(atlas.signs[:, None], np.maximum(low, 0), low)  # no run from here gets below
    cells, x = cells[(x >= low).all(axis=0)], x[:, (x >= low).all(axis=0)]
    while len(cells):
        deadline.check()
        new = _insert(table, cells, x.T)
        cells, origins = neighbours(shape, cells[new])
        x = x[:, new][:, origins]
        x, solved = newton(
            dynamics, Starts.plain(x, x == 0), _STEPS, params[:, cells], totals[:, cells]
        )
        if not solved.all():  # a state may be zero at one value only
            free = Starts.plain(
                x[:, ~solved], np.repeat(~dynamics.moving[:, None], (~solved).sum(), axis=1)
            )
            x[:, ~solved], solved[~solved] = newton(
                dynamics, free, _STEPS, params[:, cells[~solved]], totals[:, cells[~solved]]
            )
        x[np.abs(x) < _NEGLIGIBLE * np.abs(x).max(axis=0, initial=0)] = 0.0
        solved &= ((x >= low) & (x <= high)).all(axis=0) & ~is_mirage(dynamics, x, params[:, cells])
        cells, x = cells[solved], x[:, solved]
    filled = np.nonzero(~np.isnan(table[:, :, 0]))
    if len(filled[0]):
        x = table[filled].T
        idle = np.broadcast_to(~dynamics.moving[:, None], x.shape)
        atlas.growth[filled] = fastest_growth(dynamics, x, params[:, filled[0]], idle)
    complete = all(found.complete for found in roots) and np.isnan(table[:, -1, 0]).all()
    return Atlas(plane, shape, places, params, starts, table, atlas.growth, bool(complete))
