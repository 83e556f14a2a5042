"""The coordinates in which a periodic orbit is solved."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.dynamics import Dynamics
from models.arithmetic import Array, Mask
from models.structure.signs import stay_nonnegative
from solvers.long_run.surfaces import echelon


def keeping_sign(dynamics: Dynamics, x: Array, params: Array | None = None) -> Mask:
    """The states that cannot fall below zero from `x`, at any of `params` [parameter, lane]."""
    lanes = dynamics.params[:, None] if params is None else params
    return dynamics.counted | stay_nonnegative(dynamics.calculus.model, lanes, x[:, None])


@dataclass(frozen=True, eq=False)
class Chart:
    """Only the `present` states are coordinates, and the rest stay zero. Those that are `logged`
    are taken in logarithms, so a trough of any depth keeps its digits. `units` is each state's
    usual size, and no `barred` state is tried as an invader. Points `u` are [..., coordinate]."""

    dynamics: Dynamics
    present: Mask
    logged: Mask
    units: Array
    barred: Mask | None = None

    @cached_property
    def logs(self) -> Mask:
        return self.logged[self.present]

    @cached_property
    def own_units(self) -> Array:
        return np.where(self.logs, 1.0, self.units[self.present])

    @cached_property
    def absent(self) -> Mask:
        return ~self.present & self.dynamics.moving & (self.barred is None or ~self.barred)

    @cached_property
    def laws(self) -> Array:
        """The conserved totals [total, coordinate], with each state that merely stands still."""
        dynamics = self.dynamics
        laws = dynamics.laws[:, self.present]
        uneven = np.sqrt(np.arange(dynamics.count)[:, None] + [2.0, 5.0, 11.0]) / 3
        drift = dynamics.values(uneven * self.units[:, None])[0]
        still: Mask = ~np.asarray(drift.any(axis=1)) & dynamics.smooth & dynamics.model.autonomous
        laws = np.vstack([laws, np.eye(laws.shape[1])[still[self.present]]])
        return echelon(laws[laws.any(axis=1)])[0]

    @property
    def freedom(self) -> int:
        return len(self.logs) - len(self.laws)

    def own(self, u: Array) -> Array:
        """The values of the present states."""
        return np.where(self.logs, np.exp(u), u)

    def states(self, u: Array) -> Array:
        """[state, point], for `u` [point, coordinate]."""
        x = np.zeros((self.dynamics.count, len(u)))
        x[self.present] = self.own(u).T
        return x

    def coordinates(self, x: Array) -> Array:
        own = x[self.present].T
        return np.where(self.logs, np.log(own), own)

    def stretch(self, u: Array) -> Array:
        """dx/du."""
        return np.where(self.logs, np.exp(u), 1.0)

    def whole(self, u: Array, params: Array, time: Array) -> tuple[Array, Array]:
        """The drift [point, state] and its Jacobian [point, row, column], of all the states."""
        n = self.dynamics.count
        both = self.dynamics.calculus.linearised(params, self.states(u), time).T
        return both[:, :n], both[:, n:].reshape(-1, n, n)

    def field(self, u: Array, params: Array, time: Array) -> tuple[Array, Array]:
        """The same of the coordinates. Of a map it is the next point, less this one."""
        drift, jacobian = self.whole(u, params, time)
        stretch, own = self.stretch(u), np.flatnonzero(self.present)
        rates = drift[:, own] / stretch
        slopes = jacobian[:, own[:, None], own] * stretch[:, None, :] / stretch[:, :, None]
        diagonal = np.arange(len(own))
        slopes[:, diagonal, diagonal] -= rates * self.logs
        return rates, slopes
