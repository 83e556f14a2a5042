"""Guided lessons, from lessons/*.toml. Every number in an answer is computed from its model."""

from __future__ import annotations

import functools
import tomllib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from analysis.convergence import errors_by_step, measured_order, true_error
from analysis.core.knobs import knobs
from analysis.fits.prediction import Predictor
from analysis.sweeps.outcomes import make_outcome
from models.errors import Refusal, unknown
from solvers.ensembles.ensemble import Status
from solvers.runtime.deadline import Deadline
from solvers.tableaux import TABLEAUX
from web.figures import style
from web.lesson_format import Measure, Points
from web.requests.encoding import Json as Json
from web.requests.fit_request import FitRequest, observations
from web.requests.runs import Run, equations_of, make_run
from web.requests.schemas import RunRequest, validated
from web.wording import format_number, say

FOLDER = Path(__file__).with_name("lessons")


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
    numbers, values = {}, {}
    for name, wanted in step.get("values", {}).items():
        value = _computed(runs[wanted.get("of", "after")], wanted)
        percent = wanted.get("percent", False)
        values[name] = float(f"{value * 100**percent:.3g}")
        numbers[name] = format_number(values[name], language, 3) + "\u00a0%" * percent
    predict, task = (_in(step.get(key), language) for key in ("predict", "task"))
    if predict and "truth" in predict:
        predict["truth"] = values[predict["truth"]]
    return {
        "question": step["question"][language].format_map(numbers),
        "answer": step["answer"][language].format_map(numbers),
        "before": before,
        "after": after,
        "view": step.get("view", {}),
        "predict": predict,
        "task": task,
        "also": step.get("also", []),
        "points": step.get("points"),
        "figure": _error_figure(runs["after"], language) if step.get("error_plot") else None,
    }


def _computed(run: Run, wanted: Json) -> float:
    if wanted["measure"] == "error":
        return true_error(equations_of(run), run.options)
    if wanted["measure"] == "order":
        return measured_order(equations_of(run), wanted["method"])
    return measured(run, wanted["measure"], wanted.get("output"))


def measured(run: Run, measure: Measure, output: str | None, points: Points | None = None) -> float:
    """NaN unless the run can be trusted. A `misfit` is the root mean square of the distances to
    the `points`."""
    knob = next(iter(knobs(run.setting).values()))
    if measure != "misfit":
        outcome = make_outcome(run.setting, run.options, measure, output)
        values, status = outcome.of({knob.key: np.array([knob.value])}, Deadline())
        return float(values[0]) if status[0] <= Status.STIFF else np.nan
    if points is None or len(points.t) != len(points.y):
        raise Refusal("lesson_points", "points")
    table = {"columns": ["t", "y"], "rows": [*map(list, zip(points.t, points.y, strict=True))]}
    asked = validated(FitRequest, {"data": table, "match": {points.column: "y"}, "free": [""]})
    data = observations(run, asked)
    fitted = Predictor(run.setting, data, [knob], Deadline())(np.array([knob.value]))
    return float(np.sqrt(np.mean((fitted - data.values) ** 2)))


def _in(table: Json | None, language: str) -> Json | None:
    """With each of its texts in one language."""
    return table and {k: v[language] if isinstance(v, dict) else v for k, v in table.items()}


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
