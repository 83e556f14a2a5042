"""The verdict on an equilibrium. Where linear analysis cannot know, it says `undecided`."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.characteristic import characteristic_roots
from analysis.core.dynamics import EPSILON, Dynamics
from analysis.core.spectrum import Complex, eigenvalues
from analysis.equilibria.centre_manifold import CentreManifold, centre_manifold
from analysis.equilibria.roots import null_directions, persists
from models.arithmetic import Array, evaluate
from models.calculus import magnitudes
from models.expr import (
    COMPARISONS,
    JUMPS,
    KINKS,
    Expr,
    names_in,
    negated,
    number,
    quotient,
    total,
    walk,
)
from models.model import Model

_DOUBLE = 1e-7  # of the largest entry: rounding splits a double eigenvalue by its square root
_DIGITS = 12  # to which the modulus of a delayed map's multiplier is known
_ON_A_CORNER = 1e-12  # of its terms: a gap that only rounding keeps from zero


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`reason` is the code of the argument behind the verdict. `growth` is each eigenvalue's real
    part, or for a map its modulus less one, and exactly zero where rounding cannot tell."""

    x: Array
    eigenvalues: Complex
    growth: Array
    stability: str = "undecided"
    kind: str = "non-hyperbolic"
    reason: str = "marginal"
    centre: CentreManifold | None = None
    continuum: bool = False


def spectrum_at(dynamics: Dynamics, x: Array) -> Equilibrium:
    """The eigenvalues, with no verdict yet."""
    jacobian, sizes = dynamics.reduced_jacobian(x)
    if not np.isfinite(sizes).all() or _on_a_corner(dynamics, x):
        return Equilibrium(x, np.empty(0, dtype=complex), np.empty(0), reason="not_smooth")
    if dynamics.delayed is not None:
        if (roots := characteristic_roots(dynamics, x)) is None:
            return Equilibrium(x, np.empty(0, dtype=complex), np.empty(0), reason="many_roots")
        growth = (np.abs(roots) - 1).round(_DIGITS) if dynamics.model.discrete else roots.real
        return Equilibrium(x, roots, growth)
    values, errors = eigenvalues(jacobian, sizes)
    if not dynamics.model.discrete:
        return Equilibrium(x, values, values.real)
    values = np.where(np.abs(values + 1) <= errors, 0, values + 1)  # the drift's are one less
    growth = np.abs(values) - 1
    return Equilibrium(x, values, np.where(np.abs(growth) <= errors, 0.0, growth))


def classify(dynamics: Dynamics, x: Array, continuum: bool = False) -> Equilibrium:
    found = replace(spectrum_at(dynamics, x), continuum=continuum)
    values, growth = found.eigenvalues, found.growth
    if found.reason != "marginal":
        return found
    if growth.all():
        stability = "stable" if (growth < 0).all() else "unstable"
        kind = "spiral" if values.imag.any() else "node"
        kind = "saddle" if (growth < 0).any() and (growth > 0).any() else kind
        if dynamics.delayed is not None:  # of endless roots, the one that lasts gives the look
            kind = "spiral" if values[growth.argmax()].imag else "node"
        return replace(found, stability=stability, kind=kind, reason=stability)
    if (growth > 0).any():
        return replace(found, stability="unstable", reason="unstable")
    return found if dynamics.delayed else _marginal(dynamics, found)


