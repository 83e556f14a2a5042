"""R0, as the spectral radius of the next-generation matrix F·V⁻¹."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.core.field import Formulas
from analysis.equilibria.newton import ROUNDING
from analysis.equilibria.stability import Equilibrium
from analysis.r0.infections import Split, split_infections
from models.arithmetic import Array, Indices
from models.calculus import derivatives
from models.errors import Notice
from models.expr import Expr
from models.model import Model


@dataclass(frozen=True, eq=False)
class Reproduction:
    """`value` is None when R0 is not defined, and `notice` then says why. `at` is the disease-free
    state: an equilibrium, or with `from_total`, the initial total taken as susceptible."""

    split: Split | None
    value: float | None = None
    at: Array | None = None
    from_total: bool = False
    notice: Notice | None = None


@functools.lru_cache(maxsize=64)
def infection_slopes(model: Model) -> tuple[list[Expr], Formulas]:
    """F, row by row: how new infections change with each infected state."""
    split = split_infections(model)
    assert split is not None
    columns = [derivatives(split.new, name) for name in model.infected]
    entries = [entry for row in zip(*columns, strict=True) for entry in row]
    return entries, Formulas(model, entries)


def infected_indices(model: Model) -> Indices:
    return np.array([model.states.index(name) for name in model.infected])


def spectral_radii(dynamics: Dynamics, x: Array, params: Array) -> Array:
    """R0 at each disease-free state of `x` [state, lane]; NaN where the infected never leave.

    V is what the analysed field's Jacobian has beside F, so in shares it includes dilution by
    the population's growth. For a map, that Jacobian is the drift's and V is 1 − T.
    """
    model = dynamics.model
    rows, count = infected_indices(model), len(model.infected)
    new = infection_slopes(model)[1](params, x).T.reshape(-1, count, count)
    if model.discrete and model.coordinates == "shares":
        new = new / Formulas(model, [dynamics.calculus.growth])(params, x)[0, :, None, None]
    leaving = new - dynamics.local(x, params)[2][np.ix_(rows, rows)].transpose(2, 0, 1)
    radii = np.full(len(new), np.nan)
    fine = np.isfinite(leaving.sum(axis=(1, 2)))
    rounding = ROUNDING * np.abs(new[fine]).max(axis=(1, 2))
    fine[fine] = np.linalg.eigvals(leaving[fine]).real.min(axis=1, initial=np.inf) > rounding
    generation = new[fine] @ np.linalg.inv(leaving[fine])
    radii[fine] = np.abs(np.linalg.eigvals(generation)).max(axis=1, initial=0.0)
    return radii


def find_reproduction(dynamics: Dynamics, equilibria: Sequence[Equilibrium]) -> Reproduction:
    split = split_infections(dynamics.model)
    if split is None:
        return Reproduction(None, notice=Notice("no_new_infections"))
    at = _disease_free(dynamics, split, equilibria)
    from_total = at is None
    if at is None:
        at = all_susceptible(dynamics, split, dynamics.start[:, None])[:, 0]
        drift, sizes = (part[infected_indices(dynamics.model)] for part in dynamics.values(at))
        if not (np.abs(drift) <= ROUNDING * sizes).all():
            return Reproduction(split, notice=Notice("no_disease_free_state"))
    value = float(spectral_radii(dynamics, at[:, None], dynamics.params)[0])
    if np.isnan(value):
        return Reproduction(split, None, at, from_total, Notice("infected_never_leave"))
    drifting = from_total and not any(point.continuum for point in equilibria)
    return Reproduction(split, value, at, from_total, Notice("r0_at_start") if drifting else None)


def _disease_free(
    dynamics: Dynamics, split: Split, equilibria: Sequence[Equilibrium]
) -> Array | None:
    """The isolated equilibrium with no infected that has susceptibles and the fewest other groups,
    such as a rival strain. Of several, as under an Allee effect, the least unstable."""
    model = dynamics.model
    rows = infected_indices(model)
    hosts = [model.states.index(name) for name in split.susceptible]
    free = [point for point in equilibria if not point.x[rows].any() and (point.x >= 0).all()]
    alive = [point for point in free if not hosts or point.x[hosts].any()]
    if any(point.continuum for point in free):
        return None
    if not alive:
        return None
    best = min(alive, key=lambda p: (np.count_nonzero(p.x), (p.growth > 0).sum(), -p.x.sum()))
    return best.x


def all_susceptible(dynamics: Dynamics, split: Split, start: Array) -> Array:
    """The initial populations [state, lane] with everyone susceptible, each in their own group."""
    hosts = np.isin(dynamics.model.states, split.susceptible)
    x = np.where(hosts[:, None], start + 1e-300, 0.0)
    groups = [law for law in dynamics.laws if (law >= 0).all() and law[hosts].any()]
    rest = 1.0 * ~np.any([np.zeros(len(hosts)), *groups], axis=0)
    for group in (*groups, rest):
        members = hosts & (group > 0)
        x[members] *= (group @ start) / (group @ x)
    return np.where(x < 1e-200, 0.0, x)
