"""The user's own files: reading models and data, and fitting the one to the other."""

from __future__ import annotations

from flask import Blueprint, Response, request
from werkzeug.exceptions import RequestEntityTooLarge

from analysis.fits.fitting import Fitter
from analysis.fits.prediction import Predictor
from models.errors import Refusal
from models.formats.opening import opened
from models.quotas import MAX_UPLOAD_BYTES
from solvers.runtime.deadline import Deadline
from web.reading.cells import decoded
from web.reading.table import Reading, read_table
from web.requests.exchange import answer, language, prefer_language, read_body
from web.requests.fit_request import FitRequest, free_knobs, observations
from web.requests.runs import make_run
from web.requests.schemas import validated
from web.wording import warnings_json

blueprint = Blueprint("data", __name__)


def _upload() -> tuple[bytes, dict[str, str]]:
    """The file, as the body or in a form, and the options that came with it."""
    options = request.args.to_dict()
    if request.mimetype == "multipart/form-data":
        options |= request.form.to_dict()
        pasted = options.pop("file", "").encode()
        content = request.files["file"].read() if "file" in request.files else pasted
    else:
        content = request.get_data()
    prefer_language(options.get("lang"))
    if len(content) > MAX_UPLOAD_BYTES:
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
    content, options = _upload()
    table = read_table(
        content, validated(Reading, {key: value or None for key, value in options.items()})
    )
    warnings = warnings_json(table.notices, language())
    return answer(
        {"columns": table.columns, "rows": table.rows, "read": table.read, "warnings": warnings}
    )


@blueprint.post("/ajuste")
def fit() -> Response:
    asked = read_body(FitRequest)
    run = make_run(asked)
    seen = observations(run, asked)
    predictor = Predictor(run.setting, seen, free_knobs(run, asked, len(seen.values)), Deadline())
    found = Fitter(predictor, asked.free, asked.loss).fit(asked.starts, asked.start)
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
            "sse": float(residuals @ residuals),
            "loss": asked.loss,
            "objective": found.objective,
            "observations": len(residuals),
            "residuals": series,
            "starts": found.starts,
            "warnings": warnings_json(found.notices, language()),
        }
    )
