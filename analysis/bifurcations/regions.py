"""What a model can end up doing, in each cell of a grid over two parameters.

Stable equilibria are known in every cell. Whatever else runs go to is sampled: within each patch of
cells whose equilibria are alike, and more closely where the samples disagree.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from analysis.attractors.search import STAGES, Search
from analysis.bifurcations.atlas import Atlas, make_atlas, neighbours
from analysis.bifurcations.plane import Plane
from analysis.long_run.endings import Ending, find_endings
from analysis.long_run.rest import fastest_growth
from models.arithmetic import Array, Indices
from models.errors import Notice, Refusal
from solvers.runtime.deadline import Deadline

_LATTICE = 6  # cells along each axis that are sampled at first
_ROUNDS, _IN_A_ROUND = 7, 24
_EFFORT = 0.1  # of what the runs of a sweep are granted
_BESIDE = 0.01  # of the way from an unstable equilibrium to the start, on either side
_TRACE = 1e-6  # of the population: what is put in of a state that starts at zero
_FAR = 3.0  # times the largest equilibrium: a start outside any cycle round it
_MOST_UNSTABLE = 3  # equilibria from beside which runs start
_SAME = 1e-3  # of each state: a run's limit is a listed equilibrium
_ENDINGS = {
    Ending.CYCLES: "oscillates",
    Ending.UNBOUNDED: "unbounded",
    Ending.COLLAPSES: "collapses",
}


@dataclass(frozen=True, order=True)
class Destiny:
    """`kind` is `settles`, `oscillates`, `unbounded` or `collapses`. An equilibrium has the states
    that are `present`; where those do not tell it from another, the `level` of one state does:
    `low`, `middle` or `high`."""

    kind: str
    present: tuple[str, ...] = ()
    state: str = ""
    level: str = ""


@dataclass(frozen=True, eq=False)
class Regions:
    """`codes` [x, y] are indices of `kinds`. One with no destiny is undecided."""

    axes: list[Array]
    codes: Indices
    kinds: list[tuple[Destiny, ...]]
    notices: list[Notice]


def _present(atlas: Atlas, x: Array) -> tuple[str, ...]:
    """A state that may be negative is no more absent at zero than anywhere else."""
    dynamics = atlas.plane.dynamics
    there = dynamics.moving & ((x != 0) | ~atlas.signs)
    return tuple(name for name, yes in zip(dynamics.model.states, there, strict=True) if yes)


def _nearest(known: Indices, shape: tuple[int, int]) -> Indices:
    """For each cell, the nearest of those `known`."""
    unknown = np.ones(shape, dtype=bool)
    unknown.flat[known] = False
    found = ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
    return np.ravel_multi_index(tuple(found), shape).ravel()


def _levels(own: Array, beside: Array) -> Indices:
    """0, 1 or 2, as each value is most like the lowest of the rivals `beside` it, neither, or the
    highest."""
    gaps = np.abs(beside - own[:, None])
    twin, gaps = beside[np.arange(len(own)), np.nanargmin(gaps, axis=1)], np.sort(gaps, axis=1)
    sides = (twin == np.nanmax(beside, axis=1)).astype(int) - (twin == np.nanmin(beside, axis=1))
    return np.where(gaps[:, 0] < (1 - _SAME) * gaps[:, 1], 1 + sides, 1)


def _stable(atlas: Atlas) -> list[set[Destiny]]:
    found: list[set[Destiny]] = [set() for _ in atlas.x]
    stable, patterns = atlas.growth < 0, (atlas.x != 0) | ~atlas.signs
    for pattern in np.unique(patterns[stable], axis=0):
        own = stable & (patterns == pattern).all(axis=2)
        cells, slots = np.nonzero(own)
        present = _present(atlas, pattern.astype(float))
        kinds, levels = [Destiny("settles", present)], np.zeros(len(cells), dtype=int)
        if (several := np.flatnonzero(own.sum(axis=1) > 1)).size:
            x = np.where(own[..., None], atlas.x, np.nan)
            low, high = np.nanmin(x[several], axis=1), np.nanmax(x[several], axis=1)
            state = int(
                np.nan_to_num(np.mean((high - low) / (abs(high) + abs(low)), axis=0))
                .round(2)
                .argmax()
            )
            beside = x[_nearest(several, atlas.shape)[cells], :, state]
            levels = _levels(x[cells, slots, state], beside)
            name = atlas.plane.dynamics.model.states[state]
            kinds = [
                Destiny("settles", present, name, level) for level in ("low", "middle", "high")
            ]
        for cell, level in zip(cells.tolist(), levels.tolist(), strict=True):
            found[cell].add(kinds[level])
    return found


def _starts(atlas: Atlas, cell: int) -> Iterator[Array]:
    """With every state present, so that what can invade does."""
    dynamics, start, x = atlas.plane.dynamics, atlas.starts[:, cell], atlas.x[cell]
    start = np.where((start == 0) & dynamics.moving, _TRACE * (np.abs(start).sum() or 1), start)
    unstable = x[atlas.growth[cell] > 0]
    unstable = unstable[np.argsort(-np.count_nonzero(unstable, axis=1))][:_MOST_UNSTABLE]
    tries = [start, *(x + side * (start - x) for x in unstable for side in (_BESIDE, -_BESIDE))]
    if not len(dynamics.laws):
        tries.append(_FAR * np.fmax.reduce(np.abs([start, *x])))
    low = np.where(atlas.signs, np.maximum(dynamics.low, 0), dynamics.low)
    return (x for x in tries if ((x >= low) & (x <= dynamics.high))[dynamics.moving].all())


def _sampled(atlas: Atlas, cells: Indices, deadline: Deadline) -> dict[int, frozenset[Destiny]]:
    """What runs go to, besides the stable equilibria. A cell in doubt is left out."""
    dynamics = atlas.plane.dynamics
    lanes, starts = zip(*((cell, x) for cell in cells for x in _starts(atlas, cell)), strict=True)
    params = atlas.params[:, lanes]
    ends = find_endings(dynamics, params, np.array(starts).T, deadline, effort=_EFFORT)
    x = np.nan_to_num(np.where(dynamics.moving[:, None], ends.x, 0.0), posinf=0, neginf=0)
    growth = fastest_growth(
        dynamics, x, params, np.broadcast_to(~dynamics.moving[:, None], x.shape)
    )
    found, doubtful = {cell: set[Destiny]() for cell in lanes}, set[int]()
    for lane in np.argsort(ends.kind == Ending.UNDECIDED, kind="stable").tolist():
        cell, kind = lanes[lane], Ending(ends.kind[lane])
        stable = atlas.x[cell, atlas.growth[cell] < 0]
        if kind in (Ending.SETTLES, Ending.EMPTIES):
            listed = np.isclose(stable, x[:, lane], _SAME, 0).all(axis=1).any()
            if not listed and not growth[lane] > 0:
                found[cell].add(Destiny("settles", _present(atlas, x[:, lane])))
        elif kind in _ENDINGS:
            found[cell].add(Destiny(_ENDINGS[kind]))
        elif (
            kind != Ending.UNDEFINED
            and cell not in doubtful
            and Destiny("oscillates") not in found[cell]
        ):
            # It was only still on the move, as a spiral is that grows or closes in slowly.
            search = Search(atlas.at(cell), deadline)
            cycle = search.from_start(starts[lane], STAGES[:2])
            if cycle or (search.ending == "restless" and not len(stable)):
                found[cell].add(Destiny("oscillates"))
            elif search.ending == "escapes" or (
                dynamics.calculus.linear and (atlas.growth[cell] > 0).any()
            ):
                found[cell].add(Destiny("unbounded"))
            elif search.ending != "rests":
                doubtful.add(cell)
    return {cell: frozenset(own) for cell, own in found.items() if own or cell not in doubtful}


def _patches(atlas: Atlas, stable: list[set[Destiny]]) -> Indices:
    """A number for each cell, shared by connected cells with the same kinds of equilibria."""
    counts = (atlas.growth > 0).sum(axis=1).tolist()
    keys = [(frozenset(own), count) for own, count in zip(stable, counts, strict=True)]
    numbers = {key: index for index, key in enumerate(dict.fromkeys(keys))}
    kinds, patches = (
        np.reshape([numbers[key] for key in keys], atlas.shape),
        np.zeros(atlas.shape, int),
    )
    for kind in numbers.values():
        own = ndimage.label(kinds == kind, np.ones((3, 3)))[0]
        patches = np.where(own > 0, own + patches.max(), patches)
    return patches.ravel()


def _spread(
    atlas: Atlas, patches: Indices, samples: dict[int, frozenset[Destiny]]
) -> list[frozenset[Destiny]]:
    """Each cell takes after the nearest sample of its patch."""
    found, known = [frozenset[Destiny]()] * len(patches), np.array([*samples], dtype=int)
    for patch in np.unique(patches[known]):
        nearest = _nearest(known[patches[known] == patch], atlas.shape)
        for cell in np.flatnonzero(patches == patch).tolist():
            found[cell] = samples[nearest[cell]]
    return found


def _first_cells(atlas: Atlas, patches: Indices) -> Indices:
    """A lattice, and the cell deepest inside each of the largest patches."""
    rows, columns = (np.linspace(0, size - 1, _LATTICE).round().astype(int) for size in atlas.shape)
    cells = np.add.outer(rows * atlas.shape[1], columns).ravel().tolist()
    numbers, sizes = np.unique(patches, return_counts=True)
    for patch in numbers[np.argsort(-sizes)][: 2 * _IN_A_ROUND]:
        inside = np.pad((patches == patch).reshape(atlas.shape), 1)
        cells.append(int(ndimage.distance_transform_edt(inside)[1:-1, 1:-1].argmax()))
    return np.unique(cells)


def _next_cells(
    atlas: Atlas, patches: Indices, others: list[frozenset[Destiny]], tried: set[int]
) -> Indices:
    """Spread out along the borders that only samples draw; or else along those across which what
    runs go to changes, since it may well spill over."""
    near, cells = neighbours(atlas.shape, np.arange(len(patches)))
    differ = np.array([others[a] != others[b] for a, b in zip(near, cells, strict=True)])
    chosen = list[int]()
    for wanted, most in (
        (patches[near] == patches[cells], _IN_A_ROUND),
        (patches[near] != patches[cells], _IN_A_ROUND // 4),
    ):
        open_cells = np.setdiff1d(cells[differ & wanted], [*tried])
        gaps = (
            np.abs(atlas.places[:, open_cells, None] - atlas.places[:, None, [*tried]])
            .sum(axis=0)
            .min(axis=1)
        )
        for _ in range(min(most, len(open_cells))):
            chosen.append(int(open_cells[gaps.argmax()]))
            gaps = np.minimum(
                gaps,
                np.abs(atlas.places[:, open_cells].T - atlas.places[:, chosen[-1]]).sum(axis=1),
            )
    return np.unique(np.array(chosen, dtype=int))


def find_regions(plane: Plane, shape: tuple[int, int], deadline: Deadline) -> Regions:
    with np.errstate(all="ignore"):
        atlas = make_atlas(plane, shape, deadline)
        stable = _stable(atlas)
        patches, samples, tried = (
            _patches(atlas, stable),
            dict[int, frozenset[Destiny]](),
            set[int](),
        )
        cells, notices = (
            _first_cells(atlas, patches),
            [Notice("search_incomplete")] * (not atlas.complete),
        )
        for _ in range(_ROUNDS):
            try:
                samples |= _sampled(atlas, cells, deadline)
            except Refusal as refusal:
                if refusal.code != "out_of_time" or not samples:
                    raise
                notices.append(Notice("regions_rough"))
                break
            tried |= {*cells.tolist()}
            others = _spread(atlas, patches, samples)
            if not len(cells := _next_cells(atlas, patches, others, tried)):
                break
    every = [tuple(sorted(own | more)) for own, more in zip(stable, others, strict=True)]
    numbers = {
        kind: index for index, kind in enumerate(sorted({*every}, key=lambda x: (len(x), x)))
    }
    values = plane.values(atlas.places).reshape(2, *shape)
    codes = np.reshape([numbers[kind] for kind in every], shape)
    return Regions([values[0, :, 0], values[1, 0]], codes, [*numbers], notices)
