"""Exact derivatives of trees. They share subtrees, so the work is linear in the formula's size,
which a computer algebra's is not."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence

from models.errors import Refusal
from models.expr import Expr, names_in, negated, number, quotient, symbol, total, walk
from models.model import Model
from models.quotas import MAX_JACOBIAN_NODES

ZERO, ONE = number(0), number(1)


def product(*factors: Expr) -> Expr:
    kept = tuple(factor for factor in factors if factor is not ONE)
    if ZERO in kept:
        return ZERO
    if len(kept) == 1 and kept[0].op != "inv":
        return kept[0]
    return Expr("mul", kept) if kept else ONE


def summed(*terms: Expr) -> Expr:
    kept = [term for term in terms if term is not ZERO]
    return total(kept) if kept else ZERO


def minus(term: Expr) -> Expr:
    return ZERO if term is ZERO else negated(term)


def _call(name: str, *args: Expr) -> Expr:
    return Expr(name, args)


def _over(bottom: Expr) -> Expr:
    return quotient(ONE, bottom)


def _bell(x: Expr) -> Expr:
    return product(number(2 / math.sqrt(math.pi)), _call("exp", negated(product(x, x))))


def _arc(x: Expr) -> Expr:
    return _over(_call("sqrt", summed(ONE, negated(product(x, x)))))


# f'(x), from x and f(x).
SLOPES: Mapping[str, Callable[[Expr, Expr], Expr]] = {
    "sin": lambda x, _: _call("cos", x),
    "cos": lambda x, _: negated(_call("sin", x)),
    "tan": lambda _, y: summed(ONE, product(y, y)),
    "asin": lambda x, _: _arc(x),
    "acos": lambda x, _: negated(_arc(x)),
    "atan": lambda x, _: _over(summed(ONE, product(x, x))),
    "sinh": lambda x, _: _call("cosh", x),
    "cosh": lambda x, _: _call("sinh", x),
    "tanh": lambda _, y: summed(ONE, negated(product(y, y))),
    "exp": lambda _, y: y,
    "log": lambda x, _: _over(x),
    "expm1": lambda x, _: _call("exp", x),
    "log1p": lambda x, _: _over(summed(ONE, x)),
    "log10": lambda x, _: _over(product(number(math.log(10)), x)),
    "sqrt": lambda _, y: _over(product(number(2), y)),
    "erf": lambda x, _: _bell(x),
    "erfc": lambda x, _: negated(_bell(x)),
    "abs": lambda x, _: _call("sign", x),
}


def derivatives(formulas: Sequence[Expr], name: str) -> list[Expr]:
    """Each formula's derivative by `name`, `ZERO` itself where it has none. Jumps count as flat."""
    done: dict[Expr, Expr] = {}
    for node in walk(*formulas):
        inner = [done[arg] for arg in node.args]
        if node.op == "name":
            done[node] = ONE if node.name == name else ZERO
        else:
            done[node] = _rule(node, inner) if set(inner) - {ZERO} else ZERO
    return [done[formula] for formula in formulas]


def _rule(node: Expr, inner: list[Expr]) -> Expr:
    args = node.args
    match node.op:
        case "add":
            return summed(*inner)
        case "neg":
            return minus(inner[0])
        case "inv":
            return minus(product(inner[0], node, node))
        case "mul":
            return functools.reduce(_product_rule, zip(args, inner, strict=True), (ONE, ZERO))[1]
        case "pow":
            base, power = args
            lower = number(power.value - 1) if power.op == "num" else summed(power, negated(ONE))
            raised = ONE if power.op == "num" and power.value == 1 else _call("pow", base, lower)
            by_base = product(power, raised, inner[0])
            return summed(by_base, product(node, _call("log", base), inner[1]))
        case "atan2":
            y, x = args
            top = summed(product(x, inner[0]), minus(product(y, inner[1])))
            return quotient(top, summed(product(x, x), product(y, y)))
        case "min" | "max":
            return _call("if", _call("<" if node.op == "min" else ">", *args), *inner)
        case "if":
            return _call("if", args[0], *inner[1:])
        case "mod":
            return summed(inner[0], minus(product(inner[1], _call("floor", quotient(*args)))))
        case op if op in SLOPES:
            return product(SLOPES[op](args[0], node), inner[0])
    return ZERO


def _product_rule(left: tuple[Expr, Expr], right: tuple[Expr, Expr]) -> tuple[Expr, Expr]:
    (u, du), (v, dv) = left, right
    return product(u, v), summed(product(du, v), product(u, dv))


def magnitudes(formulas: Sequence[Expr]) -> list[Expr]:
    """Each formula with nothing allowed to cancel. Its rounding error is a few ε of this."""
    done: dict[Expr, Expr] = {}
    for node in walk(*formulas):
        inner = [done[arg] for arg in node.args]
        if node.op in ("add", "mul"):
            done[node] = node.with_args(inner)
        elif node.op == "neg":
            done[node] = inner[0]
        elif node.op == "inv":
            done[node] = Expr("inv", (_call("abs", node.args[0]),))
        elif node.op == "if":
            done[node] = _call("if", node.args[0], *inner[1:])
        elif node.op == "pow" and node.args[1].op == "num" and node.args[1].value >= 1:
            done[node] = _call("pow", inner[0], node.args[1])
        elif node.op in SLOPES and node.op not in ("sqrt", "asin", "acos"):  # with finite slopes
            slope = _call("abs", SLOPES[node.op](node.args[0], node))
            done[node] = summed(_call("abs", node), product(slope, inner[0]))
        else:
            done[node] = _call("abs", node)
    return [done[formula] for formula in formulas]


def drift_of(model: Model) -> list[Expr]:
    """What vanishes at an equilibrium: the field, or g(x) − x for a map."""
    if not model.discrete:
        return list(model.equations)
    return [summed(g, minus(symbol(x))) for g, x in zip(model.equations, model.states, strict=True)]


@functools.lru_cache(maxsize=64)
def jacobian_of(model: Model) -> list[Expr]:
    """The drift's, row by row."""
    drift, columns, nodes = drift_of(model), [], 0
    uses = [names_in(formula) for formula in drift]
    for name in model.states:
        wanted = [
            formula if name in own else ZERO for formula, own in zip(drift, uses, strict=True)
        ]
        columns.append(derivatives(wanted, name))
        nodes += sum(1 for _ in walk(*columns[-1]))
        if nodes > MAX_JACOBIAN_NODES:
            raise Refusal("too_large_to_analyse", "source", limit=MAX_JACOBIAN_NODES)
    return [entry for row in zip(*columns, strict=True) for entry in row]
