"""Eigenvalues in the complex plane, and a projection matrix's bars and heat maps."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from analysis.core.spectrum import Complex
from analysis.demography import Demography
from models.arithmetic import Array
from models.catalog import CatalogEntry
from web.figures import style
from web.figures.style import Figure
from web.wording import say

_SYMBOLS = ("circle", "square-open", "diamond-open", "triangle-up-open", "cross-open", "star-open")
_STABLE_TINT = "rgba(0,158,115,0.1)"
_MOST_SPECTRA = 12
_MOST_CLASSES_LABELLED = 6


def spectrum_figure(spectra: Sequence[tuple[str, Complex]], discrete: bool, lang: str) -> Figure:
    """The region in which a disturbance dies away is tinted."""
    colours = list(style.PALETTE.values())
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": values.real,
            "y": values.imag,
            "marker": {
                "size": 12,
                "symbol": _SYMBOLS[index % len(_SYMBOLS)],
                "color": colours[index % len(colours)],
                "line": {"width": 2.5 if index else 0},
            },
        }
        for index, (name, values) in enumerate(spectra[:_MOST_SPECTRA])
    ]
    every = np.concatenate([[0j], *(values for _, values in spectra)])
    reach = float(np.abs(every).max()) or 1.0
    xaxis, yaxis = (style.axis(say("labels", key, lang)) for key in ("real_part", "imaginary_part"))
    region: Figure = {"fillcolor": _STABLE_TINT, "line": {"width": 0}, "layer": "below"}
    if discrete:
        region |= {"type": "circle", "x0": -1, "x1": 1, "y0": -1, "y1": 1}
        yaxis["scaleanchor"] = "x"
    else:
        xaxis["range"] = [every.real.min() - 0.12 * reach, every.real.max() + 0.12 * reach]
        yaxis["range"] = np.array([-1.25, 1.25]) * max(every.imag.max(), 0.2 * reach)
        region |= {"type": "rect", "x0": -2 * reach, "x1": 0, "y0": -2 * reach, "y1": 2 * reach}
    return {"data": traces, "layout": style.layout(lang, xaxis, yaxis, shapes=[region])}


def demography_figures(entry: CatalogEntry, found: Demography, language: str) -> dict[str, Figure]:
    figures = {}
    for key in ("stable_distribution", "reproductive_value"):
        if (values := getattr(found, key)) is not None:
            figures[key] = _bars(entry, values, language)
    for key in ("sensitivity", "elasticity"):
        if (values := getattr(found, key)) is not None:
            figures[key] = _heat_map(values, language)
    spectrum = spectrum_figure([("λ", found.eigenvalues)], entry.model.discrete, language)
    return figures | {"eigenvalues": spectrum}


def _class_axis(key: str, count: int, language: str) -> Figure:
    return style.axis(
        say("labels", key, language), dtick=-(-count // 15), tick0=1, showgrid=False, zeroline=False
    )


def _bars(entry: CatalogEntry, values: Array, language: str) -> Figure:
    names = tuple(f"P{index + 1}" for index in range(len(values)))
    trace = {
        "type": "bar",
        "x": np.arange(len(values)) + 1,
        "y": values,
        "marker": {"color": list(style.colours(entry, names).values())},
        "hovertemplate": "%{x}: %{y:.6~g}<extra></extra>",
    }
    if len(values) <= _MOST_CLASSES_LABELLED:
        trace["texttemplate"] = "%{y:.4~g}"
    xaxis = _class_axis("class", len(values), language)
    return {"data": [trace], "layout": style.layout(language, xaxis, style.axis(""))}


def _heat_map(values: Array, language: str) -> Figure:
    places = np.arange(len(values)) + 1
    trace = {
        "type": "heatmap",
        "x": places,
        "y": places,
        "z": values,
        "zmin": 0,
        "zmax": float(values.max()),
        "colorscale": [[0, "#f4f8fb"], [1, style.PALETTE["blue"]]],
        "colorbar": style.COLOUR_BAR,
        "xgap": 1,
        "ygap": 1,
        "hovertemplate": "%{x} → %{y}: %{z:.6~g}<extra></extra>",
    }
    if len(values) <= _MOST_CLASSES_LABELLED:
        trace["texttemplate"] = "%{z:.3~g}"
    xaxis, yaxis = (_class_axis(key, len(values), language) for key in ("from_class", "to_class"))
    return {
        "data": [trace],
        "layout": style.layout(language, xaxis, yaxis | {"autorange": "reversed"}),
    }
