"""One step: the linearly implicit Euler method, extrapolated to order six.

Each state moves in a chart of its own, chosen anew at every step: in units of its own size, or in
its logarithm while it grows or decays steadily. So each has the same relative accuracy, and a
trough takes a few steps however deep it is. The method keeps its order with any Jacobian.
"""

from __future__ import annotations

from solvers.long_run.linear import factorise, solve
from solvers.long_run.memory import (
    BORN,
    CLOCK,
    DRIFTS,
    EXPONENT,
    FIELD,
    FIRST_SLOPE,
    INCREMENT,
    KEEPS_SIGN,
    LANE_HEAD,
    LAST,
    LAWS,
    LOCAL,
    LOGGED,
    MANTISSA,
    MOVE,
    NOISE,
    ORDER,
    PACE,
    PEAK,
    RATE,
    SIZE,
    SIZES,
    SLOPES,
    STATES,
    TABLE,
    TAIL,
    TIME,
    TOLERANCE,
    UNIT,
    WORK_ROWS,
)
from solvers.long_run.scalars import Floats, Integers, exp, over, pow
from solvers.long_run.wide import grains, plain, run_tape

FAILED = 1e6  # the error of a step that is simply too long
NO_VALUE = 2e6  # and of one on which the equations had no value
_ROUNDING = 7e-14  # the extrapolation's weights add up, in size, to 300 roundings
_STEADY = 0.02  # e-folds in a step, from which a steady rate is followed in logarithms
_REBORN = 1e25  # a state that gains this many times itself in a step may as well start from zero
_COLLAPSE = 1e-3  # a state that falls to this part of itself in a linear step has lost its digits
_LEAST_SCALE = 0.1  # of its size before the step: what a state that passes zero is judged by
_MOST_RISE = 2.0  # e-folds past half its way back up: nothing else would notice the end of a trough
# Times the tolerance: smooth increments stay far below this, and a jump does not.
_TAIL_ERROR = 100.0
_HUGE = 1e200


def at_row(row: int, n: int) -> int:
    """Where a row of a lane begins."""
    return LANE_HEAD + row * n


def load_state(code: Integers, own: Floats, r: Floats) -> None:
    n, clock = code[STATES], code[CLOCK]
    r[clock] = own[TIME]
    for i in range(n):
        r[clock + 2 + 2 * i] = own[at_row(MANTISSA, n) + i]
        r[clock + 3 + 2 * i] = own[at_row(EXPONENT, n) + i]


def moved(own: Floats, w: Floats, r: Floats, n: int, i: int, y: float, to: int) -> None:
    """Puts state i, moved by y, into a register."""
    m, e = own[at_row(MANTISSA, n) + i], own[at_row(EXPONENT, n) + i]
    if w[LOGGED * n + i] != 0.0:
        whole = grains(y)
        r[to], r[to + 1] = m * exp(y - whole), e + whole
    else:
        r[to], r[to + 1] = m + w[UNIT * n + i] * y, e


def _choose_chart(code: Integers, own: Floats, r: Floats, w: Floats, i: int, h: float) -> None:
    n = code[STATES]
    cell, drift, damping = (
        at_row(MANTISSA, n) + i,
        code[code[DRIFTS] + i],
        code[code[SLOPES] + i * n + i],
    )
    pace = abs(plain(r[damping], r[damping + 1]))
    reach = r[drift] * (h / (1.0 + h * pace) if pace < _HUGE else h)
    gain = plain(reach, r[drift + 1] - own[cell + n])
    if reach != 0.0 and (own[cell] == 0.0 or over(gain, own[cell]) > _REBORN):
        own[cell], own[cell + n], gain = 0.0, r[drift + 1], reach
    m, last = own[cell], own[at_row(RATE, n) + i]
    rate = over(plain(r[drift], r[drift + 1] - own[cell + n]), m)
    steady = abs(last) * h > _STEADY and abs(rate - last) < 0.5 * abs(last)
    w[LOGGED * n + i] = 1.0 if steady else 0.0
    if m == 0.0:
        own[at_row(BORN, n) + i] = own[TIME]
        w[UNIT * n + i] = gain if gain != 0.0 else 1.0
    else:
        w[UNIT * n + i] = m if steady else m * max(1.0, abs(gain / m))


