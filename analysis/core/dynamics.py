"""A model at given values: its field at points, and the totals that it keeps."""

from __future__ import annotations

import numpy as np

from analysis.core.field import calculus_of
from analysis.core.totals import conserved_totals, tangent_space
from models.arithmetic import Array
from models.setting import Setting

EPSILON = float(np.finfo(float).eps)


class Dynamics:
    """A model at given values. Points are arrays [state] or [state, lane] that hold every state;
    `basis` spans the directions that keep the conserved totals, and `kept` are the states that
    serve as coordinates along them."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.model = model = setting.model
        self.calculus = calculus_of(model)
        self.count = len(model.states)
        self.params = np.array([*setting.params.values()], dtype=float)
        self.start = np.array([*setting.initial.values()], dtype=float)
        if model.coordinates == "shares":
            self.start = self.start / self.start.sum()
        self.low = np.array([model.domain(name).low for name in model.states])
        self.high = np.array([model.domain(name).high for name in model.states])
        self.counted = self.low >= 0
        self.size = float(np.abs(self.start).sum()) or 1.0
        self.laws = conserved_totals(self.calculus, self.params, self.counted, self.size)
        self.totals = np.ones(1) if model.coordinates == "shares" else self.laws @ self.start
        self.basis, self.kept = tangent_space(self.laws)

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
        every = np.abs(np.concatenate([[1.0], self.params, self.calculus.literals]))
        return np.unique(every[every != 0])

    def scale(self, x: Array) -> Array:
        """A length by which to judge distances from `x`."""
        return np.maximum(np.abs(x).max(axis=0), np.abs(self.start).max() or self.size)

    def named(self, x: Array) -> dict[str, float]:
        return dict(zip(self.model.states, (x + 0.0).tolist(), strict=True))
