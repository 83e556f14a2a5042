"""Formulas multiplied out into terms, so that forms which are algebraically equal look alike."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from models.arithmetic import evaluate
from models.calculus import ONE, derivatives, minus, product, summed
from models.cancellation import careful
from models.expr import Expr, names_in, negated, number, symbol, walk
from models.model import Model

# Functions that are zero at zero, and have the sign of a small argument.
ZERO_AT_ZERO = frozenset(
    {"sin", "tan", "asin", "atan", "sinh", "tanh", "erf", "expm1", "log1p", "sqrt", "abs"}
)
SAME_NUMBER = 1e-9  # two coefficients this close were meant to be equal
_MOST_TERMS = 600  # of one product; beyond that a bracket stays whole
_HIGHEST_POWER = 4  # of a bracket that is multiplied out
_NONE = frozenset[str]()

Powers = frozenset[tuple[int, int]]  # atoms, by their numbers, and their exponents


@dataclass(frozen=True)
class Term:
    """`number` times powers of atoms. An atom is a name, a function's value or a divisor."""

    number: float
    powers: Powers = frozenset()

    def __mul__(self, other: Term) -> Term:
        powers = dict(self.powers)
        for atom, power in other.powers:
            powers[atom] = powers.get(atom, 0) + power
        return Term(self.number * other.number, frozenset(x for x in powers.items() if x[1]))

    def __neg__(self) -> Term:
        return Term(-self.number, self.powers)

    def __truediv__(self, other: Term) -> Term:
        return self * Term(1 / other.number, frozenset((a, -p) for a, p in other.powers))

    def equals(self, other: Term) -> bool:
        same = self.powers == other.powers
        return same and math.isclose(self.number, other.number, rel_tol=SAME_NUMBER)


