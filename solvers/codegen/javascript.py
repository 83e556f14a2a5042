"""Translates a kernel's generated Python into JavaScript, operation for operation, for a live file.

As in that Python, every identifier is ours and every literal is a number, so no user's text can
become code. The functions that it calls are those of `static/js/live/maths.js`.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator, Mapping, Sequence

_OPERATORS: Mapping[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.USub: "-", ast.Not: "!",
    ast.BitAnd: "&&", ast.BitOr: "||", ast.And: "&&", ast.Or: "||",
    ast.Eq: "===", ast.NotEq: "!==", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
}  # fmt: skip


def _listed(nodes: Sequence[ast.expr]) -> str:
    return ",".join(map(_value, nodes))


def _value(node: ast.expr) -> str:
    match node:
        case ast.Name(name):
            return name
        case ast.Constant(int() | float() as number):
            return repr(number).lower()
        case ast.BinOp(left, operator, right):
            return f"({_value(left)} {_OPERATORS[type(operator)]} {_value(right)})"
        case ast.UnaryOp(sign, operand):
            return f"({_OPERATORS[type(sign)]}{_value(operand)})"
        case ast.BoolOp(joint, operands):
            return f"({_OPERATORS[type(joint)].join(map(_value, operands))})"
        case ast.Compare(first, tests, others):
            pairs = zip((first, *others), tests, others, strict=False)
            parts = (f"{_value(a)} {_OPERATORS[type(test)]} {_value(b)}" for a, test, b in pairs)
            return f"({'&&'.join(parts)})"
        case ast.IfExp(test, yes, no) | ast.Call(ast.Name("where"), [test, yes, no]):
            return f"({_value(test)}?{_value(yes)}:{_value(no)})"
        case ast.Call(ast.Name("real"), [only]):
            return _value(only)
        case ast.Call(ast.Name(name), arguments):
            return f"{name}({_listed(arguments)})"
        case ast.Subscript(array, index):
            return f"{_value(array)}[{_value(index)}]"
        case ast.List(items) | ast.Tuple(items):
            return f"[{_listed(items)}]"
    raise NotImplementedError(f"no JavaScript for {ast.unparse(node)!r}")


def _assigned(statements: Sequence[ast.AST]) -> Iterator[str]:
    """The variables of one function, less those of the functions within it."""
    for node in statements:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif not isinstance(node, ast.FunctionDef):
            yield from _assigned([*ast.iter_child_nodes(node)])


def _scope(statements: Sequence[ast.stmt], given: Sequence[str] = ()) -> str:
    own = [name for name in dict.fromkeys(_assigned(statements)) if name not in given]
    return f"let {','.join(own)};" * bool(own) + _block(statements)


def _block(statements: Sequence[ast.stmt]) -> str:
    return "".join(map(_statement, statements))


def _statement(node: ast.stmt) -> str:
    match node:
        case ast.FunctionDef(name, ast.arguments(args=arguments), body):
            given = [argument.arg for argument in arguments]
            return f"function {name}({','.join(given)}){{{_scope(body, given)}}}\n"
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):  # an array would cost time
            held = ",".join(f"${k}={_value(value)}" for k, value in enumerate(values))
            stores = "".join(f"{_value(target)}=${k};" for k, target in enumerate(targets))
            return f"{{const {held};{stores}}}"
        case ast.Assign([target], value):
            return f"{_value(target)}={_value(value)};"
        case ast.AugAssign(target, operator, value):
            return f"{_value(target)}{_OPERATORS[type(operator)]}={_value(value)};"
        case ast.If(test, yes, no):
            return f"if({_value(test)}){{{_block(yes)}}}" + f"else{{{_block(no)}}}" * bool(no)
        case ast.While(test, body, []):
            return f"while({_value(test)}){{{_block(body)}}}"
        case ast.For(ast.Name(name), ast.Call(ast.Name("range"), [stop]), body, []):
            return f"for(let {name}=0,$end={_value(stop)};{name}<$end;{name}++){{{_block(body)}}}"
        case ast.Expr(ast.Constant(str())):
            return ""
        case ast.Expr(call):
            return f"{_value(call)};"
        case ast.Break():
            return "break;"
        case ast.Return(ast.expr() as result):
            return f"return {_value(result)};"
    raise NotImplementedError(f"no JavaScript for {ast.unparse(node)!r}")


def to_javascript(source: str) -> str:
    """Statements that declare all that `source` does. What it assigns at the top is constant."""
    nodes = ast.parse(source).body
    fixed = [f"const {_statement(node)}" for node in nodes if isinstance(node, ast.Assign)]
    return "".join(fixed) + _block([node for node in nodes if not isinstance(node, ast.Assign)])
