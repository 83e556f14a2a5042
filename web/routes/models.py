"""The catalogue."""

from __future__ import annotations

from flask import Blueprint, Response

from models.catalog import catalog, find_entry
from web.describe import brief, describe
from web.exchange import answer, language

blueprint = Blueprint("models", __name__)


@blueprint.get("/modelos")
def listing() -> Response:
    return answer({"models": [brief(entry, language()) for entry in catalog().values()]})


@blueprint.get("/modelos/<model_id>")
def one(model_id: str) -> Response:
    return answer(describe(find_entry(model_id), language()))
