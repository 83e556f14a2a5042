"""Translates a kernel's generated Python into LLVM's assembly language, operation for operation.

It knows only what the generators write: floats, integers, tests, flat arrays of either, `range`
loops, `while`, `if`, `break`, and calls of annotated helpers. Anything else raises, and the kernel
stays interpreted. No
operation is marked as fast, so LLVM neither reorders nor fuses them, and the paths agree.
"""

from __future__ import annotations

import ast
import functools
import itertools
import struct
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

_FLOAT, _INTEGER, _TEST, _ARRAY = "double", "i64", "i1", "ptr"
_INTEGERS = "ptr addrspace(0)"  # to LLVM the same type as `ptr`; to us, an array of integers
_LETTERS = {"a": _ARRAY, "n": _INTEGERS, "f": _FLOAT, "i": _INTEGER}
_ANNOTATIONS = {"Floats": _ARRAY, "Integers": _INTEGERS, "float": _FLOAT, "int": _INTEGER}
_ANNOTATIONS |= {"bool": _TEST, "None": "void"}

_ARITHMETIC: Mapping[tuple[type[ast.AST], str], str] = {
    (ast.Add, _FLOAT): "fadd",
    (ast.Sub, _FLOAT): "fsub",
    (ast.Mult, _FLOAT): "fmul",
    (ast.Div, _FLOAT): "fdiv",
    (ast.Add, _INTEGER): "add nsw",
    (ast.Sub, _INTEGER): "sub nsw",
    (ast.Mult, _INTEGER): "mul nsw",
    (ast.BitAnd, _TEST): "and",
    (ast.BitOr, _TEST): "or",
    (ast.And, _TEST): "and",  # no operand has an effect, so nothing is gained by skipping one
    (ast.Or, _TEST): "or",
}
# For floats and for integers. As in Python, only != holds of NaN.
_COMPARISONS: Mapping[type[ast.AST], tuple[str, str]] = {
    ast.Eq: ("oeq", "eq"),
    ast.NotEq: ("une", "ne"),
    ast.Lt: ("olt", "slt"),
    ast.LtE: ("ole", "sle"),
    ast.Gt: ("ogt", "sgt"),
    ast.GtE: ("oge", "sge"),
}
_INSTRUCTIONS = {"sqrt": "sqrt", "abs": "fabs", "floor": "floor", "ceil": "ceil"}
# Other functions are the C library's, as in `math`. LLVM must not swap one for a near equivalent.
_PURE = "nobuiltin nounwind willreturn memory(none)"


class _Value(NamedTuple):
    type: str
    text: str

    def __str__(self) -> str:
        return f"{self.type} {self.text}"


class _Helper(NamedTuple):
    result: str
    arguments: list[str]


def _constant(number: float) -> _Value:
    if isinstance(number, bool):
        return _Value(_TEST, str(number).lower())
    if isinstance(number, int):
        return _Value(_INTEGER, str(number))
    return _Value(_FLOAT, "0x" + struct.pack(">d", number).hex())


def _unknown(node: ast.AST) -> NotImplementedError:
    return NotImplementedError(f"no machine code for {ast.unparse(node)!r}")


