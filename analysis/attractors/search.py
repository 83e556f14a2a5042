"""Finds the cycle that a run is drawn to, and all the cycles of a model at given values."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.attractors import mesh as meshes
from analysis.attractors.chart import keeping_sign
from analysis.attractors.collocation import corrected, refined
from analysis.attractors.floquet import MARGINAL, ROUGH, Multipliers, multipliers_of
from analysis.attractors.orbit import Orbit
from analysis.attractors.trail import Trail, Walker, chart_for, distances, guesses, is_drifting
from analysis.core.dynamics import Dynamics
from analysis.equilibria.stability import Equilibrium
from analysis.equilibria.starts import beside
from models.arithmetic import Array, Mask
from models.calculus import minus
from models.expr import JUMPS, names_in, walk
from models.model import Model
from solvers.long_run.follower import Follower
from solvers.long_run.march import GONE
from solvers.long_run.wide import LOG_OF_ZERO
from solvers.runtime.deadline import Deadline

MOST_STATES = 30  # with more, Newton's method on a whole orbit takes too long
STAGES = (400, 1200, 4000, 16_000)  # steps of the run, after each of which its end is tried
_OPERATIONS = 100_000_000  # in a stage: a third of a second
_TOLERANCE, _EXACT = 1e-8, 1e-12  # of a step: for a guess, and where the run is all there is
_MOST_TURNS, _MOST_GENERATIONS = 16, 256  # in one period
_ON_IT, _NEAR = 1e-4, 0.05  # of each swing: a run is on a cycle, or may be closing in on it
_AS_FORETOLD = 0.3  # how far a run's rate of approach may be from the multiplier's
_NEARLY_CLOSED, _CLOSED, _EXACTLY_CLOSED = 3e-3, 1e-6, 1e-9  # of each swing, after one turn
_REPEATED = 1e-5  # of each swing: an orbit that is so like itself, shifted, has a shorter period
_CLEARLY = 1.2  # a multiplier that no finer mesh would bring under 1
_ASIDE = 0.03  # of the way to its centre: a start beside a cycle
_SAME = 1e-3  # of the period and of each swing: two cycles are one
_FAR = 3.0  # times the largest state: a start outside every cycle found so far


@dataclass(frozen=True, eq=False)
class LimitCycle:
    """`multipliers` is None where runs alone vouch for it. A `neutral` cycle is no limit: it is
    one of a family, and the start chooses which."""

    orbit: Orbit
    multipliers: Multipliers | None
    neutral: bool = False

    @property
    def stability(self) -> str:
        if self.neutral or self.multipliers is None:
            return "neutral" if self.neutral else "stable"
        return self.multipliers.stability


@functools.lru_cache(maxsize=64)
def has_jumps(model: Model) -> bool:
    """Whether a flow's field jumps with the states, which the Jacobian does not see."""
    jumps = (node for node in walk(*model.equations) if node.op in JUMPS)
    deciding = (node.args[0] if node.op == "if" else node for node in jumps)
    return not model.discrete and bool(names_in(*deciding) & {*model.states})


def _away(orbit: Orbit, u: Array) -> float:
    """How far a point is from the orbit."""
    scales = np.maximum(orbit.sizes, orbit.swings)
    if orbit.discrete:
        return float(np.abs((orbit.values[:, 0] - u) / scales).max(axis=1).min())
    return float(distances(u, orbit.outline(), scales)[0].min())


def _is_repeated(orbit: Orbit, forcing: float | None) -> bool:
    turns = round(orbit.period / (forcing or 1)) if forcing or orbit.discrete else 0
    shifts = (orbit.shifted(orbit.values, 1 / k) for k in (2, 3, 5, 7) if turns % k == 0)
    return any(np.abs((x - orbit.values) / orbit.sizes).max() < _REPEATED for x in shifts)


def _captures(orbit: Orbit, largest: float, trail: Trail) -> bool:
    """Whether the run is on the orbit, or is closing in on it as fast as it should."""
    u = trail.in_chart(orbit.chart)
    if (now := _away(orbit, u[-1])) < _ON_IT:
        return True
    turns = (trail.times[-1] - trail.times[0]) // orbit.period // 2
    if now > _NEAR or not turns or not largest:
        return False
    at = int(np.searchsorted(trail.times, trail.times[-1] - turns * orbit.period))
    gained, foretold = np.log(_away(orbit, u[at]) / now), -turns * np.log(largest)
    return bool(gained > _AS_FORETOLD and abs(gained / foretold - 1) < _AS_FORETOLD)


def _repels(orbit: Orbit) -> bool:
    try:
        return bool((np.abs(multipliers_of(orbit, ROUGH).own) > _CLEARLY).any())
    except np.linalg.LinAlgError:
        return True


