"""Many runs of one model that differ in parameters or initial values, each with its own error
control: a lane is refined until it is right, and one that fails leaves the others alone."""

from __future__ import annotations

import enum
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from models.arithmetic import Array, Codes, Indices, Mask
from models.setting import Setting, tied_values
from solvers.carrying import carried_lanes, revived
from solvers.codegen.lane_source import lane_kernel
from solvers.ensembles.escape import escapes
from solvers.ensembles.lanes import Measure, Resolution, Task, run_pass
from solvers.ensembles.single_measure import measure_alone
from solvers.jit.machine_code import LANES, MachineCode
from solvers.layout import TOLERANCE
from solvers.runtime.background import CORES
from solvers.runtime.deadline import Deadline
from solvers.simulate import table_steps, table_times
from solvers.stepping.control import (
    ACCEPTED,
    FEWEST_STEPS,
    OPERATION_BUDGET,
    error_per_gap,
    substep_ladder,
)
from solvers.stepping.discrete import rounding_nudge
from solvers.stepping.pulses import longest_steps
from solvers.stepping.switches import indicators
from solvers.stepping.systems import is_smooth, may_nest
from solvers.tableaux import RK4, TABLEAUX
from solvers.trajectory import Options, Trajectory

# Rough seconds, used only to choose between paths that give the same answers.
_COMPILED_LANE_OPERATION = 5e-11
_SAMPLE = 2e-8  # of one lane, when a peak is sought
_NUMPY_CALL, _NUMPY_LANE_OPERATION = 7e-7, 8e-10
_FLOAT_OPERATION = 1.5e-8
_HARD_RUN_ALONE = 0.03

_GOLDEN = 0.618  # of the way across a range: no round value lies there
_ESCAPE_RUNG = 2  # the pass after which a lane that still overflows may truly blow up
_STILL_OVERFLOWING = 4  # with this part of a single run's budget, a lane is stiff
_FINAL_SEGMENTS = 50  # comparisons along the way, when only the end is wanted


class Status(enum.IntEnum):
    OK = 0
    STIFF = 1  # right, but RK4 could not solve it
    INACCURATE = 2
    DIVERGED = 3
    UNSETTLED = 4  # there is no limit to report, as on a cycle
    UNDEFINED = 5


@dataclass(frozen=True)
class Ensemble:
    """The last axis is the lane: `values` is the measure ([time, lane] for `curve`), and `final`
    is every column at the end. A lane that diverged is NaN."""

    values: Array
    final: Array
    error: Array
    status: Codes


def run_ensemble(
    setting: Setting,
    vary: Mapping[str, Array],
    options: Options = Options(),
    column: str | None = None,
    measure: Measure = "final",
    deadline: Deadline | None = None,
) -> Ensemble:
    """`vary` gives each lane's value of some parameters and states. Only `curve` keeps memory in
    proportion to the steps."""
    with np.errstate(all="ignore"):
        return _Runner(setting, vary, options, column, measure, deadline or Deadline()).run()


def lane_values(setting: Setting, vary: Mapping[str, Array]) -> tuple[Array, Array]:
    """The parameters [parameter, lane] and the initial states [state, lane]."""
    count = len(next(iter(vary.values())))
    if tied := [name for name in setting.tied if name not in vary]:
        known = {**setting.params, **setting.initial, **vary}
        vary = {**vary, **tied_values(setting.model, tied, known)}

    def table(own: Mapping[str, float]) -> Array:
        rows = [np.broadcast_to(vary.get(name, value), count) for name, value in own.items()]
        return np.array(rows, dtype=float).reshape(-1, count)

    return table(setting.params), table(setting.initial)


def lane_setting(setting: Setting, params: Array, start: Array) -> Setting:
    return replace(
        setting,
        tied=(),
        params=dict(zip(setting.params, params.tolist(), strict=True)),
        initial=dict(zip(setting.initial, start.tolist(), strict=True)),
    )


def typical_setting(setting: Setting, params: Array, start: Array) -> Setting:
    """At values inside the lanes' range, where nothing vanishes by chance."""
    inside = (x.min(axis=1) + _GOLDEN * np.ptp(x, axis=1) for x in (params, start))
    return lane_setting(setting, *inside)


