"""The script of a run with events, interventions or delays. It keeps its values in a dictionary, as
events change them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from models.arithmetic import evaluate
from models.expr import TIME, Expr
from models.interventions import Scaling
from models.setting import Setting
from models.structure.conditions import conditions_of
from solvers.hybrid.cells import NEVER, SAME_TIME
from solvers.hybrid.machine import forced_stops, lags_of
from solvers.hybrid.source import with_lags
from solvers.hybrid.system import HybridSystem
from solvers.tableaux import RK4
from web.exports.python_formulas import PythonWriter

_AHEAD = 1e-9  # of the end time: beyond where SciPy may have put a crossing

_COMMON = """
def values(t, state, scaled=True):
    v = base | dict(zip(states, state))
    for name, start, end, factor in scalings:
        if scaled and start <= now + near < end:
            v[name] *= factor
    for name, index, lag, before in lags:
        if not lag:
            v[name] = state[index]
        elif t - lag + near < 0 or not pasts:
            v[name] = before(t - lag, v)
        else:
            v[name] = pasts[np.searchsorted(begun, t - lag + near) - 1](t - lag)[index]
    return v


def settle(t, state, signs, crossed=None):
    \"\"\"Fires all that is due at t, and gives the signs of the gaps just afterwards.\"\"\"
    due = [event for time, event in timed if last < time <= t + near]
    waiting = [move for move in moves if last < move[0] <= t + near]
    for _ in range(100):
        drift = ahead * np.array(model(t, values(t, state))) if ahead else 0
        coming = np.sign(gaps(t + ahead, values(t + ahead, state + drift)))
        passing = [0 if k == crossed else sign for k, sign in enumerate(coming)]
        for one, other in ((signs, passing), (passing, coming)):
            due += [event for event, test in watched if test(other) and not test(one)]
        signs, crossed, first = coming, None, (values(t, state), values(t, state, False))
        for event in sorted(set(due)):
            v, plain = values(t, state), values(t, state, False)
            if at_once == "rechecked" and (test := dict(watched).get(event)):
                if not test(np.sign(gaps(t + ahead, values(t + ahead, state + drift)))):
                    continue
            if at_once == "together":
                v, plain = first
            for name, formula in events[event].items():
                if name in base:
                    base[name] = formula(t, plain)
                else:
                    state[states.index(name)] = formula(t, v)
        if not due and not waiting:
            return signs
        while waiting and not due:
            _, source, target, share = waiting.pop(0)
            moved = share * state[source]
            state[source] -= moved
            if target is not None:
                state[target] += moved
        due = []
    raise SystemExit(f"The events chatter at t = {t}")


def show(t, state):
    print(",".join(repr(float(x)) for x in (t, *state, *derived(t, values(t, state)))))


now, last, begun, pasts = 0.0, -near, [], []
print(header)
signs = settle(now, state, np.sign(gaps(-near, values(now, state))))
show(now, state)
"""
_FLOW = """

def watch(k, sign):
    def margin(t, y):
        gap = gaps(t, values(t, y))[k]
        return 1.0 if t <= now + ahead else sign * gap if sign else 1e-12 - abs(gap)

    margin.terminal = True
    return margin


hasty = 0
for row in times[1:]:
    while now + near < row:
        end = min(row, now + shortest, *(stop for stop in stops if stop > now + near))
        solution = solve_ivp(
            lambda t, y: model(t, values(t, y)), (now, end), state, "LSODA", dense_output=True,
            events=[watch(k, sign) for k, sign in enumerate(signs)], rtol=1e-11, atol=atol,
            max_step=times[-1] / 1000,
        )
        hasty = hasty + 1 if solution.t[-1] - now < 1e-7 * times[-1] else 0
        if not solution.success or hasty > 50:
            raise SystemExit(f"The run cannot go on from t = {now}")
        if lags:
            begun.append(now)
            pasts.append(solution.sol)
        last, now, state = now + near, solution.t[-1], solution.y[:, -1].copy()
        crossed = next((k for k, found in enumerate(solution.t_events) if len(found)), None)
        signs = settle(now, state, signs, crossed)
    show(row, state)
"""
_MAP = """for row in times[1:]:
    following = np.array(model(now, values(now, state)), dtype=float)
    begun.append(now)
    pasts.append(lambda t, state=state: state)
    last, now, state = now + near, row, following
    signs = settle(now, state, signs)
    show(row, state)
