"""A hybrid kernel with its workspace, set up for one run."""

from __future__ import annotations

import math

import numpy as np

from models.arithmetic import Array, evaluate
from models.errors import Notice, Refusal
from models.interventions import Intervention, Scaling
from models.quotas import MAX_FIRINGS
from models.setting import Setting
from models.structure.conditions import conditions_of
from solvers.hybrid import cells
from solvers.hybrid.source import program_of
from solvers.jit.machine_code import MachineCode
from solvers.tableaux import RK4, Tableau
from solvers.trajectory import Happened

_AHEAD = 1e-11  # of the end time: an event that is due so soon after a row counts as at it
_MOST_LOGGED, _MOST_LOG_CELLS = 5000, 2_000_000
_MOST_PIECES = 2_000_000  # that a short delay may cut a run into


def lags_of(setting: Setting) -> list[float]:
    delays, found = setting.model.delays, []
    for lag in delays.lags if delays else ():
        time = float(evaluate(lag.time, setting.params))
        if not 0 <= time < math.inf or (setting.model.discrete and not time.is_integer()):
            code = "delay_not_whole" if time > 0 and setting.model.discrete else "negative_delay"
            raise Refusal(code, "params", name=lag.state, value=time)
        found.append(time)
    return found


def forced_stops(setting: Setting, t_end: float) -> float:
    """Roughly how many times its delays and its repeated events stop a run."""
    count = 0.0
    for event in setting.model.events:
        if event.every is not None:
            first, period, *until = (float(evaluate(x, setting.params)) for x in event.times)
            if not 0 < period < math.inf:
                raise Refusal("bad_period", "params", event.line, value=period)
            count += max(min([t_end, *until]) - max(first, 0), 0) / period
            if count > MAX_FIRINGS:
                raise Refusal("too_many_firings", "t_end", event.line, limit=MAX_FIRINGS)
    shortest = min(filter(None, lags_of(setting)), default=math.inf)
    if t_end / shortest > _MOST_PIECES:
        raise Refusal("delay_too_short", "params", value=shortest, limit=t_end / _MOST_PIECES)
    return count + t_end / shortest


class Machine:
    """With no `code` it is interpreted. Unless it `glides`, the state stands still between the
    instants at which it is asked about, as a map's does."""

    def __init__(
        self, setting: Setting, t_end: float, tableau: Tableau = RK4, glides: bool = True
    ) -> None:
        self.model = model = setting.model
        self.program = program_of(model, tableau)
        self.rows = rows = self.program.rows
        self.code: MachineCode | None = None
        self._entry = 1 + rows["P"] + 2 * rows["HEIGHT"]
        room = min(_MOST_LOGGED, _MOST_LOG_CELLS // self._entry)
        if not any(event.when or event.every for event in model.events):
            room = len(model.events) + 2 * len(setting.interventions)
        self.log, self.past = np.empty((room + 1) * self._entry), np.empty(1)
        acts = [number for one in setting.interventions for number in self._cells(one)]
        self.fresh = w = np.zeros(rows["ACTS"] + len(acts))
        ahead = _AHEAD * t_end * (glides and not model.discrete)
        w[: cells.PAST_ROOM] = t_end, ahead, len(setting.interventions), MAX_FIRINGS, room
        w[rows["ACTS"] :] = acts
        self.w = w
        self.row("BASE", "P")[:] = [*setting.params.values()]
        self.row("START")[:] = [*setting.initial.values()]

    def _cells(self, one: Intervention) -> tuple[float, ...]:
        if isinstance(one, Scaling):
            subject, end = [*self.model.params].index(one.name), min(one.end, cells.NEVER)
            return 1, subject, 0, one.start, end, one.factor, cells.WAITING
        place = self.model.states.index
        target = -1 if one.target is None else place(one.target)
        return 0, place(one.source), target, one.at, one.at, one.share, cells.WAITING

    def row(self, name: str, length: str = "N") -> Array:
        return self.w[self.rows[name] : self.rows[name] + self.rows[length]]

    def restart(self) -> None:
        self.w = self.fresh.copy()

    def do(
        self,
        task: int,
        times: Array | None = None,
        count: int = 0,
        substeps: int = 0,
        out: Array | None = None,
    ) -> int:
        times, out = (np.empty(1) if x is None else x for x in (times, out))
        if self.code is not None:
            return self.code(task, self.w, times, count, substeps, out, self.past, self.log)
        kernel, w, out = self.program.kernel, self.w.tolist(), out.reshape(-1)
        try:
            given = times.tolist(), count, substeps, out.data, self.past.data, self.log.data
            result = int(kernel.on_floats(task, w, *given))
        except (ArithmeticError, ValueError):
            return int(
                kernel.on_numpy(task, self.w, times, count, substeps, out, self.past, self.log)
            )
        self.w[:] = w
        return result

    def halted(self) -> Notice | None:
        """Why the run could not go on, if that is the events' doing."""
        code = self.w[cells.HALTED]
        if not code:
            return None
        time, culprit = float(self.w[cells.NOW]), int(self.w[cells.CULPRIT])
        if code == cells.NO_TIME:
            raise Refusal("event_has_no_time", "params", self.model.events[culprit].line)
        if code == cells.CHATTERS:
            line = self.model.events[conditions_of(self.model).owners[culprit]].line
            return Notice("chattering", {"time": time, "line": line})
        return Notice("endless_events", {"time": time, "limit": int(self.w[cells.MOST_FIRINGS])})

    def happened(self) -> Happened:
        logged, room, last = self.w[[cells.LOGGED, cells.LOG_ROOM, cells.LAST_CHANGE]].tolist()
        log = self.log.reshape(-1, self._entry)[: int(min(logged, room))].T.copy()
        first, height = 1 + self.rows["P"], self.rows["HEIGHT"]
        parts = log[0], log[1:first], log[first : first + height], log[first + height :]
        return Happened(*parts, logged <= room, last, self.row("PARAMS", "P"))
