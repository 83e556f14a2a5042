import io

import openpyxl
import pytest
from playwright.sync_api import expect


def explore(visit, model, choice):
    app = visit(model)
    pane = app.tab("explore")
    pane.get_by_role("button", name=choice).click()
    return app, pane


def test_a_sweep_marks_its_optimum_and_exports(visit):
    app, pane = explore(visit, "bees", "How much policing?")
    expect(pane.locator(".best")).to_have_text("Maximum: 504.245, at ρ = 0.109732.")
    expect(pane.locator("#fan .scatterlayer .trace")).to_have_count(7)
    lines = (
        app.download("#pane-explore [data-table=outcome] .export-csv")
        .decode("utf-8-sig")
        .splitlines()
    )
    assert (lines[0], len(lines)) == ("rho,Equilibrium value of N,Status", 202)
    assert float(lines[1].split(",")[1]) == pytest.approx(84.97991968 + 33.99196787)
    pane.get_by_role("button", name="Go there").click()
    expect(app.box("params.rho")).to_have_value("0.109732")


def test_a_click_on_a_map_moves_the_sliders_without_a_new_map(visit):
    app, pane = explore(visit, "eseiar", "Which worm wins?")
    expect(pane.locator("#map .legend")).to_contain_text("S, E, I, A, R")
    book = openpyxl.load_workbook(io.BytesIO(app.download("#pane-explore .export-xlsx")))
    assert book.active.max_row == 10_001
    asked = []
    app.page.on("request", lambda request: asked.append(request.url))
    app.click_at("#map", 10, 40)
    expect(app.page.locator("#verdict")).to_contain_text("dies out")
    assert (app.value("params.phi1"), app.value("params.phi2")) == pytest.approx((10, 40), abs=0.3)
    app.until("() => document.getElementById('map').data.at(-1).y[0] > 39")
    assert not any("barrido" in url for url in asked)


def test_long_work_is_coarse_first_can_be_cancelled_and_leaves_the_sliders_free(visit):
    app = visit("seirs")
    held = []
    app.page.route(
        "**/barrido",
        lambda route: (
            held.append(route) if "part" in route.request.post_data_json else route.continue_()
        ),
    )
    pane = app.tab("explore")
    pane.get_by_role("button", name="Where are there waves?").click()
    app.until("() => document.getElementById('map').data?.[0].z.length === 14")
    expect(pane.get_by_role("progressbar")).to_be_visible()
    app.type("params.beta", "0")
    expect(app.page.locator("#verdict")).to_contain_text("dies out")
    pane.get_by_role("button", name="Cancel").click()
    expect(pane.get_by_role("progressbar")).to_be_hidden()
    expect(pane).to_contain_text("Cancelled")
    app.page.unroute_all(behavior="ignoreErrors")


def test_a_reversed_range_is_refused_beside_its_box(visit):
    app, _ = explore(visit, "sis", "Sweep")
    app.type("vary.0.from", "5")
    expect(app.row("vary.0.to")).to_contain_text("empty or reversed")


def test_the_bifurcation_diagram_and_its_switch(visit):
    app, pane = explore(visit, "sis", "The epidemic threshold")
    expect(pane.locator(".found")).to_have_text("transcritical: β = 0.214")
    strokes = app.chart(
        "data.filter((t) => t.line).map((t) => [t.name, t.line.dash])", "#bifurcation"
    )
    assert dict(strokes) == {"stable": None, "unstable": "dash"}
    pane.get_by_label("Show the unfeasible parts").check()
    expect(pane.locator("#bifurcation .legend")).to_contain_text("unfeasible")
    assert b"transcritical,0.21" in app.download("#pane-explore .export-csv")


def test_elasticities_are_ranked(visit):
    app, pane = explore(visit, "leslie", "Sensitivity")
    expect(pane.locator("#sensitivity .bartext")).to_have_text(["0.368", "0.368", "0.264"])
    assert b"stay,0.26" in app.download("#pane-explore .export-csv")


def test_the_manifold_shows_the_published_coefficients(visit):
    app, pane = explore(visit, "seirs", "Unstable manifold")
    app.page.get_by_label("Preset").select_option("near_threshold")
    pane.get_by_label("Automatic scale").uncheck()
    app.type("scale", "1")
    expect(pane.locator("tbody")).to_contain_text("61491.94")
    expect(pane.locator(".found")).to_contain_text("joins equilibrium 1")
    assert b"8.989218" in app.download("#pane-explore .dt-buttons .export-csv")
