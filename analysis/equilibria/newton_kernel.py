"""Newton's method as it is compiled: the steps of `newton.py`, lane by lane, on a model's tape."""

from __future__ import annotations

from analysis.equilibria.newton_rules import (
    FLAT,
    IDLE,
    LARGEST_FACTOR,
    MOST_OVERSHOOTS,
    MOST_STALLS,
    NOTHING,
    REGULARISER,
    ROUNDING,
    SNAPPED,
    STALLED,
    VANISHING,
)
from models.arithmetic import TINY
from solvers.long_run.abreast import ABREAST, SPREAD, run_abreast
from solvers.long_run.linear import decompose, substitute
from solvers.long_run.memory import DRIFTS, END, FIELD, PARAMS, PRELUDE, SIZES, SLOPES, STATES
from solvers.long_run.scalars import Floats, Integers, over, sqrt

# A lane begins with these numbers. From `POINT` come rows for the states: their values, their
# kinds, and whether they are per capita. Then come its totals, and its parameters.
SOLVED, DONE_SO_FAR, OVERSHOOTS, STALLS, LAST_LENGTH, GIVEN_UP, POINT = range(7)
KEEPS_ITS_SIGN, PINNED = 1.0, 2.0
# The settings. `laws` holds each total's weights, and then a row that marks the signed states.
ITERATIONS, TOTALS, SHORTEST, START_SIZE, START_SCALE, PARAMS_DIFFER = range(6)
# `w` holds the lane in each place abreast, and then the right-hand side, the pivots, the units,
# the matrix, and its right singular vectors.
_HUGE = 1.7e308
_MOST_SWEEPS, _ORTHOGONAL = 30, 1e-15  # of Jacobi's rotations, and the cosine at which they stop


def _result(code: Integers, r: Floats, place: int, which: int, index: int) -> float:
    return r[SPREAD * code[code[which] + index] + place]


def _is_root(code: Integers, r: Floats, place: int, lanes: Floats, x: int) -> bool:
    n = code[STATES]
    for i in range(n):
        carried = 0.0
        for j in range(n):
            carried += max(0.0, abs(_result(code, r, place, SLOPES, i * n + j) * lanes[x + j]))
        noise = _result(code, r, place, SIZES, i) + (carried if carried < _HUGE else 0.0)
        if not abs(_result(code, r, place, DRIFTS, i)) <= ROUNDING * noise:
            return False
    return True


def _right_side(
    code: Integers, r: Floats, place: int, lanes: Floats, x: int, laws: Floats, m: int, w: Floats
) -> bool:
    """Writes it, and says whether the totals hold."""
    n, held = code[STATES], True
    for i in range(n):
        pinned = lanes[x + n + i] == PINNED
        w[ABREAST + i] = 0.0 if pinned else -_result(code, r, place, DRIFTS, i)
    for k in range(m - n):
        amount, size = 0.0, 0.0
        for i in range(n):
            amount += laws[k * n + i] * lanes[x + i]
            size += abs(laws[k * n + i] * lanes[x + i])
        w[ABREAST + n + k] = lanes[x + 3 * n + k] - amount
        held = held and abs(w[ABREAST + n + k]) <= ROUNDING * size
    return held


def _border(
    code: Integers, r: Floats, place: int, lanes: Floats, x: int, laws: Floats, m: int, w: Floats,
    scale: float,
) -> None:  # fmt: skip
    n, a, pace = code[STATES], ABREAST + 3 * m, 0.0
    for i in range(n):
        free = lanes[x + n + i] != PINNED
        for j in range(n):
            both = free and lanes[x + n + j] != PINNED
            w[a + i * m + j] = _result(code, r, place, SLOPES, i * n + j) if both else 0.0
        if not free:
            w[a + i * m + i] = 1.0
        else:
            if lanes[x + 2 * n + i] != 0.0 and lanes[x + i] != 0.0:
                w[a + i * m + i] -= _result(code, r, place, DRIFTS, i) / lanes[x + i]
            if m > n:
                for j in range(n):
                    pace = max(pace, abs(w[a + i * m + j]))
    for k in range(m - n):
        for i in range(n):
            law = 0.0 if lanes[x + n + i] == PINNED else laws[k * n + i]
            idle = (pace + TINY) * (abs(lanes[x + i]) / scale + IDLE * laws[(m - n) * n + i])
            w[a + i * m + n + k] = (_result(code, r, place, SIZES, i) / scale + IDLE * idle) * law
            w[a + (n + k) * m + i] = law
        for j in range(n, m):
            w[a + (n + k) * m + j] = 0.0


