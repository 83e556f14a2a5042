"""Follows a branch of equilibria along a parameter, by pseudo-arclength continuation.

A point is y = (states, parameter), each divided by its scale. States that are zero all along the
branch are left out of the unknowns. That is what carries it through a crossing, and through
branches that have a zero eigenvalue everywhere: both troubles lie across the face, not within it.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.newton import noise
from models.arithmetic import TINY, Array, Mask, evaluate
from models.expr import TIME, names_in
from solvers.runtime.deadline import Deadline

LONGEST_STEP, _SHORTEST_STEP = 0.015, 1e-8
_STRAIGHT = 0.995  # the cosine between successive tangents, under which the step is halved
_MOST_STEPS = 1200
_FARTHEST, _FARTHEST_INFEASIBLE = 30.0, 1.5
_FARTHEST_ON_A_CURVE = 1e5  # its scales are those of one slice only
_FLAT = 1e-11  # a scaled singular value, or a step, that is rounding
_EXACT = 1e-13  # a scaled residual that needs no step
_SOLVED = 1e-10  # one that will do, once the steps have stopped
_PROBE = 1e-5  # a step that shows whether there is a branch to follow
_OVERSHOOT = 1e-12  # of the range: rounding at its ends
_SAME_BRANCH = 1e-6  # of the scale: a seed that lies so near is on it


@dataclass(frozen=True, eq=False)
class Node:
    y: Array
    tangent: Array


def starts_of(dynamics: Dynamics, changes: Mapping[str, float | Array]) -> Array:
    """The start [state, …] at other values. It sets the totals, which so follow a parameter such
    as N in S(0) = N − I(0)."""
    setting = dynamics.setting
    known = {**setting.params, **setting.initial, **changes, TIME: 0.0}
    for state in setting.tied:
        known[state] = evaluate(dynamics.model.starts[state], known)
    every = np.broadcast_arrays(*(known[name] for name in (*changes, *setting.initial)))
    return dynamics.analysed(np.array(every[len(changes) :], dtype=float))


class Family:
    """A model with one parameter free to move from `low` to `high`."""

    def __init__(
        self, dynamics: Dynamics, name: str, low: float, high: float, scales: Array
    ) -> None:
        self.dynamics, self.name, self.low, self.high = dynamics, name, low, high
        self.scales = np.append(scales, high - low)
        self.origin = np.append(np.zeros(dynamics.count), low)
        self.index = list(dynamics.model.params).index(name)
        self._by_parameter = dynamics.calculus.by_parameter(name)
        starts = (dynamics.model.starts[state] for state in dynamics.setting.tied)
        self._moves_totals = bool(len(dynamics.laws)) and name in names_in(*starts)
        self._moves_totals &= dynamics.model.coordinates != "shares"

    def start_at(self, value: float) -> Array:
        return starts_of(self.dynamics, {self.name: value})

    def _totals(self, value: float) -> Array:
        dynamics = self.dynamics
        return dynamics.laws @ self.start_at(value) if self._moves_totals else dynamics.totals

    def scaled(self, x: Array, value: float) -> Array:
        return (np.append(x, value) - self.origin) / self.scales

    def unscaled(self, y: Array) -> tuple[Array, float]:
        whole = self.origin + y * self.scales
        return whole[:-1], self.high if y[-1] == 1 else float(whole[-1])

    def at(self, value: float) -> Dynamics:
        """The dynamics at one value, with what the whole family conserves."""
        moved = copy.copy(self.dynamics)
        moved.params = self.dynamics.params.copy()
        moved.params[self.index] = value
        moved.setting = replace(moved.setting, params={**moved.setting.params, self.name: value})
        moved.totals = self._totals(value)
        if self._moves_totals:
            moved.start = self.start_at(value)
        return moved

    def infeasibility(self, y: Array) -> float:
        x, dynamics = self.unscaled(y)[0], self.dynamics
        return float((np.maximum(dynamics.low - x, x - dynamics.high) / self.scales[:-1]).max())

    def linearised(self, y: Array) -> tuple[Array, Array, bool]:
        """The equations' values and their Jacobian by y, in rows of size one; and whether the
        values are zero to rounding error."""
        dynamics, (x, value) = self.dynamics, self.unscaled(y)
        params = dynamics.params.copy()
        params[self.index] = value
        drift, sizes, jacobian = dynamics.local(x, params)
        slope = self._by_parameter(params, x)
        nudge = _PROBE * (self.high - self.low)
        growth = (self._totals(value + nudge) - self._totals(value - nudge)) / (2 * nudge)
        laws = np.column_stack([dynamics.laws, -growth])
        matrix = np.vstack([np.column_stack([jacobian, slope]), laws]) * self.scales
        values = np.append(drift, dynamics.laws @ x - self._totals(value))
        rows = np.fmax.reduce(np.abs(matrix), axis=1) + TINY
        exact = bool((np.abs(drift) <= noise(x, sizes, jacobian)).all())
        return values / rows, matrix / rows[:, None], exact


class Equations(Protocol):
    def linearised(self, y: Array) -> tuple[Array, Array, bool]: ...

    def infeasibility(self, y: Array) -> float: ...


class Tracker:
    """Moves along the branches of one face: `free` marks the entries of y that may change, before
    the last. If `bounded`, that one stays from 0 to 1."""

    def __init__(
        self, family: Equations, free: Mask, bounded: bool = True, stride: float = LONGEST_STEP
    ) -> None:
        self.family, self.free = family, np.append(free, True)
        self.bounded, self.stride = bounded, stride

    def correct(self, guess: Array, normal: Array, heading: Array) -> Node | None:
        """The branch's point on the plane through `guess` across `normal`, with its tangent on
        the side of `heading`. Least squares takes redundant equations in its stride."""
        y, free = guess.copy(), self.free
        for _ in range(9):
            values, matrix, exact = self.family.linearised(y)
            matrix = matrix[:, free]
            if not np.isfinite(matrix.sum() + values.sum() + normal.sum()):
                return None
            right = np.zeros((len(values) + 1, 2))
            right[:-1, 0], right[-1] = -values, (normal @ (guess - y), 1.0)
            step, along = np.linalg.lstsq(np.vstack([matrix, normal[free]]), right, rcond=_FLAT)[
                0
            ].T
            exact &= bool(np.abs(values).max() < _EXACT)
            y[free] += 0.0 if exact else step
            if exact or (np.abs(step).max() < _FLAT and np.abs(values).max() < _SOLVED):
                tangent = np.zeros(len(y))
                tangent[free] = along / np.linalg.norm(along)
                return Node(y, tangent if tangent @ heading >= 0 else -tangent)
        return None

    def start(self, y: Array) -> Node | None:
        forwards = np.eye(len(y))[-1]
        node = self.correct(y, forwards, forwards)
        ahead = node and self.correct(y + _PROBE * node.tangent, node.tangent, node.tangent)
        return node if ahead else None

    def between(self, a: Node, b: Node, part: float) -> Node | None:
        """The point a `part` of the way. The cubic through both nodes is so close a guess that
        even beside a crossing the correction keeps to this branch."""
        chord = b.y - a.y
        length = np.linalg.norm(chord)
        lean_a, lean_b = length * a.tangent - chord, length * b.tangent - chord
        guess = a.y + part * chord + part * (1 - part) * ((1 - part) * lean_a - part * lean_b)
        node = self.correct(guess, chord / length, chord)
        if node is not None and node.tangent @ chord < _STRAIGHT * length:
            return Node(node.y, chord / length)
        return node

    def follow(self, start: Node, deadline: Deadline) -> list[Node]:
        """The whole branch through `start`, in order."""
        forwards = list(self._walk(start, deadline))
        if forwards and forwards[-1] is start:
            return [start, *forwards]
        backwards = list(self._walk(Node(start.y, -start.tangent), deadline))
        return [*(Node(node.y, -node.tangent) for node in reversed(backwards)), start, *forwards]

    def _walk(self, start: Node, deadline: Deadline) -> Iterator[Node]:
        node, step = start, self.stride / 4
        for count in range(_MOST_STEPS):
            deadline.check()
            guess, normal = node.y + step * node.tangent, node.tangent
            if leaves := self.bounded and not 0 <= guess[-1] <= 1:
                end = float(guess[-1] > 1)
                guess = node.y + (end - node.y[-1]) / node.tangent[-1] * node.tangent
                guess[-1], normal = end, np.eye(len(guess))[-1]
            new = self.correct(guess, normal, node.tangent)
            astray = new is None or np.linalg.norm(new.y - guess) > 0.2 * step
            if (
                new is None
                or astray
                or new.tangent @ node.tangent < _STRAIGHT
                or (self.bounded and not -_OVERSHOOT <= new.y[-1] <= 1 + _OVERSHOOT)
            ):
                step /= 2
                if step < _SHORTEST_STEP:
                    return
                continue
            if count > 8 and self.passes_through([node, new], start.y):
                yield start
                return
            yield Node(np.append(new.y[:-1], guess[-1]), new.tangent) if leaves else new
            size = np.abs(new.y[:-1]).max()
            if (
                leaves
                or size > (_FARTHEST if self.bounded else _FARTHEST_ON_A_CURVE)
                or self.family.infeasibility(new.y) > _FARTHEST_INFEASIBLE
            ):
                return
            node, step = new, min(1.5 * step, self.stride * max(1.0, size))

    def passes_through(self, nodes: list[Node], y: Array, within: float = _SAME_BRANCH) -> bool:
        if y[~self.free].any() or len(nodes) < 2:
            return False
        points = np.array([node.y for node in nodes])
        chords = np.diff(points, axis=0)
        lengths = np.linalg.norm(chords, axis=1)
        parts = ((y - points[:-1]) * chords).sum(axis=1) / lengths**2
        off = np.linalg.norm(points[:-1] + parts[:, None] * chords - y, axis=1)
        for index in np.flatnonzero((np.abs(parts - 0.5) <= 0.55) & (off <= 0.1 * lengths)):
            node = self.between(nodes[index], nodes[index + 1], parts[index])
            if node is not None and np.abs(node.y - y).max() < within * max(1, np.abs(y).max()):
                return True
        return False
