"""Why a model does what it does: its analysis and its phase portraits."""

from __future__ import annotations

from flask import Blueprint, Response

from web.lesson_format import MeasureRequest
from web.requests.exchange import answer, language, read_body
from web.requests.schemas import AnalysisRequest, PhaseRequest, RunRequest
from web.results.analyses import analysis_result, highlights_result, measure_result, phase_result

blueprint = Blueprint("analysis", __name__)


@blueprint.post("/analisis")
def analysis() -> Response:
    return answer(analysis_result(read_body(AnalysisRequest), language()))


@blueprint.post("/destacados")
def highlighted() -> Response:
    return answer(highlights_result(read_body(RunRequest), language()))


@blueprint.post("/medida")
def measure() -> Response:
    return answer(measure_result(read_body(MeasureRequest), language()))


@blueprint.post("/fase")
def phase() -> Response:
    return answer(phase_result(read_body(PhaseRequest), language()))
