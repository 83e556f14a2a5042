"""A warm `/grafica` against a Flask route that returns the same bytes ready-made."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from benchmarks.client import Client
from benchmarks.host import COMMAND
from benchmarks.timing import Row, medians
from scripts.serving import serving


def measure() -> Iterator[Row]:
    with serving(COMMAND) as server:
        client = Client(server.url)
        client.warm("/grafica", {"model": "eseiar"})
        yield _compare(client, "figure", "`/grafica`, the figure alone")
        yield _compare(client, "div", "`/grafica`, with the div")


def _compare(client: Client, output: str, what: str) -> Row:
    bodies = (  # no two alike, so that nothing can come from a cache
        {"model": "eseiar", "steps": 1000, "output": output, "params": {"phi1": 20 + turn / 1e4}}
        for turn in itertools.count()
    )
    client.send("/ready", client.send("/grafica", next(bodies)), "PUT")
    ours, theirs = medians(
        30,
        lambda: client.send("/grafica", next(bodies)),
        lambda: client.send("/ready", next(bodies)),
        burst=20,
    )
    return Row(what, ours, "the same bytes, ready-made", theirs, at_most=3)
