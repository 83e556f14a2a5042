"""Bifurcation diagrams: every branch of equilibria, and the points where stability changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy.linalg

from analysis.bifurcations.continuation import LONGEST_STEP, Family, Node, Tracker
from analysis.bifurcations.criticality import criticality
from analysis.core.delays import delayed_dynamics
from analysis.core.dynamics import Dynamics
from analysis.core.series import Series, expand
from analysis.core.spectrum import pace_of
from analysis.equilibria.roots import find_roots
from analysis.equilibria.stability import Equilibrium, classify
from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.setting import Setting
from solvers.runtime.deadline import Deadline

# Where equilibria are sought afresh, as parts of the range; none is a round number.
_SEEDS = (0.4937, 0.0023, 0.9971, 0.0317, 0.1231, 0.2459, 0.3719, 0.6229, 0.7481, 0.8761)
_BESIDE = 1e-3  # how far from a crossing its other branches are sought
_LOCATED, _ROUGHLY = 1e-11, 1e-7
_ROUGHER = 3  # times the usual step
_MOST_BRANCHES = 60
TURNING = ("hopf", "neimark_sacker")

_End = tuple[Node, int]
_FEASIBLE = 1e-7  # of the scale: a crossing lies on the edge, to rounding
_SAME_POINT = 1e-5  # of the scale: one crossing, as its two branches locate it
_AT_ZERO = 1e-9  # of the scale: a hundred times what a point is located to
_JUST_BEGUN = 1e-4  # of the quickest rate: a mode that grows faster got there by a jump
_TURNING = 1e-6  # of the quickest rate: a smaller imaginary part is a split double root
_LEAKED = 1e-3  # of a vector's largest entry: the error that each of the others may carry
_CURVED = 1e-7  # of its terms: a quadratic coefficient that is not rounding


@dataclass(frozen=True, eq=False)
class Branch:
    at: Array
    points: tuple[Equilibrium, ...]
    feasible: tuple[bool, ...]


@dataclass(frozen=True, eq=False)
class Special:
    """`kind` is `fold`, `transcritical`, `pitchfork` or `hopf`; for maps `flip`, and
    `neimark_sacker` in place of `hopf`; and `degenerate` where stability changes and no branch is
    born. A turning mode has a `criticality`, `super` or `sub`, where that can be told."""

    kind: str
    at: float
    x: Array
    feasible: bool
    criticality: str | None = None


@dataclass(frozen=True, eq=False)
class Diagram:
    family: Family
    branches: tuple[Branch, ...]
    specials: tuple[Special, ...]
    notices: tuple[Notice, ...]


def bifurcations(
    setting: Setting, name: str, low: float, high: float, deadline: Deadline, rough: bool = False
) -> Diagram:
    """A `rough` one takes fewer seeds and longer steps, and has no criticalities."""
    if not setting.model.autonomous:
        raise Refusal("needs_autonomous", "source")
    with np.errstate(all="ignore"):
        return _Survey(setting, name, low, high, deadline, rough).run()


class _Survey:
    def __init__(
        self, setting: Setting, name: str, low: float, high: float, deadline: Deadline, rough: bool
    ) -> None:
        self.deadline, self.rough = deadline, rough
        middle = {name: low + _SEEDS[0] * (high - low)}
        setting = setting.changed(middle)
        delayed = delayed_dynamics(setting) if setting.model.delays else None
        dynamics = delayed or Dynamics(setting)
        self.notices: dict[str, Notice] = {}
        self.family = Family(dynamics, name, low, high, np.ones(dynamics.count))
        self.seeds = [seed for part in _SEEDS[: 4 if rough else None] for seed in self._roots(part)]
        sizes = np.abs([x for x, _ in self.seeds] or [dynamics.start])
        scales = np.quantile(sizes, 0.9, axis=0)
        scales = np.maximum(scales, 0.01 * scales.max()) if scales.any() else scales + dynamics.size
        self.family = Family(dynamics, name, low, high, scales)
        self.traced: list[tuple[Tracker, list[Node]]] = []
        self.specials: list[Special] = []

    def _roots(self, part: float) -> list[tuple[Array, float]]:
        family = self.family
        value = family.low + part * (family.high - family.low)
        roots = find_roots(family.at(value), self.deadline)
        if roots.continuum.size and family.dynamics.delayed:
            raise Refusal("not_with_delays", "model")
        if roots.continuum.size:
            self.notices["continuum"] = Notice("continuum_not_followed")
        if not roots.complete:
            self.notices["incomplete"] = Notice("search_incomplete")
        return [(x, value) for x in roots.isolated.T]

    def run(self) -> Diagram:
        branches: list[Branch] = []
        while self.seeds and len(branches) < _MOST_BRANCHES:
            self.seeds.sort(key=lambda seed: np.count_nonzero(seed[0]))
            y = self.family.scaled(*self.seeds.pop(0))
            if any(tracker.passes_through(nodes, y) for tracker, nodes in self.traced):
                continue
            for free in (y[:-1] != 0, np.ones(len(y) - 1, dtype=bool)):
                tracker = Tracker(
                    self.family, free, stride=LONGEST_STEP * (_ROUGHER if self.rough else 1)
                )
                if start := tracker.start(y):
                    self.traced.append((tracker, tracker.follow(start, self.deadline)))
                    branches.append(self._branch(*self.traced[-1]))
                    break
            else:
                self.notices["lost"] = Notice("branch_not_followed")
        if self.seeds:
            self.notices["incomplete"] = Notice("search_incomplete")
        if not branches and not self.notices:
            self.notices["none"] = Notice("no_equilibrium")
        specials = sorted(self.specials, key=lambda special: special.at)
        return Diagram(self.family, tuple(branches), tuple(specials), tuple(self.notices.values()))

    def _point(self, node: Node) -> Equilibrium:
        self.deadline.check()
        x, value = self.family.unscaled(node.y)
        return classify(self.family.at(value), x)

    def _branch(self, tracker: Tracker, nodes: list[Node]) -> Branch:
        points = {node: self._point(node) for node in nodes}
        every = nodes[:1]
        for a, b in pairwise(nodes):
            if "many_roots" in (points[a].reason, points[b].reason):
                self.notices["lost"] = Notice("branch_not_followed")
                every.append(b)
                continue
            flat = points[a].centre is not None and points[b].centre is not None
            measure = _repels if flat else _growing
            for bracket in self._changes(
                tracker, measure, (a, measure(points[a])), (b, measure(points[b]))
            ):
                points |= {node: self._point(node) for node in bracket}
                grown = max(bracket, key=lambda node: measure(points[node]))
                self._record(grown, points[grown], turns=a.tangent[-1] * b.tangent[-1] <= 0)
                every.append(bracket[0])
            every.append(b)
        return Branch(
            np.array([self.family.unscaled(node.y)[1] for node in every]),
            tuple(points[node] for node in every),
            tuple(self.family.infeasibility(node.y) <= _FEASIBLE for node in every),
        )

    def _changes(
        self, tracker: Tracker, measure: Callable[[Equilibrium], int], low: _End, high: _End
    ) -> Iterator[tuple[Node, Node]]:
        """Tight brackets of each change in `measure` between two nodes, by bisection."""
        (a, before), (b, after) = low, high
        if before == after:
            return
        width = np.abs(a.y - b.y).max()
        node = (
            tracker.between(a, b, 0.5) if width > (_ROUGHLY if self.rough else _LOCATED) else None
        )
        if node is None or np.abs(node.y - a.y).max() > 0.9 * width:
            yield a, b
            return
        middle = (node, measure(self._point(node)))
        yield from self._changes(tracker, measure, low, middle)
        yield from self._changes(tracker, measure, middle, high)

    def _record(self, node: Node, point: Equilibrium, turns: bool) -> None:
        family, y = self.family, node.y
        if any(np.abs(family.scaled(s.x, s.at) - y).max() < _SAME_POINT for s in self.specials):
            return  # the other branch of a crossing, which has fewer zeros and is less exact
        kind, feasible = _kind(family, node, point, turns), family.infeasibility(y) <= _FEASIBLE
        if kind is None:
            return
        if kind in ("transcritical", "pitchfork") and feasible:
            sides = [
                self._roots(part) for part in (y[-1] - _BESIDE, y[-1] + _BESIDE) if 0 < part < 1
            ]
            self.seeds += [seed for side in sides for seed in side]
            near = [
                sum(np.abs(family.scaled(*seed) - y).max() < 0.3 for seed in side) for side in sides
            ]
            if kind == "pitchfork" and max(near) < 2:
                kind = "degenerate"  # no branch is born, as when a linear system turns singular
        x, value = family.unscaled(y)
        x = np.where(np.abs(y[:-1]) < _AT_ZERO, 0.0, x)
        value = 0.0 if abs(value) < 10 * _LOCATED * (family.high - family.low) else value
        sheds = criticality(family, x, value) if kind in TURNING and not self.rough else None
        self.specials.append(Special(kind, value, x, feasible, sheds))


def _growing(point: Equilibrium) -> int:
    """A bifurcation is where this count changes. Unlike a determinant, it is not blinded by an
    eigenvalue that stays zero all along a branch."""
    return int((point.growth > 0).sum())


def _repels(point: Equilibrium) -> int:
    """On such a branch, the verdict of the centre manifold can change too."""
    return int(point.stability == "unstable")


def _kind(family: Family, node: Node, point: Equilibrium, turns: bool) -> str | None:
    """From the mode that has just begun to grow at `node`. None when it got there by a jump, as
    across a pole or a corner, and not through zero."""
    x, value = family.unscaled(node.y)
    dynamics = family.at(value)
    if not (point.growth > 0).any():
        if point.centre is None or point.centre.order is None:
            return None
        return "fold" if turns else "pitchfork" if point.centre.order % 2 else "transcritical"
    index = int(np.where(point.growth > 0, point.growth, np.inf).argmin())
    critical = point.eigenvalues[index] - dynamics.model.discrete
    jacobian, sizes = dynamics.reduced_jacobian(x)
    nearby = family.unscaled(node.y + 0.01 * node.tangent)
    beside, its_sizes = family.at(nearby[1]).reduced_jacobian(nearby[0])
    pace = max(sizes.max(), its_sizes.max())
    if not point.growth[index] < _JUST_BEGUN * pace:
        return None
    if abs(critical.imag) > _TURNING * pace_of(np.array([jacobian, beside])).max():
        return "neimark_sacker" if dynamics.model.discrete else "hopf"
    if dynamics.model.discrete and critical.real < -1:
        return "flip"
    if turns:
        return "fold"
    values, left, right = scipy.linalg.eig(jacobian, left=True)
    mode = np.abs(values - critical).argmin()
    curved = _is_curved(dynamics, x, left[:, mode].real, dynamics.basis @ right[:, mode].real)
    return "transcritical" if curved else "pitchfork"


def _is_curved(dynamics: Dynamics, x: Array, left: Array, direction: Array) -> bool:
    """Whether the normal form has its quadratic term, left·D²F(direction, direction)."""
    terms = np.array([x, direction, 0 * x]).T
    bounds = np.abs(terms) + np.array([0, _LEAKED, 0]) * np.abs(direction).max()
    states = dict(zip(dynamics.model.states, map(Series, terms, bounds), strict=True))
    drift = expand(dynamics.calculus.drift, states, dynamics.setting.params)
    second, sizes = np.array([[f.terms[2], f.sizes[2]] for f in drift])[dynamics.kept].T
    return bool(
        abs(left @ second) > _CURVED * (np.abs(left) + _LEAKED * np.abs(left).max()) @ sizes
    )
