"""Builds a `Model` from model text."""

from __future__ import annotations

import functools
import graphlib
import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from models.arithmetic import evaluate
from models.errors import Notice, Refusal, nearest
from models.expr import TIME, Expr, names_in, symbol, total
from models.model import NONNEGATIVE, Coordinates, Model, NewInfections, Preset
from models.quotas import MAX_STATES
from models.structure.transfers import tallies_of
from models.text.equations import equations_of, is_map
from models.text.formulas import parse_formula
from models.text.lines import Line
from models.text.scope import Scope
from models.text.statements import Assignment, Draft, read_statements
from models.text.timing import undelayed
from models.text.words import with_words

DEFAULT_END = 20.0  # as in XPPAUT

# The options of XPPAUT that are about its windows and its solvers, and not about the model.
_XPP_OPTIONS = re.compile(
    r"[xyz](p|plot)\d?|[xyz](lo|hi|min|max)|axes|nplot|dt|dt(min|max)|meth(od)?|a?tol(er)?|bounds?"
    r"|n(jmp|out|mesh)|maxstor|trans|phi|theta",
    re.IGNORECASE,
)

_SAME = 1e-11  # two values that differ by less were rounded differently
_CANCELLED = 1e-13  # as much, for terms of size one that cancel


@functools.lru_cache(maxsize=64)
def parse_model(source: str) -> Model:
    """The model that `source` describes. The same text gives the same object while cached."""
    return parse_with_formulas(source, {})[0]


def parse_with_formulas(source: str, formulas: Mapping[str, str]) -> tuple[Model, dict[str, Expr]]:
    """The model, and further `formulas` expanded among its names and any others."""
    draft = read_statements(source)
    states = _states(draft)
    _refuse_clashes(draft, states)
    params = {entry.name: _constant(entry) for entry in draft.params}
    taken = {*states, *params, *(entry.name for entry in draft.definitions)}
    _add_totals(draft, states, taken)
    own_columns = [entry for entry in draft.derived if entry.name not in taken]
    scope = Scope([*states, *params], [*draft.definitions, *own_columns], len(states))
    model = equations_of(source, draft, scope, states, params)
    model = with_words(_declarations(model, draft, scope), draft)
    outside = Line(0, "")
    extra = {
        name: scope.resolve(Assignment(name, parse_formula(text, outside), outside)).formula
        for name, text in formulas.items()
    }
    return model, {name: scope.expand(formula, outside) for name, formula in extra.items()}


def _states(draft: Draft) -> list[str]:
    """The names that have an equation or a flow: in the order of the equations, and for a model
    with flows, in the order of `init`."""
    mentions = [(entry.line, entry.name) for entry in (*draft.rates, *draft.updates)]
    for flow in draft.flows:
        mentions += [(flow.line, name) for name, change in flow.changes.items() if change]
    # What only takes part in a flow, or is only set by events, stands still in between.
    others = {entry.name for entry in (*draft.params, *draft.definitions)}
    others |= {name for _, name in mentions}
    started = {entry.name for entry in draft.initial} - others
    idle = [(flow.line, name) for flow in draft.flows for name in flow.changes]
    idle += [(line, name) for event, line in draft.events for name, _ in event.changes]
    mentions += [(line, name) for line, name in idle if name in started]
    states = list(dict.fromkeys(name for _, name in sorted(mentions, key=lambda m: m[0].place)))
    if not states:
        raise Refusal("no_equations", "source", 1)
    if len(states) > MAX_STATES:
        line = next(line for line, name in mentions if name == states[MAX_STATES])
        raise line.refuse("too_many_states", value=len(states), limit=MAX_STATES)
    if draft.updates and (draft.rates or draft.flows):
        raise draft.updates[0].line.refuse("mixed_time")
    if draft.flows:
        listed = [entry.name for entry in draft.initial if entry.name in states]
        return list(dict.fromkeys([*listed, *states]))
    return states


