"""The kernel: takes each lane through a stage of steps, or to given times, and keeps a tally."""

from __future__ import annotations

from solvers.long_run.memory import (
    ARRIVED,
    BEYOND,
    BOUNDED,
    CLOCK,
    COUNTER,
    CROSSED,
    CROSSER,
    DISCRETE,
    DRIFTS,
    END,
    ESCAPED,
    FAILS,
    FIELD,
    GLIDING,
    GOING,
    HELD,
    HIGH,
    INTEGRAL,
    KEEPS_SIGN,
    LANE_ROWS,
    LAWS,
    LOCAL,
    LOG_HIGH,
    LOG_LOW,
    LONGEST,
    LOW,
    MANTISSA,
    MOST_STEPS,
    NEXT_STATES,
    NOISE,
    ORDER,
    PACE,
    PARAMS,
    PATIENCE,
    PEAK,
    PRELUDE,
    QUIET,
    RATE,
    REVIVED,
    ROW,
    SIZE,
    SLOPES,
    SPAN,
    STATES,
    STATUS,
    STEP,
    STUCK,
    TABLE,
    TIME,
    TIMES,
    TOLERANCE,
    TRACED,
    TRAIL,
    TROUGH,
    UNDEFINED,
    UNIT,
    WATCH_LOW,
    WATCH_TOP,
    WATCHED,
)
from solvers.long_run.scalars import Floats, Integers, over, pow
from solvers.long_run.step import FAILED, NO_VALUE, at_row, attempt, load_state, moved
from solvers.long_run.wide import LARGEST_MANTISSA, LOG_OF_ZERO, grains, log_size, plain, run_tape

# E-folds below its own peak, 1e-30, at which a falling state no longer counts as moving.
GONE = 69.0
_FIRST_STEP = 0.01  # of the quickest time scale
_SAFETY, _MOST_GROWTH, _MOST_SHRINKING = 0.85, 5.0, 0.2  # of the step's length
_SINGULAR = 1e-40  # steps this much shorter than earlier ones are closing in on a singular time
_MOST_FAILS = 80  # in a row
_LONGEST_TIME = 1e250
_IN_THE_NOISE = 30.0  # a change of so few roundings is no change
_TELLING = 0.01  # of the time so far: that nothing changes in a shorter step means little
_FLOW_PATIENCE = 4.0  # steps, each up to five times the last
_TOO_FAST = 2e-3  # a generation: a map that was followed as a flow is iterated again
_CROSSING = 1e-7  # how closely, as a part of the time, a bounded state's passing zero is located
_OFF_SURFACE = 1e-15  # of its terms: a total that is out by less is only rounded
_BELOW_FLOATS = -640.0  # the logarithm of 1e-278
_LOG_TWO = 0.6931471805599453
_INFINITE = 1e200  # a slope this steep stands for a vertical tangent
_AS_IF_ZERO = 1e30  # a state that would grow so many times over in the run has as good as no size
# E-folds in the longest step so far: the state that is running into the singularity.
_HURRIED = 1e12


def _store(own: Floats, n: int, i: int, m: float, e: float, h: float) -> None:
    """Makes m·exp(e) state i, a time h on."""
    cell, size = at_row(MANTISSA, n) + i, log_size(m, e)
    if m == 0.0:
        e = 0.0
    elif e != 0.0 or not 1.0 / LARGEST_MANTISSA < abs(m) < LARGEST_MANTISSA:
        m, e = plain(m, e - grains(size)), grains(size)
    same_side = over(m, own[cell]) > 0.0 and own[cell] != 0.0
    own[at_row(RATE, n) + i] = (size - own[at_row(SIZE, n) + i]) / h if same_side else 0.0
    if LOG_OF_ZERO < own[at_row(SIZE, n) + i] < min(size, _BELOW_FLOATS):
        own[REVIVED] = 1.0
    value = plain(m, e)
    own[at_row(INTEGRAL, n) + i] += 0.5 * h * (value + plain(own[cell], own[cell + n]))
    own[cell], own[cell + n], own[at_row(SIZE, n) + i] = m, e, size
    own[at_row(PEAK, n) + i] = max(own[at_row(PEAK, n) + i], size)
    own[at_row(LOW, n) + i] = min(own[at_row(LOW, n) + i], value)
    own[at_row(HIGH, n) + i] = max(own[at_row(HIGH, n) + i], value)
    own[at_row(LOG_LOW, n) + i] = min(own[at_row(LOG_LOW, n) + i], size)
    own[at_row(LOG_HIGH, n) + i] = max(own[at_row(LOG_HIGH, n) + i], size)
    if m < 0.0 and own[at_row(BOUNDED, n) + i] != 0.0 and own[CROSSER] == 0.0:
        own[CROSSER], own[CROSSED] = i + 1.0, own[TIME] + h
    if size > own[BEYOND] and own[at_row(COUNTER, n) + i] == 0.0:
        own[STATUS] = ESCAPED


