"""Writes a live file."""

from __future__ import annotations

import base64
import functools
import re

import jinja2

from models.arithmetic import NUMPY_FUNCTIONS
from models.errors import Notice
from models.quotas import MAX_FIRINGS, MAX_STEPS, MAX_TOTAL_STEPS
from models.structure.population import ADDS_UP
from solvers.hybrid import cells
from solvers.layout import CANCELLATION, SUNK, TOLERANCE
from solvers.stepping.control import ACCEPTED, FEWEST_STEPS
from solvers.stepping.switches import MAX_SWITCHES
from solvers.tableaux import TABLEAUX
from web.exports.sheets import File
from web.figures import style
from web.figures.run import find_plot
from web.lesson_format import checked_lesson
from web.live import bundle
from web.live.contents import is_drawn, model_contents, sentences
from web.requests.encoding import Json, script_json
from web.requests.runs import Run, checked_coordinates, make_run
from web.requests.schemas import ExportRequest, PageView, RunRequest, validated
from web.teaching import lesson_json
from web.wording import messages

MOST_BYTES = 2_000_000  # beyond which mail and course sites begin to refuse a file
_FUNCTIONS = sorted({*NUMPY_FUNCTIONS, "min", "max", "int", "over"} - {"where"})
_KERNELS = '"use strict"; const KERNELS = ({{{names}}}) => [{models}];'
_NUMBERS = {
    "cells": {key: value for key, value in vars(cells).items() if key.isupper()},
    "tableaux": TABLEAUX,
    "TOLERANCE": TOLERANCE,
    "ACCEPTED": ACCEPTED,
    "CANCELLATION": CANCELLATION,
    "SUNK": SUNK,
    "ADDS_UP": ADDS_UP,
    "FEWEST_STEPS": FEWEST_STEPS,
    "MAX_STEPS": MAX_STEPS,
    "MAX_TOTAL_STEPS": MAX_TOTAL_STEPS,
    "MAX_FIRINGS": MAX_FIRINGS,
    "MAX_SWITCHES": MAX_SWITCHES,
}


@functools.cache
def templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(bundle.ROOT / "templates")
    return jinja2.Environment(loader=loader, autoescape=True)


@functools.cache
def _words(language: str) -> dict[str, str]:
    """The page's, and those others that the engine in it names."""
    named = {*re.findall(r'"(\w+)"', bundle.modules("live/main.js"))}
    others = {
        f"{area}.{key}": words
        for area in ("errors", "model_text", "warnings", "labels")
        for key, words in messages(area, language).items()
        if key in named
    }
    return {**messages("page", language), **others}


def _body(asked: RunRequest) -> Json:
    keys = RunRequest.model_fields.keys() - {"lang", "coordinates"}
    return asked.model_dump(include=keys, by_alias=True, exclude_unset=True, exclude_none=True)


def _view(run: Run, view: PageView) -> Json:
    """A plot that the file leaves out gives way to the first."""
    plot = find_plot(run.entry, view.plot)
    if not is_drawn(plot):
        return {}
    coordinates = view.coordinates or plot.coordinates
    if coordinates == "shares":
        checked_coordinates(run.solve(), coordinates)
    return view.model_dump(exclude_none=True) | {"coordinates": coordinates}


def _lesson(given: object, language: str) -> Json:
    lesson = (
        lesson_json(given, language) if isinstance(given, str) else checked_lesson(given, language)
    )

    def drawn(step: Json) -> Json:
        entry, view = make_run(validated(RunRequest, step["after"])).entry, step.get("view", {})
        return (
            step
            if is_drawn(find_plot(entry, view.get("plot")))
            else step | {"view": view | {"plot": None}}
        )

    return lesson | {"steps": [*map(drawn, lesson["steps"])]}


def live_page(asked: ExportRequest, language: str, assets: str | None = None) -> tuple[str, str]:
    """Its name and its text. With `assets`, a folder's address, the libraries are left there."""
    lesson = None if asked.lesson is None else _lesson(asked.lesson, language)
    steps = lesson["steps"] if lesson else []
    own = asked.model is not None or asked.source is not None or not lesson
    first = _body(asked) if own else steps[0]["before"]
    pins = [*map(_body, asked.pins)]
    bodies = [
        first,
        *pins,
        *(x for step in steps for x in (step["before"], step["after"], *step.get("also", []))),
    ]
    runs = [make_run(validated(RunRequest, body)) for body in bodies]
    runs[0].solve()  # what the server would refuse is refused now, and not on a student's phone
    models: dict[str, tuple[Json, str]] = {}
    for body, run in zip(bodies, runs, strict=True):
        if (key := body.get("model") or body["source"]) not in models:
            models[key] = model_contents(run, language)
    which = {key: first[key] for key in ("model", "source") if first.get(key)}
    told = [first, *(step["after"] for step in steps if step.get("view", {}).get("sentence"))]
    told += [which | {"preset": name} for name in runs[0].entry.model.presets]
    view = _view(runs[0], asked.view or PageView(coordinates=asked.coordinates))
    described = next(iter(models.values()))[0]["model"]
    live = _NUMBERS | {
        "models": [facts | {"key": key} for key, (facts, _) in models.items()],
        "scenario": {"version": 2, "run": first, "view": view, "pins": pins},
        "lesson": lesson,
        "sentences": [*sentences(told, language)],
    }
    boot = {"lang": language, "words": _words(language), "model": described, "live": live}
    boot |= {"look": style.look(language), "classroom": [], "own_models": []}
    functions = ",\n".join(code for _, code in models.values())
    text = (
        templates()
        .get_template("live.html")
        .render(
            lang=language,
            words=messages("page", language),
            title=lesson["title"] if lesson else described["title"],
            lesson=lesson,
            live=True,
            assets=assets,
            bundle=bundle,
            icon=base64.b64encode((bundle.STATIC / "favicon.svg").read_bytes()).decode(),
            boot=script_json(boot),
            kernels=_KERNELS.format(names=",".join(_FUNCTIONS), models=functions),
        )
    )
    return (lesson.get("id", "lesson") if lesson else runs[0].entry.id or "model"), text


def live_file(asked: ExportRequest, language: str) -> File:
    name, text = live_page(asked, language)
    content = text.encode()
    heavy = Notice("live_heavy", {"size": round(len(content) / 1e6, 1)})
    return File(
        content, f"dinapob-{name}", "html", "text/html", (heavy,) * (len(content) > MOST_BYTES)
    )
