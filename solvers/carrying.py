"""Carries a run through what floats or LSODA cannot follow, on the long-run kernel: a trough below
1e-308, a rest that lasts for ever, or a total that rounding would lose."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from models.arithmetic import Array, Mask
from models.errors import Notice, Refusal
from models.model import Model
from models.setting import Setting
from solvers.codegen.run_source import record_kernel
from solvers.layout import SUNK, TOLERANCE, watched
from solvers.long_run import memory
from solvers.long_run.follower import Follower
from solvers.long_run.surfaces import surfaces_through
from solvers.runtime.deadline import Deadline
from solvers.stepping.discrete import rounding_nudge
from solvers.stepping.systems import FormulaSystem
from solvers.trajectory import Trajectory

METHOD = "extrapolation"
_TOLERANCES = (1e-8, 1e-10, 1e-12)  # each run checks the one before it
_OPERATIONS = 300_000_000  # granted to one of them, beyond its rows: about a second
_LANE_TOLERANCES, _LANE_OPERATIONS = (3e-8, 3e-9), 60_000_000  # the same, for a lane of a sweep
_ROUGH = 1e-6  # enough to tell whether a state comes back
_FAINT = 1e-12  # of its peak: LSODA may have kept no digit of a state this small
_SWITCH = 5e-14  # of the end time: the widest bracket of a switch


def has_sunk(run: Trajectory, states: int) -> bool:
    """Whether a state that was there fell to where its method can no longer follow it."""
    sizes = np.abs(run.record[:states])
    if run.method != "lsoda" and sizes[:, -1].min() >= SUNK and run.method != "map":
        return False
    peaks = np.maximum.accumulate(sizes, axis=1)
    floor = _FAINT * peaks if run.method == "lsoda" else np.minimum(peaks, SUNK)
    return bool((sizes < floor).any())


def follow_to(
    system: FormulaSystem, times: Array, tolerance: float, deadline: Deadline, spare: int = 0
) -> tuple[Array, Follower]:
    """The record at `times`, with NaN from where the run could not go on. It may take `spare`
    steps beyond those for its rows, or by default about a second's worth."""
    model, t_end = system.model, float(times[-1])
    switches = system.switches(t_end)
    stops = np.unique(np.concatenate([times, switches.ravel(), system.knots(t_end)]))
    laws = surfaces_through(model, system.params, system.start)
    given = system.params[:, None], system.start[:, None]
    follower = Follower(model, *given, tolerance, t_end, deadline, laws)
    steps = 2 * len(stops) + int(t_end if model.discrete else spare or _OPERATIONS / follower.cost)
    states = follower.sample(stops, steps, _SWITCH * t_end * bool(len(switches)))
    return system.record(times, states[:, np.searchsorted(stops, times), 0]), follower


def carried(system: FormulaSystem, times: Array, deadline: Deadline) -> Trajectory | None:
    """The whole run within the promised error, or None."""
    previous = None
    try:
        for tolerance in _TOLERANCES:
            record = follow_to(system, times, tolerance, deadline)[0]
            if not np.isfinite(record[: len(system.start)]).all():
                return None
            if previous is not None and (error := system.layout.gap(record, previous)) <= TOLERANCE:
                return Trajectory(
                    system.layout, times, record, METHOD, None, error, (Notice(METHOD),)
                )
            previous = record
    except Refusal as refusal:
        if refusal.code not in ("out_of_time", "too_large_to_analyse"):
            raise
    return None


def carried_lanes(
    model: Model, params: Array, start: Array, times: Array, deadline: Deadline
) -> tuple[Array, Array]:
    """For stiff lanes of a model with no switches or pulses: the records [row, time, lane], and
    each one's error, which is infinite if it did not get through."""
    layout, records = watched(model, True)[0], []
    for tolerance in _LANE_TOLERANCES:
        follower = Follower(model, params, start, tolerance, float(times[-1]), deadline)
        states = follower.sample(times, 2 * len(times) + int(_LANE_OPERATIONS / follower.cost))
        rows = record_kernel(model).on_numpy(params)(times[:, None], states)
        records.append(np.array(np.broadcast_arrays(*rows)))
    rough, fine = (record.transpose(2, 0, 1) for record in records)
    errors = [
        layout.gap(one, other) if np.isfinite(one[: len(start)]).all() else np.inf
        for one, other in zip(fine, rough, strict=True)
    ]
    return records[-1], np.array(errors)


def carried_map(
    setting: Setting, run: Trajectory, generations: int, deadline: Deadline
) -> Trajectory:
    """`run`, or if it lost a state that should have come back, the same in wide numbers."""
    if not has_sunk(run, len(setting.initial)):
        return run
    times = np.arange(generations + 1.0)
    record, follower = follow_to(FormulaSystem(setting), times, _ROUGH, deadline)
    if not (
        np.isfinite(record[: len(setting.initial)]).all() and follower.lanes[0, memory.REVIVED]
    ):
        return run
    nudged = replace(
        setting, initial={k: v * rounding_nudge(setting.model) for k, v in setting.initial.items()}
    )
    error = run.layout.gap(record, follow_to(FormulaSystem(nudged), times, _ROUGH, deadline)[0])
    notices = () if error <= TOLERANCE else (Notice("sensitive"),)
    return Trajectory(run.layout, times, record, "map", 1, min(error, 1.0), notices)


def revived(model: Model, params: Array, start: Array, t_end: float, deadline: Deadline) -> Mask:
    """For lanes that sank: whether a state rose again by `t_end`, or that could not be told."""
    follower = Follower(model, params, start, _ROUGH, t_end, deadline)
    steps = t_end + 2 if model.discrete else _OPERATIONS / follower.cost / np.sqrt(start.shape[1])
    follower.sample(np.array([t_end]), int(steps))
    return (follower.lanes[:, memory.REVIVED] != 0) | (follower.status == memory.GOING)
