"""What happens at one instant: interventions, timed events, and conditions that become true."""

from __future__ import annotations

from typing import TYPE_CHECKING

from solvers.hybrid.cells import (
    ACT_COUNT,
    ACT_WIDTH,
    ACTING,
    AHEAD,
    AMOUNT,
    CHATTERS,
    CULPRIT,
    END,
    FIRINGS,
    FROM,
    HALTED,
    LAST_CHANGE,
    LOG_ROOM,
    LOGGED,
    MOST_FIRINGS,
    NEVER,
    NEXT_STOP,
    NO_TIME,
    NOW,
    OVER,
    READ_UNTIL,
    SAME_TIME,
    SCALES,
    SHORTEST_LAG,
    SIDE,
    STAGE,
    SUBJECT,
    TARGET,
    TO,
    TOO_MANY,
    WAITING,
)
from solvers.hybrid.past import carry_forward, field, pass_kinks, recall
from solvers.long_run.scalars import Floats, floor

if TYPE_CHECKING:
    from solvers.hybrid.own import (
        ACTS,
        BASE,
        CHANGED_AT,
        COMING,
        DUE,
        DY,
        EVENTS,
        F0,
        FIRST,
        GAP,
        GAP0,
        GAP1,
        GAP_HALF,
        GAPS,
        HASTY,
        HEIGHT,
        LAG,
        LAGS,
        PARAMS,
        PERIOD,
        RECHECKED,
        SIGN,
        START,
        TOGETHER,
        TRUE,
        TURNS,
        UNTIL,
        WAS,
        N,
        P,
        X,
        Y,
        assign,
        foresee,
        gaps,
        prepare,
        record,
        slopes,
        timetable,
        truths,
    )

# A comparison that changes so many times in a row, each within this part of the end time, chatters.
_MOST_HASTY, _HASTE = 8.0, 1e-7
_CONTINUOUS = 1e-6  # of its change in the step: a gap that is left smaller has passed through zero


def sign_of(gap: float) -> float:
    return 1.0 if gap > 0.0 else -1.0 if gap < 0.0 else 0.0


def _set_params(w: Floats, scaled: bool) -> None:
    for i in range(P):
        w[PARAMS + i] = w[BASE + i]
    for k in range(int(w[ACT_COUNT]) if scaled else 0):
        act = ACTS + k * ACT_WIDTH
        if w[act + STAGE] == ACTING:
            w[PARAMS + int(w[act + SUBJECT])] *= w[act + AMOUNT]
    prepare(w)


def look_here(w: Floats, past: Floats) -> None:
    """Puts `X` and the lags at the instant after now."""
    for i in range(N):
        w[X + i] = w[Y + i]
    w[SIDE] = 1.0
    recall(w, past, w[NOW])


def _gaps_ahead(w: Floats, past: Floats, time: float) -> None:
    for i in range(N):
        w[X + i] = w[Y + i] + (time * w[F0 + i] if time > 0.0 else 0.0)
    w[SIDE] = 1.0
    recall(w, past, w[NOW] + time)
    gaps(w, w[NOW] + time)


def look_ahead(w: Floats, past: Floats) -> bool:
    """Fills `COMING`, and says whether any sign is about to change."""
    _gaps_ahead(w, past, w[AHEAD])
    changes = False
    for a in range(GAPS):
        w[COMING + a] = sign_of(w[GAP + a])
        changes = changes or w[COMING + a] != w[SIGN + a]
    return changes


def _note_truths(w: Floats) -> None:
    truths(w)
    for e in range(EVENTS):
        w[DUE + e] = 1.0 if w[TRUE + e] > w[WAS + e] else w[DUE + e]
        w[WAS + e] = w[TRUE + e]


def _read_conditions(w: Floats, past: Floats, located: bool) -> None:
    """Marks as due those that become true, if only for the instant at which a gap is zero."""
    look_here(w, past)
    slopes(w, w[NOW])
    for i in range(N):
        w[F0 + i] = w[DY + i]
    _gaps_ahead(w, past, 2.0 * w[AHEAD])
    for a in range(GAPS):
        w[GAP_HALF + a] = w[GAP + a]
    look_ahead(w, past)
    for a in range(GAPS):
        w[GAP_HALF + a] = abs(w[GAP_HALF + a] - w[GAP + a])  # how far it glides in an instant
    w[READ_UNTIL] = w[NOW] + w[AHEAD]
    look_here(w, past)
    gaps(w, w[NOW])
    for a in range(GAPS):
        if w[COMING + a] != w[SIGN + a]:
            hasty = w[NOW] - w[CHANGED_AT + a] <= (_HASTE * w[END] if w[AHEAD] > 0.0 else 0.0)
            w[HASTY + a], w[CHANGED_AT + a] = w[HASTY + a] + 1.0 if hasty else 0.0, w[NOW]
            if w[HASTY + a] >= _MOST_HASTY:
                w[HALTED], w[CULPRIT] = CHATTERS, a
            passed = located and abs(w[GAP + a]) <= _CONTINUOUS * abs(w[GAP1 + a] - w[GAP0 + a])
            passed = passed or abs(w[GAP + a]) <= 2.0 * w[GAP_HALF + a]
            w[SIGN + a] = 0.0 if passed else w[COMING + a]
    _note_truths(w)
    for a in range(GAPS):
        w[SIGN + a], w[GAP0 + a] = w[COMING + a], w[GAP + a]
    _note_truths(w)


