"""All that a live file knows: its models with their plots, its scenario and its lesson."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from analysis.demography import demography
from analysis.model_analysis import analyse
from models.catalog import CatalogEntry, Plot
from models.errors import Refusal
from models.matrix import MatrixSetting
from models.model import Coordinates
from models.setting import Setting
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate
from solvers.trajectory import Options, Trajectory
from web.answers.describe import describe
from web.answers.verdict import matrix_verdict, model_verdict
from web.figures.run import View, column_trace, run_figure
from web.live.kernels import kernels_of
from web.requests.encoding import Json
from web.requests.runs import Run, make_run
from web.requests.schemas import RunRequest, validated
from web.wording import warnings_json

_DRAWN = ("lines", "pyramid")  # the kinds of plot that need no analysis
_SECONDS_FOR_SENTENCES = 4.0
_FOR_ONE = 0.5  # of what is left of them
_OF_THE_SENTENCE = ("r0_at_start", "r0_undecided", "also_infected", "r0_with_delays")
_MOMENT = 1e-9  # of the end time: a run that only shows what a figure is like


def is_drawn(plot: Plot) -> bool:
    return plot.kind in _DRAWN


def _blank(trace: Json) -> Json:
    kept = ("y",) if trace["type"] == "bar" else ()
    return {
        key: value
        for key, value in trace.items()
        if key in kept or key not in ("x", "y", "base", "customdata")
    }


def _plots(entry: CatalogEntry, run: Trajectory, language: str) -> Iterator[tuple[str, Json]]:
    """Each figure as the server draws it, less its numbers."""
    every: tuple[Coordinates, ...] = ("counts", "shares") if run.layout.groups else ("counts",)
    for name, plot in entry.plots.items():
        for coordinates in every if is_drawn(plot) else ():
            figure = run_figure(View(entry, plot, coordinates, False, language), run)
            figure["layout"]["xaxis"].pop("dtick", None)
            data = [*map(_blank, figure["data"])]
            yield f"{name}/{coordinates}", figure | {"data": data, "every": not plot.y}


def model_contents(run: Run, language: str) -> tuple[Json, str]:
    """Its description with its facts, and its functions."""
    entry, setting, discrete = run.entry, run.setting, run.entry.model.discrete
    brief = (
        setting
        if discrete or (isinstance(setting, Setting) and setting.hybrid)
        else replace(setting, t_end=_MOMENT * setting.t_end)
    )
    sample = simulate(brief, Options(1 if discrete else None))
    described = describe(entry, language)
    left_out = [x["title"] for x in described["plots"] if x["kind"] not in _DRAWN]
    described["plots"] = [x for x in described["plots"] if x["kind"] in _DRAWN]
    facts, code = kernels_of(setting) if isinstance(setting, Setting) else ({}, "{}")
    view = View(entry, Plot(), "counts", False, language)
    traces = {x: _blank(column_trace(view, sample, x, [], sample.times)) for x in sample.columns}
    figures = dict(_plots(entry, sample, language))
    own = {"model": described, "figures": figures, "traces": traces, "left_out": left_out}
    return own | facts, code


def sentences(bodies: list[Json], language: str) -> Iterator[Json]:
    """The analysis of some runs, which the file shows at those very values, and against which it
    checks its own R0. Those that there is no time for are left out."""
    deadline = Deadline(_SECONDS_FOR_SENTENCES)
    for body in bodies:
        if deadline.passed:
            return
        with contextlib.suppress(Refusal):
            run = make_run(validated(RunRequest, body))
            if isinstance(run.setting, MatrixSetting):
                words = matrix_verdict(demography(run.setting), run.setting.model, language)
                yield {"run": body, "sentence": words, "warnings": []}
                continue
            report = analyse(run.setting, deadline.part(_FOR_ONE))
            found = (report.origin or report).reproduction
            notices = [notice for notice in report.notices if notice.code in _OF_THE_SENTENCE]
            yield {
                "run": body,
                "sentence": model_verdict(run.entry, report, language),
                "warnings": warnings_json(notices, language),
                "r0": found and found.value,
            }
