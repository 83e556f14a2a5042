"""Writes a tree as model text that reads back as the same tree."""

from __future__ import annotations

from models.expr import COMPARISONS, Expr

_BINDING = {"|": 1, "&": 2, **dict.fromkeys(COMPARISONS, 3), "add": 4, "neg": 5, "mul": 6, "pow": 7}
_ATOM = 8


def number_text(value: float) -> str:
    return repr(float(value)).removesuffix(".0").replace("e+", "e")


def text_of(node: Expr) -> str:
    args = node.args
    match node.op:
        case "num":
            return node.name or number_text(node.value)
        case "name":
            return node.name
        case "add":
            rest = (
                f" - {_within(x.args[0], 'neg')}" if x.op == "neg" else f" + {_within(x, 'add')}"
                for x in args[1:]
            )
            return _within(args[0], "add") + "".join(rest)
        case "neg":
            return "-" + _within(args[0], "neg")
        case "mul":
            parts = (
                f"/{_within(x.args[0], 'mul')}" if x.op == "inv" else f"*{_within(x, 'mul')}"
                for x in args
            )
            return ("1" + "".join(parts)).removeprefix("1*")
        case "pow":
            return "^".join(_within(x, "pow") for x in args)
        case op if op in _BINDING:
            return f" {op} ".join(_within(x, op) for x in args)
    return f"{node.name or node.op}({', '.join(map(text_of, args))})"


def _within(node: Expr, op: str) -> str:
    text = text_of(node)
    binding = (
        _BINDING["neg"] if node.op == "num" and text[0] == "-" else _BINDING.get(node.op, _ATOM)
    )
    return text if binding > _BINDING[op] else f"({text})"
