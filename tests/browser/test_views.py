import io
import re

import numpy as np
import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect

from tests.support import solve


@pytest.mark.parametrize("locale", ["es-ES", "en-GB"])
@pytest.mark.parametrize("model", ["eseiar", "obesity_social", "leslie"])
def test_the_sliders_and_the_whole_plot_fit_a_projector(visit, model, locale):
    app = visit(model, locale)
    expect(app.page.locator("#plot")).to_be_in_viewport(ratio=1)
    handles = app.page.get_by_role("slider").all()
    assert len(handles) > 1
    for handle in handles:
        expect(handle).to_be_in_viewport(ratio=1)
    expect(app.page.locator("#method")).to_be_hidden()


def test_a_phone_shows_the_plot_with_the_sliders(visit):
    app = visit("eseiar", "es-ES", (360, 740), has_touch=True, is_mobile=True)
    assert app.page.evaluate("document.documentElement.scrollWidth") == 360
    app.settle()
    app.page.locator("#plot").evaluate("(plot) => plot.scrollIntoView({behavior: 'instant'})")
    expect(app.page.locator("#plot")).to_be_in_viewport(ratio=0.99)
    expect(app.handle("params.phi2")).to_be_in_viewport()


def test_zoom_and_hidden_series_survive_a_slider(visit):
    app = visit()
    app.page.locator("#plot .legend .traces").filter(has_text="Susceptible").click()
    app.until("() => document.getElementById('plot')._fullData[0].visible === 'legendonly'")
    area = app.page.locator("#plot .nsewdrag").bounding_box()
    app.page.mouse.move(area["x"] + 100, area["y"] + 50)
    app.page.mouse.down()
    app.page.mouse.move(area["x"] + 400, area["y"] + 250, steps=5)
    app.page.mouse.up()
    app.until("() => document.getElementById('plot')._fullLayout.xaxis.range[1] < 60")
    zoom = app.chart("_fullLayout.xaxis.range")
    app.type("params.beta", "0.9")
    app.ends_at("I", solve("sis", params={"beta": 0.9}).column("I")[-1])
    assert app.chart("_fullLayout.xaxis.range") == zoom
    assert app.chart("_fullData[0].visible") == "legendonly"


def test_zeros_and_a_long_decay_do_not_wreck_a_log_axis(visit):
    app = visit("sir")
    app.page.get_by_label("Preset").select_option("closed")
    app.page.get_by_label("Log axis").check()
    app.until("() => document.getElementById('plot')._fullLayout.yaxis.type === 'log'")
    low, high = app.chart("_fullLayout.yaxis.range")
    assert -10 < low < -8
    assert 3 <= high < 5


def test_large_numbers_are_powers_of_ten(visit):
    app = visit("leslie", "es-ES")
    app.type("steps", "60")
    ticks = app.page.locator("#plot .yaxislayer-above")
    expect(ticks).to_contain_text("×10")
    expect(ticks).not_to_contain_text("B")


def test_shares_and_named_plots(visit):
    app = visit("obesity_fixed")
    result = solve("obesity_fixed")
    app.ends_at("O_AA", result.column("O_AA", "shares")[-1])
    app.page.get_by_text("Counts", exact=True).click()
    app.ends_at("O_AA", 10954.5719653)
    expect(app.page.locator("#pane-table tbody")).to_contain_text("29360")
    app.page.locator("#plot-choice").select_option("total")
    app.ends_at("N", result.column("N")[-1])
    expect(app.page.locator("#coordinates")).to_be_hidden()


def test_the_switch_changes_the_language_and_keeps_the_values(visit):
    app = visit(locale="es-MX")
    app.type("params.beta", "0,75")
    app.page.get_by_role("button", name="English").click()
    expect(app.page.get_by_role("tab", name="Table")).to_be_visible()
    expect(app.box("params.beta")).to_have_value("0.75")
    expect(app.page.locator("#plot .xtitle")).to_have_text("Time (days)")


