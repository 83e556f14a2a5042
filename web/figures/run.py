"""The named plots of a run: columns against time or against each other, and the age pyramid."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson

from models.arithmetic import Array
from models.catalog import CatalogEntry, Plot
from models.errors import unknown
from models.model import Coordinates, MatrixModel, Model
from solvers.trajectory import Trajectory
from web.figures import style
from web.figures.style import Figure, Values
from web.requests.encoding import dumps
from web.wording import format_number, say

_LOG_DECADES = 12  # shown under the largest value: a decay to 1e-300 must not flatten the rest
_HEADROOM = 3.0  # over the largest value, on a log axis
_LEAST_DRAWN = 1e-300  # under which Plotly's ticks overflow
_MOST_MARKERS = 120
_MOST_IN_LEGEND = 16
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


@dataclass(frozen=True)
class View:
    entry: CatalogEntry
    plot: Plot
    coordinates: Coordinates
    log: bool
    language: str
    extra: tuple[str, ...] = ()  # further columns, for a plot against time


def find_plot(entry: CatalogEntry, name: str | None) -> Plot:
    if name is None:
        return next(iter(entry.plots.values()))
    if name not in entry.plots:
        raise unknown("unknown_plot", "plot", name, entry.plots)
    return entry.plots[name]


def run_figure(view: View, result: Trajectory) -> Figure:
    if view.plot.kind == "pyramid":
        return _pyramid(view, result)
    model = view.entry.model
    names = view.plot.y or result.layout.groups
    if not names:
        names = result.columns if isinstance(model, MatrixModel) else model.states
    elif isinstance(model, Model) and not view.plot.y and view.coordinates == "counts":
        names = tuple(dict.fromkeys([*names, *model.states]))  # a counter is in no group
    if view.extra and view.plot.x == "t":
        names = tuple(dict.fromkeys([*names, *view.extra]))
    series = [result.column(name, view.coordinates) for name in names]
    yaxis = style.axis(_unit_title(view, result, names), rangemode="tozero")
    if view.log:
        series, yaxis = _logarithmic(series, yaxis)
    elif all(0 <= np.abs(y).max(initial=0) < _LEAST_DRAWN for y in series) and np.any(series):
        yaxis["range"] = [0, 1]
    x = result.column(view.plot.x, view.coordinates)
    traces = [column_trace(view, result, name, x, y) for name, y in zip(names, series, strict=True)]
    if view.plot.x == "t":
        xaxis = style.axis(time_title(view.entry, view.language))
        if model.discrete and len(x) < 10:
            xaxis["dtick"] = 1
        hover = "x unified" if len(names) <= _MOST_IN_LEGEND else "closest"
    else:
        xaxis = style.axis(_unit_title(view, result, [view.plot.x]), rangemode="tozero")
        traces += _ends(view, x, series[0], traces[0]["line"]["color"])
        hover = "closest"
    legend = 1 < len(traces) <= _MOST_IN_LEGEND
    layout = style.layout(view.language, xaxis, yaxis, hovermode=hover, showlegend=legend)
    return {"data": traces, "layout": layout}


def figure_json(figure: Figure) -> bytes:
    """The `x` that its curves share is written out once."""
    shared = figure["data"][0]["x"]
    written = orjson.Fragment(dumps(shared))
    data = [one | {"x": written} if one["x"] is shared else one for one in figure["data"]]
    return dumps(figure | {"data": data})


def time_title(entry: CatalogEntry, language: str) -> str:
    time = entry.quantity("t")
    label = time.label.get(language) or say("labels", "time", language)
    return f"{label} ({time.unit[language]})" if time.unit else label


def _unit_title(view: View, result: Trajectory, names: Sequence[str]) -> str:
    language = view.language
    units = {style.quantity_of(view.entry, name).unit.get(language, "") for name in names}
    unit = units.pop() if len(units) == 1 else ""
    if unit == say("labels", "no_unit", language):
        unit = ""
    if view.coordinates == "shares" and set(names) <= set(result.layout.groups):
        unit = say("labels", "share_of_total", language)
    if len(names) > 1:
        return unit[:1].upper() + unit[1:]
    title = style.column_title(view.entry, names[0], language)
    return f"{title}, {unit}" if unit else title


def column_trace(view: View, result: Trajectory, name: str, x: Values, y: Array) -> dict[str, Any]:
    entry, place = view.entry, result.columns.index(name)
    dotted = len(y) == 1 or (entry.model.discrete and len(y) <= _MOST_MARKERS)
    title, colour = (
        style.column_title(entry, name, view.language),
        style.colours(entry, result.columns)[name],
    )
    trace = style.line(title, (x, y), colour, mode="lines+markers" if dotted else "lines")
    if place >= len(style.PALETTE) and not isinstance(entry.model, MatrixModel):
        trace["line"]["dash"] = _DASHES[place // len(style.PALETTE) % len(_DASHES)]
    return trace | {"meta": name, "uid": f"column{place}"}


def _ends(view: View, x: Array, y: Array, colour: str) -> list[dict[str, Any]]:
    return [
        style.markers(say("labels", word, view.language), ([x[at]], [y[at]]), colour, symbol, 11)
        for word, at, symbol in (("start", 0, "square"), ("end", -1, "diamond"))
    ]


def lyapunov_figure(view: View, times: Array, values: Array) -> Figure:
    series, yaxis = [values], style.axis("V − V*", rangemode="tozero")
    if view.log:
        series, yaxis = _logarithmic(series, yaxis)
    trace = style.line("V − V*", (times, series[0]), style.PALETTE["indigo"])
    xaxis = style.axis(time_title(view.entry, view.language))
    return {"data": [trace], "layout": style.layout(view.language, xaxis, yaxis)}


def reproduction_figure(view: View, times: Array, values: Array) -> Figure:
    series, yaxis = [values], style.axis("R(t)", rangemode="tozero")
    if view.log:
        series, yaxis = _logarithmic(series, yaxis)
    curve = style.line("R(t)", (times, series[0]), style.PALETTE["red"])
    threshold = style.line("R = 1", (times[[0, -1]], np.ones(2)), style.PALETTE["grey"], width=1.5)
    threshold["line"]["dash"] = "dash"
    xaxis = style.axis(time_title(view.entry, view.language))
    layout = style.layout(view.language, xaxis, yaxis, hovermode="x unified")
    return {"data": [curve, threshold | {"hoverinfo": "skip"}], "layout": layout}


def _logarithmic(series: list[Array], yaxis: dict[str, Any]) -> tuple[list[Array], dict[str, Any]]:
    """Zeros and negative values become gaps."""
    series = [np.where((y > _LEAST_DRAWN) & (y < math.inf), y, np.nan) for y in series]
    top = max(float(np.max(y, where=y > 0, initial=0.0)) for y in series)
    first = min((float(y[0]) for y in series if y[0] > 0), default=top)
    yaxis = yaxis | {"type": "log", "minexponent": 3, "rangemode": "normal"}
    if top > 0:
        lowest = max(min(top * 10.0**-_LOG_DECADES, first / 10), _LEAST_DRAWN)
        yaxis["autorangeoptions"] = {"clipmin": lowest}
        if min(float(np.min(y, where=y > 0, initial=top)) for y in series) < lowest:
            # Plotly pads by a share of all the decades, the clipped ones too.
            yaxis["autorangeoptions"]["clipmax"] = min(top * _HEADROOM, sys.float_info.max)
    return series, yaxis


def _pyramid(view: View, result: Trajectory) -> Figure:
    """The classes at the end as centred bars, youngest at the bottom, and the start in outline."""
    names, language = result.layout.groups, view.language
    table = np.array([result.column(name, view.coordinates) for name in names])
    painted = style.colours(view.entry, result.columns)

    def bars(word: str, at: int, marker: dict[str, Any]) -> dict[str, Any]:
        time = format_number(float(result.times[at]), language)
        return {
            "type": "bar",
            "orientation": "h",
            "name": f"{say('labels', word, language)} (t = {time})",
            "uid": word,
            "y": [style.column_title(view.entry, name, language) for name in names],
            "x": table[:, at],
            "base": -table[:, at] / 2,
            "customdata": table[:, at],
            "hovertemplate": "%{y}: %{customdata:,.6~g}",
            "marker": marker,
        }

    last = bars("end", -1, {"color": [painted[name] for name in names]})
    shown = ".1%" if view.coordinates == "shares" else ",.6~g"
    last |= {"texttemplate": f"%{{customdata:{shown}}}", "insidetextanchor": "middle"}
    outline = {"color": "rgba(0,0,0,0)", "line": {"color": style.PALETTE["grey"], "width": 2}}
    xaxis = style.axis(_unit_title(view, result, names), showticklabels=False, showgrid=False)
    layout = style.layout(
        language, xaxis | {"zeroline": False}, style.axis(""), barmode="overlay", bargap=0.12
    )
    return {"data": [last, bars("start", 0, outline)], "layout": layout}
