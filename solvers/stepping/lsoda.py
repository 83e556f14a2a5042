"""SciPy's LSODA, for problems that are stiff or that blow up, with an estimate of its error."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from models.arithmetic import Array
from models.errors import Notice
from solvers.layout import SUNK, TOLERANCE, finite_peaks
from solvers.runtime.deadline import Deadline
from solvers.stepping.systems import System
from solvers.trajectory import Trajectory

_RELATIVE_TOLERANCES = (1e-9, 1e-11, 1e-13)  # each run checks the one before it
_CHECK_EVERY = 1000  # evaluations between looks at the clock and at progress
_RELATIVE_BUDGET = 150_000  # evaluations granted to purely relative control
_CHATTER = 10_000  # evaluations that, beside a jump, must take time on
_RESTART, _AT_A_KNOT = 300, 30  # evaluations granted for each switch, and for each knot
_FIRST_STEP = 1e-9  # of the shorter of the span and the time in which a state would double
_APART = 1e-13  # of the time: LSODA cannot step between two times that are closer
_NO_PROGRESS, _CHATTERING = 1e-9, 5e-3  # of the time, in `_CHECK_EVERY` and `_CHATTER` evaluations
_BEFORE_THE_END = 1e-7  # of the time of a failure: the last row lies at least so far before it
_UNSEEN, _SCOUTED = 1e-20, 1e-3  # absolute floors: of the start's size, and of a state's own
_SCOUT_RTOL, _SCOUT_ATOL = 1e-6, 1e-12  # a run that only finds each state's size
_EXPLODED = 1e6  # growth of the state, or of its slope, that marks a blow-up


class _Stop(Exception):
    """LSODA cannot pass `time`. `code` is that of the notice, or `budget`."""

    def __init__(self, code: str, time: float) -> None:
        self.code, self.time = code, time


@dataclass(frozen=True)
class _Run:
    states: Array  # [state, time]
    stop: _Stop | None = None


class _Guard:
    """The field, stopping a run that is undefined, stuck or over its budget."""

    def __init__(self, system: System, deadline: Deadline, budget: float) -> None:
        self.field = system.field()
        self.size = float(np.abs(system.start).max()) or 1.0
        self.deadline, self.budget = deadline, budget
        self.calls = 0
        self.checked_at = -math.inf
        self.may_chatter, self.milestone = not (system.smooth or system.nested), -math.inf
        self.last: tuple[float, float] = (0.0, 0.0)  # time, and a sum of slopes

    def __call__(self, t: float, state: Array) -> object:
        slopes = self.field(t, state)
        speed = sum(slopes)
        if speed - speed != 0:
            exploded = math.isinf(speed) or not np.abs(state).max() < _EXPLODED**4 * self.size
            raise _Stop("blow_up" if exploded else "undefined", t if t == t else self.last[0])
        self.last = (t, speed)
        self.calls += 1
        if self.calls % _CHECK_EVERY == 0:
            self.deadline.check()
            if abs(t - self.checked_at) <= _NO_PROGRESS * t:
                raise self.stuck()
            if self.calls > self.budget:
                raise _Stop("budget", t)
            self.checked_at = t
            if self.may_chatter and self.calls % _CHATTER == 0:
                if abs(t - self.milestone) <= _CHATTERING * t:
                    raise self.stuck()
                self.milestone = t
        return slopes

    def stuck(self) -> _Stop:
        time, speed = self.last
        return _Stop("blow_up" if abs(speed) * time > _EXPLODED * self.size else "stuck", time)


def solve_lsoda(system: System, times: Array, deadline: Deadline) -> Trajectory:
    """Runs at ever tighter tolerances until two agree.

    Control is purely relative at first, since an infection can fall to 1e-100 and come back. Where
    rounding noise in a state near zero stalls that, it is done again with an absolute tolerance.
    """
    switches = system.switches(float(times[-1]))
    size = float(np.abs(system.start).max()) or 1.0

    def attempt(floors: Array, budget: float) -> Trajectory | None:
        previous = None
        for rtol in _RELATIVE_TOLERANCES:
            run = _run(system, times, switches, rtol, rtol * floors, deadline, budget)
            if run.stop and run.stop.code in ("budget", "stuck") and math.isfinite(budget):
                return None
            result = _compared(system, times, run, previous)
            if result.error_estimate is not None and result.error_estimate <= TOLERANCE:
                break
            previous = run
        return result

    floors = np.where(system.start == 0, _UNSEEN * size, SUNK)
    result = attempt(floors, _RELATIVE_BUDGET)
    if result is None:
        rough = np.where(system.start == 0, size, np.abs(system.start))
        scout = _run(system, times, switches, _SCOUT_RTOL, _SCOUT_ATOL * rough, deadline, math.inf)
        peaks = finite_peaks(scout.states)
        result = attempt(_SCOUTED * np.where(peaks > 0, np.minimum(peaks, rough), size), math.inf)
    assert result is not None  # an unbounded attempt always gives one
    return result


def _compared(system: System, times: Array, run: _Run, previous: _Run | None) -> Trajectory:
    reached = run.states.shape[1]
    error = math.inf
    if previous is not None and run.stop is not None:
        # A row that lies on the pole itself is reached by one run and not by the other.
        reached = max(min(reached, previous.states.shape[1]), reached - 1)
    record = system.record(times[:reached], run.states[:, :reached])
    if previous is not None and previous.states.shape[1] >= reached:
        other = system.record(times[:reached], previous.states[:, :reached])
        error = system.layout.gap(record, other)
    notices = [Notice(run.stop.code, {"time": run.stop.time})] if run.stop else []
    if not error <= TOLERANCE:
        notices.append(Notice("sensitive"))
    estimate = error if math.isfinite(error) else None
    return Trajectory(
        system.layout, times[:reached], record, "lsoda", None, estimate, (*notices,), not run.stop
    )


def _run(
    system: System,
    times: Array,
    switches: Array,
    rtol: float,
    atol: Array,
    deadline: Deadline,
    budget: float,
) -> _Run:
    """Solves between each switch and the next, holding the state across the switch itself."""
    states = np.empty((len(system.start), len(times)))
    states[:, 0] = state = system.start
    knots = system.knots(float(times[-1]))
    guard = _Guard(system, deadline, budget + _RESTART * len(switches) + _AT_A_KNOT * len(knots))
    done, begin, stop = 1, 0.0, None
    for end, resume in (*switches, (times[-1], times[-1])):
        rows = times[done : np.searchsorted(times, resume, side="right")]
        grid = np.concatenate([[begin], np.clip(rows, begin, max(begin, end)), [max(begin, end)]])
        inner = knots[(knots > begin + _APART * end) & (knots < end)]
        whole = np.union1d(grid, inner)
        if len(inner):  # LSODA cannot stop twice at what is the same time
            whole = whole[np.diff(whole, append=np.inf) > _APART * end]
        piece, stop = _piece(guard, state, whole, rtol, atol, bool(len(inner)))
        places = np.searchsorted(whole, grid[1:-1])
        new = piece[places[places < len(piece)]]
        states[:, done : done + len(new)] = new.T
        done += len(new)
        if stop:
            break
        state, begin = piece[-1], max(begin, resume)
    return _Run(states[:, :done], stop)


def _first_step(guard: _Guard, state: Array, grid: Array) -> float:
    """Given, since LSODA's own choice overflows under a purely relative tolerance."""
    rates = np.abs(
        np.asarray(guard.field(grid[0], state)) / np.where(state == 0, guard.size, state)
    )
    span = min(grid[-1] - grid[0], 1 / rates.max(where=np.isfinite(rates), initial=0.0))
    return float(max(_FIRST_STEP * span, _APART * grid[0]))


