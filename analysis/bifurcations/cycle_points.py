"""Where a branch of cycles changes: multipliers that cross the unit circle, and a period that grows
without bound."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq

from analysis.attractors import mesh as meshes
from analysis.attractors.floquet import Multipliers
from analysis.attractors.orbit import Orbit
from analysis.bifurcations.cycle_walk import Stop, Stride, Walk
from analysis.core.dynamics import Dynamics
from analysis.core.spectrum import Complex
from analysis.equilibria.newton import Starts, newton

_LOCATED = 1e-7  # of a step
_ON_THE_CIRCLE = 1e-3  # a multiplier that ends farther off jumped over it, or is rounding
_UPRIGHT = 1e-5  # of the tangent: the parameter stands still, as in a canard's explosion
_AT_A_SADDLE, _DWELLS = 0.02, 0.5  # so near it, in swings, for this share of the period
_SOME = 0.05  # of the period: the stay at each saddle of a heteroclinic cycle
_REPELS = -1e-3  # of the quickest rate: where a saddle and a node have just met, zero will do


def _signed(factors: Complex, sizes: Complex) -> float:
    return float(np.prod(factors / (1 + np.abs(sizes))).real)


def _pairs(found: Multipliers) -> Complex:
    return np.outer(found.own, found.own)[np.triu_indices(len(found.own), 1)]


# Each changes sign where that happens, and is continuous.
_TESTS: dict[str, Callable[[Multipliers], float]] = {
    "fold": lambda found: _signed(found.own - 1, found.own),
    "flip": lambda found: _signed(found.own + 1, found.own),
    "torus": lambda found: _signed(_pairs(found) - 1, _pairs(found)),
    "invasion": lambda found: float(np.tanh(np.abs(found.across).max(initial=0) - 1)),
}


def _confirmed(kind: str, stop: Stop, stride: Stride) -> str | None:
    """A multiplier passes 1 at a fold, and also at a `branching`, where cycles cross."""
    own = stop.multipliers.own
    if kind == "invasion":  # states that may be negative can come in turning, or alternating
        leading = stop.multipliers.across[0]
        return (
            "torus" if abs(leading.imag) > _ON_THE_CIRCLE else "flip" if leading.real < 0 else kind
        )
    if kind == "torus":
        turning = own[np.abs(own.imag) > _ON_THE_CIRCLE]
        return kind if (np.abs(np.abs(turning) - 1) < _ON_THE_CIRCLE).any() else None
    slopes = stride.tangent.at, stride.onward.at
    if kind == "fold" and (slopes[0] * slopes[1] < 0 or min(map(abs, slopes)) < _UPRIGHT):
        return kind
    if np.abs(own - (1 if kind == "fold" else -1)).min() > _ON_THE_CIRCLE:
        return None
    return "branching" if kind == "fold" else kind


def crossings(walk: Walk, stride: Stride) -> Iterator[tuple[float, str, Stop]]:
    """Each with its part of the stride, and its kind."""
    for kind, test in _TESTS.items():
        ends = {0.0: stride.start, 1.0: stride.end}
        if not test(stride.start.multipliers) * test(stride.end.multipliers) < 0:
            continue
        if kind == "torus" and not any(x.multipliers.own.imag.any() for x in ends.values()):
            continue

        def value(
            part: float, test: Callable[[Multipliers], float] = test, seen: dict[float, Stop] = ends
        ) -> float:
            seen[part] = seen.get(part) or walk.exact(stride, part)
            return test(seen[part].multipliers)

        with contextlib.suppress(np.linalg.LinAlgError):  # they are singular at a branching itself
            brentq(value, 0.0, 1.0, xtol=_LOCATED, maxiter=30, disp=False)
        part = min(ends, key=lambda part: abs(test(ends[part].multipliers)))
        if found := _confirmed(kind, ends[part], stride):
            yield part, found, ends[part]


def saddles_visited(dynamics: Dynamics, orbit: Orbit) -> int:
    """At how many saddles the orbit spends most of its time; zero if it does not."""
    chart = orbit.chart
    x = chart.states(meshes.values_at(orbit.mesh, orbit.values, np.linspace(0, 1, 100)))
    low, high = orbit.extremes
    reach = _AT_A_SADDLE * (high - low)[:, None] + _LOCATED * np.abs(high)[:, None]
    # A saddle-node that is still only a ghost has no root, and the slowest point stands for it.
    slowest = x[:, np.abs(dynamics.values(x)[0] / (reach + (reach == 0))).max(axis=0).argmin()]
    ends, solved = newton(dynamics, Starts.plain(x[:, ::4], x[:, ::4] == 0))
    stays = list[float]()
    for point in (*ends[:, solved].T, slowest):
        near = (np.abs(x - point[:, None]) <= reach).all(axis=0)
        if near.mean() > _SOME:
            rates = np.linalg.eigvals(dynamics.reduced_jacobian(point)[0])
            saddle = rates.real.max() > _REPELS * np.abs(rates).max() and rates.real.min() < 0
            stays += [float(near.mean())] * bool(saddle)
            x = np.where(near, np.inf, x)
    return len(stays) if sum(stays) > _DWELLS else 0
