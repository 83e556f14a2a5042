"""Thirty clients drag sliders for a minute, on different models and from a cold start, while one
more asks for the largest map. All traffic goes to a server that this starts on loopback."""

from __future__ import annotations

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from benchmarks.client import Client, peak_megabytes
from benchmarks.maps import map_request
from benchmarks.timing import Row
from models.catalog import catalog
from models.model import Model
from scripts.serving import Server, running, serving

CLIENTS, RATE, SECONDS = 30, 10, 60
_GUNICORN = "gunicorn -w 2 --threads 10 -b 127.0.0.1:0 app:create_class_app()"
MODELS = [
    name
    for name, entry in catalog().items()
    if isinstance(entry.model, Model) and not entry.model.discrete
]


@dataclass(frozen=True)
class Student:
    """Each request has an end time that is nobody else's, by which its answer is known."""

    url: str
    number: int

    def ask(self, client: Client, turn: int) -> float:
        entry = catalog()[MODELS[self.number % len(MODELS)]]
        assert isinstance(entry.model, Model)
        name, value = next(iter(entry.model.params.items()))
        t_end = entry.model.t_end * (1 - (self.number * 1000 + turn) * 1e-6)
        body = {
            "model": entry.id,
            "params": {name: value * (1 + turn % 40 / 200)},
            "t_end": t_end,
            "output": "figure",
        }
        start = time.perf_counter()
        content = client.send("/grafica", body)
        taken = 1000 * (time.perf_counter() - start)
        last = content.partition(b'],"y":')[0].rpartition(b",")[2]
        if json.loads(last) != t_end:
            raise RuntimeError(f"client {self.number} was given another's answer")
        return taken

    def drag(self, end: float) -> list[float]:
        """As the page does, it has one request in flight, and skips the values that it missed."""
        client, taken = Client(self.url), list[float]()
        due = time.monotonic() + random.Random(self.number).random() / RATE
        while due < end:
            time.sleep(max(0.0, due - time.monotonic()))
            taken.append(self.ask(client, len(taken)))
            due = max(due + 1 / RATE, time.monotonic())
        return taken


def _largest_maps(url: str, end: float) -> None:
    client = Client(url)
    while time.monotonic() < end:
        status, content = client.exchange("/barrido", map_request(500, 500))
        if status not in (200, 503):
            raise RuntimeError(f"the map was answered with {status}: {content[:200]!r}")
        time.sleep(1)


def _lesson(server: Server, name: str, memory: bool = True) -> Iterator[Row]:
    students, end = [Student(server.url, n) for n in range(CLIENTS)], time.monotonic() + SECONDS
    with ThreadPoolExecutor(CLIENTS + 1) as pool:
        maps = pool.submit(_largest_maps, server.url, end)
        drags = [pool.submit(student.drag, end) for student in students]
        time.sleep(SECONDS * 2 / 3)
        earlier = peak_megabytes(server.process.pid)
        loaded = [taken for drag in drags for taken in drag.result()]
        maps.result()
    final, client, idle = peak_megabytes(server.process.pid), Client(server.url), []
    for turn in range(10):
        for student in students:
            time.sleep(0.01)
            idle.append(student.ask(client, turn))
    what = f"A class of {CLIENTS}, {name}: 95th percentile of {len(loaded):,} requests, no error"
    slowest = statistics.quantiles(loaded, n=20)[-1]
    yield Row(what, slowest, "the idle median", statistics.median(idle), at_most=10)
    if memory:
        yield Row("Its peak memory at 60 s", final, "at 40 s", earlier, at_most=1.1, unit="MB")


@contextmanager
def _empty_cache() -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory() as cache:
        yield {**os.environ, "DINAPOB_CACHE": cache}


def measure() -> Iterator[Row]:
    with _empty_cache() as env, serving(env=env) as server:
        yield from _lesson(server, "waitress")
    if os.name == "posix":
        command = [sys.executable, "-m", *_GUNICORN.split()]
        with _empty_cache() as env, running(command, env=env, errors=subprocess.STDOUT) as server:
            yield from _lesson(server, "two gunicorn workers", memory=False)
