"""The result of a run, and the options that asked for it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from models.arithmetic import Array
from models.errors import Notice
from models.model import Coordinates
from solvers.layout import Layout

DEFAULT_STEPS = 500


@dataclass(frozen=True)
class Options:
    """`steps` counts table intervals, or generations; None leaves it to the model. `compiled`
    forces the compiled or the interpreted path, for tests and benchmarks."""

    steps: int | None = None
    method: str = "rk4"
    substeps: int | Literal["auto"] = "auto"
    compiled: bool | None = None


@dataclass(frozen=True, eq=False)
class Happened:
    """The instants at which events or interventions acted. For each, along the last axis: the
    parameters from then on, and the record just `before` and `after`. Unless the list is `whole`,
    there were more. `last` is the very last instant, and `final` the parameters at the end."""

    times: Array
    params: Array
    before: Array
    after: Array
    whole: bool
    last: float
    final: Array


@dataclass(frozen=True, eq=False)
class Trajectory:
    """`record` is [row of `layout`, time]. A run that stopped early has fewer times than asked.

    `error_estimate` is the global error relative to each column's largest value, and None when
    it is unknown. `method` is `map` for discrete time.
    """

    layout: Layout
    times: Array
    record: Array
    method: str
    substeps: int | None = None
    error_estimate: float | None = None
    notices: tuple[Notice, ...] = ()
    complete: bool = True
    happened: Happened | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return self.layout.columns

    def column(self, name: str, coordinates: Coordinates = "counts") -> Array:
        """A column, or the times for `t`. In shares, only the groups differ from their counts."""
        if name == "t":
            return self.times
        if coordinates == "shares" and name in self.layout.groups:
            return self.record[len(self.columns) + self.layout.groups.index(name)]
        return self.record[self.columns.index(name)]
