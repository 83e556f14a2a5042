"""One run, as a table, a plot or a file."""

from __future__ import annotations

from dataclasses import replace

import orjson
from flask import Blueprint, Response, request

from analysis.phase.lyapunov import lyapunov_values
from analysis.r0.effective import reproduction_curve
from models.errors import unknown
from solvers.trajectory import Trajectory
from web.exports.script import python_script
from web.exports.sheets import attachment, download
from web.exports.tables import given_sheets, run_sheets, table_rows, with_pins
from web.figures.embed import div_string
from web.figures.run import View, find_plot, lyapunov_figure, reproduction_figure, run_figure
from web.requests.exchange import answer, dumps, language, read_body
from web.requests.runs import checked_coordinates, equations_of, make_run
from web.requests.schemas import ExportRequest, PlotRequest, RunRequest
from web.routes import original_form
from web.wording import warnings_json

blueprint = Blueprint("simulation", __name__)


def _how(result: Trajectory) -> dict[str, object]:
    return {
        "method": result.method,
        "substeps": result.substeps,
        "error_estimate": result.error_estimate,
        "warnings": warnings_json(result.notices, language()),
    }


@blueprint.post("/metodos")
def table() -> Response:
    if original_form.is_form():
        return answer(original_form.form_rows(request.form), mimetype="text/plain")
    asked = read_body(RunRequest)
    result = make_run(asked).solve()
    coordinates = checked_coordinates(result, asked.coordinates)
    content = {"columns": ["t", *result.columns], "rows": table_rows(result, coordinates)}
    return answer({**content, "coordinates": coordinates, **_how(result)})


@blueprint.post("/grafica")
def plot() -> Response:
    if original_form.is_form():
        div = div_string(dumps(original_form.form_figure(request.form, language())))
        return answer(div, mimetype="text/plain")
    asked = read_body(PlotRequest)
    run = make_run(asked)
    chosen = find_plot(run.entry, asked.plot)
    result = run.solve()
    coordinates = checked_coordinates(result, asked.coordinates or chosen.coordinates)
    for name in set(asked.extra) - set(result.columns):
        raise unknown("unknown_column", "extra", name, result.columns)
    view = View(run.entry, chosen, coordinates, asked.log, language(), tuple(asked.extra))
    if chosen.kind == "reproduction":
        times, values, notices = reproduction_curve(equations_of(run), result)
        result = replace(result, notices=(*result.notices, *notices))
        figure = dumps(reproduction_figure(view, times, values))
    elif chosen.formula is None:
        figure = dumps(run_figure(view, result))
    else:
        values = lyapunov_values(equations_of(run), chosen.formula, result)
        figure = dumps(lyapunov_figure(view, result.times, values))
    content = {"figure": orjson.Fragment(figure), "coordinates": coordinates, **_how(result)}
    return answer(content if asked.output == "figure" else {"div": div_string(figure), **content})


@blueprint.post("/exportar")
def export() -> Response:
    asked = read_body(ExportRequest)
    run = make_run(asked)
    name = f"dinapob-{run.entry.id or 'model'}"
    if asked.format == "python":
        return attachment(python_script(run, language()).encode(), name, "py", "text/x-python")
    if asked.table is not None:
        return download(
            given_sheets(run, asked.table, language()), asked.format, f"{name}-{asked.table.name}"
        )
    result = run.solve()
    coordinates = checked_coordinates(result, asked.coordinates)
    sheets = run_sheets(run, result, coordinates, language())
    if asked.pins:
        sheets = with_pins(
            sheets, [make_run(pin) for pin in asked.pins], coordinates, asked.format, language()
        )
    response = download(sheets, asked.format, name)
    response.headers["X-Dinapob-Warnings"] = ",".join(notice.code for notice in result.notices)
    return response
