"""A model's values at the times of some data, as a function of the values being fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.knobs import Knob, with_values
from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.matrix import MatrixSetting
from models.model import Coordinates
from models.setting import Setting
from solvers.carrying import follow_to
from solvers.runtime.deadline import Deadline
from solvers.simulate import HANDOVERS, NO_RUN, simulate, solve_at
from solvers.stepping.systems import FormulaSystem
from solvers.tableaux import RK4
from solvers.trajectory import Options, Trajectory

_STIFF_ERROR, _STIFF_STEPS = 1e-10, 10_000  # far under the change that a nudge makes
_NUDGE = 1e-5  # of a value: near the cube root of rounding, as suits a central difference
_SMALLEST = 1e-3  # of its size: what a value near zero is nudged in proportion to


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry for each number in the data: its model time, its column and its value."""

    times: Array
    columns: tuple[str, ...]
    values: Array
    coordinates: Coordinates = "counts"


class Predictor:
    def __init__(
        self,
        setting: Setting | MatrixSetting,
        data: Observations,
        free: Sequence[Knob],
        deadline: Deadline,
    ) -> None:
        self.setting, self.data, self.free, self.deadline = setting, data, free, deadline
        self.grid = np.union1d([0.0, max(data.times.max(), setting.model.discrete)], data.times)
        self.places = (
            data.times.astype(int)
            if setting.model.discrete
            else np.searchsorted(self.grid, data.times)
        )
        self.series = {name: np.equal(data.columns, name) for name in dict.fromkeys(data.columns)}
        self.low, self.high = np.array([(knob.domain.low, knob.domain.high) for knob in free]).T
        self.notices: tuple[Notice, ...] = ()
        self._last: Trajectory | None = None

    def _changes(self, x: Array) -> dict[str, float]:
        return {knob.key: value for knob, value in zip(self.free, x.tolist(), strict=True)}

    def _picked(self, run: Trajectory) -> Array:
        found = np.full(len(self.places), np.nan)
        if run.record.shape[1] > self.places.max():
            for name, entries in self.series.items():
                found[entries] = run.column(name, self.data.coordinates)[self.places[entries]]
        return found

    def __call__(self, x: Array) -> Array:
        """With error control; NaN where there is no solution."""
        self.deadline.check()
        try:
            setting = with_values(self.setting, self._changes(x))
            if setting.model.discrete:
                self._last = simulate(setting, Options(int(self.grid[-1])))
            else:
                method = "lsoda" if isinstance(setting, MatrixSetting) else "rk4"
                self._last = solve_at(setting, Options(method=method), self.grid, self.deadline)
        except Refusal as refusal:
            if refusal.code not in NO_RUN and not (refusal.field or "").startswith(
                ("initial", "params")
            ):
                raise
            return np.full(len(self.places), np.nan)
        self.notices = tuple(
            notice for notice in self._last.notices if notice.code not in HANDOVERS
        )
        return self._picked(self._last)

    def at_last_resolution(self, x: Array) -> Array:
        """With the sub-steps of the last call. That is several times quicker, and smooth in `x`. If
        RK4 could not solve that one, the long-run kernel runs once, with no second run to check
        it."""
        setting, last = self.setting, self._last
        if (
            isinstance(setting, MatrixSetting)
            or last is None
            or setting.model.discrete
            or setting.hybrid
        ):
            return self(x)
        try:
            setting = setting.changed(self._changes(x))
        except Refusal:  # a formula puts an initial value out of its range
            return self(x)
        self.deadline.check()
        system, end = FormulaSystem(setting), float(self.grid[-1])
        if last.method != "rk4":
            record = follow_to(system, self.grid, _STIFF_ERROR, self.deadline, _STIFF_STEPS)[0]
        elif len(system.switches(end)) or len(system.knots(end)):
            return self(x)
        else:
            record = system.march(RK4, self.grid, last.substeps or 1)
        return self._picked(replace(last, record=record))

    def slopes(self, x: Array, sizes: Array, here: Array | None = None) -> Array:
        """[observation, free value], by central differences within the bounds; or, at half the
        cost, by one-sided ones from the values `here`."""
        columns = []
        for move in np.diag(_NUDGE * np.maximum(np.abs(x), _SMALLEST * sizes)):
            up, down = np.minimum(x + move, self.high), np.maximum(x - move, self.low)
            if here is not None and (up == x + move).all():
                down, below = x, here
            else:
                below = self.at_last_resolution(down)
            columns.append((self.at_last_resolution(up) - below) / (up - down).sum())
        return np.nan_to_num(np.column_stack(columns), posinf=0.0, neginf=0.0)
