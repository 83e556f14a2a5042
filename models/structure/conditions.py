"""The conditions of events, taken apart into the comparisons that decide them."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

from models.expr import COMPARISONS, Expr, negated, number, substitute, symbol, total
from models.model import Model


@dataclass(frozen=True)
class Conditions:
    """A `gap` is the left of a comparison less its right, and belongs to the event `owners[k]`. By
    event, `truths` are formulas of `#sign0`, `#sign1`…, the signs of the gaps."""

    gaps: tuple[Expr, ...]
    owners: tuple[int, ...]
    truths: dict[int, Expr]


@functools.lru_cache(maxsize=64)
def conditions_of(model: Model) -> Conditions:
    gaps, owners = list[Expr](), list[int]()

    def truth(node: Expr, owner: int) -> Expr:
        if node.op in ("&", "|", "not"):
            return node.with_args([truth(arg, owner) for arg in node.args])
        compares = node.op in COMPARISONS
        gaps.append(total([node.args[0], negated(node.args[1])]) if compares else node)
        owners.append(owner)
        return Expr(node.op if compares else "!=", (symbol(f"#sign{len(gaps) - 1}"), number(0)))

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
