"""The largest Lyapunov exponent: how fast a small difference between two runs grows.

The difference follows the linearised equations, as further states of the same run. The kernel's
numbers cannot overflow, so it never needs rescaling.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from analysis.attractors.search import MOST_STATES
from analysis.attractors.trail import Walker, is_drifting
from analysis.core.dynamics import Dynamics
from models.arithmetic import Array, Mask
from models.calculus import ZERO, derivatives, jacobian_of, product, summed
from models.expr import symbol
from models.model import Model
from solvers.runtime.deadline import Deadline

OPERATIONS = 150_000_000  # granted to the whole run: about half a second
_TOLERANCE = 1e-5  # of a step; a hundred times less moves Lorenz's exponent by under its error
_BATCHES, _DROPPED = 64, 6  # stretches of the run, and those before them that are its transient
_MOST_STEPS = 3000  # in a batch
_SURE = 2.0  # errors, so four standard ones, by which the exponent must be over zero
_LEAST_GROWTH = 40.0  # e-folds in all: a torus gains only the logarithm of the time
_EVEN = 3.0  # by this factor each quarter of the run may differ from the whole


@dataclass(frozen=True, eq=False)
class Chaos:
    """`error` is two standard errors. `low` and `high` are the extremes that the run reached."""

    lyapunov: float
    error: float
    low: Array
    high: Array


@functools.lru_cache(maxsize=16)
def _with_difference(model: Model) -> Model:
    names = [f"#{index}" for index in range(len(model.states))]  # no text can spell them
    jacobian_of(model)  # refuses a model that is too large
    # Of the equations themselves: a map's drift would lose a slope of 1e-20 beside its own −1.
    rates = [
        summed(
            *(
                product(slope, symbol(name))
                for slope, name in zip(row, names, strict=True)
                if slope is not ZERO
            )
        )
        for row in zip(*(derivatives(model.equations, x) for x in model.states), strict=True)
    ]
    initial = {**model.initial, **dict.fromkeys(names, 0.0)}
    return replace(model, initial=initial, equations=(*model.equations, *rates))


def _difference(dynamics: Dynamics, start: Array, within: Mask) -> Array:
    """One that keeps the totals, and brings in no state that the run never has."""
    sizes = np.where(start == 0, dynamics.scale(start), np.abs(start)) * within
    move, laws = np.sqrt(np.arange(len(start)) + 2.0), dynamics.laws * sizes
    return sizes * (move - np.linalg.pinv(laws) @ laws @ move if len(laws) else move)


def _is_growing(marks: list[tuple[float, float]]) -> bool:
    """Whether the difference has grown of late much as it did all along."""
    lately, always = (np.subtract(marks[-1], marks[k]) for k in (-1 - _DROPPED, 0))
    return bool(_EVEN * lately[1] / lately[0] > abs(always[1] / always[0]))


def find_chaos(
    dynamics: Dynamics,
    start: Array,
    forcing: float | None,
    deadline: Deadline,
    operations: float = OPERATIONS,
) -> Chaos | None:
    """None unless the run stays bounded, and the difference grows steadily all through it."""
    n = dynamics.count
    if n > MOST_STATES:
        return None
    own = dynamics.calculus.model
    had = Walker(dynamics, own, start, _TOLERANCE, forcing, deadline).more(_MOST_STEPS // 10).logs
    within = np.isfinite(had).any(axis=0) & dynamics.moving
    model, both = _with_difference(own), np.append(start, _difference(dynamics, start, within))
    walker = Walker(dynamics, model, both, _TOLERANCE, forcing, deadline)
    steps = int(np.clip(operations / walker.follower.cost / _BATCHES, _BATCHES, _MOST_STEPS))
    marks, lows, highs = [], [], []
    for batch in range(_DROPPED + 2 * _BATCHES):
        trail = walker.more(steps)
        if not walker.going or not len(trail.times):
            return None
        if batch + 1 < _DROPPED:
            continue
        if batch + 1 == _DROPPED:
            units = np.where(np.isfinite(trail.logs[:, :n]).any(axis=0), walker.peaks[:n], np.inf)
        marks.append((trail.times[-1], (trail.logs[-1, n:] - units).max()))
        lows.append(trail.x[:, :n].min(axis=0))
        highs.append(trail.x[:, :n].max(axis=0))
        if len(marks) == _BATCHES // 2 and not marks[-1][1] - marks[0][1] > _LEAST_GROWTH / 4:
            return None
        # Chaos may have calm spells, but one that does not end was the end of a transient.
        if len(marks) > _BATCHES and _is_growing(marks):
            break
    else:
        return None
    lasts, gains = np.diff(marks[-_BATCHES - 1 :], axis=0).T
    exponent = gains.sum() / lasts.sum()
    error = 2 * np.std(gains - exponent * lasts, ddof=1) * np.sqrt(_BATCHES) / lasts.sum()
    quarters = [4 * x.reshape(4, -1).sum(axis=1) / x.sum() for x in (lasts, gains)]
    reach = np.maximum(np.abs(lows), np.abs(highs)).max(axis=1)
    bounded = reach[-_BATCHES // 4 :].max() <= _EVEN**3 * reach[: _BATCHES // 2].max()
    bounded &= not is_drifting(np.log(np.maximum(np.abs(lows), np.abs(highs)))[:, within])
    steady = (np.array(quarters) > 1 / _EVEN).all()
    if exponent > _SURE * error and gains.sum() > _LEAST_GROWTH and steady and bounded:
        return Chaos(float(exponent), float(error), np.min(lows, axis=0), np.max(highs, axis=0))
    return None
