"""What runs do along a parameter, at even steps: stable cycles, and a map's orbit diagram."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from analysis.bifurcations.diagram import Diagram
from analysis.bifurcations.periodic import Periodic, marked_values, periodic_branches
from analysis.core.field import calculus_of
from models.arithmetic import Array
from models.setting import Setting
from solvers.ensembles.ensemble import run_ensemble
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Options

ORBIT_VALUES, _ORBIT_GENERATIONS, _ORBIT_KEPT = 400, 1200, 80


@dataclass(frozen=True, eq=False)
class Cycle:
    at: float
    low: Array
    high: Array
    x: Array  # a point on it


def marked_cycles(diagram: Diagram, found: Periodic) -> list[Cycle]:
    """The stable ones, at evenly spaced values."""
    marks = marked_values(diagram.family.low, diagram.family.high).tolist()
    cycles = [
        Cycle(point.at, point.low, point.high, point.x[:, 0])
        for branch in found.branches
        for point in branch
        if point.stability == "stable" and point.at in marks and (point.high > point.low).any()
    ]
    return sorted(cycles, key=lambda cycle: cycle.at)


def stable_cycles(diagram: Diagram, deadline: Deadline) -> list[Cycle]:
    return marked_cycles(diagram, periodic_branches(diagram, deadline))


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
