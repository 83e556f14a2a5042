"""A class replays recorded drags against a server that has just started with an empty cache, while
others ask for the largest map and open Why on new models. All traffic is on loopback."""

from __future__ import annotations

import asyncio
import itertools
import json
import math
import os
import random
import re
import statistics
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from benchmarks.maps import map_request
from benchmarks.recording import EPIDEMIC, Drag, record
from benchmarks.timing import Row
from scripts.serving import ROOT, serving

_START = (sys.executable, str(ROOT / "manage.py"), "run")
_CURIOUS = 3  # students who open Why on a model just typed
_HEAD = (
    b"POST %b HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept-Encoding: gzip\r\n"
    b"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%b"
)


class Connection:
    """Far lighter than `http.client` in threads, since it shares the cores with the server."""

    def __init__(self, url: str) -> None:
        self._port = urlsplit(url).port
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self.bytes = 0

    async def post(self, route: str, body: bytes, allowed: Sequence[int] = (200,)) -> bytes:
        self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self._port)
        reader, writer = self._streams
        writer.write(request := _HEAD % (route.encode(), len(body), body))
        head = await asyncio.wait_for(reader.readuntil(b"\r\n\r\n"), 60)
        length = re.search(rb"Content-Length: (\d+)", head)
        content = await reader.readexactly(int(length[1]) if length else 0)
        self.bytes += len(request) + len(head) + len(content)
        if int(head[9:12]) not in allowed:
            raise RuntimeError(f"{route} answered {head[9:12]!r}: {content[:300]!r}")
        return content


@dataclass
class Tally:
    """Waits are in milliseconds. `answers` has a checksum for each frame's request."""

    due: int = 0
    frames: list[float] = field(default_factory=list)
    sentences: list[float] = field(default_factory=list)
    answers: dict[bytes, int] = field(default_factory=dict)

    async def frame(self, connection: Connection, body: bytes) -> None:
        start = time.perf_counter()
        answer = zlib.crc32(await connection.post("/grafica", body))
        self.frames.append(1000 * (time.perf_counter() - start))
        if self.answers.setdefault(body, answer) != answer:
            raise RuntimeError(f"two answers to {body!r}")


async def _follow(drag: Drag, route: str, connection: Connection, tally: Tally) -> None:
    """As the page does, it has one request of a kind in flight, and skips those that it missed."""
    began, requests = time.monotonic(), drag.requests[route]
    for (moment, body), following in itertools.zip_longest(requests, requests[1:]):
        if following and time.monotonic() >= began + following[0]:
            continue
        await asyncio.sleep(began + moment - time.monotonic())
        if route == "/grafica":
            await tally.frame(connection, body)
        else:
            await connection.post(route, body)
    if route == "/analisis":
        tally.sentences.append(1000 * (time.monotonic() - began - drag.released))


async def _student(url: str, drag: Drag, delay: float, end: float, tally: Tally) -> None:
    connections = {route: Connection(url) for route in drag.requests}
    await asyncio.sleep(delay)
    while time.monotonic() < end:
        tally.due += len(drag.requests["/grafica"])
        kinds = (_follow(drag, route, one, tally) for route, one in connections.items())
        await asyncio.gather(asyncio.sleep(drag.seconds), *kinds)


async def _largest_maps(url: str, end: float) -> None:
    connection, body = Connection(url), json.dumps(map_request(500, 500)).encode()
    while time.monotonic() < end:
        await connection.post("/barrido", body, (200, 503))
        await asyncio.sleep(1)


async def _curious(url: str, number: int, end: float) -> None:
    connection, edits = Connection(url), itertools.count(number + 2, _CURIOUS)
    while time.monotonic() < end:
        source = {"source": EPIDEMIC.replace("w*R", f"w*R/{next(edits)}")}
        for route, more in (("/modelos", {}), ("/analisis", {"detail": "figures"})):
            await connection.post(route, json.dumps(source | more).encode())
        await asyncio.sleep(3)


async def _lesson(url: str, drags: list[Drag], students: int, seconds: float) -> Tally:
    tally, end, delays = Tally(), time.monotonic() + seconds, random.Random(0)
    await asyncio.gather(
        _largest_maps(url, end),
        *(_curious(url, number, end) for number in range(_CURIOUS)),
        *(
            _student(url, drag, delays.uniform(0, drag.seconds), end, tally)
            for drag in itertools.islice(itertools.cycle(drags), students)
        ),
    )
    return tally


async def _alone(url: str, drags: list[Drag], answers: dict[bytes, int]) -> tuple[float, float]:
    """The median wait for a frame; and the most kilobytes that any drag costs, for each frame."""
    tally, costs = Tally(answers=answers), []
    for drag in drags:
        connection = Connection(url)
        for _, body in drag.requests["/grafica"]:
            await asyncio.sleep(0.01)
            await tally.frame(connection, body)
        for route in drag.requests.keys() - {"/grafica"}:
            for _, body in drag.requests[route]:
                await connection.post(route, body)
        costs.append(connection.bytes / 1000 / len(drag.requests["/grafica"]))
    return statistics.median(tally.frames), max(costs)


def _slowest(waits: list[float]) -> float:
    return statistics.quantiles(waits, n=20)[-1]


def measure() -> Iterator[Row]:
    with serving() as server:
        drags = list(record(server.url))
    with (
        tempfile.TemporaryDirectory() as cache,
        serving(_START, env={**os.environ, "DINAPOB_CACHE": cache}) as server,
    ):
        usual = asyncio.run(_lesson(server.url, drags, 30, 30))
        crowd = asyncio.run(_lesson(server.url, drags, 100, 15))
        time.sleep(3)
        idle, cost = asyncio.run(_alone(server.url, drags, usual.answers))
    yield Row("A frame on the wire, at most", cost, "the limit", 25, at_most=1, unit="kB")
    median = "the idle median"
    yield Row(
        "30 students: frames due", usual.due, "served", len(usual.frames), at_most=1.05, unit=""
    )
    yield Row("Their 95th percentile", _slowest(usual.frames), median, idle, at_most=10)
    yield Row(
        "Their sentence after letting go, 95th percentile",
        _slowest(usual.sentences),
        median,
        idle,
        at_most=200,
    )
    yield Row(
        "100 students: frames due",
        crowd.due,
        "served",
        len(crowd.frames),
        at_most=math.inf,
        unit="",
    )
    waits = map(statistics.median, (crowd.frames, crowd.sentences))
    yield Row(
        "Their median wait for the plot", next(waits), "for the sentence", next(waits), at_most=1
    )
