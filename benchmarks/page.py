"""From a slider's event to the redrawn plot, in Chromium, against a bare `Plotly.react`."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.client import Client
from benchmarks.timing import Row, medians
from scripts.chromium import launch
from scripts.serving import serving


def measure() -> Iterator[Row]:
    with serving() as server, sync_playwright() as playwright:
        Client(server.url).warm("/grafica", {"model": "eseiar"})
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.route(
            "**/timed.js", lambda route: route.fulfill(path=Path(__file__).with_suffix(".js"))
        )
        page.goto(f"{server.url}?model=eseiar&lang=en")
        page.wait_for_selector("#plot .main-svg")
        page.evaluate("async () => { window.timed = await import('/timed.js'); }")
        page.unroute("**/timed.js")
        page.get_by_text("Numerical method").click()
        page.get_by_label("Steps in the table").fill("1000")
        page.keyboard.press("Enter")
        page.wait_for_timeout(1000)
        slider, bare = map(statistics.median, page.evaluate("timed.sliderAndBare(60)"))
        yield Row("Slider event to redrawn plot", slider, "bare `Plotly.react`", bare, at_most=2)
        client, values = Client(server.url), itertools.count(20, 0.01)
        asked = ({"model": "eseiar", "params": {"phi1": value}} for value in values)
        (analysis,) = medians(60, lambda: client.send("/analisis", next(asked)))
        yield Row("A warm `/analisis`", analysis, "bare `Plotly.react`", bare, at_most=1)