def _in_units(own: Floats, r: Floats, w: Floats, n: int, i: int, register: int) -> float:
    exponent = r[register + 1] - own[at_row(EXPONENT, n) + i]
    return plain(r[register] / w[UNIT * n + i], exponent)


def _linearise(code: Integers, own: Floats, r: Floats, w: Floats, h: float) -> None:
    """The charts, and in them the slopes, their rounding and their Jacobian."""
    n = code[STATES]
    jacobian, exponents = WORK_ROWS * n, at_row(EXPONENT, n)
    for i in range(n):
        _choose_chart(code, own, r, w, i, h)
    for i in range(n):
        w[FIRST_SLOPE * n + i] = _in_units(own, r, w, n, i, code[code[DRIFTS] + i])
        size = abs(_in_units(own, r, w, n, i, code[code[SIZES] + i]))
        w[NOISE * n + i] = _ROUNDING * h * size if size < _HUGE else 0.0
        # A state that is zero and stays so is kept out of the solve, whose rounding would seed it.
        idle = own[at_row(MANTISSA, n) + i] == 0.0 and w[FIRST_SLOPE * n + i] == 0.0
        w[MOVE * n + i] = 0.0 if idle else 1.0
    for i in range(n):
        bend = 0.0
        for j in range(n):
            register, entry = code[code[SLOPES] + i * n + j], 0.0
            if r[register] != 0.0 and w[MOVE * n + i] * w[MOVE * n + j] != 0.0:
                entry = r[register] * (w[UNIT * n + j] / w[UNIT * n + i])
                entry = plain(entry, r[register + 1] + own[exponents + j] - own[exponents + i])
            w[jacobian + i * n + j] = entry if abs(entry) < _HUGE else 0.0
            bend += w[jacobian + i * n + j] * w[FIRST_SLOPE * n + j]
        rate = w[FIRST_SLOPE * n + i]
        if abs(bend) < 0.5 * rate * rate:  # nearer to a straight line than to an exponential
            w[LOGGED * n + i] = 0.0
        w[jacobian + i * n + i] -= w[LOGGED * n + i] * rate


def _flatten_across(own: Floats, w: Floats, n: int, laws: Floats, law: int) -> None:
    """Takes out of the Jacobian what leads off a surface that the run is kept on."""
    jacobian, normal, length = WORK_ROWS * n, INCREMENT * n, 0.0
    for i in range(n):
        unit = plain(w[UNIT * n + i], own[at_row(EXPONENT, n) + i])
        w[normal + i] = laws[law * n + i] * unit * w[MOVE * n + i]
        length += w[normal + i] * w[normal + i]
    if 1.0 / _HUGE < length < _HUGE:
        for j in range(n):
            across = 0.0
            for i in range(n):
                across += w[normal + i] * w[jacobian + i * n + j]
            for i in range(n):
                w[jacobian + i * n + j] -= w[normal + i] * across / length


def _increment(code: Integers, own: Floats, r: Floats, w: Floats, t: float, h: float) -> None:
    """h times the slopes at the point `MOVE`."""
    n, clock = code[STATES], code[CLOCK]
    r[clock] = t
    for i in range(n):
        moved(own, w, r, n, i, w[MOVE * n + i], clock + 2 + 2 * i)
    run_tape(code, code[FIELD], code[LOCAL], r)
    for i in range(n):
        drift, state = code[code[DRIFTS] + i], clock + 2 + 2 * i
        unit = r[state] if w[LOGGED * n + i] != 0.0 else w[UNIT * n + i]
        w[INCREMENT * n + i] = h * plain(over(r[drift], unit), r[drift + 1] - r[state + 1])


