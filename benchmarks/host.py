"""The real server, with one more route that sends back whatever bytes it was last given."""

from __future__ import annotations

import sys

from flask import Flask, Response, request

from app import create_app
from web.terminal.commands import run_command_line

COMMAND = (sys.executable, "-m", "benchmarks.host")


def app_with_baseline() -> Flask:
    app, stored = create_app(), [b""]

    @app.route("/ready", methods=["PUT", "POST"])
    def ready() -> Response:
        if request.method == "PUT":
            stored[0] = request.get_data()
        return Response(stored[0], mimetype="application/json")

    return app


if __name__ == "__main__":
    sys.exit(run_command_line(app_with_baseline, sys.argv[1:]))
