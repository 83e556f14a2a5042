"""The whole Rosenzweig–MacArthur diagram, against finding its stable cycles by simulation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.client import Client
from benchmarks.timing import Row, medians
from models.arithmetic import Array
from scripts.serving import serving
from web.requests.runs import equations_of, make_run
from web.requests.schemas import RunRequest

_MODEL, _LOW, _HIGH = "rosenzweig_macarthur", 10, 250
_STRETCH, _MOST_STRETCHES = 200, 25  # of time; a run goes on until two stretches agree
_AGREE = 1e-3  # of the capacity


def _extent(values: dict[str, float], start: Array) -> tuple[Array, Array]:
    r, capacity, a, half, e, m = values.values()

    def field(_: float, state: Array) -> list[float]:
        x, y = state
        eaten = a * x * y / (half + x)
        return [r * x * (1 - x / capacity) - eaten, e * eaten - m * y]

    times, before = np.linspace(0, _STRETCH, 2001), np.full(4, np.inf)
    for _ in range(_MOST_STRETCHES):
        path = solve_ivp(field, (0, _STRETCH), start, t_eval=times, rtol=1e-6, atol=1e-9).y
        start, extent = path[:, -1], np.append(path.min(axis=1), path.max(axis=1))
        if np.abs(extent - before).max() < _AGREE * capacity:
            break
        before = extent
    return extent[:2], extent[2:]


def measure() -> Iterator[Row]:
    values = dict(equations_of(make_run(RunRequest(model=_MODEL))).params)
    body = {"model": _MODEL, "vary": [{"name": "K", "from": _LOW, "to": _HIGH}]}

    def theirs() -> list[tuple[Array, Array]]:
        every = np.linspace(_LOW, _HIGH, 100).tolist()
        return [_extent(values | {"K": value}, np.array([50.0, 10.0])) for value in every]

    with serving() as server:
        client = Client(server.url)
        client.warm("/bifurcacion", body, 2)
        ours, other = medians(3, lambda: client.send("/bifurcacion", body), theirs)
    what = "The Rosenzweig–MacArthur diagram, with its cycles"
    yield Row(what, ours, "`solve_ivp` at 100 values", other, at_least=5)
