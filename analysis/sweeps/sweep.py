"""Sweeps over one or two values, and their optimum."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.knobs import Knob
from analysis.sweeps.outcomes import CATEGORIES, Outcome
from models.arithmetic import Array, Codes
from models.errors import Refusal
from models.quotas import MAX_SWEEP_POINTS, MAX_TABLE_CELLS
from models.values import checked_number
from solvers.ensembles.ensemble import Status
from solvers.runtime.deadline import Deadline
from solvers.simulate import table_steps

_LANES_AT_ONCE = 32_768  # bounds the memory of a large sweep
_ZOOM_POINTS = {1: 33, 2: 8}  # along each axis: one block of lanes or so
_ZOOM_ROUNDS = {1: 5, 2: 12}
_BETTER = 1e-14  # a gain under this part of the value is rounding
_SOARING = 1e9  # times its neighbour: beside a run that failed, that is no summit
_FAILED = (Status.INACCURATE, Status.DIVERGED)
_LEVEL = 1e-11  # a grid that varies less has no top left to find


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    knob: Knob
    values: Array


@dataclass(frozen=True)
class Best:
    at: dict[str, float]
    value: float


def checked_range(knob: Knob, name: str, low: float, high: float, field: str) -> None:
    checked_number(low, knob.domain, f"{field}.from", name)
    checked_number(high, knob.domain, f"{field}.to", name)
    if not low < high or not math.isfinite(high - low):
        raise Refusal("bad_range", f"{field}.to", name=name, low=low, high=high)


def spaced(low: float, high: float, count: int, log: bool, field: str) -> Array:
    if count > MAX_SWEEP_POINTS:
        raise Refusal("too_many_points", f"{field}.count", value=count, limit=MAX_SWEEP_POINTS)
    if log and low <= 0:
        raise Refusal("log_needs_positive", f"{field}.from", value=low)
    return np.geomspace(low, high, count) if log else np.linspace(low, high, count)


def sweep(outcome: Outcome, axes: Sequence[Axis], deadline: Deadline) -> tuple[Array, Codes]:
    """The values and their `Status`, indexed as `axes` are; a curve's time is one more index."""
    shape = tuple(len(axis.values) for axis in axes)
    count = math.prod(shape)
    if count > MAX_SWEEP_POINTS:
        raise Refusal("too_many_points", "vary", value=count, limit=MAX_SWEEP_POINTS)
    if len({axis.knob.key for axis in axes}) < len(axes):
        raise Refusal("varied_twice", "vary.1.name", name=axes[0].name)
    cells = count * table_steps(outcome.setting, outcome.options)
    if outcome.measure == "curve" and cells > MAX_TABLE_CELLS:
        raise Refusal("too_many_cells", "vary", value=cells, limit=MAX_TABLE_CELLS)
    lanes = np.array(np.meshgrid(*(axis.values for axis in axes), indexing="ij")).reshape(-1, count)
    keys = [axis.knob.key for axis in axes]
    parts = [
        outcome.of(dict(zip(keys, part, strict=True)), deadline)
        for part in np.array_split(lanes, -(-count // _LANES_AT_ONCE), axis=1)
    ]
    values, status = (np.concatenate(halves, axis=-1) for halves in zip(*parts, strict=True))
    return values.T.reshape(*shape, *values.shape[:-1]), status.reshape(shape)


def best_point(
    outcome: Outcome, axes: Sequence[Axis], values: Array, status: Codes, deadline: Deadline | None
) -> Best | None:
    """The maximum. With a `deadline`, ever finer grids are laid round it, within the range, but
    one at most if it stays beside a run that failed: more would just climb towards a blow-up."""
    trusted = (
        np.where(status <= Status.STIFF, values, np.nan) if values.shape == status.shape else None
    )
    if outcome.measure in CATEGORIES or trusted is None or np.isnan(trusted).all():
        return None
    grid, best = list(axes), None
    for turn in range(_ZOOM_ROUNDS[len(axes)] + 1):
        place = np.unravel_index(np.nanargmax(trusted), trusted.shape)
        top = float(trusted[place])
        if best is None or top > best.value + _BETTER * abs(top):
            best = Best(
                {axis.name: float(axis.values[i]) for axis, i in zip(grid, place, strict=True)}, top
            )
        at_ends = all(best.at[axis.name] in (axis.values[0], axis.values[-1]) for axis in axes)
        level = top - np.nanmin(trusted) <= _LEVEL * abs(top)
        if deadline is None or level or turn == _ZOOM_ROUNDS[len(axes)] or (at_ends and turn > 1):
            break
        beside = tuple(slice(max(i - 1, 0), i + 2) for i in place)
        soaring = top > _SOARING * np.nanmin(trusted[beside]) > 0
        if (turn or soaring) and np.isin(status[beside], _FAILED).any():
            break
        grid = [
            _zoomed(whole, axis, int(i), len(axes))
            for whole, axis, i in zip(axes, grid, place, strict=True)
        ]
        finer, status = sweep(outcome, grid, deadline)
        trusted = np.where(status <= Status.STIFF, finer, np.nan)
        if np.isnan(trusted).all():
            break
    return best


def _zoomed(whole: Axis, axis: Axis, index: int, dimensions: int) -> Axis:
    """The cells beside `index`. At the edge of a closer look, the window moves on instead."""
    values = axis.values
    low, high = values[max(index - 1, 0)], values[min(index + 1, len(values) - 1)]
    if index in (0, len(values) - 1) and whole.values[0] < values[index] < whole.values[-1]:
        half = (values[-1] - values[0]) / 2
        low, high = (
            max(values[index] - half, whole.values[0]),
            min(values[index] + half, whole.values[-1]),
        )
    return Axis(axis.name, axis.knob, np.linspace(low, high, _ZOOM_POINTS[dimensions]))
