import pytest
from playwright.sync_api import expect


def test_the_sentence_follows_the_slider(visit):
    app = visit()
    verdict = app.page.locator("#verdict")
    expect(verdict).to_have_text("R0 = 2.34 > 1: the infection persists, at 381.3 infected.")
    app.handle("params.beta").press("Home")
    expect(verdict).to_have_text("R0 = 0 < 1: the infection dies out.")


def test_the_plot_never_waits_for_the_analysis(visit):
    app = visit()
    held = app.hold("analisis")
    app.type("params.beta", "0.3")
    app.nth(held, 0)
    app.page.get_by_label("Preset").select_option("fades")
    app.ends_at("I", 0.0161301735074)
    for route in held:
        route.abort()


def test_a_mark_on_the_plot_starts_a_run_beside_its_equilibrium(visit):
    app = visit("logistic")
    app.page.locator("#marks .mark").click()
    expect(app.box("initial.x")).to_have_value("1020")


def test_equilibria_r0_and_eigenvalues(visit):
    app = visit("eseiar")
    pane = app.tab("analysis")
    expect(pane.locator(".equilibrium")).to_have_count(4)
    expect(pane.locator(".equilibrium.reached")).to_contain_text("10040.5")
    expect(pane.locator(".formula").first).to_contain_text("3.11688")
    expect(pane.locator("#spectrum .point")).to_have_count(20)
    pane.get_by_role("button", name="Start beside it").last.click()
    app.until("() => Math.abs(document.getElementById('plot').data[0].y[0] / 85714 - 1) < 0.03")
    expect(app.page.locator(".katex-error")).to_have_count(0)


def test_a_centre_manifold_is_shown(visit):
    card = visit("obesity_social").tab("analysis").locator(".equilibrium").first
    expect(card).to_contain_text("unstable")
    expect(card.locator("annotation").last).to_contain_text("{u}^{4}")


def test_a_click_launches_an_orbit_or_starts_beside_an_equilibrium(visit):
    app = visit("lotka_volterra")
    pane = app.tab("phase")
    expect(pane.locator("#portrait .legend")).to_contain_text("x′ = 0")
    app.click_at("#portrait", 50, 20)
    expect(pane.locator("#portrait .legend")).to_contain_text("Other orbits")
    start = app.chart("data.find((t) => t.name === 'Other orbits').x[0]", "#portrait")
    assert start == pytest.approx(50, abs=0.5)
    app.click_at("#portrait", 33.33, 19.64)
    expect(app.box("initial.x")).to_have_value("34")


@pytest.mark.parametrize(
    ("model", "chart", "words"),
    [
        ("logistic", "#portrait", "dx/dt"),
        ("geometric", "#portrait", "P(t+1)"),
        ("linear2d", "#trace-determinant", "Determinant"),
    ],
)
def test_the_other_portraits(visit, model, chart, words):
    expect(visit(model).tab("phase").locator(f"{chart} .ytitle")).to_have_text(words)


def test_any_two_states_can_be_chosen(visit):
    pane = visit("eseiar").tab("phase")
    pane.get_by_label("Vertical axis").select_option("A")
    expect(pane.locator("#portrait .ytitle")).to_contain_text("(A)")


def test_the_flow_diagram(visit):
    pane = visit("sir").tab("equations")
    expect(pane.locator(".flow-state")).to_have_count(3)
    expect(pane.locator(".flow-diagram svg > path[marker-end]")).to_have_count(7)


def test_matrix_demography_and_a_lyapunov_plot(visit):
    app = visit("leslie")
    pane = app.tab("analysis")
    expect(pane.locator(".figures")).to_contain_text("1.435782")
    expect(pane.locator("#elasticity .heatmap-label")).to_have_count(4)
    expect(app.page.locator("#tab-phase")).to_be_hidden()
    app.page.locator("#model").select_option("sirs")
    app.page.locator("#plot-choice").select_option("lyapunov")
    expect(app.page.locator("#plot .ytitle")).to_have_text("V − V*")
