"""How runs end as t → ∞, for one run or for all the lanes of a map. Everything that speaks of a
limit asks here, so no two views can disagree."""

from __future__ import annotations

import enum
import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.dynamics import EPSILON, Dynamics
from analysis.core.field import calculus_of
from analysis.equilibria.newton_rules import ROUNDING
from analysis.long_run.motion import Extent
from analysis.long_run.rest import Position, fastest_growth, find_rest, polished
from models.arithmetic import Array, Codes, Indices, Mask, distinct_columns
from models.calculus import product, summed
from models.expr import Expr, symbol, total
from models.model import Model
from solvers.long_run import memory
from solvers.long_run.follower import Follower
from solvers.long_run.surfaces import echelon, holds
from solvers.runtime.deadline import Deadline

# An isolated limit is polished by Newton's method, so the run need only keep to its basin. On a
# continuum the run itself gives the place.
_ROUGH, _EXACT = 1e-6, 1e-10
_FIRST_STAGE = 64  # steps; each stage is twice the one before
_OPERATIONS = 300_000_000  # granted to a run: about a second, or ten thousand turns of a spiral
_FEWEST_STEPS = 40_000  # granted however large the model is
_SHARED_OPERATIONS = 1_500_000_000  # granted to all the lanes together, beyond their first stages
_MOST_REFUSALS = 5  # times that a run may fall quiet away from any attractor
_BEYOND = 1e40  # times every number in the model: a run that gets there is unbounded
_FAR = 1e9  # as much, for a run that is still only rising when its steps are spent
_STILL = (3e-6, 1e-8)  # a state that varies less in a whole stage only jitters: rough, and exact
_SLOW_MAP = 100  # tolerances a generation: a map that moves less is followed as the flow it is
# The steps in a stage, and the shift of its extremes, from which a run is taken not to settle: on
# a cycle; irregularly; and on a cycle though it goes round a stable equilibrium.
_CYCLING, _WANDERING, _ENCIRCLING = (256, 5e-3), (2048, 0.1), (16_384, 1e-3)
_FELT = 3.0  # e-folds of that equilibrium's damping in the stage, which the run did not follow
_LOG_TOTAL = "#total"  # no text can spell it


class Ending(enum.IntEnum):
    UNDECIDED = 0
    SETTLES = 1
    CYCLES = 2
    WANDERS = 3
    UNBOUNDED = 4
    UNDEFINED = 5
    EMPTIES = 6  # towards zero, where the equations have no value
    COLLAPSES = 7  # a state that cannot be negative passes zero, and the run does not come back


@dataclass(frozen=True, eq=False)
class Endings:
    """The last axis is the lane. `x` is the limit, in which a counter that goes on growing is NaN;
    for a run that is unbounded, it is ±inf in the state that escapes. `crosser` is the first state
    that fell below its bound of zero, or −1. `trough` is the logarithm of the least that the
    watched states fell to, under one, before they rose again."""

    kind: Codes
    x: Array
    free: Mask
    crosser: Indices
    crossed: Array
    trough: Array


def find_endings(
    dynamics: Dynamics,
    params: Array,
    start: Array,
    deadline: Deadline,
    surfaces: Array | None = None,
    watched: tuple[str, ...] = (),
    effort: float = 1.0,
) -> Endings:
    """`start` [state, lane] is in counts. `surfaces` are further totals that some lanes may
    keep. `effort` scales the work that the lanes share."""
    count = start.shape[1]
    found = Endings(
        np.zeros(count, np.int8), np.full(start.shape, np.nan), np.zeros(count, bool),
        np.full(count, -1), np.zeros(count), np.zeros(count),
    )  # fmt: skip
    with np.errstate(all="ignore"):
        for within, lanes in _by_totals(dynamics, params, dynamics.analysed(start), surfaces):
            for tolerance in (_ROUGH, _EXACT):
                if len(lanes):
                    given = params[:, lanes], start[:, lanes]
                    lanes = _Chase(within, *given, tolerance, deadline, watched).run(
                        found, lanes, effort
                    )
    return found