def _is_gone(own: Floats, n: int, i: int) -> bool:
    depth = own[at_row(PEAK, n) + i] - own[at_row(SIZE, n) + i]
    return depth > GONE and own[at_row(RATE, n) + i] <= 0.0


def _watch(own: Floats, size: float) -> None:
    """A trough is a fall from one or more to under one, by half at least, that is then undone."""
    if own[WATCH_TOP] >= 0.0:
        own[WATCH_LOW] = min(own[WATCH_LOW], size)
        low = own[WATCH_LOW]
        if low + _LOG_TWO < min(size, own[WATCH_TOP]):
            own[TROUGH] = min(own[TROUGH], low)
    if size > own[WATCH_TOP]:
        own[WATCH_TOP], own[WATCH_LOW] = size, size


def _evaluate(code: Integers, own: Floats, r: Floats, last: int) -> None:
    load_state(code, own, r)
    run_tape(code, code[FIELD], last, r)
    if code[WATCHED] > 0:
        _watch(own, log_size(r[code[WATCHED]], r[code[WATCHED] + 1]))
    for i in range(code[STATES]):
        drift = r[code[code[DRIFTS] + i]]
        if drift - drift != 0.0:
            own[STATUS] = ESCAPED if drift == drift else UNDEFINED


def _keep_on_surface(code: Integers, own: Floats, laws: Floats, law: int) -> None:
    """Restores a total by the least relative change, so a small state keeps its digits."""
    n = code[STATES]
    cells = at_row(MANTISSA, n)
    excess, terms, squares = -own[at_row(LANE_ROWS, n) + code[PARAMS] + law], 0.0, 0.0
    for i in range(n):
        term = laws[law * n + i] * plain(own[cells + i], own[cells + n + i])
        excess, terms, squares = excess + term, terms + abs(term), squares + term * term
    if abs(excess) > _OFF_SURFACE * terms and abs(over(excess * terms, squares)) < 0.5:
        for i in range(n):
            term = laws[law * n + i] * plain(own[cells + i], own[cells + n + i])
            own[cells + i] *= 1.0 - excess * term / squares


def _generation(code: Integers, own: Floats, r: Floats, tolerance: float) -> bool:
    """Applies a map once, and says whether all is quiet."""
    n, quiet = code[STATES], True
    for i in range(n):
        register = code[code[NEXT_STATES] + i]
        before = own[at_row(MANTISSA, n) + i]
        _store(own, n, i, r[register], r[register + 1], 1.0)
        same_side = over(r[register], before) > 0.0 and before != 0.0
        still = r[register] == before or (same_side and abs(own[at_row(RATE, n) + i]) <= tolerance)
        quiet = quiet and (still or _is_gone(own, n, i) or own[at_row(COUNTER, n) + i] != 0.0)
    own[TIME] += 1.0
    return quiet


