"""Follows a branch of periodic orbits along a parameter, by pseudo-arclength continuation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.attractors import mesh as meshes
from analysis.attractors.collocation import COARSE, Freedom, Linearised, Move, corrected, moved
from analysis.attractors.floquet import FINE, ROUGH, Multipliers, multipliers_of
from analysis.attractors.orbit import Orbit
from analysis.bifurcations.continuation import Family
from models.arithmetic import Array
from solvers.runtime.deadline import Deadline

# A step's length is in parts of the range, of each state's widest swing and of a few e-folds of the
# period, taken together.
_LONGEST_STEP, _SHORTEST_STEP, _E_FOLDS = 0.04, 1e-7, 3.0
_MOST_STEPS = 1500
_STRAIGHT = 0.9  # the cosine between successive tangents, under which the step is halved
_EASY, _HARD = 3, 6  # Newton's steps, by which the next step is made longer or shorter
_SWIFT, _HAIR = 0.3, 1e-4  # a change of the multiplier that halves the step, down to this length
_FINE_ENOUGH = 0.55  # intervals that need less than this, on average, are too many
_AT_THE_EDGE = 1e-5  # of the range: a branch that fails so near its end has reached it


@dataclass(frozen=True, eq=False)
class Stop:
    """An orbit of a branch, at the parameter's value `at`."""

    orbit: Orbit
    at: float
    multipliers: Multipliers


@dataclass(frozen=True, eq=False)
class Stride:
    """From `start` to `end`, on one mesh: a `length` along `tangent`, and back onto the branch
    with the sum `across` held. `onward` is the tangent there."""

    start: Stop
    end: Stop
    tangent: Move
    onward: Move
    across: Move
    length: float


def spread(orbit: Orbit, values: Array, halved: bool) -> Array:
    """What of `values` makes a cycle of it: the difference from their mean, or with `halved` from
    themselves half a period on. A branch ends where one of these passes zero."""
    if halved:
        return values - orbit.shifted(values, 0.5)
    return np.asarray(values - np.einsum("ij,ijk->k", orbit.weights, values))