def _by_totals(
    dynamics: Dynamics, params: Array, start: Array, surfaces: Array | None
) -> Iterator[tuple[Dynamics, Indices]]:
    """The lanes in groups, each with the totals that hold at its start and a little way on."""
    laws = np.vstack([dynamics.laws, dynamics.surfaces, *([] if surfaces is None else [surfaces])])
    held = np.ones((len(laws), start.shape[1]), dtype=bool)
    if start.shape[1] > 1 or surfaces is not None:
        both = dynamics.calculus.values(params, start)
        drift = both[: dynamics.count]
        pace = np.abs(drift / np.where(start == 0, np.inf, start)).max(axis=0)
        onward = dynamics.calculus.values(params, start + drift / (np.pi * pace + EPSILON))
        held = holds(laws, both) & holds(laws, onward)
        held[: len(dynamics.laws)] |= dynamics.model.coordinates == "shares"
    firsts, which = distinct_columns(held)
    for index, pattern in enumerate(held[:, firsts].T):
        within = dynamics.within(echelon(laws[pattern])[0]) if len(laws) else dynamics
        yield within, np.flatnonzero(which == index)


@functools.lru_cache(maxsize=64)
def _followed(model: Model, watched: tuple[str, ...]) -> tuple[Model, Expr | None]:
    """The model to run, and the count to watch. In shares that needs the total, in logarithms."""
    calculus = calculus_of(model)
    count = total(map(symbol, watched)) if watched else None
    if model.coordinates != "shares":
        return model, count
    if count is None:
        return calculus.model, None
    own = symbol(_LOG_TOTAL)
    rate = summed(own, Expr("log", (calculus.growth,))) if model.discrete else calculus.growth
    initial, equations = {**model.initial, _LOG_TOTAL: 0.0}, (*calculus.model.equations, rate)
    wider = replace(calculus.model, initial=initial, equations=equations)
    return wider, product(count, Expr("exp", (own,)))


