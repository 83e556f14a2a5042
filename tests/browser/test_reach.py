"""Every view, by axe-core's rules and on a narrow phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
MARK = 'getComputedStyle(document.getElementById("pane-analysis"), "::after")'


def faults_of(page):
    found = [
        (rule["id"], node["html"][:160])
        for rule in Axe().run(page).response["violations"]
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"][:2]
    ]
    if page.evaluate(OVERFLOW) > 0:
        found.append(("overflow", page.evaluate(OVERFLOW)))
    if "undefined" in page.locator("body").inner_text():
        found.append(("a missing word", page.url))
    return found


@pytest.mark.parametrize(
    ("model", "dark", "size"),
    [("sir", False, (360, 740)), ("sir", True, (1366, 768)), ("leslie", False, (360, 740))],
)
def test_every_tab(visit, model, dark, size):
    app, faults = visit(model, locale="es-ES", size=size), {}
    if dark:
        app.page.locator("#menu").click()
        app.page.locator("#dark").click()
    for tab in app.page.locator('[id^="tab-"]:visible').all():
        tab.press("Enter")
        app.settle()
        faults[tab.get_attribute("id")] = faults_of(app.page)
    assert faults
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.parametrize(
    "clicks",
    [
        ["#edit"],
        ["#menu", ".dropdown-item[data-share]"],
        ["#menu", "#projector", "#pin"],
        ["text=Lecciones", '[data-lesson="bees"]', ".options button >> nth=0", "#lesson-next"],
        ["#menu", 'a[href$="codigos"]'],
        ["#tab-data", "#pane-data .btn-link >> nth=0"],
    ],
    ids=["editor", "share", "projector", "lesson", "codes", "data"],
)
def test_the_other_views(visit, clicks):
    app = visit(locale="es-ES", size=(360, 740))
    for selector in clicks:
        app.page.locator(selector).click()
    app.settle()
    assert faults_of(app.page) == []


@pytest.mark.parametrize(("tab", "route"), [("chance", "azar"), ("explore", "barrido")])
def test_results_stay_legible_while_the_next_are_worked_out(visit, tab, route):
    app = visit("sir", locale="es-ES")
    pane = app.tab(tab)
    app.settle()
    held = app.hold(route)
    app.type("initial.I", "20")
    expect(pane.get_by_role("progressbar")).to_be_visible()
    assert faults_of(app.page) == []
    app.nth(held, 0).abort()


def test_a_tab_says_that_it_is_waiting(visit):
    app = visit("sir", locale="es-ES")
    app.settle()
    held = app.hold("analisis")
    pane = app.tab("analysis")
    app.until(MARK + '.visibility === "visible" && ' + MARK + '.content === `"Calculando…"`')
    app.nth(held, 0).continue_()
    expect(pane).not_to_have_attribute("aria-busy", "true")
