"""Every branch of cycles of a bifurcation diagram: from Hopf points, from period doublings, and
from the cycles that runs are drawn to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from analysis.attractors.chaos import OPERATIONS, Chaos, find_chaos
from analysis.attractors.collocation import Linearised, Move
from analysis.attractors.floquet import MARGINAL
from analysis.attractors.orbit import Orbit
from analysis.attractors.search import (
    MOST_STATES,
    STAGES,
    LimitCycle,
    find_cycles,
    has_jumps,
    solved,
)
from analysis.bifurcations.cycle_points import crossings, saddles_visited
from analysis.bifurcations.cycle_starts import (
    Birth,
    at_equilibrium,
    at_flip,
    first_cycle,
    halved,
    in_range,
)
from analysis.bifurcations.cycle_walk import Stop, Stride, Walk
from analysis.bifurcations.diagram import Diagram
from analysis.equilibria.stability import Equilibrium
from models.arithmetic import Array
from models.errors import Notice, Refusal
from solvers.runtime.deadline import Deadline

MARKED = 30  # parts of the range, at whose ends every branch has a point
_FLOW_SEEDS, _MAP_SEEDS = 8, 90  # values from which runs look for cycles
_MOST_TURNS = 4  # of a flow's cycle born by doubling; the next doubling is only marked
_LONGEST_BORN, _LONGEST_FOUND = 16, 6  # a map's periods: by doubling, and in a window of chaos
# Intervals solved, some three seconds, after which a doubling is marked but not followed; and what
# a step costs besides its intervals.
_WORK, _A_STEP = 25_000, 60
_MOST_BRANCHES, _MOST_GAPS = 30, 12
_SHRUNK = 4e-3  # of its scale: a cycle so small, and shrinking, has reached its birth
_REJOINS = 5e-3  # of the range and of the period: the birth that such a cycle has reached
_VANISHED = 1e-8  # of its usual size: a species has left the cycle
_FARTHEST = 1e6  # times it: the cycle has run away
_CONVERGED, _NEARLY = 5e-8, 1e-4  # of the range, in an e-fold of the period: its limit is reached
_ALIKE = 2e-3  # of the period and of each swing: a cycle lies on a branch
_CHAOS_SHARE = 8  # a run along the diagram gets this part of the effort of a single analysis


@dataclass(frozen=True, eq=False)
class Point:
    """`stability` is also that of the stretch that leads to it. `x` [state, point] is all of a
    map's cycle, and one point of a flow's."""

    at: float
    period: float
    low: Array
    high: Array
    stability: str
    x: Array
    spans: Array

    @staticmethod
    def of(orbit: Orbit, at: float, stability: str) -> Point:
        x = orbit.chart.states(orbit.values[: None if orbit.discrete else 1, 0])
        return Point(at, orbit.period, *orbit.extremes, stability, x, orbit.spans)

    @property
    def features(self) -> Array:
        return np.concatenate([[self.period], self.low, self.high])


@dataclass(frozen=True, eq=False)
class CyclePoint:
    """`kind` is `fold`, `flip`, `torus`, `homoclinic`, `invasion` or `branching`. A loop through
    several `saddles` is, strictly, heteroclinic."""

    kind: str
    point: Point
    saddles: int = 0


@dataclass(eq=False)
class Periodic:
    branches: list[list[Point]] = field(default_factory=list)
    points: list[CyclePoint] = field(default_factory=list)
    chaos: list[tuple[float, Chaos]] = field(default_factory=list)
    notices: dict[str, Notice] = field(default_factory=dict)


def marked_values(low: float, high: float) -> Array:
    return np.append(low + np.arange(MARKED) / MARKED * (high - low), high)


def _passes(a: Point, b: Point, point: Point) -> bool:
    if not min(a.at, b.at) <= point.at <= max(a.at, b.at):
        return False
    slack = np.abs(b.features - a.features) * (a.at != point.at != b.at)
    part = (point.at - a.at) / (b.at - a.at) if b.at != a.at else 0.0
    off = np.abs(a.features + part * (b.features - a.features) - point.features)
    return bool(
        (
            off <= slack / 2 + _ALIKE * np.concatenate([[point.period], point.spans, point.spans])
        ).all()
    )


def _is_short(orbit: Orbit, generations: int, turns: int) -> bool:
    """A flow's turns are counted on the state that has the most."""
    if orbit.discrete:
        return orbit.period <= generations
    path = orbit.outline()[:, orbit.moves]
    above = path > np.einsum("ij,ijk->k", orbit.weights, orbit.values)[orbit.moves]
    return bool((above[1:] & ~above[:-1]).sum(axis=0).max(initial=0) <= turns)


