"""The page's files, compressed, under an address that changes whenever one of them does. So a
browser keeps them, and asks for none on its next visit."""

from __future__ import annotations

import functools
import hashlib
import mimetypes
import os
import threading
from pathlib import Path

from flask import Blueprint, Response, abort, current_app, url_for
from werkzeug.security import safe_join

from web.requests.compression import THOROUGH, accepts_gzip, gzipped, is_text

blueprint = Blueprint("assets", __name__)

_FOR_GOOD = "public, max-age=31536000, immutable"
_one_at_a_time = threading.Lock()  # a class asks for the same file at the same moment
_version = ""


@functools.lru_cache(maxsize=1)
def _digest(files: tuple[tuple[str, int, int], ...]) -> str:
    digest = hashlib.sha256()
    for path, *_ in files:
        digest.update(hashlib.sha256(Path(path).read_bytes()).digest())
    return digest.hexdigest()[:10]


def _present_version() -> str:
    global _version
    walked = os.walk(str(current_app.static_folder))
    paths = sorted(os.path.join(folder, name) for folder, _, names in walked for name in names)
    facts = zip(paths, map(os.stat, paths), strict=True)
    _version = _digest(tuple((path, stat.st_size, stat.st_mtime_ns) for path, stat in facts))
    return _version


def assets_folder() -> str:
    """The address that stands for `static/`."""
    return url_for("assets.file", version=_present_version(), path="_").removesuffix("_")


@functools.lru_cache(maxsize=256)
def _gzipped(path: Path, modified: int) -> bytes:
    return gzipped(path.read_bytes(), THOROUGH)


@blueprint.get("/static/v-<version>/<path:path>")
def file(version: str, path: str) -> Response:
    joined = safe_join(str(current_app.static_folder), path)
    if joined is None or not os.path.isfile(joined):
        abort(404)
    found, mimetype = Path(joined), mimetypes.guess_type(path)[0] or "application/octet-stream"
    is_present = version == _version or version == _present_version()
    headers = {"Cache-Control": _FOR_GOOD if is_present else "no-store", "Vary": "Accept-Encoding"}
    if not (is_text(mimetype) and accepts_gzip()):
        return Response(found.read_bytes(), mimetype=mimetype, headers=headers)
    with _one_at_a_time:
        content = _gzipped(found, found.stat().st_mtime_ns)
    return Response(content, mimetype=mimetype, headers={**headers, "Content-Encoding": "gzip"})
