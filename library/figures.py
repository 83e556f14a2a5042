"""Plain figures of results that the page gathers in pieces and so draws for itself."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from web.figures import style
from web.figures.style import INK, PALETTE, Figure, line, markers
from web.requests.encoding import Json
from web.wording import say

Trace = dict[str, Any]
_BAND = 0.2  # its opacity


def _figure(traces: list[Trace], x: str, y: str, language: str) -> Figure:
    return {"data": traces, "layout": style.layout(language, style.axis(x), style.axis(y))}


def _colours() -> itertools.cycle[str]:
    return itertools.cycle(PALETTE.values())


def outcome_name(found: Json) -> str:
    return f"{found['measure']}({found['output']})" if found["output"] else found["measure"]


def _cells(axes: list[Any], values: Any, categories: list[Json] | None) -> Trace:
    trace = {"type": "heatmap", "x": axes[0], "y": axes[1], "z": values, "transpose": True}
    if not categories:
        return trace | {"colorscale": "Viridis"}
    count, pairs = len(categories), [*zip(categories, _colours(), strict=False)]
    scale = [[(k + end) / count, colour] for k, (_, colour) in enumerate(pairs) for end in (0, 1)]
    places = {one["value"]: index for index, one in enumerate(categories)}
    bar = {"tickvals": [*places.values()], "ticktext": [one["label"] for one in categories]}
    z = [[places.get(value) for value in row] for row in values]
    return trace | {"z": z, "zmin": -0.5, "zmax": count - 0.5, "colorscale": scale, "colorbar": bar}


def sweep_figure(found: Json, language: str) -> Figure:
    names, axes, title = found["names"], found["axes"], outcome_name(found)
    if "t" in found:
        curves = zip(axes[0], found["values"], style.ramp(len(axes[0])), strict=True)
        traces = [line(f"{names[0]} = {x:.4g}", (found["t"], y), colour) for x, y, colour in curves]
        return _figure(traces, "t", title, language)
    if len(names) == 1:
        return _figure(
            [line(title, (axes[0], found["values"]), PALETTE["blue"])], names[0], title, language
        )
    return _figure(
        [_cells(axes, found["values"], found["categories"])], names[0], names[1], language
    )


def _stretches(
    name: str, curves: list[tuple[Any, Any, Any]], colour: str, dash: str
) -> list[Trace]:
    """Of curves (x, y, wanted). A stretch is of the kind of the point that ends it."""
    paths = []
    for x, y, wanted in curves:
        for kept, run in itertools.groupby(range(1, len(x)), wanted.__getitem__):
            first, *rest = run
            part = slice(first - 1, first + len(rest) + 1)
            paths += [np.array([x[part], y[part]], dtype=float)] * bool(kept)
    stroke = {"line": {"color": colour, "dash": dash, "width": style.LINE_WIDTH}}
    return [line(name, style.joined(paths), colour) | stroke] if paths else []


def diagram_figure(found: Json, state: str, language: str) -> Figure:
    traces = []
    for kind, dash, colours in (
        ("stable", "solid", ("blue", "green")),
        ("unstable", "dash", ("red", "orange")),
    ):
        equilibria = [
            (x["at"], x["states"][state], (np.array(x["stability"]) == kind) & x["feasible"])
            for x in found["branches"]
        ]
        cycles = [
            (x["at"], x[end][state], np.array(x["stability"]) == kind)
            for x in found["periodic"]
            for end in ("low", "high")
        ]
        for key, curves, colour in zip(
            (kind, f"{kind}_cycles"), (equilibria, cycles), colours, strict=True
        ):
            traces += _stretches(say("page", key, language), curves, PALETTE[colour], dash)
    for x in found["points"]:
        name = say("page", f"point_{x['kind']}", language)
        traces.append(markers(name, ([x["at"]], [x["state"][state]]), INK, "circle", 11))
    return _figure(traces, found["names"][0], state, language)


def regions_figure(found: Json, language: str) -> Figure:
    regions = found["regions"]
    traces = [_cells(**regions) | {"opacity": 0.5}] if regions else []
    for x in found["curves"]:
        traces.append(line(say("page", f"point_{x['kind']}", language), np.array(x["at"]).T, INK))
    for x in found["points"]:
        name = say("page", f"point_{x['kind']}", language)
        traces.append(markers(name, (x["at"][:1], x["at"][1:]), INK, "circle", 11))
    return _figure(traces, found["names"][0], found["names"][1], language)


def _banded(name: str, t: Any, middle: Any, low: Any, high: Any, colour: str) -> list[Trace]:
    band = line(name, ([*t, *t[::-1]], [*low, *high[::-1]]), colour, width=0)
    look = {"fill": "toself", "fillcolor": colour, "opacity": _BAND, "showlegend": False}
    return [band | look | {"hoverinfo": "skip"}, line(name, (t, middle), colour)]


def fit_figure(found: Json, language: str) -> Figure:
    traces = []
    for (name, seen), colour in zip(found["residuals"].items(), _colours(), strict=False):
        curve = (found["curves"] or {}).get(name) or seen
        ends = (curve.get(end) or curve["fitted"] for end in ("low", "high"))
        traces += _banded(name, curve["t"], curve["fitted"], next(ends), next(ends), colour)
        label = f"{name}: {say('page', 'observed', language)}"
        traces.append(markers(label, (seen["t"], seen["observed"]), colour, "circle", 8))
    return _figure(traces, "t", "", language)


def chance_figure(found: Json, language: str) -> Figure:
    traces = []
    for (name, mean), colour in zip(found["mean"].items(), _colours(), strict=False):
        traces += _banded(name, found["t"], mean, found["low"][name], found["high"][name], colour)
    return _figure(traces, "t", "", language)
