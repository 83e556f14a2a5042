"""A model's field and exact Jacobian, in the coordinates in which it is analysed."""

from __future__ import annotations

import functools
from dataclasses import replace
from functools import cached_property

import numpy as np

from models.arithmetic import Array
from models.calculus import (
    ZERO,
    derivatives,
    drift_of,
    jacobian_of,
    magnitudes,
    minus,
    product,
    summed,
)
from models.expr import Expr, names_in, quotient, symbol, total, walk
from models.model import Model
from models.structure.transfers import counters_of
from solvers.codegen.run_source import Formulas
from solvers.long_run.surfaces import drift_and_sizes, is_piecewise


class Calculus:
    """The symbolic work, done once a model.

    `drift` vanishes at an equilibrium: the field, or g(x) − x for a map. In shares the field is
    f − x·Σf/Σx, which keeps Σx constant, so shares are one more case of a conserved total.
    A counter's equation is replaced by a decay, so that it is zero at every equilibrium.
    """

    def __init__(self, model: Model) -> None:
        self.counters = counters_of(model)
        own = {symbol(name): f for name, f in zip(model.states, model.equations, strict=True)}
        moving = {x: f for x, f in own.items() if x.name not in self.counters}
        self.growth = quotient(total(moving.values()), total(moving))
        if model.coordinates == "shares":
            moving = {
                x: quotient(f, self.growth)
                if model.discrete
                else summed(f, minus(product(x, self.growth)))
                for x, f in moving.items()
            }
        equations = tuple(moving.get(x, ZERO if model.discrete else minus(x)) for x in own)
        self._counted = [f for x, f in zip(own, drift_of(model), strict=True) if x not in moving]
        self.model = model
        if equations != model.equations:
            self.model = replace(model, equations=equations, derived={}, groups=())
        self.drift = drift_of(self.model)

    @cached_property
    def jacobian(self) -> list[Expr]:
        """Row by row."""
        return jacobian_of(self.model)

    @cached_property
    def literals(self) -> Array:
        return np.array([node.value for node in walk(*self.drift) if node.op == "num"])

    @cached_property
    def linear(self) -> bool:
        return not names_in(*self.jacobian) & {*self.model.states} and not is_piecewise(self.model)

    @cached_property
    def values(self) -> Formulas:
        return drift_and_sizes(self.model)

    @cached_property
    def _growth(self) -> Formulas:
        return Formulas(self.model, [self.growth])

    def growth_at(self, params: Array, x: Array, time: float | Array = 0.0) -> Array:
        return self._growth(params, x, time)[0]

    @cached_property
    def counting(self) -> Formulas:
        """The counters' own rates of growth, and the sizes of their terms."""
        return Formulas(self.model, [*self._counted, *magnitudes(self._counted)])

    @cached_property
    def local(self) -> Formulas:
        return Formulas(self.model, [*self.drift, *magnitudes(self.drift), *self.jacobian])

    @cached_property
    def linearised(self) -> Formulas:
        return Formulas(self.model, [*self.drift, *self.jacobian])

    @cached_property
    def jacobian_size(self) -> Formulas:
        return Formulas(self.model, magnitudes(self.jacobian))

    @functools.lru_cache(maxsize=16)  # noqa: B019 (a Calculus lives in a cache anyway)
    def by_parameter(self, name: str) -> Formulas:
        return Formulas(self.model, derivatives(self.drift, name))


@functools.lru_cache(maxsize=64)
def calculus_of(model: Model) -> Calculus:
    return Calculus(model)