"""


class _ByKey(PythonWriter):
    def name(self, given: str) -> str:
        if given.startswith("#sign"):
            return f"signs[{given.removeprefix('#sign')}]"
        return given if given == TIME else f"v[{given!r}]"

    def function(self, name: str, formulas: Iterable[Expr]) -> str:
        lines = "".join(f"        {self.code(formula)},\n" for formula in formulas)
        return f"\ndef {name}(t, v):\n    return [\n{lines}    ]\n"


def _timed(setting: Setting, t_end: float) -> Iterator[tuple[float, int]]:
    for index, event in enumerate(setting.model.events):
        if event.at is not None:
            first, *rest = (float(evaluate(time, setting.params)) for time in event.times)
            span = (min([t_end, *rest[1:]]) - first) / rest[0] if rest else 0
            turns = (
                range(max(math.ceil(-first / rest[0]), 0), round(span // 1) + 2) if rest else [0]
            )
            times = (first + turn * rest[0] if rest else first for turn in turns)
            last = min([t_end, *rest[1:]]) * (1 + SAME_TIME)
            yield from ((time, index) for time in times if 0 <= time <= last)


def hybrid_body(setting: Setting, steps: int) -> str:
    model, writer, conditions = setting.model, _ByKey(setting), conditions_of(setting.model)
    lagged, place, code = with_lags(model), model.states.index, writer.code
    t_end = float(steps if model.discrete else setting.t_end)
    forced_stops(setting, t_end)  # refuses what would never end
    acts, timed, lengths = setting.interventions, list(_timed(setting, t_end)), lags_of(setting)
    scalings = [
        (x.name, x.start, min(x.end, NEVER), x.factor) for x in acts if isinstance(x, Scaling)
    ]
    moves = [
        (x.at, place(x.source), x.target and place(x.target), x.share)
        for x in acts
        if not isinstance(x, Scaling)
    ]
    switches = HybridSystem(setting, np.array([0, t_end]), RK4).switches(t_end).mean(axis=1)
    stops = {
        *switches.tolist(),
        *(x[0] for x in (*timed, *moves)),
        *(t for x in scalings for t in x[1:3]),
    }
    lags = []
    for lag, length in zip(model.delays.lags if model.delays else (), lengths, strict=True):
        given = model.delays and model.delays.before.get(lag.state)
        before = code(given) if given else repr(setting.initial[lag.state])
        lags.append(f"({lag.name!r}, {place(lag.state)}, {length!r}, lambda t, v: {before})")
    events = (
        "{" + ", ".join(f"{x!r}: lambda t, v: {code(f)}" for x, f in event.changes) + "}"
        for event in model.events
    )
    watched = (f"({k}, lambda signs: {code(test)})" for k, test in conditions.truths.items())
    smallest = min((abs(x) for x in setting.initial.values() if x), default=1.0)
    lines = [
        f"base = {dict(setting.params)!r}",
        f"states = {list(model.states)!r}",
        f"state = np.array({list(setting.initial.values())!r})",
        f"header = {','.join(['t', *model.states, *model.derived])!r}",
        f"times = np.linspace(0, {t_end!r}, {steps} + 1)",
        f"scalings = {scalings!r}  # parameter, from, to, factor",
        f"moves = {moves!r}  # time, from which state, to which, share",
        *(
            f"{name} = [" + "".join(f"\n    {item}," for item in items) + "\n]"
            for name, items in (("events", events), ("watched", watched), ("lags", lags))
        ),
        f"timed = {timed!r}  # time, event",
        f"stops = {sorted(stops)!r}",
        f"at_once, shortest = {model.at_once!r}, {min(filter(None, lengths), default=t_end)!r}",
        f"near, ahead = {SAME_TIME * t_end:.1e}, {0 if model.discrete else _AHEAD * t_end:.1e}",
        f"atol = {1e-15 * smallest:.0e}\n",
        writer.function("model", lagged.equations),
        writer.function("derived", lagged.derived.values()),
        writer.function("gaps", conditions.gaps),
    ]
    return "\n".join(lines) + "\n" + _COMMON + (_MAP if model.discrete else _FLOW)