def _marginal(dynamics: Dynamics, found: Equilibrium) -> Equilibrium:
    """No direction grows, and some neither grow nor decay."""
    shifted = found.eigenvalues - dynamics.model.discrete
    marginal = shifted[found.growth == 0]
    only_zeros, rotating = not marginal.any(), bool(marginal.imag.all())
    kind = "centre" if rotating and len(marginal) == len(shifted) else found.kind
    if dynamics.calculus.linear:
        jacobian, sizes = dynamics.reduced_jacobian(found.x)
        if all(_is_semisimple(jacobian, sizes, value, marginal) for value in marginal):
            return replace(found, stability="neutral", kind=kind, reason="linear_neutral")
        return replace(found, stability="unstable", reason="linear_drift")
    if found.continuum:
        if only_zeros and _dimension(dynamics, found.x) == len(marginal):
            return replace(found, stability="neutral", reason="continuum")
        return found
    if only_zeros and len(marginal) == 1:
        centre = centre_manifold(dynamics, found.x)
        if centre is not None:
            return replace(found, stability=centre.stability, reason="centre", centre=centre)
    if kind == "centre" and _has_first_integral(dynamics, found.x):
        return replace(found, stability="neutral", kind=kind, reason="first_integral")
    return found


def _is_semisimple(jacobian: Array, sizes: Array, value: complex, every: Complex) -> bool:
    tolerance = _DOUBLE * sizes.max()
    singular = np.linalg.svd(jacobian - value * np.eye(len(jacobian)), compute_uv=False)
    return bool((singular <= tolerance).sum() >= (np.abs(every - value) <= tolerance).sum())


def _dimension(dynamics: Dynamics, x: Array) -> int:
    """The continuum's dimension if it fills every flat direction, and otherwise 1."""
    directions, flat = null_directions(dynamics, x[:, None])
    basis = directions[0, flat[0]]
    if len(basis) < 2:
        return 1
    tries = np.vstack([basis, np.sqrt(np.arange(len(basis)) + 2.0) @ basis]).T
    return len(basis) if persists(dynamics, np.tile(x[:, None], tries.shape[1]), tries).all() else 1


def _has_first_integral(dynamics: Dynamics, x: Array) -> bool:
    """In the plane, a field that has no divergence once divided by 1 or by x·y is Hamiltonian, so
    a linear centre is a true one. That covers the pendulum, and Lotka and Volterra."""
    if dynamics.model.discrete or len(dynamics.kept) != 2:
        return False
    reach = np.where(x == 0, dynamics.scale(x), np.abs(x))[dynamics.kept, None]
    points = x[:, None] + dynamics.basis @ (
        reach * np.random.default_rng(3).uniform(-0.4, 0.4, (2, 24))
    )
    drift, sizes, jacobian = dynamics.local(points)
    divergence = np.einsum("iil->l", jacobian)
    pace = np.abs(jacobian).sum(axis=(0, 1))
    if (np.abs(divergence) <= 64 * EPSILON * pace).all():
        return True
    if not x.all():
        return False
    scaled = divergence - (drift / points).sum(axis=0)
    return bool(
        (np.abs(scaled) <= 64 * EPSILON * (pace + np.abs(sizes / points).sum(axis=0))).all()
    )


@functools.lru_cache(maxsize=64)
def _corners(model: Model) -> list[tuple[Expr, Expr]]:
    """For each jump or kink in the states: a formula that is zero on it, and its terms' size."""
    gaps = []
    for node in walk(*model.equations):
        if node.op not in (JUMPS | KINKS) - {"if", "not", "&", "|"}:
            continue
        gap = node.args[0]
        if node.op in ("min", "max", *COMPARISONS):
            gap = total([gap, negated(node.args[1])])
        if node.op in ("floor", "ceil", "mod"):
            gap = quotient(*node.args) if node.op == "mod" else gap
            gap = total([gap, negated(Expr("floor", (total([gap, number(0.5)]),)))])
        if names_in(gap) & set(model.states):
            gaps.append(gap)
    return list(zip(gaps, magnitudes(gaps), strict=True))


def _on_a_corner(dynamics: Dynamics, x: Array) -> bool:
    """Whether a jump or a kink of the field passes through `x`, which then has no Jacobian."""
    values = {**dynamics.setting.params, **dynamics.named(x)}
    return any(
        abs(evaluate(gap, values)) <= _ON_A_CORNER * evaluate(size, values)
        for gap, size in _corners(dynamics.model)
    )
