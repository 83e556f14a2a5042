"""R0, as the spectral radius of the next-generation matrix F·V⁻¹, checked before it is given."""

from __future__ import annotations

import enum
import functools
from dataclasses import dataclass

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.newton_rules import ROUNDING
from analysis.r0.disease_free import disease_free, uninfected
from analysis.r0.infections import Split, split_infections
from models.arithmetic import Array, Codes, Indices
from models.calculus import derivatives
from models.errors import Notice, Refusal
from models.expr import Expr
from models.model import Model
from models.structure.contagion import contagion_of
from solvers.codegen.run_source import Formulas
from solvers.runtime.deadline import Deadline

# The infected, where a kink or 0/0 lies on zero itself: so few that all is linear in them.
_FAINT = 1e-100
_CANCELLED = 1e-12  # an entry under this part of its terms is zero
_AT_THRESHOLD = 1e-7  # of R0: nearer to 1 than this, rounding may give the growth rate either sign


class Flaw(enum.IntEnum):
    """Why a next-generation matrix gives no R0. The names are the codes of the warnings."""

    NONE = 0
    NO_DISEASE_FREE_STATE = 1
    INFECTED_NEVER_LEAVE = 2
    R0_UNDECIDED = 3


@dataclass(frozen=True, eq=False)
class Reproduction:
    """`value` is None when R0 is not defined, and `notice` then says why. `at` is the disease-free
    state, which with `from_total` is the initial population made susceptible again. `effective` is
    the same number at the run's own start, less its infected."""

    split: Split | None
    value: float | None = None
    at: Array | None = None
    from_total: bool = False
    notice: Notice | None = None
    effective: float | None = None


@dataclass(frozen=True, eq=False)
class Generations:
    """F and V, as [lane, row, column]."""

    new: Array
    leaving: Array
    flaws: Codes

    def radii(self, weights: Array | None = None) -> Array:
        """NaN where there is a flaw. `weights` [lane, row] scale the rows of F."""
        fine = self.flaws == Flaw.NONE
        new = self.new if weights is None else self.new * weights[:, :, None]
        radii = np.full(len(fine), np.nan)
        generation = new[fine] @ np.linalg.inv(self.leaving[fine])
        radii[fine] = np.abs(np.linalg.eigvals(generation)).max(axis=1, initial=0.0)
        return radii


@functools.lru_cache(maxsize=64)
def infection_slopes(model: Model) -> tuple[list[Expr], Formulas]:
    """F, row by row: how new infections change with each infected state."""
    split = split_infections(model)
    assert split is not None
    columns = [derivatives(split.new, name) for name in split.infected]
    entries = [entry for row in zip(*columns, strict=True) for entry in row]
    return entries, Formulas(model, entries)


def infected_indices(model: Model) -> Indices:
    return np.array([model.states.index(name) for name in contagion_of(model).infected])


def generations(
    dynamics: Dynamics, x: Array, params: Array, time: float | Array = 0.0
) -> Generations:
    """At the uninfected points `x` [state, lane].

    V is what the analysed field's Jacobian has beside F, so in shares it includes dilution by
    the population's growth. For a map, that Jacobian is the drift's and V is 1 − T.
    """
    model, calculus, n = dynamics.model, dynamics.calculus, dynamics.count
    rows = infected_indices(model)
    local = calculus.local(params, x, time)
    arriving = (np.abs(local[rows]) > ROUNDING * local[n + rows]).any(axis=0) | x[rows].any(axis=0)
    x = x.copy()
    x[rows] = _FAINT * (~np.isfinite(local).all(axis=0) | (not dynamics.smooth))
    if x[rows].any():
        local = calculus.local(params, x, time)
    new = infection_slopes(model)[1](params, x, time).T.reshape(-1, len(rows), len(rows))
    if model.discrete and model.coordinates == "shares":
        new = new / calculus.growth_at(params, x, time)[:, None, None]
    jacobian, sizes = (
        every.reshape(n, n, -1)[rows].transpose(2, 0, 1)
        for every in (local[2 * n :], calculus.jacobian_size(params, x, time))
    )
    leaving, rounding = new - jacobian[:, :, rows], _CANCELLED * sizes[:, :, rows]
    leaving[np.abs(leaving) <= rounding] = 0.0
    others = np.delete(np.abs(jacobian) > _CANCELLED * sizes + np.sqrt(_FAINT), rows, axis=2)
    found = Generations(new, leaving, np.zeros(len(new), dtype=np.int8))
    found.flaws[(new < -rounding).any(axis=(1, 2)) | others.any(axis=(1, 2))] = Flaw.R0_UNDECIDED
    _check(found)
    found.flaws[arriving] = Flaw.NO_DISEASE_FREE_STATE
    return found


def _check(found: Generations) -> None:
    """V must be a non-singular M-matrix, and R0 − 1 have the sign of the growth rate."""
    new, leaving, flaws = found.new, found.leaving, found.flaws
    across = leaving * (1 - np.eye(new.shape[1]))
    flaws[~np.isfinite(leaving.sum(axis=(1, 2))) | (across > 0).any(axis=(1, 2))] = (
        Flaw.R0_UNDECIDED
    )
    lanes = np.flatnonzero(flaws == Flaw.NONE)
    rates = np.linalg.eigvals(leaving[lanes]).real
    stay = rates.min(axis=1, initial=np.inf) <= ROUNDING * np.abs(rates).max(axis=1, initial=0)
    flaws[lanes[stay]] = Flaw.INFECTED_NEVER_LEAVE
    lanes = lanes[~stay]
    excess = found.radii()[lanes] - 1
    growth = np.linalg.eigvals(new[lanes] - leaving[lanes]).real.max(axis=1, initial=-np.inf)
    flaws[lanes[(np.abs(excess) > _AT_THRESHOLD) & (excess * growth < 0)]] = Flaw.R0_UNDECIDED


def spectral_radii(dynamics: Dynamics, x: Array, params: Array) -> Array:
    """R0 at each disease-free state of `x` [state, lane]; NaN where there is none."""
    return generations(dynamics, x, params).radii()


def reproduction_of(dynamics: Dynamics, deadline: Deadline) -> Reproduction:
    model, split = dynamics.model, split_infections(dynamics.model)
    if split is None:
        return Reproduction(None, notice=Notice("no_new_infections"))
    params = dynamics.params[:, None]
    counts = np.array([*dynamics.setting.initial.values()], dtype=float)[:, None]
    try:
        free = disease_free(dynamics, params, counts, deadline)
    except Refusal as refusal:
        if refusal.code != "out_of_time":
            raise
        return Reproduction(split, notice=Notice("r0_undecided"))
    points = np.hstack([free.x, dynamics.analysed(uninfected(model, counts))])
    found = generations(dynamics, points, dynamics.params)
    value, effective = (None if np.isnan(radius) else radius for radius in found.radii().tolist())
    flaw, notice = Flaw(found.flaws[0]), None
    if flaw == Flaw.NO_DISEASE_FREE_STATE:
        return Reproduction(split, notice=Notice(flaw.name.lower()))
    if flaw or free.drifting[0]:
        notice = Notice(flaw.name.lower() if flaw else "r0_at_start")
    return Reproduction(split, value, free.x[:, 0], bool(free.unmoved[0]), notice, effective)
