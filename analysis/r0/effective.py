"""R(t): the infections that one case would cause if everything stayed as it is at time t."""

from __future__ import annotations

import functools

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.r0.disease_free import uninfected
from analysis.r0.infections import split_infections
from analysis.r0.reproduction import generations, infected_indices
from models.arithmetic import Array
from models.errors import Notice
from models.model import Model
from models.setting import Setting
from solvers.codegen.run_source import Formulas
from solvers.layout import SUNK
from solvers.trajectory import Trajectory

_SAME_TIME = 1e-12  # an event's time and its row's may differ by so much rounding
_MOST_POINTS = 2001  # of a curve: more than a plot has pixels, and each costs an eigenvalue problem


@functools.lru_cache(maxsize=64)
def _incidence(model: Model) -> Formulas:
    split = split_infections(model)
    assert split is not None
    return Formulas(model, split.new)


def incidence(dynamics: Dynamics, times: Array, counts: Array) -> Array:
    """New infections [infected state, time], for states [state, time]."""
    return _incidence(dynamics.model)(dynamics.params, counts, times)


def effective_reproduction(dynamics: Dynamics, times: Array, counts: Array) -> Array:
    """NaN where there is none. F is taken without the infected, and then each of its rows is scaled
    to give the new infections that there really are. That makes it R0·S/N in the textbook models,
    however N is written, and 1 wherever the infection holds steady."""
    model = dynamics.model
    if split_infections(model) is None:
        return np.full(len(times), np.nan)
    with np.errstate(all="ignore"):
        x = dynamics.analysed(counts)
        found = generations(dynamics, uninfected(model, x), dynamics.params, times)
        linear = np.einsum("lij,jl->li", found.new, x[infected_indices(model)])
        if model.discrete and model.coordinates == "shares":
            linear = linear * dynamics.calculus.growth_at(dynamics.params, x, times)[:, None]
        weights = incidence(dynamics, times, x).T / linear
        return found.radii(np.where((linear > SUNK) & np.isfinite(weights), weights.clip(0), 1.0))


def reproduction_curve(setting: Setting, run: Trajectory) -> tuple[Array, Array, list[Notice]]:
    """The times and R(t) along a run, with a notice where it has gaps."""
    rows = np.unique(np.linspace(0, len(run.times) - 1, _MOST_POINTS).round().astype(int))
    times, happened = run.times[rows], run.happened
    if setting.model.delays or (happened and not happened.whole):
        setting.demand_plain()
    with np.errstate(all="ignore"):
        dynamics = Dynamics(setting.plain)
    if happened is not None:
        every = np.column_stack([dynamics.params, happened.params])
        dynamics.params = every[
            :, np.searchsorted(happened.times, times * (1 + _SAME_TIME), "right")
        ]
    values = effective_reproduction(dynamics, times, run.record[: dynamics.count, rows])
    gaps = run.times[rows][np.isnan(values)]
    return (
        run.times[rows],
        values,
        [Notice("no_r_of_t", {"time": time}) for time in gaps[:1].tolist()],
    )
