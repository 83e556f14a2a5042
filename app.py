"""The Flask application. `python app.py` serves it; any WSGI server can call `create_app()`."""

from __future__ import annotations

import mimetypes
import sys
from collections.abc import Mapping
from pathlib import Path

from flask import Flask

from web.exchange import MAX_BODY_BYTES, install_error_handlers
from web.routes import analysis, chance, data, dna, explore, models, page, simulation


def create_app(overrides: Mapping[str, object] | None = None) -> Flask:
    # Windows takes types from its registry, which often calls modules text/plain.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__name__, root_path=str(Path(__file__).resolve().parent))
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_BODY_BYTES, MAX_FORM_MEMORY_SIZE=MAX_BODY_BYTES, **(overrides or {})
    )
    install_error_handlers(app)
    for feature in (page, models, simulation, analysis, explore, data, chance, dna):
        app.register_blueprint(feature.blueprint)
    return app


def main() -> int:
    from web.cli import run_command_line

    return run_command_line(create_app, sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
