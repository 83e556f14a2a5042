"""Phase portraits: the window, the field on a grid, and orbits traced through it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import odeint

from analysis.equilibria.stability import Equilibrium
from analysis.model_analysis import Report
from models.arithmetic import Array
from solvers.simulate import simulate
from solvers.stepping.systems import FormulaSystem
from solvers.trajectory import Options, Trajectory

_ORBIT_LENGTH = 10.0  # in widths of the window
_ORBIT_POINTS = 900
_BEYOND = 0.65  # how far from the window's centre, in widths, an orbit is followed


def run_in_analysed_coordinates(report: Report, options: Options) -> tuple[Trajectory, Array]:
    """The run, and its states [state, time]."""
    dynamics = report.dynamics
    run = simulate(dynamics.setting, options)
    model = dynamics.model
    return run, np.array([run.column(name, model.coordinates) for name in model.states])


@dataclass(frozen=True, eq=False)
class Window:
    """A view of one or two states. When they determine all the others, `lifting` [state, axis]
    says how, and the field can be drawn."""

    report: Report
    axes: list[int]
    low: Array
    high: Array
    lifting: Array | None

    def lift(self, points: Array) -> Array:
        """Whole states [state, index] for points [axis, index]."""
        assert self.lifting is not None
        start = self.report.dynamics.start[:, None]
        return start + self.lifting @ (points - start[self.axes])

    def drift(self, points: Array) -> Array:
        """The drift [axis, index] at points [axis, index]; NaN outside the feasible region."""
        dynamics, states = self.report.dynamics, self.lift(points)
        slack = 1e-9 * dynamics.size
        inside = (states >= dynamics.low[:, None] - slack) & (
            states <= dynamics.high[:, None] + slack
        )
        return np.where(inside.all(axis=0), dynamics.values(states)[0][self.axes], np.nan)

    def grid(self, *counts: int, margin: float = 0.0) -> list[Array]:
        return [
            low + (high - low) * np.linspace(margin, 1 - margin, count)
            for low, high, count in zip(self.low, self.high, counts, strict=True)
        ]


def make_window(report: Report, axes: list[int], states: Array) -> Window:
    """Holds the equilibria and the run, but of a run that escapes only its first part."""
    dynamics = report.dynamics
    anchors = np.column_stack([dynamics.start, *(point.x for point in report.equilibria)])[axes]
    reach = np.abs(anchors).max(axis=1)
    reach = np.where(reach > 0, reach, np.abs(anchors).max() or 1.0)
    seen = np.hstack([anchors, states[axes]])
    if report.fate.outcome in ("unbounded", "undefined"):
        seen = np.clip(seen, -4 * reach[:, None], 4 * reach[:, None])
    counted = dynamics.counted[axes]
    low, high = np.where(counted, 0.0, seen.min(axis=1)), seen.max(axis=1)
    if dynamics.calculus.linear and not counted.any():
        low, high = -np.abs(seen).max(axis=1), np.abs(seen).max(axis=1)
    room = np.where(high > low, high - low, 2 * reach) * np.where(counted, 0.12, 0.3)
    block = dynamics.basis[axes]
    determined = block.shape[0] == block.shape[1] and abs(np.linalg.det(block)) > 1e-9
    lifting = dynamics.basis @ np.linalg.inv(block) if determined else None
    if not dynamics.model.autonomous:
        lifting = None
    return Window(report, axes, np.where(counted, 0.0, low - room), high + room, lifting)


class Tracer:
    """Follows a planar field at an even pace across the window, whatever its own speed."""

    def __init__(self, window: Window) -> None:
        dynamics = window.report.dynamics
        assert window.lifting is not None
        self.window, self.lifting = window, window.lifting
        self.width = window.high - window.low
        self.centre = (window.high + window.low) / 2
        self.field = FormulaSystem(replace(dynamics.setting, model=dynamics.calculus.model)).field()
        sample = window.drift(np.array(np.meshgrid(*window.grid(9, 9, margin=0.05))).reshape(2, -1))
        speeds = np.hypot(*(sample / self.width[:, None]))
        self.crawl = 1e-4 * float(np.median(speeds[speeds > 0])) if (speeds > 0).any() else 1.0

    def orbit(self, point: Array, direction: float = 1.0) -> Array:
        """[axis, index], forwards or backwards in time, until it rests or leaves the window."""
        window = self.window
        origin, lifting = window.lift(np.zeros((2, 1)))[:, 0], self.lifting

        def pace(_: float, at: Array) -> Array:
            velocity = np.array(self.field(0.0, origin + lifting @ at))[window.axes]
            out = np.abs((at - self.centre) / self.width).max()
            gain = min(max((_BEYOND - out) * 20, 0.0), 1.0)
            return direction * gain * velocity / (np.hypot(*(velocity / self.width)) + self.crawl)

        lengths = np.linspace(0, _ORBIT_LENGTH, _ORBIT_POINTS)
        path, report = odeint(
            pace,
            point,
            lengths,
            rtol=1e-6,
            atol=1e-10 * self.width,
            mxstep=300,
            tfirst=True,
            full_output=True,
        )
        reached = np.logical_and.accumulate(np.append(True, report["tcur"] >= lengths[1:]))
        path = path[reached & np.isfinite(path).all(axis=1)]
        moving = np.abs(np.diff(path, axis=0) / self.width).max(axis=1) > 1e-5
        return path[: np.flatnonzero(moving).max(initial=0) + 2].T

    def separatrices(self, saddle: Equilibrium) -> Iterator[tuple[bool, Array]]:
        """The branches that lie in the feasible region, each with whether it is the stable one."""
        window, dynamics = self.window, self.window.report.dynamics
        values, vectors = np.linalg.eig(dynamics.local(saddle.x)[2][window.axes] @ self.lifting)
        for value, vector in zip(values.real, vectors.real.T, strict=True):
            step = 1e-4 * vector / np.abs(vector / self.width).max()
            for side in (1, -1):
                point = saddle.x[window.axes] + side * step
                if np.isfinite(window.drift(point[:, None])).all():
                    yield bool(value < 0), self.orbit(point, np.sign(value))
