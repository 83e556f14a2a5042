"""A model's field and exact Jacobian, in the coordinates in which it is analysed."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from models.arithmetic import Array
from models.calculus import ZERO, derivatives, magnitudes, minus, product, summed
from models.errors import Refusal
from models.expr import Expr, names_in, quotient, symbol, total, walk
from models.model import Model
from solvers.codegen.kernel import Kernel
from solvers.codegen.run_source import formulas_kernel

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
