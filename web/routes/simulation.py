"""One run, as a table, a plot or a file."""

from __future__ import annotations

import orjson
from flask import Blueprint, Response, request

from web.figures.embed import div_string
from web.figures.frame import frame_of
from web.figures.run import (
    figure_json,
)
from web.requests.exchange import answer, dumps, is_form, language, read_body
from web.requests.schemas import ExportRequest, PlotRequest, RunRequest
from web.results.files import export_result
from web.results.runs import plot_result, table_result
from web.routes import original_form
from web.routes.downloads import attachment

blueprint = Blueprint("simulation", __name__)


@blueprint.post("/metodos")
def table() -> Response:
    if is_form():
        return answer(original_form.form_rows(request.form), mimetype="text/plain")
    return answer(table_result(read_body(RunRequest), language()))


@blueprint.post("/grafica")
def plot() -> Response:
    if is_form():
        div = div_string(dumps(original_form.form_figure(request.form, language())))
        return answer(div, mimetype="text/plain")
    asked = read_body(PlotRequest)
    figure, points, content = plot_result(asked, language())
    if asked.output == "frame":
        return answer(frame_of(figure, points) | content)
    written = figure_json(figure)
    content = {"figure": orjson.Fragment(written), **content}
    return answer(content if asked.output == "figure" else {"div": div_string(written), **content})


@blueprint.post("/exportar")
def export() -> Response:
    file = export_result(read_body(ExportRequest), language())
    response = attachment(file.content, file.name, file.extension, file.mimetype)
    response.headers["X-Dinapob-Warnings"] = ",".join(notice.code for notice in file.notices)
    return response
