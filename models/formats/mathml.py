"""Our trees as MathML, in which a test is never a number nor a number a test."""

from __future__ import annotations

from collections.abc import Mapping

from models.errors import Refusal
from models.expr import TIME, Expr

_SYMBOLS = "http://www.sbml.org/sbml/symbols/"
_TESTS = {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "neq"}
_LOGIC = {"&": "and", "|": "or", "not": "not"}
_TAGS = {
    **{name: name for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "abs")},
    **{name: name for name in ("floor", "min", "max")},
    **{name: f"arc{name[1:]}" for name in ("asin", "acos", "atan")},
    "add": "plus",
    "mul": "times",
    "neg": "minus",
    "pow": "power",
    "sqrt": "root",
    "log": "ln",
    "log10": "log",
    "ceil": "ceiling",
}


def _apply(tag: str, *args: str) -> str:
    return f"<apply><{tag}/>{''.join(args)}</apply>"


def _choice(test: str, yes: str, no: str) -> str:
    return f"<piecewise><piece>{yes}{test}</piece><otherwise>{no}</otherwise></piecewise>"


def _number(value: float) -> str:
    digits, _, power = repr(float(value)).partition("e")
    return (
        f'<cn type="e-notation">{digits}<sep/>{int(power)}</cn>' if power else f"<cn>{digits}</cn>"
    )


def _symbol(name: str) -> str:
    return f'<csymbol encoding="text" definitionURL="{_SYMBOLS}{name}">{name}</csymbol>'


_ZERO, _ONE = _number(0), _number(1)


def truth_mathml(node: Expr, ids: Mapping[str, str]) -> str:
    if node.op in _TESTS:
        return _apply(_TESTS[node.op], *(mathml(arg, ids) for arg in node.args))
    if node.op in _LOGIC:
        return _apply(_LOGIC[node.op], *(truth_mathml(arg, ids) for arg in node.args))
    return _apply("neq", mathml(node, ids), _ZERO)


def mathml(node: Expr, ids: Mapping[str, str]) -> str:
    if node.op in _TESTS or node.op in _LOGIC:
        return _choice(truth_mathml(node, ids), _ONE, _ZERO)
    if node.op == "if":
        return _choice(truth_mathml(node.args[0], ids), *(mathml(x, ids) for x in node.args[1:]))
    if node.op == "mul" and any(arg.op == "inv" for arg in node.args):
        top = [mathml(arg, ids) for arg in node.args if arg.op != "inv"] or [_ONE]
        below = [mathml(arg.args[0], ids) for arg in node.args if arg.op == "inv"]
        return _apply("divide", *(_apply("times", *x) if x[1:] else x[0] for x in (top, below)))
    args = [mathml(arg, ids) for arg in node.args]
    match node.op:
        case "num":
            return _number(node.value)
        case "name":
            return _symbol("time") if node.name == TIME else f"<ci>{ids[node.name]}</ci>"
        case "delay":
            return f"<apply>{_symbol('delay')}{''.join(args)}</apply>"
        case "heav":
            return _choice(_apply("geq", args[0], _ZERO), _ONE, _ZERO)
        case "sign":
            negative = _choice(_apply("lt", args[0], _ZERO), _number(-1), _ZERO)
            return _choice(_apply("gt", args[0], _ZERO), _ONE, negative)
        case "mod":
            whole = _apply("floor", _apply("divide", *args))
            return _apply("minus", args[0], _apply("times", args[1], whole))
        case op if op in _TAGS:
            return _apply(_TAGS[op], *args)
    raise Refusal("not_in_sbml", "format", name=node.op)
