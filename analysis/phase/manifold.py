"""The unstable manifold of an equilibrium with one unstable direction, by the parameterization
method: P(θ) = Σ P_n·θⁿ with λ·θ·P'(θ) = F(P(θ)), or P(λ·θ) = g(P(θ)) for a map."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.core.series import exact, expand
from analysis.long_run.fate import find_fate
from analysis.model_analysis import Report
from models.arithmetic import Array
from models.errors import Refusal
from models.model import Model
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate
from solvers.trajectory import Options

MAX_ORDER = 50
SMALL_RESIDUAL = 1e-8  # relative to the speed along the manifold
_NEAREST = 1e-6  # of the size of the model: where the residual is first looked at
_NO_COMPONENT = 1e-13  # of a unit eigenvector
_ROUNDING = 4e-16  # of the field's terms
_LEAST_RESIDUAL = 1e-16  # keeps the logarithmic plot finite
_JOINED = 1e-5  # of the orbit's extent: nearer to its limit than a pixel


@dataclass(frozen=True, eq=False)
class Manifold:
    """`coefficients` is [order, coordinate], in the states `dynamics.kept`. The residual is small
    for 0 ≤ θ ≤ `radius`; `orbit` [state, time] goes on from there to the equilibrium `joins`."""

    index: int
    eigenvalue: float
    scale: float
    coefficients: Array
    radius: float
    thetas: Array
    residuals: Array
    curve: Array
    times: Array
    orbit: Array
    joins: int | None


def unstable_manifold(
    report: Report, index: int | None, order: int, scale: float | None, deadline: Deadline
) -> Manifold:
    """With no `scale`, one is chosen at which the coefficients fall by about half at each order."""
    dynamics = report.dynamics
    index = _chosen(report, index)
    point = report.equilibria[index]
    size = max(dynamics.size, *(float(np.abs(other.x).max()) for other in report.equilibria))
    with np.errstate(all="ignore"):
        series = _Expansion(dynamics, point.x)
        if scale is None:
            trial = np.abs(series.coefficients(12, size, deadline)).max(axis=1)
            ratio = max((trial[n] / trial[1]) ** (1 / (n - 1)) for n in range(6, 13))
            scale = float(f"{size * min(0.5 / ratio, 1.0):.2g}")
        terms = series.coefficients(order, scale, deadline)
        if not np.isfinite(terms).all():
            raise Refusal("series_overflows", "scale", value=scale)
        thetas = size / scale * np.geomspace(_NEAREST, 10, 700)
        residuals = series.residuals(terms, thetas)
        states = _evaluated(terms, thetas)
        inside = (states >= dynamics.low[:, None]).all(axis=0)
        good = np.logical_and.accumulate((residuals <= SMALL_RESIDUAL) & inside).sum()
        radius = float(thetas[max(good - 1, 0)])
        curve = _evaluated(terms, np.linspace(0, radius, 80))
        times, orbit, joins = _continued(report, curve[:, -1], series.rate, deadline)
    shown = slice(max(good - 200, 0), good + 60, 2)
    return Manifold(
        index, series.eigenvalue, scale, terms[:, dynamics.kept], radius,
        thetas[shown], residuals[shown], curve, times, orbit, joins,
    )  # fmt: skip


def _chosen(report: Report, index: int | None) -> int:
    counts = [int((point.growth > 0).sum()) for point in report.equilibria]
    if index is None:
        if 1 not in counts:
            raise Refusal("no_saddle", "equilibrium")
        return counts.index(1)
    if index >= len(counts):
        raise Refusal("no_such_equilibrium", "equilibrium", value=index, count=len(counts))
    if counts[index] != 1:
        raise Refusal("not_one_unstable", "equilibrium", value=index, count=counts[index])
    return index


def _evaluated(terms: Array, thetas: Array) -> Array:
    return np.asarray(np.polynomial.polynomial.polyval(thetas, terms), dtype=float)


class _Expansion:
    def __init__(self, dynamics: Dynamics, x: Array) -> None:
        self.dynamics, self.x = dynamics, x
        self.discrete = dynamics.model.discrete
        self.jacobian = dynamics.reduced_jacobian(x)[0]
        values, vectors = np.linalg.eig(self.jacobian)
        mode = (np.abs(values + 1) if self.discrete else values.real).argmax()
        self.eigenvalue = float(values[mode].real) + self.discrete
        self.rate = np.log(abs(self.eigenvalue)) if self.discrete else self.eigenvalue
        direction = dynamics.basis @ vectors[:, mode].real
        direction[np.abs(direction) < _NO_COMPONENT] = 0.0
        # Into the feasible region; where both ways are, up the first state that it moves.
        bounded = direction[(x <= dynamics.low) & (direction != 0)]
        lead = bounded.sum() if len(bounded) else direction[np.flatnonzero(direction)[0]]
        self.direction = direction * (np.sign(lead) or 1.0)

    def multipliers(self, orders: Array) -> Array:
        """What the left-hand side does to order n, in terms of the drift."""
        return self.eigenvalue**orders - 1 if self.discrete else self.eigenvalue * orders

    def coefficients(self, order: int, scale: float, deadline: Deadline) -> Array:
        """[order, state]. Order n solves (n·λ·Id − DF)·P_n = F's order n on the series so far."""
        dynamics = self.dynamics
        terms = np.zeros((order + 1, dynamics.count))
        terms[0], terms[1] = self.x, scale * self.direction
        shifts = self.multipliers(np.arange(order + 1.0))
        for n in range(2, order + 1):
            deadline.check()
            states = dict(zip(dynamics.model.states, map(exact, terms[: n + 1].T), strict=True))
            drift = expand(dynamics.calculus.drift, states, dynamics.setting.params)
            made = np.array([f.terms[n] for f in drift])[dynamics.kept]
            matrix = shifts[n] * np.eye(len(made)) - self.jacobian
            terms[n] = dynamics.basis @ np.linalg.solve(matrix, made)
        return terms + 0.0

    def residuals(self, terms: Array, thetas: Array) -> Array:
        left = _evaluated(terms * self.multipliers(np.arange(len(terms) + 0.0))[:, None], thetas)
        right, sizes = self.dynamics.values(_evaluated(terms, thetas))
        beyond_rounding = np.maximum(np.abs(left - right) - _ROUNDING * sizes.max(axis=0), 0.0)
        return np.maximum(beyond_rounding.max(axis=0) / np.abs(left).max(axis=0), _LEAST_RESIDUAL)


def _continued(
    report: Report, start: Array, rate: float, deadline: Deadline
) -> tuple[Array, Array, int | None]:
    """The orbit from `start`, for long enough to reach its limit if it has one."""
    dynamics = Dynamics(replace(report.dynamics.setting, initial=report.dynamics.named(start)))
    limit = find_fate(dynamics, report.equilibria).limit
    model: Model = dynamics.calculus.model
    setting = replace(dynamics.setting, model=model, initial=dynamics.named(start))
    for span in 10 / rate * 2.0 ** np.arange(9):
        options = Options(int(min(span, 5000)) + 1 if model.discrete else 1500, "lsoda")
        run = simulate(replace(setting, t_end=span), options, deadline)
        orbit = run.record[: dynamics.count]
        if (
            limit is None
            or np.abs(orbit[:, -1] - limit.x).max() <= _JOINED * np.ptp(orbit, axis=1).max()
        ):
            break
    joins = report.equilibria.index(limit) if limit in report.equilibria else None
    return run.times, orbit, joins
