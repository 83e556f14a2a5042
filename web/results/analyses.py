"""Why a model does what it does: its analysis and its phase portraits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from analysis.demography import demography
from analysis.highlights import Highlights, highlights
from analysis.model_analysis import Report, analyse, start_beside
from analysis.phase.basins import cycles_of, path_of
from analysis.phase.portrait import make_window, run_in_analysed_coordinates
from models.errors import Refusal, unknown
from models.matrix import MatrixSetting
from models.structure.population import mismatched_totals
from solvers.runtime.deadline import Deadline, overall
from web.answers.analysis_json import demography_json, report_json
from web.figures.phase import Portrait, trace_determinant_figure
from web.figures.spectra import demography_figures, spectrum_figure
from web.lesson_format import MeasureRequest
from web.requests.encoding import Json
from web.requests.runs import equations_of, make_run
from web.requests.schemas import AnalysisRequest, PhaseRequest, RunRequest
from web.teaching import measured
from web.wording import say, warnings_json

_SECONDS_FOR_CYCLES = 2.0  # in a portrait, which follows the sliders
_SECONDS_FOR_HIGHLIGHTS = 4.0  # nobody has asked for them, so they take less than a request may


def analysis_result(asked: AnalysisRequest, lang: str) -> Json:
    run = make_run(asked)
    discrete = run.entry.model.discrete
    if isinstance(run.setting, MatrixSetting):
        found = demography(run.setting)
        content = demography_json(found, run.setting.model, lang)
        if asked.detail == "figures":
            content["figures"] = demography_figures(run.entry, found, lang)
        return content
    report = analyse(run.setting)
    report = replace(report, notices=(*mismatched_totals(run.setting.plain), *report.notices))
    content = report_json(run.entry, report, lang, formulas=asked.detail != "brief")
    if asked.detail == "figures":
        spectra = [
            (say("labels", "equilibrium_n", lang, n=index), point.eigenvalues)
            for index, point in enumerate(report.equilibria, start=1)
        ]
        content["figures"] = {"eigenvalues": spectrum_figure(spectra, discrete, lang)}
    return content


def highlights_result(asked: RunRequest, lang: str) -> Highlights | None:
    run = make_run(asked)
    setting, deadline = equations_of(run), Deadline(_SECONDS_FOR_HIGHLIGHTS)
    token = overall.set(deadline)
    try:
        return highlights(setting, run.options, analyse(setting), deadline)
    except Refusal as refusal:
        if refusal.code != "out_of_time":
            raise
        return None
    finally:
        overall.reset(token)


def measure_result(asked: MeasureRequest, lang: str) -> Json:
    return {"value": measured(make_run(asked), asked.measure, asked.output, asked.points)}


def _axes(report: Report, asked: PhaseRequest) -> list[int]:
    """One state where one is enough to tell the whole, and otherwise two."""
    dynamics = report.dynamics
    states = dynamics.model.states
    for field, name in (("x", asked.x), ("y", asked.y)):
        if name is not None and name not in states:
            raise unknown("unknown_state", field, name, states)
    moving = [name for name in states if name not in dynamics.calculus.counters]
    x = states.index(asked.x or moving[0])
    single = len(dynamics.kept) == 1 and dynamics.basis[x, 0] and dynamics.model.autonomous
    if single and asked.y in (None, asked.x):
        return [x]
    others = [
        name for name in (*dynamics.model.infected[::-1], *moving, *states) if name != states[x]
    ]
    return [x, states.index(asked.y or (others or states)[0])]


def phase_result(asked: PhaseRequest, lang: str) -> Json:
    run = make_run(asked)
    equations_of(run).demand_plain()
    report = analyse(equations_of(run))
    result, states = run_in_analysed_coordinates(report, run.options)
    with np.errstate(all="ignore"):
        cycles = cycles_of(report, Deadline(_SECONDS_FOR_CYCLES))
        seen = np.hstack([states, *map(path_of, cycles)])
        window = make_window(report, _axes(report, asked), seen)
        portrait = Portrait(run.entry, window, states, lang, cycles)
        return {
            "kind": portrait.kind,
            "axes": portrait.names,
            "figure": portrait.figure(asked.orbits),
            "trace_determinant": trace_determinant_figure(report, lang),
            "beside": [start_beside(report.dynamics, point) for point in report.equilibria],
            "warnings": warnings_json(result.notices, lang),
        }
