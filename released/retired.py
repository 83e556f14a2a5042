"""Released functions that Dinapob no longer uses, each a call to what took its place."""

from __future__ import annotations

from collections.abc import Sequence

from analysis.core.dynamics import Dynamics
from analysis.equilibria.stability import Equilibrium
from analysis.r0.disease_free import returned
from analysis.r0.infections import Split
from analysis.r0.reproduction import Reproduction, reproduction_of
from analysis.sweeps.outcomes import Outcome
from analysis.sweeps.sensitivity import sensitivity_of
from models.arithmetic import Array
from solvers.runtime.deadline import Deadline


def find_reproduction(dynamics: Dynamics, equilibria: Sequence[Equilibrium]) -> Reproduction:
    return reproduction_of(dynamics, Deadline())


def all_susceptible(dynamics: Dynamics, split: Split, start: Array) -> Array:
    return returned(dynamics.model, dynamics.params, start)


def elasticities(outcome: Outcome, deadline: Deadline) -> tuple[float, dict[str, float]]:
    found = sensitivity_of(outcome, deadline)
    return found.value, found.elasticities
