"""Reading data, and fitting a model to them."""

from __future__ import annotations

import numpy as np

from analysis.fits.conclusions import conclude
from analysis.fits.fitting import Fitter
from analysis.fits.prediction import Predictor
from solvers.runtime.deadline import Deadline
from web.reading.table import Reading, read_table
from web.requests.encoding import Json
from web.requests.fit_request import FitRequest, free_knobs, observations
from web.requests.runs import make_run
from web.wording import warnings_json


def data_result(content: bytes, reading: Reading, lang: str) -> Json:
    table = read_table(content, reading)
    keys = ("columns", "rows", "read", "series", "chosen", "life_table")
    warnings = warnings_json(table.notices, lang)
    return {key: getattr(table, key) for key in keys} | {"warnings": warnings}


def fit_result(asked: FitRequest, lang: str) -> Json:
    run = make_run(asked)
    seen = observations(run, asked)
    free = free_knobs(run, asked, len(seen.values))
    predictor = Predictor(run.setting, seen, free, Deadline(), asked.reported_fraction)
    fitter = Fitter(predictor, asked.free, asked.loss)
    first = fitter.fit(asked.starts, asked.start)
    concluded = conclude(run.setting, fitter, first, asked.interval == "profile", asked.until)
    found = concluded.fit
    start = predictor.setting_at(np.array([one.value for one in found.estimates.values()])).initial
    residuals = seen.values - found.fitted
    series = {
        name: {
            "t": seen.times[rows],
            "observed": seen.values[rows],
            "fitted": found.fitted[rows],
            "residual": residuals[rows],
        }
        for name, rows in predictor.series.items()
    }
    return {
        "estimates": found.estimates,
        "interval": asked.interval,
        "dispersion": found.dispersion,
        "r0": concluded.r0,
        "curves": concluded.curves,
        "initial": {name: start[name] for name in run.setting.initial},
        "sse": float(residuals @ residuals),
        "loss": asked.loss,
        "objective": found.objective,
        "observations": len(residuals),
        "residuals": series,
        "starts": found.starts,
        "warnings": warnings_json((*seen.notices, *found.notices), lang),
    }
