"""What if, over a whole range: sweeps, elasticities, bifurcations and the unstable manifold."""

from __future__ import annotations

from typing import Any

import numpy as np
from flask import Blueprint, Response

from analysis.bifurcations.cycles import orbit_diagram, stable_cycles
from analysis.bifurcations.diagram import Diagram, bifurcations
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
from web.requests.exchange import answer, language, read_body
from web.requests.explore_schemas import (
    BifurcationRequest,
    ManifoldRequest,
    OutcomeRequest,
    SweepRequest,
)
from web.requests.runs import Run, equations_of, make_run
from web.wording import say, warnings_json

blueprint = Blueprint("explore", __name__)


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


def _categories(outcome: Outcome, values: Array) -> list[dict[str, object]] | None:
    if outcome.measure not in CATEGORIES:
        return None

    def label(code: int) -> str:
        if outcome.measure == "kind":
            return say("labels", ("node", "spiral")[code], language())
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


@blueprint.post("/barrido")
def sweeps() -> Response:
    asked, deadline = read_body(SweepRequest), Deadline()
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
        "categories": _categories(outcome, values),
        "warnings": warnings_json(notices, language()),
    }
    if outcome.measure == "curve":
        steps = table_steps(run.setting, run.options)
        content["t"] = table_times(steps if run.entry.model.discrete else run.setting.t_end, steps)
    return answer(content | _about(outcome))


@blueprint.post("/sensibilidad")
def sensitivity() -> Response:
    asked = read_body(OutcomeRequest)
    run = make_run(asked)
    outcome = make_outcome(run.setting, run.options, asked.measure, asked.output)
    found = sensitivity_of(outcome, Deadline())
    ranked = [{"name": name, "elasticity": value} for name, value in found.elasticities.items()]
    warnings = warnings_json((*run.notices, *found.notices), language())
    return answer(
        {"value": found.value, "elasticities": ranked, "warnings": warnings, **_about(outcome)}
    )


def _diagram_json(diagram: Diagram) -> dict[str, Any]:
    dynamics = diagram.family.dynamics
    branches = [
        {
            "at": branch.at,
            "states": dict(
                zip(
                    dynamics.model.states,
                    dynamics.shown(np.array([p.x for p in branch.points]).T),
                    strict=True,
                )
            ),
            "stability": [point.stability for point in branch.points],
            "feasible": branch.feasible,
        }
        for branch in diagram.branches
    ]
    points: dict[bool, list[object]] = {True: [], False: []}
    for special in diagram.specials:
        points[special.feasible].append(
            {
                "kind": special.kind,
                "at": special.at,
                "state": dynamics.named(dynamics.shown(special.x)),
            }
        )
    return {"branches": branches, "points": points[True], "unfeasible_points": points[False]}


@blueprint.post("/bifurcacion")
def bifurcation() -> Response:
    asked, deadline = read_body(BifurcationRequest), Deadline()
    setting, (item,) = equations_of(make_run(asked)), asked.vary
    if setting.interventions or setting.model.events:
        raise Refusal("not_with_events", "model")
    knob = find_knob(setting, item.name, "vary.0.name", initial=False)
    checked_range(knob, item.name, item.low, item.high, "vary.0")
    diagram = bifurcations(setting, item.name, item.low, item.high, deadline)
    content = _diagram_json(diagram) | {"cycles": [], "orbits": None}
    content["may_cycle"] = setting.model.discrete or any(
        point.eigenvalues.imag[point.growth > 0].any()
        for branch in diagram.branches
        for point in branch.points
    )
    notices = list(diagram.notices)
    if setting.model.delays:
        notices += [Notice("no_cycles_with_delays")] * bool(content["may_cycle"])
        content["may_cycle"] = False
    elif asked.cycles and setting.model.discrete:
        at, late = orbit_diagram(setting, item.name, item.low, item.high, deadline)
        content["orbits"] = {"at": at, "states": late}
    elif asked.cycles:
        named, shown = diagram.family.dynamics.named, diagram.family.dynamics.shown
        cycles = stable_cycles(diagram, deadline)
        content["cycles"] = [
            {"at": c.at, "low": named(shown(c.low)), "high": named(shown(c.high))} for c in cycles
        ]
        notices += [Notice("cycles_unfinished")] * deadline.passed
    warnings = warnings_json(notices, language())
    return answer(content | {"coordinates": setting.model.coordinates, "warnings": warnings})


@blueprint.post("/variedad")
def manifold() -> Response:
    asked, deadline = read_body(ManifoldRequest), Deadline()
    setting = equations_of(make_run(asked))
    setting.demand_plain()
    report = analyse(setting, deadline)
    scale = None if asked.scale == "auto" else asked.scale
    found = unstable_manifold(report, asked.equilibrium, asked.order, scale, deadline)
    dynamics, states = report.dynamics, report.dynamics.model.states
    return answer(
        {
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
    )
