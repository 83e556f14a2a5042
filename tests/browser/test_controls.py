import pytest
from playwright.sync_api import expect

from models.catalog import catalog
from tests.support import solve


def final(model="sis", column="I", **values):
    return solve(model, **values).column(column)[-1]


def test_the_plot_and_the_table_follow_a_drag_before_it_ends(visit):
    app = visit()
    app.drag("params.beta", 0.75, release=False)
    beta = app.value("params.beta")
    assert beta == pytest.approx(1.5, abs=0.03)
    result = solve("sis", params={"beta": beta})
    app.ends_at("I", result.column("I")[-1])
    expect(app.page.locator("#pane-table tbody")).to_contain_text(f"{result.column('I')[9]:.7g}")


def test_a_drag_reaches_both_ends_of_a_decimal_slider(visit):
    app = visit("obesity_fixed")
    app.drag("params.alpha", 1.1)
    expect(app.box("params.alpha")).to_have_value("0.0124")
    app.drag("params.alpha", -0.05)
    expect(app.box("params.alpha")).to_have_value("0.001")


def test_a_finger_drags_a_slider_and_a_scroll_does_not(visit):
    app = visit(size=(390, 800), has_touch=True, is_mobile=True)
    app.swipe(*app.path("params.beta", 0.75))
    beta = app.value("params.beta")
    assert beta == pytest.approx(1.5, abs=0.03)
    app.ends_at("I", final(params={"beta": beta}))
    _, (x, y) = app.path("params.delta", 0.8)
    app.swipe((x, y), (x, y - 80))
    assert app.value("params.delta") == 0.2


def test_keys_move_a_slider(visit):
    app = visit()
    for key, text in [("ArrowRight", "0.51"), ("Home", "0"), ("PageUp", "0.4"), ("End", "2")]:
        app.handle("params.beta").press(key)
        expect(app.box("params.beta")).to_have_value(text)
    app.ends_at("I", final(params={"beta": 2}))


def test_the_box_reads_numbers_as_people_write_them(visit):
    app = visit()
    for text, value in [("0,4", 0.4), ("0.3", 0.3), ("1e-5", 1e-5), ("1/14", 1 / 14)]:
        app.type("params.delta", text)
        assert app.value("params.delta") == value
        app.ends_at("I", final(params={"delta": value}))


@pytest.mark.parametrize(
    ("text", "lang", "values"),
    [
        ("1,000", "en", [1000, 1]),
        ("1.000", "es", [1000, 1]),
        ("19.167", "en", [19.167]),
        ("0,125", "en", [0.125]),
        ("1.234,5", "en", [1234.5]),
        ("1,234.5", "es", [1234.5]),
        ("1 000 000", "es", [1e6]),
        ("1,000,000", "es", [1e6]),
        ("−2,5E3", "es", [-2500]),
        ("1/0", "en", []),
        ("1,2,3", "en", []),
        ("", "en", []),
    ],
)
def test_readings(module, text, lang, values):
    assert module("core/numbers.js", "readings", text, lang) == values


def test_an_ambiguous_number_is_asked_about(visit):
    app = visit()
    app.type("initial.I", "1,000")
    expect(app.row("initial.I")).to_contain_text("Which does “1,000” mean?")
    assert app.chart("data[1].y[0]") == 10
    app.row("initial.I").get_by_role("button", name="1000").click()
    app.ends_at("I", final(initial={"I": 1000}))


def test_a_valid_value_widens_the_slider(visit):
    app = visit("seirs")
    app.type("params.beta", "7")
    assert float(app.handle("params.beta").get_attribute("aria-valuemax")) >= 7
    app.handle("params.beta").press("ArrowLeft")
    assert 6.9 <= app.value("params.beta") < 7
    app.type("params.omega", "0")  # below a logarithmic slider
    expect(app.handle("params.omega")).to_have_attribute("aria-valuemin", "0")


def test_a_refusal_keeps_the_last_plot_and_appears_beside_its_field(visit):
    app = visit()
    app.type("params.beta", "-1")
    expect(app.row("params.beta")).to_contain_text("beta cannot be -1")
    expect(app.page.locator("#plot-frame")).to_contain_text("Out of date")
    expect(app.page.locator("#pane-table")).to_contain_text("Out of date")
    app.ends_at("I", final())
    app.type("params.beta", "abc")
    expect(app.row("params.beta")).to_contain_text("“abc” is not a number")
    app.type("params.beta", "0.4")
    app.ends_at("I", final(params={"beta": 0.4}))
    expect(app.page.locator(".stale-mark, .fault")).to_have_count(0)


def test_one_request_is_in_flight_and_only_the_newest_waits(visit):
    app = visit()
    held = app.hold("grafica")
    app.drag("params.beta", 1.1)
    first = app.nth(held, 0)
    assert len(held) == 1
    first.continue_()
    second = app.nth(held, 1)
    assert second.request.post_data_json["params"]["beta"] == 2
    second.continue_()
    app.ends_at("I", final(params={"beta": 2}))
    assert len(held) == 2


def test_presets_reset_and_the_end_time(visit):
    app = visit()
    app.page.get_by_label("Preset").select_option("fades")
    app.ends_at("I", 0.0161301735074)
    app.type("t_end", "50")
    app.ends_at("I", 0.39733158627)
    expect(app.page.locator("#preset option:checked")).to_contain_text("(changed)")
    app.page.get_by_role("button", name="Reset").click()
    app.ends_at("I", 0.0161301735074)


def test_a_coarse_method_is_shown_with_its_warning(visit):
    app = visit()
    app.page.get_by_text("Numerical method").click()
    app.page.get_by_label("Method", exact=True).select_option("euler")
    app.page.get_by_label("Automatic sub-steps").uncheck()
    app.ends_at("I", final(method="euler", substeps=1))
    expect(app.page.locator("#warnings")).to_contain_text("not reliable")


def test_age_classes_are_added_changed_and_removed(visit):
    app = visit("leslie")
    app.type("steps", "2")
    app.ends_at("P2", 15.6)
    app.page.get_by_role("button", name="Add a class").click()
    app.handle("params.survival.1").press("End")
    app.ends_at("P3", 6)  # all ten adults move up, and 0.6 of them stay
    app.page.get_by_role("button", name="Remove class 1").click()
    app.until("() => document.getElementById('plot').data.length === 2")
    app.ends_at("P1", 90)
    app.page.locator("#plot-choice").select_option("pyramid")
    expect(app.page.locator("#plot .bartext").first).to_have_text("71.4%")


def test_every_model_opens_with_labelled_sliders_and_typeset_equations(visit):
    app = visit(locale="es-ES")
    pane = app.tab("equations")
    for name, entry in catalog().items():
        app.page.locator("#model").select_option(name)
        expect(app.page.get_by_role("heading", level=1)).to_have_text(entry.title["es"])
        expect(app.page.locator("#plot .trace").first).to_be_attached()
        expect(pane.locator(".katex-display").first).to_be_visible()
        expect(app.page.locator(".katex-error, .stale-mark")).to_have_count(0)
        sliders = app.page.locator(".values .quantity:has([role=slider])")
        expect(sliders.first).to_be_attached()
        assert (
            sliders.count() == sliders.locator(".unit").count() == sliders.locator("input").count()
        )
