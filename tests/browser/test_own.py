import math

import pytest
from playwright.sync_api import expect

from tests.support import DATA


def choose(app, button, name, content):
    with app.page.expect_file_chooser() as dialog:
        app.page.locator(button).click()
    dialog.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def test_a_model_is_typed_mended_kept_and_saved(visit):
    app = visit()
    app.page.locator("#model").select_option("")
    editor, notes = app.page.get_by_label("Model text"), app.page.locator("#editor-notes")
    editor.fill("init x=1\nx' = 2x")
    expect(notes).to_contain_text("Line 2: an operator is missing")
    expect(app.page.locator("#line-numbers .at-fault")).to_have_text("2")
    editor.fill("init x=1\nx' = -k*x\n@ total=2")
    notes.get_by_role("button", name="Add as parameters: k").click()
    app.ends_at("x", math.exp(-2))
    expect(notes.locator(".katex")).to_be_visible()
    app.type("params.k", "1.5")
    editor.fill(editor.input_value().replace("total=2", "total=1"))
    app.ends_at("x", math.exp(-1.5))  # the slider keeps its place
    assert app.download("#editor-save").decode() == "# Dinapob\n" + editor.input_value()
    assert b"k = 1.5" in app.download("#editor-python")
    draft = editor.input_value() + "\nunfinished ("
    editor.fill(draft)
    app.page.reload()
    expect(editor).to_have_value(draft)


def test_the_editor_opens_from_a_built_in_model_and_from_a_file(visit):
    app = visit()
    app.type("params.beta", "0.15")
    app.page.get_by_role("button", name="Edit the equations").click()
    expect(app.page.get_by_role("heading", level=1)).to_have_text("Your own model")
    app.ends_at("I", 0.0161301735074)
    expect(app.page.locator("#verdict")).to_contain_text("R0 = 0.701")
    choose(
        app, "#editor-open", "a.ode", (DATA / "models/membrane.ode").read_text().encode("utf-16")
    )
    expect(app.box("params.iapp")).to_have_value("0.06")
    app.page.get_by_role("button", name="Bring back the earlier text").click()
    expect(app.box("params.beta")).to_have_value("0.5")


def test_users_text_is_never_markup(visit):
    app = visit()
    mark = "<img src=x onerror=window.hit=1><b>"
    app.page.locator("#model").select_option("")
    app.page.get_by_label("Model text").fill(mark)
    expect(app.page.locator("#editor-notes")).to_contain_text(mark)
    app.page.locator("#model").select_option("logistic")
    pane = app.tab("data")
    choose(app, "#choose-data", mark, f"t,{mark}\n0,1\n1,2".encode())
    expect(pane.locator("th").nth(1)).to_have_text(mark)
    expect(app.page.locator("#plot .legend")).to_contain_text(mark)
    assert app.page.locator("main img, main b").count() == 0


def test_data_appear_over_the_curves_and_are_fitted(visit):
    app = visit()
    pane = app.tab("data")
    pane.get_by_role("button", name="Try simulated data").click()
    expect(app.page.locator("#plot .point")).to_have_count(82)
    pane.get_by_role("button", name="Fit", exact=True).click()
    expect(pane.locator("#fit-chart .subplot.xy2 .point")).to_have_count(82)
    expect(pane.get_by_role("progressbar")).to_be_hidden()
    pane.get_by_role("button", name="Move the sliders there").click()
    assert (app.value("params.beta"), app.value("params.delta")) == pytest.approx(
        (0.62, 0.18), rel=0.02
    )


@pytest.mark.parametrize("how", ["paste", "drop"])
def test_pasted_or_dropped_data_may_raise_a_question(visit, how):
    app = visit("logistic")
    pane = app.tab("data")
    pane.locator("textarea").evaluate(
        """(box, how) => {
            const [carried, text] = [new DataTransfer(), "year\\tx\\n1990\\t950\\n1991\\t1.020"];
            if (how === "paste") carried.setData("text/plain", text);
            else carried.items.add(new File([text], "a.tsv"));
            const held = {clipboardData: carried, dataTransfer: carried};
            const Kind = how === "paste" ? ClipboardEvent : DragEvent;
            box.dispatchEvent(new Kind(how, {...held, bubbles: true}));
        }""",
        how,
    )
    pane.get_by_role("button", name="comma").click()
    expect(app.page.locator("#plot .point")).to_have_count(2)
    assert (app.chart("data[1].x"), app.chart("data[1].y")) == ([0, 1], [950, 1020])


def test_a_stage_matrix_is_loaded_and_edited(visit):
    app = visit("leslie")
    pane = app.tab("data")
    choose(app, "#choose-data", "m.csv", b";seed;plant\nseed;0,5;4\nplant;0,25;0,5")
    expect(pane).to_contain_text("2 rows")
    pane.get_by_role("button", name="Use as the model's matrix").click()
    expect(app.page.locator("#verdict")).to_contain_text("λ = 1.5 >")
    choose(app, "#choose-data", "m.csv", b"0,0,8\n1,0,0\n0.5,1,0")
    expect(pane).to_contain_text("3 rows")
    pane.get_by_role("button", name="Use as the model's matrix").click()
    app.type("params.matrix.2.0", "0")
    expect(app.page.locator("#verdict")).to_contain_text("λ = 2 >")
