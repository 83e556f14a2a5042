"""From an SBML file to model text. Each id keeps the value that it has in SBML's formulas.

A concentration is a state only where that is the same as its amount, or where a rule gives its
rate. Otherwise the amount is the state, as reactions and chance need, and the id is a column.
"""

from __future__ import annotations

import functools
import textwrap
from collections import defaultdict
from collections.abc import Iterator

from models.arithmetic import evaluate
from models.calculus import ZERO, derivatives, minus, product, summed
from models.errors import Refusal
from models.expr import TIME, Expr, names_in, quotient, substitute, symbol, total, walk
from models.formats.sbml_document import LOCK, MOST_DEPTH, MOST_ELEMENTS, flat_document, unsupported
from models.formats.sbml_maths import RATE_OF
from models.formats.sbml_parts import Parts, Process, Trigger, Variable, parts_of
from models.quotas import MAX_NODES
from models.text.build import parse_model
from models.text.writing import number_text, text_of

_END = 100  # SBML gives no end time
_LONGEST_CREDIT = 900  # characters
_WIDTH = 90


def _is_a_number(formula: Expr) -> bool:
    return all(node.op in ("num", "neg") for node in walk(formula))


def _is_timed(trigger: Trigger) -> bool:
    match trigger.test:
        case Expr(">=" | ">", (Expr("name", name="t"), Expr("num", value=time))):
            return time > 0
    return False


