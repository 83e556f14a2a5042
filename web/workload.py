"""Keeps heavy work from starving the sliders: it takes turns, and the surplus is asked to retry."""

from __future__ import annotations

import threading

from flask import Flask, Response, g, request

from models.errors import Refusal
from web.exchange import refuse

HEAVY = frozenset({"explore", "chance", "dna", "data.fit"})  # blueprints, or single views
MOST_ADMITTED = 5  # one at work and the rest in line, which leaves most threads to the sliders
SECONDS_IN_LINE = 12.0  # a little over the longest that one turn can take
RETRY_SECONDS = 2


class Turns:
    def __init__(self, app: Flask) -> None:
        self.places = threading.BoundedSemaphore(MOST_ADMITTED)
        self.turn = threading.Lock()
        app.before_request(self._enter)
        app.teardown_request(self._leave)
        app.extensions["turns"] = self

    def _enter(self) -> Response | None:
        if request.method != "POST" or not {request.blueprint, request.endpoint} & HEAVY:
            return None
        if self.places.acquire(blocking=False):
            if self.turn.acquire(timeout=SECONDS_IN_LINE):
                g.has_turn = True
                return None
            self.places.release()
        response = refuse(Refusal("busy", limit=RETRY_SECONDS), 503)
        response.headers["Retry-After"] = str(RETRY_SECONDS)
        return response

    def _leave(self, _: BaseException | None) -> None:
        if g.pop("has_turn", False):
            self.turn.release()
            self.places.release()
