"""Every view of every catalogue model, as the page asks for it at its defaults, against a map."""

from __future__ import annotations

from collections.abc import Iterator

from playwright.sync_api import Locator, Page, sync_playwright

from benchmarks.client import Client
from benchmarks.maps import map_request
from benchmarks.timing import Row, medians
from models.catalog import catalog
from scripts.chromium import launch
from scripts.serving import serving

_MOST = 50
_SPENT = """async () => {
    const wait = () => new Promise((resolve) => setTimeout(resolve, 30));
    do await wait();
    while (document.querySelector("[aria-busy]"));
    const requests = performance.getEntriesByType("resource");
    return requests.reduce((sum, one) => sum + one.duration * (one.initiatorType === "fetch"), 0);
}"""


def _spent(page: Page, button: Locator) -> float:
    """The milliseconds that the page waits for the server, in all, after a click."""
    page.evaluate("performance.clearResourceTimings()")
    button.dispatch_event("click")
    return float(page.evaluate(_SPENT))


def _views(page: Page) -> Iterator[tuple[str, float]]:
    for name in ("analysis", "phase", "chance", "explore"):
        if (tab := page.locator(f"#tab-{name}")).is_visible():
            yield name, _spent(page, tab)
    choices = page.locator("#pane-explore .toolbar").first.locator("button:visible")
    for choice in choices.all()[1:]:
        yield choice.inner_text(), _spent(page, choice)


def measure() -> Iterator[Row]:
    times: dict[str, float] = {}
    with serving() as server, sync_playwright() as playwright:
        client = Client(server.url)
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        for model in catalog():
            page.goto(f"{server.url}?model={model}&lang=en")
            page.wait_for_selector("#plot .main-svg")
            page.evaluate(_SPENT)
            times |= {f"`{model}`, {view}": spent for view, spent in _views(page)}
        client.warm("/barrido", map_request(100, 100), 2)
        (usual,) = medians(20, lambda: client.send("/barrido", map_request(100, 100)))
    slowest = sorted(times, key=times.__getitem__, reverse=True)
    for place, view in enumerate(slowest, 1):
        if place == 1 or times[view] > _MOST * usual:
            what = f"{view}: number {place} of {len(times)} views"
            yield Row(what, times[view], "the map of `eseiar`", usual, at_most=_MOST)
