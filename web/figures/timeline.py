"""What a plot against time shows of events and interventions."""

from __future__ import annotations

import html
from typing import Any

from models.interventions import Intervention, Scaling
from models.setting import Setting
from solvers.trajectory import Trajectory
from web.figures import style
from web.figures.style import Figure
from web.naming import symbol_of
from web.wording import format_number, say

WITHOUT = "without"  # the legend group of the curves without interventions
_MOST_MARKED = 24  # events: more lines than that would hide the curves
_BAND = "rgba(230,159,0,0.16)"


def with_baseline(figure: Figure, plain: Figure, language: str) -> Figure:
    """`plain` is the same plot without the interventions. Its curves go faintly behind."""
    name = say("labels", "without_interventions", language)
    curves = [trace for trace in plain["data"] if "line" in trace and "hoverinfo" not in trace]
    faint = [
        {key: value for key, value in trace.items() if key != "meta"}
        | {"name": name, "uid": f"{WITHOUT}{place}", "legendgroup": WITHOUT, "mode": "lines"}
        | {"showlegend": place == 0, "opacity": 0.35, "hoverinfo": "skip"}
        | {"line": trace["line"] | {"width": 2}}
        for place, trace in enumerate(curves)
    ]
    legend = figure["layout"].get("showlegend") or len(curves) == 1
    return {"data": [*figure["data"], *faint], "layout": figure["layout"] | {"showlegend": legend}}


def intervention_text(one: Intervention, language: str) -> str:
    if isinstance(one, Scaling):
        return f"{symbol_of(one.name) or one.name} × {format_number(one.factor, language, 4)}"
    share = format_number(100 * one.share, language, 4)
    return f"{share}\u00a0% {one.source} → {one.target or '∅'}"


def _upright(start: float, end: float, dash: str) -> dict[str, Any]:
    line = {"color": style.PALETTE["grey"], "width": 1.5 * (start == end), "dash": dash}
    kind = {"type": "line"} if start == end else {"type": "rect", "fillcolor": _BAND}
    place = {"xref": "x", "yref": "paper", "x0": start, "x1": end, "y0": 0, "y1": 1}
    return kind | place | {"line": line, "layer": "below"}


def with_marks(figure: Figure, setting: Setting, run: Trajectory, language: str) -> Figure:
    """A band for each scaling, and a line for each move and each event."""
    shapes, words, own, last = [], list[dict[str, Any]](), set(), float(run.times[-1])
    for one in setting.interventions:
        start, end = (one.start, one.end) if isinstance(one, Scaling) else (one.at, one.at)
        own |= {start, end}
        if start <= last:
            shapes.append(_upright(start, min(end, last), "dash"))
            text = html.escape(intervention_text(one, language), quote=False)
            place = {"x": start, "y": 0.96 - 0.07 * (len(words) % 4), "yref": "paper"}
            side = {"xanchor": "left" if start < 0.8 * last else "right", "yanchor": "top"}
            words.append({"text": text, "showarrow": False} | place | side)
    times = run.happened.times.tolist() if run.happened and setting.model.events else []
    if len(times) <= _MOST_MARKED:
        shapes += [_upright(time, time, "dot") for time in times if time not in own]
    return figure | {"layout": figure["layout"] | {"shapes": shapes, "annotations": words}}
