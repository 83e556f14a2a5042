"""Names what a run that does not settle goes on doing. What is not established has no name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.attractors.chaos import find_chaos
from analysis.attractors.floquet import multipliers_of
from analysis.attractors.orbit import Orbit
from analysis.attractors.repetition import repetition_of
from analysis.attractors.search import STAGES, LimitCycle, Search, has_jumps
from analysis.core.dynamics import Dynamics
from analysis.core.spectrum import Complex
from analysis.equilibria.stability import Equilibrium
from models.arithmetic import Array
from models.errors import Refusal
from models.setting import Setting
from models.structure.forcing import forcing_period
from solvers.runtime.deadline import Deadline

_ROUNDED = 1e-14  # of a state's greatest value: its least is zero, and not under it
_GROWS = 1.001  # a multiplier surely over 1, on an orbit that only a run has traced


@dataclass(frozen=True, eq=False)
class Attractor:
    """`kind` is `cycle` or `chaos`; `neutral` for one of a family of cycles; or `rest`, where a
    forced run ends up constant. `forcing` is the period of the equations. A cycle is `invaded` if
    a state that the run lacks would grow on it."""

    kind: str
    low: Array
    high: Array
    period: float | None = None
    multipliers: Complex | None = None
    lyapunov: float | None = None
    error: float | None = None
    forcing: float | None = None
    invaded: bool = False
    cycle: LimitCycle | None = None

    @property
    def seasons(self) -> int | None:
        """How many periods of the forcing one cycle lasts."""
        return round(self.period / self.forcing) if self.period and self.forcing else None


def _is_invaded(orbit: Orbit) -> bool:
    try:
        return bool(orbit.chart.absent.any() and (abs(multipliers_of(orbit).across) > _GROWS).any())
    except np.linalg.LinAlgError:
        return False


def _of_a_cycle(found: LimitCycle, forcing: float | None) -> Attractor:
    orbit, multipliers = found.orbit, found.multipliers
    low, high = orbit.extremes
    return Attractor(
        "neutral" if found.neutral else "cycle" if orbit.moves.any() else "rest",
        np.where((low < 0) & (-low < _ROUNDED * high), 0.0, low),
        high,
        orbit.period,
        multipliers.every if multipliers else None,
        forcing=forcing,
        invaded=_is_invaded(orbit) if found.neutral else found.stability == "unstable",
        cycle=found,
    )


def find_attractor(
    dynamics: Dynamics, equilibria: Sequence[Equilibrium], restless: bool, deadline: Deadline
) -> Attractor | None:
    """Chaos needs a run already known to be `restless`: beside a stable equilibrium, it might be
    only a long transient."""
    model = dynamics.model
    forcing = None if model.autonomous else forcing_period(model, dynamics.setting.params)
    if not model.autonomous and forcing is None:
        return None
    if has_jumps(model):
        return repeating(dynamics.setting) if restless else None
    search = Search(dynamics, deadline, forcing, equilibria)
    try:
        found = search.from_start(dynamics.start, STAGES[:-1])
        if found is None and search.ending not in ("rests", "escapes"):
            restless &= search.ending != "repeats"
            if restless and (chaos := find_chaos(dynamics, dynamics.start, forcing, deadline)):
                exponent, error = chaos.lyapunov, chaos.error
                return Attractor(
                    "chaos", chaos.low, chaos.high, None, None, exponent, error, forcing
                )
            found = search.from_start(dynamics.start, STAGES[-1:] * 2)
    except Refusal as refusal:
        if refusal.code not in ("out_of_time", "too_large_to_analyse", "too_many_switches"):
            raise
        return None
    return _of_a_cycle(found, forcing) if found else None


def repeating(setting: Setting) -> Attractor | None:
    """For a model with delays, events, or jumps that depend on its states."""
    try:
        found = repetition_of(setting)
    except Refusal:
        return None
    return found and Attractor("cycle", found[1], found[2], found[0])