class Algebra:
    """The terms of one model's formulas. Like terms are not added up: that beta·S·I and −a·S·I
    were written apart is what tells an infection from a death by crowding."""

    def __init__(self, model: Model) -> None:
        self.model, self.states = model, frozenset(model.states)
        self.atoms: list[Expr] = []
        self.states_of: list[frozenset[str]] = []  # by atom
        self._numbers: dict[Hashable, int] = {}
        self._expanded: dict[tuple[Expr, frozenset[str]], list[Term]] = {}

    def of(self, formula: Expr) -> list[Term]:
        return self.expand(careful([formula], self.states, guarded=False)[0])

    def expand(self, formula: Expr, absent: frozenset[str] = _NONE) -> list[Term]:
        """With the names in `absent` at zero."""
        known = self._expanded
        if (formula, absent) not in known:
            for node in walk(formula):
                if (node, absent) not in known:
                    args = [known[arg, absent] for arg in node.args]
                    known[node, absent] = [] if node.name in absent else self._node(node, args)
        return known[formula, absent]

    def _node(self, node: Expr, args: list[list[Term]]) -> list[Term]:
        constant = all(not term.powers for arg in args for term in arg)
        if node.op == "num":
            return [Term(node.value)] * bool(node.value)
        if node.op not in ("name", "mul", "neg") and constant:
            values = (number(sum(term.number for term in arg)) for arg in args)
            given = Expr(node.op, tuple(values))
            value = float(evaluate(product(ONE, given), {}))
            if math.isfinite(value):
                return [Term(value)] * bool(value)
        match node.op, args:
            case "add", _:
                return self._sum([term for arg in args for term in arg])
            case "neg", [arg]:
                return [-term for term in arg]
            case "mul", _:
                return functools.reduce(self._times, args)
            case "inv", [arg]:
                return [Term(1.0) / self._whole(arg)]
            case "pow", [base, [Term(power, powers)]] if not powers:
                return self._raised(base, power)
            case "pow", [[Term(1.0, powers)], _] if not powers:
                return [Term(1.0)]
            case "if", [test, yes, no]:
                return self._chosen(test, yes, no)
            case "min" | "max", [left, right]:
                return self._chosen(
                    [self._atom(">" if node.op == "max" else "<", args)], left, right
                )
            case op, [[Term(size, _)] as arg] if op in ZERO_AT_ZERO - {"abs", "sqrt"} and size < 0:
                # Taking the sign out keeps the sign of a term's number that of its value.
                return [-self._atom("neg", [[self._atom(op, [arg])]])]
            case "log", [arg] if self._is_under_one(node.args[0]):  # as in Reed and Frost's q^I
                return [-self._atom("neg", [[self._atom("log", [arg])]])]
            case "expm1", [arg] if arg[0].number < 0:
                return [-self._atom("neg", [[self._atom("expm1", [arg])]])]
        return [self._atom(node.op, args, node.name)]

    def _is_under_one(self, node: Expr) -> bool:
        values = self.model.params
        return names_in(node) <= values.keys() and bool(evaluate(node, values) < 1)

    def _sum(self, terms: list[Term]) -> list[Term]:
        """What a pool such as N − V − I starts from is kept whole, as (N − V) − I."""
        fixed = [term for term in terms if not self.state_part(term)]
        moving = [term for term in terms if self.state_part(term)]
        alone = any(x.number == -1 and x.powers == self.state_part(x) for x in moving)
        taken = all(x.number < 0 and len(self.state_part(x)) == 1 for x in moving)
        if len(fixed) < 2 or not moving or not taken or not (alone or Term(1.0) in fixed):
            return terms
        if any(term.powers for term in fixed):
            return [self._whole(fixed), *moving]
        size = sum(term.number for term in fixed)
        return [Term(size)] * bool(size) + moving

    def _times(self, left: list[Term], right: list[Term]) -> list[Term]:
        if len(left) * len(right) > _MOST_TERMS:
            left, right = sorted((left, right), key=len)
            right = [self._whole(right)]
        return [made for one in left for other in right if (made := one * other).number]

    def _whole(self, terms: list[Term]) -> Term:
        return terms[0] if len(terms) == 1 else self._atom("add", [terms])

    def _raised(self, base: list[Term], power: float) -> list[Term]:
        if not (power.is_integer() and abs(power) <= _HIGHEST_POWER):
            return [self._atom("pow", [base, [Term(power)]])]
        factor = base if power > 0 else [Term(1.0) / self._whole(base)]
        return functools.reduce(self._times, [factor] * int(abs(power)))

    def _chosen(self, test: list[Term], yes: list[Term], no: list[Term]) -> list[Term]:
        if not any(term.powers for term in test):
            return yes if sum(term.number for term in test) else no
        fails = self._atom("not", [test])
        return self._times([self._atom("not", [[fails]])], yes) + self._times([fails], no)

    def _atom(self, op: str, args: list[list[Term]], name: str = "") -> Term:
        key = (op, name, *(frozenset(Counter(arg).items()) for arg in args))
        if key not in self._numbers:
            self._numbers[key] = len(self.atoms)
            formulas = tuple(self.formula(arg) for arg in args)
            self.atoms.append(formulas[0] if op == "add" else Expr(op, formulas, name))
            self.states_of.append(self.states & names_in(self.atoms[-1]))
        return Term(1.0, frozenset({(self._numbers[key], 1)}))

    def formula(self, terms: Iterable[Term]) -> Expr:
        return summed(*map(self._formula, terms))

    def _formula(self, term: Term) -> Expr:
        factors = [] if abs(term.number) == 1 else [number(abs(term.number))]
        order = sorted(term.powers, key=lambda x: (x[1] < 0, bool(self.states_of[x[0]]), x[0]))
        for atom, power in order:
            factor = self.atoms[atom]
            factor = Expr("pow", (factor, number(abs(power)))) if abs(power) > 1 else factor
            factors.append(factor if power > 0 else Expr("inv", (factor,)))
        return minus(product(*factors)) if term.number < 0 else product(*factors)

    def state(self, name: str) -> Term:
        return self.expand(symbol(name))[0]

    def state_part(self, term: Term) -> Powers:
        return frozenset(item for item in term.powers if self.states_of[item[0]])

    def carriers(self, term: Term) -> frozenset[str]:
        """The states without any one of which the term is zero."""
        return _NONE.union(*(self._carriers(atom) for atom, power in term.powers if power > 0))

    @functools.cache  # noqa: B019 (an Algebra lives in a cache anyway)
    def _carriers(self, atom: int) -> frozenset[str]:
        node = self.atoms[atom]
        return frozenset(x for x in self.states_of[atom] if self._is_zero(node, frozenset({x})))

    def _is_zero(self, node: Expr, absent: frozenset[str]) -> bool:
        return not self.expand(node.args[0] if node.op == "pow" else node, absent)

    def vanishes(self, term: Term, absent: frozenset[str]) -> bool:
        atoms = (atom for atom, power in term.powers if power > 0 and self.states_of[atom] & absent)
        return any(self._is_zero(self.atoms[atom], absent) for atom in atoms)

    def slopes(self, term: Term, absent: frozenset[str]) -> dict[str, list[Term]]:
        """The term's derivative by each of the `absent` states, where they are all zero."""
        plain = (self.atoms[atom].name for atom, power in term.powers if power > 0)
        names = [name for name in plain if name in absent][:1]
        names = names or sorted(absent & _NONE.union(*(self.states_of[a] for a, _ in term.powers)))
        formula = self._formula(term)
        found = {name: self.expand(derivatives([formula], name)[0], absent) for name in names}
        return {name: terms for name, terms in found.items() if terms}


@dataclass(frozen=True, eq=False)
class Piece:
    """A term of a state's rate of change. `summand` numbers the part of the equation, as it was
    written, that it comes from; `flow` is the index of its flow, if it has one."""

    state: str
    term: Term
    summand: int
    flow: int | None


@functools.lru_cache(maxsize=64)
def pieces_of(model: Model) -> tuple[Algebra, dict[str, list[Piece]]]:
    """For a map these are the terms of g(x) − x, with that x cancelled where it can be."""
    algebra, found = Algebra(model), {}
    for name, equation in zip(model.states, model.equations, strict=True):
        flows = [k for k, flow in enumerate(model.flows) if name in (flow.source, flow.target)]
        parts = summands(equation) if len(flows) != 1 else (equation,)
        pieces = [
            Piece(name, term, index, flows[index] if flows else None)
            for index, part in enumerate(parts)
            for term in algebra.of(part)
        ]
        whole = algebra.of(summed(equation, *[negated(symbol(name))] * model.discrete))
        found[name] = pieces if flows else _placed(name, whole, pieces, model.discrete)
    return algebra, found


def summands(formula: Expr) -> tuple[Expr, ...]:
    return formula.args if formula.op == "add" else (formula,)


def _placed(name: str, terms: list[Term], written: list[Piece], discrete: bool) -> list[Piece]:
    """`terms` with their summands. One that is made of several gets the summand −1."""
    if discrete and -terms[-1] in terms:
        kept = terms[:-1]
        kept.remove(-terms[-1])
        terms = kept
    places = {piece.term: piece.summand for piece in written}
    return [Piece(name, term, places.get(term, -1), None) for term in terms]
