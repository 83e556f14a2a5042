"""A two-parameter map of `eseiar` final values, over HTTP: its speed, scaling and memory."""

from __future__ import annotations

import json
from collections.abc import Iterator

import numpy as np

from benchmarks.client import Client, peak_megabytes
from benchmarks.peers import ESEIAR, RoadRunner, exact, loosest
from benchmarks.timing import Row, medians
from scripts.serving import serving
from solvers.layout import TOLERANCE

LOW, HIGH = 1, 40


def map_request(across: int, up: int) -> dict[str, object]:
    vary = [
        {"name": name, "from": LOW, "to": HIGH, "count": count}
        for name, count in (("phi1", across), ("phi2", up))
    ]
    return {"model": "eseiar", "vary": vary, "output": "I", "measure": "final"}


def measure() -> Iterator[Row]:
    axis, runner = np.linspace(LOW, HIGH, 100), RoadRunner()
    times = np.linspace(0, ESEIAR.t_end, 101)
    checked = {
        (i, j): exact(times, phi1=axis[i], phi2=axis[j])
        for i in range(0, 100, 11)
        for j in range(3, 100, 12)
    }

    def worst(rtol: float) -> float:
        return max(
            (
                np.abs(runner.run(rtol, 2, phi1=axis[i], phi2=axis[j])[-1] - right[-1])
                / right.max(axis=0)
            ).max()
            for (i, j), right in checked.items()
        )

    rtol = loosest(worst)
    with serving() as server:
        client = Client(server.url)
        client.warm("/barrido", map_request(100, 100))
        values = json.loads(client.send("/barrido", map_request(100, 100)))["values"]
        for (i, j), right in checked.items():
            assert abs(values[i][j] - right[-1, 2]) <= TOLERANCE * right[:, 2].max()
        ours, tenfold, theirs = medians(
            5,
            lambda: client.send("/barrido", map_request(100, 100)),
            lambda: client.send("/barrido", map_request(400, 250)),
            lambda: [runner.run(rtol, 2, phi1=a, phi2=b)[-1, 2] for a in axis for b in axis],
        )
        yield Row("A 100×100 map", ours, "libRoadRunner loop", theirs, at_least=20)
        yield Row("Ten times the points", tenfold, "the 100×100 map", ours, at_most=12)
        client.send("/barrido", map_request(500, 500))
        peak = peak_megabytes(server.process.pid)
        yield Row(
            "The server's peak memory at 250,000 points",
            peak,
            "the limit",
            500,
            at_most=1,
            unit="MB",
        )
