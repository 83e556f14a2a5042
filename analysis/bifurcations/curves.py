"""Curves of folds, Hopf points and crossings over two parameters, with their cusps and
Bogdanov–Takens points. Diagrams along slices of the plane give a point of each."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from analysis.bifurcations.continuation import Node, Tracker
from analysis.bifurcations.diagram import TURNING, Diagram, Special, bifurcations
from analysis.bifurcations.plane import CurveEquations, Plane, pair_terms
from analysis.core.spectrum import Complex, irreducible_blocks
from analysis.equilibria.starts import reachable
from models.arithmetic import Array
from models.errors import Notice, Refusal
from solvers.runtime.deadline import Deadline

# Across each axis in turn. A curve that is not closed meets an edge, so those come first.
_SLICES = (0.0047, 0.9941, 0.3571, 0.6657)
_HALVINGS = 32
_RUNS_AWAY = 1e3  # scales: a curve that ends so far out has gone to infinity
_ON_THE_EDGE = 1e-9  # of a range or a scale
_SAME_POINT = 1e-4  # as much: one point, as two curves locate it
_CRITICAL = 1e-6  # of the quickest rate: a mode that neither grows nor decays
_UNFOLDED = 1e-4  # of the rates nearby: a fold that no parameter moves is a pitchfork


@dataclass(frozen=True, eq=False)
class Curve:
    """`at` is [axis, point] and `x` is [state, point]. It is a `border` where every other mode
    decays, so that a stable equilibrium changes there."""

    kind: str
    at: Array
    x: Array
    border: list[bool]


@dataclass(frozen=True, eq=False)
class Corner:
    """`kind` is `cusp` or `bogdanov_takens`."""

    kind: str
    at: Array
    x: Array


@dataclass(eq=False)
class Curves:
    curves: list[Curve] = field(default_factory=list)
    corners: list[Corner] = field(default_factory=list)
    notices: dict[str, Notice] = field(default_factory=dict)


def find_curves(plane: Plane, deadline: Deadline) -> Curves:
    """Stops early, with what it has and a notice, when time is up."""
    survey = _Survey(plane, deadline)
    try:
        with np.errstate(all="ignore"):
            for part in _SLICES:
                for axis in (0, 1):
                    survey.slice(axis, part)
    except Refusal as refusal:
        if refusal.code != "out_of_time":
            raise
        survey.found.notices["time"] = Notice("curves_unfinished")
    return survey.found


def _equations(plane: Plane, diagram: Diagram, special: Special, place: Array) -> CurveEquations:
    """The critical mode is among the absent states if they are about to invade."""
    dynamics, scales = plane.dynamics, np.maximum(diagram.family.scales[:-1], np.abs(special.x))
    present = reachable(dynamics, special.x[:, None] != 0)[:, 0] & dynamics.moving
    jacobian = dynamics.local(special.x, plane.lanes(place[:, None])[0][:, 0])[2]
    absent = np.flatnonzero(~present & dynamics.moving)
    blocks = [absent[own] for own in irreducible_blocks(jacobian[absent[:, None], absent])]
    masks = [np.isin(np.arange(dynamics.count), block) for block in blocks]
    options = [CurveEquations(plane, special.kind, scales, present, mask, False) for mask in masks]
    crossing = special.kind in ("transcritical", "pitchfork")
    options += [CurveEquations(plane, special.kind, scales, present, present, crossing)]
    y = np.append(special.x / scales, place)
    return min(options, key=lambda equations: equations.distance(y))


def _modes(equations: CurveEquations, node: Node) -> Complex:
    matrix = equations.jacobians(node.y[:, None], equations.block)[1][0]
    return np.linalg.eigvals(matrix).astype(complex)


def _turning(equations: CurveEquations, node: Node) -> float:
    """Positive at a Hopf point, and negative where the pair is real, as at a neutral saddle."""
    values = _modes(equations, node)
    index = np.abs(pair_terms(values, equations.plane.dynamics.model.discrete)).argmin()
    first, second = (values[own[index]] for own in np.triu_indices(len(values), 1))
    return float(-((first - second) ** 2).real)


def _second_zero(equations: CurveEquations, node: Node) -> float:
    """On a fold, this changes sign where another eigenvalue is zero."""
    return float(np.poly(_modes(equations, node)).real[-2])


def _is_border(equations: CurveEquations, node: Node) -> bool:
    dynamics = equations.plane.dynamics
    values = np.linalg.eigvals(equations.jacobians(node.y[:, None], dynamics.moving)[1][0])
    growth = np.abs(values + 1) - 1 if dynamics.model.discrete else values.real
    others = np.delete(growth, np.argsort(np.abs(growth))[: 1 + (equations.kind in TURNING)])
    return bool((others <= _CRITICAL * np.abs(values).max()).all())


def _located(tracker: Tracker, a: Node, b: Node, side: Callable[[Node], bool]) -> Node:
    """The last node on `a`'s side."""
    first = side(a)
    for _ in range(_HALVINGS):
        if (middle := tracker.between(a, b, 0.5)) is None:
            break
        a, b = (middle, b) if side(middle) == first else (a, middle)
    return a


