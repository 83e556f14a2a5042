"""One run with events, interventions or delays, by whichever method can solve it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.model import Model
from models.setting import Setting
from solvers.hybrid.stiff import solve_stiff
from solvers.hybrid.system import HybridSystem
from solvers.runtime.deadline import Deadline
from solvers.stepping.control import ACCEPTED, refine, textbook
from solvers.stepping.discrete import iterate_system
from solvers.tableaux import EULER, RK4, TABLEAUX
from solvers.trajectory import Options, Trajectory

_FOR_LSODA = 0.7  # of the time that is left


def solve_hybrid(
    setting: Setting, options: Options, times: Array, deadline: Deadline
) -> Trajectory:
    result = _solved(setting, options, times, deadline)
    notices = tuple(_mishaps(setting.model, result))
    return replace(result, notices=(*notices, *result.notices)) if notices else result


def _mishaps(model: Model, run: Trajectory) -> Iterator[Notice]:
    """A parameter that was taken out of its range, or a state that an event left with no value."""
    assert run.happened is not None
    times, after = run.happened.times, run.happened.after[: len(model.states)]
    for name, values in zip(model.params, run.happened.params, strict=True):
        if name in model.domains and len(times):
            domain = model.domains[name]
            if (outside := (values < domain.low) | (values > domain.high)).any():
                at = outside.argmax()
                yield Notice("out_of_range", {"name": name, "value": values[at], "time": times[at]})
    if not run.complete and len(times) and not np.isfinite(after[:, -1]).all():
        name = model.states[np.isfinite(after[:, -1]).argmin()]
        yield Notice("event_gives_no_value", {"name": name, "time": times[-1]})


def _solved(setting: Setting, options: Options, times: Array, deadline: Deadline) -> Trajectory:
    model, by_lsoda = setting.model, options.method == "lsoda"
    tableau = EULER if model.discrete else TABLEAUX.get(options.method, RK4)
    system = HybridSystem(setting, times, tableau, options.compiled)
    if model.discrete:
        return replace(iterate_system(system, model, times), happened=system.machine.happened())
    if by_lsoda and not model.delays and (result := solve_stiff(system, times, deadline)):
        return result
    if by_lsoda or options.substeps == "auto":
        result = refine(system, tableau, times)
    else:
        result = textbook(system, tableau, times, options.substeps)
    if not len(result.times):
        raise Refusal("undefined_after_event", "initial")
    notices = (*result.notices, *[Notice("rk4_instead")] * by_lsoda)
    result = replace(result, happened=system.machine.happened(), notices=notices)
    stands = result.error_estimate is not None and result.error_estimate <= ACCEPTED
    if stands or model.delays or (options.method, options.substeps) != ("rk4", "auto"):
        return result
    try:
        better = solve_stiff(system, times, deadline.part(_FOR_LSODA))
    except Refusal as refusal:
        if refusal.code != "out_of_time":
            raise
        return result
    return replace(better, notices=(*better.notices, Notice("lsoda"))) if better else result