def _traced(guess: Orbit, deadline: Deadline) -> tuple[Orbit, float]:
    """One exact turn of a flow from the guess's first point, and by how much it fails to close."""
    chart, orbit = guess.chart, guess
    given = chart.dynamics.calculus.model, guess.params[:, None], chart.states(guess.values[0, :1])
    for _ in range(3):
        times = orbit.period * meshes.within(orbit.mesh).ravel()
        follower = Follower(*given, _EXACT, orbit.period, deadline)
        u = chart.coordinates(follower.sample(times, 20 * len(times) + STAGES[-1])[:, :, 0])
        orbit = replace(orbit, values=u.reshape(orbit.values.shape))
        gap = (u[0] - u[-1]) / orbit.sizes
        motion = chart.field(u[-1:], orbit.params, times[-1:])[0][0] / orbit.sizes
        late = gap @ motion / (motion @ motion)
        if not abs(late) < _NEAR * orbit.period:
            return guess, np.inf
        orbit = replace(orbit, period=orbit.period + late)
    return orbit, float(np.abs(gap - late * motion).max())


class Search:
    """For one model at given values. `centres` are its equilibria, without which no cycle is called
    neutral. `signs` are the states that keep theirs, where these equations do not tell."""

    def __init__(
        self,
        dynamics: Dynamics,
        deadline: Deadline,
        forcing: float | None = None,
        centres: Sequence[Equilibrium] = (),
        signs: Mask | None = None,
    ) -> None:
        self.dynamics, self.deadline, self.forcing, self.signs = dynamics, deadline, forcing, signs
        self.centres = [x for x in centres if x.eigenvalues.imag[x.growth == 0].any()]
        # Of the last run, if it gave no cycle: `rests`, `escapes`, `repeats` with no attractor
        # established, `drifts` ever higher or deeper, or is `restless`.
        self.ending = "rests"

    def _walker(self, start: Array, tolerance: float = _TOLERANCE) -> Walker:
        model = self.dynamics.calculus.model
        return Walker(self.dynamics, model, start, tolerance, self.forcing, self.deadline)

    def from_start(
        self, start: Array, stages: Sequence[int] = STAGES, lost: Mask | None = None
    ) -> LimitCycle | None:
        """It attracts among the states that the run has had, or has `lost` already; others might
        still invade it."""
        self.ending = "restless"
        if has_jumps(self.dynamics.model):
            return None
        # Nothing draws a run back to a neutral cycle, so there its errors add up.
        walker = self._walker(start, _TOLERANCE / (100 if self.centres else 1))
        most, closest = _MOST_GENERATIONS if self.dynamics.model.discrete else _MOST_TURNS, np.inf
        for steps in stages:
            trail = walker.more(min(steps, int(_OPERATIONS / walker.follower.cost)))
            if not walker.going or len(trail.times) < _MOST_TURNS:
                self.ending = "escapes" if walker.escaped else "rests"
                return None
            within = (walker.peaks > LOG_OF_ZERO) | (lost is not None and lost)
            chart = chart_for(self.dynamics, trail, walker.peaks, self.signs)
            for guess, gap in guesses(chart, trail, self.forcing, most):
                self.deadline.check()
                closest = min(closest, gap)
                if found := self._established(guess, gap, trail, within):
                    return found
        gone = (trail.logs.max(axis=0) < walker.peaks - GONE) & (start != 0)
        # A season keeps the steps of such states short. The multipliers say if they stay gone.
        fewer = np.where(gone, 0.0, trail.x[-1])
        if self.forcing and gone.any() and (found := self.from_start(fewer, STAGES, within)):
            return found
        drifts = is_drifting(trail.logs[:, chart.present])
        repeats = closest < _EXACTLY_CLOSED
        if self.dynamics.model.discrete:  # beside its swing, all the troughs of a crash are alike
            repeats &= len(np.unique(trail.logs[-2 * most :].astype(np.float32), axis=0)) <= most
        self.ending = "repeats" if repeats else "drifts" if drifts else "restless"
        return None

    def _established(
        self, guess: Orbit, gap: float, trail: Trail, within: Mask
    ) -> LimitCycle | None:
        chart = guess.chart
        if not (self.forcing or guess.moves.any()):
            return None
        solvable = len(chart.logs) <= MOST_STATES
        near = corrected(guess) if solvable else None
        if near and _repels(near[0]):  # as most do that chaos suggests, so they get no finer mesh
            return None
        found = near and solved(near[0])
        if found is None or found.multipliers is None or found.stability == "undecided":
            return self._by_runs(guess, gap, solvable) if gap < _NEARLY_CLOSED else None
        largest = float(np.abs(found.multipliers.own).max(initial=0))
        if (chart.absent & within).any():
            narrower = replace(found.orbit, chart=replace(chart, barred=~within))
            if not multipliers_of(narrower).largest < 1 - MARGINAL:
                return None
        sound = largest < 1 - MARGINAL and not _is_repeated(found.orbit, self.forcing)
        return found if sound and _captures(found.orbit, largest, trail) else None

    def _by_runs(self, guess: Orbit, gap: float, solvable: bool) -> LimitCycle | None:
        """Where multipliers cannot tell, a second run from beside the orbit does: it comes back, or
        closes on an orbit of its own."""
        if self.forcing:
            return None
        orbit, gap = (guess, gap) if guess.discrete else _traced(guess, self.deadline)
        if not gap < _CLOSED:
            return None
        x = orbit.chart.states(orbit.outline())
        walker = self._walker(x[:, 0] + _ASIDE * (x.mean(axis=1) - x[:, 0]))
        trail = walker.more(STAGES[1] if solvable else STAGES[2])
        if not walker.going:
            return None
        if _away(orbit, trail.in_chart(orbit.chart)[-1]) < _ON_IT:
            return None if solvable else LimitCycle(orbit, None)
        proven = any(centre.stability == "neutral" for centre in self.centres)
        for other, its_gap in guesses(orbit.chart, trail, None, _MOST_TURNS):
            its_gap = its_gap if other.discrete else _traced(other, self.deadline)[1]
            closed = max(gap, its_gap) < (_CLOSED if proven else _EXACTLY_CLOSED)
            if closed and (self.centres or other.discrete):
                return LimitCycle(orbit, None, neutral=True)
        return None