def _piece(
    guard: _Guard, state: Array, grid: Array, rtol: float, atol: Array, knotted: bool
) -> tuple[Array, _Stop | None]:
    """The states [time, state] on `grid`. A failed run keeps nothing, so it is repeated up to the
    last time before the failure. If `knotted`, no step passes a time of the grid."""
    earliest = None
    while grid[-1] - grid[0] > _APART * grid[-1]:
        guard.checked_at = guard.milestone = -math.inf
        try:
            states, report = odeint(
                guard, state, grid, rtol=rtol, atol=atol, tcrit=grid[1 if knotted else -1 :],
                mxstep=2**30, h0=_first_step(guard, state, grid), tfirst=True, full_output=True,
            )  # fmt: skip
            if report["message"] != "Integration successful.":
                raise guard.stuck()
            return states, earliest
        except _Stop as stop:
            if stop.code == "budget":
                return state[None, :], stop
            earliest = stop
            grid = grid[
                : min(
                    max(np.searchsorted(grid, stop.time * (1 - _BEFORE_THE_END)), 1), len(grid) - 1
                )
            ]
    return np.tile(state, (len(grid), 1)), earliest


def silence_lsoda() -> None:
    """For a whole process, or within `catch_warnings`, which is not thread-safe. A failure is read
    from LSODA's own report."""
    warnings.filterwarnings("ignore", category=ODEintWarning)
    warnings.filterwarnings("ignore", message="lsoda", category=UserWarning)
