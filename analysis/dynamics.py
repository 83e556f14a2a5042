"""A model's field and exact Jacobian, in the coordinates in which it is analysed."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from analysis.totals import conserved_totals, tangent_space
from models.arithmetic import Array
from models.calculus import ZERO, derivatives, magnitudes, minus, product, summed
from models.errors import Refusal
from models.expr import Expr, names_in, quotient, symbol, total, walk
from models.model import Model
from models.setting import Setting
from solvers.kernel import Kernel
from solvers.run_source import formulas_kernel

EPSILON = float(np.finfo(float).eps)
MAX_JACOBIAN_NODES = 40_000  # about a second to differentiate, and 50 ms a Newton step


class Calculus:
    """The symbolic work, done once a model.

    `drift` vanishes at an equilibrium: the field, or g(x) − x for a map. In shares the field is
    f − x·Σf/Σx, which keeps Σx constant, so shares are one more case of a conserved total.
    """

    def __init__(self, model: Model) -> None:
        states = [symbol(name) for name in model.states]
        equations = model.equations
        self.growth = quotient(total(equations), total(states))
        if model.coordinates == "shares":
            equations = tuple(
                quotient(f, self.growth)
                if model.discrete
                else summed(f, minus(product(x, self.growth)))
                for f, x in zip(equations, states, strict=True)
            )
        self.model = replace(model, equations=equations, derived={}, groups=())
        self.drift = list(equations)
        if model.discrete:
            self.drift = [summed(g, minus(x)) for g, x in zip(equations, states, strict=True)]

    @cached_property
    def jacobian(self) -> list[Expr]:
        """Row by row."""
        columns, nodes = [], 0
        for name in self.model.states:
            columns.append(derivatives(self.drift, name))
            nodes += sum(1 for _ in walk(*columns[-1]))
            if nodes > MAX_JACOBIAN_NODES:
                raise Refusal("too_large_to_analyse", "source", limit=MAX_JACOBIAN_NODES)
        return [entry for row in zip(*columns, strict=True) for entry in row]

    @cached_property
    def literals(self) -> Array:
        return np.array([node.value for node in walk(*self.drift) if node.op == "num"])

    @cached_property
    def linear(self) -> bool:
        return not names_in(*self.jacobian) & set(self.model.states)

    @cached_property
    def values(self) -> Formulas:
        return Formulas(self.model, [*self.drift, *magnitudes(self.drift)])

    @cached_property
    def local(self) -> Formulas:
        return Formulas(self.model, [*self.drift, *magnitudes(self.drift), *self.jacobian])

    @cached_property
    def jacobian_size(self) -> Formulas:
        return Formulas(self.model, magnitudes(self.jacobian))

    @functools.lru_cache(maxsize=16)  # noqa: B019 (a Calculus lives in a cache anyway)
    def by_parameter(self, name: str) -> Formulas:
        return Formulas(self.model, derivatives(self.drift, name))


class Formulas:
    """A list of formulas, evaluated at many points at once."""

    def __init__(self, model: Model, formulas: Sequence[Expr]) -> None:
        self.count = len(formulas)
        self.rows = [row for row, formula in enumerate(formulas) if formula is not ZERO]
        self.kernel: Kernel = formulas_kernel(model, [formulas[row] for row in self.rows])

    def __call__(self, params: Array, x: Array) -> Array:
        """[formula, …] for x [state, …]; `params` is [parameter] or [parameter, lane]."""
        out = np.zeros((self.count, *x.shape[1:]))
        for row, value in zip(self.rows, self.kernel.on_numpy(params)(0.0, x), strict=True):
            out[row] = value
        return out


@functools.lru_cache(maxsize=64)
def calculus_of(model: Model) -> Calculus:
    return Calculus(model)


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
