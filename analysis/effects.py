"""What a run's interventions change: its peak, and its total of cases."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

from analysis.r0.infections import split_infections
from models.expr import symbol, total
from models.model import Model
from models.setting import Setting
from models.structure.events import counted_hosts
from solvers.ensembles.ensemble import Status, status_of
from solvers.ensembles.single_measure import peak_alone
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Options

CASES = "#cases"  # no text can spell it


@dataclass(frozen=True)
class Summary:
    """Of one run: a column's peak, its time and its last value; and the new infections."""

    peak: float
    peak_time: float
    final: float
    cases: float | None


@functools.lru_cache(maxsize=32)
def counting_cases(model: Model, hosts: tuple[str, ...]) -> Model:
    """With one more state, which adds up the hosts' new infections, if they can be told."""
    split = split_infections(model.plain) if hosts and not model.delays else None
    if split is None:
        return model
    new = [rate for name, rate in zip(split.infected, split.new, strict=True) if name in hosts]
    rate = total([*new, *[symbol(CASES)] * model.discrete])
    return replace(model, initial={**model.initial, CASES: 0.0}, equations=(*model.equations, rate))


def watched_column(setting: Setting) -> str | None:
    """The last of the infected hosts' states, or the total of its groups."""
    if not (hosts := counted_hosts(setting.plain)):
        return None
    model = setting.model
    stems = (x for x, family in model.words.families.items() if hosts[-1] in family)
    return next((stem for stem in stems if stem in model.derived), hosts[-1])


def summary_of(
    setting: Setting, options: Options, column: str, deadline: Deadline
) -> Summary | None:
    """None unless the run can be trusted."""
    model = counting_cases(setting.model, counted_hosts(setting.plain))
    wider = replace(setting, model=model, initial={**model.initial, **setting.initial})
    run, peak, time = peak_alone(wider, options, column, 1.0, deadline)
    if run is None or status_of(run, options) > Status.STIFF:
        return None
    cases = float(run.column(CASES)[-1]) if CASES in model.initial else None
    return Summary(peak, time, float(run.column(column)[-1]), cases)
