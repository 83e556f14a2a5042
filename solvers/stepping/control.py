"""Step control: how many sub-steps a table needs, and how wrong it may be."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from models.arithmetic import Array
from models.errors import Notice
from solvers.layout import TOLERANCE
from solvers.stepping.systems import OPERATION_BUDGET as OPERATION_BUDGET
from solvers.stepping.systems import Marcher
from solvers.tableaux import Tableau
from solvers.trajectory import Trajectory

# Step doubling gives an estimate and not a bound, so it must clear the tolerance by this much.
ACCEPTED = TOLERANCE / 4

FEWEST_STEPS = 100  # with fewer, two wrong runs agree by chance too easily


def error_per_gap(tableau: Tableau, smooth: bool, ratio: float = 2) -> float:
    """Richardson: dividing h by `ratio` divides the error by ratio^order, so the finer run's error
    is the gap between the two over ratio^order − 1. A rough field gets no such credit."""
    return 1 / (ratio**tableau.order - 1) if smooth else 1.0


def substep_ladder(steps: int, nested: bool) -> Iterator[int]:
    """Ever finer sub-step counts: 1, 2, 4… if `nested`, or else 3, 7, 15…, which share no grid."""
    substeps = 1 if nested else 3
    while True:
        if 2 * steps * substeps >= FEWEST_STEPS:
            yield substeps
        substeps = 2 * substeps + (not nested)


def _with_stops(system: Marcher, times: Array) -> Array:
    """`times`, the switches, and those knots that lie closer together than the times do."""
    t_end = float(times[-1])
    switches, knots = system.switches(t_end), system.knots(t_end)
    if len(knots):
        gaps = np.diff(knots, prepend=0.0, append=t_end)
        knots = knots[np.minimum(gaps[:-1], gaps[1:]) < np.diff(times).max()]
    return np.union1d(times, np.append(switches, knots)) if len(switches) or len(knots) else times


def _marched(system: Marcher, tableau: Tableau, times: Array, stops: Array, substeps: int) -> Array:
    record = system.march(tableau, stops, substeps)
    if stops is times:
        return record
    return record[
        :,
        np.searchsorted(stops, times[times <= stops[max(record.shape[1], 1) - 1]])[
            : record.shape[1]
        ],
    ]


def refine(system: Marcher, tableau: Tableau, times: Array) -> Trajectory:
    """Halves the step until the estimate is accepted or the budget is spent. The caller tells
    which by `error_estimate`."""
    steps = len(times) - 1
    knots = _with_stops(system, times)
    per_gap = error_per_gap(tableau, system.smooth)
    cost = len(knots) * system.operations(tableau)
    coarse, stride, spent = None, 1, 0
    if system.nested and steps % 2 == 0 and steps >= FEWEST_STEPS:
        coarse, stride = system.march(tableau, times[::2], 1), 2  # most tables need no sub-step
    for rung, substeps in enumerate(substep_ladder(steps, system.nested)):
        fine = _marched(system, tableau, times, knots, substeps)
        error = math.inf
        whole = fine.shape[1] == len(times) or system.halted is not None
        if coarse is not None and whole and fine.shape[1] == stride * (coarse.shape[1] - 1) + 1:
            error = per_gap * system.layout.gap(fine, coarse, stride)
        spent += substeps * cost
        if error <= ACCEPTED or (rung > 0 and spent + 2 * substeps * cost > system.budget):
            break
        coarse, stride = fine, 1
    return _trajectory(system, tableau, times, fine, substeps, error)


def textbook(system: Marcher, tableau: Tableau, times: Array, substeps: int) -> Trajectory:
    """Exactly the method asked for, with its error estimated from a finer run that does not step
    over a pulse."""
    ladder = substep_ladder(len(times) - 1, system.nested)
    more = next(rung for rung in ladder if rung >= 2 * substeps)
    finer = _marched(system, tableau, times, _with_stops(system, times), more)
    record = system.march(tableau, times, substeps)
    error = math.inf
    if record.shape == finer.shape and record.shape[1] == len(times):
        per_gap = 1 + error_per_gap(tableau, system.smooth, more / substeps)
        error = per_gap * system.layout.gap(record, finer)
    return _trajectory(system, tableau, times, record, substeps, error)


def _trajectory(
    system: Marcher, tableau: Tableau, times: Array, record: Array, substeps: int, error: float
) -> Trajectory:
    reached = record.shape[1]
    notices = []
    if reached < len(times):
        notices.append(system.halted or Notice("overflow", {"time": float(times[reached])}))
    elif not math.isfinite(error):
        notices.append(Notice("error_unknown"))
    elif error > TOLERANCE / 2:
        notices.append(Notice("inaccurate", {"error": error}))
    return Trajectory(
        system.layout,
        times[:reached],
        record,
        tableau.name,
        substeps,
        error if math.isfinite(error) else None,
        tuple(notices),
        complete=reached == len(times),
    )
