"""How time enters a model: as `t`, or through a state that only keeps time."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from models.arithmetic import evaluate
from models.calculus import derivatives, magnitudes, product, summed
from models.expr import JUMPS, TIME, Expr, names_in, substitute, symbol, walk
from models.model import Model

# The functions that can be flat for long and then act in a moment. Sums and products of them act
# only where they do, and a sine acts all the time.
_LOCAL = frozenset({"exp", "inv", "pow", "tanh", "atan", "erf", "erfc"})
_TURNS = {"sin": 2 * math.pi, "cos": 2 * math.pi, "tan": math.pi, "floor": 1.0, "ceil": 1.0}
_MOST_REPEATS = 400  # of one forcing within the period that all share: the weeks of seven years
_REPEATS = 1e-9  # of an equation's terms: the rounding of a time some periods on
_SAMPLES = 257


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


def _own_period(node: Expr, params: Mapping[str, float]) -> float | None:
    """Of a sine, a remainder or a floor whose argument goes evenly with time."""
    if node.op not in (*_TURNS, "mod"):
        return None
    inner, *divisor = node.args
    (slope,) = derivatives([inner], TIME)
    even = names_in(slope, *divisor) <= params.keys() and names_in(inner) <= {*params, TIME}
    if not even or any(part.op in JUMPS and TIME in names_in(part) for part in walk(inner)):
        return None
    turn = evaluate(divisor[0], params) if divisor else _TURNS[node.op]
    pace = abs(float(evaluate(slope, params)))
    return abs(float(turn)) / pace if pace else None


def _repeats_after(model: Model, params: Mapping[str, float], period: float) -> bool:
    random = np.random.default_rng(2)
    values = {**params, **{name: random.uniform(0.1, 1, _SAMPLES) for name in model.states}}
    times = period * random.uniform(0, 1, _SAMPLES)
    times = np.floor(times) if model.discrete else times
    for equation, size in zip(model.equations, magnitudes(model.equations), strict=True):
        now, *later = (
            evaluate(equation, values | {TIME: times + turns * period}) for turns in (0, 1, 1000)
        )
        allowed = _REPEATS * evaluate(size, values | {TIME: times})
        if np.any(np.abs(np.array(later) - now) > allowed):
            return False
    return True


def forcing_period(model: Model, params: Mapping[str, float]) -> float | None:
    """The time after which the equations repeat. None where `t` also enters in another way, as in
    a trend or a single pulse, which no sample of times could rule out."""
    periods, loose = [1.0] * model.discrete, dict[Expr, bool]()
    for node in walk(*model.equations):
        own = _own_period(node, params)
        periods += [own] if own else []
        loose[node] = not own and (node.name == TIME or any(loose[arg] for arg in node.args))
        timed = [x for x in node.args if node.op == "add" and loose[node] and TIME in names_in(x)]
        if timed and names_in(*timed) <= {*params, TIME}:
            sawtooth = any(
                x.op in ("floor", "ceil") and _own_period(x, params) for x in walk(*timed)
            )
            loose[node] = not sawtooth  # such as t − floor(t); the samples decide
    if len(periods) <= model.discrete or any(loose[equation] for equation in model.equations):
        return None
    longest = max(periods)
    ratios = [Fraction(longest / period).limit_denominator(_MOST_REPEATS) for period in periods]
    period = longest * math.lcm(*(ratio.denominator for ratio in ratios))
    period = float(round(period)) if model.discrete else period
    if not 0 < period <= _MOST_REPEATS * longest or not _repeats_after(model, params, period):
        return None
    halves = not (model.discrete and period % 2) and _repeats_after(model, params, period / 2)
    # The square of a sine has half its period. So has a season of no strength, but any other too.
    return period / 2 if halves and not _repeats_after(model, params, period / math.e) else period
