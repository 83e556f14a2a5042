"""What a run's interventions change: its peak, and its total of cases."""

from __future__ import annotations

from dataclasses import dataclass

from analysis.r0.cases import CASES, with_cases
from models.interventions import Scaling
from models.setting import Setting
from models.structure.events import counted_hosts
from solvers.ensembles.ensemble import Status, status_of
from solvers.ensembles.single_measure import peak_alone
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Options


@dataclass(frozen=True)
class Summary:
    """Of one run: a column's peak, its time and its last value; and the new infections."""

    peak: float
    peak_time: float
    final: float
    cases: float | None


def watched_column(setting: Setting) -> str | None:
    """`I`, or else the last of the infected hosts' states, or the total of its groups."""
    if not (hosts := counted_hosts(setting.plain)):
        return None
    if "I" in hosts:
        return "I"
    model = setting.model
    stems = (x for x, family in model.words.families.items() if hosts[-1] in family)
    return next((stem for stem in stems if stem in model.derived), hosts[-1])


def _seeds(setting: Setting) -> bool:
    """Whether anyone may be made ill by an event or an intervention, which no flow counts."""
    infected = {*setting.model.infected}
    moves = (one for one in setting.interventions if not isinstance(one, Scaling))
    return any(one.target in infected and one.source not in infected for one in moves) or any(
        name in infected for event in setting.model.events for name, _ in event.changes
    )


def summary_of(
    setting: Setting, options: Options, column: str, deadline: Deadline
) -> Summary | None:
    """None unless the run can be trusted."""
    wider = with_cases(setting)
    run, peak, time = peak_alone(wider, options, column, 1.0, deadline)
    if run is None or status_of(run, options) > Status.STIFF:
        return None
    cases = float(run.column(CASES)[-1]) if CASES in wider.initial and not _seeds(setting) else None
    return Summary(peak, time, float(run.column(column)[-1]), cases)
