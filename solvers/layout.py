"""What a run records, and how two runs of the same problem are compared."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from models.arithmetic import Array
from models.expr import Expr, quotient, symbol, total
from models.model import Model

TOLERANCE = 1e-6  # the promised global error, relative to each column's largest value

# A difference such as N − S − I cannot be known better than the rounding of its terms. Its scale
# is taken as at least this part of their size, which allows it an error of 1e-12 of them.
CANCELLATION = 1e-6

SUNK = 1e-280  # a state under this is about to lose its digits, and then to stay at zero

_CELLS_AT_ONCE = 12_000  # a larger array costs more to get from the system than to fill
_TINY = 1e-300  # keeps a column of zeros from giving 0/0


@dataclass(frozen=True)
class Layout:
    """A record has a row for each column, then for each group's share, then for each gauge.

    Gauge k holds the least scale of the row `gauged[k]`.
    """

    columns: tuple[str, ...]
    groups: tuple[str, ...] = ()
    gauged: tuple[int, ...] = ()

    @property
    def compared(self) -> int:
        return len(self.columns) + len(self.groups)

    @property
    def height(self) -> int:
        return self.compared + len(self.gauged)

    def scales(self, peaks: Array) -> Array:
        """Each compared row's scale, from the largest magnitudes of all rows (the first axis)."""
        scales = peaks[: self.compared]
        if self.gauged:
            scales, rows = scales.copy(), list(self.gauged)
            scales[rows] = np.fmax(scales[rows], CANCELLATION * peaks[self.compared :])
        return scales

    def gap(self, record: Array, other: Array, stride: int = 1) -> float:
        """The largest difference between `other` and every `stride`-th time of `record`, relative
        to scale. A cell that both leave undefined does not count."""
        ours, theirs = record[: self.compared, ::stride], other[: self.compared]
        # Peaks at these times alone can only be lower, which errs on the safe side.
        peaks, gaps = np.maximum(other.max(axis=1), -other.min(axis=1)), np.empty(len(ours))
        rows = max(_CELLS_AT_ONCE // ours.shape[1], 1)
        for first in range(0, len(ours), rows):
            part = ours[first : first + rows] - theirs[first : first + rows]
            np.abs(part, out=part).max(axis=1, out=gaps[first : first + rows])
        ratio = float((gaps / (self.scales(peaks) + _TINY)).max())
        if math.isfinite(ratio):
            return ratio
        if (np.isfinite(ours) != np.isfinite(theirs)).any():
            return math.inf
        scales = self.scales(finite_peaks(other))
        return float((finite_peaks(ours - theirs) / (scales + _TINY)).max())


def finite_peaks(record: Array) -> Array:
    return np.abs(record).max(axis=1, where=np.isfinite(record), initial=0.0)


@functools.lru_cache(maxsize=256)
def watched(model: Model, shares: bool) -> tuple[Layout, tuple[Expr, ...]]:
    """The layout of a model's record, and the formula of each of its rows."""
    columns = {**{name: symbol(name) for name in model.states}, **model.derived}
    groups = model.groups if shares else ()
    whole = total(columns[name] for name in groups)
    formulas = [*columns.values(), *(quotient(columns[name], whole) for name in groups)]
    gauges = {}
    for row, (name, formula) in enumerate(columns.items()):
        if formula.op == "add" and any(term.op == "neg" for term in formula.args):
            gauges[row] = total(Expr("abs", (term,)) for term in formula.args)
            if name in groups:
                gauges[len(columns) + groups.index(name)] = quotient(gauges[row], whole)
    return Layout(tuple(columns), groups, tuple(gauges)), (*formulas, *gauges.values())
