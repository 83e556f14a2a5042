"""The first small cycle of a branch: beside a Hopf point, or beside a period doubling."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from analysis.attractors import mesh as meshes
from analysis.attractors.chart import Chart, keeping_sign
from analysis.attractors.collocation import COARSE, Linearised, Move, corrected, moved
from analysis.attractors.orbit import Orbit
from analysis.bifurcations.continuation import Family
from analysis.bifurcations.criticality import turning_mode
from analysis.bifurcations.cycle_walk import Stop, Walk, spread
from analysis.equilibria.starts import reachable
from models.arithmetic import Array, Mask
from solvers.runtime.deadline import Deadline

Begun = tuple[Walk, Stop, Move]

_FIRST_SIZE, _FACTOR, _TRIES = 0.03, 4.0, 9  # of each state; and how it is changed until it serves
_NEARBY = 3e-4  # of the range: how far the first cycle may be from its birth
_TELLING, _YOUNG = 2e-5, 0.05  # how far from 1 its multiplier should have gone, and may have
_ROOM = 12.0  # times its swing: the scale that the first steps are measured by
_NOTHING = 1e-9  # of the largest: a state that takes no part in a mode


@dataclass(frozen=True, eq=False)
class Birth:
    """At `at`, the cycle `orbit` has no swing yet, or is another gone round twice. It then grows
    along `direction`, which is of about the size of the states."""

    at: float
    orbit: Orbit
    direction: Array


def chart_over(family: Family, x: Array, present: Mask, units: Array) -> Chart:
    """One that serves all through the range."""
    dynamics = family.dynamics
    params = np.repeat(dynamics.params[:, None], 2, axis=1)
    params[family.index] = family.low, family.high
    logged = keeping_sign(dynamics, x, params) & (x > 0) & (not dynamics.model.discrete)
    return Chart(dynamics, present, logged, units)


def at_equilibrium(family: Family, x: Array, at: float) -> Birth:
    """At a Hopf point, or at the flip of a map's fixed point."""
    dynamics = family.at(at)
    if dynamics.model.discrete:
        values, vectors = np.linalg.eig(dynamics.reduced_jacobian(x)[0])
        mode, period = vectors[:, np.abs(values + 2).argmin()].real, 2.0
        mesh, parts = np.linspace(0, 1, 3), np.array([0.0, 1.0])
    else:
        value, mode, _ = turning_mode(dynamics, x)
        mesh, parts = np.linspace(0, 1, meshes.FEWEST_INTERVALS + 1), meshes.NODES
        period = 2 * np.pi / value.imag
    mode, scales = dynamics.basis @ mode, family.scales[:-1]
    mode = mode / np.abs(mode / np.where(x == 0, scales, x)).max()
    moving = np.abs(mode / scales) > _NOTHING * np.abs(mode / scales).max()
    present = reachable(dynamics, ((x != 0) | moving)[:, None])[:, 0] & dynamics.moving
    units = np.maximum(np.abs(x), np.abs(mode))
    chart = chart_over(family, x, present, np.where(units > _NOTHING * scales, units, scales))
    u = chart.coordinates(x[:, None])[0]
    turn = np.exp(2j * np.pi * meshes.within(mesh, parts))[..., None]
    direction = (turn * mode[present] / chart.stretch(u)).real
    totals = chart.laws @ x[present]
    return Birth(
        at, Orbit(chart, dynamics.params, totals, mesh, u + 0 * direction, period), direction
    )


def at_flip(stop: Stop) -> Birth:
    """Raises `LinAlgError` if the direction cannot be found."""
    orbit = stop.orbit.twice()
    direction = spread(orbit, Linearised(orbit).loose().values, halved=True)
    return Birth(stop.at, orbit, direction / np.abs(direction / orbit.sizes).max())


def first_cycle(family: Family, birth: Birth, deadline: Deadline) -> Begun | None:
    """With the walk that it begins, and the tangent that leads away from the birth."""
    size, away, found = _FIRST_SIZE, Move(birth.direction), None
    for _ in range(_TRIES):
        deadline.check()
        begun = _of_size(family, birth, away * size, deadline)
        if begun is None and found is not None:
            break
        if begun and np.abs(begun[1].multipliers.own - 1).min() > _TELLING:
            return begun
        found, size = begun, size * (_FACTOR if begun else 1 / _FACTOR)
    return found


def _of_size(family: Family, birth: Birth, away: Move, deadline: Deadline) -> Begun | None:
    guess = moved(birth.orbit, away)
    scales = np.maximum(_ROOM * (guess.swings - birth.orbit.swings), guess.sizes)
    walk = Walk(family, guess, scales, deadline)
    found = corrected(guess, walk.free, walk.weighed(guess, away))
    if found is None or found[0].needs.max() > 2 * COARSE:
        return None
    stop = walk.stop(found[0])
    young = np.abs(stop.multipliers.own - 1).min() < _YOUNG
    near = abs(stop.at - birth.at) < _NEARBY * walk.range
    return (walk, stop, found[1].tangent()) if young and near else None


def halved(orbit: Orbit) -> Orbit:
    """A guess at the cycle that this one is nearly two turns of."""
    if orbit.discrete:
        half = len(orbit.values) // 2
        mesh, values = 2 * orbit.mesh[: half + 1], orbit.values[:half]
    else:
        mesh = np.append(2 * orbit.mesh[orbit.mesh < 0.5 - _NOTHING], 1.0)
        values = meshes.values_at(orbit.mesh, orbit.values, meshes.within(mesh) / 2)
    return replace(orbit, mesh=mesh, values=values, period=orbit.period / 2)


def in_range(family: Family, orbit: Orbit) -> Orbit:
    """An orbit that was found at one value, in a chart for them all."""
    old = orbit.chart
    x = old.states(orbit.values.reshape(-1, len(old.logs)))
    chart = chart_over(
        family, np.where(old.logged, orbit.extremes[1], orbit.extremes[0]), old.present, old.units
    )
    chart = replace(chart, logged=chart.logged & old.logged)
    values = np.where(chart.logs, orbit.values, x[old.present].T.reshape(orbit.values.shape))
    return replace(orbit, chart=chart, values=values, totals=chart.laws @ x[old.present, 0])
