"""Chance runs."""

from __future__ import annotations

from flask import Blueprint, Response

from web.requests.exchange import answer, language, read_body
from web.requests.explore_schemas import ChanceRequest
from web.results.chances import chance_result

blueprint = Blueprint("chance", __name__)


@blueprint.post("/azar")
def chance() -> Response:
    return answer(chance_result(read_body(ChanceRequest), language()))
