"""Chance runs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from analysis.r0.outbreaks import branching_extinction, minor_outbreak
from models.errors import Refusal
from models.matrix import MatrixSetting
from solvers.runtime.deadline import Deadline
from solvers.simulate import table_steps
from solvers.stochastic.chance import Batch, ChanceRuns, chance_runs, whole_individuals
from solvers.stochastic.mean_field import chain_runs, gap_study
from web.requests.encoding import Json
from web.requests.explore_schemas import ChanceRequest
from web.requests.runs import make_run
from web.wording import warnings_json


def _summary(found: ChanceRuns, samples: int, lang: str) -> dict[str, object]:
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
            "warnings": warnings_json(found.notices, lang),
        }


def chance_result(asked: ChanceRequest, lang: str) -> Json:
    deadline = Deadline()
    run = make_run(asked)
    setting, batch = run.setting, Batch(asked.seed, asked.first_run, asked.runs)
    if isinstance(setting, MatrixSetting):
        if not setting.model.chain:
            raise Refusal("needs_flows", "model", name="P")
        steps = table_steps(setting, run.options)
        found = chain_runs(setting, steps, batch, deadline)
        study = gap_study(setting, steps, batch, deadline) if asked.gaps else None
        return _summary(found, asked.samples, lang) | {"gap": found.sizes, "gaps": study}
    whole, infected = whole_individuals(setting)[0], bool(setting.model.infected)
    minor = minor_outbreak(whole, deadline) if infected else np.inf
    found = chance_runs(setting, run.options, batch, asked.algorithm, deadline, minor)
    found = replace(found, notices=(*run.notices, *found.notices))
    ends = zip(setting.model.states, found.paths[:, :, -1], strict=False)
    extinction = {
        "final_size": found.sizes,
        "counted": found.hosts,
        "died_early": found.died_early,
        "minor_under": minor,
        "extinction": found.died_early.mean(),
        "extinct": {name: (end == 0).mean() for name, end in ends},
        "branching": branching_extinction(whole) if infected and not asked.first_run else None,
    }
    return _summary(found, asked.samples, lang) | extinction
