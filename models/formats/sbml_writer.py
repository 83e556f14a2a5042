"""A model with its values and interventions, as SBML Level 3 Version 2."""

from __future__ import annotations

import html
import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from models.arithmetic import evaluate
from models.calculus import ONE, minus, product, summed
from models.errors import Refusal
from models.expr import TIME, Expr, names_in, number, substitute, symbol, walk
from models.formats.mathml import mathml, truth_mathml
from models.formats.sbml_document import IN_TURN, LOCK, library
from models.interventions import Move, Scaling
from models.model import Event, Reaction
from models.setting import Setting

_A_HAIR_MORE = number(1 + 1e-13)  # as 3 × 0.1 is than 0.3
_JUST_BEFORE = -1e-300


def _from(time: Expr) -> Expr:
    return Expr(">=", (symbol(TIME), time))


class _Writer:
    def __init__(self, setting: Setting, labels: Mapping[str, str]) -> None:
        self.setting, self.model, self.labels, self.sbml = setting, setting.model, labels, library()
        self.document = self.sbml.SBMLDocument(3, 2)
        self.out = self.document.createModel()
        names = dict.fromkeys([*self.model.states, *self.model.params, *self.model.derived])
        self.ids = {name: name for name in names if re.fullmatch(r"\w+", name, re.A)}
        for name in (name for name in names if name not in self.ids):
            self._fresh(name)
        self.scaled: dict[str, Expr] = {}
        lags = self.model.delays.lags if self.model.delays else ()
        self.pasts = {lag.name: Expr("delay", (symbol(lag.state), lag.time)) for lag in lags}

    def _fresh(self, name: str) -> str:
        """An id for `name`, in which β is beta."""
        words = (x if x.isascii() else unicodedata.name(x, "x").split()[-1].lower() for x in name)
        made = re.sub(r"\W", "", "".join(words), flags=re.A)
        while made in self.ids.values():
            made += "_"
        self.ids[name] = made
        return made

    def _set_math(
        self, holder: Any, formula: Expr, is_a_test: bool = False, scaled: bool = True
    ) -> None:
        formula = substitute(formula, self.pasts | (self.scaled if scaled else {}))
        body = (truth_mathml if is_a_test else mathml)(formula, self.ids)
        space = "http://www.w3.org/1998/Math/MathML"
        holder.setMath(self.sbml.readMathMLFromString(f'<math xmlns="{space}">{body}</math>'))

    def _named(self, item: Any, name: str, constant: bool) -> Any:
        item.setId(self.ids.get(name) or self._fresh(name))
        item.setName(self.labels.get(name, ""))
        item.setConstant(constant)
        return item

    def _parameter(self, name: str, value: float, constant: bool = False) -> Expr:
        self._named(self.out.createParameter(), name, constant).setValue(value)
        return symbol(name)

    def _event(self, test: Expr, changes: Mapping[str, Expr], true_before: bool = False) -> None:
        if any(node.op == "==" and names_in(node) - {*self.model.params} for node in walk(test)):
            raise Refusal("not_in_sbml", "format", name="==")  # no solver would see the instant
        event, place = self.out.createEvent(), self.out.getNumEvents()
        event.setId(f"{IN_TURN}{place}")
        self._set_math(event.createPriority(), number(-place))
        event.setUseValuesFromTriggerTime(self.model.at_once == "together")
        trigger = event.createTrigger()
        trigger.setInitialValue(true_before)
        trigger.setPersistent(self.model.at_once != "rechecked")
        self._set_math(trigger, test, is_a_test=True)
        for name, formula in changes.items():
            assignment = event.createEventAssignment()
            assignment.setVariable(self.ids[name])
            self._set_math(assignment, formula, scaled=name not in self.model.params)

    def _own_event(self, index: int, event: Event) -> None:
        changes, values = dict(event.changes), {**self.setting.params, **self.setting.initial}
        if event.at is None:
            assert event.when is not None
            pasts = {name: past.args[0] for name, past in self.pasts.items()}
            held = evaluate(substitute(event.when, pasts), values | {TIME: _JUST_BEFORE})
            return self._event(event.when, changes, bool(held))
        first, time = float(evaluate(event.at, values)), event.at
        if event.every is None:
            return self._event(_from(time), changes, first < 0)
        missed = max(math.ceil(-first / float(evaluate(event.every, values))), 0)
        turns = self._parameter(f"#turns{index}", missed)
        time = summed(time, product(turns, event.every))
        test = (
            Expr("&", (_from(time), Expr("<=", (time, product(event.until, _A_HAIR_MORE)))))
            if event.until
            else _from(time)
        )
        return self._event(test, changes | {turns.name: summed(turns, ONE)})

    def _scaling(self, index: int, one: Scaling) -> None:
        factor = self._parameter(f"#factor{index + 1}", 1.0)
        self.scaled[one.name] = product(self.scaled.get(one.name, symbol(one.name)), factor)
        if one.start < one.end:
            self._event(_from(number(one.start)), {factor.name: number(one.factor)})
        if one.start < one.end < math.inf:
            self._event(_from(number(one.end)), {factor.name: ONE})

    def _move(self, one: Move) -> None:
        moved = product(number(one.share), symbol(one.source))
        changes = {one.source: summed(symbol(one.source), minus(moved))}
        changes |= {one.target: summed(symbol(one.target), moved)} if one.target else {}
        self._event(_from(number(one.at)), changes)

    def _states(self) -> None:
        model, home = self.model, self._named(self.out.createCompartment(), "#population", True)
        home.setSize(1.0)
        reactions = () if model.delays else model.reactions
        reacting = {name for one in reactions for name, by in one.changes.items() if by}
        equations = model.delays.equations if model.delays else model.equations
        for (name, value), equation in zip(self.setting.initial.items(), equations, strict=True):
            if name in reacting:
                species = self._named(self.out.createSpecies(), name, False)
                species.setCompartment(home.getId())
                species.setInitialAmount(value)
                species.setHasOnlySubstanceUnits(True)
                species.setBoundaryCondition(False)
            else:
                self._parameter(name, value)
            if name not in reacting and not model.discrete:
                self._rule(self.out.createRateRule(), name, equation)
        for index, one in enumerate(reactions, start=1):
            self._reaction(f"#flow{index}", one, reacting)
        if model.discrete:  # half-way, so that every whole time has its own generation
            now = self._parameter("#generation", 0.0)
            new = {
                x: substitute(f, {TIME: now}) for x, f in zip(model.states, equations, strict=True)
            }
            self._event(_from(summed(now, number(0.5))), new | {now.name: summed(now, ONE)})

    def _reaction(self, name: str, reaction: Reaction, reacting: set[str]) -> None:
        made = self.out.createReaction()
        made.setId(self._fresh(name))
        made.setReversible(False)
        for species, by in reaction.changes.items():
            if by:
                part = made.createProduct() if by > 0 else made.createReactant()
                part.setSpecies(self.ids[species])
                part.setStoichiometry(abs(by))
                part.setConstant(True)
        for species in sorted(names_in(reaction.rate) & reacting):
            if not reaction.changes.get(species):
                made.createModifier().setSpecies(self.ids[species])
        self._set_math(made.createKineticLaw(), reaction.rate)

    def _rule(self, rule: Any, name: str, formula: Expr) -> None:
        rule.setVariable(self.ids[name])
        self._set_math(rule, formula)

    def written(self, title: str, credit: str) -> str:
        setting, model = self.setting, self.model
        self.out.setName(title)
        if credit:
            self.out.setNotes(f'<p xmlns="http://www.w3.org/1999/xhtml">{html.escape(credit)}</p>')
        changed = {name for event in model.events for name, _ in event.changes}
        for name, value in setting.params.items():
            self._parameter(name, value, name not in changed)
        for index, one in enumerate(setting.interventions):
            if isinstance(one, Scaling):
                self._scaling(index, one)
        self._states()
        for name in setting.tied:
            start = self.out.createInitialAssignment()
            start.setSymbol(self.ids[name])
            self._set_math(start, model.starts[name], scaled=False)
        for name, formula in (model.delays or model).derived.items():
            if name not in model.params:
                self._named(self.out.createParameter(), name, False)
                self._rule(self.out.createAssignmentRule(), name, formula)
        for index, event in enumerate(model.events):
            self._own_event(index, event)
        for one in setting.interventions:
            if isinstance(one, Move):
                self._move(one)
        return str(self.sbml.writeSBMLToString(self.document))


def to_sbml(setting: Setting, title: str, credit: str, labels: Mapping[str, str]) -> str:
    model = setting.model
    if (model.discrete and setting.hybrid) or (model.delays and model.delays.before):
        raise Refusal("not_in_sbml", "format", name="x(t+1)" if model.discrete else "before")
    with LOCK:
        return _Writer(setting, labels).written(title, credit)
