"""Cycles and regions on the page."""


def test_a_click_on_a_region_moves_the_sliders_to_its_outcome(visit):
    app = visit("rosenzweig_macarthur")
    pane = app.tab("explore")
    pane.get_by_role("button", name="Regions", exact=True).click()
    app.settle()
    chart = "#pane-explore .js-plotly-plot:visible"
    app.page.locator(chart).scroll_into_view_if_needed()
    before = app.page.url
    area = app.page.locator(f"{chart} .nsewdrag").bounding_box()
    app.page.mouse.move(area["x"] + 0.7 * area["width"], area["y"] + 0.3 * area["height"])
    label = app.page.locator(f"{chart} .hovertext").text_content()
    app.page.mouse.down()
    app.page.mouse.up()
    app.settle()
    k, a, h, e, m = (app.value(f"params.{x}") for x in ("K", "a", "H", "e", "m"))
    prey = h * m / (e * a - m)
    right = "cycle" if k > h + 2 * prey > h else "settle"
    assert app.page.url != before
    assert ("cycle" in label) == (right == "cycle")
    assert ("limit cycle" in app.page.locator("#verdict").inner_text()) == (right == "cycle")
