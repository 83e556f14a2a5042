"""No work is lost, and the page stays legible in its other arrangements."""

import pytest
from playwright.sync_api import expect

PINNED = "data.filter((one) => one.uid?.startsWith('pin')).map((one) => one.y.at(-1))"


def test_a_pin_outlives_an_edit_a_change_of_model_and_a_reload(visit):
    app = visit("logistic")
    app.page.click("#pin")
    app.page.click("#edit")
    app.page.get_by_label("Model text").fill("init x=3\nx' = 0")
    app.ends_at("x", 3)
    app.page.select_option("#model", "sir_basic")
    app.settle()
    app.page.reload()
    expect(app.page.locator("#pins")).to_contain_text("Logistic")
    app.settle()
    assert app.chart(PINNED) == pytest.approx([1000], rel=1e-4)


def test_a_draft_outlives_other_models_and_new_and_back_restores_the_text(visit):
    app = visit()
    page, mine = app.page, "init x=3\nx' = 0"
    editor = page.get_by_label("Model text")
    page.select_option("#model", "")
    expect(page.locator("#verdict")).to_contain_text("R0 = 5")
    editor.fill(mine)
    app.ends_at("x", 3)
    for model in ("logistic", "malthus"):
        page.select_option("#model", model)
        app.settle()
        page.click("#edit")
        app.settle()
    page.get_by_role("button", name="Bring back the earlier text").click()
    expect(editor).to_have_value(mine)
    app.settle()
    page.wait_for_timeout(400)
    app.type("initial.x", "4")
    app.settle()
    page.wait_for_timeout(400)
    editor.fill(f"{mine} + (")
    page.click("#editor-new")
    page.get_by_role("button", name="Bring back the earlier text").click()
    expect(editor).to_have_value(f"{mine} + (")
    page.click("#editor-new")
    expect(page.locator("#editor-notes .fault")).to_have_count(0)
    page.go_back()
    expect(editor).to_have_value(mine)


@pytest.mark.parametrize("tab", ["phase", "explore", "table"])
def test_a_second_view_stands_beside_the_plot_with_no_scrolling(visit, tab):
    app = visit("rosenzweig_macarthur")
    app.tab(tab)
    app.page.click("#beside")
    app.settle()
    second = app.page.locator(f"#pane-{tab} :is(.nsewdrag, tbody):visible").first.bounding_box()
    first = app.page.locator("#plot .nsewdrag").bounding_box()
    assert first["x"] + first["width"] < second["x"]
    assert all(0 < box["y"] < 768 - box["height"] for box in (first, second))


def test_a_log_axis_stays_near_its_data_and_a_tiny_start_is_drawn(visit):
    app = visit("sir_basic")
    app.type("t_end", "5000")
    app.page.check("#log")
    app.settle()
    assert 3 <= app.chart("_fullLayout.yaxis.range[1]") < 4
    app.page.select_option("#model", "")
    app.page.get_by_label("Model text").fill("init x=1e-310\nx' = -x")
    expect(app.box("initial.x")).to_be_visible()
    for _ in range(2):
        app.settle()
        app.page.click("#log")
    app.settle()


def test_on_paper_the_plot_covers_nothing(visit):
    app = visit("sir_basic")
    app.settle()
    app.page.emulate_media(media="print")
    values = app.page.locator(".values").bounding_box()
    assert values["y"] + values["height"] <= app.page.locator("#plot").bounding_box()["y"]
    plot, verdict = (
        app.page.locator(x).bounding_box() for x in ("#plot .main-svg >> nth=0", "#verdict")
    )
    assert plot["y"] + plot["height"] <= verdict["y"] + 1


def test_the_figures_beside_the_sentence_follow_the_sliders(visit):
    app = visit("sir_basic")
    expect(app.page.locator("#highlights")).to_contain_text("Herd immunity: 66.7")
    app.type("params.beta", "0.2")
    expect(app.page.locator("#highlights:not([data-stale])")).to_contain_text("Herd immunity: 50")
