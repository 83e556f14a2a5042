"""What if, over a whole range: sweeps, elasticities, bifurcations and the unstable manifold."""

from __future__ import annotations

import numpy as np

from analysis.core.knobs import find_knob
from analysis.model_analysis import analyse
from analysis.phase.manifold import SMALL_RESIDUAL, unstable_manifold
from analysis.sweeps.outcomes import CATEGORIES, OF_A_RUN, Outcome, make_outcome
from analysis.sweeps.sensitivity import sensitivity_of
from analysis.sweeps.sweep import Axis, best_point, checked_range, spaced, sweep
from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.setting import Setting
from solvers.ensembles.ensemble import Status
from solvers.runtime.deadline import Deadline
from solvers.simulate import table_steps, table_times
from web.answers.bifurcations_json import bifurcations_json
from web.requests.encoding import Json
from web.requests.explore_schemas import (
    BifurcationRequest,
    ManifoldRequest,
    OutcomeRequest,
    SweepRequest,
)
from web.requests.runs import Run, equations_of, make_run
from web.wording import say, warnings_json


def _axes(run: Run, asked: SweepRequest) -> list[Axis]:
    axes = []
    for index, item in enumerate(asked.vary):
        field = f"vary.{index}"
        knob = find_knob(run.setting, item.name, f"{field}.name")
        checked_range(knob, item.name, item.low, item.high, field)
        values = spaced(item.low, item.high, item.count, item.log, field)
        if asked.part is not None and index == 0:
            values = values[asked.part[0] : sum(asked.part)]
            if not len(values):
                raise Refusal("empty_part", "part", given=asked.part, count=item.count)
        axes.append(Axis(item.name, knob, values))
    return axes


def _categories(outcome: Outcome, values: Array, lang: str) -> list[dict[str, object]] | None:
    if outcome.measure not in CATEGORIES:
        return None

    def label(code: int) -> str:
        if outcome.measure == "kind":
            return say("labels", ("node", "spiral")[code], lang)
        present = [name for bit, name in enumerate(outcome.setting.initial) if abs(code) >> bit & 1]
        return (", ".join(present) or "0") + " (< 0)" * (code < 0)

    return [
        {"value": code, "label": label(code)}
        for code in map(int, np.unique(values[~np.isnan(values)]))
    ]


def _about(outcome: Outcome) -> dict[str, object]:
    setting = outcome.setting
    analysed = isinstance(setting, Setting) and outcome.measure not in OF_A_RUN
    coordinates = getattr(setting.model, "coordinates", "counts") if analysed else "counts"
    return {"measure": outcome.measure, "output": outcome.column, "coordinates": coordinates}


def sweep_result(asked: SweepRequest, lang: str) -> Json:
    deadline = Deadline()
    run = make_run(asked)
    outcome = make_outcome(run.setting, run.options, asked.measure, asked.output)
    axes = _axes(run, asked)
    values, status = sweep(outcome, axes, deadline)
    counts = {kind: int((status == kind).sum()) for kind in Status if kind != Status.OK}
    notices = [
        Notice(f"lanes_{kind.name.lower()}", {"count": n}) for kind, n in counts.items() if n
    ]
    content = {
        "names": [axis.name for axis in axes],
        "axes": [axis.values for axis in axes],
        "values": values,
        "status": status,
        "best": best_point(outcome, axes, values, status, deadline if asked.refine else None),
        "categories": _categories(outcome, values, lang),
        "warnings": warnings_json(notices, lang),
    }
    if outcome.measure == "curve":
        steps = table_steps(run.setting, run.options)
        content["t"] = table_times(steps if run.entry.model.discrete else run.setting.t_end, steps)
    return content | _about(outcome)


def sensitivity_result(asked: OutcomeRequest, lang: str) -> Json:
    run = make_run(asked)
    outcome = make_outcome(run.setting, run.options, asked.measure, asked.output)
    found = sensitivity_of(outcome, Deadline())
    ranked = [{"name": name, "elasticity": value} for name, value in found.elasticities.items()]
    warnings = warnings_json((*run.notices, *found.notices), lang)
    return {"value": found.value, "elasticities": ranked, "warnings": warnings, **_about(outcome)}


def bifurcation_result(asked: BifurcationRequest, lang: str) -> Json:
    deadline = Deadline()
    setting = equations_of(make_run(asked))
    return bifurcations_json(setting, asked, lang, deadline)


def manifold_result(asked: ManifoldRequest, lang: str) -> Json:
    deadline = Deadline()
    setting = equations_of(make_run(asked))
    setting.demand_plain()
    report = analyse(setting, deadline)
    scale = None if asked.scale == "auto" else asked.scale
    found = unstable_manifold(report, asked.equilibrium, asked.order, scale, deadline)
    dynamics, states = report.dynamics, report.dynamics.model.states
    return {
        "equilibrium": found.index,
        "eigenvalue": found.eigenvalue,
        "scale": found.scale,
        "variables": [states[index] for index in dynamics.kept],
        "coefficients": found.coefficients,
        "radius": found.radius,
        "residual": {"theta": found.thetas, "value": found.residuals, "small": SMALL_RESIDUAL},
        "curve": dict(zip(states, dynamics.shown(found.curve), strict=True)),
        "orbit": {
            "t": found.times,
            "states": dict(zip(states, dynamics.shown(found.orbit), strict=True)),
        },
        "joins": found.joins,
        "equilibria": [
            {
                "state": dynamics.named(dynamics.shown(point.x)),
                "unstable_directions": int((point.growth > 0).sum()),
            }
            for point in report.equilibria
        ],
        "coordinates": dynamics.model.coordinates,
    }
