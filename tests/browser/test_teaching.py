import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support import logistic_at


def test_pins_stay_while_the_sliders_move_and_are_exported(visit):
    app = visit("logistic")
    for rate in ("0.1", "0.2"):
        app.type("params.r", rate)
        app.page.locator("#pin").click()
    app.type("params.r", "0.3")
    app.ends_at("x", logistic_at(30, 0.3))
    expect(app.page.locator("#pins li")).to_contain_text(["r = 0.1", "r = 0.2"])
    expected = [logistic_at(30, rate) for rate in (0.1, 0.2)]
    ends = app.chart("data.filter((t) => t.uid?.startsWith('pin')).map((t) => t.y.at(-1))")
    assert ends == pytest.approx(expected, rel=1e-6)
    book = openpyxl.load_workbook(io.BytesIO(app.download("#pane-table .export-xlsx")))
    exported = [list(sheet.values)[-1][1] for sheet in book.worksheets[2::2]]
    assert exported == pytest.approx(expected, rel=1e-6)
    app.page.locator("#pins button").first.click()
    expect(app.page.locator("#pins li")).to_have_count(1)


def test_locked_axes_hold_while_a_parameter_plays(visit):
    app = visit("logistic")
    app.ends_at("x", logistic_at(30, 0.5))
    app.page.locator("#lock").check()
    locked, player = app.chart("_fullLayout.yaxis.range"), app.row("params.K").locator(".play")
    player.press("Enter")
    expect(player).to_have_attribute("aria-pressed", "true")
    expect(player).to_have_attribute("aria-pressed", "false")
    capacity = app.value("params.K")
    assert capacity == float(app.handle("params.K").get_attribute("aria-valuemax"))
    app.ends_at("x", logistic_at(30, 0.5, capacity))
    assert app.chart("_fullLayout.yaxis.range") == locked


def test_the_projector_mode_and_the_dark_theme_are_remembered(visit):
    app = visit("logistic")
    width, size = app.chart("_fullData[0].line.width"), app.chart("_fullLayout.font.size")
    for look in ("projector", "dark"):
        app.page.locator("#menu").click()
        app.page.locator(f"#{look}").click()
    app.page.reload()
    app.ends_at("x", logistic_at(30, 0.5))
    expect(app.page.locator("html")).to_have_attribute("data-bs-theme", "dark")
    assert app.chart("_fullData[0].line.width") > width
    assert app.chart("_fullLayout.font.size") > size
