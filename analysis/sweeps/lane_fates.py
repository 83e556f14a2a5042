"""The equilibrium that each lane of an ensemble tends to as t → ∞."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.core.spectrum import Complex
from analysis.equilibria.newton import Starts, newton, solve_all
from analysis.model_analysis import analyse
from models.arithmetic import Array, Codes, Indices, Mask
from models.setting import Setting
from solvers.ensembles.ensemble import Status, lane_setting, lane_values, run_ensemble
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Options

_SPANS = (1, 3, 12)  # the stages' lengths, in end times
_CLOSE = 2e-3  # of the scale: a run this near a stable equilibrium is taken as caught
_SLOW = 0.02  # a run moving at this part of its fastest rate is past its transients
_MOST_GLIDES = 200
_MOST_ALONE = 60  # lanes left over that still get an analysis each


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
        x = self.x[:, lanes]
        values = lane_eigenvalues(self.dynamics, x, self.params[:, lanes], np.zeros(x.shape, bool))
        found[lanes] = np.abs(values.imag).max(axis=1) > 1e-7 * np.abs(values).max(axis=1)
        return found


def typical_dynamics(setting: Setting, params: Array, start: Array) -> Dynamics:
    """At values inside the lanes' range, where nothing vanishes by chance."""

    def inside(values: Array) -> Array:
        return values.min(axis=1) + 0.618 * np.ptp(values, axis=1)

    return Dynamics(lane_setting(setting, inside(params), inside(start)))


def lane_eigenvalues(dynamics: Dynamics, x: Array, params: Array, absent: Mask) -> Complex:
    """The drift's eigenvalues [lane, index]. Those of absent states and of conserved totals are
    moved to a stable place, since they can carry no run away."""
    jacobian = np.nan_to_num(dynamics.local(x, params)[2], posinf=0, neginf=0).transpose(2, 0, 1)
    pace = np.abs(jacobian).max(axis=(1, 2), initial=1e-300)[:, None, None]
    pace = np.ones_like(pace) if dynamics.model.discrete else pace
    present = ~absent.T
    jacobian = jacobian * present[:, :, None] * present[:, None, :]
    jacobian -= pace * absent.T[:, :, None] * np.eye(dynamics.count)
    if len(dynamics.laws):
        laws = dynamics.laws * present[:, None, :]
        across = laws.transpose(0, 2, 1)
        jacobian -= pace * across @ solve_all(laws @ across, laws)
    return np.linalg.eigvals(jacobian).astype(complex)


def find_limits(setting: Setting, vary: Mapping[str, Array], deadline: Deadline) -> Limits:
    with np.errstate(all="ignore"):
        return _Search(setting, vary, deadline).run()


