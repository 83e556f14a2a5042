"""What a class reads off a run: the peak and its day, the final size, the herd-immunity threshold
and a cycle's period or the Lyapunov exponent. Each is given only where it holds."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from analysis.attractors.naming import repeating
from analysis.effects import summary_of, watched_column
from analysis.model_analysis import Report
from analysis.r0.reproduction import spectral_radii
from models.setting import Setting
from models.structure.contagion import contagion_of
from models.structure.events import counted_hosts
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Options

_AT_THRESHOLD = 1e-6  # of R, from 1
_SAME_SIZE = 5e-4  # of the final size: under the three digits that are shown
_LONGER, _STEPS = (
    10,
    20_000,
)  # the run that shows whether more cases follow, against the one on show


@dataclass(frozen=True)
class Highlights:
    """`peak` is of `column`, within the run. `cases` are the hosts infected up to its end, with the
    first ones; they are the `final` size if no more would follow."""

    column: str | None = None
    peak: float | None = None
    peak_time: float | None = None
    cases: float | None = None
    final: bool = False
    herd_immunity: float | None = None
    period: float | None = None
    lyapunov: float | None = None
    error: float | None = None


def _herd_immunity(report: Report) -> float | None:
    """1 − 1/R0, if making that share of the susceptible immune does bring R to 1. It does not with
    a vector, or with an incidence that is not in proportion to the susceptible. Nor is it the whole
    share if some are immune already."""
    found, dynamics = report.reproduction, report.dynamics
    model = dynamics.model
    if not (
        found and found.value and found.value > 1 and found.at is not None and model.autonomous
    ):
        return None
    susceptible = np.isin(model.states, [*contagion_of(model).susceptible])
    immune = np.flatnonzero(
        ~susceptible & ~np.isin(model.states, model.infected) & dynamics.counted
    )
    if (
        not len(immune)
        or found.at[immune].any()
        or len(counted_hosts(dynamics.setting)) < len(model.infected)
    ):
        return None
    x = np.where(susceptible, found.at / found.value, found.at)
    x[immune[0]] += found.at.sum() - x.sum()
    params = np.array([*dynamics.setting.params.values()], dtype=float)
    radius = spectral_radii(dynamics, x[:, None], params[:, None])[0]
    return 1 - 1 / found.value if abs(radius - 1) < _AT_THRESHOLD else None


def highlights(
    setting: Setting, options: Options, report: Report, deadline: Deadline
) -> Highlights:
    found = Highlights(herd_immunity=_herd_immunity(report.origin or report))
    attractor = report.attractor
    if attractor is None and setting.hybrid and report.fate.outcome == "timed":
        attractor = repeating(setting)
    if attractor is not None and attractor.kind != "rest":
        found = replace(
            found, period=attractor.period, lyapunov=attractor.lyapunov, error=attractor.error
        )
    column = watched_column(setting)
    summary = summary_of(setting, options, column, deadline) if column else None
    if summary is None:
        return found
    end = (setting.model.discrete and options.steps) or setting.t_end
    if 0 < summary.peak_time < end and summary.peak > (1 + _SAME_SIZE) * summary.final:
        found = replace(found, column=column, peak=summary.peak, peak_time=summary.peak_time)
    limit, model = report.fate.limit, report.dynamics.model
    if not summary.cases or limit is None or limit.x[np.isin(model.states, model.infected)].any():
        return found
    cases = summary.cases + sum(setting.initial[name] for name in counted_hosts(setting.plain))
    steps = min(_LONGER * round(end), _STEPS) if setting.model.discrete else options.steps
    longer = replace(setting, t_end=_LONGER * setting.t_end)
    later = summary_of(longer, replace(options, steps=steps), str(column), deadline)
    final = later is not None and (later.cases or 0) - summary.cases < _SAME_SIZE * cases
    return replace(found, cases=cases, final=final)
