"""The equilibrium that each lane of a sweep tends to as t → ∞."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.long_run.endings import Ending, find_endings
from analysis.long_run.rest import lane_eigenvalues
from models.arithmetic import Array, Codes, Mask
from models.setting import Setting
from solvers.ensembles.ensemble import Status, lane_values, typical_setting
from solvers.runtime.deadline import Deadline

_TURNING = 1e-7  # of the largest eigenvalue: the square root of rounding, which splits a double one
_STATUS = {
    Ending.SETTLES: Status.OK,
    Ending.UNBOUNDED: Status.DIVERGED,
    Ending.UNDEFINED: Status.DIVERGED,
    Ending.COLLAPSES: Status.DIVERGED,
    Ending.EMPTIES: Status.OK,
}


@dataclass(frozen=True, eq=False)
class Limits:
    """`x` [state, lane] is in the analysed coordinates, and NaN where `status` is not OK."""

    dynamics: Dynamics
    params: Array
    x: Array
    status: Codes

    def spirals(self) -> Mask:
        found = np.zeros(self.x.shape[1], dtype=bool)
        lanes = np.flatnonzero(self.status == Status.OK)
        x = np.nan_to_num(self.x[:, lanes])
        values = lane_eigenvalues(self.dynamics, x, self.params[:, lanes], np.zeros(x.shape, bool))
        found[lanes] = np.abs(values.imag).max(axis=1) > _TURNING * np.abs(values).max(axis=1)
        return found


def typical_dynamics(setting: Setting, params: Array, start: Array) -> Dynamics:
    return Dynamics(typical_setting(setting, params, start))


def find_limits(setting: Setting, vary: Mapping[str, Array], deadline: Deadline) -> Limits:
    with np.errstate(all="ignore"):
        params, start = lane_values(setting, vary)
        dynamics = typical_dynamics(setting, params, start)
        found = find_endings(dynamics, params, start, deadline, Dynamics(setting).surfaces)
    status = np.array([_STATUS.get(kind, Status.UNSETTLED) for kind in Ending], np.int8)[found.kind]
    x = np.where(found.kind == Ending.EMPTIES, 0.0, found.x)
    return Limits(dynamics, params, np.where(status == Status.OK, x, np.nan), status)
