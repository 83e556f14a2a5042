"""The Flask application. `python app.py` serves it; any WSGI server can call `create_app()`."""

from __future__ import annotations

import importlib
import mimetypes
import sys
from collections.abc import Mapping
from pathlib import Path

from flask import Flask, Response

from solvers.runtime.worker import PACKAGE
from solvers.stepping.lsoda import silence_lsoda
from web.requests.compression import compressed
from web.requests.exchange import MAX_BODY_BYTES, install_error_handlers
from web.serving.workload import Turns

# Imported when the application is made: the compiler works meanwhile, and `run` needs none.
FEATURES = (
    "page",
    "assets",
    "models",
    "simulation",
    "analysis",
    "explore",
    "data",
    "chance",
    "dna",
    "classroom",
    "openapi",
)

# Plotly and KaTeX write styles into the page; nothing else comes from anywhere but the server.
CONTENT_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'"
)


def _secured(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = CONTENT_POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response


def create_app(overrides: Mapping[str, object] | None = None) -> Flask:
    # Windows takes types from its registry, which often calls modules text/plain.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    silence_lsoda()
    app = Flask(__name__, root_path=str(Path(__file__).resolve().parent))
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_BODY_BYTES, MAX_FORM_MEMORY_SIZE=MAX_BODY_BYTES, **(overrides or {})
    )
    app.config.setdefault("CLASSROOM_URLS", [])
    install_error_handlers(app)
    app.after_request(_secured)
    app.after_request(compressed)
    Turns(app)
    for feature in FEATURES:
        app.register_blueprint(importlib.import_module(f"{PACKAGE}web.routes.{feature}").blueprint)
    return app


def create_class_app() -> Flask:
    """For another server, such as gunicorn: the application, with the catalogue compiled and
    its back rooms started."""
    from web.serving.server import ready_for_a_class

    return ready_for_a_class(create_app)


def main() -> int:
    from web.terminal.commands import run_command_line

    silence_lsoda()
    return run_command_line(create_app, sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