def _refuse_clashes(draft: Draft, states: list[str]) -> None:
    in_flows = {name: f.line for f in draft.flows for name, by in f.changes.items() if by}
    declared = [*draft.params, *draft.definitions, *draft.rates, *draft.updates]
    names = [*in_flows.items(), *((entry.name, entry.line) for entry in declared)]
    columns = [(name, line) for name, line in names if name in states]
    columns += [(entry.name, entry.line) for entry in draft.derived]
    for group in (names, columns):
        seen: dict[str, Line] = {}
        for name, line in sorted(group, key=lambda item: item[1].number):
            if name == TIME:
                raise line.refuse("time_is_reserved")
            if name in seen:
                raise line.refuse("declared_twice", name=name, first=seen[name].number)
            seen[name] = line
    for entry in draft.definitions:
        if len(set(entry.arguments)) < len(entry.arguments):
            raise entry.line.refuse("repeated_argument", name=entry.name)


def _constant(entry: Assignment) -> float:
    scope = Scope([], [])
    formula = scope.resolve(entry).formula
    if scope.undeclared or TIME in names_in(formula) or undelayed(formula) is not formula:
        raise entry.line.refuse("needs_number", name=entry.name)
    value = float(evaluate(scope.expand(formula, entry.line), {}))
    if not math.isfinite(value):
        raise entry.line.refuse("needs_number", name=entry.name)
    return value


def _add_totals(draft: Draft, states: list[str], taken: set[str]) -> None:
    """A name that has a state for each group stands for their sum, unless it is declared."""
    taken = taken | {entry.name for entry in draft.derived} | {TIME}
    for stem, family in draft.groups.families.items():
        members = [symbol(name) for name in states if name in family]
        if members and stem not in taken:
            draft.derived.append(Assignment(stem, total(members), Line(0, "")))


def _starts(model: Model, draft: Draft, scope: Scope) -> tuple[dict[str, float], dict[str, Expr]]:
    """Every initial value, and the formulas of those that use names."""
    entries = {_state(model, scope, entry.name, entry.line): entry for entry in draft.initial}
    formulas = {x: undelayed(scope.expand(one.formula, one.line)) for x, one in entries.items()}
    uses = {name: sorted(names_in(formula) & formulas.keys()) for name, formula in formulas.items()}
    try:
        order = list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        raise entries[cycle[0]].line.refuse("circular", chain=" → ".join(cycle)) from None
    values = {**model.params, **model.initial, TIME: 0.0}
    for name in order:
        values[name] = float(evaluate(formulas[name], values))
        if not math.isfinite(values[name]):
            raise entries[name].line.refuse("needs_number", name=name)
    starts = {name: formulas[name] for name in order if names_in(formulas[name])}
    return {name: values[name] for name in model.states}, starts


def _state(model: Model, scope: Scope, name: str, line: Line) -> str:
    found = scope.spelled(name, model.initial, line)
    if found is None:
        raise line.refuse("not_a_state", name=name, nearest=nearest(name, model.states))
    return found


def _declarations(model: Model, draft: Draft, scope: Scope) -> Model:
    def state(name: str, line: Line) -> str:
        return _state(model, scope, name, line)

    def every(entries: list[tuple[str, Line]]) -> list[str]:
        """A subscripted name stands for all its groups."""
        families = {x: own for x, own in draft.groups.families.items() if x not in model.initial}
        return [state(x, line) for name, line in entries for x in families.get(name, [name])]

    given, starts = _starts(model, draft, scope)
    counted = {name for one in model.reactions for name in one.changes if name in model.initial}
    counted |= set(every(draft.nonnegative))
    for entry in draft.initial:
        name = state(entry.name, entry.line)
        if name in counted and given[name] < 0:
            raise entry.line.refuse("below_range", name=name, value=given[name], low=0)
    coordinates = _coordinates(model, draft)
    counted = set(model.states) if coordinates == "shares" else counted
    infected = tuple(dict.fromkeys(every(draft.infected)))
    model = replace(model, infected=infected, discrete=is_map(draft))
    new = [replace(entry, name=state(entry.name, entry.line)) for entry in draft.new]
    return replace(
        model,
        initial=given,
        starts=starts,
        at_once=_at_once(draft),
        new=_new_infections(new, infected, scope),
        domains=dict.fromkeys(counted, NONNEGATIVE),
        groups=_groups(model, counted),
        coordinates=coordinates,
        t_end=_end_time(*draft.options["total"]) if "total" in draft.options else DEFAULT_END,
        presets={"default": Preset(), **_presets(model, draft, scope)},
        may_be_empty=coordinates != "shares",
        notices=(*draft.notices, *scope.notices.values(), *_late_start(draft)),
    )


