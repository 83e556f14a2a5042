"""The past of a run with delays: its dense output, and the kinks that the delays carry forward."""

from __future__ import annotations

from typing import TYPE_CHECKING

from solvers.hybrid.cells import (
    END,
    HALTED,
    KINK_COUNT,
    MOST_KINKS,
    NEVER,
    NO_ROOM,
    NOW,
    PAST_COUNT,
    PAST_ROOM,
    SAME_TIME,
    SIDE,
)
from solvers.long_run.scalars import Floats, over

if TYPE_CHECKING:
    from solvers.hybrid.own import (
        CURSOR,
        F0,
        F1,
        IS_MAP,
        KINKS,
        LAG,
        LAGGED,
        LAGS,
        PAST_VALUE,
        Y1,
        X,
        Y,
        before,
        slopes,
    )

_SMOOTH_ENOUGH = 5.0  # a jump in this derivative no longer costs RK4 its order


def hermite(start: float, slope: float, end: float, last: float, h: float, part: float) -> float:
    """The cubic through a step's ends and their slopes."""
    rise = end - start
    bend = (1.0 - part) * (h * slope - rise) + part * (rise - h * last)
    return start + part * (rise + (1.0 - part) * bend)


def remember(w: Floats, past: Floats, t: float, h: float) -> None:
    """Keeps a step: its time and length, and for each lag its state and slope at both ends."""
    if w[PAST_COUNT] == w[PAST_ROOM]:
        w[HALTED] = NO_ROOM
    else:
        at = int(w[PAST_COUNT]) * (2 + 4 * LAGS)
        past[at], past[at + 1] = t, h
        for k in range(LAGS):
            i, cell = int(w[LAGGED + k]), at + 2 + 4 * k
            past[cell], past[cell + 1] = w[Y + i], w[F0 + i]
            past[cell + 2], past[cell + 3] = w[Y1 + i], w[F1 + i]
        w[PAST_COUNT] += 1.0


def recall(w: Floats, past: Floats, t: float) -> None:
    """Fills `PAST_VALUE`. Where the past jumps, `SIDE` says which value is meant."""
    width, last = 2 + 4 * LAGS, int(w[PAST_COUNT]) - 1
    for k in range(LAGS):
        then = t - w[LAG + k]
        sought = then + 3.0 * SAME_TIME * w[END] * w[SIDE]
        if w[LAG + k] == 0.0:
            w[PAST_VALUE + k] = w[X + int(w[LAGGED + k])]
        elif sought < 0.0 or last < 0:
            before(w, k, then)
        else:
            j = int(w[CURSOR + k])
            while j < last and past[min(j + 1, last) * width] <= sought:
                j += 1
            while j > 0 and past[j * width] > sought:
                j -= 1
            w[CURSOR + k] = j
            h, cell = past[j * width + 1], j * width + 2 + 4 * k
            part = min(max(over(then - past[j * width], h), 0.0), 1.0)
            w[PAST_VALUE + k] = hermite(
                past[cell], past[cell + 1], past[cell + 2], past[cell + 3], h, part
            )


def field(w: Floats, past: Floats, t: float) -> None:
    recall(w, past, t)
    slopes(w, t)


def carry_forward(w: Floats, order: float) -> None:
    """The derivative of this order jumps now, so the next one will after each delay."""
    for k in range(LAGS if order + 1.0 < _SMOOTH_ENOUGH and IS_MAP == 0 else 0):
        time, count = w[NOW] + w[LAG + k], int(w[KINK_COUNT])
        place = count
        for j in range(count):
            if abs(w[KINKS + 2 * j] - time) <= SAME_TIME * w[END]:
                place = j
        if place < count:
            w[KINKS + 2 * place + 1] = min(w[KINKS + 2 * place + 1], order + 1.0)
        elif w[LAG + k] > 0.0 and time <= w[END] * (1.0 + SAME_TIME) and count < MOST_KINKS:
            w[KINKS + 2 * count], w[KINKS + 2 * count + 1] = time, order + 1.0
            w[KINK_COUNT] += 1.0


def pass_kinks(w: Floats) -> float:
    """Carries on those that are due, and gives the time of the next."""
    j = 0
    while j < int(w[KINK_COUNT]):
        if w[KINKS + 2 * j] <= w[NOW] + SAME_TIME * w[END]:
            order, last = w[KINKS + 2 * j + 1], KINKS + 2 * int(w[KINK_COUNT]) - 2
            w[KINKS + 2 * j], w[KINKS + 2 * j + 1] = w[last], w[last + 1]
            w[KINK_COUNT] -= 1.0
            carry_forward(w, order)
        else:
            j += 1
    soonest = NEVER
    for j in range(int(w[KINK_COUNT])):
        soonest = min(soonest, w[KINKS + 2 * j])
    return soonest
