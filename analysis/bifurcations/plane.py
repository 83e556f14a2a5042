"""A model with two parameters free, and the equations of a curve of bifurcations in their plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analysis.bifurcations.continuation import starts_of
from analysis.core.dynamics import Dynamics
from analysis.core.spectrum import Complex
from analysis.core.totals import tangent_space
from models.arithmetic import TINY, Array, Mask
from solvers.long_run.surfaces import echelon

_NUDGE = 2e-6  # of each scale, for central differences; the points themselves are exact
_FLAT = 1e-7  # a slope so small beside the rest is the rounding of those differences
_NEARBY = 0.1  # of each scale
_MARGIN = 0.02  # of a range, or of a state's scale: how far outside a curve is followed


@dataclass(frozen=True, eq=False)
class Plane:
    """Places in it are [axis, …], from 0 to 1 along each range."""

    dynamics: Dynamics
    names: tuple[str, str]
    low: Array
    high: Array

    def values(self, places: Array) -> Array:
        return np.asarray((self.low + places.T * (self.high - self.low)).T)

    def lanes(self, places: Array) -> tuple[Array, Array]:
        """The parameters [parameter, lane] and the starts [state, lane]."""
        dynamics, values = self.dynamics, self.values(places)
        params = np.repeat(dynamics.params[:, None], places.shape[1], axis=1)
        params[[list(dynamics.model.params).index(name) for name in self.names]] = values
        return params, starts_of(dynamics, dict(zip(self.names, values, strict=True)))

    def totals(self, starts: Array) -> Array:
        shares = self.dynamics.model.coordinates == "shares"
        return (
            self.dynamics.totals[:, None] + 0 * starts[:1]
            if shares
            else self.dynamics.laws @ starts
        )


def pair_terms(values: Complex, discrete: bool) -> Complex:
    """For each pair of the drift's eigenvalues [..., index], what is zero at a Hopf point."""
    first, second = (values[..., index] for index in np.triu_indices(values.shape[-1], 1))
    return first + second + first * second * discrete


@dataclass(frozen=True, eq=False)
class CurveEquations:
    """An equilibrium of the `present` states at which a mode of the states `block` is critical, in
    the way of `kind`. Where the equilibrium itself is a `crossing` of two, neither parameter may
    move it along that mode. A point is y = (states over `scales`, place)."""

    plane: Plane
    kind: str
    scales: Array
    present: Mask
    block: Mask
    crossing: bool

    def split(self, y: Array) -> tuple[Array, Array, Array]:
        """States, parameters and starts, for `y` [entry, lane]."""
        return y[:-2] * self.scales[:, None], *self.plane.lanes(y[-2:])

    def jacobians(self, y: Array, states: Mask) -> tuple[Array, Array]:
        """The drift [state, lane], and its Jacobian [lane, row, column] among `states`, scaled and
        within their totals."""
        dynamics, (x, params, _), n = self.plane.dynamics, self.split(y), len(self.scales)
        both = dynamics.calculus.linearised(params, x)
        own = both[n:].T.reshape(-1, n, n) * self.scales / self.scales[:, None]
        laws = (dynamics.laws * self.scales)[:, states] * (states & self.present).any()
        basis, kept = tangent_space(echelon(laws[laws.any(axis=1)])[0])
        return both[:n], own[:, states][:, kept][:, :, states] @ basis

    def pushes(self, y: Array) -> Array:
        """[axis, lane]: how each parameter moves the drift along the critical mode."""
        dynamics, (x, params, _) = self.plane.dynamics, self.split(y)
        laws = (dynamics.laws * self.scales)[:, self.block]
        kept = np.flatnonzero(self.block)[tangent_space(echelon(laws[laws.any(axis=1)])[0])[1]]
        left = np.linalg.svd(self.jacobians(y, self.block)[1])[0][:, :, -1]
        left = left * np.sign(left @ left[0])[:, None]
        slopes = [dynamics.calculus.by_parameter(name)(params, x) for name in self.plane.names]
        scaled = np.array(slopes)[:, kept] / self.scales[kept, None]
        return np.asarray(
            (scaled * left.T).sum(axis=1) * (self.plane.high - self.plane.low)[:, None]
        )

    def _residuals(self, y: Array) -> Array:
        dynamics, (x, _, starts) = self.plane.dynamics, self.split(y)
        drift, matrices = self.jacobians(y, self.block)
        values = np.linalg.eigvals(matrices).astype(complex)
        if self.kind in ("hopf", "neimark_sacker"):
            values = pair_terms(values, dynamics.model.discrete)
        values = values + 2 * (self.kind == "flip")
        # The product is smooth even where eigenvalues meet; the divisors only keep it in range.
        sizes = np.sort(np.abs(values[0]))
        test = (values / np.append(1.0, sizes[1:] + _NUDGE * sizes[-1:] + TINY)).prod(axis=1).real
        rows = [drift[self.present], dynamics.laws @ x - self.plane.totals(starts), test[None]]
        return np.vstack([*rows, *([self.pushes(y)] if self.crossing else [])])

    def _slopes(self, y: Array) -> tuple[Array, Array]:
        free = np.flatnonzero(np.append(self.present, [True, True]))
        nudges = np.eye(len(y))[:, free] * _NUDGE
        try:
            found = self._residuals(y[:, None] + np.hstack([0 * nudges[:, :1], nudges, -nudges]))
        except np.linalg.LinAlgError:
            return np.full(3, np.nan), np.full((3, len(y)), np.nan)
        matrix = np.zeros((len(found), len(y)))
        matrix[:, free] = (found[:, 1 : len(free) + 1] - found[:, len(free) + 1 :]) / (2 * _NUDGE)
        return found[:, 0], matrix

    def pace(self, y: Array) -> float:
        """The largest rate in the block, here and a little way off."""
        nearby = y[:, None] + _NEARBY * np.eye(len(y))[:, np.append(self.present, [True, True])]
        return float(np.nanmax(np.abs(self.jacobians(nearby, self.block)[1]), initial=0))

    def distance(self, y: Array) -> float:
        """To the curve. There is none where the mode is critical at every equilibrium nearby."""
        if not (pace := self.pace(y)):
            return np.inf
        row, (values, matrix, _) = -1 - 2 * self.crossing, self.linearised(y)
        if not np.abs(self._slopes(y)[1][row]).max() > _FLAT * pace:
            return np.inf
        singular = np.linalg.svd(np.nan_to_num(matrix), compute_uv=False)
        return abs(values[row]) if (singular > _FLAT).sum() > self.present.sum() else np.inf

    def linearised(self, y: Array) -> tuple[Array, Array, bool]:
        """As a `Family`'s."""
        values, matrix = self._slopes(y)
        rows = np.abs(matrix).max(axis=1) + TINY
        if (
            self.crossing and np.isfinite(rows).all()
        ):  # there the drift is flat, and one push may be zero everywhere
            rows[-2:], count = rows[-2:].max(), self.present.sum()
            rows[:count] = np.maximum(rows[:count], rows[-1] * self.scales[self.present])
        return values / rows, matrix / rows[:, None], False

    def outside(self, y: Array) -> float:
        """How far out of the ranges, or of the states' own bounds; negative within."""
        dynamics, x = self.plane.dynamics, y[:-2] * self.scales
        beyond = (np.maximum(dynamics.low - x, x - dynamics.high) / self.scales)[self.present]
        return float(max(beyond.max(initial=-1), np.abs(y[-2:] - 0.5).max() - 0.5))

    def infeasibility(self, y: Array) -> float:
        return np.inf if self.outside(y) > _MARGIN else 0.0