class _Survey:
    def __init__(self, plane: Plane, deadline: Deadline) -> None:
        self.plane, self.deadline, self.found = plane, deadline, Curves()
        self.traced: list[tuple[CurveEquations, Tracker, list[Node]]] = []

    def slice(self, axis: int, part: float) -> None:
        plane, place = self.plane, np.full(2, part)
        fixed = {plane.names[1 - axis]: float(plane.values(place)[1 - axis])}
        ends = float(plane.low[axis]), float(plane.high[axis])
        setting = plane.dynamics.setting.changed(fixed)
        diagram = bifurcations(setting, plane.names[axis], *ends, self.deadline, rough=True)
        self.found.notices |= {x.code: x for x in diagram.notices if x.code != "no_equilibrium"}
        for special in diagram.specials:
            place[axis] = (special.at - ends[0]) / (ends[1] - ends[0])
            at_an_end = not _ON_THE_EDGE < place[axis] < 1 - _ON_THE_EDGE
            if special.feasible and not at_an_end and not self._is_known(special, place):
                self._trace(_equations(plane, diagram, special, place), special.x, place, axis)

    def _is_known(self, special: Special, place: Array) -> bool:
        for equations, tracker, nodes in self.traced:
            y = np.append(special.x / equations.scales, place)
            y[:-2] *= equations.present | (np.abs(y[:-2]) > _SAME_POINT)
            if tracker.passes_through(nodes, y, _SAME_POINT):
                return True
        return False

    def _trace(self, equations: CurveEquations, x: Array, place: Array, axis: int) -> None:
        tracker = Tracker(equations, np.append(equations.present, True), bounded=False)
        y = np.append(x / equations.scales, place)
        across = np.eye(len(y))[-1 - axis]
        start = tracker.correct(y, across, across) if equations.distance(y) < np.inf else None
        nodes = tracker.follow(start, self.deadline) if start else []
        if len(nodes) < 2 or start is None or np.abs(start.y - y).max() > _SAME_POINT:
            self.found.notices["lost"] = Notice("curve_not_followed")
            return
        self.traced.append((equations, tracker, nodes))
        ends = [x for x in (nodes[0], nodes[-1]) if equations.outside(x.y) < -_SAME_POINT]
        if nodes[0] is not nodes[-1] and any(np.abs(x.y).max() < _RUNS_AWAY for x in ends):
            self.found.notices["lost"] = Notice("curve_not_followed")
        for stretch in self._stretches(equations, tracker, nodes):
            if equations.kind == "fold":
                stretch = self._with_corners(equations, tracker, stretch)
            y = np.array([node.y for node in stretch]).T
            borders = [_is_border(equations, node) for node in stretch]
            at = self.plane.values(y[-2:].clip(0, 1))
            self.found.curves.append(Curve(equations.kind, at, equations.split(y)[0], borders))

    def _stretches(
        self, equations: CurveEquations, tracker: Tracker, nodes: list[Node]
    ) -> Iterator[list[Node]]:
        """Those within the ranges and the states' bounds, and for a Hopf curve, true ones."""

        def counts(node: Node) -> bool:
            within = equations.outside(node.y) <= _ON_THE_EDGE
            return within and (equations.kind not in TURNING or _turning(equations, node) > 0)

        flags = [counts(node) for node in nodes]
        stretch = nodes[: flags[0]]
        for (a, was), (b, now) in pairwise(zip(nodes, flags, strict=True)):
            if was != now:
                stretch.append(_located(tracker, *((a, b) if was else (b, a)), counts))
                self._hopf_ends(equations, stretch[-1])
            if now:
                stretch.append(b)
            elif was:
                yield stretch
                stretch = []
        if len(stretch) > 1:
            yield stretch

    def _hopf_ends(self, equations: CurveEquations, node: Node) -> None:
        """Inside the plane, where its pair turns real, it meets a fold; or else a crossing."""
        inside = equations.outside(node.y) < -_SAME_POINT
        own = equations.kind == "hopf" and (equations.block == equations.present).all()
        if inside and own and self._is_unfolded(equations, node):
            self._mark("bogdanov_takens", equations, node)

    def _is_unfolded(self, equations: CurveEquations, node: Node) -> bool:
        push = np.abs(equations.pushes(node.y[:, None])).max()
        return bool(push > _UNFOLDED * equations.pace(node.y))

    def _with_corners(
        self, equations: CurveEquations, tracker: Tracker, nodes: list[Node]
    ) -> list[Node]:
        every = nodes[:1]
        for a, b in pairwise(nodes):
            sides: dict[str, Callable[[Node], bool]] = {
                "cusp": lambda node, heading=a.tangent[-2:]: bool(node.tangent[-2:] @ heading > 0)  # type: ignore[misc]
            }
            if not self.plane.dynamics.model.discrete:
                sides["bogdanov_takens"] = lambda node: _second_zero(equations, node) > 0
            for kind, side in sides.items():
                if side(a) != side(b):
                    every.append(_located(tracker, a, b, side))
                    inside = equations.outside(every[-1].y) < -_ON_THE_EDGE
                    if inside and self._is_unfolded(equations, every[-1]):
                        self._mark(kind, equations, every[-1])
            every.append(b)
        return every

    def _mark(self, kind: str, equations: CurveEquations, node: Node) -> None:
        at, near = self.plane.values(node.y[-2:]), _SAME_POINT * (self.plane.high - self.plane.low)
        if not any(x.kind == kind and (np.abs(x.at - at) < near).all() for x in self.found.corners):
            self.found.corners.append(Corner(kind, at, node.y[:-2] * equations.scales))
