"""The characteristic roots of an equilibrium with delays: where det(λ − J₀ − Σ Jₖ·e^(−λτₖ)) = 0.

They are the eigenvalues of the derivative along the past, which is discretised at Chebyshev points
(Breda, Maset and Vermiglio, 2005). Newton's method on the determinant then makes them exact.
"""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.core.spectrum import Complex
from models.arithmetic import Array, evaluate
from models.calculus import derivatives
from models.model import Model
from solvers.codegen.run_source import Formulas

_SPARE_POINTS = 14  # beyond one for each radian that the quickest growing mode turns in a delay
_LARGEST_MATRIX = 600
_SHOWN = 6  # roots beyond those that grow
_POLISHING_STEPS = 6
_MARGINAL = 1e-11  # of the quickest rate: a real part that rounding cannot tell from zero
_ASTRAY = 1e-3  # of it: a root that polishing moves so far was never resolved


@functools.lru_cache(maxsize=32)
def _slopes(model: Model) -> Formulas:
    """Column by column: for each state, and then for each lag."""
    assert model.delays is not None
    names = (*model.states, *(lag.name for lag in model.delays.lags))
    entries = [entry for name in names for entry in derivatives(model.delays.equations, name)]
    wider = replace(model.plain, initial=dict.fromkeys(names, 0.0))
    return Formulas(wider, entries)


def jacobians(model: Model, params: Array, x: Array) -> dict[float, Array]:
    """At rest at `x`, by delay. For a map, they are those of the map itself."""
    assert model.delays is not None
    lags, n = model.delays.lags, len(x)
    places = [model.states.index(lag.state) for lag in lags]
    columns = _slopes(model)(params, np.append(x, x[places])).reshape(-1, n)
    found, values = {0.0: columns[:n].T.copy()}, dict(zip(model.params, params, strict=True))
    for lag, place, column in zip(lags, places, columns[n:], strict=True):
        if column.any():
            time = float(evaluate(lag.time, values))
            found.setdefault(time, np.zeros((n, n)))[:, place] += column
    return found


def characteristic_roots(dynamics: Dynamics, x: Array) -> Complex | None:
    """All that grow and the slowest of the rest, within the conserved totals; for a map, its
    multipliers. None where there are too many to find."""
    assert dynamics.delayed is not None
    whole = jacobians(dynamics.delayed, dynamics.params, x)
    parts = {time: matrix[dynamics.kept] @ dynamics.basis for time, matrix in whole.items()}
    longest, n = max(parts), len(dynamics.kept)
    if min(parts) < 0 or not np.isfinite([*parts.values()]).all() or not n:
        return None
    if dynamics.model.discrete:
        return _multipliers(parts, n) if n * (longest + 1) <= _LARGEST_MATRIX else None
    # No root that grows is larger than `reach`, to which damping adds nothing.
    damping = np.diag(np.minimum(np.diag(parts[0.0]), 0))
    reach = np.abs(np.linalg.eigvals(sum(map(np.abs, parts.values())) + damping)).max()
    points = int(reach * longest) + _SPARE_POINTS
    if n * points > _LARGEST_MATRIX:
        return None
    roots = np.linalg.eigvals(_generator(parts, n, points) if longest else parts[0.0]) + 0j
    pace = reach + np.abs(damping).max()
    if longest:
        resolved = roots[(np.abs(roots) * longest <= points) | (roots.real < 0)]
        guesses = resolved[np.argsort(-resolved.real)][: (resolved.real >= 0).sum() + 2 * _SHOWN]
        roots = np.array([_polished(parts, guess) for guess in guesses])
        kept = np.abs(roots - guesses) <= _ASTRAY * (pace + np.abs(guesses))
        if not kept.any() or (~kept & (guesses.real >= 0)).any():
            return None
        roots = roots[kept]
    real, imaginary = (
        np.where(np.abs(z) <= _MARGINAL * pace, 0, z) for z in (roots.real, roots.imag)
    )
    last = np.sort(real)[::-1][: (real >= 0).sum() + _SHOWN][-1]
    return np.sort_complex((real + 1j * imaginary)[real >= last - _MARGINAL * pace])


def _multipliers(parts: dict[float, Array], n: int) -> Complex | None:
    if not all(time.is_integer() for time in parts):
        return None
    companion = np.eye(n * (int(max(parts)) + 1), k=-n)
    for time, matrix in parts.items():
        companion[:n, int(time) * n :][:, :n] = matrix
    return np.sort(np.linalg.eigvals(companion).astype(complex))


def _generator(parts: dict[float, Array], n: int, points: int) -> Array:
    times = max(parts) * (np.cos(np.linspace(0, np.pi, points)) - 1) / 2
    weights = (-1.0) ** np.arange(points)
    weights[[0, -1]] /= 2
    slopes = weights / weights[:, None] / (times[:, None] - times + np.eye(points))
    matrix: Array = np.zeros((n * points, n * points))
    matrix += np.kron(slopes - np.diag(slopes.sum(axis=1)), np.eye(n))
    matrix[:n] = 0.0
    for time, part in parts.items():
        on_a_point = times == -time
        shares = 1.0 * on_a_point if on_a_point.any() else weights / (-time - times)
        matrix[:n] += np.kron(shares / shares.sum(), part)
    return matrix


def _polished(parts: dict[float, Array], root: complex) -> complex:
    identity = np.eye(len(parts[0.0]))
    for _ in range(_POLISHING_STEPS):
        terms = {time: matrix * np.exp(-root * time) for time, matrix in parts.items()}
        slope = identity + sum(time * term for time, term in terms.items())
        try:
            root -= 1 / np.trace(np.linalg.solve(root * identity - sum(terms.values()), slope))
        except np.linalg.LinAlgError:  # it is a root to the last bit
            break
    return root