def _groups(model: Model, counted: set[str]) -> tuple[str, ...]:
    """A population is two states or more that are all counts, leaving aside those that tally."""
    tallies = tallies_of(model) if len(counted) > 1 else frozenset()
    for states in (tuple(name for name in model.states if name not in tallies), model.states):
        if len(states) > 1 and counted >= set(states):
            return states
    return ()


def _new_infections(
    entries: list[Assignment], infected: tuple[str, ...], scope: Scope
) -> dict[str, NewInfections]:
    for index, entry in enumerate(entries):
        if entry.name not in infected:
            raise entry.line.refuse("new_needs_infected", name=entry.name)
        for earlier in entries[:index]:
            if earlier.name == entry.name:
                raise entry.line.refuse(
                    "declared_twice", name=entry.name, first=earlier.line.number
                )
    return {
        x.name: NewInfections(undelayed(scope.expand(x.formula, x.line)), x.formula)
        for x in entries
    }


def _at_once(draft: Draft) -> str:
    text = draft.options.get("events", ("",))[0].lower()
    return text if text in ("together", "rechecked") else "in_turn"


def _late_start(draft: Draft) -> list[Notice]:
    text, line = draft.options.get("t0", ("0", Line(0, "")))
    if _constant(Assignment("t0", parse_formula(text, line), line)) == 0:
        return []
    return [Notice("starts_at_zero", {"line": line.number, "text": text})]


def _end_time(text: str, line: Line) -> float:
    value = _constant(Assignment("total", parse_formula(text, line), line))
    if value <= 0:
        raise line.refuse("not_above", name="total", value=value, low=0)
    return value


def _coordinates(model: Model, draft: Draft) -> Coordinates:
    text, line = draft.options.get("coordinates", ("counts", Line(0, "")))
    if text.lower() == "counts":
        return "counts"
    if text.lower() != "shares":
        raise line.refuse("bad_coordinates", text=text)
    if len(model.states) < 2 or not _is_homogeneous(model):
        raise line.refuse("not_homogeneous")
    return "shares"


def _is_homogeneous(model: Model) -> bool:
    """Whether f(k·x) = k·f(x), at random points and for random parameters too."""
    random = np.random.default_rng(0)
    others = {name: random.uniform(0.1, 0.9, 16) for name in (*model.params, TIME)}
    point = {name: random.uniform(0.5, 2.0, 16) for name in model.states}
    factor = 2.0 ** np.repeat([-30, -3, 3, 30], 4)  # powers of two scale without rounding
    scaled = {name: factor * value for name, value in point.items()}
    return all(
        np.allclose(
            evaluate(equation, others | scaled) / factor,
            evaluate(equation, others | point),
            rtol=_SAME,
            atol=_CANCELLED,
            equal_nan=True,
        )
        for equation in model.equations
    )


def _presets(model: Model, draft: Draft, scope: Scope) -> dict[str, Preset]:
    """XPPAUT's sets mix values with plotting options, which are passed over."""
    presets = {}
    for title, (pairs, line) in draft.sets.items():
        params: dict[str, float] = {}
        initial: dict[str, float] = {}
        t_end = None
        for key, text in pairs:
            name = scope.spelled(key, [*model.params, *model.states], line)
            if name is not None:
                value = _constant(Assignment(name, parse_formula(text, line), line))
                (params if name in model.params else initial)[name] = value
            elif key.lower() == "total":
                t_end = _end_time(text, line)
            elif not _XPP_OPTIONS.fullmatch(key):
                draft.notices.append(Notice("set_key_ignored", {"line": line.number, "name": key}))
        presets[title] = Preset(params, initial, t_end)
    return presets
