"""What a drag asks of the server, and what the page shows meanwhile."""

import math

import numpy as np
import pytest
from playwright.sync_api import expect

from web.figures.frame import packed

# Keys at a steady pace from within the page, so that a busy machine cannot make it a pause.
_KEEP_MOVING = """(handle) => {
    let turn = 0;
    window.mover = setInterval(() => {
        const keyCode = turn++ % 40 < 20 ? 39 : 37;
        for (const type of ["keydown", "keyup"]) {
            handle.dispatchEvent(new KeyboardEvent(type, { keyCode, bubbles: true }));
        }
    }, 30);
}"""
_LAST_S = """() => {
    const cell = document.querySelector("#pane-table tbody tr:last-child td:nth-child(2)");
    const { data } = document.getElementById("plot");
    return [Number(cell.textContent.replace(/,/g, "")), data[0].y[9]];
}"""


def listen(app):
    asked = []
    app.page.on("request", lambda r: asked.append((r.url.rpartition("/")[2], r.post_data_json)))
    return asked


def test_curves_arrive_whole_over_the_range_of_floats(module):
    random = np.random.default_rng(0)
    curves = random.choice([-1, 1], (3, 200)) * 10.0 ** random.uniform(-300, 300, (3, 200))
    curves[0, :6] = 0.0, math.nan, math.inf, -math.inf, 12345678.0, -0.5
    found = module("core/frame.js", "unpacked", {"points": 200, "packed": packed(curves)})
    assert found[0][:6] == [0, None, None, None, 12345678, -0.5]
    wanted = np.where(np.isfinite(curves), curves, math.nan)
    np.testing.assert_allclose(np.array(found, dtype=float), wanted, rtol=2e-9)


@pytest.mark.parametrize("in_sight", [False, True])
def test_a_drag_asks_for_little_but_frames_and_the_table_keeps_up(visit, in_sight):
    app = visit("sis")
    if in_sight:
        app.tab("table")
    app.settle()
    asked = listen(app)
    app.handle("params.beta").evaluate(_KEEP_MOVING)
    app.nth(asked, 40)
    cell, curve = app.page.evaluate(_LAST_S)
    assert (cell == pytest.approx(curve, rel=1e-6)) or not in_sight
    assert sum(route == "metodos" for route, _ in asked) <= 3
    assert any("page" in body for _, body in asked) == in_sight
    assert sum(route == "grafica" for route, _ in asked) > 1.5 * sum(
        route == "analisis" for route, _ in asked
    )
    app.page.evaluate("clearInterval(mover)")
    app.settle()
    cell, curve = app.page.evaluate(_LAST_S)
    assert cell == pytest.approx(curve, rel=1e-6)


def test_on_a_busy_server_the_sentence_is_marked_until_it_is_of_the_plot_on_show(visit):
    app = visit("sis")
    app.settle()
    verdict = app.page.locator("#verdict")
    app.page.route(
        "**/analisis",
        lambda route: (
            route.fulfill(body="null")
            if "if_idle" in route.request.post_data
            else route.continue_()
        ),
    )
    asked = listen(app)
    app.handle("params.beta").evaluate(_KEEP_MOVING)
    app.nth(asked, 15)
    expect(verdict).to_have_attribute("aria-busy", "true")
    assert "Updating" in verdict.evaluate("(p) => getComputedStyle(p, '::after').content")
    app.page.evaluate("clearInterval(mover)")
    app.type("params.beta", "0")
    expect(verdict).to_contain_text("R0 = 0 ")
    expect(verdict).not_to_have_attribute("aria-busy", "true")


def test_the_first_visit_is_light_and_the_second_asks_for_no_file(visit, site):
    sizes = """() => Object.fromEntries(performance.getEntriesByType("resource")
        .map(({ name, transferSize }) => [name, transferSize]))"""
    app = visit("sir")
    app.settle()
    assert 500_000 < sum(app.page.evaluate(sizes).values()) < 1_200_000
    again = app.page.context.new_page()
    again.goto(site)
    again.wait_for_selector("#plot .main-svg")
    assert [name for name, size in again.evaluate(sizes).items() if size and "static" in name] == []


def test_nothing_offers_to_upload_a_chart(visit, client, tmp_path):
    app = visit("sir")
    (tmp_path / "saved.html").write_bytes(app.download("#save-html"))
    div = client.post("/grafica", json={"model": "sir"}).json["div"]
    library = client.get("/plotly.min.js", buffered=True).text.replace("</script", "<\\/script")
    (tmp_path / "div.html").write_text(
        f'<meta charset="utf-8"><script>{library}</script>{div}', "utf-8"
    )
    page = app.page.context.new_page()
    for name in ("saved.html", "div.html"):
        page.goto((tmp_path / name).as_uri())
        expect(page.locator(".modebar-btn[data-title=Zoom]")).to_have_count(1)
        expect(page.locator(".modebar-btn[data-title*=Share]")).to_have_count(0)
