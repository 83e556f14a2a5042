"""The page, in the words of its user."""

from pathlib import Path

_SHOWS = """([chart, name, value]) => {
    const trace = document.querySelector(chart)?.data?.find((t) => t.meta === name);
    return trace && Math.abs(trace.y.at(-1) - value) <= 2e-6 * Math.abs(value);
}"""

_AT_REST = """() => !document.querySelector("[aria-busy]")
    && document.getAnimations().every((animation) => animation.playState !== "running")"""


class Simulator:
    def __init__(self, page):
        self.page = page
        self.in_flight = set()
        page.on("request", lambda request: self.in_flight.add(request))
        for event in ("requestfinished", "requestfailed"):
            page.on(event, lambda request: self.in_flight.discard(request))

    def settle(self):
        """Waits until, for several looks in a row, nothing is asked for, worked on or fading."""
        quiet = 0
        for _ in range(1200):
            self.page.wait_for_timeout(50)
            quiet = quiet + 1 if self.page.evaluate(_AT_REST) and not self.in_flight else 0
            if quiet == 4:
                return
        raise AssertionError(f"never at rest: {self.in_flight}")

    def row(self, field):
        return self.page.locator(f'[data-field="{field}"]:visible')

    def box(self, field):
        return self.row(field).get_by_role("textbox")

    def handle(self, field):
        return self.row(field).get_by_role("slider")

    def type(self, field, text):
        self.box(field).fill(text)
        self.box(field).press("Enter")

    def value(self, field):
        return float(self.handle(field).get_attribute("aria-valuenow"))

    def path(self, field, to):
        """The handle's centre, and the point a part `to` of the way along its track."""
        self.handle(field).scroll_into_view_if_needed()
        handle = self.handle(field).bounding_box()
        track = self.row(field).locator(".ui-slider").bounding_box()
        y = handle["y"] + handle["height"] / 2
        return (handle["x"] + handle["width"] / 2, y), (track["x"] + to * track["width"], y)

    def drag(self, field, to, release=True):
        start, end = self.path(field, to)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=12)
        if release:
            self.page.mouse.up()

    def swipe(self, start, end):
        """A real touch, which unlike a dispatched event brings no mouse events with it."""
        device = self.page.context.new_cdp_session(self.page)
        for step in range(11):
            point = {k: a + (b - a) * step / 10 for k, a, b in zip("xy", start, end, strict=True)}
            kind = "touchMove" if step else "touchStart"
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def until(self, script, arg=None):
        """Polls from outside, which works under any content security policy."""
        for _ in range(400):
            if self.page.evaluate(script, arg):
                return
            self.page.wait_for_timeout(50)
        raise AssertionError(f"never true: {script} with {arg}")

    def hold(self, route):
        """The requests to `route` from now on, which wait until the test lets them go."""
        held = []
        self.page.route(f"**/{route}", lambda request: held.append(request))
        return held

    def nth(self, held, index):
        for _ in range(400):
            if len(held) > index:
                break
            self.page.wait_for_timeout(50)
        return held[index]

    def ends_at(self, column, value, chart="#plot"):
        """Waits until the plotted curve of `column` ends at `value`."""
        self.until(_SHOWS, [chart, column, value])

    def chart(self, expression, chart="#plot"):
        return self.page.locator(chart).evaluate(f"(chart) => chart.{expression}")

    def tab(self, name):
        self.page.locator(f"#tab-{name}").click()
        return self.page.locator(f"#pane-{name}")

    def download(self, selector):
        item = self.page.locator(selector)
        item.wait_for(state="attached")
        menu = item.locator("xpath=ancestor::*[contains(@class, 'dropdown-menu')]")
        if menu.count() and not item.is_visible():
            menu.locator("xpath=preceding-sibling::button").click()
        with self.page.expect_download() as started:
            self.page.locator(selector).click()
        return Path(started.value.path()).read_bytes()

    def click_at(self, chart, x, y):
        """Clicks at a point of a chart's data."""
        self.page.locator(chart).scroll_into_view_if_needed()
        area = self.page.locator(f"{chart} .nsewdrag").bounding_box()
        left = area["x"] + self.chart(f"_fullLayout.xaxis.d2p({x})", chart)
        self.page.mouse.click(left, area["y"] + self.chart(f"_fullLayout.yaxis.d2p({y})", chart))
