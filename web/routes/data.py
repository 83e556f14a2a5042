"""The user's own files: reading models and data, and fitting the one to the other."""

from __future__ import annotations

from flask import Blueprint, Response, request
from werkzeug.exceptions import RequestEntityTooLarge

from models.errors import Refusal
from models.formats.opening import opened
from models.quotas import MAX_DATA_BYTES, MAX_UPLOAD_BYTES
from web.reading.cells import decoded
from web.reading.table import Reading
from web.requests.exchange import answer, body_limit, language, prefer_language, read_body
from web.requests.fit_request import FitRequest
from web.requests.schemas import validated
from web.results.fits import data_result, fit_result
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
    return answer(data_result(content, validated(Reading, given), language()))


@blueprint.post("/ajuste")
def fit() -> Response:
    return answer(fit_result(read_body(FitRequest), language()))
