"""Phase portraits: the plane, the line, the cobweb, and the trace–determinant plane."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from analysis.attractors.search import LimitCycle
from analysis.model_analysis import Report
from analysis.phase.basins import find_basins, path_of
from analysis.phase.portrait import Tracer, Window
from models.arithmetic import Array
from models.catalog import CatalogEntry
from solvers.runtime.deadline import Deadline
from web.figures import style
from web.figures.style import INK, PALETTE, Figure, joined, line, markers
from web.wording import format_number, say

Trace = dict[str, Any]

_MARKS = {
    "stable": "circle",
    "unstable": "circle-open",
    "neutral": "circle-open-dot",
    "undecided": "x",
}
_ARROWS = (23, 15)
_CONTOUR_POINTS = 90
_MOST_SADDLES = 6
_WASHES, _WASH = ("sky", "orange", "green", "pink", "olive", "indigo"), 0.2
_SECONDS_FOR_BASINS = 2.0


class Portrait:
    """`states` [state, time] is the run, in the analysed coordinates."""

    def __init__(
        self,
        entry: CatalogEntry,
        window: Window,
        states: Array,
        language: str,
        cycles: Sequence[LimitCycle] = (),
    ) -> None:
        self.window, self.states, self.language, self.cycles = window, states, language, cycles
        self.report = window.report
        model = self.report.dynamics.model
        self.discrete = model.discrete
        self.names = [model.states[axis] for axis in window.axes]
        painted = style.colours(entry, (*model.states, *model.derived))
        self.colours = [painted[name] for name in self.names]
        unit = f", {self.word('share_of_total')}" if model.coordinates == "shares" else ""
        self.axes = [
            style.axis(
                style.column_title(entry, name, language) + unit,
                range=[low - 0.02 * (high - low), high],
            )
            for name, low, high in zip(self.names, window.low, window.high, strict=True)
        ]

    def word(self, key: str) -> str:
        return say("labels", key, self.language)

    @property
    def kind(self) -> str:
        if len(self.names) == 1:
            return "cobweb" if self.discrete else "line"
        return "projection" if self.window.lifting is None or self.discrete else "plane"

    def figure(self, launched: Sequence[Sequence[float]]) -> Figure:
        if len(self.names) == 1:
            return self._cobweb() if self.discrete else self._line()
        run = self.states[self.window.axes]
        traces = [*self._basins(), *self._field(launched)] if self.kind == "plane" else []
        traces += self._cycles()
        traces.append(
            line(self.word("this_run"), run, INK, mode="markers" if self.discrete else "lines")
        )
        traces.append(markers(self.word("start"), run[:, :1], INK, "square", 10))
        traces += self._equilibria(lambda x: x[self.window.axes])
        return {
            "data": traces,
            "layout": style.layout(self.language, *self.axes, hovermode="closest"),
        }

    def _equilibria(self, place: Any) -> Iterator[Trace]:
        """`customdata` is each point's index in the analysis."""
        shown = self.report.dynamics.shown
        if self.report.continuum.size:
            yield markers(
                self.word("continuum"),
                place(shown(self.report.continuum)),
                PALETTE["grey"],
                "circle",
                5,
            )
        for stability, symbol in _MARKS.items():
            chosen = {
                i: shown(p.x)
                for i, p in enumerate(self.report.equilibria)
                if p.stability == stability
            }
            if chosen:
                x, y = place(np.column_stack([*chosen.values()]))
                yield markers(self.word(stability), (x, y), INK, symbol, 15) | {
                    "customdata": [*chosen]
                }

    def _cycles(self) -> Iterator[Trace]:
        for stable, key, dash in (
            (True, "stable_cycle", "solid"),
            (False, "unstable_cycle", "dash"),
        ):
            own = [x for x in self.cycles if (x.stability == "stable") == stable]
            if paths := [path_of(cycle)[self.window.axes] for cycle in own]:
                if self.discrete:
                    yield markers(
                        self.word(key), joined(paths), PALETTE["wine"], "diamond-open", 14
                    )
                else:
                    trace = line(self.word(key), joined(paths), PALETTE["wine"], width=4.5)
                    yield trace | {"line": trace["line"] | {"dash": dash}}

    def _basins(self) -> Iterator[Trace]:
        """Shaded where there are several attractors."""
        points = [(x.x[:, None], x.stability) for x in self.report.equilibria]
        shapes = [*points, *((path_of(x), x.stability) for x in self.cycles)]
        attractors = [x for x, stability in shapes if stability == "stable"]
        others = [x for x, stability in shapes if stability != "stable"]
        if not 1 < len(attractors) <= len(_WASHES):
            return
        basins = find_basins(self.window, attractors, others, Deadline(_SECONDS_FOR_BASINS))
        for index, x in enumerate(attractors if basins else ()):
            assert basins is not None
            colour, place = PALETTE[_WASHES[index]], x[self.window.axes, 0]
            at = "; ".join(format_number(value, self.language, 3) for value in place)
            lone = sum(one.shape[1] > 1 for one in attractors) == 1
            key = "basin_of_" + ("point" if x.shape[1] == 1 else "the_cycle" if lone else "cycle")
            name = say("labels", key, self.language, at=at)
            yield {
                "type": "heatmap",
                "name": name,
                "x": basins.axes[0],
                "y": basins.axes[1],
                "z": np.where(index == basins.owners.T, 1, np.nan).astype(np.float32),
                "colorscale": [[0, colour], [1, colour]],
                "opacity": _WASH,
                "showscale": False,
                "hoverinfo": "skip",
            }
            nowhere = np.full((2, 1), np.nan)
            yield markers(name, nowhere, colour, "square", 16) | {"opacity": 2 * _WASH}

    def _field(self, launched: Sequence[Sequence[float]]) -> Iterator[Trace]:
        window = self.window
        yield self._arrows()
        x, y = window.grid(_CONTOUR_POINTS, _CONTOUR_POINTS, margin=1e-6)
        drift = window.drift(np.array(np.meshgrid(x, y)).reshape(2, -1))
        for name, colour, values in zip(self.names, self.colours, drift, strict=True):
            yield {
                "type": "contour",
                "name": f"{name}′ = 0",
                "x": x,
                "y": y,
                "z": (values / (np.fmax.reduce(np.abs(values)) or 1))
                .astype(np.float32)
                .reshape(len(y), -1),
                "contours": {"coloring": "none", "start": 0, "end": 0, "size": 1},
                "line": {"color": colour, "width": 2.5, "dash": "dash"},
                "showlegend": True,
                "hoverinfo": "skip",
            }
        tracer = Tracer(window)
        saddles = [point for point in self.report.equilibria if point.kind == "saddle"]
        branches = [b for saddle in saddles[:_MOST_SADDLES] for b in tracer.separatrices(saddle)]
        for stable, key, colour in (
            (True, "separatrix_in", "green"),
            (False, "separatrix_out", "pink"),
        ):
            if paths := [path for is_stable, path in branches if is_stable == stable]:
                yield line(self.word(key), joined(paths), PALETTE[colour], width=2.5)
        points = [np.array(point) for point in launched]
        if paths := [
            tracer.orbit(p) for p in points if np.isfinite(window.drift(p[:, None])).all()
        ]:
            yield line(self.word("orbits"), joined(paths), PALETTE["indigo"], width=1.8)

    def _arrows(self) -> Trace:
        """Each is a stroke with a head that Plotly turns along it, whatever the plot's shape."""
        window = self.window
        width = (window.high - window.low)[:, None]
        points = np.array(np.meshgrid(*window.grid(*_ARROWS, margin=0.03))).reshape(2, -1)
        drift = window.drift(points)
        cells = np.array(_ARROWS)[:, None] / width
        half = 0.28 * drift / np.hypot(*(drift * cells))
        shown = np.isfinite(half).all(axis=0)
        ends = np.stack([points - half, points + half, points * np.nan], axis=2)[:, shown]
        trace = line("", ends.reshape(2, -1), "#9aa4b2", width=1.2, mode="lines+markers")
        heads = {"symbol": "arrow", "angleref": "previous", "size": np.tile([0, 8, 0], shown.sum())}
        marker = heads | {"line": {"width": 0}, "opacity": 1}
        return trace | {"marker": marker, "showlegend": False, "hoverinfo": "skip", "uid": "field"}

    def _curve(self) -> tuple[Array, Array]:
        (x,) = self.window.grid(400)
        return x, self.window.drift(x[None, :])[0]

    def _line(self) -> Figure:
        x, drift = self._curve()
        name, some = self.names[0], slice(10, None, 20)
        traces = [line(f"{name}′", (x, drift), self.colours[0])]
        for sign, symbol in ((1, "triangle-right"), (-1, "triangle-left")):
            at = x[some][np.sign(drift[some]) == sign]
            arrows = markers("", (at, 0 * at), PALETTE["grey"], symbol, 11)
            traces.append(arrows | {"showlegend": False, "hoverinfo": "skip"})
        axis = self.window.axes[0]
        traces.append(
            markers(self.word("start"), (self.states[axis, :1], np.zeros(1)), INK, "square", 10)
        )
        traces += self._equilibria(lambda points: (points[axis], 0 * points[axis]))
        layout = style.layout(
            self.language, self.axes[0], style.axis(f"d{name}/dt"), hovermode="closest"
        )
        return {"data": traces, "layout": layout}

    def _cobweb(self) -> Figure:
        x, drift = self._curve()
        name, axis = self.names[0], self.window.axes[0]
        doubled = np.repeat(self.states[axis, :500], 2)
        traces = [
            line(f"{name}(t+1)", (x, x + drift), self.colours[0]),
            line(f"{name}(t+1) = {name}(t)", (x, x), PALETTE["grey"], width=1.5),
            line(self.word("this_run"), (doubled[:-1], doubled[1:]), PALETTE["red"], width=1.5),
            *self._equilibria(lambda points: (points[axis], points[axis])),
        ]
        limits = self.axes[0]["range"]
        xaxis, yaxis = (style.axis(f"{name}({when})", range=limits) for when in ("t", "t+1"))
        return {
            "data": traces,
            "layout": style.layout(self.language, xaxis, yaxis, hovermode="closest"),
        }


