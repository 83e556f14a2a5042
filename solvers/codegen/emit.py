"""Turns trees into straight-line Python. No user's text reaches it: every identifier is made
here, every number is a float's repr, and every function comes from a fixed table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from models.arithmetic import NUMPY_FUNCTIONS, SPELLINGS, TINY
from models.cancellation import careful_equations
from models.expr import JUMPS, TIME, Expr, walk
from models.model import Model
from solvers.tableaux import Tableau

_LARGEST_MULTIPLIED_POWER = 8
FLUSH_EVERY = 32  # steps: a state that turns denormal is under 1e-300 for longer than that


class Emitter:
    """Writes one operation a line, and none twice within a block.

    What depends on parameters alone goes to `prelude`, to be computed once a run. Parameter i is
    `p{i}`. `take` ends a block and returns its lines.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.prelude: list[str] = []
        self._params = {name: f"p{index}" for index, name in enumerate(model.params)}
        self.fixed = list(self._params.values())  # the variables that hold for a whole run
        self._is_fixed = set(self.fixed)
        self._hoisted: dict[str, str] = {}
        self._local: dict[str, str] = {}
        self._lines: list[str] = []
        self._depths: dict[str, int] = {}  # how many operations lie behind each variable
        # Gathering beta/N out of beta*S*I/N changes the last bit, which floor(x*3/10) would show.
        changes = (formula for event in model.events for _, formula in event.changes)
        nodes = walk(*model.equations, *model.derived.values(), *changes)
        self._regroup = not model.discrete and not any(node.op in JUMPS for node in nodes)

    def take(self) -> list[str]:
        lines, self._lines, self._local = self._lines, [], {}
        return lines

    def line(self, template: str, *operands: str) -> str:
        """The variable that holds `template` filled with `operands`."""
        code = template.format(*operands)
        if all(operand in self._is_fixed for operand in operands):
            if code not in self._hoisted:
                self._hoisted[code] = name = f"c{len(self._hoisted)}"
                self.prelude.append(f"{name} = {code}")
                self.fixed.append(name)
                self._is_fixed.add(name)
            return self._hoisted[code]
        if code not in self._local:
            self._local[code] = name = f"v{len(self._local)}"
            self._lines.append(f"{name} = {code}")
            self._depths[name] = 1 + max(map(self._depth, operands))
        return self._local[code]

    def _depth(self, variable: str) -> int:
        return -1 if variable in self._is_fixed else self._depths.get(variable, 0)

    def number(self, value: float) -> str:
        # `real` lets the NumPy path divide one literal by another without raising.
        return self.line(f"real({float(value)!r})")

    def formulas(
        self,
        roots: Sequence[Expr],
        time: str,
        states: Sequence[str],
        others: Mapping[str, str] = {},
    ) -> list[str]:
        """The variables that hold `roots`, given those for the time, the states and any
        `others`."""
        names = {**self._params, TIME: time, **dict(zip(self.model.states, states, strict=True))}
        names |= others
        done: dict[Expr, str] = {}
        for node in walk(*roots):
            if node.op not in ("neg", "inv"):  # sums subtract and products divide instead
                done[node] = self._node(node, done, names)
        return [self._value(root, done) for root in roots]

    def _value(self, node: Expr, done: Mapping[Expr, str]) -> str:
        if node.op == "neg":
            return self.line("-{}", self._value(node.args[0], done))
        return done[node]

    def _node(self, node: Expr, done: Mapping[Expr, str], names: Mapping[str, str]) -> str:
        if node.op == "num":
            return self.number(node.value)
        if node.op == "name":
            return names[node.name]
        if node.op in ("add", "mul"):
            return self._chain(node, done)
        args = [self._value(arg, done) for arg in node.args]
        if node.op == "pow" and node.args[1].op == "num":
            exponent = node.args[1].value
            if exponent.is_integer() and 1 <= exponent <= _LARGEST_MULTIPLIED_POWER:
                return self.line(" * ".join(["{0}"] * int(exponent)), args[0])
        if node.op in SPELLINGS:
            return self.line(SPELLINGS[node.op], *args)
        if node.op not in NUMPY_FUNCTIONS:
            raise ValueError(f"no code for the operation {node.op!r}")
        return self.line(f"{node.op}({', '.join(['{}'] * len(args))})", *args)

    def _chain(self, node: Expr, done: Mapping[Expr, str]) -> str:
        undo, plain, inverse = ("neg", "+", "-") if node.op == "add" else ("inv", "*", "/")
        items = [
            (inverse, self._value(arg.args[0], done))
            if arg.op == undo
            else (plain, self._value(arg, done))
            for arg in node.args
        ]
        while len(items) > 1:
            if self._regroup:
                # Joining what is ready first hoists constants, and shortens the chain of
                # operations that must wait for one another, which is what a single run costs.
                items.sort(key=lambda item: self._depth(item[1]))
            (sign, left), (other_sign, right), *rest = items
            if sign == inverse and other_sign == plain:
                joined = (plain, self.line(f"{{}} {inverse} {{}}", right, left))
            else:
                operator = plain if sign == other_sign else inverse
                joined = (sign, self.line(f"{{}} {operator} {{}}", left, right))
            items = [joined, *rest]
        sign, result = items[0]
        return result if sign == plain else self.line("-{}" if sign == "-" else "1.0 / {}", result)

    def step(self, tableau: Tableau, states: Sequence[str]) -> list[str]:
        """The variables that hold the state one step of size `h` after time `t`."""
        equations = careful_equations(self.model)
        if self.model.discrete:
            # The product copies, which matters where a "number" is a view of a NumPy row.
            return [self.line("{} * 1.0", new) for new in self.formulas(equations, "t", states)]
        slopes: list[list[str]] = []
        for row, node in zip(tableau.a, tableau.c, strict=True):
            time = "t"
            if node and not self.model.autonomous:
                time = self.line(f"{{}} + {node!r} * {{}}", "t", "h")
            slopes.append(self.formulas(equations, time, self._advance(states, row, slopes)))
        return self._advance(states, tableau.b, slopes)

    def _advance(
        self, states: Sequence[str], weights: Sequence[float], slopes: Sequence[Sequence[str]]
    ) -> list[str]:
        """y + h·Σ weight·slope, with one product for each distinct weight."""
        moved = []
        for index, state in enumerate(states):
            change = None
            for weight in dict.fromkeys(filter(None, weights)):
                alike = [k[index] for w, k in zip(weights, slopes, strict=True) if w == weight]
                size = self.line(f"{weight!r} * {{}}", "h")
                part = self.line(f"{{}} * ({' + '.join(['{}'] * len(alike))})", size, *alike)
                change = part if change is None else self.line("{} + {}", change, part)
            moved.append(state if change is None else self.line("{} + {}", state, change))
        return moved


def indented(lines: Sequence[str], levels: int) -> str:
    return "\n".join("    " * levels + line for line in lines)


def assigned(targets: Sequence[str], values: Sequence[str]) -> list[str]:
    """Assigns all at once, since a value may be one of the targets."""
    return [f"{', '.join(targets)}, = {', '.join(values)},"] if targets else []


def flushed(states: Sequence[str]) -> list[str]:
    """Zeros the states that are about to turn denormal. Such a float stops falling and rises late,
    which gives wrong numbers that look right; a zero stays, and is noticed."""
    return [f"{name} = where(abs({name}) < {TINY!r}, 0.0, {name})" for name in states]