def test_the_table_keeps_its_page_and_its_order(visit):
    app = visit()
    pane = app.page.locator("#pane-table")
    pane.get_by_role("columnheader").filter(has_text="I").click()
    pane.get_by_role("link", name="Last").click()
    app.type("params.beta", "0.9")
    peak = solve("sis", params={"beta": 0.9}).column("I").max()
    expect(pane.locator("tbody")).to_contain_text(f"{peak:.7g}")
    expect(pane).to_contain_text("Rows 501 to 501 of 501")


@pytest.fixture
def changed(visit):
    """The page after a change, and the rows that it should export."""
    app = visit(permissions=["clipboard-read", "clipboard-write"])
    app.type("params.beta", "0.9")
    result = solve("sis", params={"beta": 0.9})
    rows = np.vstack([result.times, result.record[:2]]).T
    expect(app.page.locator("#pane-table tbody")).to_contain_text(f"{rows[9, 2]:.7g}")
    return app, rows.tolist()


def numbers(lines, delimiter):
    return [[float(cell.replace(",", ".")) for cell in line.split(delimiter)] for line in lines]


def test_csv_and_excel_hold_every_row(changed):
    app, rows = changed
    for kind, delimiter in [("csv", ","), ("csv_es", ";")]:
        lines = app.download(f"#pane-table .export-{kind}").decode("utf-8-sig").splitlines()
        assert numbers(lines[1:], delimiter) == rows
    book = openpyxl.load_workbook(io.BytesIO(app.download("#pane-table .export-xlsx")))
    np.testing.assert_allclose(list(book.active.values)[1:], rows, rtol=1e-15)


def test_copy_holds_every_row(changed):
    app, rows = changed
    app.page.get_by_role("button", name="Copy", exact=True).click()
    expect(app.page.get_by_text("501 rows copied")).to_be_visible()
    header, *lines = app.page.evaluate("navigator.clipboard.readText()").splitlines()
    assert (header, numbers(lines, "\t")) == ("t\tS\tI", rows)


def test_the_pdf_holds_every_row_and_its_library_loads_late(changed):
    app, rows = changed
    assert app.page.evaluate("typeof pdfMake") == "undefined"
    pages = pypdf.PdfReader(io.BytesIO(app.download("#pane-table .export-pdfHtml5"))).pages
    text = " ".join(page.extract_text() for page in pages)
    assert "beta = 0.9" in text
    assert len(pages) <= 4
    printed = {float(word) for word in re.findall(r"\b\d+\.?\d*\b", text)}
    assert {float(f"{cell:.6g}") for row in rows for cell in row} <= printed


def test_a_wide_pdf_keeps_its_columns_and_names_the_interventions(visit):
    app = visit("seir_age")
    app.page.locator("#interventions-section summary").click()
    app.page.click("#add-scaling")
    app.tab("table")
    app.settle()
    page = pypdf.PdfReader(io.BytesIO(app.download("#pane-table .export-pdfHtml5"))).pages[0]
    places = []
    text = page.extract_text(visitor_text=lambda _, __, matrix, *___: places.append(matrix[4]))
    assert 800 < max(places) < page.mediabox.width - 30
    assert "Intervention:" in text


def test_the_print_view_holds_every_row(changed):
    app, rows = changed
    app.page.evaluate(
        """() => { const open = window.open; window.open = (...args) =>
            Object.assign(open(...args), {print() { window.printed = true; }, close() {}}); }"""
    )
    with app.page.expect_popup() as opened:
        app.page.get_by_role("button", name="Print").click()
    app.until("() => window.printed")
    printed = numbers(opened.value.locator("tbody tr").all_inner_texts(), "\t")
    np.testing.assert_allclose(printed, rows, rtol=5e-6)


def test_the_plot_saves_as_png_and_svg(visit):
    app = visit()
    assert app.download("#save-png").startswith(b"\x89PNG")
    assert "Infected (I)" in app.download("#save-svg").decode()
