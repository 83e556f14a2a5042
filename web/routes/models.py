"""The catalogue, and the description of a typed model."""

from __future__ import annotations

from flask import Blueprint, Response

from models.catalog import catalog, find_entry
from web.answers.describe import brief, describe
from web.requests.exchange import answer, language, read_body
from web.requests.runs import entry_of
from web.requests.schemas import RunRequest

blueprint = Blueprint("models", __name__)


@blueprint.get("/modelos")
def listing() -> Response:
    return answer({"models": [brief(entry, language()) for entry in catalog().values()]})


@blueprint.get("/modelos/<model_id>")
def one(model_id: str) -> Response:
    return answer(describe(find_entry(model_id), language()))


@blueprint.post("/modelos")
def typed() -> Response:
    entry = entry_of(read_body(RunRequest))
    return answer(describe(entry, language()))