class _Writer:
    def __init__(self, parts: Parts) -> None:
        self.parts, self.variables = parts, parts.variables
        self.set = {name for trigger in parts.triggers for name in trigger.changes}
        self.reacting = {
            x for one in parts.processes for x, _ in one.parts if self.variables[x].reacts
        }
        for balance in parts.balances:
            self._solve(balance)
        self.units = {x for x in parts.compartments if self._is_one(x)}
        self.amounts: dict[str, str] = {}
        for name, one in self.variables.items():
            if ((one.rule or one.rate) and name in self.reacting) or (
                one.rule and name in self.set
            ):
                raise Refusal("bad_sbml", "file", reason=name)
            if one.size in self.units:
                one.size, one.starts_as_amount = None, False
        for name, one in self.variables.items():
            moves = one.size is not None and (name in self.reacting or self._varies(one.size))
            if moves and not (one.rule or one.rate):
                self.amounts[name] = parts.fresh(f"{name}_amount")
        self.laws = {one.name: one.law for one in parts.processes}

    def _is_one(self, name: str) -> bool:
        one = self.variables[name]
        return (
            not self._varies(name)
            and one.start is not None
            and (one.start.op, one.start.value) == ("num", 1)
        )

    def _varies(self, name: str) -> bool:
        one = self.variables[name]
        return bool(one.rule or one.rate) or name in self.set | self.reacting

    def _solve(self, balance: Expr) -> None:
        """An algebraic rule is taken if it is linear in the one name that nothing else decides."""
        free = [
            x
            for x in sorted(names_in(balance) & {*self.variables})
            if not self.variables[x].constant and not self._varies(x)
        ]
        plain = all(node.op not in ("call", RATE_OF) for node in walk(balance))
        if len(free) != 1 or not plain:
            raise unsupported("algebraic", ", ".join(free))
        (slope,) = derivatives([balance], free[0])
        inside = (node for node in walk(balance) if node.op not in ("add", "neg", "mul", "name"))
        if slope is ZERO or free[0] in names_in(slope, *inside):
            raise unsupported("algebraic", free[0])
        self.variables[free[0]].rule = quotient(minus(substitute(balance, {free[0]: ZERO})), slope)

    def _needs(self, formula: Expr) -> set[str]:
        """Every name that its value rests on, through rules and the starts of constants."""
        found, edge = set[str](), names_in(formula)
        while edge := edge - found:
            found |= edge
            inner = [self.laws[x] for x in edge & self.laws.keys()]
            for one in (self.variables[x] for x in edge & self.variables.keys()):
                inner += filter(
                    None, (one.rule or one.start, symbol(one.size) if one.size else None)
                )
            edge = names_in(*inner)
        return found

    def _is_steady(self, formula: Expr) -> bool:
        needs = self._needs(formula)
        moving = (x for x in needs & self.variables.keys() if not self.variables[x].rule)
        rates = any(node.op == RATE_OF for node in walk(formula))
        return TIME not in needs and not rates and not any(map(self._varies, moving))

    def _gains(self, name: str) -> Expr:
        terms = []
        for one in self.parts.processes:
            for count in (count for species, count in one.parts if species == name):
                size, rate = count.args[0] if count.op == "neg" else count, symbol(one.name)
                term = rate if (size.op, size.value) == ("num", 1) else product(size, rate)
                terms.append(minus(term) if count.op == "neg" else term)
        factor = self.variables[name].factor
        return product(symbol(factor), total(terms)) if factor else total(terms)

    def _rate_of(self, target: Expr) -> Expr:
        one = self.variables.get(target.name) if target.op == "name" else None
        if one is None or one.rule:
            raise unsupported("maths", f"rateOf({text_of(self._finished(target))})")
        rate = one.rate or (self._gains(target.name) if target.name in self.reacting else ZERO)
        if one.size is None or one.rate:
            return self._finished(rate)
        size = symbol(one.size)
        return quotient(
            summed(self._finished(rate), minus(product(target, self._rate_of(size)))), size
        )

    def _finished(self, formula: Expr) -> Expr:
        """With rates of change written out, and no factors that are compartments of size one."""
        done: dict[Expr, Expr] = {}
        for node in walk(formula):
            args = [done[arg] for arg in node.args]
            if node.op == "mul":
                args = [
                    x
                    for x in args
                    if (x.args[0] if x.op == "inv" else x).name not in self.units or x.op == "call"
                ]
                done[node] = product(*args) if len(args) < len(node.args) else node.with_args(args)
            else:
                done[node] = self._rate_of(args[0]) if node.op == RATE_OF else node.with_args(args)
        return done[formula]

    def text(self, formula: Expr) -> str:
        if (finished := self._finished(formula)).size > MAX_NODES:
            raise Refusal("too_many_nodes", "file", limit=MAX_NODES)
        return text_of(finished)

    def _start(self, name: str, one: Variable) -> Expr:
        if one.start is None:
            raise Refusal("sbml_no_value", "file", name=name)
        if one.size is None or one.starts_as_amount == (name in self.amounts):
            return one.start
        size = symbol(one.size)
        return quotient(one.start, size) if one.starts_as_amount else product(one.start, size)

    def _declarations(self) -> dict[str, list[str]]:
        lines: dict[str, list[str]] = defaultdict(list)
        for name, one in self.variables.items():
            own = self.amounts.get(name, name)
            if one.rule or name in self.amounts:
                formula = one.rule or quotient(symbol(own), symbol(str(one.size)))
                lines["defined"].append(f"{name} = {self.text(formula)}")
                lines["aux"].append(name)
            if one.rule or (one.start is None and name not in self._used):
                continue
            start = self._start(name, one)
            moves = bool(one.rate) or name in self.reacting
            if not moves and _is_a_number(start) and name not in self.units:
                lines["par"].append(f"{own}={self.text(start)}")
                lines["aux"] += [own] * (own in self.set)
            elif not moves and name not in self.set and self._is_steady(start):
                lines["defined"].append(f"{own} = {self.text(start)}")
                lines["aux"] += [own] * (own == name and name not in self.units)
            else:
                lines["init"].append(f"{own}={self.text(start)}")
                if name not in self.reacting:
                    lines["rates"].append(f"{own}' = {self.text(one.rate or ZERO)}")
        return lines

    @functools.cached_property
    def _used(self) -> set[str]:
        parts, own = self.parts, self.variables.values()
        formulas = [x for one in own for x in (one.start, one.rule, one.rate) if x]
        formulas += [x for one in parts.triggers for x in (one.test, *one.changes.values())]
        formulas += [x for one in parts.processes for x in (one.law, *(x for _, x in one.parts))]
        return (
            names_in(*formulas)
            | self.reacting
            | self.set
            | {x for x in self.variables if self._varies(x)}
        )

    def _flow(self, process: Process) -> str | None:
        """None if its stoichiometry is no plain number."""
        sides: tuple[list[str], list[str]] = ([], [])
        net: dict[str, float] = defaultdict(float)
        for name, count in process.parts:
            if name in self.reacting:
                if self.variables[name].factor or not _is_a_number(count):
                    return None
                net[name] += (by := float(evaluate(count, {})))
                times = "" if abs(by) == 1 else f"{number_text(abs(by))}*"
                sides[by > 0].append(times + self.amounts.get(name, name))
        arrow = " -> ".join(map(" + ".join, sides)).strip()
        return f"{arrow} : {process.name}" if any(net.values()) else ""

    def _reactions(self, as_flows: bool) -> Iterator[str]:
        for one in self.parts.processes:
            yield f"{one.name} = {self.text(one.law)}"
        flows = [self._flow(one) for one in self.parts.processes]
        if as_flows and None not in flows:
            yield from filter(None, flows)
        for name in (name for name in self.variables if name in self.reacting):
            nets = (
                sum(float(evaluate(by, {})) for x, by in one.parts if x == name)
                for one in self.parts.processes
            )
            if not as_flows or None in flows or not any(nets):
                yield f"{self.amounts.get(name, name)}' = {self.text(self._gains(name))}"

    def _event(self, trigger: Trigger) -> str:
        changes, test = dict[str, Expr](), trigger.test
        for name, formula in trigger.changes.items():
            size = self.variables[name].size
            scaled = name in self.amounts and size is not None
            changes[self.amounts.get(name, name)] = (
                product(formula, symbol(str(size))) if scaled else formula
            )
        for name, one in self.variables.items():  # a new volume dilutes; it takes no amount away
            if one.rate and one.size and (volume := self.variables[one.size].rule):
                if self._needs(volume) & self.set:
                    raise unsupported("volume", one.size)
            elif one.rate and one.size in trigger.changes:
                amount = product(changes.get(name, symbol(name)), symbol(one.size))
                changes[name] = quotient(amount, trigger.changes[one.size])
        said = ", ".join(f"{name} = {self.text(formula)}" for name, formula in changes.items())
        if _is_timed(trigger):
            return f"at {self.text(test.args[1])} : {said}"
        if not trigger.true_before:
            test = Expr("&", (Expr(">=", (symbol(TIME), ZERO)), test))
        elif TIME in self._needs(test):
            test = Expr("|", (Expr("<", (symbol(TIME), ZERO)), test))
        return f"when {self.text(test)} : {said}"

    def _events(self) -> list[str]:
        """Where events that fire at once could affect one another, all must do so in one way."""
        triggers, ways = self.parts.triggers, set[str]()
        for one in triggers:
            others = {x for other in triggers if other is not one for x in other.changes}
            if self._needs(total(one.changes.values())) & others:
                ways.add("together" if one.early else "in_turn")
            if self._needs(one.test) & others:
                ways.add("kept" if one.persistent else "rechecked")
        mixed = {"together", "in_turn"} <= ways or (
            "rechecked" in ways and ways & {"kept", "together"}
        )
        apart = len({one.test.args[1].value for one in triggers if _is_timed(one)}) == len(triggers)
        if mixed and not apart:
            raise unsupported("mixed_events", triggers[0].name)
        return [
            *map(self._event, triggers),
            *(f"@ events={x}" for x in ways & {"together", "rechecked"}),
        ]

    def source(self, as_flows: bool) -> str:
        parts, lines = self.parts, self._declarations()
        named = {x: one.label for x, one in self.variables.items() if one.start or one.rule}
        named |= {one.name: one.label for one in parts.processes}
        shown = {
            *lines["aux"],
            *self.laws,
            *(x.partition("=")[0] for x in lines["par"] + lines["init"]),
        }
        credit = textwrap.wrap(
            textwrap.shorten(parts.credit, _LONGEST_CREDIT, placeholder="…"), _WIDTH
        )
        if not lines["init"]:
            lines["rates"].append(f"{parts.fresh('unchanging')}' = 0")
        blocks = [
            [*[f'title "{parts.title}"'] * bool(parts.title), *(f'credit "{x}"' for x in credit)],
            [*_listed("par", lines["par"]), *_listed("init", lines["init"])],
            [f"{_head(x, own)} = {self.text(f)}" for x, (own, f) in parts.functions.items()],
            lines["defined"],
            [*self._reactions(as_flows), *lines["rates"]],
            self._events(),
            _listed("aux", [*lines["aux"], *self.laws]),
            [
                f'label {x} "{label}"'
                for x, label in named.items()
                if label not in ("", x) and x in shown
            ],
            [f"@ total={_END}"],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _head(name: str, arguments: list[str]) -> str:
    return f"{name}({', '.join(arguments)})" if arguments else name


def _listed(word: str, entries: list[str]) -> list[str]:
    lines: list[str] = []
    for entry in entries:
        if lines and len(lines[-1]) + len(entry) < _WIDTH:
            lines[-1] += f", {entry}"
        else:
            lines.append(f"{word} {entry}")
    return lines


def from_sbml(text: str) -> tuple[str, dict[str, str]]:
    """The model text, and the ids that had to change."""
    try:
        with LOCK:
            document = flat_document(text)
            parts = parts_of(document.getModel())
        writer = _Writer(parts)
        source = writer.source(as_flows=True)
        try:
            parse_model(source)
        except Refusal as refusal:
            if refusal.code != "below_range":  # a species that starts below zero is no count
                raise
            source = writer.source(as_flows=False)
    except RecursionError:
        raise Refusal("sbml_too_large", "file", depth=MOST_DEPTH, limit=MOST_ELEMENTS) from None
    return source, {given: name for given, name in parts.names.items() if given != name}
