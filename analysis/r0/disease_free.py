"""The disease-free state: where the model goes once everyone is back where they came from."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.long_run.endings import Ending, find_endings
from analysis.r0.infections import frozen, split_infections
from models.arithmetic import Array, Mask
from models.calculus import derivatives
from models.expr import Expr
from models.model import Model
from models.structure.contagion import contagion_of
from models.structure.hosts import hosts_of, plain_sources
from solvers.codegen.run_source import Formulas
from solvers.ensembles.ensemble import typical_setting
from solvers.runtime.deadline import Deadline

_ALIKE = 1e-9  # two classes whose risks agree so far are equally susceptible
_FEW = 1e-9  # infected, as a part of the population, at which the risks are compared


@dataclass(frozen=True, eq=False)
class DiseaseFree:
    """`x` is [state, lane]. Where the uninfected population has no limit to speak of, it is
    `drifting` and `x` is its start. It is `unmoved` there, and where nothing happens without
    infection."""

    x: Array
    drifting: Mask
    unmoved: Mask


def risks_of(model: Model) -> tuple[list[tuple[str, str]], list[Expr]]:
    """For each pair (infected state, class that it draws on): the class's risk per head."""
    contagion, split = contagion_of(model), split_infections(model)
    assert split is not None
    new = dict(zip(split.infected, split.new, strict=True))
    pairs = [(name, x) for name in new for x in model.states if x in contagion.sources[name]]
    return pairs, [derivatives([new[name]], x)[0] for name, x in pairs]


@functools.lru_cache(maxsize=64)
def _risks(model: Model) -> tuple[list[tuple[str, str]], Formulas]:
    pairs, formulas = risks_of(model)
    return pairs, Formulas(model, formulas)


def uninfected(model: Model, start: Array) -> Array:
    """The points [state, …] with the infected taken out."""
    return (start.T * ~np.isin(model.states, contagion_of(model).infected)).T


def returned(model: Model, params: Array, start: Array, recovered: bool = True) -> Array:
    """The starts [state, lane] with the infected hosts, and with `recovered` those who have been,
    back in the susceptible classes that they came from; and with no free pathogens.

    Where an infection draws on several classes, its hosts go to the one with the plain rate, or
    else to the most susceptible that has anyone in it. A class that can be infected again counts as
    recovered if its own cases would go elsewhere.
    """
    contagion, hosts, place = contagion_of(model), hosts_of(model), model.states.index
    infected = np.isin(model.states, contagion.infected)[:, None]
    pairs, formulas = _risks(model)
    even = np.abs(start).sum(axis=0) / len(start) * np.where(infected, _FEW, 1.0)
    risks = dict(zip(pairs, np.nan_to_num(formulas(params, even)), strict=True))
    x = uninfected(model, start)
    for name, entries in hosts.entries.items():
        if name not in contagion.infected and not recovered:
            continue
        shares = np.zeros(start.shape)
        for entry in entries - contagion.pooled:
            sources = plain_sources(model, entry)
            own = {x: risks[entry, x] * np.where(start[place(x)] > 0, 1.0, _FEW) for x in sources}
            for source, risk in own.items():
                likeliest = risk >= (1 - _ALIKE) * np.max([*own.values()], axis=0)
                shares[place(source)] += likeliest * (start[place(source)] + np.finfo(float).tiny)
        goes = np.ones(start.shape[1], dtype=bool)
        if name in contagion.susceptible:
            others = np.isin(model.states, [*hosts.entries])
            goes = (shares[place(name)] == 0) & ~shares[others].any(axis=0)
            goes &= shares.any(axis=0) | bool(entries & contagion.pooled)
        if name not in contagion.infected:
            x[place(name)] -= goes * start[place(name)]
        x += goes * start[place(name)] * np.nan_to_num(shares / shares.sum(axis=0))
    return x


def disease_free(
    dynamics: Dynamics, params: Array, counts: Array, deadline: Deadline
) -> DiseaseFree:
    """For `params` [parameter, lane] and starts [state, lane], in counts. With `t` in the
    equations, the rates are frozen at the start."""
    model = dynamics.model
    start = returned(model, params, counts)
    healthy = Dynamics(
        typical_setting(replace(dynamics.setting, model=frozen(model)), params, start)
    )
    found = find_endings(healthy, params, start, deadline)
    start, limit = healthy.analysed(start), healthy.analysed(np.nan_to_num(found.x))
    species = [np.isin(model.states, [*own]) for own in hosts_of(model).species]
    lost = [start[own].any(axis=0) & ~limit[own].any(axis=0) for own in species]
    died = np.all(lost, axis=0) if species and not contagion_of(model).pooled else False
    drifting = (found.kind != Ending.SETTLES) | died
    x = np.where(drifting, start, limit)
    still = ~healthy.local(start, params)[1].any(axis=0)
    return DiseaseFree(x, drifting, drifting | still)
