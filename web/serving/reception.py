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
from web.requests.exchange import body_limit
from web.serving.backroom import ONLY_SPARE_TIME, Backroom
from web.serving.workload import ask_to_retry

MOST_PENDING = 120  # in each back room; every one holds a thread of the server
THREADS = 2 * MOST_PENDING + 16
_IN_A_BACKROOM = frozenset(
    {"analysis", "explore", "data", "chance", "dna", "simulation.export", "classroom.check"}
)
_SENTENCE_NICENESS = 3
_CROWD = 80  # plots in the last second, from which all else must make way
_PLOT_SECONDS, _SENTENCE_SECONDS = 0.01, 0.1  # several times what one usually takes


class _Row:
    """Python threads finish sooner one after another than all together. But each has the floor to
    itself only for `seconds`, so a slow model cannot hold up the rest."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._lock = seconds, threading.Lock()
        self._last: tuple[threading.Event, threading.Event] | None = None

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        began, ended = own = threading.Event(), threading.Event()
        with self._lock:
            before, self._last = self._last, own
        if before is not None:
            before[0].wait()
            before[1].wait(self._seconds)
        began.set()
        try:
            yield
        finally:
            ended.set()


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
        self._sentences.open()
        self._others.open()
        self._plot_row, self._sentence_row = _Row(_PLOT_SECONDS), _Row(_SENTENCE_SECONDS)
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
        """Until the first sentence of a class would not wait for imports or for the compiler. The
        other room will find that kernel in the cache."""
        asked = b'{"model": "sir", "detail": "brief"}'
        with self._app.test_request_context("/analisis", method="POST", data=asked) as context:
            self._sentences.ask(context.request.environ, asked)

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path, length = environ.get("PATH_INFO"), environ.get("CONTENT_LENGTH", "")
        if environ["REQUEST_METHOD"] != "POST":
            return self._own(environ, start)
        if path in self._elsewhere and length.isdecimal() and int(length) <= body_limit(str(path)):
            return self._send_back(environ, environ["wsgi.input"].read(int(length)), start)
        self._plots.append(time.monotonic())
        with self._plot_row.turn():
            return self._own(environ, start)

    def _send_back(
        self, environ: WSGIEnvironment, body: bytes, start: StartResponse
    ) -> Iterable[bytes]:
        asked = _keys_of(body) if environ["PATH_INFO"] == "/analisis" else {}
        brief = asked.get("detail") == "brief"
        room = self._sentences if brief else self._others
        crowded = time.monotonic() - self._plots[0] < 1
        unasked = environ["PATH_INFO"] == "/destacados"  # by the user, who can do without
        environ[ONLY_SPARE_TIME] = "yes" * (unasked or (crowded and not brief))
        dispensable = unasked and (crowded or room.pending > 1)
        if dispensable or (asked.get("if_idle") is True and (crowded or room.pending)):
            start("200 OK", [("Content-Type", "application/json"), ("Content-Length", "4")])
            return [b"null"]  # with a 204, waitress would close the connection
        if brief:  # or in a crowd it would overtake the plots that are waiting
            with self._plot_row.turn():
                pass
        places, answer = self._sentence_places if brief else self._other_places, None
        if places.acquire(blocking=False):
            try:
                with self._sentence_row.turn() if brief else contextlib.nullcontext():
                    answer = room.ask(environ, body)
            finally:
                places.release()
        if answer is None:
            with self._app.request_context(environ | {"wsgi.input": io.BytesIO(body)}):
                return ask_to_retry()(environ, start)
        start(*answer[:2])
        return [answer[2]]
