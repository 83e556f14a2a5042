"""How time enters a model: as `t`, or through a state that only keeps time."""

from __future__ import annotations

import functools
from collections.abc import Mapping

from models.calculus import product, summed
from models.expr import TIME, Expr, names_in, substitute, symbol, walk
from models.model import Model

# The functions that can be flat for long and then act in a moment. Sums and products of them act
# only where they do, and a sine acts all the time.
_LOCAL = frozenset({"exp", "inv", "pow", "tanh", "atan", "erf", "erfc"})


@functools.lru_cache(maxsize=256)
def timed_equations(model: Model) -> tuple[Expr, ...]:
    """With each clock, such as tau' = 1, written as tau + t. There a state's name stands for its
    initial value."""
    clocks = {
        name: summed(symbol(name), product(rate, symbol(TIME)))
        for name, rate in zip(model.states, model.equations, strict=True)
        if not model.discrete and names_in(rate) <= model.params.keys()
    }
    if not names_in(*model.equations) & clocks.keys():
        return model.equations
    return tuple(substitute(equation, clocks) for equation in model.equations)


@functools.lru_cache(maxsize=256)
def varies_with(model: Model) -> Mapping[Expr, frozenset[str]]:
    """For each node of `timed_equations`: `t` and the states, other than clocks, that are in it."""
    pairs = zip(model.states, model.equations, strict=True)
    fixed = {*model.params, *(x for x, rate in pairs if names_in(rate) <= model.params.keys())}
    found: dict[Expr, frozenset[str]] = {}
    for node in walk(*timed_equations(model)):
        own = {node.name} - fixed if node.op == "name" else set()
        found[node] = frozenset(own).union(*(found[arg] for arg in node.args))
    return found


@functools.lru_cache(maxsize=256)
def pulses_of(model: Model) -> tuple[Expr, ...]:
    """The smooth parts of the equations that could hide a pulse between two steps."""

    def is_local(node: Expr) -> bool:
        square = node.op == "pow" and node.args[1].op == "num" and node.args[1].value in (1, 2)
        return node.op in _LOCAL and not square

    found = varies_with(model)
    return tuple(node for node in found if TIME in found[node] and is_local(node))
