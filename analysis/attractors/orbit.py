"""A periodic orbit, of a flow or of a map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.attractors import mesh as meshes
from analysis.attractors.chart import Chart
from models.arithmetic import Array, Mask

_LEAST_SWING = 1e-4  # of a state's usual size: one that swings less is judged as if by so much
_TAIL = 1e-6  # of each swing: the last term of a polynomial, which is well over its true error
_OUTLINE = np.linspace(0, 1, 12, endpoint=False)


@dataclass(frozen=True, eq=False)
class Orbit:
    """`values` are as in `mesh.py`; a map has an interval for each generation, with only its two
    ends. A forced orbit has the time at which it `began`, and its period is not free. `totals` are
    those of the chart's laws."""

    chart: Chart
    params: Array
    totals: Array
    mesh: Array
    values: Array
    period: float
    began: float | None = None

    @property
    def discrete(self) -> bool:
        return self.chart.dynamics.model.discrete

    @property
    def free_period(self) -> bool:
        return self.began is None and not self.discrete

    def times(self, places: Array) -> Array:
        times = (self.began or 0.0) + self.period * places.ravel()
        return np.round(times) if self.discrete else times

    @cached_property
    def swings(self) -> Array:
        return np.asarray(np.ptp(self.values, axis=(0, 1)))

    @property
    def moves(self) -> Mask:
        return self.swings > _LEAST_SWING * self.chart.own_units

    @cached_property
    def sizes(self) -> Array:
        """What an error in each coordinate is compared with."""
        sizes = np.maximum(self.swings, _LEAST_SWING * self.chart.own_units)
        return np.where(self.chart.logs, np.minimum(sizes, 1.0), sizes)

    @property
    def weights(self) -> Array:
        """[interval, node], for a mean over the period."""
        own = np.array([0.5, 0.5]) if self.discrete else meshes.NODE_WEIGHTS
        return np.diff(self.mesh)[:, None] * own

    @cached_property
    def extremes(self) -> tuple[Array, Array]:
        """Of every state."""
        both = np.concatenate([-self.values, self.values], axis=2)
        tops = both.max(axis=(0, 1)) if self.discrete else meshes.tops(both)
        low, high = self.chart.states(tops.reshape(2, -1) * [[-1], [1]]).T
        return low, high

    @property
    def spans(self) -> Array:
        """Of every state: what a difference between two orbits is compared with."""
        low, high = self.extremes
        return high - low + _LEAST_SWING * np.where(self.chart.logged, high, self.chart.units)

    def outline(self) -> Array:
        """Points [point, coordinate] along it: all of a map's, and a flow's with its end."""
        if self.discrete:
            return self.values[:, 0]
        inside = (meshes.basis(_OUTLINE) @ self.values).reshape(-1, self.values.shape[2])
        return np.vstack([inside, inside[:1]])

    def shifted(self, values: Array, part: float) -> Array:
        """`values` on this mesh, a `part` of the period later."""
        if self.discrete:
            return np.roll(values, -round(part * len(values)), axis=0)
        return meshes.values_at(self.mesh, values, meshes.within(self.mesh) + part)

    @cached_property
    def needs(self) -> Array:
        """By interval: over 1 where the mesh is too coarse."""
        if self.discrete:
            return np.zeros(len(self.values))
        return meshes.needs(self.values, _TAIL * self.sizes)

    def on(self, mesh: Array) -> Orbit:
        values = meshes.values_at(self.mesh, self.values, meshes.within(mesh))
        return replace(self, mesh=mesh, values=values)

    def remeshed(self) -> Orbit:
        if self.discrete:
            return self
        better = meshes.evened if self.began is None else meshes.divided
        return self.on(better(self.mesh, self.needs.clip(max=meshes.FEWEST_INTERVALS)))

    def twice(self) -> Orbit:
        """The same, gone round two times."""
        mesh = np.append(self.mesh[:-1], 1 + self.mesh) / 2
        return replace(
            self, mesh=mesh, values=np.tile(self.values, (2, 1, 1)), period=2 * self.period
        )
