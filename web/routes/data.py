"""The user's own files: reading models and data, and fitting the one to the other."""

from __future__ import annotations

import numpy as np
from flask import Blueprint, Response, request
from werkzeug.exceptions import RequestEntityTooLarge

from analysis.fits.conclusions import conclude
from analysis.fits.fitting import Fitter
from analysis.fits.prediction import Predictor
from models.errors import Refusal
from models.formats.opening import opened
from models.quotas import MAX_DATA_BYTES, MAX_UPLOAD_BYTES
from solvers.runtime.deadline import Deadline
from web.reading.cells import decoded
from web.reading.table import Reading, read_table
from web.requests.exchange import answer, body_limit, language, prefer_language, read_body
from web.requests.fit_request import FitRequest, free_knobs, observations
from web.requests.runs import make_run
from web.requests.schemas import validated
from web.wording import warnings_json

blueprint = Blueprint("data", __name__)

_MOST_FORM_PARTS = 20_000  # each series that is picked is one


def _upload(limit: int = MAX_UPLOAD_BYTES) -> tuple[bytes, dict[str, str]]:
    """The file, as the body or in a form, and the options that came with it."""
    request.max_content_length = request.max_form_memory_size = body_limit(request.path)
    request.max_form_parts = _MOST_FORM_PARTS
    options = request.args.to_dict()
    if request.mimetype == "multipart/form-data":
        options |= request.form.to_dict()
        pasted = options.pop("file", "").encode()
        content = request.files["file"].read() if "file" in request.files else pasted
    else:
        content = request.get_data()
    prefer_language(options.get("lang"))
    if len(content) > limit:
        raise RequestEntityTooLarge
    if not content.strip():
        raise Refusal("empty_file", "file")
    return content, options


@blueprint.post("/importar")
def model_file() -> Response:
    found = opened(decoded(_upload()[0])[0])
    warnings = warnings_json(found.notices, language())
    return answer({"source": found.source, "names": found.names, "warnings": warnings})


@blueprint.post("/datos")
def data() -> Response:
    content, options = _upload(MAX_DATA_BYTES)
    series = [name for name in request.values.getlist("series") if name]
    given = {key: value or None for key, value in options.items()} | {"series": series}
    table = read_table(content, validated(Reading, given))
    keys = ("columns", "rows", "read", "series", "chosen", "life_table")
    warnings = warnings_json(table.notices, language())
    return answer({key: getattr(table, key) for key in keys} | {"warnings": warnings})


@blueprint.post("/ajuste")
def fit() -> Response:
    asked = read_body(FitRequest)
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
    return answer(
        {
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
            "warnings": warnings_json((*seen.notices, *found.notices), language()),
        }
    )
