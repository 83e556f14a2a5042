"""Decides where each request is answered. The plot stays in the server's own process; the live
sentence has one back room, and all other calculations share another."""

from __future__ import annotations

import collections
import contextlib
import io
import threading
import time
from collections.abc import Iterable, Iterator
from wsgiref.types import StartResponse, WSGIEnvironment

import orjson
from flask import Flask

from solvers.runtime.background import BACKGROUND
from web.requests.exchange import MAX_BODY_BYTES
from web.serving.backroom import Backroom
from web.serving.workload import ask_to_retry

MOST_PENDING = 120  # in each back room; every one holds a thread of the server
THREADS = 2 * MOST_PENDING + 16
_IN_A_BACKROOM = frozenset({"analysis", "explore", "data", "chance", "dna", "simulation.export"})
_SENTENCE_NICENESS = 3
_CROWD = 80  # plots in the last second, from which a sentence in mid-drag is not worth its cost
_SECONDS_AT_THE_GATE = 0.3


class _Gate:
    """Python threads finish sooner in a row than all together. But nobody waits long, so a few
    slow models cannot hold up the rest."""

    def __init__(self, width: int) -> None:
        self._places = threading.Semaphore(width)

    @contextlib.contextmanager
    def passing(self) -> Iterator[None]:
        placed = self._places.acquire(timeout=_SECONDS_AT_THE_GATE)
        try:
            yield
        finally:
            if placed:
                self._places.release()


def _keys_of(body: bytes) -> dict[str, object]:
    """Leniently: the route itself refuses what is wrong."""
    try:
        asked = orjson.loads(body)
    except orjson.JSONDecodeError:
        return {}
    return asked if isinstance(asked, dict) else {}


class Reception:
    """Its back rooms start at once, and `install` then puts it before an application."""

    def __init__(self) -> None:
        self._sentences, self._others = Backroom(_SENTENCE_NICENESS), Backroom(BACKGROUND)
        self._plot_gate, self._sentence_gate = _Gate(4), _Gate(2)
        self._sentence_places = threading.Semaphore(MOST_PENDING)
        self._other_places = threading.Semaphore(MOST_PENDING)
        self._plots = collections.deque([0.0] * _CROWD, _CROWD)

    def install(self, app: Flask) -> None:
        self._app, self._own = app, app.wsgi_app
        self._elsewhere = {
            rule.rule
            for rule in app.url_map.iter_rules()
            if {rule.endpoint, rule.endpoint.partition(".")[0]} & _IN_A_BACKROOM
        }
        app.wsgi_app = self  # type: ignore[method-assign,assignment]

    def wait_until_ready(self) -> None:
        """Until the first sentence of a class would not wait for imports or for the compiler."""
        asked = b'{"model": "sir", "detail": "brief"}'
        with self._app.test_request_context("/analisis", method="POST", data=asked) as context:
            self._sentences.ask(context.request.environ, asked)

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path, length = environ.get("PATH_INFO"), environ.get("CONTENT_LENGTH", "")
        if environ["REQUEST_METHOD"] != "POST":
            return self._own(environ, start)
        if path in self._elsewhere and length.isdecimal() and int(length) <= MAX_BODY_BYTES:
            return self._send_back(environ, environ["wsgi.input"].read(int(length)), start)
        self._plots.append(time.monotonic())
        with self._plot_gate.passing():
            return self._own(environ, start)

    def _send_back(
        self, environ: WSGIEnvironment, body: bytes, start: StartResponse
    ) -> Iterable[bytes]:
        asked = _keys_of(body) if environ["PATH_INFO"] == "/analisis" else {}
        brief = asked.get("detail") == "brief"
        room = self._sentences if brief else self._others
        crowded = room.pending or time.monotonic() - self._plots[0] < 1
        if asked.get("if_idle") is True and crowded:
            start("204 No Content", [])
            return []
        places, answer = self._sentence_places if brief else self._other_places, None
        if places.acquire(blocking=False):
            try:
                with self._sentence_gate.passing() if brief else contextlib.nullcontext():
                    answer = room.ask(environ, body)
            finally:
                places.release()
        if answer is None:
            with self._app.request_context(environ | {"wsgi.input": io.BytesIO(body)}):
                return ask_to_retry()(environ, start)
        start(*answer[:2])
        return [answer[2]]