class _Body:
    """Each variable has a cell on the stack, which LLVM's first pass turns into registers."""

    def __init__(self, constants: Mapping[str, float], helpers: Mapping[str, _Helper]) -> None:
        self._helpers = helpers
        self.lines: list[str] = []
        self.cells: dict[str, str] = {}  # the type of each variable
        self.declarations: dict[str, str] = {}
        self._constants = {name: _constant(value) for name, value in constants.items()}
        self._known = dict(self._constants)  # what needs no load in the present block
        self._exits: list[str] = []
        self._numbers = itertools.count()

    def _make(self, type_: str, instruction: str) -> _Value:
        value = _Value(type_, f"%v.{next(self._numbers)}")
        self.lines.append(f"{value.text} = {instruction}")
        return value

    def _labels(self, count: int) -> list[str]:
        return [f"b.{next(self._numbers)}" for _ in range(count)]

    def _end_block(self, jump: str, following: str) -> None:
        self.lines += [jump, f"{following}:"]
        self._known = dict(self._constants)

    def assign(self, name: str, value: _Value) -> None:
        if self.cells.setdefault(name, value.type) != value.type:
            raise NotImplementedError(f"{name} changes its type")
        self.lines.append(f"store {value}, ptr %{name}")
        self._known[name] = value

    def _read(self, name: str) -> _Value:
        if name not in self._known:
            type_ = self.cells[name]
            self._known[name] = self._make(type_, f"load {type_}, ptr %{name}")
        return self._known[name]

    def _float(self, value: _Value) -> _Value:
        return value if value.type == _FLOAT else self._make(_FLOAT, f"sitofp {value} to double")

    def _test(self, node: ast.expr) -> _Value:
        value = self._value(node)
        return value if value.type == _TEST else self._compare(ast.NotEq(), value, _constant(0))

    def _alike(self, left: _Value, right: _Value) -> tuple[_Value, _Value]:
        return (left, right) if left.type == right.type else (self._float(left), self._float(right))

    def _operate(self, operator: ast.AST, left: _Value, right: _Value) -> _Value:
        left, right = self._alike(self._float(left) if type(operator) is ast.Div else left, right)
        name = _ARITHMETIC[type(operator), left.type]
        return self._make(left.type, f"{name} {left}, {right.text}")

    def _compare(self, operator: ast.AST, left: _Value, right: _Value) -> _Value:
        left, right = self._alike(left, right)
        for_floats, for_integers = _COMPARISONS[type(operator)]
        name = f"fcmp {for_floats}" if left.type == _FLOAT else f"icmp {for_integers}"
        return self._make(_TEST, f"{name} {left}, {right.text}")

    def _element(self, array: ast.expr, index: ast.expr) -> tuple[str, _Value]:
        """Its type and its address."""
        whole = self._value(array)
        type_ = _INTEGER if whole.type == _INTEGERS else _FLOAT
        place = f"{whole}, {self._value(index)}"
        return type_, self._make(_ARRAY, f"getelementptr inbounds {type_}, {place}")

    def _call_helper(self, name: str, given: Sequence[ast.expr]) -> _Value:
        result, types = self._helpers[name]
        values = zip(map(self._value, given), types, strict=True)
        arguments = [self._float(value) if type_ == _FLOAT else value for value, type_ in values]
        call = f"call {result} @own.{name}({', '.join(map(str, arguments))})"
        if result != "void":
            return self._make(result, call)
        self.lines.append(call)
        return _Value(result, "")

    def _call(self, name: str, given: Sequence[ast.expr]) -> _Value:
        if name in self._helpers:
            return self._call_helper(name, given)
        if name in ("min", "max"):  # as Python's: the first, unless the second beats it
            one, other = self._alike(*map(self._value, given))
            beats = self._compare(ast.Lt() if name == "min" else ast.Gt(), other, one)
            return self._make(one.type, f"select {beats}, {other}, {one}")
        arguments = [self._float(self._value(argument)) for argument in given]
        if name == "real":
            return arguments[0]
        if name == "over":  # a division that gives inf or NaN, and does not raise, in Python too
            return self._operate(ast.Div(), *arguments)
        if name == "int":
            return self._make(_INTEGER, f"fptosi {arguments[0]} to i64")
        inline = name in _INSTRUCTIONS
        symbol = f"double @llvm.{_INSTRUCTIONS[name]}.f64" if inline else f"double @{name}"
        types = ", ".join([_FLOAT] * len(arguments))
        self.declarations[name] = f"declare {symbol}({types}) {'' if inline else _PURE}"
        return self._make(_FLOAT, f"call {symbol}({', '.join(map(str, arguments))})")

    def _value(self, node: ast.expr) -> _Value:
        match node:
            case ast.Name(name):
                return self._read(name)
            case ast.BinOp(left, operator, right):
                return self._operate(operator, self._value(left), self._value(right))
            case ast.Constant(int() | float() as number):
                return _constant(number)
            case ast.Subscript(array, index):
                type_, address = self._element(array, index)
                return self._make(type_, f"load {type_}, {address}")
            case ast.UnaryOp(ast.USub(), operand):
                return self._operate(ast.Mult(), self._value(operand), _constant(-1))
            case ast.UnaryOp(ast.Not(), operand):
                return self._make(_TEST, f"xor {self._test(operand)}, true")
            case ast.Compare(first, operators, others):
                values = [self._value(operand) for operand in (first, *others)]
                return self._join(ast.And(), [*map(self._compare, operators, values, values[1:])])
            case ast.BoolOp(joint, operands):
                return self._join(joint, [self._test(operand) for operand in operands])
            case ast.IfExp(test, yes, no) | ast.Call(ast.Name("where"), [test, yes, no]):
                one, other = self._alike(self._value(yes), self._value(no))
                return self._make(one.type, f"select {self._test(test)}, {one}, {other}")
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, arguments)
        raise _unknown(node)

    def _join(self, joint: ast.AST, tests: Sequence[_Value]) -> _Value:
        return functools.reduce(functools.partial(self._operate, joint), tests)

    def _store(self, target: ast.expr, value: _Value) -> None:
        match target:
            case ast.Name(name):
                self.assign(name, value)
            case ast.Subscript(array, index):
                type_, address = self._element(array, index)
                if type_ != _FLOAT:
                    raise _unknown(target)
                self.lines.append(f"store {self._float(value)}, {address}")
            case _:
                raise _unknown(target)

    def _if(self, test: ast.expr, yes: Sequence[ast.stmt], no: Sequence[ast.stmt]) -> None:
        then, otherwise, after = self._labels(3)
        self._end_block(f"br {self._test(test)}, label %{then}, label %{otherwise}", then)
        for branch, following in ((yes, otherwise), (no, after)):
            self.run(branch)
            self._end_block(f"br label %{after}", following)

    def _loop(self, test: Callable[[], _Value], body: Sequence[ast.stmt]) -> None:
        head, inside, after = self._labels(3)
        self._end_block(f"br label %{head}", head)
        self._end_block(f"br {test()}, label %{inside}, label %{after}", inside)
        self._exits.append(after)
        self.run(body)
        self._end_block(f"br label %{head}", self._exits.pop())

    def _count(self, name: str, bounds: Sequence[ast.expr], body: Sequence[ast.stmt]) -> None:
        """A loop over `range`. Its variable is not to be read once the loop has ended."""
        start, stop = map(self._value, [ast.Constant(0), *bounds] if len(bounds) == 1 else bounds)
        self.assign(name, start)
        advance = ast.AugAssign(ast.Name(name), ast.Add(), ast.Constant(1))
        self._loop(lambda: self._compare(ast.Lt(), self._read(name), stop), [*body, advance])

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, result in zip(targets, [*map(self._value, values)], strict=True):
                    self._store(target, result)
            case ast.Assign([target], value):
                self._store(target, self._value(value))
            case ast.AugAssign(target, operator, value):
                self._store(target, self._value(ast.BinOp(target, operator, value)))
            case ast.If(test, yes, no):
                self._if(test, yes, no)
            case ast.While(test, body, []):
                self._loop(lambda: self._test(test), body)
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), bounds), body, []):
                self._count(name, bounds, body)
            case ast.Expr(ast.Call() as call):
                self._value(call)
            case ast.Expr(ast.Constant(str())):
                pass
            case ast.Break():
                self._end_block(f"br label %{self._exits[-1]}", *self._labels(1))
            case ast.Return(ast.expr() as result):
                self._end_block(f"ret {self._value(result)}", *self._labels(1))
            case _:
                raise _unknown(node)

    def run(self, statements: Sequence[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)


def _function(function: ast.FunctionDef, body: _Body, head: str, types: Sequence[str]) -> list[str]:
    arguments = []
    for argument, type_ in zip(function.args.args, types, strict=True):
        value = _Value(type_, f"%a.{argument.arg}")
        arguments.append(f"{type_} noalias {value.text}" if "ptr" in type_ else str(value))
        body.assign(argument.arg, value)
    body.run(function.body)
    return [
        f"define {head}({', '.join(arguments)}) nounwind {{",
        *(f"%{name} = alloca {type_}" for name, type_ in body.cells.items()),
        *body.lines,
        "ret void" if " void " in head else "unreachable",
        "}",
    ]


def _annotated(node: ast.expr | None) -> str:
    return _ANNOTATIONS["None" if node is None else ast.unparse(node)]


def translate(source: str, signature: str, constants: Mapping[str, float]) -> str:
    """`source` ends with the kernel, which returns an integer; `signature` is as for a `Kernel`.
    Constants and helpers may come before it. An array that is written to must not overlap
    another."""
    *before, kernel = ast.parse(source).body
    constants, functions = dict(constants), []
    for node in before:
        match node:
            case ast.Assign([ast.Name(name)], value):
                constants[name] = ast.literal_eval(value)
            case ast.FunctionDef():
                functions.append(node)
            case _:
                raise _unknown(node)
    if not isinstance(kernel, ast.FunctionDef):
        raise _unknown(kernel)
    helpers = {
        one.name: _Helper(
            _annotated(one.returns), [_annotated(x.annotation) for x in one.args.args]
        )
        for one in functions
    }
    heads = [(f"internal {one.result} @own.{name}", one.arguments) for name, one in helpers.items()]
    heads.append((f"i64 @{kernel.name}", [_LETTERS[letter] for letter in signature]))
    lines, declarations = list[str](), dict[str, str]()
    for function, head in zip((*functions, kernel), heads, strict=True):
        body = _Body(constants, helpers)
        lines += _function(function, body, *head)
        declarations |= body.declarations
    return "\n".join([*declarations.values(), *lines])
