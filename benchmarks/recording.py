"""What the page really sends while a student drags a slider, recorded in Chromium."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass

from playwright.sync_api import Page, sync_playwright

from scripts.chromium import launch

RATE, POSITIONS = 10, 30  # a second, and in one drag
_PAUSE = 1.0  # seconds between drags
CATALOGUE = ("sir", "eseiar", "seirs", "obesity_full", "bees", "lotka_volterra", "leslie")
EPIDEMIC = """par beta=0.6, sigma=0.2, gamma=0.1, mu=0.001, w=0.01
init S=9990, E=0, I=10, R=0
N = S + E + I + R
-> S : mu*N
S -> E : beta*S*I/N
E -> I : sigma*E
I -> R : gamma*I
R -> S : w*R
S -> : mu*S
E -> : mu*E
I -> : mu*I
R -> : mu*R
infected E, I
@ total=400"""
_PREDATORS = """par r=1, K=50, a=0.9, h=20, e=0.5, d=0.25
init x=20, y=5
x' = r*x*(1 - x/K) - a*x*y/(h + x)
y' = e*a*x*y/(h + x) - d*y
@ total=200"""
_VECTORS = """par a=0.3, b=0.5, c=0.5, r=0.05, m=0.1, H=1000, V=4000
init X=5, Y=0
X' = a*b*Y*(H - X)/H - r*X
Y' = a*c*(V - Y)*X/H - m*Y
infected X, Y
@ total=200"""
TYPED = (EPIDEMIC, _PREDATORS, _VECTORS)

_LISTEN = """() => {
    const [send, log] = [fetch, (window.sent = [])];
    window.fetch = (route, options) => {
        log.push([performance.now(), route, options.body]);
        return send(route, options);
    };
    addEventListener("pointerup", () => (window.released = performance.now()), true);
}"""


@dataclass(frozen=True)
class Drag:
    """For each route, its requests as (second, body). Seconds count from the first request."""

    name: str
    requests: dict[str, list[tuple[float, bytes]]]
    released: float

    @property
    def seconds(self) -> float:
        return self.released + _PAUSE


def _drag(page: Page, name: str, table_in_sight: bool) -> Drag:
    page.wait_for_timeout(1000)
    if table_in_sight:
        page.locator("#tab-table").click()
        page.wait_for_timeout(500)
    handle = page.locator(".ui-slider-handle:visible").first
    box, track = handle.bounding_box(), handle.locator("..").bounding_box()
    assert box is not None
    assert track is not None
    y = box["y"] + box["height"] / 2
    page.evaluate(_LISTEN)
    page.mouse.move(box["x"] + box["width"] / 2, y)
    page.mouse.down()
    began = time.monotonic()
    for position in range(POSITIONS):
        time.sleep(max(0.0, began + position / RATE - time.monotonic()))
        page.mouse.move(track["x"] + track["width"] * (0.1 + 0.8 * position / POSITIONS), y)
    time.sleep(0.5 / RATE)
    page.mouse.up()
    page.wait_for_timeout(1000 * _PAUSE)
    sent, released = page.evaluate("[sent, released]")
    requests: dict[str, list[tuple[float, bytes]]] = {}
    for moment, route, body in sent:
        requests.setdefault(f"/{route}", []).append(((moment - sent[0][0]) / 1000, body.encode()))
    # Told that the server is busy, the page would ask again for the last sentence.
    moment, last = requests["/analisis"].pop()
    insistent = json.dumps(json.loads(last) | {"if_idle": False}).encode()
    released = (released - sent[0][0]) / 1000
    requests["/analisis"].append((max(moment, released), insistent))
    return Drag(name, requests, released)


def record(url: str) -> Iterator[Drag]:
    """A drag of each model's first slider. Every other student has the table in sight."""
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for index, model in enumerate((*CATALOGUE, *TYPED)):
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{url}?lang=en&model={model if model in CATALOGUE else 'sir'}")
            page.wait_for_selector("#plot .main-svg")
            if model in TYPED:
                page.locator("#edit").click()
                page.locator("#editor textarea").fill(model)
            yield _drag(page, model if model in CATALOGUE else "typed", bool(index % 2))
            page.close()
