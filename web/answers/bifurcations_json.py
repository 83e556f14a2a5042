"""Bifurcation diagrams as JSON, along one parameter or over two."""

from __future__ import annotations

import numpy as np

from analysis.bifurcations.curves import Curves, find_curves
from analysis.bifurcations.cycles import marked_cycles, orbit_diagram
from analysis.bifurcations.diagram import TURNING, Diagram, bifurcations
from analysis.bifurcations.periodic import CyclePoint, Periodic, Point, periodic_branches
from analysis.bifurcations.plane import Plane
from analysis.bifurcations.regions import find_regions
from analysis.core.dynamics import Dynamics
from analysis.core.knobs import find_knob
from analysis.sweeps.sweep import checked_range
from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.setting import Setting
from solvers.runtime.deadline import Deadline
from web.answers.region_words import region_labels
from web.requests.encoding import Json as Json
from web.requests.explore_schemas import BifurcationRequest
from web.wording import warnings_json

_CROSSINGS = ("invasion", "branching")
_INSIDE = np.array([0.4937, 0.5273])  # of the ranges: values at which nothing vanishes by chance
_MOST_CELLS = 160  # along each axis
_FOR_THE_CURVES = 0.5
_FOR_THE_CYCLES = 0.85  # of the time that is left; the rest is for writing them out


def _by_state(dynamics: Dynamics, x: Array) -> Json:
    """For `x` [state, …]."""
    shown = dynamics.shown(x) + 0.0
    return dict(zip(dynamics.model.states, shown.tolist() if x.ndim == 1 else shown, strict=True))


def _equilibria(diagram: Diagram) -> Json:
    dynamics = diagram.family.dynamics
    branches = [
        {
            "at": branch.at,
            "states": _by_state(dynamics, np.array([point.x for point in branch.points]).T),
            "stability": [point.stability for point in branch.points],
            "feasible": branch.feasible,
        }
        for branch in diagram.branches
    ]
    points: dict[bool, list[Json]] = {True: [], False: []}
    for special in diagram.specials:
        own = {"kind": special.kind, "at": special.at, "state": _by_state(dynamics, special.x)}
        own |= {"criticality": special.criticality} if special.kind in TURNING else {}
        points[special.feasible].append(own)
    return {"branches": branches, "points": points[True], "unfeasible_points": points[False]}


def _cycles(dynamics: Dynamics, found: Periodic) -> Json:
    def extent(low: Array, high: Array) -> Json:
        return {"low": _by_state(dynamics, low), "high": _by_state(dynamics, high)}

    def period(point: Point) -> float:
        return round(point.period) if dynamics.model.discrete else point.period

    def branch(points: list[Point]) -> Json:
        at, low, high, stability = zip(
            *((x.at, x.low, x.high, x.stability) for x in points), strict=True
        )
        own: Json = {"at": at, "period": [*map(period, points)], "stability": stability}
        if dynamics.model.discrete:
            own["values"] = _by_state(dynamics, np.stack([x.x for x in points], axis=1))
        return own | extent(np.array(low).T, np.array(high).T)

    def special(one: CyclePoint) -> Json:
        own = {"kind": one.kind, "at": one.point.at, "period": period(one.point)}
        own |= {"saddles": one.saddles} if one.saddles else {}
        return own | extent(one.point.low, one.point.high)

    return {
        "periodic": [*map(branch, found.branches)],
        "cycle_points": [special(x) for x in found.points if x.kind not in _CROSSINGS],
        "cycle_crossings": [special(x) for x in found.points if x.kind in _CROSSINGS],
        "chaos": [
            {"at": at, "lyapunov": x.lyapunov, "error": x.error, **extent(x.low, x.high)}
            for at, x in found.chaos
        ],
    }


def _along_one(
    setting: Setting, asked: BifurcationRequest, deadline: Deadline
) -> tuple[Json, list[Notice]]:
    (item,), model = asked.vary, setting.model
    diagram = bifurcations(setting, item.name, item.low, item.high, deadline)
    dynamics, notices, found = diagram.family.dynamics, list(diagram.notices), Periodic()
    content = _equilibria(diagram) | {"cycles": [], "orbits": None}
    points = (point for branch in diagram.branches for point in branch.points)
    content["may_cycle"] = model.discrete or any(
        x.eigenvalues.imag[x.growth > 0].any() for x in points
    )
    if model.delays:
        if content["may_cycle"]:
            notices.append(Notice("no_cycles_with_delays"))
        content["may_cycle"] = False
    elif asked.cycles:
        if model.discrete:
            at, late = orbit_diagram(setting, item.name, item.low, item.high, deadline)
            content["orbits"] = {"at": at, "states": late}
        found = periodic_branches(diagram, deadline.part(_FOR_THE_CYCLES))
        content["cycles"] = [
            {"at": x.at, "low": _by_state(dynamics, x.low), "high": _by_state(dynamics, x.high)}
            for x in marked_cycles(diagram, found)
            if not model.discrete
        ]
    return content | _cycles(dynamics, found), [*notices, *found.notices.values()]


def _over_two(
    setting: Setting, asked: BifurcationRequest, language: str, deadline: Deadline
) -> tuple[Json, list[Notice]]:
    first, second = asked.vary
    if first.name == second.name:
        raise Refusal("varied_twice", "vary.1.name", name=first.name)
    if not setting.model.autonomous:
        raise Refusal("needs_autonomous", "source")
    low, high = np.array([[item.low, item.high] for item in asked.vary]).T
    inside = (low + _INSIDE * (high - low)).tolist()
    dynamics = Dynamics(setting.changed({first.name: inside[0], second.name: inside[1]}))
    plane = Plane(dynamics, (first.name, second.name), low, high)
    share = _FOR_THE_CURVES if asked.regions else _FOR_THE_CYCLES
    found = find_curves(plane, deadline.part(share)) if asked.curves else Curves()
    content: Json = {
        "curves": [
            {
                "kind": x.kind,
                "at": x.at.T + 0.0,
                "states": _by_state(dynamics, x.x),
                "border": x.border,
            }
            for x in found.curves
        ],
        "points": [
            {"kind": x.kind, "at": x.at, "state": _by_state(dynamics, x.x)} for x in found.corners
        ],
        "regions": None,
    }
    notices = found.notices.copy()
    if asked.regions:
        shape = min(first.count, _MOST_CELLS), min(second.count, _MOST_CELLS)
        regions = find_regions(plane, shape, deadline.part(_FOR_THE_CYCLES))
        labels = region_labels(dynamics, regions.kinds, language)
        kinds = [
            {"value": code, "label": label, "destinies": kind}
            for code, (kind, label) in enumerate(zip(regions.kinds, labels, strict=True))
        ]
        content["regions"] = {"axes": regions.axes, "values": regions.codes, "categories": kinds}
        notices |= {notice.code: notice for notice in regions.notices}
    return content, [*notices.values()]


def bifurcations_json(
    setting: Setting, asked: BifurcationRequest, language: str, deadline: Deadline
) -> Json:
    if setting.interventions or setting.model.events:
        raise Refusal("not_with_events", "model")
    for index, item in enumerate(asked.vary):
        knob = find_knob(setting, item.name, f"vary.{index}.name", initial=False)
        checked_range(knob, item.name, item.low, item.high, f"vary.{index}")
    if len(asked.vary) == 1:
        content, notices = _along_one(setting, asked, deadline)
    else:
        content, notices = _over_two(setting, asked, language, deadline)
    warnings = warnings_json(notices, language)
    content |= {"names": [item.name for item in asked.vary], "states": setting.model.states}
    return content | {"coordinates": setting.model.coordinates, "warnings": warnings}