class _Runner:
    def __init__(
        self,
        setting: Setting,
        vary: Mapping[str, Array],
        options: Options,
        column: str | None,
        measure: Measure,
        deadline: Deadline,
    ) -> None:
        self.setting, self.options, self.model = setting, options, setting.model
        self.vary = vary
        self.params, self.start = lane_values(setting, vary)
        count = self.start.shape[1]
        self.steps = table_steps(setting, options)
        self.tableau = TABLEAUX.get(options.method, RK4)
        lanes = lane_kernel(self.model, self.tableau)
        discrete = self.model.discrete
        self.task = Task(
            lanes,
            float(self.steps if discrete else setting.t_end),
            lanes.layout.columns.index(column) if column else 0,
            measure,
            discrete,
            rounding_nudge(self.model) if discrete else 1.0,
            deadline,
        )
        self.result = Ensemble(
            np.full((self.steps + 1, count) if measure == "curve" else count, np.nan),
            np.full((lanes.layout.compared, count), np.nan),
            np.full(count, np.nan),
            np.full(count, Status.DIVERGED, dtype=np.int8),
        )
        self.sunk = np.zeros(count, dtype=bool)
        self.longest = np.full(count, np.inf)  # the step that passes over no pulse
        if not discrete:
            values = zip(
                (*setting.params, *setting.initial), (*self.params, *self.start), strict=True
            )
            self.longest = longest_steps(self.model, dict(values), setting.t_end, deadline)

    @property
    def fixed(self) -> bool:
        return self.model.discrete or self.options.substeps != "auto"

    def run(self) -> Ensemble:
        pending = np.arange(self.start.shape[1])
        together = self.model.discrete or not (
            self.options.method == "lsoda" or indicators(self.model)
        )
        if together and not self.setting.hybrid:
            pending = np.union1d(self._together(pending), self._lost())
        for lane in pending:
            self._alone(int(lane))
        return self.result

    def _grids(self) -> Iterator[Resolution]:
        steps, substeps, measure = self.steps, self.options.substeps, self.task.measure
        if self.model.discrete:
            yield Resolution(steps, 1, 1)
        elif substeps != "auto":
            yield Resolution(steps, substeps, 2 * substeps + (not may_nest(self.model)))
        elif measure == "curve" or not may_nest(self.model):
            for check in substep_ladder(steps, may_nest(self.model)):
                main = 2 * check + (not may_nest(self.model))
                yield Resolution(steps, main, check)
        else:
            steps = max(steps, FEWEST_STEPS)
            while True:  # a peak is sought among the segments' ends, so they must get closer too
                check = -(-steps // (2 * _FINAL_SEGMENTS)) if measure == "final" else 1
                yield Resolution(-(-steps // (2 * check)), 2 * check, check)
                steps *= 2

    def _check_step(self, grid: Resolution) -> float:
        return self.task.t_end / grid.segments / grid.check

    def _lost(self) -> Indices:
        """The lanes in which a state sank, and should have come back."""
        lanes, task = np.flatnonzero(self.sunk), self.task
        if not len(lanes) or np.isfinite(self.longest).any():
            return lanes
        given = self.params[:, lanes], self.start[:, lanes]
        return lanes[revived(self.model, *given, task.t_end, task.deadline)]

    def _together(self, pending: Indices) -> Indices:
        """Passes over ever fewer lanes. Returns those that are quicker solved one by one."""
        per_gap = error_per_gap(self.tableau, is_smooth(self.model))
        if self.fixed:
            per_gap = 1.0 if self.model.discrete else 1 + per_gap
        overflowed, carried = np.zeros(len(pending), dtype=bool), False
        for rung, grid in enumerate(self._grids()):
            if self._check_step(grid) > self.longest.max():  # it would step over every lane's pulse
                continue
            code, worthwhile = self._path(grid, len(pending), rung)
            if not worthwhile:
                if (
                    rung <= _ESCAPE_RUNG and self.task.measure != "curve"
                ):  # alone, each costs far more
                    pending = pending[~self._escaped(pending, overflowed)]
                break
            done = run_pass(self.task, code, grid, self.params[:, pending], self.start[:, pending])
            error = per_gap * done.gap
            settled = error <= ACCEPTED
            if self.fixed:
                settled = np.isfinite(done.final[: len(self.start)].sum(axis=0))
            blind = self.longest[pending] < self._check_step(grid)
            settled &= ~blind
            lanes = pending[settled]
            self.sunk[pending] = np.asarray(done.sunk) & (settled | self.model.discrete)
            self.result.values[..., lanes] = done.values[..., settled]
            self.result.final[:, lanes] = done.final[:, settled]
            self.result.error[lanes] = error[settled]
            wrong = ~(error[settled] <= TOLERANCE / 2)
            self.result.status[lanes] = np.where(wrong, Status.INACCURATE, Status.OK)
            overflowed = np.isinf(error) & ~blind
            if rung == _ESCAPE_RUNG:
                settled |= self._escaped(pending, overflowed)
            hard = grid.steps * self.task.lanes.operations > OPERATION_BUDGET / _STILL_OVERFLOWING
            if hard and rung >= _ESCAPE_RUNG and not (carried or self.fixed):
                settled, carried = settled | self._carried(pending, overflowed & ~settled), True
            left = blind if self.fixed else ~settled
            pending, overflowed = pending[left], overflowed[left]
            if not len(pending):
                break
        return pending

    def _path(self, grid: Resolution, count: int, rung: int) -> tuple[MachineCode | None, bool]:
        """The code for a pass, if compiled, and whether the pass beats solving lane by lane."""
        work = grid.steps * self.task.lanes.operations
        on_numpy = work * (_NUMPY_CALL * -(-count // 4096) + _NUMPY_LANE_OPERATION * count)
        compiled = work * _COMPILED_LANE_OPERATION * max(count / CORES, LANES)
        if self.task.measure != "final":
            compiled += grid.segments * _SAMPLE * max(count, 4 * LANES)
        alone = count * (_HARD_RUN_ALONE if rung else work * _FLOAT_OPERATION)
        forced = self.options.compiled
        if forced is None and min(on_numpy, alone) > self.task.deadline.left > compiled:
            code = self.task.lanes.kernel.compiled(self.task.deadline.left)
        else:
            seconds = min(on_numpy, alone, self.task.deadline.left)
            code = self.task.lanes.kernel.choose(forced, seconds, min(compiled, seconds))
        first_forced = rung == 0 and forced is not None
        return code, first_forced or (on_numpy if code is None else compiled) <= alone

    def _escaped(self, pending: Indices, overflowed: Mask) -> Mask:
        found = np.zeros(len(pending), dtype=bool)
        lanes, task = pending[overflowed], self.task
        if len(lanes):
            given = self.params[:, lanes], self.start[:, lanes]
            found[overflowed] = escapes(self.model, *given, task.t_end, task.deadline)
        return found

    def _carried(self, pending: Indices, stiff: Mask) -> Mask:
        """Solves what it can of the stiff lanes on the long-run kernel, and says which."""
        done, lanes, task = np.zeros(len(pending), dtype=bool), pending[stiff], self.task
        plain = self.model.autonomous and is_smooth(self.model) and self.tableau is RK4
        if not (len(lanes) and plain and task.measure in ("final", "curve")):
            return done
        times = table_times(task.t_end, self.steps if task.measure == "curve" else _FINAL_SEGMENTS)
        given = self.params[:, lanes], self.start[:, lanes]
        records, errors = carried_lanes(self.model, *given, times, task.deadline)
        done[stiff] = right = errors <= TOLERANCE
        lanes, records, result = lanes[right], records[:, :, right], self.result
        result.values[..., lanes] = records[task.column, ... if task.measure == "curve" else -1]
        result.final[:, lanes] = records[: len(result.final), -1]
        result.error[lanes], result.status[lanes] = errors[right], Status.STIFF
        return done

    def _alone(self, lane: int) -> None:
        self.task.deadline.check()
        setting = self.setting.changed({name: float(own[lane]) for name, own in self.vary.items()})
        column = self.task.lanes.layout.columns[self.task.column]
        options = replace(self.options, steps=self.steps)
        run, value = measure_alone(setting, options, column, self.task.measure, self.task.deadline)
        self.result.status[lane] = status_of(run, options)
        self.result.values[..., lane] = value
        if run is not None and run.complete:
            self.result.final[:, lane] = run.record[: len(run.columns), -1]
            self.result.error[lane] = np.inf if run.error_estimate is None else run.error_estimate


def status_of(run: Trajectory | None, options: Options) -> Status:
    if run is None or not run.complete:
        return Status.DIVERGED
    if run.error_estimate is None or run.error_estimate > TOLERANCE:
        return Status.INACCURATE
    if any(notice.code in ("underflow", "peak_unsure") for notice in run.notices):
        return Status.INACCURATE
    return Status.OK if run.method in (options.method, "map") else Status.STIFF
