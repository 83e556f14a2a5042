"""A run on the long-run kernel, step by step, and the orbits that its end suggests."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from analysis.attractors import mesh as meshes
from analysis.attractors.chart import Chart, keeping_sign
from analysis.attractors.orbit import Orbit
from analysis.core.dynamics import Dynamics
from analysis.equilibria.starts import reachable
from models.arithmetic import TINY, Array, Mask
from models.model import Model
from solvers.long_run import memory
from solvers.long_run.follower import Follower
from solvers.runtime.deadline import Deadline
from solvers.stepping.pulses import find_knots
from solvers.stepping.switches import find_switches

_STOPS = 16  # in each period of a forcing, so that no step can pass over one
_BRACKET = 1e-9  # of that period, round each jump: it still shows after a million periods
_MAP_AT_REST = 1e-14  # in a generation: chaos comes by an unstable fixed point, but not so near
_ESCAPED = 100.0  # e-folds beyond the start
_FADED = 9.0  # e-folds under its peak, from which a state that keeps falling is on its way out
_FALLING = 1e-3  # e-folds from one stretch to the next, which is more than sampling can explain
_PARTS = 8  # chaos sets a record in each of so many only once in 40,000 runs
_RECENT = 2500  # steps in which returns are sought
_AWAY, _BACK = 0.3, 0.05  # of each swing: a run has left a point, and has come back to it
_SAMPLING, _ROUNDED = 1e-3, 1e-9  # of each swing: closer returns, of a flow and a map, rank alike
_STILL = 1e-4  # of a state's size: it does not swing
_LAPS, _PUNCTUAL = 4, 0.02  # so many times a run must have come back, within this part of a lap
_MOST_GUESSES = 3


@dataclass(frozen=True, eq=False)
class Trail:
    """`x` and `logs`, the logarithms of its sizes, are [step, state]."""

    times: Array
    x: Array
    logs: Array

    def __getitem__(self, part: slice) -> Trail:
        return Trail(self.times[part], self.x[part], self.logs[part])

    def in_chart(self, chart: Chart) -> Array:
        return np.where(chart.logged, self.logs, self.x)[:, chart.present]


class Walker:
    """Runs `model`, which is the dynamics' own or has further states after those. `forcing` is the
    period of its equations, if they have `t`."""

    def __init__(
        self,
        dynamics: Dynamics,
        model: Model,
        start: Array,
        tolerance: float,
        forcing: float | None,
        deadline: Deadline,
    ) -> None:
        self.dynamics, self.forcing, n = dynamics, forcing, dynamics.count
        laws = np.zeros((len(dynamics.laws) * dynamics.smooth, len(start)))
        laws[:, :n] = dynamics.laws[: len(laws)]
        given = dynamics.params[:, None], start[:, None]
        span = forcing or dynamics.setting.t_end
        tolerance = _MAP_AT_REST if model.discrete else tolerance
        self.follower = follower = Follower(model, *given, tolerance, span, deadline, laws)
        follower.row(memory.COUNTER)[n:] = 1.0
        size = max(np.abs(start[:n]).max(), dynamics.constants().max())
        follower.lanes[:, memory.BEYOND] = np.log(size) + _ESCAPED
        self._stops, self._held = np.empty(0), 0.0
        if forcing and not model.discrete:
            jumps = find_switches(dynamics.setting, 2 * forcing).mean(axis=1) / forcing
            knots = find_knots(dynamics.setting, forcing) / forcing
            sides = np.add.outer(jumps, [-_BRACKET, _BRACKET]).ravel() % 1
            parts = np.concatenate([np.arange(_STOPS) / _STOPS, knots, sides])
            self._stops, self._held = np.unique(parts), 3 * _BRACKET * forcing

    @property
    def going(self) -> bool:
        """False once it has come to rest, escaped or broken down."""
        return self.follower.status[0] in (memory.GOING, memory.ARRIVED)

    @property
    def escaped(self) -> bool:
        return bool(self.follower.status[0] == memory.ESCAPED)

    @property
    def peaks(self) -> Array:
        """Their logarithms."""
        return self.follower.row(memory.PEAK)[:, 0]

    def more(self, steps: int) -> Trail:
        stops, now = self._stops, self.follower.lanes[0, memory.TIME]
        if self.forcing and len(stops):
            turns = now // self.forcing + np.arange(steps // _STOPS + 2)
            stops = self.forcing * np.add.outer(turns[: 2 * steps // len(stops) + 3], stops).ravel()
            stops = stops[stops > now]
        times, mantissas, exponents = self.follower.trail(steps, stops, self._held)
        half = np.exp(exponents / 2)
        return Trail(times, mantissas * half * half, np.log(np.abs(mantissas)) + exponents)


def is_drifting(logs: Array) -> bool:
    """Whether some state's peaks are higher, or its troughs deeper, in every part of a stretch
    than in the one before. `logs` is [step, state]."""
    parts = np.array_split(logs, _PARTS)
    reach = np.array([np.append(part.max(axis=0), -part.min(axis=0)) for part in parts])
    return bool((np.diff(reach, axis=0) > _FALLING).all(axis=0).any())


def chart_for(dynamics: Dynamics, trail: Trail, peaks: Array, signs: Mask | None = None) -> Chart:
    """Without the states that are zero or on their way there. `signs` are those that keep theirs,
    where the run does not tell."""
    half = len(trail.times) // 2
    before, late = trail.logs[:half].max(axis=0), trail.logs[half:].max(axis=0)
    fading = (late < before - _FALLING) & (late < peaks - _FADED)
    present = dynamics.moving & np.isfinite(late) & ~fading
    # A state that is small only while the others are as they are is no less a coordinate.
    needed = reachable(dynamics, present[:, None])[:, 0] & dynamics.moving
    late, present = np.where(needed & (late < peaks - _FADED), peaks, late), needed
    signs = keeping_sign(dynamics, trail.x[-1]) if signs is None else signs
    positive = (trail.x >= 0).all(axis=0) & np.isfinite(trail.logs[half:]).all(axis=0)
    logged = signs & positive & present & ~fading & (not dynamics.model.discrete)
    return Chart(
        dynamics,
        present,
        logged,
        np.maximum(np.exp(np.where(present & np.isfinite(late), late, 0)), TINY),
    )


def distances(point: Array, path: Array, scales: Array) -> tuple[Array, Array]:
    """From `point` to each segment of `path` [point, coordinate], and how far along that is."""
    offsets = (point - path[:-1]) / scales
    chords = np.diff(path, axis=0) / scales
    parts = np.clip((offsets * chords).sum(axis=1) / ((chords**2).sum(axis=1) + TINY), 0, 1)
    return np.abs(offsets - parts[:, None] * chords).max(axis=1), parts


def _returns(curve: CubicHermiteSpline, scales: Array) -> tuple[Array, Array]:
    """How long ago a flow was near its last point, each time, and how near."""
    times = np.append(meshes.within(curve.x, np.arange(4) / 4), curve.x[-1])[::-1]
    path = curve(times)
    gaps, parts = distances(path[0], path, scales)
    visits = np.cumsum(np.diff(gaps < _AWAY, prepend=True) & (gaps < _AWAY))
    near = np.flatnonzero((gaps < _BACK) & (visits > 0))
    near = near[np.lexsort((gaps[near], visits[near]))]
    best = near[np.unique(visits[near], return_index=True)[1]]
    return times[0] - times[best] - parts[best] * np.diff(times)[best], gaps[best]


def guesses(
    chart: Chart, trail: Trail, forcing: float | None, most: int
) -> Iterator[tuple[Orbit, float]]:
    """Closed curves from the end of the run, of up to `most` turns, the shortest first; and with
    each, how nearly the run itself closed."""
    dynamics, trail = chart.dynamics, trail[-min(_RECENT, len(trail.times) // 2) :]
    times, u, discrete = trail.times, trail.in_chart(chart), dynamics.model.discrete
    if not u.size or not np.isfinite(u).all():
        return
    swings, still = np.ptp(u, axis=0), _STILL * chart.own_units
    if not forcing and (swings <= still).all():
        return
    scales = np.maximum(swings, still)
    rates = np.zeros(u.shape) if discrete else chart.field(u, dynamics.params, times)[0]
    if not np.isfinite(rates).all():
        return
    curve = CubicHermiteSpline(times, u, rates)
    if forcing or discrete:
        lags = (forcing or 1.0) * np.arange(1, _LAPS * most + 1)
        lags = lags[lags <= times[-1] - times[0]]
        gaps = np.abs((curve(times[-1] - lags) - u[-1]) / scales).max(axis=1)
    else:
        lags, gaps = _returns(curve, scales)
    lags, gaps = lags[gaps < _BACK], gaps[gaps < _BACK]
    likely = lags <= most * (forcing or (1.0 if discrete else lags.min(initial=np.inf)))
    for laps in range(2, _LAPS + 1):  # chaos comes back too, but not again and again
        again = np.abs(np.subtract.outer(laps * lags, lags)) < _PUNCTUAL * lags[:, None]
        likely &= again.any(axis=1) | (laps * lags > times[-1] - times[0])
    likely &= gaps <= 3 * gaps.min(initial=1, where=likely) + (_ROUNDED if discrete else _SAMPLING)
    totals = chart.laws @ chart.own(u[-1])
    for lag, gap in zip(lags[likely][:_MOST_GUESSES], gaps[likely], strict=False):
        began = times[-1] - lag
        inner = (times[(times > began) & (times < times[-1])] - began) / lag
        inner = inner[(np.diff(inner, prepend=0) > 3 * _BRACKET) & (inner < 1 - 3 * _BRACKET)]
        mesh = np.concatenate([[0], inner if forcing or discrete else inner[2::3], [1]])
        places = meshes.within(mesh, np.array([0, 1]) if discrete else meshes.NODES)
        values = curve(began + lag * places) + (1 - places[..., None]) * (u[-1] - curve(began))
        orbit = Orbit(chart, dynamics.params, totals, mesh, values, float(lag))
        if len(mesh) <= 3 * meshes.MOST_INTERVALS:
            yield replace(orbit, began=float(began)) if forcing else orbit, float(gap)
