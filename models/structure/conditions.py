"""The conditions of events, taken apart into the comparisons that decide them."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

from models.expr import (
    COMPARISONS,
    TIME,
    Expr,
    names_in,
    negated,
    number,
    quotient,
    substitute,
    symbol,
    total,
    walk,
)
from models.model import Model


@dataclass(frozen=True)
class Conditions:
    """A `gap` is the left of a comparison less its right, and belongs to the event `owners[k]`. By
    event, `truths` are formulas of `#sign0`, `#sign1`…, the signs of the gaps."""

    gaps: tuple[Expr, ...]
    owners: tuple[int, ...]
    truths: dict[int, Expr]


def _less(left: Expr, right: Expr) -> Expr:
    return total([left, negated(right)])


@functools.lru_cache(maxsize=64)
def conditions_of(model: Model) -> Conditions:
    gaps, owners = list[Expr](), list[int]()

    still = zip(model.states, model.equations, strict=True)
    gliding = {TIME, *(x for x, rate in still if rate.op != "num" or rate.value)}

    def compared(op: str, gap: Expr, owner: int) -> Expr:
        gaps.append(gap)
        owners.append(owner)
        return Expr(op, (symbol(f"#sign{len(gaps) - 1}"), number(0)))

    def truth(node: Expr, owner: int) -> Expr:
        if node.op in ("&", "|", "not"):
            return node.with_args([truth(arg, owner) for arg in node.args])
        if node.op not in COMPARISONS:
            return truth(Expr("!=", (node, number(0))), owner)
        cycle, level = sorted(node.args, key=lambda side: side.op != "mod")
        if (
            (node.op, cycle.op) == ("==", "mod")
            and not model.discrete
            and names_in(cycle) & gliding
        ):
            # A remainder jumps to zero and never passes through it. A sine does.
            turns = quotient(_less(cycle.args[0], level), cycle.args[1])
            wave = Expr("sin", (Expr("mul", (number(math.pi), turns)),))
            whole = Expr("==", (Expr("floor", (quotient(level, cycle.args[1]),)), number(0)))
            return Expr("&", (compared("==", wave, owner), truth(whole, owner)))
        for inner in walk(*node.args):  # a gap may turn back at a corner, so each is a stop too
            if inner.op in ("abs", "min", "max", *COMPARISONS):
                compared("==", _less(*inner.args) if inner.args[1:] else inner.args[0], owner)
        return compared(node.op, _less(*node.args), owner)

    truths = {k: truth(event.when, k) for k, event in enumerate(model.events) if event.when}
    return Conditions(tuple(gaps), tuple(owners), truths)


@functools.lru_cache(maxsize=64)
def with_conditions(model: Model) -> Model:
    """A model that is never run, whose equations break wherever its conditions do: it tells where
    time alone makes a switch or a pulse."""
    lags = {lag.name: symbol(lag.state) for lag in model.delays.lags} if model.delays else {}
    if not (tests := [substitute(event.when, lags) for event in model.events if event.when]):
        return model.plain
    first = total([model.equations[0], *tests])
    return replace(model.plain, equations=(first, *model.equations[1:]))
