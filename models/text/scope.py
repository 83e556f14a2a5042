"""Looks names up and expands definitions, within a bound on the work."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterable, Mapping

from models.arithmetic import evaluate
from models.errors import Notice, nearest
from models.expr import FUNCTIONS, TIME, Expr, names_in, substitute, walk
from models.quotas import MAX_NESTING, MAX_NODES, MAX_TREE_DEPTH
from models.text.lines import Line
from models.text.statements import Assignment

_FUNCTION_SYNONYMS = {"ln": "log", "flr": "floor", "sen": "sin", "heaviside": "heav"}
_PI = Expr("num", name="pi", value=math.pi)

# Calls can cost far more than the size of what they leave: f(x) = g(g(x)) with g(x) = x.
_MAX_WORK = 5 * MAX_NODES
_MOST_RESPELLED = 200  # undeclared names, after which no other spelling is sought


class Scope:
    """The names of one model. `resolve` settles spelling; `expand` then removes definitions."""

    def __init__(
        self, variables: Iterable[str], definitions: Iterable[Assignment], states: int = 0
    ) -> None:
        """The first `states` of the variables are those, and the rest parameters."""
        variables = list(variables)
        entries = list(definitions)
        self.functions = {entry.name: len(entry.arguments) for entry in entries if entry.arguments}
        plain = [entry.name for entry in entries if not entry.arguments]
        self.variables = dict.fromkeys([*variables, *plain, TIME])
        self._kinds = variables[:states], variables[states:], plain
        self.notices: dict[str, Notice] = {}
        self.undeclared: dict[str, Line] = {}
        self.definitions = {entry.name: self.resolve(entry) for entry in entries}
        self._expanded: dict[str, Expr] = {}
        self._work = 0

    def spelled(self, name: str, known: Iterable[str], line: Line) -> str | None:
        """`name` if known; else, with a warning, the only known name that differs by case."""
        if name in known:
            return name
        alike = [other for other in known if other.lower() == name.lower()]
        if len(alike) != 1:
            return None
        values = {"name": name, "taken": alike[0], "line": line.number}
        self.notices.setdefault(name, Notice("case_fallback", values))
        return alike[0]

    def resolve(self, entry: Assignment) -> Assignment:
        """The entry with every name as declared. Undeclared ones are collected for `finish`."""
        done: dict[Expr, Expr] = {}
        for node in walk(entry.formula):
            args = tuple(done[arg] for arg in node.args)
            if node.op == "name":
                done[node] = self._variable(node.name, entry)
            elif node.op == "call":
                done[node] = self._call(node.name, args, entry)
            else:
                done[node] = node.with_args(args)
        return Assignment(entry.name, done[entry.formula], entry.line, entry.arguments)

    def _variable(self, name: str, entry: Assignment) -> Expr:
        if name in entry.arguments or name in self.variables:
            return Expr("name", name=name)
        if name.lower() in ("pi", "π"):
            return _PI
        if name in self.functions:
            raise entry.line.refuse("argument_count", name=name, count=self.functions[name], got=0)
        taken = None
        if name not in self.undeclared and len(self.undeclared) < _MOST_RESPELLED:
            taken = self.spelled(name, entry.arguments, entry.line) or self.spelled(
                name, self.variables, entry.line
            )
        if taken is None:
            self.undeclared.setdefault(name, entry.line)
        return Expr("name", name=taken or name)

    def _call(self, name: str, args: tuple[Expr, ...], entry: Assignment) -> Expr:
        line = entry.line
        builtin = _FUNCTION_SYNONYMS.get(name.lower(), name.lower())
        if builtin in ("shift", "del_shft") and name not in {*self.functions, *self.variables}:
            return self._shifted(builtin, args, line)
        if (
            name not in self.functions
            and builtin == "delay"
            and (args[1:] or name not in self.variables)
        ):
            count, node = 2, Expr(builtin, args)
        elif name not in self.functions and builtin in FUNCTIONS:
            count, node = FUNCTIONS[builtin], Expr(builtin, args)
        elif own := self.spelled(name, self.functions, line):
            count, node = self.functions[own], Expr("call", args, name=own)
        elif name in self.variables or name in entry.arguments:
            if len(args) == 1 and args[0].op == "name" and args[0].name == TIME:
                return Expr("name", name=name)  # x(t), as textbooks write a state
            if args[0].op == "add" and args[0].args[0].name == TIME and args[0].args[1].op == "neg":
                raise line.refuse("use_delay", name=name)
            raise line.refuse("missing_product", left=name, right="(")
        else:
            known = [*self.functions, *FUNCTIONS]
            raise line.refuse("unknown_function", name=name, nearest=nearest(name, known))
        if len(args) != count:
            raise line.refuse("argument_count", name=name, count=count, got=len(args))
        return node

    def _shifted(self, word: str, args: tuple[Expr, ...], line: Line) -> Expr:
        """XPPAUT's name that is declared so many places after another of its kind."""
        count = 2 if word == "shift" else 3
        if len(args) != count:
            raise line.refuse("argument_count", name=word, count=count, got=len(args))
        if names_in(args[1]) or any(node.op in ("call", "delay") for node in walk(args[1])):
            raise line.refuse("unsupported", feature="moving_shift", word=word)
        name, by = args[0].name, float(evaluate(args[1], {}))
        kind = next((kind for kind in self._kinds if name in kind), [name])
        if not 0 <= kind.index(name) + by < len(kind) or args[0].op != "name":
            raise line.refuse("shift_too_far", name=name, value=by)
        found = Expr("name", name=kind[kind.index(name) + int(by)])
        return found if word == "shift" else Expr("delay", (found, args[2]))

    def finish(self) -> None:
        """Refuses undeclared names all at once, so that an editor can offer to declare them."""
        if self.undeclared:
            names = sorted(self.undeclared, key=lambda name: self.undeclared[name].number)
            hint = nearest(names[0], self.variables)
            line = self.undeclared[names[0]]
            raise line.refuse("undeclared_name", name=names[0], nearest=hint, undeclared=names)
        for name in _in_order_of_use(self.definitions):
            entry = self.definitions[name]
            # No text can spell "#0", so a slot cannot capture a model's name.
            slots = {arg: Expr("name", name=f"#{i}") for i, arg in enumerate(entry.arguments)}
            self._expanded[name] = self.expand(substitute(entry.formula, slots), entry.line)

    def expand(self, formula: Expr, line: Line) -> Expr:
        done: dict[Expr, Expr] = {}
        for node in walk(formula):
            args = [done[arg] for arg in node.args]
            if node.op == "call":
                body = self._expanded[node.name]
                self._work += body.size
                new = substitute(body, {f"#{i}": arg for i, arg in enumerate(args)})
            elif node.op == "name":
                new = self._expanded.get(node.name, node)
            else:
                new = node.with_args(args)
            if new.size > MAX_NODES or self._work > _MAX_WORK:
                raise line.refuse("too_many_nodes", limit=MAX_NODES)
            if new.depth > MAX_TREE_DEPTH:
                raise line.refuse("nested_too_deep", limit=MAX_NESTING)
            done[node] = new
        return done[formula]


def _in_order_of_use(definitions: Mapping[str, Assignment]) -> Iterable[str]:
    uses = {
        name: [
            node.name
            for node in walk(entry.formula)
            if node.op in ("name", "call")
            and node.name in definitions
            and (node.op == "call" or node.name not in entry.arguments)
        ]
        for name, entry in definitions.items()
    }
    try:
        return list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        raise definitions[cycle[0]].line.refuse("circular", chain=" → ".join(cycle)) from None