class _Chase:
    """Follows some lanes in stages, and after each asks what has become of them."""

    def __init__(
        self,
        dynamics: Dynamics,
        params: Array,
        counts: Array,
        tolerance: float,
        deadline: Deadline,
        watched: tuple[str, ...],
    ) -> None:
        self.dynamics, self.params, self.exact = dynamics, params, tolerance == _EXACT
        self.start = dynamics.analysed(counts)
        self.moving, self.n = np.flatnonzero(dynamics.moving), dynamics.count
        totals = dynamics.laws @ self.start
        self.totals = totals * (np.abs(totals) > ROUNDING * np.abs(dynamics.laws) @ abs(self.start))
        model, watch = _followed(dynamics.model, watched)
        start = counts if model is dynamics.model else self.start
        if len(model.states) > self.n:
            start = np.vstack([start, np.log(counts[self.moving].sum(axis=0))])
        laws = np.zeros((len(dynamics.laws) if dynamics.smooth else 0, len(start)))
        laws[:, : self.n] = dynamics.laws[: len(laws)]
        span = dynamics.setting.t_end
        self.follower = follower = Follower(
            model, params, start, tolerance, span, deadline, laws, watch
        )
        follower.row(memory.COUNTER)[:] = 1.0
        follower.row(memory.COUNTER)[self.moving] = 0.0
        follower.row(memory.BOUNDED)[self.moving] = dynamics.counted[self.moving, None]
        numbers = np.abs(np.log(np.abs(np.vstack([params, self.start]))))
        numbers = numbers.max(axis=0, where=np.isfinite(numbers), initial=0)
        self.log_size = np.maximum(numbers, np.abs(np.log(dynamics.constants())).max())
        beyond = np.minimum(self.log_size + np.log(_BEYOND), follower.lanes[:, memory.BEYOND])
        follower.lanes[:, memory.BEYOND] = beyond
        count = start.shape[1]
        self.kind, self.x = np.zeros(count, np.int8), np.full(self.start.shape, np.nan)
        self.lingered = np.zeros(count, bool)  # beside a cycle, which a rough run might step across
        self.free, self.refusals = np.zeros(count, bool), np.zeros(count, int)

    def run(self, found: Endings, places: Indices, effort: float) -> Indices:
        """Fills in those `places` of `found`, and returns the ones that need a more exact run."""
        drift, sizes, _ = self.dynamics.local(self.start, self.params)
        resting = (np.abs(drift) <= ROUNDING * sizes).all(axis=0)
        self.kind[resting], self.x[:, resting] = Ending.SETTLES, self.start[:, resting]
        self._follow(np.flatnonzero(~resting), effort)
        lanes, settled = self.follower.lanes, self.kind == Ending.SETTLES
        crosser = lanes[:, memory.CROSSER].astype(int) - 1
        impossible = (self.x < 0)[self.dynamics.counted & self.dynamics.moving].any(axis=0)
        self.kind[(crosser >= 0) & (~settled | impossible)] = Ending.COLLAPSES
        counted = self._count(settled)
        found.kind[places], found.x[:, places], found.free[places] = self.kind, self.x, self.free
        found.crosser[places], found.crossed[places] = crosser, lanes[:, memory.CROSSED]
        found.trough[places] = lanes[:, memory.TROUGH]
        stalled = (self.kind == Ending.UNDECIDED) & (self.refusals > _MOST_REFUSALS)
        return places[((self.free | counted | (self.lingered & settled)) & ~resting) | stalled]

    def _follow(self, lanes: Indices, effort: float) -> None:
        follower, discrete = self.follower, self.dynamics.model.discrete
        steps, taken, spent, before = _FIRST_STAGE, 0, 0.0, None
        while len(lanes):
            follower.advance(lanes, steps, patience=min(taken, steps // 2))
            extent = Extent.of(follower, self.moving, lanes)
            self._ended(lanes)
            self._settled(lanes, extent)
            if before is not None and steps >= _CYCLING[0]:
                self._restless(lanes, extent, before, steps)
            if discrete:
                slow = extent.log_range <= _SLOW_MAP * follower.tolerance * steps
                slow |= follower.gone(lanes)[self.moving]
                follower.lanes[lanes[slow.all(axis=0) & (taken > 0)], memory.GLIDING] = 1.0
            taken, spent = taken + steps, spent + steps * follower.cost * len(lanes)
            last = taken * follower.cost > _OPERATIONS / 2 and taken > _FEWEST_STEPS
            last |= (
                spent > effort * _SHARED_OPERATIONS / 2 and steps >= _CYCLING[0] and len(lanes) > 1
            )
            going = (self.kind[lanes] == Ending.UNDECIDED) & (
                follower.status[lanes] <= memory.QUIET
            )
            if steps >= _WANDERING[0] or last or not going.all():
                self._still_rising(lanes, extent, ~going | last | (steps >= _WANDERING[0]))
            going &= (self.kind[lanes] == Ending.UNDECIDED) & (
                self.refusals[lanes] <= _MOST_REFUSALS
            )
            if last:  # it is on the move still, which the equilibria may yet explain
                moving = (extent.log_range > 1).any(axis=0) & (
                    follower.status[lanes] == memory.GOING
                )
                self.kind[lanes[going & moving]] = Ending.WANDERS
            lanes, before, steps = lanes[going & (not last)], extent.among(going), 2 * steps

    def _ended(self, lanes: Indices) -> None:
        status = self.follower.status[lanes]
        self.kind[lanes[status == memory.UNDEFINED]] = Ending.UNDEFINED
        self._unbounded(lanes[status == memory.ESCAPED])

    def _still_rising(self, lanes: Indices, extent: Extent, judged: Mask) -> None:
        """Growth as a power of time takes ever longer steps, which rounding may not allow."""
        now = self.follower.row(memory.SIZE)[np.ix_(self.moving, lanes)]
        far = (now > self.log_size[lanes] + np.log(_FAR)) & (now == extent.log_high)
        rising = (far & (extent.log_range > 0) & np.isfinite(extent.log_range)).any(axis=0)
        self._unbounded(lanes[rising & judged & (self.kind[lanes] == Ending.UNDECIDED)])

    def _unbounded(self, lanes: Indices) -> None:
        if not len(lanes):
            return
        follower, laws = self.follower, self.dynamics.laws
        largest = self.moving[follower.row(memory.SIZE)[np.ix_(self.moving, lanes)].argmax(axis=0)]
        signed = follower.row(memory.KEEPS_SIGN)[: self.n, 0] == 0
        held = (laws[((laws >= 0) & ~(signed & (laws != 0))).all(axis=1)] > 0).any(axis=0)
        lanes, largest = (
            lanes[~held[largest]],
            largest[~held[largest]],
        )  # the rest contradict a total
        self.kind[lanes] = Ending.UNBOUNDED
        self.x[largest, lanes] = np.copysign(np.inf, follower.row(memory.MANTISSA)[largest, lanes])

    def _position(self, lanes: Indices) -> Position:
        follower, idle = self.follower, ~self.dynamics.moving[:, None]
        absent = (follower.row(memory.MANTISSA)[: self.n, lanes] == 0) | idle
        return Position(
            self.params[:, lanes],
            self.totals[:, lanes],
            np.where(idle, 0.0, follower.state(lanes)[: self.n]),
            np.exp(follower.row(memory.PEAK)[: self.n, lanes]),
            follower.gone(lanes)[: self.n] | idle,
            absent,
            follower.status[lanes] == memory.QUIET,
            follower.lanes[lanes, memory.TIME],
        )

    def _settled(self, lanes: Indices, extent: Extent) -> None:
        follower, status = self.follower, self.follower.status[lanes]
        peaks = follower.row(memory.PEAK)[np.ix_(self.moving, lanes)]
        calm = extent.is_calm(peaks)
        calm &= not (self.exact and len(self.moving) < self.n)  # a counter needs the whole run
        still = (extent.log_range <= _STILL[self.exact]) | follower.gone(lanes)[self.moving]
        quiet = still.all(axis=0) | (status == memory.QUIET)
        falling = follower.row(memory.RATE)[np.ix_(self.moving, lanes)] < 0
        waning = quiet | (still | (falling & extent.is_small(peaks))).all(axis=0)
        wanted = (waning | calm) & (status <= memory.QUIET)
        if not wanted.any():
            return
        lanes = lanes[wanted]
        at = replace(self._position(lanes), quiet=quiet[wanted])
        rest = find_rest(self.dynamics, at, waning[wanted])
        done = lanes[rest.found]
        self.kind[done], self.free[done] = Ending.SETTLES, rest.free[rest.found]
        self.x[:, done] = rest.x[:, rest.found]
        self.refusals[lanes] += (status[wanted] == memory.QUIET) & ~rest.found
        if (vanishing := at.gone.all(axis=0) & at.quiet & ~rest.found).any():
            no_value = np.isnan(self.dynamics.local(0 * at.x, at.params)[0]).any(axis=0)
            self.kind[lanes[vanishing & no_value]] = Ending.EMPTIES

    def _restless(self, lanes: Indices, extent: Extent, before: Extent, steps: int) -> None:
        """A run whose extremes repeat does not settle, unless it may yet spiral into the
        equilibrium that it goes round."""
        follower = self.follower
        shift = extent.shift_from(before, follower.row(memory.PEAK)[np.ix_(self.moving, lanes)])
        most = _WANDERING[1] if steps >= _WANDERING[0] else _CYCLING[1]
        wanted = (shift <= most) & (follower.status[lanes] == memory.GOING)
        wanted &= self.kind[lanes] == Ending.UNDECIDED
        lanes, shift = lanes[wanted], shift[wanted]
        if not len(lanes):
            return
        at = self._position(lanes)
        lasted = at.time - follower.lanes[lanes, memory.STAGE_BEGAN]
        mean = follower.row(memory.INTEGRAL)[: self.n, lanes] / lasted
        zeros = at.absent | (np.abs(mean) < EPSILON**2 * at.peaks)
        centre, solved = polished(self.dynamics, replace(at, x=mean), zeros)
        growth = np.where(solved, fastest_growth(self.dynamics, centre, at.params, at.absent), 0.0)
        if self.dynamics.calculus.linear:  # where all that attracts nearby attracts from afar
            self.kind[lanes[growth < 0]] = Ending.SETTLES
            self.x[:, lanes[growth < 0]] = centre[:, growth < 0]
        felt = (growth * lasted < -_FELT) & (not self.dynamics.calculus.linear)
        self.lingered[lanes[felt & (shift <= _CYCLING[1])]] = True
        over = (growth >= 0) | (felt & (steps >= _ENCIRCLING[0]) & (shift <= _ENCIRCLING[1]))
        self.kind[lanes[over]] = np.where(shift[over] <= _CYCLING[1], Ending.CYCLES, Ending.WANDERS)

    def _count(self, settled: Mask) -> Mask:
        """Puts the counters into the limits, and says in which lanes one has a last value."""
        idle = np.flatnonzero(~self.dynamics.moving)
        if not len(idle):
            return np.zeros(len(settled), dtype=bool)
        every = np.arange(len(settled))
        stops = self.dynamics.counter_rates(self.x, self.params) == 0
        stops &= settled & (self.dynamics.model.coordinates != "shares")
        creeping = np.abs(
            self.follower.row(memory.RATE)[idle] * self.follower.lanes[:, memory.TIME]
        )
        known = stops & ((creeping < _ROUGH) | (not self.exact))
        self.x[idle] = np.where(known, self.follower.state(every)[idle], np.nan)
        return stops.any(axis=0)