class Walk:
    """`scales` start as given and grow with the swings. `reached_edge` tells afterwards whether the
    walk ended at an end of the range."""

    def __init__(self, family: Family, first: Orbit, scales: Array, deadline: Deadline) -> None:
        self.family, self.scales, self.deadline = family, scales, deadline
        chart, self.range = first.chart, family.high - family.low

        def totals(value: float) -> Array:
            return np.asarray(chart.laws @ family.start_at(value)[chart.present])

        self.free = Freedom(family.name, family.index, self.range, totals)
        self.reached_edge = False

    def stop(self, orbit: Orbit) -> Stop:
        found = multipliers_of(orbit, ROUGH)
        close = (np.abs(np.abs(found.every) - 1) < _SWIFT).any()
        found = multipliers_of(orbit, FINE) if close and found.stiff else found
        return Stop(orbit, float(orbit.params[self.free.index]), found)

    def weighed(self, orbit: Orbit, move: Move) -> Move:
        """The weights whose sum with another move is the two moves' inner product."""
        values = move.values * orbit.weights[..., None] / self.scales**2
        return Move(values, move.period / _E_FOLDS**2, move.at)

    def unit(self, orbit: Orbit, move: Move) -> Move:
        return move * self.weighed(orbit, move).dot(move) ** -0.5

    def gap(self, orbit: Orbit, halved: bool) -> Move:
        return Move(spread(orbit, orbit.values, halved))

    def at_value(self, guess: Orbit, value: float) -> Orbit | None:
        shift = (value - guess.params[self.free.index]) / self.range
        guess = moved(guess, Move(0 * guess.values, at=shift), self.free)
        params = guess.params.copy()
        params[self.free.index] = value
        found = corrected(replace(guess, params=params))
        return found and found[0]

    def between(self, stride: Stride, part: float) -> Orbit:
        """A guess, on the cubic through both ends."""
        a, b = stride.start, stride.end
        period = float(np.log(b.orbit.period / a.orbit.period))
        chord = Move(b.orbit.values - a.orbit.values, period, (b.at - a.at) / self.range)
        bend = part * (1 - part)
        orbit = moved(a.orbit, chord * (part + bend * (2 * part - 1)), self.free)
        orbit = moved(orbit, stride.tangent * (stride.length * bend * (1 - part)), self.free)
        return moved(orbit, stride.onward * (-stride.length * bend * part), self.free)

    def exact(self, stride: Stride, part: float) -> Stop:
        """Raises `LinAlgError` where the branch cannot be found."""
        if (found := corrected(self.between(stride, part), self.free, stride.across)) is None:
            raise np.linalg.LinAlgError
        return self.stop(found[0])

    def _room(self, orbit: Orbit, tangent: Move) -> float:
        """A step that cannot take the cycle through nothing, or through its own half."""
        room = np.inf
        for halved in (False, True)[: 1 + (not orbit.discrete or len(orbit.values) % 2 == 0)]:
            gap = self.gap(orbit, halved)
            weights = self.weighed(orbit, gap)
            closing = -weights.dot(Move(spread(orbit, tangent.values, halved)))
            room = min(room, 0.6 * weights.dot(gap) / closing) if closing > 0 else room
        return room

    def _stride(self, start: Stop, tangent: Move, length: float) -> tuple[Stride, int] | None:
        orbit, family = start.orbit, self.family
        across, ahead = self.weighed(orbit, tangent), start.at + length * tangent.at * self.range
        try:
            if family.low <= ahead <= family.high:
                found = corrected(moved(orbit, tangent * length, self.free), self.free, across)
            else:
                edge = family.low if ahead < family.low else family.high
                length *= (edge - start.at) / (ahead - start.at)
                last = self.at_value(moved(orbit, tangent * length, self.free), edge)
                found = (last, Linearised(last, self.free, across), _EASY) if last else None
            if found is None or not family.low <= found[0].params[family.index] <= family.high:
                return None
            onward = self.unit(orbit, found[1].tangent())
            end = self.stop(found[0])
        except np.linalg.LinAlgError:
            return None
        if not across.dot(onward) > _STRAIGHT or end.orbit.needs.max() > 2 * COARSE:
            return None
        leading = [np.append(x.multipliers.own, 0)[0] for x in (start, end)]
        before, after = (x / (1 + abs(x)) for x in leading)
        if abs(after - before) > _SWIFT and length > _HAIR:
            return None
        return Stride(start, end, tangent, onward, across, length), found[2]

    def _on_a_better_mesh(self, stop: Stop, tangent: Move) -> tuple[Stop, Move]:
        old, needs = stop.orbit, stop.orbit.needs
        wasteful = needs.mean() < _FINE_ENOUGH and len(needs) > 2 * meshes.FEWEST_INTERVALS
        if old.discrete or (needs.max() < COARSE and not wasteful):
            return stop, tangent
        orbit = old.on(meshes.evened(old.mesh, needs))
        values = meshes.values_at(old.mesh, tangent.values, meshes.within(orbit.mesh))
        return replace(stop, orbit=orbit), replace(tangent, values=values)

    def strides(self, stop: Stop, tangent: Move) -> Iterator[Stride]:
        """For as long as the branch can be followed; the caller says where it ends."""
        length, family = _LONGEST_STEP / 4, self.family
        for _ in range(_MOST_STEPS):
            orbit = stop.orbit
            # A species on its way out sinks in its logarithm, by ever longer steps.
            depths = np.log(orbit.chart.units[orbit.chart.present]) - orbit.values.max(axis=(0, 1))
            self.scales = np.maximum(
                self.scales, np.maximum(orbit.swings, depths * orbit.chart.logs)
            )
            stop, tangent = self._on_a_better_mesh(stop, tangent)
            tangent = self.unit(stop.orbit, tangent)
            length = min(length, self._room(stop.orbit, tangent))
            edge = family.high if tangent.at > 0 else family.low
            self.reached_edge = abs(stop.at - edge) <= _AT_THE_EDGE * self.range
            while stop.at != edge and length > _SHORTEST_STEP:
                self.deadline.check()
                if taken := self._stride(stop, tangent, length):
                    break
                if self.reached_edge and length < _HAIR:
                    return
                length /= 2
            else:
                return
            yield taken[0]
            stop, tangent = taken[0].end, taken[0].onward
            length *= 1.5 if taken[1] <= _EASY else 0.6 if taken[1] >= _HARD else 1.1
            length = min(length, _LONGEST_STEP)
