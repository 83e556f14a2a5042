"""The parts of a model that concern when things happen: its events and its delays."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from models.errors import nearest
from models.expr import TIME, Expr, names_in, negated, substitute, symbol, total, walk
from models.model import Event, Lag
from models.quotas import MAX_EVENTS, MAX_NODES, MAX_STATES
from models.text.lines import Line
from models.text.scope import Scope
from models.text.statements import Assignment, Draft
from models.text.writing import text_of


def resolved_events(draft: Draft, scope: Scope, settable: Collection[str]) -> list[Event]:
    """As written, with every name as declared."""
    if len(draft.events) > MAX_EVENTS:
        raise draft.events[MAX_EVENTS][1].refuse("too_many_events", limit=MAX_EVENTS)
    return [_resolved(event, line, scope, settable) for event, line in draft.events]


def _resolved(event: Event, line: Line, scope: Scope, settable: Collection[str]) -> Event:
    changes: dict[str, Expr] = {}
    for given, formula in event.changes:
        if (name := scope.spelled(given, settable, line)) is None:
            raise line.refuse("cannot_be_set", name=given, nearest=nearest(given, settable))
        if name in changes:
            raise line.refuse("declared_twice", name=name, first=line.number)
        changes[name] = formula
    return replace(event, changes=tuple(changes.items())).with_formulas(
        lambda formula: scope.resolve(Assignment("", formula, line)).formula
    )


def undelayed(formula: Expr) -> Expr:
    """As it is at rest."""
    done: dict[Expr, Expr] = {}
    for node in walk(formula):
        args = tuple(done[arg] for arg in node.args)
        same = node if args == node.args else node.with_args(args)
        done[node] = args[0] if node.op == "delay" else same
    return done[formula]


class Lags:
    """Gives a name to each past value that the formulas use. `fixed` are the parameters that no
    event sets."""

    def __init__(self, states: Collection[str], fixed: Collection[str]) -> None:
        self._states, self._fixed = states, fixed
        self._known: dict[tuple[str, str], Lag] = {}
        self._done: dict[Expr, Expr] = {}
        self._work = 0
        self.held: set[str] = set()
        self.named: dict[str, Lag] = {}

    def lagged(self, formula: Expr, line: Line) -> Expr:
        done = self._done
        for node in walk(formula):
            if node not in done:
                args = tuple(done[arg] for arg in node.args)
                done[node] = node if args == node.args else node.with_args(args)
                if node.op == "delay":
                    done[node] = self._earlier(args[0], args[1], line)
        return done[formula]

    def demand_fixed(self, formula: Expr, line: Line, code: str) -> None:
        if moving := sorted(names_in(formula) - {*self._fixed}):
            name = self.named[moving[0]].state if moving[0] in self.named else moving[0]
            raise line.refuse(code, name=name)

    def _earlier(self, formula: Expr, time: Expr, line: Line) -> Expr:
        self.demand_fixed(time, line, "delay_not_constant")
        self._work += formula.size + time.size
        if self._work > MAX_NODES:
            raise line.refuse("too_many_nodes", limit=MAX_NODES)
        self.held |= names_in(formula, time) & {*self._fixed}
        past: dict[str, Expr] = {TIME: total([symbol(TIME), negated(time)])}
        for name in sorted(names_in(formula) - {TIME, *self._fixed}):
            if name in self.named:
                inner = self.named[name]
                past[name] = self._lag(inner.state, total([inner.time, time]), line)
            elif name in self._states:
                past[name] = self._lag(name, time, line)
            else:
                raise line.refuse("delay_of_a_changed_parameter", name=name)
        return substitute(formula, past)

    def _lag(self, state: str, time: Expr, line: Line) -> Expr:
        key = state, text_of(time)
        if key not in self._known:
            if len(self._known) == MAX_STATES:
                raise line.refuse("too_many_delays", limit=MAX_STATES)
            self._known[key] = lag = Lag(f"#past{len(self._known)}", state, time)
            self.named[lag.name] = lag
        return symbol(self._known[key].name)
