"""What a model does instead of settling: the extent of stable cycles, and a map's orbit diagram."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.bifurcations.diagram import Diagram
from analysis.core.dynamics import Dynamics
from analysis.core.field import calculus_of
from analysis.equilibria.stability import Equilibrium
from models.arithmetic import Array
from models.errors import Refusal
from models.setting import Setting
from solvers.ensembles.ensemble import run_ensemble
from solvers.ensembles.peaks import highest
from solvers.long_run.follower import Follower
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Options

_CYCLE_VALUES = 30  # across the whole range
_SAMPLES_A_TURN = 60
_TURNS = (8, 8, 16, 32, 64, 128)  # successive looks, in periods of the linear oscillation
_STEADY = 2e-4  # of the amplitude: how closely two stretches agree on a cycle
_STEP_ERROR = 1e-7  # of each state; far under `_STEADY` over all the turns of a look
_STEPS_A_SAMPLE = 30  # on average, which a relaxation oscillation's jumps need
_RUNAWAY, _NO_CYCLE = 1e6, 1e-4  # of the scale: a run that has escaped, and one that has settled
_BESIDE = 0.02  # of each state: how far from a spiral the first run starts

ORBIT_VALUES, _ORBIT_GENERATIONS, _ORBIT_KEPT = 400, 1200, 80


@dataclass(frozen=True, eq=False)
class Cycle:
    at: float
    low: Array
    high: Array
    x: Array  # a point on it


def stable_cycles(diagram: Diagram, deadline: Deadline) -> list[Cycle]:
    """Runs from beside each unstable spiral, and follows a cycle so found for as long as it lasts,
    even to where the spiral is stable. Stops early, with what it has, when time is up."""
    family = diagram.family
    values = family.low + (np.arange(_CYCLE_VALUES + 1) / _CYCLE_VALUES) * (
        family.high - family.low
    )
    found: dict[float, Cycle] = {}
    with np.errstate(all="ignore"):
        for value, focus in _unstable_foci(diagram, values):
            if value in found or deadline.passed:
                continue
            period = 2 * np.pi / np.abs(focus.eigenvalues.imag[focus.growth > 0]).max()
            start = (
                focus.x
                + _BESIDE
                * family.dynamics.basis
                @ np.where(focus.x == 0, 0.0, focus.x)[family.dynamics.kept]
            )
            start = (
                start
                if (start != focus.x).any()
                else focus.x + _BESIDE * family.dynamics.scale(focus.x)
            )
            first = _cycle(family.at(value), value, start, period)
            if first is None:
                continue
            found[value] = first
            for onward in (values[values > value], values[values < value][::-1]):
                cycle: Cycle | None = first
                for other in onward.tolist():
                    if cycle is None or other in found or deadline.passed:
                        break
                    if cycle := _cycle(family.at(other), other, cycle.x, period):
                        found[other] = cycle
    return sorted(found.values(), key=lambda cycle: cycle.at)


def _unstable_foci(diagram: Diagram, values: Array) -> Iterator[tuple[float, Equilibrium]]:
    spacing = values[1] - values[0]
    for branch in diagram.branches:
        for value in values.tolist():
            index = int(np.abs(branch.at - value).argmin())
            point = branch.points[index]
            near = abs(branch.at[index] - value) <= spacing / 2
            if near and branch.feasible[index] and point.eigenvalues.imag[point.growth > 0].any():
                yield value, point


def _cycle(dynamics: Dynamics, value: float, x: Array, period: float) -> Cycle | None:
    scale = float(dynamics.scale(x))
    for turns in _TURNS:
        times = np.linspace(0, turns * period, turns * _SAMPLES_A_TURN + 1)
        given = dynamics.params[:, None], x[:, None]
        follower = Follower(dynamics.calculus.model, *given, _STEP_ERROR, period, Deadline())
        try:
            path = follower.sample(times, _STEPS_A_SAMPLE * len(times))[:, :, 0].T
        except Refusal:  # time is up, which the caller sees for itself
            return None
        if not np.abs(path).max() < _RUNAWAY * scale:
            return None
        x, halves = path[-1], np.array_split(path, 2)
        tops, bottoms = (
            [sign * highest(sign * half, True)[0] for half in halves] for sign in (1, -1)
        )
        size = (tops[1] - bottoms[1]).max()
        if size < _NO_CYCLE * scale:
            return None
        drift = max(np.abs(tops[1] - tops[0]).max(), np.abs(bottoms[1] - bottoms[0]).max())
        if drift * 8 / turns <= _STEADY * size and drift <= 10 * _STEADY * size:
            return Cycle(value, bottoms[1], tops[1], x)
    return None


def orbit_diagram(
    setting: Setting, name: str, low: float, high: float, deadline: Deadline
) -> tuple[Array, dict[str, Array]]:
    """Parameter values, and for each state its late generations [value, generation]."""
    values = np.linspace(low, high, ORBIT_VALUES)
    analysed = replace(setting, model=calculus_of(setting.model).model)
    options = Options(_ORBIT_GENERATIONS)
    late = {
        state: run_ensemble(analysed, {name: values}, options, state, "curve", deadline)
        .values[-_ORBIT_KEPT:]
        .T
        for state in setting.model.states[:6]
        if state not in calculus_of(setting.model).counters
    }
    return values, late
