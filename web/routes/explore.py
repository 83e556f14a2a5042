"""What if, over a whole range: sweeps, elasticities, bifurcations and the unstable manifold."""

from __future__ import annotations

from flask import Blueprint, Response

from web.requests.exchange import answer, language, read_body
from web.requests.explore_schemas import (
    BifurcationRequest,
    ManifoldRequest,
    OutcomeRequest,
    SweepRequest,
)
from web.results.explorations import (
    bifurcation_result,
    manifold_result,
    sensitivity_result,
    sweep_result,
)

blueprint = Blueprint("explore", __name__)


@blueprint.post("/barrido")
def sweeps() -> Response:
    return answer(sweep_result(read_body(SweepRequest), language()))


@blueprint.post("/sensibilidad")
def sensitivity() -> Response:
    return answer(sensitivity_result(read_body(OutcomeRequest), language()))


@blueprint.post("/bifurcacion")
def bifurcation() -> Response:
    return answer(bifurcation_result(read_body(BifurcationRequest), language()))


@blueprint.post("/variedad")
def manifold() -> Response:
    return answer(manifold_result(read_body(ManifoldRequest), language()))
