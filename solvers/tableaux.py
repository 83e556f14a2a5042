"""Explicit Runge–Kutta methods, as Butcher tableaux."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from models.arithmetic import Array


@dataclass(frozen=True)
class Tableau:
    """The slope k_i is taken at t + c[i]·h and y + h·Σ a[i][j]·k_j; the step is h·Σ b[i]·k_i."""

    name: str
    order: int
    a: tuple[tuple[float, ...], ...]
    b: tuple[float, ...]
    c: tuple[float, ...]

    def __post_init__(self) -> None:
        if not math.isclose(sum(self.b), 1.0):
            raise ValueError(f"the weights of {self.name} sum to {sum(self.b)}, not 1")
        for stage, (row, node, _) in enumerate(zip(self.a, self.c, self.b, strict=True)):
            if len(row) != stage or not math.isclose(sum(row), node):
                raise ValueError(f"row {stage} of {self.name} is not explicit with sum {node}")

    def step(self, slope: Callable[[Array], Array], y: Array, h: float | Array) -> Array:
        """One step of y' = slope(y) on whole arrays, for fields that are not formulas."""
        slopes: list[Array] = []
        for row in self.a:
            slopes.append(slope(y + h * sum(a * k for a, k in zip(row, slopes, strict=True))))
        return y + h * sum(b * k for b, k in zip(self.b, slopes, strict=True))


EULER = Tableau("euler", order=1, a=((),), b=(1.0,), c=(0.0,))
HEUN = Tableau("heun", order=2, a=((), (1.0,)), b=(1 / 2, 1 / 2), c=(0.0, 1.0))
RK4 = Tableau(
    "rk4",
    order=4,
    a=((), (1 / 2,), (0.0, 1 / 2), (0.0, 0.0, 1.0)),
    b=(1 / 6, 1 / 3, 1 / 3, 1 / 6),
    c=(0.0, 1 / 2, 1 / 2, 1.0),
)

TABLEAUX = {tableau.name: tableau for tableau in (RK4, HEUN, EULER)}
