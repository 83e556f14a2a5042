"""The equation along the flat direction of an equilibrium with one zero eigenvalue.

Seek a curve W(u) = Σ W_k·u^k, with u one state's distance from the equilibrium, on which the
drift is φ(u)·v. Order k gives J·W_k − φ_k·v = −(what the lower orders produce). Up to the first
φ_k that is not zero, W is the centre manifold and u' = φ(u) the flow on it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from analysis.core.dynamics import EPSILON, Dynamics
from analysis.core.series import Series, expand
from models.arithmetic import TINY, Array

HIGHEST_ORDER = 9
_NEGLIGIBLE = 1e-11  # a coefficient under this part of the terms that made it is zero
_PREFERRED = 1e3  # how much a state that is zero is preferred as the coordinate
_LEAKED = 1e-4  # of the largest weight: every equation's rounding reaches the result a little
_AT_ZERO = 1e-6  # of where it was: a state that the centring all but cancels is zero


@dataclass(frozen=True)
class CentreManifold:
    """u' = coefficient·u^order + …, for u the distance of `variable` from its equilibrium value.

    `order` is None when nothing survives to `HIGHEST_ORDER`. `curve` is W [order, state], and
    `sides` are the signs of u that lie in the feasible region.
    """

    variable: str
    order: int | None
    coefficient: float
    curve: Array
    sides: tuple[int, ...]

    @property
    def stability(self) -> str:
        if self.order is None or not self.sides:
            return "undecided"
        outward = (self.coefficient * side ** (self.order + 1) > 0 for side in self.sides)
        return "unstable" if any(outward) else "stable"


class _Reduction:
    """Lengths are in units of the dynamics' scale, so that every order is comparable."""

    def __init__(self, dynamics: Dynamics, x: Array, tangent: bool) -> None:
        self.dynamics = dynamics
        self.scale = float(dynamics.scale(x))
        jacobian, sizes = dynamics.reduced_jacobian(x)
        rows = sizes.sum(axis=1) + TINY
        left, _, right = np.linalg.svd(jacobian / rows[:, None])
        direction = dynamics.basis @ right[-1]
        # A state that is zero here makes the plainest coordinate.
        weight = np.abs(direction) * np.where(x == 0, _PREFERRED, 1.0)
        self.variable = int(weight.argmax())
        size = len(jacobian)
        border = right[-1] / direction[self.variable] if tangent else left[:, -1] * rows
        matrix = np.block([[jacobian, -border[:, None]], [dynamics.basis[self.variable], 0.0]])
        self.inverse = np.linalg.inv(matrix)
        self.curve = np.zeros((HIGHEST_ORDER + 1, dynamics.count))
        self.curve[0] = x
        self.curve[1] = self.scale * dynamics.basis @ self.inverse[:size, size]
        self.slope = self.scale * self.inverse[size, size]

    def orders(self) -> Iterator[tuple[int, float, float]]:
        """From order 2: φ_k, and the size of the terms that made it."""
        dynamics, curve = self.dynamics, self.curve
        size = len(dynamics.kept)
        for order in range(2, HIGHEST_ORDER + 1):
            known = curve[: order + 1]
            # A coefficient that should be zero carries the rounding error of the largest one.
            bounds = np.maximum(np.abs(known).max(axis=1), self.scale)[:, None] + 0 * known
            bounds[0], bounds[-1] = np.abs(known[0]), 0.0
            states = dict(zip(dynamics.model.states, map(Series, known.T, bounds.T), strict=True))
            drift = expand(dynamics.calculus.drift, states, dynamics.setting.params)
            made = np.array([[f.terms[order], f.sizes[order]] for f in drift])[dynamics.kept]
            solution = self.inverse[:, :size] @ -made[:, 0]
            curve[order] = dynamics.basis @ solution[:size]
            weights = np.abs(self.inverse[size, :size])
            yield order, solution[size], (weights + _LEAKED * weights.max()) @ made[:, 1]


def centre_manifold(dynamics: Dynamics, x: Array) -> CentreManifold | None:
    """None where the field has no Taylor series."""
    try:
        reduction = _Reduction(dynamics, x, tangent=True)
    except np.linalg.LinAlgError:
        return None
    first, coefficient = None, 0.0
    for order, value, size in reduction.orders():
        if not np.isfinite(value + size):
            return None
        if abs(value) > _NEGLIGIBLE * size:
            first, coefficient = order, value / reduction.scale**order
            break
    curve = reduction.curve[: order + 1]
    largest = np.maximum(np.abs(curve[1:]).max(axis=1, keepdims=True), reduction.scale)
    curve[1:][np.abs(curve[1:]) < _NEGLIGIBLE * largest] = 0.0
    sides = tuple(side for side in (1, -1) if _is_feasible(dynamics, curve, side))
    curve = curve / reduction.scale ** np.arange(order + 1)[:, None]
    name = dynamics.model.states[reduction.variable]
    return CentreManifold(name, first, float(coefficient), curve, sides)


def _is_feasible(dynamics: Dynamics, curve: Array, side: int) -> bool:
    moves = curve[1:] * (side ** np.arange(1, len(curve)))[:, None]
    leading = moves[(moves != 0).argmax(axis=0), np.arange(dynamics.count)]
    leaves = ((curve[0] <= dynamics.low) & (leading < 0)) | (
        (curve[0] >= dynamics.high) & (leading > 0)
    )
    return not leaves.any()


def centred_multiple_root(dynamics: Dynamics, x: Array) -> Array:
    """Newton finds a root of order m only to ε^(1/m). But it is a simple root of φ's derivative
    of order m − 1, which gives it to rounding error. A simple root is returned as it is."""
    drift, sizes = (part[dynamics.kept] for part in dynamics.values(x))
    if not sizes.any():
        return x
    try:
        reduction = _Reduction(dynamics, x, tangent=False)
    except np.linalg.LinAlgError:
        return x
    size = len(drift)
    offset = reduction.inverse[:, :size] @ -drift
    higher = [value for _, value, _ in reduction.orders()]
    phi = Polynomial([offset[size], reduction.slope, *higher])
    rounding = 32 * EPSILON * np.abs(reduction.inverse[size, :size]) @ sizes
    stretch = reduction.scale / (np.abs(x).max() or reduction.scale)
    for order in range(HIGHEST_ORDER - 2, 1, -1):
        last, u = phi.deriv(order - 1), 0.0
        for _ in range(4):
            u -= last(u) / last.deriv()(u)
        flat = (abs(phi.deriv(k)(u)) <= rounding * (10 * stretch) ** k for k in range(order))
        if abs(u) < 0.02 and all(flat):
            moved = u ** np.arange(HIGHEST_ORDER + 1) @ reduction.curve
            moved = np.where(x == 0, 0.0, moved + dynamics.basis @ offset[:size])
            return np.where(np.abs(moved) < _AT_ZERO * np.abs(x), 0.0, moved)
    return x