def solved(guess: Orbit) -> LimitCycle | None:
    """The orbit near a guess, with its multipliers, if the absent states do stay zero on it."""
    if (orbit := refined(guess)) is None:
        return None
    chart, u = orbit.chart, orbit.values[:, 0]
    if chart.whole(u, orbit.params, orbit.times(orbit.mesh[:-1]))[0][:, chart.absent].any():
        return None
    try:
        return LimitCycle(orbit, multipliers_of(orbit))
    except np.linalg.LinAlgError:
        return None


def is_same(one: Orbit, other: Orbit) -> bool:
    near = np.abs(np.subtract(one.extremes, other.extremes)) <= _SAME * one.spans
    return abs(one.period / other.period - 1) < _SAME and bool(near.all())


@functools.lru_cache(maxsize=16)
def _backwards(model: Model) -> Model:
    return replace(model, equations=tuple(map(minus, model.equations)), coordinates="counts")


def _repeller(
    dynamics: Dynamics, start: Array, stages: Sequence[int], deadline: Deadline
) -> LimitCycle | None:
    """In the plane, an unstable cycle attracts when time runs backwards."""
    back = dynamics.with_model(_backwards(dynamics.calculus.model))
    found = Search(back, deadline, signs=keeping_sign(dynamics, start)).from_start(start, stages)
    if found is None or found.multipliers is None:
        return None
    orbit = found.orbit
    chart = replace(orbit.chart, dynamics=dynamics)
    return solved(
        replace(orbit, chart=chart, mesh=1 - orbit.mesh[::-1], values=orbit.values[::-1, ::-1])
    )


def _sides(dynamics: Dynamics, orbit: Orbit) -> Iterator[Array]:
    """A start on either side of a cycle in the plane, at its greatest swing."""
    u = orbit.outline()
    widest = int((orbit.swings / orbit.chart.own_units).argmax())
    top, centre = u[u[:, widest].argmax()], u.mean(axis=0)
    x, middle = orbit.chart.states(np.array([top, centre])).T
    middle = middle if not len(dynamics.laws) else orbit.chart.states(u).mean(axis=1)
    for side in (_ASIDE, -_ASIDE):
        yield x + side * (middle - x)


def find_cycles(
    dynamics: Dynamics, equilibria: Sequence[Equilibrium], stages: Sequence[int], deadline: Deadline
) -> tuple[list[LimitCycle], Array | None]:
    """The cycles that runs reach from the start, from beside each unstable equilibrium and from
    afar; in the plane, the unstable ones too. And a start whose run neither rested nor cycled."""
    planar = len(dynamics.kept) == 2 and not dynamics.model.discrete
    centred = planar and any(point.reason == "first_integral" for point in equilibria)
    if centred or len(dynamics.kept) < 2 - dynamics.model.discrete:
        return [], None
    spirals = [x for x in equilibria if x.eigenvalues.imag.any() or x.kind == "node"]
    starts = [(True, dynamics.start)]
    for point in spirals if planar else equilibria:
        if point.stability == "unstable" and (point.x.all() or not planar or not point.x.any()):
            starts.append((True, beside(dynamics, point.x)))
        elif point.stability == "stable" and planar and point.kind == "spiral":
            starts.append((False, beside(dynamics, point.x)))
    if not len(dynamics.laws):
        reach = np.abs([dynamics.start, *(point.x for point in equilibria)]).max(axis=0)
        starts.append((True, beside(dynamics, _FAR * reach)))
    search, found, restless = Search(dynamics, deadline), list[LimitCycle](), None
    for forwards, start in starts:
        if not ((start >= dynamics.low) & (start <= dynamics.high))[dynamics.moving].all():
            continue
        if forwards:
            cycle = search.from_start(start, stages if restless is None else stages[:2])
            restless = start if search.ending == "restless" and restless is None else restless
        else:
            cycle = _repeller(dynamics, start, stages, deadline)
        if cycle and not cycle.neutral and not any(is_same(x.orbit, cycle.orbit) for x in found):
            found.append(cycle)
            if planar and len(found) < _MOST_TURNS:
                starts += [(not forwards, x) for x in _sides(dynamics, cycle.orbit)]
    return found, restless
