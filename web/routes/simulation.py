"""One run, as a table, a plot or a file."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import orjson
from flask import Blueprint, Response, request

from analysis.effects import summary_of, watched_column
from analysis.phase.lyapunov import lyapunov_values
from analysis.r0.effective import reproduction_curve
from models.errors import Refusal, unknown
from models.model import Coordinates
from models.setting import Setting
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Trajectory
from web.exports.script import python_script, sbml_file
from web.exports.sheets import attachment, download
from web.exports.tables import given_sheets, run_sheets, table_rows, with_dates, with_pins
from web.figures.embed import div_string
from web.figures.frame import frame_of
from web.figures.run import (
    View,
    figure_json,
    find_plot,
    lyapunov_figure,
    reproduction_figure,
    run_figure,
)
from web.figures.style import Figure
from web.figures.timeline import with_baseline, with_marks
from web.requests.exchange import answer, dumps, is_form, language, read_body
from web.requests.runs import Run, checked_coordinates, equations_of, make_run
from web.requests.schemas import ExportRequest, PlotRequest, RunRequest, TablePage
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
    if is_form():
        return answer(original_form.form_rows(request.form), mimetype="text/plain")
    asked = read_body(RunRequest)
    result = make_run(asked).solve()
    coordinates = checked_coordinates(result, asked.coordinates)
    content = {"columns": ["t", *result.columns], "rows": table_rows(result, coordinates)}
    return answer({**content, "coordinates": coordinates, **_how(result)})


def _page(result: Trajectory, coordinates: Coordinates, asked: TablePage) -> dict[str, object]:
    rows, columns = table_rows(result, coordinates), ["t", *result.columns]
    if asked.by >= len(columns):
        raise Refusal(
            "over_limit", "page.by", name="page.by", value=asked.by, limit=len(columns) - 1
        )
    keys = np.where(np.isfinite(rows[:, asked.by]), rows[:, asked.by], np.nan)  # gaps go last
    order = np.argsort(-keys if asked.descending else keys, kind="stable")
    return {
        "columns": columns,
        "rows": rows[order[asked.start :][: asked.count]],
        "total": len(rows),
    }


def _figure(view: View, run: Run, result: Trajectory) -> tuple[Figure, Trajectory]:
    """The figure, and the run with any warning that it adds."""
    if view.plot.kind == "reproduction":
        times, values, notices = reproduction_curve(equations_of(run), result)
        result = replace(result, notices=(*result.notices, *notices))
        return reproduction_figure(view, times, values), result
    if view.plot.formula is None:
        return run_figure(view, result), result
    values = lyapunov_values(equations_of(run), view.plot.formula, result)
    return lyapunov_figure(view, result.times, values), result


def _compared(view: View, run: Run, setting: Setting, figure: Figure) -> tuple[Figure, object]:
    """With the run as it would be without interventions, and the difference that they make."""
    bare, deadline = replace(setting, interventions=()), Deadline()
    other = replace(run, setting=bare)
    figure = with_baseline(figure, _figure(view, other, other.solve())[0], view.language)
    column = watched_column(setting) or (*view.plot.y, *setting.model.states)[0]
    after, before = (summary_of(one, run.options, column, deadline) for one in (setting, bare))
    return figure, after and before and {"column": column, "with": after, "without": before}


@blueprint.post("/grafica")
def plot() -> Response:
    if is_form():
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
    figure, result = _figure(view, run, result)
    content: dict[str, object] = {"coordinates": coordinates}
    if isinstance(setting := run.setting, Setting):
        if setting.interventions:
            figure, content["effect"] = _compared(view, run, setting, figure)
        if setting.hybrid and chosen.x == "t":
            figure = with_marks(figure, setting, result, language())
        if setting.tied:
            content["tied"] = {name: setting.initial[name] for name in setting.tied}
    content |= _how(result)
    if asked.page is not None:
        content["page"] = _page(result, coordinates, asked.page)
    if asked.output == "frame":
        return answer(frame_of(figure, len(result.times)) | content)
    written = figure_json(figure)
    content = {"figure": orjson.Fragment(written), **content}
    return answer(content if asked.output == "figure" else {"div": div_string(written), **content})


@blueprint.post("/exportar")
def export() -> Response:
    asked = read_body(ExportRequest)
    run = make_run(asked)
    name = f"dinapob-{run.entry.id or 'model'}"
    if asked.format == "python":
        return attachment(python_script(run, language()).encode(), name, "py", "text/x-python")
    if asked.format == "sbml":
        return attachment(sbml_file(run, language()).encode(), name, "xml", "application/sbml+xml")
    if asked.table is not None:
        return download(
            with_dates(given_sheets(run, asked.table, language()), asked.dates, language()),
            asked.format,
            f"{name}-{asked.table.name}",
        )
    result = run.solve()
    coordinates = checked_coordinates(result, asked.coordinates)
    sheets = run_sheets(run, result, coordinates, language())
    if asked.pins:
        sheets = with_pins(
            sheets, [make_run(pin) for pin in asked.pins], coordinates, asked.format, language()
        )
    response = download(with_dates(sheets, asked.dates, language()), asked.format, name)
    response.headers["X-Dinapob-Warnings"] = ",".join(notice.code for notice in result.notices)
    return response
