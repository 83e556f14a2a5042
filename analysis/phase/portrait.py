"""Phase portraits: the window, the field on a grid, and orbits traced through it."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.equilibria.stability import Equilibrium
from analysis.model_analysis import Report
from models.arithmetic import Array
from models.calculus import ONE, minus, product, summed
from models.expr import Expr, number, quotient, symbol
from models.model import Model
from solvers.long_run.follower import Follower
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate
from solvers.trajectory import Options, Trajectory

_ORBIT_LENGTH = 10.0  # in widths of the window
_ORBIT_POINTS = 900
_ORBIT_STEPS = 3 * _ORBIT_POINTS
_ORBIT_ERROR = 1e-5  # of each state, in a step: far under a pixel
_AT_REST = 1e-5  # of the window, from one point to the next
_CRAWL = 1e-4  # of the median speed: a slower orbit is left to slow down, and so to come to rest
_BESIDE_A_SADDLE = 1e-4  # of the window
_ROUNDED = 1e-9  # of the population: a lifted point that is outside by less is inside
_BRAKING = 20.0  # over the last twentieth of a width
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
        slack = _ROUNDED * dynamics.size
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
    """Holds the equilibria and `states`, which are the run and any cycles; but of a run that
    escapes only its first part."""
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
    determined = block.shape[0] == block.shape[1] and abs(np.linalg.det(block)) > _ROUNDED
    lifting = dynamics.basis @ np.linalg.inv(block) if determined else None
    if not dynamics.model.autonomous:
        lifting = None
    return Window(report, axes, np.where(counted, 0.0, low - room), high + room, lifting)


@functools.lru_cache(maxsize=32)
def _paced(model: Model, axes: tuple[int, ...]) -> Model:
    """The same orbits, run through at one width of the window a unit of time. They stop a little
    way outside it. The window comes in as further parameters, which no text can spell."""
    names = ("#direction", "#crawl", "#x", "#y", "#width", "#height")
    direction, crawl, *window = map(symbol, names)
    speeds, offsets = [], []
    for axis, centre, width in zip(axes, window[:2], window[2:], strict=True):
        speeds.append(Expr("pow", (quotient(model.equations[axis], width), number(2))))
        offsets.append(
            Expr("abs", (quotient(summed(symbol(model.states[axis]), minus(centre)), width),))
        )
    room = product(number(_BRAKING), summed(number(_BEYOND), minus(Expr("max", tuple(offsets)))))
    gain = quotient(
        product(direction, Expr("min", (room, ONE))),
        summed(Expr("sqrt", (summed(*speeds),)), crawl),
    )
    equations = tuple(product(gain, equation) for equation in model.equations)
    return replace(model, params={**model.params, **dict.fromkeys(names, 0.0)}, equations=equations)


class Tracer:
    """Follows a planar field at an even pace across the window, whatever its own speed."""

    def __init__(self, window: Window) -> None:
        assert window.lifting is not None
        self.window, self.lifting, self.deadline = window, window.lifting, Deadline()
        self.width = window.high - window.low
        self.centre = (window.high + window.low) / 2
        sample = window.drift(np.array(np.meshgrid(*window.grid(9, 9, margin=0.05))).reshape(2, -1))
        speeds = np.hypot(*(sample / self.width[:, None]))
        self.crawl = _CRAWL * float(np.median(speeds[speeds > 0])) if (speeds > 0).any() else 1.0

    def orbit(self, point: Array, direction: float = 1.0) -> Array:
        """[axis, index], forwards or backwards in time, until it rests or leaves the window."""
        window, dynamics = self.window, self.window.report.dynamics
        model = _paced(dynamics.calculus.model, tuple(window.axes))
        params = np.concatenate([dynamics.params, [direction, self.crawl], self.centre, self.width])
        start = window.lift(point[:, None])
        start[window.axes, 0] = point
        follower = Follower(
            model, params[:, None], start, _ORBIT_ERROR, _ORBIT_LENGTH, self.deadline
        )
        lengths = np.linspace(0, _ORBIT_LENGTH, _ORBIT_POINTS)
        path = follower.sample(lengths, _ORBIT_STEPS)[window.axes, :, 0].T
        path = path[np.isfinite(path).all(axis=1)]
        moving = np.abs(np.diff(path, axis=0) / self.width).max(axis=1) > _AT_REST
        return path[: np.flatnonzero(moving).max(initial=0) + 2].T

    def separatrices(self, saddle: Equilibrium) -> Iterator[tuple[bool, Array]]:
        """The branches that lie in the feasible region, each with whether it is the stable one."""
        window, dynamics = self.window, self.window.report.dynamics
        values, vectors = np.linalg.eig(dynamics.local(saddle.x)[2][window.axes] @ self.lifting)
        for value, vector in zip(values.real, vectors.real.T, strict=True):
            step = _BESIDE_A_SADDLE * vector / np.abs(vector / self.width).max()
            for side in (1, -1):
                point = saddle.x[window.axes] + side * step
                if np.isfinite(window.drift(point[:, None])).all():
                    yield bool(value < 0), self.orbit(point, np.sign(value))
