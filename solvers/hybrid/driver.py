"""The time loop: it steps up to each stop, and looks within each step for a condition that
turns."""

from __future__ import annotations

from typing import TYPE_CHECKING

from solvers.hybrid.cells import (
    BEGIN,
    END,
    FIRINGS,
    HALTED,
    MARCH,
    NEXT_STOP,
    NOW,
    READ_UNTIL,
    RECORD,
    SAME_TIME,
    SETTLE,
    SHORTEST_LAG,
    SIDE,
    SLOPES,
)
from solvers.hybrid.firing import begin, look_ahead, look_here, settle, sign_of
from solvers.hybrid.past import carry_forward, field, hermite, recall, remember
from solvers.long_run.scalars import Floats, over

if TYPE_CHECKING:
    from solvers.hybrid.own import (
        DY,
        F0,
        F1,
        GAP,
        GAP0,
        GAP1,
        GAP_HALF,
        GAPS,
        IS_MAP,
        LAGS,
        SIGN,
        Y1,
        N,
        X,
        Y,
        gaps,
        record,
        slopes,
        step,
    )

_HALVINGS = 48  # of a step, to place a crossing: as far as floats go
_NOT_WITHIN = 2.0  # a part of a step that is past its end


def _differs(w: Floats) -> bool:
    found = False
    for a in range(GAPS):
        found = found or sign_of(w[GAP + a]) != w[SIGN + a]
    return found


def _turned_at(w: Floats, past: Floats, h: float, part: float) -> bool:
    """Puts `X` and `GAP` at a part of the step, and says whether a sign has changed by then."""
    for i in range(N):
        w[X + i] = hermite(w[Y + i], w[F0 + i], w[Y1 + i], w[F1 + i], h, part)
    recall(w, past, w[NOW] + part * h)
    gaps(w, w[NOW] + part * h)
    return _differs(w) and w[NOW] + part * h > w[READ_UNTIL]


def _turned_by(w: Floats, past: Floats, h: float) -> float:
    """A part of the step by which a sign has changed. A gap may cross zero and come back, so it is
    tried at the top of the parabola through its ends and its middle."""
    found = 1.0 if _turned_at(w, past, h, 1.0) else _NOT_WITHIN
    for a in range(GAPS):
        w[GAP1 + a] = w[GAP + a]
    found = 0.5 if _turned_at(w, past, h, 0.5) else found
    for a in range(GAPS):
        w[GAP_HALF + a] = w[GAP + a]
    for a in range(GAPS):
        first, half, last = w[GAP0 + a], w[GAP_HALF + a], w[GAP1 + a]
        top = over(3.0 * first - 4.0 * half + last, 4.0 * (first - 2.0 * half + last))
        if 0.0 < top < min(found, 1.0):
            found = top if _turned_at(w, past, h, top) else found
    return found


def _one_step(w: Floats, past: Floats, log: Floats, end: float) -> bool:
    """To `end`, or only to a crossing before it. Says whether it was cut short."""
    t, h = w[NOW], end - w[NOW]
    w[SIDE] = -1.0
    step(w, past, t, h)
    field(w, past, end)
    for i in range(N):
        w[Y1 + i], w[F1 + i] = w[X + i], w[DY + i]
    high = _NOT_WITHIN
    if LAGS > 0:
        remember(w, past, t, h)
    if GAPS > 0 and _is_finite(w, Y1):
        high = _turned_by(w, past, h)
    if high == _NOT_WITHIN:
        for i in range(N):
            w[Y + i], w[F0 + i] = w[Y1 + i], w[F1 + i]
        for a in range(GAPS):
            w[GAP0 + a] = w[GAP1 + a]
        w[NOW] = end
        return False
    low = 0.0
    for _ in range(_HALVINGS):
        middle = 0.5 * (low + high)
        if _turned_at(w, past, h, middle):
            high = middle
        else:
            low = middle
    _turned_at(w, past, h, high)
    for i in range(N):
        w[Y + i] = w[X + i]
    w[NOW] = end if (1.0 - high) * h <= SAME_TIME * w[END] else t + high * h
    w[FIRINGS] += 1.0
    settle(w, past, log, True)
    return True


def _is_finite(w: Floats, row: int) -> bool:
    zero = 0.0
    for i in range(N):
        zero += 0.0 * w[row + i]
    return zero == 0.0


def _generation(w: Floats, past: Floats, log: Floats) -> None:
    """`F0` holds the next state. The past is flat between generations."""
    for i in range(N):
        w[X + i], w[Y1 + i], w[F0 + i], w[F1 + i] = w[F0 + i], w[Y + i], 0.0, 0.0
    if LAGS > 0:
        remember(w, past, w[NOW], 1.0)
    for i in range(N):
        w[Y + i] = w[X + i]
    w[NOW] += 1.0
    settle(w, past, log, False)


def _piece(w: Floats, past: Floats, log: Floats, row: float, substeps: int) -> None:
    """To the next stop or to the row's time, in `substeps` equal steps. No piece is longer than a
    delay, so all the past that it needs is there."""
    start, same = w[NOW], SAME_TIME * w[END]
    end = min(w[NEXT_STOP], start + w[SHORTEST_LAG])
    end, cut = row if end >= row - same else end, False
    h = (end - start) / substeps
    for k in range(substeps):
        cut = _one_step(w, past, log, end if k + 1 == substeps else start + (k + 1) * h)
        if cut:
            break
    if not cut:
        switched = LAGS > 0 and end - start <= same  # the two sides of a switch in time
        if switched:
            carry_forward(w, 1.0)
        due = switched or w[NEXT_STOP] <= end + same
        if GAPS > 0 and not due:
            due = look_ahead(w, past)
        if due:
            settle(w, past, log, False)


def _march(
    w: Floats, times: Floats, count: int, substeps: int, out: Floats, past: Floats, log: Floats
) -> int:
    begin(w, past, log)
    for at in range(count):
        while w[NOW] < times[at] and w[HALTED] == 0.0 and _is_finite(w, Y):
            if IS_MAP != 0:
                _generation(w, past, log)
            else:
                _piece(w, past, log, times[at], substeps)
        if (w[HALTED] != 0.0 and at > 0) or not _is_finite(w, Y):
            return at
        look_here(w, past)
        record(w, times[at], out, at, count)
    return count


def kernel(
    task: int, w: Floats, times: Floats, count: int, substeps: int, out: Floats, past: Floats,
    log: Floats,
) -> int:  # fmt: skip
    """`MARCH` fills out[row of the record, time], and returns how many times it reached. The other
    tasks serve solvers that take their own steps; for `SETTLE`, `count` says whether they have
    located a crossing."""
    if task == MARCH:
        return _march(w, times, count, substeps, out, past, log)
    if task == BEGIN:
        begin(w, past, log)
    elif task == SETTLE:
        settle(w, past, log, count != 0)
    elif task == SLOPES:
        slopes(w, times[0])
    elif task == RECORD:
        record(w, times[0], out, 0, 1)
    else:
        gaps(w, times[0])
        return 1 if _differs(w) else 0
    return 0
