"""Whether a Hopf point sheds a stable cycle or an unstable one: the sign of its first Lyapunov
coefficient. The formulas are those of Kuznetsov, Elements of Applied Bifurcation Theory."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from analysis.bifurcations.continuation import Family
from analysis.core.dynamics import Dynamics
from analysis.core.series import exact, expand
from analysis.core.spectrum import Complex
from models.arithmetic import Array

_CANCELS = 1e-6  # of its terms: a coefficient that is zero, as at a centre
_BESIDE = 1e-8  # of the range: far more than the point is located to
_RESONANT = 1e-6  # a map's multiplier so near a root of 1, of order up to four, has no such verdict


def turning_mode(dynamics: Dynamics, x: Array) -> tuple[complex, Complex, Complex]:
    """The drift's complex eigenvalue that is nearest to neither growing nor decaying, with its
    right and left vectors within the totals; the two multiply to 1."""
    values, left, right = scipy.linalg.eig(dynamics.reduced_jacobian(x)[0], left=True)
    growth = np.abs(values + 1) - 1 if dynamics.model.discrete else values.real
    index = np.where(values.imag > 0, np.abs(growth / values), np.inf).argmin()
    q, p = right[:, index], left[:, index].conj()
    return complex(values[index]), q, p / (p @ q)


def _along(dynamics: Dynamics, x: Array, direction: Array) -> Array:
    """The Jacobian's first and second derivatives in a direction, within the totals."""
    terms = np.array([x, dynamics.basis @ direction, 0 * x]).T
    states = dict(zip(dynamics.model.states, map(exact, terms), strict=True))
    series = expand(dynamics.calculus.jacobian, states, dynamics.setting.params)
    orders = np.array([entry.terms[1:] * [1, 2] for entry in series]).T.reshape(2, len(x), len(x))
    return np.asarray(orders[:, dynamics.kept] @ dynamics.basis)


def _coefficient(dynamics: Dynamics, x: Array) -> float:
    """As a part of the size of its terms."""
    value, q, p = turning_mode(dynamics, x)
    jacobian, unit = dynamics.reduced_jacobian(x)[0], np.eye(len(q))
    real, imaginary = _along(dynamics, x, q.real), _along(dynamics, x, q.imag)
    by_q, twice = real[0] + 1j * imaginary[0], 2 * value
    if dynamics.model.discrete:
        multiplier = value + 1
        if min(abs(multiplier**order - 1) for order in range(1, 5)) < _RESONANT:
            return 0.0
        p, twice = p / multiplier, multiplier**2 - 1
    steady = np.linalg.solve(-jacobian, by_q @ q.conj())
    doubled = np.linalg.solve(twice * unit - jacobian, by_q @ q)
    terms = [(real[1] + imaginary[1], q), (2 * by_q, steady), (by_q.conj(), doubled)]
    size = sum(abs(p @ matrix @ vector) for matrix, vector in terms)
    size += _CANCELS * sum(np.abs(p) @ np.abs(matrix) @ np.abs(vector) for matrix, vector in terms)
    return float(sum(p @ matrix @ vector for matrix, vector in terms).real / size)


def criticality(family: Family, x: Array, at: float) -> str | None:
    """`super` or `sub`. None where the coefficient is zero, or changes sign at the point itself."""
    if family.dynamics.delayed:
        return None
    nudge = _BESIDE * (family.high - family.low)
    try:
        found = np.array([_coefficient(family.at(at + side * nudge), x) for side in (-1, 1)])
    except (np.linalg.LinAlgError, ValueError):
        return None
    return "super" if (found < -_CANCELS).all() else "sub" if (found > _CANCELS).all() else None