def _scale_rows(w: Floats, m: int) -> None:
    for i in range(m):
        row, largest = ABREAST + 3 * m + i * m, 0.0
        for j in range(m):
            w[row + j] = w[row + j] if abs(w[row + j]) < _HUGE else 0.0
            largest = max(largest, abs(w[row + j]))
        factor = 1.0 / (largest + TINY)
        for j in range(m):
            w[row + j] *= factor
        w[ABREAST + i] *= factor


def _rotate(w: Floats, matrix: int, m: int, p: int, q: int, cosine: float, sine: float) -> None:
    for i in range(m):
        one, other = w[matrix + i * m + p], w[matrix + i * m + q]
        w[matrix + i * m + p] = cosine * one - sine * other
        w[matrix + i * m + q] = sine * one + cosine * other


def _columns_product(w: Floats, m: int, p: int, q: int) -> float:
    result = 0.0
    for i in range(m):
        result += w[ABREAST + (3 + i) * m + p] * w[ABREAST + (3 + i) * m + q]
    return result


def _least_solution(w: Floats, m: int) -> None:
    """By the pseudo-inverse. Jacobi's rotations make the columns orthogonal."""
    a, along = ABREAST + 3 * m, ABREAST + m
    v = a + m * m
    for i in range(m):
        for j in range(m):
            w[v + i * m + j] = 1.0 if i == j else 0.0
    for _ in range(_MOST_SWEEPS):
        turned = False
        for p in range(m):
            for q in range(p + 1, m):
                pp, qq = _columns_product(w, m, p, p), _columns_product(w, m, q, q)
                pq = _columns_product(w, m, p, q)
                if abs(pq) > _ORTHOGONAL * sqrt(pp * qq) and min(pp, qq) > NOTHING * NOTHING:
                    ratio, turned = (qq - pp) / (2.0 * pq), True
                    slope = (1.0 if ratio >= 0.0 else -1.0) / (abs(ratio) + sqrt(1 + ratio * ratio))
                    cosine = 1.0 / sqrt(1.0 + slope * slope)
                    _rotate(w, a, m, p, q, cosine, cosine * slope)
                    _rotate(w, v, m, p, q, cosine, cosine * slope)
        if not turned:
            break
    largest = 0.0
    for p in range(m):
        largest = max(largest, _columns_product(w, m, p, p))
    for p in range(m):
        square, part = _columns_product(w, m, p, p), 0.0
        for i in range(m):
            part += w[a + i * m + p] * w[ABREAST + i]
        w[along + p] = over(part, square) if square > FLAT * FLAT * largest else 0.0
    for i in range(m):
        w[ABREAST + i] = 0.0
        for p in range(m):
            w[ABREAST + i] += w[v + i * m + p] * w[along + p]


def _shortest_step(lanes: Floats, x: int, n: int, m: int, w: Floats, scale: float) -> None:
    units = ABREAST + 2 * m
    for j in range(n):
        w[units + j] = 1.0 if lanes[x + j] == 0.0 else abs(lanes[x + j]) / scale
        for i in range(m):
            w[units + m + i * m + j] *= w[units + j]
    _scale_rows(w, m)
    _least_solution(w, m)
    for j in range(n):
        w[ABREAST + j] *= w[units + j]


def _plain_step(w: Floats, m: int) -> bool:
    a = ABREAST + 3 * m
    for j in range(m):
        largest = 0.0
        for i in range(m):
            largest = max(largest, abs(w[a + i * m + j]))
        w[a + j * m + j] += REGULARISER * sqrt(j + 1.0) * (largest if largest > 0.0 else 1.0)
    if decompose(w, a, ABREAST + m, m) == 0.0:
        return False
    substitute(w, a, ABREAST + m, ABREAST, m)
    return True


