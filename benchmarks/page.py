"""The page in Chromium: what it takes to load, and its waits against a bare `Plotly.react`."""

from __future__ import annotations

import functools
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.client import Client
from benchmarks.timing import Row, medians
from models.catalog import catalog
from scripts.chromium import launch
from scripts.serving import serving

_BEFORE_THE_PLOT = """() => {
    const every = ["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type));
    const plot = every.find(({ name }) => name.endsWith("/grafica")).responseEnd;
    return every.filter((one) => one.startTime < plot).map((one) => one.transferSize);
}"""


def _visits(browser: Browser, url: str) -> Iterator[Row]:
    context, sizes = browser.new_context(), []
    for _ in range(2):
        page = context.new_page()
        page.goto(url)
        page.wait_for_selector("#plot .main-svg")
        sizes.append(page.evaluate(_BEFORE_THE_PLOT))
    context.close()
    yield Row(
        "Loaded for the first plot", sum(sizes[0]) / 1e6, "the limit", 1.2, at_most=1, unit="MB"
    )
    asked = sum(size > 0 for size in sizes[1])
    yield Row("Requests for it on a second visit", asked, "the limit", 5, at_most=1, unit="")


def _brief_analyses(client: Client) -> list[float]:
    return [
        medians(
            5,
            functools.partial(
                client.send, "/analisis", {"model": name, "preset": preset, "detail": "brief"}
            ),
        )[0]
        for name, entry in catalog().items()
        for preset in entry.model.presets
    ]


def _slider_and_bare(browser: Browser, url: str) -> tuple[float, float]:
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.goto(url)
        page.wait_for_selector("#plot .main-svg")
        page.get_by_text("Numerical method").click()
        page.get_by_label("Steps in the table").fill("1000")
        page.keyboard.press("Enter")
        page.wait_for_timeout(1000)
        timed = Path(__file__).with_suffix(".js").read_text("utf-8").replace("export ", "")
        slider, bare = page.evaluate(f"() => {{ {timed}; return sliderAndBare(60); }}")
    return statistics.median(slider), statistics.median(bare)


def _live(browser: Browser, url: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, browser.new_context() as context:
        path, asked = Path(folder, "live.html"), {"model": "eseiar", "format": "live", "lang": "en"}
        path.write_bytes(context.request.post(f"{url}exportar", data=asked).body())
        yield Row("A live file", path.stat().st_size / 1e6, "the limit", 2, at_most=1, unit="MB")
        slider, bare = _slider_and_bare(browser, path.as_uri())
        yield Row("Slider to plot in a live file", slider, "bare `Plotly.react`", bare, at_most=1.3)


def measure() -> Iterator[Row]:
    with serving() as server, sync_playwright() as playwright:
        Client(server.url).warm("/grafica", {"model": "eseiar"})
        browser = launch(playwright)
        yield from _visits(browser, server.url)
        yield from _live(browser, server.url)
        slider, bare = _slider_and_bare(browser, f"{server.url}?model=eseiar&lang=en")
        yield Row("Slider event to redrawn plot", slider, "bare `Plotly.react`", bare, at_most=1.4)
        briefs, against = _brief_analyses(Client(server.url)), "bare `Plotly.react`"
        yield Row(
            "A brief `/analisis`, the median preset",
            statistics.median(briefs),
            against,
            bare,
            at_most=0.25,
        )
        yield Row("The slowest preset", max(briefs), against, bare, at_most=1)
