"""A model's values at the times of some data, as a function of the values being fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from analysis.core.knobs import Knob, with_values
from analysis.fits.observables import (
    as_an_epidemic,
    increase_of,
    is_an_increase,
    is_cases,
    makers_of_room,
)
from analysis.r0.cases import CASES, with_cases
from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.matrix import MatrixSetting
from models.model import FRACTION, NONNEGATIVE, Coordinates
from models.setting import Setting
from models.structure.events import counted_hosts
from models.values import checked_number
from solvers.carrying import follow_to
from solvers.runtime.deadline import Deadline
from solvers.simulate import HANDOVERS, NO_RUN, simulate, solve_at
from solvers.stepping.systems import FormulaSystem
from solvers.tableaux import RK4
from solvers.trajectory import Options, Trajectory

_STIFF_ERROR, _STIFF_STEPS = 1e-10, 10_000  # far under the change that a nudge makes
_NUDGE = 1e-5  # of a value: near the cube root of rounding, as suits a central difference
_SMALLEST = 1e-3  # of its size: what a value near zero is nudged in proportion to
_REPORTED_KEY = "#reported"


def reported_knob(value: float) -> Knob:
    return Knob(_REPORTED_KEY, value, FRACTION)


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry for each number in the data: its model time, its column and its value. For an
    increase, `since` is when its interval begins."""

    times: Array
    columns: tuple[str, ...]
    values: Array
    coordinates: Coordinates = "counts"
    since: Array | None = None
    notices: tuple[Notice, ...] = ()


class Predictor:
    def __init__(
        self,
        setting: Setting | MatrixSetting,
        data: Observations,
        free: Sequence[Knob],
        deadline: Deadline,
        reported: float = 1.0,
    ) -> None:
        self.data, self.free, self.deadline, self.reported = data, free, deadline, reported
        self.setting, self._hosts, self._room = (
            setting,
            tuple[str, ...](),
            dict[str, tuple[str, ...]](),
        )
        if isinstance(setting, Setting):
            self._room = dict(makers_of_room(setting, [knob.key for knob in free]))
            if any(is_cases(setting, name) for name in {*data.columns}):
                epidemic = replace(setting, model=as_an_epidemic(setting.model))
                self.setting, self._hosts = with_cases(epidemic), counted_hosts(epidemic.plain)
        since = data.times if data.since is None else data.since
        ends = [0.0, max(data.times.max(), setting.model.discrete)]
        self.grid = np.unique(np.concatenate([ends, data.times, since]))
        self.places, self._earlier = (
            times.astype(int) if setting.model.discrete else np.searchsorted(self.grid, times)
            for times in (data.times, since)
        )
        self.series = {name: np.equal(data.columns, name) for name in dict.fromkeys(data.columns)}
        self._reads = {
            name: (
                CASES if is_cases(setting, name) else increase_of(name) or name,
                is_an_increase(setting, name),
            )
            for name in self.series
        }
        self.low, self.high = np.array([(knob.domain.low, knob.domain.high) for knob in free]).T
        self.notices: tuple[Notice, ...] = ()
        self._last: Trajectory | None = None

    def setting_at(self, x: Array) -> Setting | MatrixSetting:
        changes = {knob.key: value for knob, value in zip(self.free, x.tolist(), strict=True)}
        changes.pop(_REPORTED_KEY, None)
        made = with_values(self.setting, changes)
        for giver, states in self._room.items():
            others = with_values(
                self.setting, {k: v for k, v in changes.items() if k not in states}
            )
            left = made.initial[giver] + sum(others.initial[k] - made.initial[k] for k in states)
            changes[giver] = checked_number(left, NONNEGATIVE, f"initial.{giver}", f"{giver}(0)")
            made = with_values(self.setting, changes)
        return made

    def _picked(self, run: Trajectory, x: Array) -> Array:
        found = np.full(len(self.places), np.nan)
        if run.record.shape[1] > self.places.max():
            for name, entries in self.series.items():
                column, increases = self._reads[name]
                values = run.column(column, self.data.coordinates)
                if column == CASES:
                    first = sum(run.column(host)[0] for host in self._hosts) * (not increases)
                    shares = (
                        y for knob, y in zip(self.free, x, strict=True) if knob.key == _REPORTED_KEY
                    )
                    values = (values + first) * next(shares, self.reported)
                found[entries] = values[self.places[entries]]
                if increases:
                    found[entries] -= values[self._earlier[entries]]
        return found

    def __call__(self, x: Array) -> Array:
        """With error control; NaN where there is no solution."""
        self.deadline.check()
        try:
            setting = self.setting_at(x)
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
        return self._picked(self._last, x)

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
            setting = cast(Setting, self.setting_at(x))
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
        return self._picked(replace(last, record=record), x)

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
