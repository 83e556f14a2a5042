"""LSODA between the events, for a run that RK4 cannot solve. The kernel still fires them."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import LSODA

from models.arithmetic import Array
from models.errors import Notice, Refusal
from solvers.hybrid import cells
from solvers.hybrid.system import HybridSystem
from solvers.layout import TOLERANCE
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Trajectory

_TOLERANCES = (1e-9, 1e-11, 1e-13)  # each run checks the one before it
# Of the start's size: what is not followed. An infection may fall far and return, so the first is
# tried first; but rounding noise in a state near zero can stall it.
_FLOORS = (1e-30, 1e-9)
_MOST_STEPS = 100_000
_WATCHFUL_STEPS = 500  # at least, in a run with conditions, which might turn and turn back in one
_FIRST_STEP = 1e-14  # of the end time: LSODA's own choice overflows under a relative tolerance
_HALVINGS = 60


class _Run:
    def __init__(self, system: HybridSystem, times: Array, deadline: Deadline) -> None:
        self.machine, self.times, self.deadline = system.machine, times, deadline
        self.end = end = float(times[-1])
        self.stops = np.union1d(system.switches(end), np.append(system.knots(end), end))
        self.rows: list[Array] = []
        self.steps = 0

    def _at(self, task: int, time: float, state: Array, out: Array | None = None) -> int:
        self.machine.row("X")[:] = state
        return self.machine.do(task, np.array([time]), out=out)

    def _slopes(self, time: float, state: Array) -> Array:
        self._at(cells.SLOPES, time, state)
        return self.machine.row("DY").copy()

    def _record(self, until: float, path: Callable[[float], Array]) -> None:
        while len(self.rows) < len(self.times) and (time := self.times[len(self.rows)]) < until:
            self.rows.append(np.empty(self.machine.rows["HEIGHT"]))
            self._at(cells.RECORD, time, path(time), self.rows[-1])

    def _crossing(self, low: float, high: float, path: Callable[[float], Array]) -> float | None:
        def turned(time: float) -> bool:
            return bool(self._at(cells.COMPARE, time, path(time)))

        after = self.machine.w[cells.NOW] + self.machine.w[cells.AHEAD]
        tries = (time for time in ((low + high) / 2, high) if time > after and turned(time))
        if not self.machine.rows["GAPS"] or (found := next(tries, None)) is None:
            return None
        self.machine.row("GAP1", "GAPS")[:] = self.machine.row("GAP", "GAPS")
        for _ in range(_HALVINGS):
            middle = (low + found) / 2
            low, found = (low, middle) if turned(middle) else (middle, found)
        return found

    def _piece(self, rtol: float, atol: float) -> bool:
        """To the next stop or crossing. Says whether it got there."""
        machine, near = self.machine, cells.SAME_TIME * self.end
        now, state, crossing = machine.w[cells.NOW], machine.row("Y"), None
        stop = min(machine.w[cells.NEXT_STOP], self.stops[self.stops > now][0])
        if stop - now > near:
            longest = self.end / _WATCHFUL_STEPS if machine.rows["GAPS"] else math.inf
            first = _FIRST_STEP * self.end
            solver = LSODA(self._slopes, now, state.copy(), stop, first, 0, longest, rtol, atol)
            while solver.status == "running" and crossing is None:
                self.deadline.check()
                self.steps += 1
                if solver.step() or self.steps > _MOST_STEPS or not np.isfinite(solver.y).all():
                    return False
                path = solver.dense_output()
                crossing = self._crossing(solver.t_old, solver.t, path)
                self._record(min(solver.t, (crossing or stop) - machine.w[cells.AHEAD]), path)
            state[:] = solver.y if crossing is None else path(crossing)
        machine.w[cells.NOW] = now = crossing or stop
        machine.do(cells.SETTLE, count=crossing is not None)
        if finite := bool(np.isfinite(state).all()):
            self._record(now + near, lambda _: state)
        return finite

    def solve(self, rtol: float, atol: float) -> Array:
        machine, self.rows, self.steps = self.machine, [], 0
        machine.restart()
        machine.do(cells.BEGIN)
        if not np.isfinite(machine.row("Y")).all():
            raise Refusal("undefined_after_event", "initial")
        self._record(math.ulp(0), lambda _: machine.row("Y"))
        while len(self.rows) < len(self.times) and not machine.w[cells.HALTED]:
            if not self._piece(rtol, atol):
                break
        return np.array(self.rows).T


def solve_stiff(system: HybridSystem, times: Array, deadline: Deadline) -> Trajectory | None:
    """None unless it gets to the end, or to where the events themselves stop it."""
    system.machine.code = system.machine.program.kernel.compiled(deadline.left / 2)
    run, size = _Run(system, times, deadline), float(np.abs(system.start).max()) or 1.0
    for floor in _FLOORS:
        previous = None
        for rtol in _TOLERANCES:
            record = run.solve(rtol, rtol * floor * size)
            reached, halted = record.shape[1], system.machine.halted()
            if reached < len(times) and halted is None:
                break
            error = math.inf
            if previous is not None and previous.shape == record.shape:
                error = system.layout.gap(record, previous)
            if error <= TOLERANCE or rtol == _TOLERANCES[-1]:
                notices = (halted, None if error <= TOLERANCE else Notice("sensitive"))
                return Trajectory(
                    system.layout, times[:reached], record, "lsoda", None,
                    error if math.isfinite(error) else None, tuple(filter(None, notices)),
                    halted is None, system.machine.happened(),
                )  # fmt: skip
            previous = record
    return None
