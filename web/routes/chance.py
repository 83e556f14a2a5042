"""Chance runs."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from flask import Blueprint, Response
from pydantic import Field

from analysis.model_analysis import analyse
from models.calculus import ZERO
from models.errors import Refusal
from models.matrix import MatrixSetting
from models.setting import Setting
from solvers.runtime.deadline import Deadline
from solvers.simulate import table_steps
from solvers.stochastic.chance import Batch, ChanceRuns, chance_runs
from solvers.stochastic.mean_field import chain_runs, gap_study
from web.requests.exchange import answer, language, read_body
from web.requests.runs import make_run
from web.requests.schemas import RunRequest, Whole
from web.wording import warnings_json

blueprint = Blueprint("chance", __name__)

MAX_RUNS = 100_000
Natural = Annotated[Whole, Field(ge=0, le=2**63)]


class ChanceRequest(RunRequest):
    """`samples` is how many of the runs come back whole. `gaps` asks `mean_field` for its largest
    gap at many values of N."""

    runs: Annotated[Whole, Field(ge=1, le=MAX_RUNS)] = 100
    seed: Natural = 1
    first_run: Natural = 0
    algorithm: Literal["auto", "gillespie", "tau_leaping"] = "auto"
    samples: Annotated[Whole, Field(ge=0, le=1000)] = 5
    gaps: bool = False


def _summary(found: ChanceRuns, samples: int) -> dict[str, object]:
    paths = dict(zip(found.expected.columns, found.paths, strict=True))
    runs, times = found.paths.shape[1:]
    with np.errstate(all="ignore"):
        bands = {name: np.quantile(path, [0.05, 0.95], axis=0) for name, path in paths.items()}
        return {
            "t": found.expected.times,
            "method": found.method,
            "runs": runs,
            "mean": {name: path.mean(axis=0) for name, path in paths.items()},
            "sd": {
                name: path.std(axis=0, ddof=1) if runs > 1 else np.zeros(times)
                for name, path in paths.items()
            },
            "low": {name: band[0] for name, band in bands.items()},
            "high": {name: band[1] for name, band in bands.items()},
            "deterministic": {name: found.expected.column(name) for name in paths},
            "samples": {name: path[:samples] for name, path in paths.items()},
            "final": {name: path[:, -1] for name, path in paths.items()},
            "warnings": warnings_json(found.notices, language()),
        }


def _branching(setting: Setting, found: ChanceRuns, deadline: Deadline) -> float | None:
    """(1/R0)^I0, the chance of early extinction while nearly everyone is susceptible."""
    infected = setting.model.infected
    reproduction = analyse(setting, deadline).reproduction if infected else None
    if reproduction is None or reproduction.value is None or reproduction.split is None:
        return None
    if sum(new is not ZERO for new in reproduction.split.new) != 1:  # not so with a vector
        return None
    count = sum(found.expected.column(name)[0] for name in infected)
    return float(max(reproduction.value, 1.0) ** -count)


@blueprint.post("/azar")
def chance() -> Response:
    asked, deadline = read_body(ChanceRequest), Deadline()
    run = make_run(asked)
    setting, batch = run.setting, Batch(asked.seed, asked.first_run, asked.runs)
    if isinstance(setting, MatrixSetting):
        if not setting.model.chain:
            raise Refusal("needs_flows", "model", name="P")
        steps = table_steps(setting, run.options)
        found = chain_runs(setting, steps, batch, deadline)
        study = gap_study(setting, steps, batch, deadline) if asked.gaps else None
        return answer(_summary(found, asked.samples) | {"gap": found.sizes, "gaps": study})
    found = chance_runs(setting, run.options, batch, asked.algorithm, deadline)
    extinction = {
        "final_size": found.sizes,
        "died_early": found.died_early,
        "extinction": found.died_early.mean(),
        "branching": None if asked.first_run else _branching(setting, found, deadline),
    }
    return answer(_summary(found, asked.samples) | extinction)
