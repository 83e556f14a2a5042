"""Looks up and expands every formula of a draft: equations, flows, columns, events and delays."""

from __future__ import annotations

import functools
from dataclasses import replace

from models.errors import nearest
from models.expr import Expr, names_in, number, symbol
from models.model import Definition, Delays, Event, Model, Reaction
from models.quotas import MAX_NODES
from models.text.flows import balances, flows_of
from models.text.lines import Line
from models.text.scope import Scope
from models.text.statements import Assignment, Draft
from models.text.timing import Lags, resolved_events, undelayed


def equations_of(
    source: str, draft: Draft, scope: Scope, states: list[str], params: dict[str, float]
) -> Model:
    direct = {entry.name: scope.resolve(entry) for entry in (*draft.rates, *draft.updates)}
    rates = [scope.resolve(Assignment("", flow.rate, flow.line)) for flow in draft.flows]
    columns = [scope.resolve(entry) for entry in draft.derived]
    for own in (draft.new, draft.initial, draft.before):
        own[:] = map(scope.resolve, own)
    events = resolved_events(draft, scope, dict.fromkeys([*states, *params]))
    for flow in draft.flows:  # what only takes part must be declared too
        for name in flow.changes:
            scope.resolve(Assignment("", symbol(name), flow.line))
    scope.finish()
    lags = Lags(states, params.keys() - {name for event in events for name, _ in event.changes})
    still = {x: symbol(x) if is_map(draft) else number(0) for x in states}
    flowing = [x for x in states if any(flow.changes.get(x) for flow in draft.flows)]
    shown = [rate.formula for rate in rates]
    expanded = {x: scope.expand(x.formula, x.line) for x in (*direct.values(), *rates, *columns)}
    timed = tuple(_expanded(event, scope, lags) for event in events)
    every = [*expanded.values(), *(formula for event in timed for _, formula in event.changes)]
    if sum(x.size for x in every) + sum(expanded[rate].size for rate in rates) > MAX_NODES:
        last = max(expanded, key=lambda entry: entry.line.number)
        raise last.line.refuse("too_many_nodes", limit=MAX_NODES)

    def model_with(formulas: dict[Assignment, Expr]) -> Model:
        pairs = zip(draft.flows, rates, strict=True)
        reactions = tuple(Reaction(flow.changes, formulas[rate]) for flow, rate in pairs)
        flows = flows_of(reactions, shown)
        own = still | balances(flows, flowing, False) | {x: formulas[y] for x, y in direct.items()}
        derived = {entry.name: formulas[entry] for entry in columns}
        return Model(
            source, dict.fromkeys(states, 0.0), params, tuple(own.values()), derived,
            flows=flows, reactions=reactions,
        )  # fmt: skip

    lagged = {entry: lags.lagged(formula, entry.line) for entry, formula in expanded.items()}
    model, delays = model_with({x: undelayed(formula) for x, formula in expanded.items()}), None
    before = dict(_before(entry, scope, states) for entry in draft.before)
    if lags.named:
        past = model_with(lagged)
        delays = Delays(
            tuple(lags.named.values()), past.equations, past.derived, before, frozenset(lags.held)
        )
    written = still | balances(model.flows, flowing, True)
    written |= {name: entry.formula for name, entry in direct.items()}
    defined = {entry.name for entry in draft.definitions}
    named = {**scope.definitions, **{c.name: c for c in columns if c.name not in defined}}
    return replace(
        model,
        written=tuple(written.values()),
        written_derived=tuple(entry.formula for entry in columns),
        definitions=tuple(
            Definition(entry.name, entry.arguments, entry.formula)
            for entry in sorted(named.values(), key=lambda entry: entry.line.number)
        ),
        events=timed,
        delays=delays,
    )


def _expanded(written: Event, scope: Scope, lags: Lags) -> Event:
    line = Line(written.line, "")
    event = replace(written, written=written).with_formulas(
        functools.partial(scope.expand, line=line)
    )
    event = event.with_formulas(functools.partial(lags.lagged, line=line))
    for time in event.times:
        lags.demand_fixed(time, line, "time_not_constant")
    return event


def _before(entry: Assignment, scope: Scope, states: list[str]) -> tuple[str, Expr]:
    if (name := scope.spelled(entry.name, states, entry.line)) is None:
        raise entry.line.refuse("not_a_state", name=entry.name, nearest=nearest(entry.name, states))
    formula = undelayed(scope.expand(entry.formula, entry.line))
    if used := sorted(names_in(formula) & {*states}):
        raise entry.line.refuse("before_uses_a_state", name=used[0])
    return name, formula


def is_map(draft: Draft) -> bool:
    method, line = draft.options.get("meth") or draft.options.get("method") or ("", None)
    if line and method.lower().startswith("d") and method.lower() != "dopri":
        if draft.flows:
            raise line.refuse("mixed_time")
        return True  # XPPAUT's `meth=discrete` reads x' as the next x
    return bool(draft.updates)
