"""The generated source of chance runs: Gillespie's exact method, and tau-leaping.

Random numbers come in from NumPy, so the same seed gives the same run, compiled or not. A kernel
returns the next time to record, when it has finished or has used up its numbers.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

from models.model import Model, Reaction
from models.structure.conditions import conditions_of
from models.structure.contagion import contagion_of
from models.structure.events import events_of
from solvers.codegen.emit import Emitter, indented
from solvers.codegen.kernel import Kernel
from solvers.codegen.run_source import prelude, state_names

LEAP = 0.03  # the most that a leap lets pass through a state, as a part of what it holds

# After the states, `state` holds these; `fault` is one more than the index of a bad rate.
EXTRAS = ("infections", "now", "need", "fault")

_FRAME = """\
def kernel(params, state, times, count, at, last, first, second, size, out):
{load}
    used = 0
    moved = 0
    while at < last:
{body}
        if arrived:
            now = times[at]
{record}
            at += 1
{store}
    return at
"""

# `need` is how much total rate must still accumulate before the next event: an exponential.
_GILLESPIE = """\
t = 0.5 * (times[at - 1] + times[at])
{rates}
room = {total} * (times[at] - now)
arrived = need >= room
if arrived:
    need -= room
elif used == size:
    break
else:
    now += need / {total}
    need = first[used]
    pick = second[used] * {total}
    used += 1
{choice}"""

_LEAP = """\
if used + {flows} > size:
    break
t = now
{rates}
{pace}
h = times[at] - now
arrived = pace * h <= {leap}
if not arrived:
    h = {leap} / pace
t = now + 0.5 * h
{halfway}
{events}
now += h"""

# A Poisson number of events, from a normal one: by inversion, or for many, by its expansion.
_EVENTS = """\
mean = h * {rate}
z = first[used]
used += 1
k = 0.0
if mean > 40.0:
    k = floor(mean + sqrt(mean) * z + (z * z - 1.0) / 6.0 + 0.5)
elif mean > 0.0:
    term = exp(-mean)
    rest = 0.5 * erfc(z * 0.7071067811865476) - term
    while rest > 0.0 and term > 1e-300:
        k += 1.0
        term *= mean / k
        rest -= term
