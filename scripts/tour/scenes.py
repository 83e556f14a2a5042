"""The way round the page. Each stop is a name, given once the page shows it."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page

TABS = ("table", "analysis", "phase", "explore", "chance", "data", "equations", "about")
_QUIET_LOOKS = 3
_AT_REST = "() => !document.querySelector('[aria-busy]:not(.tab-pane:not(.active) *)')"


class Visitor:
    def __init__(self, page: Page, address: str) -> None:
        self.page, self.address, self._asked = page, address, set[object]()
        page.on("request", lambda request: self._asked.add(request))
        page.on("requestfinished", lambda request: self._asked.discard(request))
        page.on("requestfailed", lambda request: self._asked.discard(request))

    def settle(self) -> None:
        quiet = 0
        for _ in range(1500):
            self.page.wait_for_timeout(40)
            quiet = quiet + 1 if not self._asked and self.page.evaluate(_AT_REST) else 0
            if quiet == _QUIET_LOOKS:
                return
        raise TimeoutError("the page never came to rest")

    def open(self, path: str = "") -> None:
        self._asked.clear()
        self.page.goto(self.address + path)
        self.settle()

    def choose(self, model: str) -> None:
        self.page.select_option("#model", model)
        self.settle()

    def press(self, selector: str) -> None:
        self.page.locator(selector).first.click()
        self.settle()

    def tabs(self, model: str, names: tuple[str, ...] = TABS) -> Iterator[str]:
        self.press("#tab-table")
        self.choose(model)
        self.page.evaluate("scrollTo(0, 0)")
        yield model
        for name in names:
            if self.page.locator(f"#tab-{name}").is_visible():
                self.press(f"#tab-{name}")
                self.page.evaluate("document.querySelector('.more').scrollIntoView()")
                yield f"{model} {name}"

    def predict(self) -> None:
        """Anything at all, or for a task, gives up. Then the answer is on show."""
        page = self.page
        if page.locator("#lesson .task").count():
            return self.press("#lesson .task .btn-link")
        if area := page.locator("#sketch").is_visible() and page.locator("#sketch").bounding_box():
            page.mouse.move(area["x"] + 20, area["y"] + 0.8 * area["height"])
            page.mouse.down()
            page.mouse.move(area["x"] + area["width"] - 5, area["y"] + 0.3 * area["height"])
            page.mouse.up()
        elif page.locator("#lesson .options").count():
            page.locator("#lesson .options button").first.click()
        elif page.locator("#lesson input").count():
            page.fill("#lesson input", "12")
        self.page.click("#lesson-next")
        self.page.wait_for_selector("#lesson .answer")
        return self.settle()


def _cycles(user: Visitor) -> Iterator[str]:
    for model, preset in (("ricker", "chaos"), ("rosenzweig_macarthur", "enriched")):
        user.choose(model)
        user.page.select_option("#preset", preset)
        for name in ("analysis", "phase", "explore"):
            user.press(f"#tab-{name}")
            user.page.evaluate("document.querySelector('.more').scrollIntoView()")
            yield f"{model} {preset} {name}"
    user.press("#pane-explore .toolbar > .btn-link:last-child")
    yield "regions"
    user.press("#tab-table")
    user.choose("competition")
    user.page.select_option("#preset", index=user.page.locator("#preset option").count() - 1)
    user.press("#tab-phase")
    yield "basins"


def views(user: Visitor, short: bool) -> Iterator[str]:
    yield "first screen"
    yield from user.tabs("obesity_fixed", TABS[:1] if short else TABS)
    if short:
        return
    yield from user.tabs("sis")
    user.press("#tab-explore")
    modes = user.page.locator("#pane-explore .btn-group > [aria-pressed]")
    for index in range(modes.count()):
        modes.nth(index).click()
        yield f"explore mode {index + 1}"
    for model in ("leslie", "mean_field", "lotka_volterra", "seir_age"):
        yield from user.tabs(model, ("analysis", "explore"))
    yield from _cycles(user)
    if user.page.locator("#beside").is_visible():
        user.press("#beside")
        yield from user.tabs("rosenzweig_macarthur", ("phase", "explore"))
        yield from user.tabs("competition", ("explore",))
        user.press("#beside")
    user.press("#tab-data")
    user.press(".drop .btn-link:last-child")
    user.press("#fit")
    user.page.locator("#fit-chart").scroll_into_view_if_needed()
    yield "a fit"
    user.press("#pane-data .toolbar.compact > .btn:last-child")


def _taken_home(user: Visitor) -> Iterator[str]:
    page = user.page
    user.open("?model=sirs")
    user.press("#menu")
    user.press("#make-report")
    yield "report"
    page.keyboard.press("Escape")
    user.press("#menu")
    with page.expect_download() as started:
        page.click("#live-file")
    with tempfile.TemporaryDirectory() as folder:
        started.value.save_as(path := Path(folder, "live.html"))
        page.goto(path.as_uri())
        page.wait_for_selector("#plot .main-svg")
        yield "live file"
        page.locator("footer").scroll_into_view_if_needed()
        yield "its table and foot"


def dialogs(user: Visitor, short: bool) -> Iterator[str]:
    page = user.page
    user.open()
    user.press("#menu")
    yield "menu"
    user.press(".dropdown-menu [data-share]")
    yield "share"
    page.keyboard.press("Escape")
    if short:
        return
    user.press("#pin")
    user.choose("seir_vaccination")
    user.press("#interventions-section summary")
    user.press("#add-scaling")
    page.locator("#plot").scroll_into_view_if_needed()
    yield "a pin and an intervention"
    user.press(".stage .dropdown-toggle")
    yield "export menu"
    user.open()
    user.choose("")
    yield "editor"
    user.press("#editor-new")
    yield "empty editor"
    user.open()
    user.press(".top .dropdown-toggle")
    yield "lessons menu"
    user.press("#make-lesson")
    user.press("#builder .steps > .toolbar button")
    yield "lesson builder"
    user.open("codigos")
    yield "DNA codes"
    yield from _taken_home(user)


def lessons(user: Visitor, short: bool) -> Iterator[str]:
    user.open()
    page = user.page
    names = [one.get_attribute("data-lesson") for one in page.locator("[data-lesson]").all()]
    for name in names[1:2] if short else names:
        user.press(".top .dropdown-toggle")
        user.press(f'[data-lesson="{name}"]')
        step = 0
        while page.locator("#lesson").is_visible():
            step += 1
            yield f"lesson {name} {step}"
            user.predict()
            yield f"lesson {name} {step}, answered"
            user.press("#lesson-next")
