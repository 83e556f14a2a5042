"""Guided lessons, from lessons/*.toml. Every number in an answer is computed from its model."""

from __future__ import annotations

import functools
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from analysis.bifurcations.diagram import bifurcations
from analysis.convergence import errors_by_step, measured_order, true_error
from analysis.core.knobs import find_knob, knobs
from analysis.sweeps.outcomes import make_outcome
from analysis.sweeps.sweep import Axis, best_point, sweep
from models.errors import unknown
from solvers.runtime.deadline import Deadline
from solvers.tableaux import TABLEAUX
from web.figures import style
from web.requests.runs import Run, equations_of, make_run
from web.requests.schemas import RunRequest, validated
from web.wording import format_number, say

FOLDER = Path(__file__).with_name("lessons")

Json = dict[str, Any]


@functools.cache
def lessons() -> Mapping[str, Json]:
    found = {
        path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in FOLDER.glob("*.toml")
    }
    return dict(sorted(found.items(), key=lambda item: item[1]["order"]))


@functools.lru_cache(maxsize=32)
def lesson_json(name: str, language: str) -> Json:
    if name not in lessons():
        raise unknown("unknown_lesson", "lesson", name, lessons())
    lesson = lessons()[name]
    return {
        "id": name,
        "title": lesson["title"][language],
        "steps": [_step(step, language) for step in lesson["steps"]],
    }


def _step(step: Json, language: str) -> Json:
    """`before` is the run on show with the question, and `after` holds what the answer changes."""
    before = step["before"]
    after = (
        before
        | step["after"]
        | {"params": before.get("params", {}) | step["after"].get("params", {})}
    )
    runs = {
        key: make_run(validated(RunRequest, body))
        for key, body in (("before", before), ("after", after))
    }
    numbers = {}
    for name, wanted in step["values"].items():
        value = _computed(runs[wanted.get("of", "after")], wanted)
        percent = wanted.get("percent", False)
        numbers[name] = format_number(value * 100**percent, language, 3) + "\u00a0%" * percent
    return {
        "question": step["question"][language],
        "answer": step["answer"][language].format_map(numbers),
        "before": before,
        "after": after,
        "view": step.get("view", {}),
        "figure": _error_figure(runs["after"], language) if step.get("error_plot") else None,
    }


def _computed(run: Run, wanted: Json) -> float:
    if wanted["measure"] == "error":
        return true_error(equations_of(run), run.options)
    if wanted["measure"] == "order":
        return measured_order(equations_of(run), wanted["method"])
    if wanted["measure"] == "bifurcation":
        name, low, high = wanted["over"]
        return bifurcations(equations_of(run), name, low, high, Deadline()).specials[0].at
    outcome = make_outcome(run.setting, run.options, wanted["measure"], wanted.get("output"))
    if "over" not in wanted:
        knob = next(iter(knobs(run.setting).values()))
        return float(outcome.of({knob.key: np.array([knob.value])}, Deadline())[0][0])
    name, low, high = wanted["over"]
    axes = [Axis(name, find_knob(run.setting, name, "over"), np.linspace(low, high, 9))]
    best = best_point(outcome, axes, *sweep(outcome, axes, Deadline()), Deadline())
    assert best is not None
    return best.at[name]


def _error_figure(run: Run, language: str) -> style.Figure:
    traces = [
        style.line(
            say("page", f"method_{method}", language),
            errors_by_step(equations_of(run), method),
            colour,
            mode="lines+markers",
        )
        for method, colour in zip(TABLEAUX, style.PALETTE.values(), strict=False)
    ]
    axes = (
        style.axis(say("labels", key, language), type="log", minexponent=2)
        for key in ("step_size", "error")
    )
    return {"data": traces, "layout": style.layout(language, *axes)}