def _substeps(code: Integers, own: Floats, r: Floats, w: Floats, h: float, count: int) -> None:
    """Leaves their sum in `MOVE`. The finest sequence looks one substep beyond the end."""
    n, short = code[STATES], h / count
    for i in range(n):
        w[MOVE * n + i], w[INCREMENT * n + i] = 0.0, short * w[FIRST_SLOPE * n + i]
    for k in range(count + 1 if count == ORDER else count):
        if k > 0:
            _increment(code, own, r, w, own[TIME] + k * short, short)
        solve(w, n)
        for i in range(n):
            if k < count:
                w[MOVE * n + i] += w[INCREMENT * n + i]
            if k > ORDER - TAIL:
                w[(LAST + ORDER - k) * n + i] = w[INCREMENT * n + i]


def _carry_noise(w: Floats, n: int, h: float) -> None:
    """What the rounding of the slopes does to each state, once damping has had its say."""
    for i in range(n):
        w[INCREMENT * n + i] = w[NOISE * n + i]
    solve(w, n)
    for i in range(n):
        alone = w[NOISE * n + i] / (1.0 + h * abs(w[WORK_ROWS * n + i * n + i]))
        w[NOISE * n + i] = max(alone, abs(w[INCREMENT * n + i]))


def _error(own: Floats, w: Floats, n: int, i: int, h: float, tolerance: float) -> float:
    """One state's error over what is allowed. The best move is in the first row of the table."""
    y, noise = w[TABLE * n + i], w[NOISE * n + i]
    tail = LAST * n + i
    jump = w[tail] - 4.0 * (w[tail + n] + w[tail + 3 * n]) + 6.0 * w[tail + 2 * n] + w[tail + 4 * n]
    error = abs(y - w[(TABLE + 1) * n + i]) + abs(jump) / _TAIL_ERROR
    if not error < _HUGE:
        return NO_VALUE
    if w[LOGGED * n + i] != 0.0:
        depth = own[at_row(PEAK, n) + i] - own[at_row(SIZE, n) + i]
        if y > _MOST_RISE + 0.5 * depth:
            return min(pow(y / (_MOST_RISE + 0.5 * depth), ORDER), FAILED)
        return min(error / (tolerance + noise + _ROUNDING * abs(y)), FAILED)
    before = own[at_row(MANTISSA, n) + i] / w[UNIT * n + i]
    after = before + y
    # A state that has just left zero grows as a power of time, which soon dwarfs its first errors.
    youth = max(1.0, own[PACE] / (own[TIME] - own[at_row(BORN, n) + i] + h))
    allowed = tolerance * max(abs(after), _LEAST_SCALE * before) * youth * youth * youth + noise
    if own[at_row(KEEPS_SIGN, n) + i] != 0.0 and after * w[UNIT * n + i] < 0.0:
        if youth == 1.0 and before > noise:
            return FAILED
        w[TABLE * n + i] = (
            abs(before + w[MOVE * n + i]) * (w[UNIT * n + i] / abs(w[UNIT * n + i])) - before
        )
    elif abs(after) < _COLLAPSE * before and _COLLAPSE * before > noise:
        return FAILED
    return min(over(error, allowed), FAILED) if error > 0.0 else 0.0


def attempt(
    code: Integers, own: Floats, r: Floats, w: Floats, laws: Floats, settings: Floats, h: float
) -> float:
    """The step's error over what is allowed. The tape has been run at the lane's state."""
    n = code[STATES]
    _linearise(code, own, r, w, h)
    for law in range(int(settings[LAWS])):
        _flatten_across(own, w, n, laws, law)
    for count in range(1, ORDER + 1):
        if not factorise(w, n, h / count):
            return FAILED
        if count == 1:
            _carry_noise(w, n, h)
        _substeps(code, own, r, w, h, count)
        for i in range(n):  # Aitken and Neville's scheme, in place
            cell = (TABLE + count - 1) * n + i
            w[cell] = w[MOVE * n + i]
            for k in range(1, count):
                w[cell - n] = w[cell] + (w[cell] - w[cell - n]) * ((count - k) / k)
                cell -= n
    worst = 0.0
    for i in range(n):
        worst = max(worst, _error(own, w, n, i, h, settings[TOLERANCE]))
    return worst