def _move(lanes: Floats, lane: int, n: int, w: Floats, size: float) -> None:
    x, length, overshot, vanishing = lane + POINT, 0.0, False, False
    for i in range(n):
        old, kind = lanes[x + i], lanes[x + n + i]
        step, reach = 0.0 if kind == PINNED else w[ABREAST + i], LARGEST_FACTOR * (abs(old) + size)
        new, length = old + min(max(step, -reach), reach), max(length, abs(step))
        if kind == KEEPS_ITS_SIGN:
            new = min(max(new, old / LARGEST_FACTOR), old * LARGEST_FACTOR)
            overshot, vanishing = overshot or old + step < 0.0, vanishing or old < VANISHING * size
        elif abs(new) < max(SNAPPED * abs(old), NOTHING * size):
            new = 0.0
        lanes[x + i] = new
    lanes[lane + OVERSHOOTS] = lanes[lane + OVERSHOOTS] + 1.0 if overshot else 0.0
    if lanes[lane + DONE_SO_FAR] > 0.0 and length > STALLED * lanes[lane + LAST_LENGTH]:
        lanes[lane + STALLS] += 1.0
    lanes[lane + LAST_LENGTH] = length
    lanes[lane + DONE_SO_FAR] += 1.0
    spent = lanes[lane + OVERSHOOTS] >= MOST_OVERSHOOTS or lanes[lane + STALLS] >= MOST_STALLS
    lanes[lane + GIVEN_UP] = 1.0 if spent or vanishing else 0.0


def _iterate(
    code: Integers, r: Floats, place: int, lanes: Floats, lane: int, laws: Floats, w: Floats,
    settings: Floats,
) -> bool:  # fmt: skip
    """One step of a lane, unless it has ended. Says which."""
    n, x, scale, drift = code[STATES], lane + POINT, settings[START_SCALE], 0.0
    m = n + int(settings[TOTALS])
    for i in range(n):
        scale = max(scale, abs(lanes[x + i]))
        drift += abs(_result(code, r, place, DRIFTS, i))
    if not drift < _HUGE:
        return False
    held = _right_side(code, r, place, lanes, x, laws, m, w)
    if held and _is_root(code, r, place, lanes, x):
        lanes[lane + SOLVED] = 1.0
        return False
    if lanes[lane + GIVEN_UP] == 1.0 or lanes[lane + DONE_SO_FAR] == settings[ITERATIONS]:
        return False
    _border(code, r, place, lanes, x, laws, m, w, scale)
    _scale_rows(w, m)
    if settings[SHORTEST] == 1.0:
        _shortest_step(lanes, x, n, m, w, scale)
    elif not _plain_step(w, m):
        _right_side(code, r, place, lanes, x, laws, m, w)
        _border(code, r, place, lanes, x, laws, m, w, scale)
        _scale_rows(w, m)
        _least_solution(w, m)
    _move(lanes, lane, n, w, settings[START_SIZE])
    return True


def kernel(
    code: Integers, lanes: Floats, count: int, width: int, r: Floats, spare: Floats, w: Floats,
    laws: Floats, settings: Floats,
) -> int:  # fmt: skip
    """A place that a lane leaves is taken by the next. `w` holds one more than its lane."""
    n, params, taken, busy, first = code[STATES], code[PARAMS], 0, 0, code[PRELUDE]
    while taken < count or busy > 0:
        for place in range(ABREAST):
            if w[place] == 0.0 and taken < count:
                taken, busy, w[place] = taken + 1, busy + 1, taken + 1
                for i in range(params):
                    r[ABREAST * (1 + i) + place] = lanes[taken * width - params + i]
            if w[place] != 0.0:
                for i in range(n):
                    value = lanes[(int(w[place]) - 1) * width + POINT + i]
                    r[ABREAST * (2 + params + i) + place] = value
        run_abreast(code, first, code[END], r, spare)
        if settings[PARAMS_DIFFER] == 0.0:
            first = code[FIELD]
        for place in range(ABREAST):
            if w[place] != 0.0:
                lane = (int(w[place]) - 1) * width
                going = _iterate(code, r, place, lanes, lane, laws, w, settings)
                if not going:
                    w[place], busy = 0.0, busy - 1
    return 0
