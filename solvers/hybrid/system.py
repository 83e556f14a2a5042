"""A hybrid run as step control sees it."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.expr import JUMPS, KINKS, names_in, walk
from models.model import Model
from models.quotas import MAX_SECONDS
from models.setting import Setting
from models.structure.conditions import with_conditions
from solvers.codegen.kernel import SECONDS_PER_COMPILED_OPERATION, SECONDS_PER_INTERPRETED_OPERATION
from solvers.hybrid import cells
from solvers.hybrid.machine import Machine, forced_stops
from solvers.hybrid.source import with_lags
from solvers.layout import watched
from solvers.stepping.pulses import NO_KNOTS, find_knots
from solvers.stepping.switches import NO_SWITCHES, find_switches
from solvers.stepping.systems import budget_of, is_smooth, may_nest
from solvers.tableaux import Tableau

_MOST_INTERPRETED_FIRINGS = 4000  # about a second's worth
_MOST_PAST_CELLS = 50_000_000
_ROWS_FOR_A_STOP = 10  # with more stops than that, every other row no longer doubles the steps


@functools.lru_cache(maxsize=64)
def traits_of(model: Model) -> tuple[bool, bool]:
    """Whether a run may be checked on a grid that shares its points, and keeps its order."""
    irregular = model.delays or any(event.when or event.every for event in model.events)
    pasts = model.delays.before.values() if model.delays else ()
    rough = names_in(*(node for node in walk(*pasts) if node.op in JUMPS | KINKS))
    return may_nest(model.plain) and not irregular, is_smooth(model.plain) and not rough


class HybridSystem:
    def __init__(
        self, setting: Setting, times: Array, tableau: Tableau, compiled: bool | None = None
    ) -> None:
        self.setting, self.compiled, model = setting, compiled, setting.model
        self.machine = Machine(setting, float(times[-1]), tableau)
        self.start, self.layout = self.machine.row("START"), watched(with_lags(model), True)[0]
        self.nested, self.smooth = traits_of(model)
        self.nested &= _ROWS_FOR_A_STOP * (len(model.events) + len(setting.interventions)) < len(
            times
        )
        self._stops = 0.0 if self.nested else forced_stops(setting, float(times[-1]))
        self._crowding = 1 + self._stops / len(times)
        self.halted: Notice | None = None
        self.budget = budget_of(model)

    def operations(self, tableau: Tableau) -> int:
        return int(self.machine.program.operations * self._crowding)

    def march(self, tableau: Tableau, times: Array, substeps: int) -> Array:
        machine, count = self.machine, len(times)
        kernel, out = machine.program.kernel, np.empty((self.layout.height, count))
        work = count * (substeps * self.operations(tableau) + 4 * len(out))
        machine.code = kernel.choose(
            self.compiled,
            3 * work * SECONDS_PER_INTERPRETED_OPERATION,
            work * SECONDS_PER_COMPILED_OPERATION,
        )
        steps = 2 * substeps * int(count + self._stops)
        while True:
            self._make_room(steps)
            if machine.code is None:
                machine.w[cells.MOST_FIRINGS] = _MOST_INTERPRETED_FIRINGS + self._stops
            reached = machine.do(cells.MARCH, np.ascontiguousarray(times), count, substeps, out)
            why = machine.w[cells.HALTED]
            if why == cells.NO_ROOM:
                steps *= 4
            elif (
                why != cells.TOO_MANY
                or machine.code is not None
                or self.compiled is False
                or (code := kernel.compiled(MAX_SECONDS)) is None
            ):
                break
            else:
                machine.code = code
        self.halted = machine.halted()
        return out[:, :reached]

    def _make_room(self, steps: int) -> None:
        self.machine.restart()
        if lags := self.machine.rows["LAGS"]:
            if steps * (2 + 4 * lags) > _MOST_PAST_CELLS:
                raise Refusal("too_much_work", limit=MAX_SECONDS)
            self.machine.past = np.empty(steps * (2 + 4 * lags))
            self.machine.w[cells.PAST_ROOM] = steps

    @functools.cached_property
    def _timed(self) -> Setting | None:
        model = with_conditions(self.setting.model)
        if model.discrete or (self.nested and self.smooth):
            return None
        return replace(self.setting, model=model, interventions=())

    def switches(self, t_end: float) -> Array:
        return find_switches(self._timed, t_end) if self._timed else NO_SWITCHES

    def knots(self, t_end: float) -> Array:
        return find_knots(self._timed, t_end) if self._timed else NO_KNOTS