k = where(k > 0.0, k, 0.0)"""


def _variable(model: Model, state: str) -> str:
    return f"y{model.states.index(state)}"


def _taken(reaction: Reaction) -> list[tuple[str, float]]:
    return [(name, -by) for name, by in reaction.changes.items() if by < 0]


def _watch(emitter: Emitter, model: Model) -> list[str]:
    """Stops as soon as a comparison in an event's condition has turned. Their signs follow the
    parameters."""
    values = emitter.formulas(conditions_of(model).gaps, "now", state_names(model))
    tests = (
        f"where({gap} > 0.0, 1.0, where({gap} < 0.0, -1.0, 0.0)) != params[{len(model.params) + k}]"
        for k, gap in enumerate(values)
    )
    lines = [*emitter.take(), f"if moved > 0 and ({' or '.join(tests)}):", "    break", "moved = 1"]
    return lines if values else []


def _rates(emitter: Emitter, model: Model) -> list[str]:
    """r0, r1…: nobody leaves an empty state. A rate that is negative or undefined stops the run."""
    reactions = events_of(model).reactions
    values = emitter.formulas([one.rate for one in reactions], "t", state_names(model))
    lines = emitter.take()
    for index, (one, value) in enumerate(zip(reactions, values, strict=True)):
        for name, needed in _taken(one):
            value = f"where({_variable(model, name)} > {needed - 0.5}, {value}, 0.0)"
        lines += [
            f"r{index} = {value}",
            f"if not 0.0 <= r{index} < 1e300:",
            f"    fault = {index + 1}.0",
            "    break",
        ]
    return lines


def _moves(emitter: Emitter, index: int, hosts: tuple[str, ...]) -> list[str]:
    """What `k` events of a flow do. Whoever joins the infected `hosts` from outside is a case."""
    model, changes = emitter.model.plain, events_of(emitter.model.plain).reactions[index].changes
    lines = [f"{_variable(model, name)} += {by!r} * k" for name, by in changes.items()]
    infected = contagion_of(model).infected if hosts else ()
    cases = sum(by for x, by in changes.items() if x in (hosts if by > 0 else infected))
    return lines + [f"infections += {cases!r} * k"] * (cases > 0)


def _gillespie(emitter: Emitter, model: Model, hosts: tuple[str, ...]) -> str:
    last = len(events_of(model).reactions) - 1
    sums = ["s0 = r0", *(f"s{k} = s{k - 1} + r{k}" for k in range(1, last + 1))]
    choice = []
    for k in range(last + 1):
        # Arithmetic and not a branch, which the processor could only guess at.
        choice.append(
            f"k = where(({f's{k - 1}' if k else '0.0'} <= pick) & (pick < s{k}), 1.0, 0.0)"
        )
        choice += _moves(emitter, k, hosts)
    return _GILLESPIE.format(
        rates="\n".join(_rates(emitter, model) + sums), total=f"s{last}", choice=indented(choice, 1)
    )


def _leap(emitter: Emitter, model: Model, hosts: tuple[str, ...]) -> str:
    """Rates are taken halfway along the mean path, so the mean is right to second order. No flow
    takes more than its source holds, so no count turns negative."""
    rates, pace, halfway = _rates(emitter, model), ["pace = 0.0"], []
    for name, y in zip(model.states, state_names(model), strict=True):
        every = enumerate(events_of(model).reactions)
        signs = [(k, one.changes[name]) for k, one in every if name in one.changes]
        turnover = " + ".join(f"{abs(by)!r} * r{k}" for k, by in signs) or "0.0"
        pace += [
            f"own = ({turnover}) / where({y} > 1.0, {y}, 1.0)",
            "pace = where(own > pace, own, pace)",
        ]
        halfway.append(
            f"m{y} = {y} + 0.5 * h * (0.0 {' '.join(f'+ {by!r} * r{k}' for k, by in signs)})"
        )
    middle = emitter.formulas(
        [flow.rate for flow in events_of(model).reactions],
        "t",
        [f"m{y}" for y in state_names(model)],
    )
    halfway += emitter.take()
    events = []
    for index, (flow, rate) in enumerate(zip(events_of(model).reactions, middle, strict=True)):
        # A state at zero has only a fraction of an individual halfway, which must start nothing.
        events.append(
            _EVENTS.format(rate=f"where(r{index} > 0.0, {rate}, 0.0)" if model.autonomous else rate)
        )
        for name, needed in _taken(flow):
            most = f"floor({_variable(model, name)} / {needed!r})"
            events.append(f"k = where(k < {most}, k, {most})")
        events += _moves(emitter, index, hosts)
    parts: dict[str, Sequence[str]] = {
        "rates": rates,
        "pace": pace,
        "halfway": halfway,
        "events": events,
    }
    return _LEAP.format(
        flows=len(events_of(model).reactions),
        leap=LEAP,
        **{key: "\n".join(lines) for key, lines in parts.items()},
    )


@functools.lru_cache(maxsize=32)
def chance_kernel(
    model: Model, exact: bool, hosts: tuple[str, ...] | None = None
) -> tuple[Kernel, int]:
    """The kernel, and roughly the operations in one event or leap. It counts the cases among
    `hosts`."""
    emitter, states = Emitter(model), state_names(model)
    body = _watch(emitter, model)
    body += (_gillespie if exact else _leap)(
        emitter, model.plain, model.infected if hosts is None else hosts
    ).splitlines()
    kept = list(enumerate([*states, *EXTRAS]))
    source = _FRAME.format(
        load=indented(prelude(emitter) + [f"{name} = state[{i}]" for i, name in kept], 1),
        body=indented(body, 2),
        record=indented([f"out[{i} * count + at] = {y}" for i, y in enumerate(states)], 3),
        store=indented([f"state[{i}] = {name}" for i, name in kept], 1),
    )
    return Kernel(source, "aaaiiiaaia", eager=True), len(body)