def _time_of(w: Floats, e: int) -> float:
    time = w[FIRST + e] + w[TURNS + e] * w[PERIOD + e]
    spent = (w[PERIOD + e] == 0.0 and w[TURNS + e] > 0.0) or time > w[UNTIL + e] * (1.0 + SAME_TIME)
    return NEVER if spent else time


def _intervene(w: Floats, due: float) -> bool:
    acted = False
    for k in range(int(w[ACT_COUNT])):
        act = ACTS + k * ACT_WIDTH
        if w[act + STAGE] == WAITING and w[act + FROM] <= due:
            w[act + STAGE], acted = ACTING, True
            if w[act + SCALES] == 0.0:
                moved = w[act + AMOUNT] * w[Y + int(w[act + SUBJECT])]
                w[Y + int(w[act + SUBJECT])] -= moved
                if w[act + TARGET] >= 0.0:
                    w[Y + int(w[act + TARGET])] += moved
        if w[act + STAGE] == ACTING and w[act + TO] <= due:
            w[act + STAGE], acted = OVER, True
    if acted:
        _set_params(w, True)
    return acted


def _fire(w: Floats, past: Floats) -> bool:
    """A parameter's new value is made from parameters as they are without interventions."""
    fired = False
    for e in range(EVENTS):
        if w[DUE + e] != 0.0:
            fired = True
            w[FIRINGS] += 1.0
            look_here(w, past)
            _set_params(w, False)
            foresee(w, e, False, w[NOW])
            _set_params(w, True)
            foresee(w, e, True, w[NOW])
            if TOGETHER == 0:
                assign(w, e)
                w[DUE + e] = 0.0
            if RECHECKED != 0:
                _set_params(w, True)
                _read_conditions(w, past, False)
                for other in range(EVENTS):
                    w[DUE + other] *= w[WAS + other] if w[FIRST + other] == NEVER else 1.0
    for e in range(EVENTS if TOGETHER != 0 else 0):
        if w[DUE + e] != 0.0:
            assign(w, e)
        w[DUE + e] = 0.0
    if fired:
        _set_params(w, True)
    return fired


def _plan(w: Floats) -> None:
    soonest = pass_kinks(w)
    for e in range(EVENTS):
        soonest = min(soonest, _time_of(w, e))
    for k in range(int(w[ACT_COUNT])):
        act = ACTS + k * ACT_WIDTH
        if w[act + STAGE] != OVER:
            soonest = min(soonest, w[act + FROM] if w[act + STAGE] == WAITING else w[act + TO])
    w[NEXT_STOP] = soonest


def settle(w: Floats, past: Floats, log: Floats, located: bool) -> None:
    """Does all that is due now, and all that this sets off. An entry of `log` has the time, the
    parameters afterwards, and the record before and after."""
    due, entry = (
        w[NOW] + SAME_TIME * w[END],
        int(min(w[LOGGED], w[LOG_ROOM])) * (1 + P + 2 * HEIGHT),
    )
    look_here(w, past)
    record(w, w[NOW], log, entry + 1 + P, 1)
    if GAPS > 0:
        _read_conditions(w, past, located)
    changed, going = False, True
    while going and w[HALTED] == 0.0:
        for e in range(EVENTS):
            if _time_of(w, e) <= due:
                w[DUE + e], w[TURNS + e] = 1.0, w[TURNS + e] + 1.0
        going = _fire(w, past)
        if not going:
            going = _intervene(w, due)
        if going and GAPS > 0:
            _read_conditions(w, past, False)
        changed = changed or going
        if w[FIRINGS] > w[MOST_FIRINGS]:
            w[HALTED] = TOO_MANY
    look_here(w, past)
    field(w, past, w[NOW])
    for i in range(N):
        w[F0 + i] = w[DY + i]
    if changed:
        log[entry], w[LAST_CHANGE] = w[NOW], w[NOW]
        for i in range(P):
            log[entry + 1 + i] = w[PARAMS + i]
        record(w, w[NOW], log, entry + 1 + P + HEIGHT, 1)
        w[LOGGED] += 1.0
        carry_forward(w, 0.0)
    _plan(w)


def begin(w: Floats, past: Floats, log: Floats) -> None:
    """A condition that holds just before the start does not become true at it."""
    _set_params(w, False)
    timetable(w)
    w[SHORTEST_LAG] = NEVER
    for k in range(LAGS):
        w[SHORTEST_LAG] = min(w[SHORTEST_LAG], w[LAG + k] if w[LAG + k] > 0.0 else NEVER)
    for e in range(EVENTS):
        if w[FIRST + e] != w[FIRST + e] or w[UNTIL + e] != w[UNTIL + e]:
            w[HALTED], w[CULPRIT] = NO_TIME, e
        elif w[FIRST + e] < 0.0:
            w[TURNS + e] = -floor(w[FIRST + e] / w[PERIOD + e]) if w[PERIOD + e] > 0.0 else 1.0
    for i in range(N):
        w[Y + i] = w[START + i]
    look_here(w, past)
    gaps(w, -SAME_TIME * w[END])
    for a in range(GAPS):
        w[SIGN + a], w[CHANGED_AT + a] = sign_of(w[GAP + a]), -NEVER
    truths(w)
    for e in range(EVENTS):
        w[WAS + e] = w[TRUE + e]
    carry_forward(w, 0.0)
    settle(w, past, log, False)
