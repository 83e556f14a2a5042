"""Finds where a smooth forcing acts, so that no solver steps over it.

Each part that could hide a pulse is bounded over stretches of time, and a stretch is halved for as
long as the part may vary much within it. What is left are knots that close in on every pulse.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping

import numpy as np

from models.arithmetic import Array, Indices
from models.errors import Refusal
from models.expr import TIME, Expr, names_in
from models.intervals import enclose
from models.model import Model
from models.setting import Setting
from models.structure.forcing import pulses_of
from solvers.runtime.deadline import Deadline
from solvers.stepping.switches import MAX_SWITCHES, values_in

NO_KNOTS = np.empty(0)
_FIRST_LEVEL, _LAST_LEVEL = 4, 44  # a stretch is 2^−level of the run; the last is 250 roundings
_RESOLVED = 0.25  # of a part's whole range: the most that it may vary within a stretch
_CONSTANT = 1e-9  # of its size: a part that varies by less does not vary
_LARGEST = 1e200  # beyond this, an exponential is only on its way to overflow
_MOST_STRETCHES = 4 * MAX_SWITCHES  # at one level, for one run
_BUSY = 0.05  # a part that is away from its usual value for this share of the time hides nothing
_OFF_CENTRE = 0.382  # where a stretch is sampled between its ends: no round period has a zero there
_LANES_AT_ONCE = 512


def _unresolved(
    part: Expr, values: Mapping[str, Array], lanes: int, t_end: float, deadline: Deadline
) -> Iterator[tuple[int, Indices, Indices]]:
    """Level by level, the stretches that must be halved: their lanes, and their places."""
    lane, place = (x.ravel() for x in np.indices((lanes, 2**_FIRST_LEVEL)))
    least, most = np.full(lanes, np.inf), np.full(lanes, -np.inf)
    for level in range(_FIRST_LEVEL, _LAST_LEVEL):
        deadline.check()
        own = {name: value[lane] for name, value in values.items()}
        times = (place + np.array([[0.0], [_OFF_CENTRE], [1.0]])) * (t_end / 2**level)
        bounds = enclose(part, own, np.vstack([times, times[0]]), np.vstack([times, times[2]]))
        low, high = np.clip(bounds, -_LARGEST, _LARGEST)
        np.fmin.at(least, lane, np.fmin.reduce(low[:3]))
        np.fmax.at(most, lane, np.fmax.reduce(low[:3]))
        allowed = _RESOLVED * (most - least) + _CONSTANT * np.abs(most)
        wide = (high[3] - low[3] > allowed[lane]) & ~np.isnan(low[1])
        if wide.sum() > _MOST_STRETCHES * lanes:
            if np.mean(np.abs(low[1] - np.nanmedian(low[1])) > allowed[lane]) < _BUSY:
                raise Refusal("too_many_switches", "t_end", limit=MAX_SWITCHES)
            return
        if not wide.any():
            return
        lane, place = lane[wide], place[wide]
        yield level, lane, place
        lane, place = np.repeat(lane, 2), (2 * place[:, None] + [0, 1]).ravel()


def find_knots(setting: Setting, t_end: float) -> Array:
    """Sorted times that no step may pass. They thin out gradually, so as to cover a pulse's
    tails."""
    if not (parts := pulses_of(setting.model)):
        return NO_KNOTS
    return _knots(parts, values_in(parts, setting), t_end)


@functools.lru_cache(maxsize=32)
def _knots(parts: tuple[Expr, ...], values: tuple[tuple[str, float], ...], t_end: float) -> Array:
    found, deadline = [NO_KNOTS], Deadline()
    for part in parts:
        own = {name: np.array([value]) for name, value in values}
        for level, _, places in _unresolved(part, own, 1, t_end, deadline):
            found.append((places[:, None] + [-1, 0, 0.5, 1, 2]).ravel() / 2**level)
    shares = np.unique(np.concatenate(found))
    return t_end * shares[(shares > 0) & (shares < 1)]


def longest_steps(
    model: Model, lanes: Mapping[str, Array], t_end: float, deadline: Deadline
) -> Array:
    """For each lane, the longest even step that passes over no pulse. `lanes` has every value."""
    longest = np.full(len(next(iter(lanes.values()))), np.inf)
    for part in pulses_of(model):
        names = sorted(names_in(part) - {TIME})
        table = np.array([np.zeros(len(longest)), *(lanes[name] for name in names)])
        distinct, which = np.unique(table, axis=1, return_inverse=True)
        steps = np.full(distinct.shape[1], np.inf)
        for first in range(0, len(steps), _LANES_AT_ONCE):
            some = distinct[1:, first : first + _LANES_AT_ONCE]
            own = dict(zip(names, some, strict=True))
            for level, lane, _ in _unresolved(part, own, some.shape[1], t_end, deadline):
                steps[first + lane] = t_end / 2 ** (level + 1)
        longest = np.minimum(longest, steps[which.ravel()])
    return longest
