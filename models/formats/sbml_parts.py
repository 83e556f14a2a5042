"""An SBML model's parts as plain data, with our trees for its formulas and our names for its
ids."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from models.errors import Refusal
from models.expr import FUNCTIONS, TIME, Expr, negated, symbol
from models.formats.sbml_maths import literal, tree_of

_CALLED = {*FUNCTIONS, "ln", "flr", "sen", "heaviside", "delay", "ran", "normal", "poisson"}


@dataclass
class Variable:
    """A compartment, a species, a parameter or a stoichiometry. `start` is in the units that it
    has in formulas, unless it `starts_as_amount`. `size` names the compartment of a
    concentration."""

    label: str = ""
    start: Expr | None = None
    constant: bool = True
    size: str | None = None
    starts_as_amount: bool = False
    reacts: bool = False
    factor: str | None = None
    rule: Expr | None = None
    rate: Expr | None = None


@dataclass(frozen=True)
class Process:
    """A reaction: its law, and each species with what it gains."""

    name: str
    label: str
    law: Expr
    parts: list[tuple[str, Expr]]


@dataclass(frozen=True)
class Trigger:
    """An event. It may fire at the start unless it is `true_before`, and takes its values when it
    is triggered if it is `early`. Unless `persistent`, another can call it off."""

    name: str
    test: Expr
    changes: dict[str, Expr]
    true_before: bool
    early: bool
    persistent: bool


@dataclass
class Parts:
    title: str = ""
    credit: str = ""
    names: dict[str, str] = field(default_factory=dict)  # by id
    compartments: set[str] = field(default_factory=set)
    variables: dict[str, Variable] = field(default_factory=dict)
    functions: dict[str, tuple[list[str], Expr]] = field(default_factory=dict)
    processes: list[Process] = field(default_factory=list)
    balances: list[Expr] = field(default_factory=list)  # algebraic rules: each is zero
    triggers: list[Trigger] = field(default_factory=list)
    taken: set[str] = field(default_factory=lambda: {TIME})

    def fresh(self, name: str) -> str:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name


def _plain_words(text: str) -> str:
    """On one line, with nothing that model text would take for a comment or a continuation."""
    return " ".join(re.sub(r"[#\\\uff03\ufe5f\uff3c\ufe68]|[^\S ]|[\x00-\x1f]", " ", text).split())


def _credit(model: Any) -> Iterator[str]:
    """Who made it and where it is described. The addresses are only quoted."""
    if history := model.getModelHistory():
        people = (history.getCreator(k) for k in range(history.getNumCreators()))
        yield ", ".join(f"{one.getGivenName()} {one.getFamilyName()}" for one in people)
    for term in (model.getCVTerm(k) for k in range(model.getNumCVTerms())):
        addresses = (term.getResourceURI(k) for k in range(term.getNumResources()))
        yield from (x for x in addresses if re.search("pubmed|doi|BIOMD", x))
    yield html.unescape(re.sub(r"<[^>]*>", " ", model.getNotesString()))


class _Reader:
    def __init__(self, model: Any) -> None:
        self.model, self.parts = model, Parts()
        reactions = list(model.getListOfReactions())
        listed = [*model.getListOfCompartments(), *model.getListOfSpecies()]
        listed += [*model.getListOfParameters(), *reactions]
        listed += [x for one in reactions for x, _ in _sides(one) if x.isSetId()]
        functions = [one.getId() for one in model.getListOfFunctionDefinitions()]
        ids = [*(one.getId() for one in listed), *functions]
        if len({*ids}) < len(ids) or not all(re.fullmatch(r"[A-Za-z_]\w*", x, re.A) for x in ids):
            raise Refusal("bad_sbml", "file", reason="id")
        self.parts.taken |= {*ids}
        for name in ids:
            clashes = name == TIME or (name in functions and name.lower() in _CALLED)
            self.parts.names[name] = self.parts.fresh(name) if clashes else name

    def name(self, given: str) -> str:
        if given not in self.parts.names:
            raise Refusal("sbml_unknown_id", "file", name=given)
        return self.parts.names[given]

    def variable(self, given: str) -> Variable:
        if self.name(given) not in self.parts.variables:
            raise Refusal("sbml_unknown_id", "file", name=given)
        return self.parts.variables[self.name(given)]

    def tree(self, node: Any, local: Mapping[str, str] = {}) -> Expr:
        return tree_of(node, lambda name: symbol(local.get(name) or self.name(name)), self.name)

    def declare(self, item: Any, value: float | None, name: str | None = None) -> Variable:
        start = None if value is None else literal(value)
        made = Variable(_plain_words(item.getName()), start, item.getConstant())
        self.parts.variables[name or self.name(item.getId())] = made
        return made

    def species(self, item: Any) -> None:
        home = self.model.getCompartment(item.getCompartment())
        if home is None:
            raise Refusal("sbml_unknown_id", "file", name=item.getCompartment())
        made, size = self.declare(item, None), self.name(home.getId())
        is_amount = item.getHasOnlySubstanceUnits() or home.getSpatialDimensionsAsDouble() == 0
        made.size = None if is_amount else size
        made.reacts = not (item.getBoundaryCondition() or item.getConstant())
        factor = item.getConversionFactor() or self.model.getConversionFactor()
        made.factor = self.name(factor) if factor else None
        if item.isSetInitialAmount():
            made.start, made.starts_as_amount = literal(item.getInitialAmount()), not is_amount
        elif item.isSetInitialConcentration():
            made.start = literal(item.getInitialConcentration())
            made.start = Expr("mul", (made.start, symbol(size))) if is_amount else made.start

    def reaction(self, item: Any) -> None:
        law, name, local, parts = item.getKineticLaw(), self.name(item.getId()), {}, []
        for one in law.getListOfLocalParameters() if law else ():
            local[one.getId()] = self.parts.fresh(f"{name}_{one.getId()}")
            self.declare(one, one.getValue() if one.isSetValue() else None, local[one.getId()])
        for one, gains in _sides(item):
            self.variable(one.getSpecies())
            amount = one.getStoichiometry() if one.isSetStoichiometry() else None
            if one.isSetId():
                self.declare(one, amount)
            elif amount is None:
                raise Refusal("sbml_no_value", "file", name=f"{name}: {one.getSpecies()}")
            count = symbol(self.name(one.getId())) if one.isSetId() else literal(amount or 0)
            parts.append((self.name(one.getSpecies()), count if gains else negated(count)))
        rate = self.tree(law.getMath(), local) if law and law.isSetMath() else literal(0)
        self.parts.processes.append(Process(name, _plain_words(item.getName()), rate, parts))

    def event(self, item: Any) -> None:
        trigger, changes = item.getTrigger(), {}
        for one in (x for x in item.getListOfEventAssignments() if x.isSetMath()):
            self.variable(one.getVariable())
            changes[self.name(one.getVariable())] = self.tree(one.getMath())
        if trigger is not None and trigger.isSetMath() and changes:
            flags = (
                trigger.getInitialValue(),
                item.getUseValuesFromTriggerTime(),
                trigger.getPersistent(),
            )
            self.parts.triggers.append(
                Trigger(item.getId(), self.tree(trigger.getMath()), changes, *flags)
            )

    def read(self) -> Parts:
        model, parts = self.model, self.parts
        parts.title = _plain_words(model.getName() or model.getId())
        parts.credit = _plain_words(". ".join(filter(str.strip, _credit(model))))
        for item in model.getListOfCompartments():
            self.declare(item, item.getSize() if item.isSetSize() else 1.0)
            parts.compartments.add(self.name(item.getId()))
        for item in model.getListOfParameters():
            self.declare(item, item.getValue() if item.isSetValue() else None)
        for read, items in (
            (self.species, model.getListOfSpecies()),
            (self.reaction, model.getListOfReactions()),
        ):
            for item in items:
                read(item)
        for item in (x for x in model.getListOfFunctionDefinitions() if x.getBody() is not None):
            given = [item.getArgument(k).getName() for k in range(item.getNumArguments())]
            own = {name: parts.fresh(name) if name == TIME else name for name in given}
            parts.functions[self.name(item.getId())] = (
                [*own.values()],
                self.tree(item.getBody(), own),
            )
        for item in (x for x in model.getListOfInitialAssignments() if x.isSetMath()):
            made = self.variable(item.getSymbol())
            made.start, made.starts_as_amount = self.tree(item.getMath()), False
        for item in (x for x in model.getListOfRules() if x.isSetMath()):
            if item.isAlgebraic():
                parts.balances.append(self.tree(item.getMath()))
            elif (made := self.variable(item.getVariable())).rule or made.rate:
                raise Refusal("bad_sbml", "file", reason=item.getVariable())
            else:
                setattr(made, "rate" if item.isRate() else "rule", self.tree(item.getMath()))
        for item in model.getListOfEvents():
            self.event(item)
        return parts


def _sides(reaction: Any) -> list[tuple[Any, bool]]:
    taken = [(one, False) for one in reaction.getListOfReactants()]
    return taken + [(one, True) for one in reaction.getListOfProducts()]


def parts_of(model: Any) -> Parts:
    return _Reader(model).read()
