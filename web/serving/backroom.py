"""A second copy of the application, in a process of its own and at a lower priority, so that its
work holds neither the sliders' interpreter nor their turn on a core.

Requests and answers are pickled on its pipes, each with a number, and several are under way at
once.
"""

from __future__ import annotations

import contextlib
import gc
import io
import itertools
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from wsgiref.types import WSGIEnvironment

from flask import Flask
from werkzeug.test import run_wsgi_app

from solvers.runtime.worker import lower_priority, start_worker, use_only_spare_time

Answer = tuple[str, list[tuple[str, str]], bytes]
ONLY_SPARE_TIME = "dinapob.only_spare_time"  # a key of the environ


class _Line:
    """One process, and those who wait for it. They get None if it dies."""

    def __init__(self, niceness: int) -> None:
        self.process: subprocess.Popen[bytes] = start_worker("backroom", str(niceness), quiet=False)
        self.owner, self.open = os.getpid(), True
        self.waiting: dict[int, queue.SimpleQueue[Answer | None]] = {}
        self._numbers, self._writing = itertools.count(), threading.Lock()
        threading.Thread(target=self._listen, name="backroom", daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self.process:
            while True:
                number, answer = pickle.load(self.process.stdout)
                self.waiting.pop(number).put(answer)
        self.open = False
        for box in list(self.waiting.values()):
            box.put(None)

    def ask(self, environ: WSGIEnvironment, body: bytes) -> Answer | None:
        assert self.process.stdin is not None
        number = next(self._numbers)
        box = self.waiting[number] = queue.SimpleQueue()
        texts = {key: value for key, value in environ.items() if isinstance(value, str)}
        try:
            with self._writing:
                self.process.stdin.write(pickle.dumps((number, texts, body)))
                self.process.stdin.flush()
        except (OSError, ValueError):
            return None
        return box.get() if self.open else None


class Backroom:
    """It is started again if it dies, and in a server that forks."""

    def __init__(self, niceness: int) -> None:
        self._niceness, self._lock = niceness, threading.Lock()
        self._line: _Line | None = None

    @property
    def pending(self) -> int:
        return len(self._line.waiting) if self._line and self._line.open else 0

    def open(self) -> _Line:
        with self._lock:
            if not (self._line and self._line.open and self._line.owner == os.getpid()):
                self._line = _Line(self._niceness)
            return self._line

    def ask(self, environ: WSGIEnvironment, body: bytes) -> Answer | None:
        """None if the process died first."""
        return self.open().ask(environ, body)


def attend(create_app: Callable[[], Flask], niceness: int) -> None:
    """The process's own side. It ends with its input, and so with the server."""
    lower_priority(niceness)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    app, writing = create_app(), threading.Lock()

    gc.freeze()

    def answer(number: int, environ: WSGIEnvironment, body: bytes) -> None:
        environ |= {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
        made: Answer | None = None
        if environ.get(ONLY_SPARE_TIME):
            use_only_spare_time()
        try:
            parts, status, headers = run_wsgi_app(app, environ, buffered=True)
            made = (status, headers.to_wsgi_list(), b"".join(parts))
        finally:
            with writing, contextlib.suppress(OSError):
                answers.write(pickle.dumps((number, made)))
                answers.flush()

    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            threading.Thread(target=answer, args=pickle.load(sys.stdin.buffer), daemon=True).start()
    os._exit(0)  # threads may be in mid-calculation, which nobody is waiting for
