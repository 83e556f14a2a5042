"""Elasticities, d ln(outcome) / d ln(parameter), by differences that check their own step."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.knobs import Knob, knobs
from analysis.sweeps.outcomes import CATEGORIES, Outcome
from models.arithmetic import Array
from models.errors import Notice, Refusal
from solvers.ensembles.ensemble import Status
from solvers.runtime.deadline import Deadline

# Relative changes. The first suits most outcomes; under the last, the runs' own error would show.
_NUDGES = 1e-3 / 4.0 ** np.arange(7)
_AGREED = 2e-3  # how closely two steps must agree, as a part of the elasticity or of `_SLIGHT`
_SLIGHT = 0.25  # so a small elasticity is right to the three decimals that the page shows
_SMOOTH = 0.6  # the gap between the two sides falls to a quarter with the step, and at a kink stays


@dataclass(frozen=True)
class Sensitivity:
    """`elasticities` has the largest first, and NaN where a nearby run has no value."""

    value: float
    elasticities: dict[str, float]
    notices: tuple[Notice, ...]


def sensitivity_of(outcome: Outcome, deadline: Deadline) -> Sensitivity:
    every = knobs(outcome.setting, initial=False)
    if outcome.measure in (*CATEGORIES, "curve") or not every:
        raise Refusal("no_elasticity", "measure", name=outcome.measure)
    found, pending = dict.fromkeys(every, 0.0), [knob for knob in every.values() if knob.value]
    first = next(iter(every.values()))
    value, slopes, bends = _differences(outcome, first, pending, _NUDGES[0], deadline)
    for nudge in _NUDGES[1:]:
        if not pending:
            break
        _, finer, finer_bends = _differences(outcome, first, pending, nudge, deadline)
        allowed = _AGREED * np.maximum(np.abs(slopes), _SLIGHT)
        agreed = np.abs(finer - slopes) <= allowed
        agreed &= finer_bends <= np.maximum(_SMOOTH * bends, allowed)
        kept = np.where(agreed, slopes, finer).tolist()
        found |= {knob.key: slope for knob, slope in zip(pending, kept, strict=True)}
        pending = [knob for knob, done in zip(pending, agreed, strict=True) if not done]
        slopes, bends = finer[~agreed], finer_bends[~agreed]
    notices = [Notice("elasticity_unsure", {"names": [knob.key for knob in pending]})] * bool(
        pending
    )
    ranked = sorted(found.items(), key=lambda item: -np.nan_to_num(abs(item[1])))
    return Sensitivity(value, dict(ranked), tuple(notices))


def _differences(
    outcome: Outcome, any_knob: Knob, moving: Sequence[Knob], nudge: float, deadline: Deadline
) -> tuple[float, Array, Array]:
    """The outcome; each slope, from the parabola through three runs; and how much the slopes on the
    two sides differ. The runs lie to one side of a value that is at the edge of its range."""
    vary = {knob.key: np.full(2 * len(moving) + 1, knob.value) for knob in moving or [any_knob]}
    sides = [[-1, 1] if knob.value * (1 + nudge) in knob.domain else [-2, -1] for knob in moving]
    offsets = nudge * np.reshape(sides, (-1, 2))
    for index, knob in enumerate(moving):
        vary[knob.key][2 * index : 2 * index + 2] *= 1 + offsets[index]
    values, status = outcome.of(vary, deadline)
    values = np.where(status <= Status.STIFF, values, np.nan)
    base = float(values[-1])
    if not base or math.isnan(base):
        raise Refusal("elasticity_of_nothing", "output")
    (a, b), (fa, fb) = offsets.T, (values[:-1].reshape(-1, 2) / base - 1).T
    return base, (fa * b * b - fb * a * a) / (a * b * (b - a)), np.abs(fb / b - fa / a)