def _start_afresh(code: Integers, own: Floats, r: Floats, span: float) -> None:
    """Sets the first step, by the quickest rate at which any state changes or is damped."""
    n, pace = code[STATES], 1.0 / span
    for i in range(n):
        drift, damping = code[code[DRIFTS] + i], code[code[SLOPES] + i * n + i]
        cell = at_row(MANTISSA, n) + i
        rate = abs(plain(over(r[drift], own[cell]), r[drift + 1] - own[cell + n]))
        own[at_row(RATE, n) + i] = 0.0
        pace = max(
            pace, abs(plain(r[damping], r[damping + 1])) if abs(r[damping]) < _INFINITE else 0.0
        )
        pace = max(pace, rate if rate * span < _AS_IF_ZERO else 0.0)
    own[PACE], own[STEP], own[LONGEST] = 1.0 / pace, _FIRST_STEP / pace, 0.0


def _passes_zero(own: Floats, w: Floats, r: Floats, n: int, h: float, spare: int) -> bool:
    """Whether a bounded state first falls below zero in a step that is too long to say when."""
    found = False
    if own[CROSSER] == 0.0 and h > _CROSSING * (own[TIME] + own[PACE]):
        for i in range(n):
            moved(own, w, r, n, i, w[TABLE * n + i], spare)
            below = r[spare] < -abs(w[UNIT * n + i]) * w[NOISE * n + i] * _IN_THE_NOISE
            positive = own[at_row(MANTISSA, n) + i] > 0.0
            found = found or (below and positive and own[at_row(BOUNDED, n) + i] != 0.0)
    return found


def _accept(code: Integers, own: Floats, r: Floats, w: Floats, tolerance: float, h: float) -> bool:
    """Takes the step, and says whether all is quiet."""
    n, spare, quiet = code[STATES], code[CLOCK] + 2, h >= _TELLING * own[TIME]
    for i in range(n):
        y, noise = w[TABLE * n + i], _IN_THE_NOISE * w[NOISE * n + i]
        moved(own, w, r, n, i, y, spare)
        if own[at_row(BOUNDED, n) + i] != 0.0 and -abs(w[UNIT * n + i]) * noise < r[spare] < 0.0:
            r[spare] = -r[spare] if own[CROSSER] == 0.0 else r[spare]
        _store(own, n, i, r[spare], r[spare + 1], h)
        still = abs(y) <= tolerance + noise
        if abs(own[at_row(RATE, n) + i]) > _TOO_FAST and not (still or _is_gone(own, n, i)):
            own[GLIDING] = 0.0
        quiet = quiet and (still or _is_gone(own, n, i) or own[at_row(COUNTER, n) + i] != 0.0)
    own[TIME] += h
    own[LONGEST], own[FAILS] = max(own[LONGEST], h), 0.0
    return quiet


def _at_a_singular_time(own: Floats, n: int, error: float) -> None:
    """A count that runs out in a finite time stays at zero. Otherwise the run ends here."""
    own[STATUS] = UNDEFINED if error == NO_VALUE else STUCK
    for i in range(n):
        hurried = own[at_row(RATE, n) + i] * own[LONGEST]
        if hurried > _HURRIED and own[at_row(SIZE, n) + i] >= own[at_row(PEAK, n) + i]:
            own[STATUS] = ESCAPED
            break
        if hurried < -_HURRIED and own[at_row(KEEPS_SIGN, n) + i] != 0.0:
            own[at_row(MANTISSA, n) + i], own[at_row(SIZE, n) + i] = 0.0, LOG_OF_ZERO
            own[STATUS], own[STEP], own[FAILS] = GOING, 0.0, 0.0
        elif hurried < -_HURRIED and own[STATUS] == STUCK:
            own[STATUS] = UNDEFINED


