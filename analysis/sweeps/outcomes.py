"""One number for each lane: what a sweep, a map or a sensitivity measures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from analysis.core.knobs import changed_matrix, columns_of
from analysis.demography import growth_rate
from analysis.r0.disease_free import disease_free
from analysis.r0.infections import split_infections
from analysis.r0.reproduction import spectral_radii
from analysis.sweeps.lane_fates import find_limits, typical_dynamics
from models.arithmetic import Array, Codes, evaluate
from models.errors import Refusal, unknown
from models.expr import TIME, symbol
from models.matrix import MatrixSetting
from models.setting import Setting
from solvers.ensembles.ensemble import Status, lane_values, run_ensemble, status_of
from solvers.ensembles.lanes import Measure
from solvers.ensembles.single_measure import measure_alone
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Options

MeasureName = Literal[
    "final",
    "max",
    "min",
    "time_of_max",
    "curve",
    "equilibrium",
    "r0",
    "reached",
    "kind",
    "growth_rate",
]
OF_A_RUN = ("final", "max", "min", "time_of_max", "curve")
CATEGORIES = ("reached", "kind")
_MOST_BITS = 52  # states: `reached` has a bit for each, in a float
_MATRICES_AT_ONCE = 4096  # bounds the memory of a map of R0


@dataclass(frozen=True)
class Outcome:
    setting: Setting | MatrixSetting
    options: Options
    measure: MeasureName
    column: str | None

    def of(self, vary: Mapping[str, Array], deadline: Deadline) -> tuple[Array, Codes]:
        """The values ([time, lane] for `curve`), NaN where there is none; and each `Status`."""
        with np.errstate(all="ignore"):
            if isinstance(self.setting, MatrixSetting):
                values, status = _of_matrices(self, self.setting, vary, deadline)
            elif self.measure in OF_A_RUN:
                measure = cast(Measure, self.measure)
                done = run_ensemble(
                    self.setting, vary, self.options, self.column, measure, deadline
                )
                values, status = done.values, done.status
            elif self.measure == "r0":
                values, status = _r0(self.setting.plain, vary, deadline)
            else:
                values, status = _of_limits(self, self.setting, vary, deadline)
        if self.measure == "curve":
            return values, status
        missing = ~np.isfinite(values)
        fine = np.isin(status, (Status.OK, Status.STIFF))
        return np.where(missing, np.nan, values), np.where(missing & fine, Status.UNDEFINED, status)


def make_outcome(
    setting: Setting | MatrixSetting,
    options: Options,
    measure: MeasureName | None,
    column: str | None,
) -> Outcome:
    """Checks that the model has such a measure and column, and fills in what was left out."""
    columns = columns_of(setting)
    allowed: tuple[str, ...]
    if isinstance(setting, MatrixSetting):
        allowed = ("growth_rate", *OF_A_RUN)
    else:
        model = setting.model
        limits = ("equilibrium", *CATEGORIES[len(model.states) > _MOST_BITS :])
        allowed = (*OF_A_RUN, *limits * (model.autonomous and not setting.hybrid))
        allowed += ("r0",) * bool(model.infected and not model.delays)
    if column is not None and column not in columns:
        if column.lower() not in ("r0", "growth_rate"):
            raise unknown("unknown_column", "output", column, columns)
        measure, column = cast(MeasureName, column.lower()), None
    chosen = measure or cast(MeasureName, "final" if column else allowed[0])
    if chosen not in allowed:
        raise Refusal("measure_unavailable", "measure", name=chosen, choices=allowed)
    needs_column = chosen in (*OF_A_RUN, "equilibrium")
    return Outcome(setting, options, chosen, (column or columns[0]) if needs_column else None)


def _of_matrices(
    outcome: Outcome, setting: MatrixSetting, vary: Mapping[str, Array], deadline: Deadline
) -> tuple[Array, Codes]:
    lanes = np.array([*vary.values()]).T
    if outcome.measure == "growth_rate":
        # The matrix is linear in each rate, so one matrix for each is enough to make them all.
        zero = dict.fromkeys(vary, 0.0)
        base = changed_matrix(setting, zero).matrix
        units = np.array([changed_matrix(setting, zero | {key: 1.0}).matrix - base for key in vary])
        rates = []
        for part in np.array_split(lanes, -(-lanes.shape[0] * base.size // 200_000)):
            deadline.check()
            rates.append(growth_rate(base + np.tensordot(part, units, 1)))
        return np.concatenate(rates), np.zeros(len(lanes), dtype=np.int8)
    values, status = [], []
    for lane in lanes.tolist():
        deadline.check()
        changed = changed_matrix(setting, dict(zip(vary, lane, strict=True)))
        measure = cast(Measure, outcome.measure)
        run, value = measure_alone(changed, outcome.options, str(outcome.column), measure, deadline)
        values.append(value)
        status.append(status_of(run, outcome.options))
    return np.array(values).T, np.array(status, dtype=np.int8)


def _of_limits(
    outcome: Outcome, setting: Setting, vary: Mapping[str, Array], deadline: Deadline
) -> tuple[Array, Codes]:
    """`reached` is a number whose bits are the states present, negative if any of them is.
    `kind` is 1 for a spiral and 0 for a node."""
    limits, model = find_limits(setting, vary, deadline), setting.model
    if outcome.measure == "kind":
        values = 1.0 * limits.spirals()
    elif outcome.measure == "reached":
        values = 2.0 ** np.arange(len(model.states)) @ (limits.x != 0)
        values *= np.where((limits.x < 0).any(axis=0), -1, 1)
    else:
        names = (*model.params, *model.states)
        given = dict(zip(names, (*limits.params, *limits.x), strict=True)) | {TIME: np.nan}
        column = str(outcome.column)
        values = evaluate(model.derived.get(column, symbol(column)), given)
    return np.where(limits.status == Status.OK, values, np.nan), limits.status


def _r0(setting: Setting, vary: Mapping[str, Array], deadline: Deadline) -> tuple[Array, Codes]:
    """A lane whose uninfected population has no limit gets the value at its start, and is
    marked."""
    params, start = lane_values(setting, vary)
    values, status = np.full(start.shape[1], np.nan), np.zeros(start.shape[1], dtype=np.int8)
    if split_infections(setting.model) is None:
        return values, status
    dynamics = typical_dynamics(setting, params, start)
    for lanes in np.array_split(np.arange(len(values)), -(-len(values) // _MATRICES_AT_ONCE)):
        deadline.check()
        free = disease_free(dynamics, params[:, lanes], start[:, lanes], deadline)
        values[lanes] = spectral_radii(dynamics, free.x, params[:, lanes])
        status[lanes[free.drifting]] = Status.INACCURATE
    return values, status
