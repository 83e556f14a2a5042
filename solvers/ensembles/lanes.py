"""One pass of an ensemble at a fixed resolution, on either path."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.arithmetic import Array, Mask
from solvers.codegen.lane_source import LaneKernel
from solvers.ensembles.peaks import WINDOW, highest
from solvers.jit.machine_code import LANES, MachineCode
from solvers.layout import SUNK, TOLERANCE
from solvers.runtime.background import CORES, in_background
from solvers.runtime.deadline import Deadline

Measure = Literal["final", "max", "min", "time_of_max", "curve"]

_COMPILED_CHUNK = 8 * LANES
_NUMPY_CHUNK = 4096  # arrays of this size amortise NumPy's calls and still fit the cache
_SEGMENTS_A_CALL = 256  # bounds the samples held at once, and the time between deadline checks

# When only the end is wanted, an error on the way that has died out by then counts this much.
_ON_THE_WAY = 1 / 400


@dataclass(frozen=True)
class Resolution:
    """The runs are sampled and compared `segments` times, after `main` and `check` steps."""

    segments: int
    main: int
    check: int

    @property
    def steps(self) -> int:
        return self.segments * (self.main + self.check)


@dataclass(frozen=True)
class Task:
    """What every pass of an ensemble shares. `column` is the row of the record to measure."""

    lanes: LaneKernel
    t_end: float
    column: int
    measure: Measure
    discrete: bool
    nudge: float  # a factor on the checking run's initial state
    deadline: Deadline


@dataclass(frozen=True)
class Pass:
    """Arrays whose last axis is the lane. `gap` is infinite where a run did not stay finite."""

    values: Array
    final: Array
    gap: Array
    sunk: Mask | None = None  # where a state that was there ended too small for a float, or as 0·∞


def run_pass(
    task: Task, code: MachineCode | None, grid: Resolution, params: Array, start: Array
) -> Pass:
    """`params` is [parameter, lane] and `start` is [state, lane]."""
    size = _NUMPY_CHUNK if code is None else _COMPILED_CHUNK

    def chunk(first: int) -> Pass:
        with np.errstate(all="ignore"):
            part = slice(first, first + size)
            return _Chunk(task, code, params[:, part], start[:, part]).run(grid)

    firsts = range(0, start.shape[1], size)
    if code is None or len(firsts) == 1:
        parts = [chunk(first) for first in firsts]
    else:
        parts = in_background(chunk, firsts, CORES)
    return Pass(
        np.concatenate([part.values for part in parts], axis=-1),
        np.concatenate([part.final for part in parts], axis=-1),
        np.concatenate([part.gap for part in parts]),
        np.concatenate([np.asarray(part.sunk) for part in parts]),
    )


class _Chunk:
    def __init__(self, task: Task, code: MachineCode | None, params: Array, start: Array) -> None:
        self.task, self.code = task, code
        self.count = start.shape[1]
        slots = task.lanes.slots
        width = self.count if code is None else LANES
        self.blocks = -(-self.count // width)
        cells = np.zeros((slots.size, self.blocks * width))
        cells[: slots.states, : self.count] = start
        cells[slots.states : slots.values, : self.count] = start * task.nudge
        cells[slots.params : slots.params + len(params), : self.count] = params
        self.w = np.ascontiguousarray(cells.reshape(slots.size, self.blocks, width).swapaxes(0, 1))

    def run(self, grid: Resolution) -> Pass:
        task, slots, layout = self.task, self.task.lanes.slots, self.task.lanes.layout
        pieces = self._pieces(grid)
        values = None
        if task.measure == "curve":
            values = np.concatenate(list(pieces))
        elif task.measure == "final":
            for _ in pieces:
                pass
        else:
            values = self._extreme(pieces, grid)
        cells = self.w.swapaxes(0, 1).reshape(slots.size, -1)[:, : self.count]
        final = cells[slots.values : slots.values + layout.compared].copy()
        scales = layout.scales(cells[slots.peaks : slots.checks])
        gaps = cells[slots.gaps : slots.params]
        if task.measure == "final":
            gaps = np.fmax(np.abs(final - cells[slots.checks : slots.gaps]), _ON_THE_WAY * gaps)
        gap = np.fmax.reduce(gaps / (scales + np.finfo(float).tiny), axis=0)
        gap[~np.isfinite(cells[: slots.values]).all(axis=0)] = np.inf
        was_there = cells[slots.peaks : slots.peaks + slots.states] > 0
        sunk = np.logical_or.reduce(was_there & ~(np.abs(final[: slots.states]) >= SUNK))
        return Pass(final[task.column] if values is None else values, final, gap, sunk)

    def _pieces(self, grid: Resolution) -> Iterator[Array]:
        """Steps to the end, yielding the measured column [time, lane] a piece at a time."""
        task = self.task
        column = -1 if task.measure == "final" else task.column
        for first in range(0, grid.segments + 1, _SEGMENTS_A_CALL):
            task.deadline.check()
            count = min(_SEGMENTS_A_CALL, grid.segments + 1 - first)
            kept = np.empty((count if column >= 0 else 0, self.blocks * self.w.shape[2]))
            rest = (self.blocks, task.t_end, grid.segments, first, count, grid.main, grid.check)
            if self.code is None:
                task.lanes.kernel.on_numpy(self.w[0], kept, *rest, column)
            else:
                self.code(self.w, kept, *rest, column)
            yield kept[:, : self.count]

    def _extreme(self, pieces: Iterator[Array], grid: Resolution) -> Array:
        sign = -1.0 if self.task.measure == "min" else 1.0
        best, when = np.full(self.count, -np.inf), np.zeros(self.count)
        samples, offset = np.empty((0, self.count)), 0
        for piece in pieces:
            tail = samples[1 - WINDOW :]
            offset += len(samples) - len(tail)
            open_ended = when >= offset + len(tail) - 1  # still rising when the last piece ended
            samples = np.concatenate([tail, sign * piece])
            value, position = highest(samples, smooth=not self.task.discrete)
            margin = TOLERANCE * np.abs(value)
            risen = value > best + np.where(open_ended & (when > 0), -margin, margin)
            if offset:  # on a plateau, the start of this piece is no peak of its own
                position = np.where(open_ended & (position == 0), len(samples) - 1, position)
            when = np.where(risen, offset + position, when)
            best = np.maximum(best, value)
        if self.task.measure == "time_of_max":
            return when * self.task.t_end / grid.segments
        return sign * best
