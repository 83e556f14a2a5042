"""Builds a `Model` from model text."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from models.arithmetic import evaluate
from models.errors import Notice, Refusal, nearest
from models.expr import TIME, Expr, names_in, negated, total
from models.model import NONNEGATIVE, Coordinates, Definition, Flow, Model, NewInfections, Preset
from models.quotas import MAX_NODES, MAX_STATES
from models.structure.transfers import tallies_of
from models.text.formulas import parse_formula
from models.text.lines import Line
from models.text.scope import Scope
from models.text.statements import Assignment, Draft, read_statements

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
    own_columns = [entry for entry in draft.derived if entry.name not in taken]
    scope = Scope([*states, *params], [*draft.definitions, *own_columns])
    model = _equations(source, draft, scope, states, params)
    model = _declarations(model, draft, scope)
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
        mentions += [(flow.line, name) for name in (flow.source, flow.target) if name]
    states = list(dict.fromkeys(name for _, name in sorted(mentions, key=lambda m: m[0].number)))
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
    in_flows = {name: f.line for f in draft.flows for name in (f.source, f.target) if name}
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
    if scope.undeclared or TIME in names_in(formula):
        raise entry.line.refuse("needs_number", name=entry.name)
    value = float(evaluate(scope.expand(formula, entry.line), {}))
    if not math.isfinite(value):
        raise entry.line.refuse("needs_number", name=entry.name)
    return value


def _equations(
    source: str, draft: Draft, scope: Scope, states: list[str], params: dict[str, float]
) -> Model:
    direct = {entry.name: scope.resolve(entry) for entry in (*draft.rates, *draft.updates)}
    rates = [scope.resolve(Assignment("", flow.rate, flow.line)) for flow in draft.flows]
    columns = [scope.resolve(entry) for entry in draft.derived]
    draft.new = [scope.resolve(entry) for entry in draft.new]
    scope.finish()
    flows = tuple(
        Flow(flow.source, flow.target, scope.expand(rate.formula, rate.line), rate.formula)
        for flow, rate in zip(draft.flows, rates, strict=True)
    )
    written = {name: entry.formula for name, entry in direct.items()}
    expanded = {name: scope.expand(entry.formula, entry.line) for name, entry in direct.items()}
    for name in set(states) - set(direct):
        written[name] = _balance(name, ((flow, flow.written) for flow in flows))
        expanded[name] = _balance(name, ((flow, flow.rate) for flow in flows))
    derived = {entry.name: scope.expand(entry.formula, entry.line) for entry in columns}
    if sum(formula.size for formula in (*expanded.values(), *derived.values())) > MAX_NODES:
        last = max((*direct.values(), *rates, *columns), key=lambda entry: entry.line.number)
        raise last.line.refuse("too_many_nodes", limit=MAX_NODES)
    defined = {entry.name for entry in draft.definitions}
    shown = {**scope.definitions, **{c.name: c for c in columns if c.name not in defined}}
    return Model(
        source=source,
        initial=dict.fromkeys(states, 0.0),
        params=params,
        equations=tuple(expanded[name] for name in states),
        derived=derived,
        written=tuple(written[name] for name in states),
        written_derived=tuple(entry.formula for entry in columns),
        definitions=tuple(
            Definition(entry.name, entry.arguments, entry.formula)
            for entry in sorted(shown.values(), key=lambda entry: entry.line.number)
        ),
        flows=flows,
    )


def _balance(state: str, rates: Iterable[tuple[Flow, Expr]]) -> Expr:
    return total(
        rate if flow.target == state else negated(rate)
        for flow, rate in rates
        if state in (flow.source, flow.target)
    )


def _declarations(model: Model, draft: Draft, scope: Scope) -> Model:
    def state(name: str, line: Line) -> str:
        found = scope.spelled(name, model.states, line)
        if found is None:
            raise line.refuse("not_a_state", name=name, nearest=nearest(name, model.states))
        return found

    given = {state(entry.name, entry.line): _constant(entry) for entry in draft.initial}
    counted = {name for flow in model.flows for name in (flow.source, flow.target) if name}
    counted |= {state(name, line) for name, line in draft.nonnegative}
    for entry in draft.initial:
        name = state(entry.name, entry.line)
        if name in counted and given[name] < 0:
            raise entry.line.refuse("below_range", name=name, value=given[name], low=0)
    coordinates = _coordinates(model, draft)
    counted = set(model.states) if coordinates == "shares" else counted
    infected = tuple(dict.fromkeys(state(name, line) for name, line in draft.infected))
    model = replace(model, infected=infected, discrete=_is_map(draft))
    new = [replace(entry, name=state(entry.name, entry.line)) for entry in draft.new]
    return replace(
        model,
        initial={**model.initial, **given},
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
    return {x.name: NewInfections(scope.expand(x.formula, x.line), x.formula) for x in entries}


def _is_map(draft: Draft) -> bool:
    method, line = draft.options.get("meth") or draft.options.get("method") or ("", None)
    if line and method.lower().startswith("d") and method.lower() != "dopri":
        if draft.flows:
            raise line.refuse("mixed_time")
        return True  # XPPAUT's `meth=discrete` reads x' as the next x
    return bool(draft.updates)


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
