"""Linear systems by LU with partial pivoting, such as those of a step: (1 − h·J)·d = b."""

from __future__ import annotations

from solvers.long_run.memory import INCREMENT, PIVOT, WORK_ROWS
from solvers.long_run.scalars import Floats


def factorise(w: Floats, n: int, h: float) -> bool:
    """Whether the determinant is positive. It is not once h outruns a mode that grows, which an
    implicit step would then damp: the run would settle on a saddle."""
    jacobian = WORK_ROWS * n
    lu = jacobian + n * n
    for i in range(n * n):
        w[lu + i] = -h * w[jacobian + i]
    for i in range(n):
        w[lu + i * n + i] += 1.0
    return decompose(w, lu, PIVOT * n, n) > 0.0


def solve(w: Floats, n: int) -> None:
    """In place, in the row `INCREMENT`."""
    substitute(w, (WORK_ROWS + n) * n, PIVOT * n, INCREMENT * n, n)


def decompose(w: Floats, lu: int, pivots: int, n: int) -> float:
    """Factorises the matrix at `lu` in place, and gives the sign of its determinant."""
    sign = 1.0
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if abs(w[lu + i * n + k]) > abs(w[lu + best * n + k]):
                best = i
        w[pivots + k] = best
        top, other = lu + k * n, lu + best * n
        if best != k:
            sign = -sign
            for j in range(n):
                w[top + j], w[other + j] = w[other + j], w[top + j]
        if not abs(w[top + k]) > 0.0:
            return 0.0
        if w[top + k] < 0.0:
            sign = -sign
        w[top + k] = 1.0 / w[top + k]
        for i in range(k + 1, n):
            row = lu + i * n
            if w[row + k] != 0.0:
                factor = w[row + k] * w[top + k]
                w[row + k] = factor
                for j in range(k + 1, n):
                    w[row + j] -= factor * w[top + j]
    return sign


def substitute(w: Floats, lu: int, pivots: int, d: int, n: int) -> None:
    """Turns the right-hand side at `d` into the solution."""
    for i in range(n):
        other = d + int(w[pivots + i])
        rest = w[other]
        w[other] = w[d + i]
        for j in range(i):
            rest -= w[lu + i * n + j] * w[d + j]
        w[d + i] = rest
    for back in range(n):
        i = n - 1 - back
        rest = w[d + i]
        for j in range(i + 1, n):
            rest -= w[lu + i * n + j] * w[d + j]
        w[d + i] = rest * w[lu + i * n + i]
