"""Eigenvalues, each with the error that rounding leaves in it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from analysis.core.dynamics import EPSILON
from models.arithmetic import TINY, Array, Indices

Complex = NDArray[np.complex128]
_CLUSTERED = 1e-4  # of the norm: rounding splits a fourfold eigenvalue so far


def irreducible_blocks(matrix: Array) -> Iterator[Indices]:
    """The sets of indices that all lead to one another. The spectrum is that of their blocks."""
    reach = ((matrix != 0) | np.eye(len(matrix), dtype=bool)).astype(float)
    for _ in range(len(matrix).bit_length()):
        reach = np.sign(reach @ reach)
    leaders = (reach * reach.T).argmax(axis=1) if len(matrix) else np.empty(0, dtype=int)
    for leader in sorted(set(leaders.tolist())):
        yield np.flatnonzero(leaders == leader)


def eigenvalues(matrix: Array, sizes: Array) -> tuple[Complex, Array]:
    """The eigenvalues and their error bounds, for entries known to a few ε of `sizes`.

    Blocks are taken apart and balanced, so a rate of 1e-7 keeps its own digits beside one of 10.
    A real or imaginary part within its bound is returned as zero.
    """
    values, errors = [np.empty(0, dtype=complex)], [np.empty(0)]
    for block in irreducible_blocks(matrix):
        part = block[:, None], block
        if len(block) == 1:
            values.append(matrix[part][0] + 0j)
            errors.append(32 * EPSILON * sizes[part][0])
            continue
        balanced, _, _, scales, _ = scipy.linalg.lapack.dgebal(matrix[part], scale=True)
        found, left, right = scipy.linalg.eig(balanced, left=True)
        norm = (sizes[part] * scales / scales[:, None]).sum(axis=1).max()
        sensitivity = 1 / np.maximum(np.abs((left.conj() * right).sum(axis=0)), TINY)
        # A defective eigenvalue has no first-order bound: one of order m moves by ε^(1/m).
        order = (np.abs(found[:, None] - found) <= _CLUSTERED * norm).sum(axis=1).clip(2)
        values.append(found)
        errors.append(norm * np.minimum(32 * EPSILON * sensitivity, (32 * EPSILON) ** (1 / order)))
    every, bounds = np.concatenate(values), np.concatenate(errors)
    real, imaginary = (np.where(np.abs(x) <= bounds, 0.0, x) for x in (every.real, every.imag))
    order = np.lexsort((imaginary, real))
    return (real + 1j * imaginary)[order], bounds[order]


def pace_of(jacobians: Array) -> Array:
    """About the size of the largest eigenvalue, in any units."""
    return np.nan_to_num(
        np.sqrt(np.abs(jacobians * np.swapaxes(jacobians, -1, -2)).sum(axis=(-1, -2)))
    )