class _Search:
    """RK4 runs the lanes on in stages. After each, a lane that has slowed down glides the rest of
    the way by implicit steps, which cost the same however slow the approach is."""

    def __init__(self, setting: Setting, vary: Mapping[str, Array], deadline: Deadline) -> None:
        self.setting, self.deadline = setting, deadline
        self.params, self.start = lane_values(setting, vary)
        self.dynamics = typical_dynamics(setting, self.params, self.start)
        shares = setting.model.coordinates == "shares"
        self.now = self.start / self.start.sum(axis=0) if shares else self.start.copy()
        self.totals = self.dynamics.laws @ self.now
        status = np.full(self.now.shape[1], Status.UNSETTLED, dtype=np.int8)
        self.limits = Limits(self.dynamics, self.params, np.full(self.now.shape, np.nan), status)

    def run(self) -> Limits:
        status = self.limits.status
        for span in _SPANS:
            lanes = np.flatnonzero(status == Status.UNSETTLED)
            if len(lanes):
                lanes = self._advance(lanes, span)
                self._settle(lanes, self.now[:, lanes], glided=False)
            lanes = np.flatnonzero(status == Status.UNSETTLED)
            if len(lanes) and not self.setting.model.discrete:
                self._settle(*self._glide(lanes), glided=True)
        lanes = np.flatnonzero(status == Status.UNSETTLED)
        for lane in lanes if len(lanes) <= _MOST_ALONE else ():
            self.deadline.check()
            setting = lane_setting(self.setting, self.params[:, lane], self.start[:, lane])
            fate = analyse(setting, self.deadline).fate
            if fate.limit is not None:
                self.limits.x[:, lane], status[lane] = fate.limit.x, Status.OK
            elif fate.outcome == "unbounded":
                status[lane] = Status.DIVERGED
        return self.limits

    def _advance(self, lanes: Indices, span: float) -> Indices:
        model = self.dynamics.calculus.model
        end = span * max(self.setting.t_end, model.t_end, 100 * model.discrete)
        names = (*model.params, *model.states)
        vary = dict(zip(names, np.vstack([self.params, self.now])[:, lanes], strict=True))
        options = Options(int(end) if model.discrete else 200)
        setting = replace(self.setting, model=model, t_end=end)
        final = run_ensemble(setting, vary, options, deadline=self.deadline).final
        lost = ~(np.abs(final).max(axis=0) < 1e25 * self.dynamics.size)
        self.limits.status[lanes[lost]] = Status.DIVERGED
        self.now[:, lanes] = final
        return lanes[~lost]

    def _settle(self, lanes: Indices, x: Array, glided: bool) -> None:
        """Accepts the lanes at `x` that Newton's method finds to be beside an attractor."""
        dynamics, params = self.dynamics, self.params[:, lanes]
        scale = dynamics.scale(x)
        # What is nearly gone is tried as gone: the eigenvalues then say if it would come back.
        gone = np.abs(x) < (1e-7 if glided else 1e-11) * scale
        ends, solved = newton(dynamics, Starts.plain(x, gone), 10, params, self.totals[:, lanes])
        if (again := ~solved & gone.any(axis=0)).any():
            given = params[:, again], self.totals[:, lanes[again]]
            ends[:, again], solved[again] = newton(dynamics, Starts.plain(x[:, again]), 10, *given)
        moved = np.abs(ends - x).max(axis=0) / scale
        feasible = (ends >= dynamics.low[:, None]).all(axis=0)
        near = np.flatnonzero(solved & feasible & (moved <= _CLOSE))
        lanes, ends, moved = lanes[near], ends[:, near], moved[near]
        absent = (self.now[:, lanes] == 0) & (ends == 0)
        fastest = self._fastest_growth(ends, lanes, absent)
        caught = fastest < 0
        if glided:  # exactly at a threshold, what has dwindled away leaves a zero eigenvalue
            edge = fastest == 0
            caught[edge] = self._fastest_growth(ends[:, edge], lanes[edge], ends[:, edge] == 0) < 0
        else:  # on a continuum the place of rest depends on the path, so only RK4 may lead there
            caught |= (fastest == 0) & (moved <= 1e-9)
        self.limits.x[:, lanes[caught]] = ends[:, caught]
        self.limits.status[lanes[caught]] = Status.OK

    def _fastest_growth(self, x: Array, lanes: Indices, absent: Mask) -> Array:
        """Exactly zero where rounding cannot tell its sign."""
        values = lane_eigenvalues(self.dynamics, x, self.params[:, lanes], absent)
        growth = np.abs(values + 1) - 1 if self.dynamics.model.discrete else values.real
        fastest = growth.max(axis=1)
        return np.where(np.abs(fastest) <= 1e-12 * np.abs(values).max(axis=1), 0.0, fastest)

    def _glide(self, lanes: Indices) -> tuple[Indices, Array]:
        """Implicit Euler, with steps short enough that no state doubles or changes sign."""
        dynamics, x = self.dynamics, self.now[:, lanes]
        drift, _, jacobian = dynamics.local(x, self.params[:, lanes])
        pace = np.abs(jacobian).max(axis=(0, 1))
        slow = np.abs(drift).max(axis=0) <= _SLOW * pace * np.abs(x).max(axis=0)
        slow |= np.abs(x).max(axis=0) <= _CLOSE * dynamics.size
        lanes, x, pace = lanes[slow], x[:, slow], pace[slow]
        step, going = 1 / pace, np.arange(len(lanes))
        for _ in range(_MOST_GLIDES):
            self.deadline.check()
            if not len(going):
                break
            at = x[:, going]
            drift, _, jacobian = dynamics.local(at, self.params[:, lanes[going]])
            matrix = np.eye(len(at)) / step[going, None, None] - jacobian.transpose(2, 0, 1)
            move = solve_all(np.nan_to_num(matrix), drift.T[:, :, None])[:, :, 0].T
            move = np.where((at == 0) & (drift == 0), 0.0, move)
            size, scale = np.abs(move).max(axis=0), dynamics.scale(at)
            noticeable = np.abs(at) > 1e-13 * scale
            tame = ((move / at > -1) & (move / at <= 1)) | ~noticeable
            good = tame.all(axis=0) & (size <= 0.1 * scale)
            # A state too small to matter is kept just alive, so that it can still invade.
            faint = np.sign(at) * np.maximum(np.sign(at) * (at + move), 0.9e-13 * scale)
            x[:, going] = np.where(good, np.where(noticeable | (at == 0), at + move, faint), at)
            step[going] *= np.where(good, 2.0, 0.25)
            ratio = step[going] * pace[going]
            going = going[~(good & (size <= 1e-9 * scale) & (ratio > 1e7)) & (ratio > 1e-3)]
        return lanes, x
