"""The first few cases, in whole individuals: the chance that they die out, and how many infections
tell an outbreak that died by chance from one that burnt out."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from analysis.core.dynamics import Dynamics
from analysis.r0.disease_free import disease_free, returned
from analysis.r0.effective import effective_reproduction, incidence
from analysis.r0.infections import frozen, split_infections
from analysis.r0.reproduction import Flaw, generations, infected_indices
from models.arithmetic import Array, evaluate
from models.calculus import derivatives
from models.expr import TIME
from models.model import Model
from models.setting import Setting
from models.structure.events import counted_hosts, events_of
from solvers.long_run.follower import Follower
from solvers.runtime.deadline import Deadline

_NEWTON_STEPS = 100  # from zero they rise to the least root, and halve the gap even at a double one
_SETTLED = 1e-14
_SPENT = 0.9  # of R − 1: a wave that has used up so much of its excess did not end by chance
_E_FOLDS = 15  # beyond those that take one case to the whole population: time for the first wave
_SEED = 0.01  # of an individual: so few that they leave the wave as it is
_ROWS, _STEPS, _STEP_ERROR = 600, 6000, 1e-6  # of the run that finds that wave


@functools.lru_cache(maxsize=64)
def _in_counts(model: Model) -> Model:
    return model if model.coordinates == "counts" else replace(model, coordinates="counts")


def _start(setting: Setting) -> Array:
    return np.array([*setting.initial.values()], dtype=float)[:, None]


def branching_extinction(setting: Setting) -> float | None:
    """By the multitype branching process in the population as it starts, the infected counted among
    the classes that they came from. None where the infection does not branch, or rates change with
    time."""
    model = setting.model
    if setting.hybrid or split_infections(model) is None or not model.autonomous:
        return None
    with np.errstate(all="ignore"):
        dynamics = Dynamics(replace(setting, model=_in_counts(model)))
        x = returned(model, dynamics.params[:, None], _start(setting), recovered=False)
        found = generations(dynamics, x, dynamics.params)
        if found.flaws[0] not in (Flaw.NONE, Flaw.INFECTED_NEVER_LEAVE):
            return None
        rates, offspring = _events(setting, x[:, 0])
        if not (rates >= 0).all():
            return None
        if found.radii()[0] <= 1:
            return 1.0
        chances = _least_root(rates, offspring)
    return float(np.prod(chances ** _start(setting)[infected_indices(model), 0]))


def _events(setting: Setting, x: Array) -> tuple[Array, Array]:
    """The rate [type, flow] at which one individual sets off each flow, and what it then leaves
    behind [type, flow, type], itself included."""
    model = setting.model
    types = [model.states[index] for index in infected_indices(model)]
    values = {**setting.params, **dict(zip(model.states, x, strict=True)), TIME: 0.0}
    reactions = events_of(model).reactions
    changes = np.array([[one.changes.get(name, 0) for name in types] for one in reactions])
    flows = [one.rate for one in reactions]
    rates = np.array(
        [[evaluate(slope, values) for slope in derivatives(flows, name)] for name in types]
    )
    offspring = changes + np.eye(len(types))[:, None, :]
    return np.where(changes.any(axis=1) & (offspring >= 0).all(axis=2), rates, 0.0), offspring.clip(
        0
    )


def _least_root(rates: Array, offspring: Array) -> Array:
    """The chance that the line of one individual of each type ends."""
    weights, count = np.nan_to_num(rates / rates.sum(axis=1, keepdims=True)), len(rates)
    chances = np.zeros(count)
    for _ in range(_NEWTON_STEPS):
        gap = (weights * np.prod(chances**offspring, axis=2)).sum(axis=1) - chances
        lowered = (offspring[:, :, None, :] - np.eye(count)).clip(0)
        slopes = np.einsum("tf,tfk,tfk->tk", weights, offspring, np.prod(chances**lowered, axis=3))
        step = np.linalg.lstsq(np.eye(count) - slopes, gap)[0]
        chances = np.clip(chances + step, 0, 1)
        if np.abs(step).max() < _SETTLED:
            break
    return chances


def _worst_time(dynamics: Dynamics, x: Array) -> float:
    """When the rates most favour an outbreak at `x`. Any wave is measured against that one."""
    if dynamics.model.autonomous:
        return 0.0
    times = np.linspace(0, dynamics.setting.t_end, _ROWS + 1)
    radii = generations(dynamics, np.tile(x, len(times)), dynamics.params, times).radii()
    return float(times[np.nan_to_num(radii).argmax()])


def minor_outbreak(setting: Setting, deadline: Deadline) -> float:
    """The new infections among the counted hosts by which the deterministic wave has spent itself,
    so that R(t) is nearly 1. A run that ended with fewer had susceptibles to spare. Infinite where
    no wave can start."""
    setting = setting.plain
    model = setting.model
    if split_infections(model) is None:
        return np.inf
    rows, start = infected_indices(model), _start(setting)
    with np.errstate(all="ignore"):
        dynamics = Dynamics(replace(setting, model=_in_counts(model)))
        params = dynamics.params[:, None]
        x = returned(model, params, start, recovered=False)
        time = _worst_time(dynamics, x)
        if not generations(dynamics, x, params, time).radii()[0] > 1:  # it may become so later
            x = disease_free(dynamics, params, start, deadline).x
        found = generations(dynamics, x, params, time)
        if not (first := found.radii()[0]) > 1:
            return np.inf
        growth = np.linalg.eigvals(found.new[0] - found.leaving[0]).real.max()
        size = max(x.sum(), dynamics.constants().max())  # a pool's is one of the model's numbers
        times = np.linspace(0, (np.log(size) + _E_FOLDS) / growth, _ROWS)
        x[rows] = start[rows] / max(start[rows].sum(), 1.0) * _SEED
        follower = Follower(frozen(model, time), params, x, _STEP_ERROR, times[-1], deadline)
        path = follower.sample(times, _STEPS)[:, :, 0]
        path = path[:, np.isfinite(path).all(axis=0)]
        held = np.full(path.shape[1], time)
        counted = np.isin(np.array(model.states)[rows], counted_hosts(setting))
        cases = cumulative_trapezoid(
            incidence(dynamics, held, path)[counted].sum(axis=0), dx=times[1], initial=0
        )
        spent = effective_reproduction(dynamics, held, path) <= first - _SPENT * (first - 1)
    return float(cases[spent.argmax() if spent.any() else -1])
