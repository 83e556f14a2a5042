"""Keeps heavy work from starving the sliders: it takes turns, and the surplus is asked to retry."""

from __future__ import annotations

import threading
import time

from flask import Flask, Response, g, request

from models.errors import Refusal
from solvers.jit import compile_queue
from solvers.runtime.background import seconds_given_way
from solvers.runtime.deadline import Deadline, overall
from web.requests.exchange import refuse

HEAVY = frozenset({"explore", "chance", "dna", "data.fit"})  # blueprints, or single views
MOST_ADMITTED = 5  # one at work and the rest in line
SECONDS_IN_LINE = 12.0  # a little over the longest that one turn can take
RETRY_SECONDS = 2
_FOR_LACK_OF_TIME = ("out_of_time", "too_much_work")
_SECONDS_WORTH_A_RETRY = 1.0  # lost to the sliders within one turn


def ask_to_retry() -> Response:
    response = refuse(Refusal("busy", limit=RETRY_SECONDS), 503)
    response.headers["Retry-After"] = str(RETRY_SECONDS)
    return response


def _shared_its_turn() -> bool:
    lost: float = seconds_given_way() - g.given_way_before
    return lost > _SECONDS_WORTH_A_RETRY or compile_queue.at_work_since(g.turn_began)


def _refuse(refusal: Refusal) -> Response:
    """Work that shared its turn with the compiler or a busy class may fit in the time later."""
    if refusal.code in _FOR_LACK_OF_TIME and "turn_began" in g and _shared_its_turn():
        return ask_to_retry()
    return refuse(refusal)


def _start_the_clock() -> None:
    """All that a request computes shares one time limit, from the moment that it has its turn."""
    overall.set(Deadline())


class Turns:
    def __init__(self, app: Flask) -> None:
        self.places = threading.BoundedSemaphore(MOST_ADMITTED)
        self.turn = threading.Lock()
        app.before_request(self._enter)
        app.teardown_request(self._leave)
        app.register_error_handler(Refusal, _refuse)
        app.extensions["turns"] = self

    def _enter(self) -> Response | None:
        if request.method != "POST" or not {request.blueprint, request.endpoint} & HEAVY:
            _start_the_clock()
            return None
        if self.places.acquire(blocking=False):
            if self.turn.acquire(timeout=SECONDS_IN_LINE):
                g.turn_began, g.given_way_before = time.monotonic(), seconds_given_way()
                _start_the_clock()
                return None
            self.places.release()
        return ask_to_retry()

    def _leave(self, _: BaseException | None) -> None:
        overall.set(None)
        if g.pop("turn_began", None) is not None:
            self.turn.release()
            self.places.release()
