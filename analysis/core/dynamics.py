"""A model at given values: its field at points, and the totals that it keeps."""

from __future__ import annotations

import copy

import numpy as np

from analysis.core.field import calculus_of
from analysis.core.totals import conserved_totals, tangent_space
from models.arithmetic import Array, finite
from models.model import Model
from models.setting import Setting
from solvers.long_run.surfaces import HOLDS, echelon, is_piecewise, surfaces_through

EPSILON = float(np.finfo(float).eps)


class Dynamics:
    """A model at given values. Points are arrays [state] or [state, lane] that hold every state;
    `basis` spans the directions that keep the conserved totals, and `kept` are the states that
    serve as coordinates along them. Counters are not `moving`, and are zero in every point.
    `surfaces` are the totals that only the run from `start` keeps. `delayed` is the model with its
    delays, where they are to decide stability."""

    delayed: Model | None = None

    def __init__(self, setting: Setting) -> None:
        setting.demand_plain()
        self.setting = setting
        self.model = model = setting.model
        self.calculus = calculus_of(model)
        self.count = len(model.states)
        self.params = np.array([*setting.params.values()], dtype=float)
        self.moving = np.array([name not in self.calculus.counters for name in model.states])
        self.start = self.analysed(np.array([*setting.initial.values()], dtype=float))
        self.low = np.array([model.domain(name).low for name in model.states])
        self.high = np.array([model.domain(name).high for name in model.states])
        self.counted = self.low >= 0
        self.size = float(np.abs(self.start).sum()) or 1.0
        self.smooth = not is_piecewise(model)
        laws = conserved_totals(self.calculus, self.params, self.counted, self.size)
        self.surfaces = surfaces_through(self.calculus.model, self.params, self.start)
        homes = self.surfaces[(self.surfaces >= 0).all(axis=1)]  # such as frequencies that add up
        if model.coordinates != "shares" and len(homes):
            laws = echelon(np.vstack([laws, homes]))[0]
        self._keep(laws)

    def _keep(self, laws: Array) -> None:
        self.laws = laws
        self.totals = laws @ self.start
        if self.model.coordinates == "shares" and len(laws) == 1:
            self.totals = np.ones(1)
        self.basis, self.kept = tangent_space(np.vstack([laws, np.eye(self.count)[~self.moving]]))

    def within(self, laws: Array) -> Dynamics:
        """The same, with other totals."""
        made = copy.copy(self)
        made._keep(laws)
        return made

    def with_model(self, model: Model) -> Dynamics:
        """The same, with other equations that keep the same totals."""
        made = copy.copy(self)
        made.model, made.calculus = model, calculus_of(model)
        return made

    def analysed(self, counts: Array) -> Array:
        """Points in counts, in the analysed coordinates."""
        x = (counts.T * self.moving).T
        return x / x.sum(axis=0) if self.model.coordinates == "shares" else x

    def counter_rates(self, x: Array, params: Array) -> Array:
        """[counter, …]: how fast each grows at `x`; exactly zero where rounding cannot tell."""
        both = self.calculus.counting(params, finite(x, np.finfo(float).max))
        rates, sizes = both[: len(both) // 2], both[len(both) // 2 :]
        return np.where(np.abs(rates) <= HOLDS * sizes, 0.0, rates)

    def values(self, x: Array) -> tuple[Array, Array]:
        """The drift, and the size of the terms that make it up."""
        both = self.calculus.values(self.params, x)
        return both[: self.count], both[self.count :]

    def local(self, x: Array, params: Array | None = None) -> tuple[Array, Array, Array]:
        """The drift, its size, and its Jacobian [row, column, …]."""
        n = self.count
        every = self.calculus.local(self.params if params is None else params, x)
        return every[:n], every[n : 2 * n], every[2 * n :].reshape(n, n, *x.shape[1:])

    def reduced_jacobian(self, x: Array) -> tuple[Array, Array]:
        """The drift's Jacobian at a point within the conserved totals, and its entries' sizes."""
        sizes = self.calculus.jacobian_size(self.params, x).reshape(self.count, self.count)
        return self.local(x)[2][self.kept] @ self.basis, sizes[self.kept] @ np.abs(self.basis)

    def constants(self) -> Array:
        """The sizes of all the numbers in the equations, which hint at where equilibria lie."""
        every = (1.0, *self.params.tolist(), *self.calculus.literals.tolist())
        return np.array(sorted({abs(number) for number in every if number}))

    def scale(self, x: Array) -> Array:
        """A length by which to judge distances from `x`."""
        return np.maximum(np.abs(x).max(axis=0), np.abs(self.start).max() or self.size)

    def named(self, x: Array) -> dict[str, float]:
        return dict(zip(self.model.states, (x + 0.0).tolist(), strict=True))

    def shown(self, x: Array) -> Array:
        """With NaN for the counters, which an equilibrium does not fix."""
        return np.where(self.moving, x.T, np.nan).T
