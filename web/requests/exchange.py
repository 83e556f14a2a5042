"""Reading requests and writing answers, refusals included."""

from __future__ import annotations

from collections.abc import Iterator

import pydantic_core
from flask import Flask, Response, g, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed, RequestEntityTooLarge

from models.errors import Refusal
from models.quotas import MAX_DATA_BYTES, MAX_UPLOAD_BYTES
from web.requests.encoding import dumps as dumps
from web.requests.schemas import S, validated
from web.wording import LANGUAGES, refusal_message

MAX_BODY_BYTES = MAX_UPLOAD_BYTES + 2**16  # with room for a form's wrapping
MAX_DATA_BODY_BYTES = MAX_DATA_BYTES + 2**16
_STATUS = {"unknown_model": 404}


def body_limit(path: str) -> int:
    return MAX_DATA_BODY_BYTES if path == "/datos" else MAX_BODY_BYTES


def language() -> str:
    """The body's `lang`, the address's, the switch's cookie, or the browser's preference."""
    if "language" not in g:
        g.language = next(tag for tag in _wishes() if tag in LANGUAGES)
    return str(g.language)


def prefer_language(asked: object) -> None:
    if asked in LANGUAGES:
        g.language = asked


def _wishes() -> Iterator[str | None]:
    """Lazy, since parsing what is not there costs a tenth of a whole request."""
    environ = request.environ
    if environ.get("QUERY_STRING"):
        yield request.args.get("lang")
    if "HTTP_COOKIE" in environ:
        yield request.cookies.get("dinapob_lang")
    if environ.get("HTTP_ACCEPT_LANGUAGE"):
        yield from (tag[:2].lower() for tag in request.accept_languages.values())
        yield "en"
    yield "es"


def is_form() -> bool:
    """`curl -d` labels JSON as a form too, so the body has the last word."""
    return request.mimetype in (
        "application/x-www-form-urlencoded",
        "multipart/form-data",
    ) and not request.get_data().lstrip().startswith((b"{", b"["))


def read_body(schema: type[S]) -> S:
    """Parses leniently as to NaN, so that its refusal can name the field."""
    try:
        data = pydantic_core.from_json(request.get_data().removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise Refusal("bad_json", position=str(error).rpartition(" ")[2]) from None
    prefer_language(data.get("lang") if isinstance(data, dict) else None)
    return validated(schema, data)


def answer(content: object, status: int = 200, mimetype: str = "application/json") -> Response:
    return Response(dumps(content), status, mimetype=mimetype)


def refuse(refusal: Refusal, status: int | None = None) -> Response:
    error: dict[str, object] = {
        "code": refusal.code,
        "field": refusal.field and refusal.field[:200],
        "message": refusal_message(refusal, language()),
    }
    if refusal.line is not None:
        error["line"] = refusal.line
    error |= {
        key: refusal.values[key]
        for key in ("nearest", "undeclared", "options", "row", "text", "source")
        if key in refusal.values
    }
    return answer({"error": error}, status or _STATUS.get(refusal.code, 400))


def _refuse_http(error: HTTPException) -> Response:
    if isinstance(error, RequestEntityTooLarge):
        return refuse(Refusal("too_large", limit=body_limit(request.path) // 2**20), 413)
    if isinstance(error, MethodNotAllowed):
        allowed = sorted(error.valid_methods or ())
        response = refuse(Refusal("wrong_method", text=request.method, choices=allowed), 405)
        response.allow.update(allowed)
        return response
    code = {404: "not_found", 500: "internal"}.get(error.code or 0, "bad_request")
    return refuse(Refusal(code, text=request.path), error.code)


def install_error_handlers(app: Flask) -> None:
    app.register_error_handler(Refusal, refuse)
    app.register_error_handler(HTTPException, _refuse_http)
