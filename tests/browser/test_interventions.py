"""Interventions, initial formulas, grids and opened files, on the page."""

import math

from playwright.sync_api import expect


def opened_text(visit, text, name="model.txt"):
    user = visit("malthus")
    user.page.click("#edit")
    with user.page.expect_file_chooser() as chooser:
        user.page.click("#editor-open")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})
    return user


def test_an_intervention_is_added_dragged_keyed_and_kept_in_the_link(visit):
    user = opened_text(visit, "par r=0.1\ninit x=1\nx' = r*x\n@ total=40")
    page = user.page
    user.ends_at("x", math.exp(4))
    page.click("#interventions-section summary")
    page.click("#add-scaling")
    user.ends_at("x", math.exp(4 - 0.06 * 10))
    expect(page.locator("#effect")).to_contain_text("54.6 → 29.96")
    assert user.chart("layout.shapes.map((one) => [one.x0, one.x1])") == [[5, 15]]
    grip = page.get_by_role("slider", name="Intervention 1: Until")
    user.settle()
    grip.hover()
    box, per_day = grip.bounding_box(), user.chart("_fullLayout.xaxis._m")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 10 * per_day, y, steps=5)
    page.mouse.up()
    expect(user.box("interventions.0.to")).to_have_value("25")
    grip.press("PageUp")
    user.ends_at("x", math.exp(4 - 0.06 * 21))
    page.reload()
    user.ends_at("x", math.exp(4 - 0.06 * 21))
    page.get_by_role("button", name="Remove: Intervention 1").click()
    user.ends_at("x", math.exp(4))
    expect(page.locator(".grip")).to_have_count(0)


def test_an_initial_value_follows_its_formula_until_it_is_given_one(visit):
    user = opened_text(visit, "par N=10\ninit x=N-1\nx' = 0")
    user.type("params.N", "20")
    expect(user.box("initial.x")).to_have_value("19")
    user.type("initial.x", "3")
    user.type("params.N", "30")
    user.ends_at("x", 3)
    user.page.get_by_role("button", name="Go back to N - 1").click()
    user.ends_at("x", 29)


def test_cells_pasted_in_a_grid_go_row_by_row(visit):
    user = opened_text(visit, "groups g = a, b\npar C[g, g] = 0\nx[g]' = C[g, b]\n@ total=1")
    user.box("params.C_a_a").evaluate(
        """(box) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", "1\\t2\\n3\\t40");
            box.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
        }"""
    )
    user.ends_at("x", 42)


def test_an_xppaut_file_is_translated_with_a_warning_and_can_be_read_as_written(visit):
    user = opened_text(visit, "x'=2^3^2\n@ total=1", "model.ode")
    user.ends_at("x", 64)
    expect(user.page.locator("#editor-notes")).to_contain_text("Line 1")
    user.page.get_by_role("button", name="read it as written").click()
    user.ends_at("x", 512)


def test_an_exported_sbml_file_can_be_dropped_on_the_page(visit):
    user = opened_text(visit, "title Rising\nx' = 3")
    user.ends_at("x", 60)
    text = user.download("#editor-sbml").decode()
    other = visit("sis")
    other.page.evaluate(
        """(text) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "model.xml"));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        text,
    )
    other.ends_at("x", 300)
    expect(other.page.locator("#title")).to_have_text("Rising")
