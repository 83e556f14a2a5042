"""The page; and the whole of plotly.js, for those who embed a `div`."""

from __future__ import annotations

import functools
import importlib.util
from pathlib import Path

from flask import Blueprint, Response, request, send_file

from models.catalog import catalog, find_entry
from models.errors import Refusal
from web.answers.describe import brief, describe
from web.figures import style
from web.requests.exchange import language
from web.routes.classroom import content, lesson_titles, students_addresses
from web.routes.rendering import render_page
from web.wording import refusal_message

blueprint = Blueprint("page", __name__)

FIRST_MODEL = "sir_basic"


@blueprint.get("/")
def index() -> Response:
    """An unknown model in the address still gets a working page, with a message and a 404."""
    lang, problem = language(), None
    try:
        entry = find_entry(request.args.get("model") or FIRST_MODEL)
    except Refusal as refusal:
        entry, problem = find_entry(FIRST_MODEL), refusal_message(refusal, lang)
    classroom = students_addresses()
    boot = {
        "model": describe(entry, lang),
        "problem": problem,
        "look": style.look(lang),
        "classroom": classroom,
        "own_models": content().models,
    }
    response = render_page(
        "index.html",
        boot,
        classroom=classroom,
        lessons=lesson_titles(),
        own_models=content().models,
        models=[brief(item, lang) for item in catalog().values()],
    )
    response.status_code = 404 if problem else 200
    return response


@functools.cache
def plotly_path() -> Path:
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise RuntimeError("the plotly package is not installed")
    return Path(spec.origin).with_name("package_data") / "plotly.min.js"


@blueprint.get("/plotly.min.js")
def plotly_js() -> Response:
    return send_file(plotly_path(), mimetype="text/javascript")
