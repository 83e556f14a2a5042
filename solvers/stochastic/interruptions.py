"""Events and interventions in a chance run, where they move whole individuals."""

from __future__ import annotations

import numpy as np

from models.arithmetic import Array
from models.errors import Refusal
from models.setting import Setting
from solvers.hybrid import cells
from solvers.hybrid.machine import Machine

_DECIMALS = 7  # a change is whole if it is so to these
LARGEST_COUNT = 1e15  # floats count exactly up to 9e15


class Interruptions:
    """For one run. `given` is what its kernel takes as parameters."""

    def __init__(self, setting: Setting, random: np.random.Generator, compiled: bool) -> None:
        self._machine = machine = Machine(setting, setting.t_end, glides=False)
        machine.code = machine.program.kernel.compiled() if compiled else None
        self._random, self._near = random, cells.SAME_TIME * setting.t_end
        self._acts = machine.w[machine.rows["ACTS"] :].reshape(-1, cells.ACT_WIDTH)

    @property
    def given(self) -> Array:
        return np.append(self._machine.row("PARAMS", "P"), self._machine.row("SIGN", "GAPS"))

    @property
    def next_stop(self) -> float:
        return float(self._machine.w[cells.NEXT_STOP])

    def settle(self, now: float, state: Array, task: int = cells.SETTLE) -> None:
        """Changes `state`. Each individual has a move's share as its chance. What events give is
        rounded up or down by chance, so that its mean and any total that they keep are kept."""
        machine, left = self._machine, state.copy()
        machine.w[cells.NOW], machine.row("Y")[:] = now, state
        for act in self._acts:
            due = act[cells.STAGE] == cells.WAITING and act[cells.FROM] <= now + self._near
            if due and not act[cells.SCALES] and (there := left[int(act[cells.SUBJECT])]) > 0:
                moved = self._random.binomial(int(there), act[cells.AMOUNT])
                act[cells.AMOUNT] = moved / there
                left[int(act[cells.SUBJECT])] -= moved
                left[int(act[cells.TARGET])] += moved * (act[cells.TARGET] >= 0)
        machine.do(task)
        if (exact := machine.row("Y")).tolist() != state.tolist():
            whole = state + np.diff(
                np.floor(np.cumsum(exact - state).round(_DECIMALS) + self._random.random()),
                prepend=0.0,
            )
            if not ((whole >= 0) & (whole < LARGEST_COUNT)).all():
                raise Refusal("event_leaves_no_count", "model", time=now)
            state[:] = exact[:] = whole
            machine.do(cells.SETTLE)
        if machine.halted():
            raise Refusal("events_never_end", "model", time=now)
