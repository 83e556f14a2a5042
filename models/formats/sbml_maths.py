"""From libSBML's trees to ours."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from models.errors import Refusal
from models.expr import TIME, Expr, negated, number, quotient, substitute, symbol, total
from models.formats.sbml_document import library, unsupported
from models.text.formulas import parse_formula
from models.text.lines import Line

RATE_OF = "#rateOf"  # the op of a node that stands for its argument's rate of change
_AVOGADRO = 6.02214179e23  # as SBML defines it
_LARGEST_FACTORIAL = 25
_SAME = {
    name: name for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "abs", "floor")
}
_SAME |= {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ceiling": "ceil", "ln": "log"}
_RELATIONS = {"eq": "==", "neq": "!=", "lt": "<", "leq": "<=", "gt": ">", "geq": ">="}
_FACTORS = "*".join(f"if(x >= {k}, {k}, 1)" for k in range(2, _LARGEST_FACTORIAL + 1))
# By their names in libSBML's constants, as formulas of x and y.
_SPELLED = {
    **{name: f"{own}(x)" for name, own in _SAME.items()},
    **{name: f"1/{own}(x)" for name, own in (("sec", "cos"), ("csc", "sin"), ("cot", "tan"))},
    **{name: f"1/{own}(x)" for name, own in (("sech", "cosh"), ("csch", "sinh"), ("coth", "tanh"))},
    "arcsec": "acos(1/x)",
    "arccsc": "asin(1/x)",
    "arccot": "atan(1/x)",
    "arcsinh": "sign(x)*log(abs(x) + sqrt(x^2 + 1))",
    "arccosh": "log(x + sqrt(x^2 - 1))",
    "arctanh": "log((1 + x)/(1 - x))/2",
    "arcsech": "log((1 + sqrt(1 - x^2))/x)",
    "arccsch": "log(1/x + sqrt(1/x^2 + 1))",
    "arccoth": "log((x + 1)/(x - 1))/2",
    "factorial": f"if(x == floor(x) & x >= 0 & x <= {_LARGEST_FACTORIAL}, {_FACTORS}, 0/0)",
    "not": "not(x)",
    "divide": "x/y",
    "power": "x^y",
    "root": "y^(1/x)",
    "log": "log(y)/log(x)",
    "quotient": "sign(x/y)*floor(abs(x/y))",
    "rem": "sign(x)*mod(abs(x), abs(y))",
    "implies": "not(x) | y",
}


def literal(value: float) -> Expr:
    if not math.isfinite(value):
        return quotient(number(0 if math.isnan(value) else math.copysign(1, value)), number(0))
    return negated(number(-value)) if value < 0 else number(value)


@functools.cache
def _kinds() -> Mapping[int, str]:
    """Each kind of node by the last word of its constant, such as `arcsin`."""
    names = (name for name in dir(library()) if name.startswith("AST_"))
    return {getattr(library(), name): name.rpartition("_")[2].lower() for name in names}


@functools.cache
def _template(kind: str) -> Expr:
    def built(node: Expr) -> Expr:
        args = tuple(map(built, node.args))
        return Expr(node.name, args) if node.op == "call" else node.with_args(args)

    return built(parse_formula(_SPELLED[kind], Line(0, "")))


def _joined(op: str, args: list[Expr], empty: float) -> Expr:
    return functools.reduce(lambda a, b: Expr(op, (a, b)), args) if args else number(empty)


def _spread(node: Any) -> list[Any]:
    """The arguments; of a sum or a product, with those of a first one of its own kind."""
    later: list[Any] = []
    while True:
        own = [node.getChild(k) for k in range(node.getNumChildren())]
        chains = _kinds().get(node.getType()) in ("plus", "times")
        if not (chains and own and own[0].getType() == node.getType() and own[0].getNumChildren()):
            return own + later[::-1]
        node, later = own[0], later + own[:0:-1]


def tree_of(node: Any, named: Callable[[str], Expr], function: Callable[[str], str]) -> Expr:
    """`named` gives what an id stands for, and `function` the name of a function that is
    defined."""
    sbml, type_ = library(), node.getType()
    if node.isNumber():
        return literal(float(node.getValue()))
    if type_ == sbml.AST_NAME:
        return named(node.getName())
    args = [tree_of(child, named, function) for child in _spread(node)]
    if type_ == sbml.AST_FUNCTION:
        return Expr("call" if args else "name", tuple(args), function(node.getName()))
    kind = "rate" if type_ == sbml.AST_FUNCTION_RATE_OF else _kinds().get(type_, "")
    return _operation(kind, args) or _spelled(kind, args, node.getName() or kind)


def _operation(kind: str, args: list[Expr]) -> Expr | None:
    match kind, args:
        case "time", _:
            return symbol(TIME)
        case (("true" | "false" | "pi" | "e" | "avogadro"), _):
            return number(
                {"pi": math.pi, "e": math.e, "avogadro": _AVOGADRO}.get(kind, kind == "true")
            )
        case "plus", _:
            return total(args)
        case "times", _:
            return Expr("mul", tuple(args)) if len(args) > 1 else _joined("mul", args, 1)
        case "minus", [one]:
            return negated(one)
        case "minus", [one, other]:
            return total([*(one.args if one.op == "add" else [one]), negated(other)])
        case "divide", [top, bottom] if top.op == "mul":
            return Expr("mul", (*top.args, Expr("inv", (bottom,))))
        case ("root", [Expr("num", value=2.0), one]) | ("root", [one]):
            return Expr("sqrt", (one,))
        case ("log", [Expr("num", value=10.0), one]) | ("log", [one]):
            return Expr("log10", (one,))
        case (("and" | "or"), _):
            return _joined("&" if kind == "and" else "|", args, kind == "and")
        case "xor", _:
            return _joined("!=", [Expr("not", (Expr("not", (x,)),)) for x in args], 0)
        case (("min" | "max"), [_, *_]):
            return _joined(kind, args, 0)
        case "piecewise", _:
            result = args[-1] if len(args) % 2 else literal(math.nan)
            for value, test in reversed(list(zip(args[::2], args[1::2], strict=False))):
                result = Expr("if", (test, value, result))
            return result
        case "rate", [one]:
            return Expr(RATE_OF, (one,))
        case _ if kind in _RELATIONS:
            return _joined("&", [Expr(_RELATIONS[kind], pair) for pair in pairwise(args)], 1)
    return None


def _spelled(kind: str, args: list[Expr], name: str) -> Expr:
    if kind not in _SPELLED:
        raise unsupported("delay" if kind == "delay" else "maths", name)
    template = _template(kind)
    if len(args) != 1 + ("y" in _SPELLED[kind]):
        raise Refusal("bad_sbml", "file", reason=name)
    return substitute(template, dict(zip("xy", args, strict=False)))
