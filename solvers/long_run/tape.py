"""Turns a model's trees into the tape that the kernel runs."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from models.arithmetic import Array, Indices
from models.calculus import ZERO, jacobian_of, magnitudes, minus, summed
from models.cancellation import careful_equations
from models.expr import TIME, Expr, symbol, walk
from models.model import Model
from solvers.long_run import memory, wide

_LARGEST_MULTIPLIED_POWER = 4


@dataclass(frozen=True, eq=False)
class Tape:
    """`registers` holds the literals already. `cost` is roughly the operations in one step."""

    code: Indices
    registers: Array
    cost: int


class _Writer:
    """Register 0 is zero. The parameters follow, then the time, then the states."""

    def __init__(self, model: Model) -> None:
        self.discrete = model.discrete
        names = (*model.params, TIME, *model.states)
        self.named = {name: 2 + 2 * index for index, name in enumerate(names)}
        self.values = [0.0] * (1 + len(names))
        self.fixed = {0, *(self.named[name] for name in model.params)}
        self.prelude: list[int] = []
        self.lines: list[int] = []
        self._known: dict[object, int] = {0.0: 0}
        self._done: dict[Expr, int] = {}

    def _register(self, key: object, value: float = 0.0) -> int:
        self._known[key] = 2 * len(self.values)
        self.values.append(value)
        return self._known[key]

    def number(self, value: float) -> int:
        if value not in self._known:
            self.fixed.add(self._register(value, value))
        return self._known[value]

    def op(self, op: int, a: int, b: int = 0) -> int:
        if (op, a, b) not in self._known:
            to, is_fixed = self._register((op, a, b)), {a, b} <= self.fixed
            (self.prelude if is_fixed else self.lines).extend((op, to, a, b))
            self.fixed |= {to} if is_fixed else set()
        return self._known[op, a, b]

    def formulas(self, roots: list[Expr]) -> list[int]:
        for node in walk(*roots):
            if node not in self._done and node.op not in ("neg", "inv"):
                self._done[node] = self._node(node)
        return [self._value(root) for root in roots]

    def _value(self, node: Expr) -> int:
        if node.op == "neg":
            return self.op(wide.NEG, self._value(node.args[0]))
        if node.op == "inv":
            return self.op(wide.DIV, self.number(1.0), self._value(node.args[0]))
        return self._done[node]

    def _chain(self, node: Expr) -> int:
        undo, join, part = (
            ("neg", wide.ADD, wide.SUB) if node.op == "add" else ("inv", wide.MUL, wide.DIV)
        )
        first, *rest = node.args
        result = self._value(first)
        for arg in rest:
            inverse = arg.op == undo
            operand = self._value(arg.args[0] if inverse else arg)
            result = self.op(part if inverse else join, result, operand)
        return result

    def _chosen(self, test: int, yes: int, no: int) -> int:
        otherwise = self.op(wide.KEEP, self.op(wide.IS_ZERO, test), no)
        return self.op(wide.ADD, self.op(wide.KEEP, test, yes), otherwise)

    def _test(self, name: str, a: int, b: int) -> int:
        op, negate = self.op, functools.partial(self.op, wide.IS_ZERO)
        match name:
            case ">" | "<":
                return op(wide.POSITIVE, op(wide.SUB, *((a, b) if name == ">" else (b, a))))
            case ">=" | "<=" | "!=":
                return negate(self._test({">=": "<", "<=": ">", "!=": "=="}[name], a, b))
            case "==":
                return negate(op(wide.SUB, a, b))
            case "&":
                return negate(op(wide.ADD, negate(a), negate(b)))
        return negate(op(wide.MUL, negate(a), negate(b)))

    def _node(self, node: Expr) -> int:
        if node.op in ("num", "name"):
            return self.named[node.name] if node.op == "name" else self.number(node.value)
        if node.op in ("add", "mul"):
            return self._chain(node)
        op, args = self.op, [self._value(arg) for arg in node.args]
        a, b = args[0], args[-1]
        match node.op:
            case "pow" if node.args[1].op == "num" and (
                node.args[1].value in range(1, _LARGEST_MULTIPLIED_POWER + 1)
            ):
                return functools.reduce(
                    functools.partial(op, wide.MUL), [a] * int(node.args[1].value)
                )
            case "sqrt":
                return op(wide.POW, a, self.number(0.5))
            case "log10":
                return op(wide.DIV, op(wide.LOG, a), self.number(math.log(10)))
            case "exp" if self.discrete:  # a map may crash by more than a float can hold
                return op(wide.WIDE_EXP, a)
            case "ceil":
                return op(wide.NEG, op(wide.FLOOR, op(wide.NEG, a)))
            case "mod":
                return op(wide.SUB, a, op(wide.MUL, b, op(wide.FLOOR, op(wide.DIV, a, b))))
            case "heav" | "not":
                return self._test(">=", a, 0) if node.op == "heav" else op(wide.IS_ZERO, a)
            case "if":
                return self._chosen(*args)
            case "min" | "max":
                return self._chosen(self._test("<" if node.op == "min" else ">", a, b), a, b)
            case name if name.isalnum():
                return op(getattr(wide, name.upper()), a, b)
        return self._test(node.op, a, b)


@functools.lru_cache(maxsize=64)
def tape_of(model: Model, watched: Expr | None = None) -> Tape:
    """`watched` is a formula whose troughs the kernel is to note."""
    writer, equations = _Writer(model), list(careful_equations(model))
    drift = equations
    if model.discrete:
        drift = [summed(g, minus(symbol(x))) for g, x in zip(equations, model.states, strict=True)]
    lists = [writer.formulas(equations), writer.formulas(drift)]
    (watch,) = writer.formulas([watched or ZERO])
    field = len(writer.lines)
    lists += [writer.formulas(magnitudes(drift)), writer.formulas(jacobian_of(model))]
    n = len(equations)
    starts = memory.CODE_HEAD + n * np.arange(4)
    prelude = memory.CODE_HEAD + n * (3 + n)
    parts = prelude + len(writer.prelude) + np.array([0, field, len(writer.lines)])
    head = [
        n,
        len(model.params),
        model.discrete,
        writer.named[TIME],
        watch,
        prelude,
        *parts,
        *starts,
    ]
    code = [*head, *(register for own in lists for register in own), *writer.prelude, *writer.lines]
    registers = np.column_stack([writer.values, np.zeros(len(writer.values))]).ravel()
    evaluation = field // 4 + 10 * n
    cost = 18 * evaluation + len(writer.lines) // 4 + 8 * n * n + n**3 // 8
    return Tape(np.array(code, dtype=np.int64), registers, cost)