def trace_determinant_figure(report: Report, language: str) -> Figure | None:
    """For a linear system in the plane."""
    dynamics = report.dynamics
    model = dynamics.model
    if (
        dynamics.count != 2
        or not dynamics.calculus.linear
        or model.discrete
        or not model.autonomous
    ):
        return None
    jacobian = dynamics.local(dynamics.start)[2]
    if not np.isfinite(jacobian).all():
        return None
    trace, determinant = np.trace(jacobian), np.linalg.det(jacobian)
    reach = 1.4 * max(abs(trace), 2 * abs(determinant) ** 0.5) or 1.0
    x, top = np.linspace(-reach, reach, 81), reach**2 / 4
    regions = {
        "region_saddle": (0.5, -0.35),
        "region_stable_node": (-0.8, 0.15),
        "region_unstable_node": (0.8, 0.15),
        "region_stable_spiral": (-0.36, 0.8),
        "region_unstable_spiral": (0.36, 0.8),
    }
    notes = [
        {"text": say("labels", key, language), "x": u * reach, "y": v * top, "showarrow": False}
        for key, (u, v) in regions.items()
    ]
    traces = [
        line("tr² = 4·det", (x, x**2 / 4), PALETTE["grey"], width=2),
        line(
            say("labels", "region_centre", language),
            (0 * x[:2], np.array([0, top])),
            PALETTE["green"],
        ),
        markers(
            say("labels", "this_system", language),
            ([trace], [determinant]),
            PALETTE["red"],
            "circle",
            15,
        ),
    ]
    xaxis = style.axis(say("labels", "trace", language), range=[-reach, reach])
    yaxis = style.axis(say("labels", "determinant", language), range=[-0.65 * top, top])
    return {"data": traces, "layout": style.layout(language, xaxis, yaxis, annotations=notes)}