def periodic_branches(diagram: Diagram, deadline: Deadline) -> Periodic:
    """Stops early, with what it has and a notice, when time is up."""
    survey = _Survey(diagram, deadline)
    try:
        with np.errstate(all="ignore"):
            survey.run()
    except Refusal as refusal:
        if refusal.code != "out_of_time":
            raise
        survey.note("cycles_unfinished")
    survey.found.branches = [branch for branch in survey.found.branches if len(branch) > 1]
    survey.found.points.sort(key=lambda special: special.point.at)
    return survey.found


class _Survey:
    def __init__(self, diagram: Diagram, deadline: Deadline) -> None:
        self.diagram, self.family, self.deadline = diagram, diagram.family, deadline
        self.discrete = self.family.dynamics.model.discrete
        self.found, self.births = Periodic(), list[Birth]()
        self.marks = marked_values(self.family.low, self.family.high)
        self.work, self.unfollowed = 0, list[Birth]()
        self.orphans: list[Orbit] = []  # that have shrunk to two turns of a cycle not yet known
        self.restless: list[tuple[float, Array]] = []

    def note(self, code: str) -> None:
        self.found.notices[code] = Notice(code)

    def run(self) -> None:
        family, dynamics = self.family, self.family.dynamics
        if len(dynamics.kept) < 2 - self.discrete or dynamics.calculus.linear:
            return
        if dynamics.moving.sum() > MOST_STATES or has_jumps(dynamics.model):
            self.note("cycles_not_followed")
            return
        for special in self.diagram.specials:
            if special.kind in ("hopf", "flip") and special.feasible:
                self.births.append(at_equilibrium(family, special.x, special.at))
        self._from_births()
        for value in self._seeds():
            self._from_runs(value)
            self._from_births()
        if self.unfollowed:
            self.note("doublings_left")
        for value, start in self.restless * (not self.discrete and len(dynamics.kept) > 2):
            given = family.at(value), start, None, self.deadline, OPERATIONS / _CHAOS_SHARE
            if chaos := find_chaos(*given):
                self.found.chaos.append((value, chaos))

    def _seeds(self) -> Iterator[float]:
        """Evenly, and then in each gap between bifurcations that has had none."""
        family, count = self.family, _MAP_SEEDS if self.discrete else _FLOW_SEEDS
        parts = (np.arange(count) + 0.5 + 1 / np.pi) / count
        tried = (family.low + parts * (family.high - family.low)).tolist()
        yield from tried
        for _ in range(_MOST_GAPS):
            edges = [family.low, family.high, *(x.at for x in self.diagram.specials if x.feasible)]
            edges += [special.point.at for special in self.found.points]
            gaps = [
                (b - a, (a + b) / 2)
                for a, b in pairwise(sorted(edges))
                if not any(a < x < b for x in tried)
            ]
            if not gaps or max(gaps)[0] < _REJOINS * (family.high - family.low):
                return
            tried.append(max(gaps)[1])
            yield tried[-1]

    def _equilibria(self, value: float) -> Iterator[Equilibrium]:
        for branch in self.diagram.branches:
            sides = branch.at > value
            for index in np.flatnonzero(sides[:-1] != sides[1:]):
                index += abs(branch.at[index + 1] - value) < abs(branch.at[index] - value)
                if branch.feasible[index]:
                    yield branch.points[index]

    def _is_known(self, point: Point) -> bool:
        return any(_passes(*pair, point) for x in self.found.branches for pair in pairwise(x))

    def _from_runs(self, value: float) -> None:
        dynamics, stages = self.family.at(value), STAGES[: 1 if self.discrete else 3]
        cycles, restless = find_cycles(dynamics, [*self._equilibria(value)], stages, self.deadline)
        if restless is not None and not cycles:
            self.restless.append((value, restless))
        for cycle in cycles:
            self._adopt(cycle, value)

    def _adopt(self, cycle: LimitCycle, value: float) -> None:
        point = Point.of(cycle.orbit, value, cycle.stability)
        turns = _MOST_TURNS // 2 if self.unfollowed else 2 * _MOST_TURNS
        wanted = _is_short(cycle.orbit, _LONGEST_FOUND, turns)
        if wanted and len(self.found.branches) < _MOST_BRANCHES and not self._is_known(point):
            self._both_ways(cycle, point)
        while self.orphans:
            orbit = self.orphans.pop()
            if parent := solved(halved(orbit)):
                self._adopt(parent, float(orbit.params[self.family.index]))

    def _both_ways(self, cycle: LimitCycle, point: Point) -> None:
        orbit, ahead, behind = in_range(self.family, cycle.orbit), [point], [point]
        self.found.branches += [ahead, behind]
        for side, points in ((1.0, ahead), (-1.0, behind)):
            walk = Walk(self.family, orbit, np.maximum(orbit.sizes, orbit.swings), self.deadline)
            try:
                tangent = Linearised(orbit, walk.free).tangent() * side
                closed = self._follow(walk, walk.stop(orbit), tangent, points)
            except np.linalg.LinAlgError:
                closed = False
                self.note("cycle_lost")
            if closed:
                break
        # A point has the stability of the stretch before it, which turns round with the branch.
        turned = [replace(a, stability=b.stability) for a, b in pairwise([*behind, *behind[-1:]])]
        self.found.branches[-2:] = [[*turned[::-1], *ahead[1:]]]

    def _from_births(self) -> None:
        while self.births and len(self.found.branches) < _MOST_BRANCHES:
            birth = self.births.pop(0)
            if self.work > _WORK and birth.orbit.moves.any() and not self.discrete:
                self.unfollowed.append(birth)
                continue
            try:
                begun = first_cycle(self.family, birth, self.deadline)
            except np.linalg.LinAlgError:
                begun = None
            if begun is None:
                self.note("cycle_lost")
                continue
            walk, stop, tangent = begun
            first = Point.of(stop.orbit, stop.at, stop.multipliers.stability)
            if self.family.low <= stop.at <= self.family.high and not self._is_known(first):
                self.found.branches.append(
                    [Point.of(birth.orbit, birth.at, first.stability), first]
                )
                self._follow(walk, stop, tangent, self.found.branches[-1])

    def _follow(self, walk: Walk, stop: Stop, tangent: Move, points: list[Point]) -> bool:
        """Adds to `points`, and says whether the branch closed on itself."""
        first, stride = points[-1], None
        for stride in walk.strides(stop, tangent):
            if self._is_upright(stride):
                if len(points) == 2:  # it was born so
                    points.clear()
                return False
            count, self.work = len(points), self.work + _A_STEP + len(stride.end.orbit.values)
            self._record(walk, stride, points)
            again = count > 4 and (stride.end.at - stride.start.at) * tangent.at > 0
            if again and any(_passes(*pair, first) for pair in pairwise(points[count - 1 :])):
                points[count:] = [x for x in points[count:] if (x.at - first.at) * tangent.at < 0]
                points.append(first)
                return True
            if self._ends(walk, stride, points):
                return False
        if not walk.reached_edge and not (
            stride and self._at_saddles(walk, stride, points, _NEARLY)
        ):
            self.note("cycle_lost")
        return False

    def _is_upright(self, stride: Stride) -> bool:
        """A family of neutral cycles, all at one value, as round a centre."""
        ends = stride.start, stride.end
        neutral = all(np.abs(x.multipliers.own - 1).min() < MARGINAL for x in ends)
        return neutral and max(abs(stride.tangent.at), abs(stride.onward.at)) < _CONVERGED

    def _record(self, walk: Walk, stride: Stride, points: list[Point]) -> None:
        start, end = stride.start, stride.end
        stops: list[tuple[float, str | None, Stop]] = [*crossings(walk, stride)]
        turns = stride.tangent.at * stride.onward.at <= 0
        for value in self.marks[(self.marks - start.at) * (self.marks - end.at) < 0]:
            part = float((value - start.at) / (end.at - start.at))
            if not turns and (orbit := walk.at_value(walk.between(stride, part), value)):
                stops.append((part, None, walk.stop(orbit)))
        stability = start.multipliers.stability
        for _, kind, stop in (*sorted(stops, key=lambda one: one[0]), (1.0, None, end)):
            own = stop.multipliers.stability
            points.append(Point.of(stop.orbit, stop.at, stability if kind else own))
            # Between two crossings of one stride, it is the opposite of what it was, or unstable.
            stability = (
                own
                if not kind
                else "unstable"
                if stability == "stable" or own == "unstable"
                else "stable"
            )
            if kind and not self._is_marked(kind, points[-1]):
                self.found.points.append(CyclePoint(kind, points[-1]))
                if (
                    kind == "flip"
                    and stop.multipliers.own.real.min() < 0
                    and _is_short(stop.orbit, _LONGEST_BORN // 2, _MOST_TURNS // 2)
                ):
                    self.births.append(at_flip(stop))

    def _is_marked(self, kind: str, point: Point) -> bool:
        """As a canard's fold may be, where the parameter hardly moves."""
        near = _NEARLY * (self.family.high - self.family.low)
        return any(
            x.kind == kind
            and abs(x.point.at - point.at) < near
            and np.allclose(x.point.features, point.features, _ALIKE)
            for x in self.found.points
        )

    def _ends(self, walk: Walk, stride: Stride, points: list[Point]) -> bool:
        orbit, point = stride.end.orbit, points[-1]
        chart = orbit.chart
        reach = (
            np.maximum(np.abs(point.low), np.abs(point.high))[chart.present]
            / chart.units[chart.present]
        )
        negative = (point.low < chart.dynamics.low)[chart.present].any()
        if negative:
            points.pop()
        if negative or (reach[chart.logs] < _VANISHED).any() or (reach > _FARTHEST).any():
            return True
        for doubled in (False, True)[: 1 + (not self.discrete or len(orbit.values) % 2 == 0)]:
            before, after = (
                walk.weighed(orbit, gap).dot(gap) ** 0.5
                for gap in (walk.gap(stop.orbit, doubled) for stop in (stride.start, stride.end))
            )
            if after < min(before, _SHRUNK):
                if self._rejoins(walk, point, points):
                    return True
                self.orphans += [orbit] * (doubled and after < _SHRUNK / 3)
                return bool(after < _SHRUNK / 3)
        return self._at_saddles(walk, stride, points, _CONVERGED)

    def _rejoins(self, walk: Walk, point: Point, points: list[Point]) -> bool:
        """Ends the branch on the birth that it has shrunk to, which then needs no other."""
        for entry in sorted(
            [*self.births, *self.unfollowed], key=lambda entry: abs(entry.at - point.at)
        ):
            birth = Point.of(entry.orbit, entry.at, point.stability)
            near = abs(birth.at - point.at) < _REJOINS * walk.range
            room = 10 * _REJOINS * self.family.scales[:-1] + (point.high - point.low)
            alike = abs(birth.period / point.period - 1) < 10 * _REJOINS
            if near and alike and (np.abs(birth.high - point.high) <= room).all():
                self.births = [other for other in self.births if other is not entry]
                points.append(birth)
                return True
        return False

    def _at_saddles(self, walk: Walk, stride: Stride, points: list[Point], within: float) -> bool:
        start, end = stride.start, stride.end
        longer = np.log(end.orbit.period / start.orbit.period)
        still = abs(end.at - start.at) < within * walk.range * longer
        # A branch that snakes can turn within a stride, and so seem not to have moved.
        still &= all(abs(x.at) < _NEARLY * x.period for x in (stride.tangent, stride.onward))
        if self.discrete or not still:
            return False
        saddles = saddles_visited(self.family.at(stride.end.at), stride.end.orbit)
        if saddles:
            self.found.points.append(CyclePoint("homoclinic", points[-1], saddles))
        return bool(saddles)
