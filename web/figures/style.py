"""The look that every figure shares."""

from __future__ import annotations

import functools
import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import orjson

from models.arithmetic import Array
from models.catalog import CatalogEntry, Quantity
from models.model import MatrixModel
from web.naming import long_name

Figure = dict[str, Any]
Values = Array | Sequence[float] | orjson.Fragment
Points = Array | tuple[Values, Values]

# Okabe and Ito's colours, then Paul Tol's: distinct under the common kinds of colour blindness.
PALETTE = {
    "blue": "#0072b2",
    "red": "#d55e00",
    "green": "#009e73",
    "orange": "#e69f00",
    "pink": "#cc79a7",
    "sky": "#56b4e9",
    "wine": "#882255",
    "indigo": "#332288",
    "olive": "#999933",
    "grey": "#6b7280",
}
INK = "#1f2937"
LINE_WIDTH = 3
COLOUR_BAR = {"thickness": 14, "outlinewidth": 0, "exponentformat": "power", "minexponent": 5}
_VIRIDIS = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (220, 200, 30)])
_MOST_NAMED_COLOURS = 6  # more age classes than this are shown as a ramp from young to old


@functools.lru_cache(maxsize=256)
def colours(entry: CatalogEntry, columns: tuple[str, ...]) -> Mapping[str, str]:
    """Each column's colour: the catalogue's choice, or else by its place among the rest."""
    chosen = {name: PALETTE[c] for name in columns if (c := entry.quantity(name).colour)}
    rest = [name for name in columns if name not in chosen]
    if isinstance(entry.model, MatrixModel) and len(rest) > _MOST_NAMED_COLOURS:
        free = ramp(len(rest))
    else:
        free = [colour for colour in PALETTE.values() if colour not in chosen.values()]
    return chosen | {name: free[index % len(free)] for index, name in enumerate(rest)}


def ramp(count: int) -> list[str]:
    places, anchors = np.linspace(0, 1, count), np.linspace(0, 1, len(_VIRIDIS))
    channels = np.array([np.interp(places, anchors, channel) for channel in _VIRIDIS.T])
    return ["#{:02x}{:02x}{:02x}".format(*rgb) for rgb in channels.T.round().astype(int)]


def quantity_of(entry: CatalogEntry, column: str) -> Quantity:
    if isinstance(entry.model, MatrixModel) and column[1:].isdigit():
        every = entry.quantity(entry.model.letter)
        return Quantity({k: f"{word} {column[1:]}" for k, word in every.label.items()}, every.unit)
    return entry.quantity(column)


def column_title(entry: CatalogEntry, column: str, language: str) -> str:
    """`Susceptible (S)`. Plotly reads markup in text, so this is escaped."""
    label = quantity_of(entry, column).label.get(language, "")
    alone = label and isinstance(entry.model, MatrixModel)
    return html.escape(label if alone else long_name(column, label), quote=False)


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8},
        "automargin": True,
        "ticklabelstandoff": 4,
        "exponentformat": "power",  # "B" would be a thousand times too small in Spanish
        "minexponent": 5,
        "separatethousands": True,
        "hoverformat": ",.6~g",
        "gridcolor": "rgba(128,138,155,0.2)",
        "zerolinecolor": "rgba(128,138,155,0.6)",
        **more,
    }


def layout(language: str, xaxis: dict[str, Any], yaxis: dict[str, Any], **more: Any) -> Figure:
    return {
        "xaxis": xaxis,
        "yaxis": yaxis,
        "font": {"family": "system-ui, sans-serif", "size": 15, "color": INK},
        "separators": ",\u202f" if language == "es" else ".,",
        "margin": {"l": 70, "r": 20, "t": 30, "b": 55},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        **more,
    }


def look(language: str) -> dict[str, Any]:
    """For the figures that the page builds itself."""
    return {
        "layout": layout(language, axis(""), axis("")),
        "palette": PALETTE,
        "colour_bar": COLOUR_BAR,
    }


def line(
    name: str, points: Points, colour: str, width: float = LINE_WIDTH, mode: str = "lines"
) -> dict[str, Any]:
    x, y = points
    stroke = {"color": colour, "width": width}
    return {"type": "scatter", "mode": mode, "name": name, "x": x, "y": y, "line": stroke}


def markers(name: str, points: Points, colour: str, symbol: str, size: int) -> dict[str, Any]:
    x, y = points
    outline = {"width": 2.5 if "open" in symbol else 0}
    marker = {"color": colour, "symbol": symbol, "size": size, "line": outline}
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker}


def joined(paths: Sequence[Array]) -> Array:
    """Paths [axis, index] as one, with gaps between them."""
    return np.hstack([np.pad(path, ((0, 0), (0, 1)), constant_values=np.nan) for path in paths])
