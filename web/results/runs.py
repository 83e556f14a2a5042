"""One run, as a table or as a plot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from analysis.effects import summary_of, watched_column
from analysis.phase.lyapunov import lyapunov_values
from analysis.r0.effective import reproduction_curve
from models.errors import Refusal, unknown
from models.model import Coordinates
from models.setting import Setting
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Trajectory
from web.exports.tables import table_rows
from web.figures.run import (
    View,
    find_plot,
    lyapunov_figure,
    reproduction_figure,
    run_figure,
)
from web.figures.style import Figure
from web.figures.timeline import with_baseline, with_marks
from web.requests.encoding import Json
from web.requests.runs import Run, checked_coordinates, equations_of, make_run
from web.requests.schemas import PlotRequest, RunRequest, TablePage
from web.wording import warnings_json


def _how(result: Trajectory, lang: str) -> dict[str, object]:
    return {
        "method": result.method,
        "substeps": result.substeps,
        "error_estimate": result.error_estimate,
        "warnings": warnings_json(result.notices, lang),
    }


def table_result(asked: RunRequest, lang: str) -> Json:
    result = make_run(asked).solve()
    coordinates = checked_coordinates(result, asked.coordinates)
    content = {"columns": ["t", *result.columns], "rows": table_rows(result, coordinates)}
    return {**content, "coordinates": coordinates, **_how(result, lang)}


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


def plot_result(asked: PlotRequest, lang: str) -> tuple[Figure, int, Json]:
    """The figure, the number of the run's rows, and all else that is said of it."""
    run = make_run(asked)
    chosen = find_plot(run.entry, asked.plot)
    result = run.solve()
    coordinates = checked_coordinates(result, asked.coordinates or chosen.coordinates)
    for name in set(asked.extra) - set(result.columns):
        raise unknown("unknown_column", "extra", name, result.columns)
    view = View(run.entry, chosen, coordinates, asked.log, lang, tuple(asked.extra))
    figure, result = _figure(view, run, result)
    content: dict[str, object] = {"coordinates": coordinates}
    if isinstance(setting := run.setting, Setting):
        if setting.interventions:
            figure, content["effect"] = _compared(view, run, setting, figure)
        if setting.hybrid and chosen.x == "t":
            figure = with_marks(figure, setting, result, lang)
        if setting.tied:
            content["tied"] = {name: setting.initial[name] for name in setting.tied}
    content |= _how(result, lang)
    if asked.page is not None:
        content["page"] = _page(result, coordinates, asked.page)
    return figure, len(result.times), content
