"""Compresses answers for the clients that accept it."""

from __future__ import annotations

import zlib

from flask import Response, request

_FEWEST_BYTES = 1000  # less fits in one packet anyway
_GZIP = 31  # zlib's name for that wrapping
QUICK, THOROUGH = 1, 8


def accepts_gzip() -> bool:
    offered = request.environ.get("HTTP_ACCEPT_ENCODING", "")
    return "gzip" in offered and (";" not in offered or request.accept_encodings["gzip"] > 0)


def is_text(mimetype: str | None) -> bool:
    return mimetype in ("application/json", "image/svg+xml") or str(mimetype).startswith("text/")


def gzipped(content: bytes, level: int) -> bytes:
    return zlib.compress(content, level, _GZIP)


def compressed(response: Response) -> Response:
    if not accepts_gzip() or response.direct_passthrough or "Content-Encoding" in response.headers:
        return response
    if is_text(response.mimetype) and len(content := response.get_data()) >= _FEWEST_BYTES:
        response.set_data(gzipped(content, QUICK))
        response.headers["Content-Encoding"] = "gzip"
        response.headers.add("Vary", "Accept-Encoding")
    return response