def _step(
    code: Integers, own: Floats, r: Floats, w: Floats, laws: Floats, settings: Floats, end: float
) -> bool:
    """Tries one step of a flow, not beyond `end`, and says whether all is quiet."""
    n, quiet = code[STATES], False
    if own[STEP] == 0.0:
        _start_afresh(code, own, r, min(end - own[TIME], settings[SPAN]))
    h = min(own[STEP], end - own[TIME])
    last = h < own[STEP]
    error = attempt(code, own, r, w, laws, settings, h)
    if error <= 1.0 and _passes_zero(own, w, r, n, h, code[CLOCK] + 2):
        error = FAILED
    factor = min(max(_SAFETY * pow(error, -1.0 / ORDER), _MOST_SHRINKING), _MOST_GROWTH)
    if error <= 1.0:
        factor = min(factor, 1.0) if own[FAILS] > 0.0 else factor
        quiet = _accept(code, own, r, w, settings[TOLERANCE], h)
        own[STEP] = max(h * factor, own[STEP]) if last else h * factor
        own[TIME] = end if last else own[TIME]
    else:
        own[STEP], own[FAILS] = h * factor, own[FAILS] + 1.0
    if own[STEP] < _SINGULAR * own[LONGEST] or own[FAILS] > _MOST_FAILS:
        _at_a_singular_time(own, n, error)
    return quiet


def _record(own: Floats, n: int, settings: Floats, times: Floats, out: Floats, first: int) -> None:
    """Writes the rows that are due. Across the two sides of a switch the state is held."""
    count, row = int(settings[TIMES]), int(own[ROW])
    while row < count:
        if times[row] - own[TIME] > settings[HELD]:
            break
        if times[row] > own[TIME]:
            own[TIME], own[STEP] = times[row], 0.0
        for i in range(0 if settings[TRAIL] > 0.0 else n):
            cell = at_row(MANTISSA, n) + i
            out[first + i * count + row] = plain(own[cell], own[cell + n])
        row += 1
    own[ROW] = row
    own[STATUS] = ARRIVED if row == count else own[STATUS]


def _trace(own: Floats, n: int, out: Floats) -> None:
    """Adds the time, the mantissas and the exponents to the trail."""
    first = int(own[TRACED]) * (2 * n + 1)
    out[first] = own[TIME]
    for i in range(2 * n):
        out[first + 1 + i] = own[at_row(MANTISSA, n) + i]
    own[TRACED] += 1.0


def _stage(
    code: Integers,
    own: Floats,
    r: Floats,
    w: Floats,
    laws: Floats,
    settings: Floats,
    times: Floats,
    out: Floats,
    first: int,
) -> None:
    n, timed, patience = code[STATES], settings[TIMES] > 0.0, settings[PATIENCE]
    for i in range(code[PARAMS]):
        r[2 + 2 * i] = own[at_row(LANE_ROWS, n) + i]
    run_tape(code, code[PRELUDE], code[FIELD], r)
    for count in range(int(settings[MOST_STEPS])):
        if timed and own[STATUS] == GOING:
            _record(own, n, settings, times, out, first)
        stepwise, quiet = code[DISCRETE] != 0 and own[GLIDING] == 0.0, False
        if own[STATUS] == GOING:
            _evaluate(code, own, r, code[LOCAL] if stepwise else code[END])
        if own[STATUS] != GOING:
            break
        before = own[TIME]
        if stepwise:
            quiet = _generation(code, own, r, settings[TOLERANCE])
        elif timed:
            _step(code, own, r, w, laws, settings, times[int(own[ROW])])
        else:
            quiet = _step(code, own, r, w, laws, settings, 2.0 * _LONGEST_TIME)
        for law in range(int(settings[LAWS])):
            _keep_on_surface(code, own, laws, law)
        if settings[TRAIL] > 0.0 and own[TIME] > before:
            _trace(own, n, out)
        if own[STATUS] == GOING and not timed:
            if quiet and count >= (patience if stepwise else min(patience, _FLOW_PATIENCE)):
                own[STATUS] = QUIET
            elif own[TIME] > _LONGEST_TIME:
                own[STATUS] = STUCK


def kernel(
    code: Integers,
    lanes: Floats,
    count: int,
    width: int,
    own: Floats,
    r: Floats,
    w: Floats,
    laws: Floats,
    settings: Floats,
    times: Floats,
    out: Floats,
) -> int:
    for lane in range(count):
        for i in range(width):
            own[i] = lanes[lane * width + i]
        first = lane * code[STATES] * int(settings[TIMES])
        _stage(code, own, r, w, laws, settings, times, out, first)
        for i in range(width):
            lanes[lane * width + i] = own[i]
    return 0
