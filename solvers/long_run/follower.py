"""Runs of one model on the long-run kernel, one in each lane."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from models.arithmetic import Array, Indices, Mask
from models.expr import Expr
from models.model import Model
from models.structure.signs import stay_nonnegative
from solvers.codegen.kernel import Kernel, source_of_modules
from solvers.long_run import linear, march, memory, step, wide
from solvers.long_run.tape import tape_of
from solvers.runtime.background import CORES, in_background
from solvers.runtime.deadline import Deadline

_LARGEST_FLOAT = 709.0  # its logarithm
# Operations in one call of the kernel, between looks at the clock: some hundredths of a second.
_COMPILED_CALL, _INTERPRETED_CALL = 20_000_000, 200_000
_FALLING = 1e-3  # e-folds, at its present rate, in a time as long as the run so far
_GENERATION = 1 / 18  # of the cost of a flow's step


@functools.cache
def long_run_kernel() -> Kernel:
    return Kernel(source_of_modules((memory, wide, linear, step, march)), "naiiaaaaaaa", eager=True)


def _interpreted(*arguments: Any) -> int:
    flat = (x.reshape(-1).data if isinstance(x, np.ndarray) else x for x in arguments)
    kernel: Callable[..., int] = march.kernel
    return kernel(*flat)


class Follower:
    """`params` is [parameter, lane] and `start` is [state, lane]. Each run keeps the totals `laws`
    [total, state] that it starts with. `span` is a time within which something may happen."""

    def __init__(
        self,
        model: Model,
        params: Array,
        start: Array,
        tolerance: float,
        span: float,
        deadline: Deadline,
        laws: Array | None = None,
        watched: Expr | None = None,
    ) -> None:
        self.model, self.tape, self.deadline = model, tape_of(model, watched), deadline
        self.n, self.tolerance, self.span = len(start), tolerance, span
        self.laws = np.ascontiguousarray(np.empty((0, self.n)) if laws is None else laws)
        self.cost = self.tape.cost * (_GENERATION if model.discrete else 1)
        rows = step.at_row(memory.LANE_ROWS, self.n)
        self.lanes = np.hstack([np.zeros((start.shape[1], rows)), params.T, (self.laws @ start).T])
        self.code = long_run_kernel().compiled(deadline.left / 2)
        with np.errstate(all="ignore"):
            sizes = np.fmax(np.log(np.abs(start)), wide.LOG_OF_ZERO)
            far = (np.abs(sizes) >= wide.GRAIN) & (start != 0)
            exponents = np.where(far, wide.GRAIN * np.round(sizes / wide.GRAIN), 0.0)
            self.row(memory.MANTISSA)[:] = start * np.exp(-exponents / 2) * np.exp(-exponents / 2)
        self.row(memory.EXPONENT)[:] = exponents
        self.row(memory.SIZE)[:] = self.row(memory.PEAK)[:] = sizes
        self.row(memory.BORN)[:] = -np.inf
        self.row(memory.KEEPS_SIGN)[:] = stay_nonnegative(model, params, start)[:, None]
        self.lanes[:, memory.WATCH_TOP] = -np.inf
        self.lanes[:, memory.BEYOND] = _LARGEST_FLOAT

    def row(self, row: int) -> Array:
        """[state, lane], as a view."""
        first = step.at_row(row, self.n)
        return self.lanes[:, first : first + self.n].T

    @property
    def status(self) -> Array:
        return self.lanes[:, memory.STATUS]

    def state(self, lanes: Indices) -> Array:
        """As floats, in which the deepest states are zero."""
        half = np.exp(self.row(memory.EXPONENT)[:, lanes] / 2)
        return self.row(memory.MANTISSA)[:, lanes] * half * half

    def gone(self, lanes: Indices) -> Mask:
        """The states that are zero, or falling and far below their own peaks."""
        depth = self.row(memory.PEAK)[:, lanes] - self.row(memory.SIZE)[:, lanes]
        fall = -self.row(memory.RATE)[:, lanes] * self.lanes[lanes, memory.TIME]
        falling = (depth > march.GONE) & (fall > _FALLING)
        return falling | (self.row(memory.MANTISSA)[:, lanes] == 0)

    def advance(self, lanes: Indices, steps: int, patience: int = 0) -> None:
        """One stage, with a new tally. After `patience` steps a lane stops as soon as it is
        quiet."""
        self.status[lanes] = memory.GOING
        self.lanes[lanes, memory.STAGE_BEGAN] = self.lanes[lanes, memory.TIME]
        self.row(memory.LOW)[:, lanes] = self.row(memory.HIGH)[:, lanes] = self.state(lanes)
        for row in (memory.LOG_LOW, memory.LOG_HIGH):
            self.row(row)[:, lanes] = self.row(memory.SIZE)[:, lanes]
        self.row(memory.INTEGRAL)[:, lanes] = 0.0
        self._run(lanes, steps, patience, np.empty(0), 0.0)

    def sample(self, times: Array, steps: int, held: float = 0.0) -> Array:
        """[state, time, lane] within `steps` steps, NaN where a run did not get to. Between times
        no more than `held` apart, as on either side of a switch, the state is held."""
        out = self._run(np.arange(len(self.lanes)), steps, 0, np.array(times, dtype=float), held)
        return out.transpose(1, 2, 0)

    def trail(self, steps: int, stops: Array, held: float) -> tuple[Array, Array, Array]:
        """Every step of the only lane, within `steps` tries: the times, and the mantissas and
        exponents [step, state]. No step passes one of `stops`; `held` is as for `sample`."""
        self.lanes[0, [memory.STATUS, memory.ROW, memory.TRACED]] = 0.0
        out = np.empty((1, steps, 2 * self.n + 1))
        self._run(np.arange(1), steps, 0, stops, held, out)
        rows = out[0, : int(self.lanes[0, memory.TRACED])]
        return rows[:, 0], rows[:, 1 : self.n + 1], rows[:, self.n + 1 :]

    def _run(
        self,
        lanes: Indices,
        steps: int,
        patience: int,
        times: Array,
        held: float,
        trail: Array | None = None,
    ) -> Array:
        call = _INTERPRETED_CALL if self.code is None else _COMPILED_CALL
        at_once = int(min(max(call / self.cost, 1), steps))
        size = int(max(call / (self.cost * at_once), 1))
        out = np.full((len(lanes), self.n, len(times)), np.nan) if trail is None else trail
        fixed = self.span, len(times), held, len(self.laws), trail is not None

        def chunk(first: int) -> None:
            part = slice(first, first + size)
            block, registers = self.lanes[lanes[part]], self.tape.registers.copy()
            own, work = np.empty(block.shape[1]), np.zeros((memory.WORK_ROWS + 2 * self.n) * self.n)
            for done in range(0, steps, at_once):
                self.deadline.check()
                limits = min(at_once, steps - done), patience - done
                settings = np.array([self.tolerance, *limits, *fixed])
                with np.errstate(all="ignore"):
                    (self.code or _interpreted)(
                        self.tape.code, block, *block.shape, own, registers, work, self.laws,
                        settings, times, out[part],
                    )  # fmt: skip
                if block[:, memory.STATUS].all():
                    break
            self.lanes[lanes[part]] = block

        firsts = range(0, len(lanes), size)
        if self.code is None or len(firsts) == 1:
            for first in firsts:
                chunk(first)
        else:
            in_background(chunk, firsts, CORES)
        return out
