"""Rewrites the differences that rounding would wipe out, such as 1 − exp(−beta·I/N).

As written that is exactly zero once I/N is under 1e-16, so an infection in a trough would never
come back. `expm1` and `log1p` keep every digit.
"""

from __future__ import annotations

import functools
from collections.abc import Collection, Hashable, Iterator, Sequence

from models.calculus import ONE, ZERO, product, summed
from models.expr import JUMPS, Expr, names_in, negated, walk
from models.model import Model

_Summand = tuple[bool, list[Expr]]  # whether it is subtracted, and its factors


@functools.lru_cache(maxsize=256)
def careful_equations(model: Model) -> tuple[Expr, ...]:
    """A model that counts or compares is left as written: floor() would show the last bit."""
    if any(node.op in ("floor", "ceil", "mod", "==", "!=") for node in walk(*model.equations)):
        return model.equations
    return careful(model.equations, model.states)


def careful(
    formulas: Sequence[Expr], states: Collection[str], guarded: bool = True
) -> tuple[Expr, ...]:
    """With `guarded`, a power keeps its written form wherever its base has no logarithm."""
    if not any(node.op in ("exp", "pow", "log", "inv") for node in walk(*formulas)):
        return tuple(formulas)
    rewriter = _Rewriter(set(states), guarded)
    done: dict[Expr, Expr] = {}
    for node in walk(*formulas):
        args = tuple(done[arg] for arg in node.args)
        made = node if args == node.args else node.with_args(args)
        done[node] = made if node.op in JUMPS else rewriter.rewritten(made)
    return tuple(done[formula] for formula in formulas)


def _summands(node: Expr, minus: bool = False) -> Iterator[_Summand]:
    if node.op == "add":
        for arg in node.args:
            yield from _summands(arg, minus)
    elif node.op == "neg":
        yield from _summands(node.args[0], not minus)
    else:
        factors, pending = [], [node]
        while pending:
            factor = pending.pop()
            if factor.op in ("mul", "neg"):
                pending += reversed(factor.args)
                minus ^= factor.op == "neg"
            elif not (factor.op == "num" and factor.value == 1):
                factors.append(factor)
        yield minus, factors


def _joined(summands: Sequence[_Summand]) -> Expr:
    return summed(*(negated(product(*f)) if minus else product(*f) for minus, f in summands))


def _beyond_one(node: Expr) -> Expr | None:
    """w, if `node` is written as 1 + w."""
    summands = list(_summands(node)) if node.op == "add" else []
    if (False, []) not in summands:
        return None
    summands.remove((False, []))
    return _joined(summands)


def _shape(node: Expr) -> Hashable:
    return node.op, node.name, node.value, tuple(map(_shape, node.args))


class _Rewriter:
    def __init__(self, states: set[str], guarded: bool) -> None:
        self.states, self.guarded = states, guarded

    def rewritten(self, node: Expr) -> Expr:
        if node.op == "log" and (rest := _beyond_one(node.args[0])):
            return Expr("log1p", (rest,)) if names_in(rest) & self.states else node
        if node.op != "add":
            return node
        summands, changed = list(_summands(node)), False
        while self._merge_a_pair(summands):
            changed = True
        return _joined(summands) if changed else node

    def _merge_a_pair(self, summands: list[_Summand]) -> bool:
        """Turns K·A − K into K·(A − 1), for a factor A that comes near to one."""
        for index, (minus, factors) in enumerate(summands):
            for place, factor in enumerate(factors):
                if (less_one := self._less_one(factor)) is None:
                    continue
                rest = factors[:place] + factors[place + 1 :]
                shapes = sorted(map(_shape, rest), key=hash)
                for other, (other_minus, others) in enumerate(summands):
                    paired = other_minus != minus and len(others) == len(rest)
                    if paired and sorted(map(_shape, others), key=hash) == shapes:
                        summands[index] = (minus, [*rest, less_one])
                        del summands[other]
                        return True
        return False

    def _less_one(self, node: Expr) -> Expr | None:
        if node.op not in ("exp", "inv", "pow") or not names_in(node) & self.states:
            return None
        if node.op == "exp":
            return Expr("expm1", node.args)
        base, rest = node.args[0], _beyond_one(node.args[0])
        if node.op == "inv":
            return rest and negated(product(rest, node))
        if rest is None and names_in(base) & self.states:
            return None
        logarithm = Expr("log", (base,)) if rest is None else Expr("log1p", (rest,))
        exact = Expr("expm1", (product(node.args[1], logarithm),))
        if not self.guarded:
            return exact
        return Expr("if", (Expr(">", (base, ZERO)), exact, summed(node, negated(ONE))))
