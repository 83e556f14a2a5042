"""What the page offers on a typed epidemic, and on a stage matrix."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_sharing import fragment, saved_scenario
from tests.support import lines

SIR = "init S=590, I=10, R=400; S -> I : 0.5*S*I/1000; I -> R : 0.2*I; @ total=1e-9"
STAGES = {"matrix": [[0.7, 0, 1.2], [0.1, 0.6, 0], [0, 0.2, 0.5]]}


@pytest.mark.parametrize("ending", ["", "\n", "\ndone\nnotes"])
def test_a_model_with_flows_is_offered_its_infected_line_and_then_r_of_t(visit, ending):
    app = visit()
    app.page.locator("#model").select_option("")
    app.page.get_by_label("Model text").fill(lines(SIR) + ending)
    app.page.get_by_role("button", name="Add “infected I”").click()
    expect(app.page.locator("#verdict")).to_contain_text("R0 = 2.5 > 1")
    pane = app.tab("analysis")
    expect(pane).to_contain_text("each case causes 1.475")
    pane.get_by_role("button", name="Show R(t)").click()
    app.until("() => document.getElementById('plot').data[0].name === 'R(t)'")
    assert app.chart("data[0].y[0]") == pytest.approx(1.475)


@pytest.mark.parametrize(("mend", "total"), [("Set N = 5", 5990), ("Scale the groups", 1000)])
def test_one_click_mends_groups_that_do_not_add_up(visit, site, mend, total):
    run = {"model": "sir", "preset": "closed", "initial": {"I": 5000}}
    app = visit(url=site + fragment({"version": 1, "run": run}))
    app.page.locator("#warnings").get_by_role("button", name=mend).click()
    expect(app.page.locator("#warnings")).to_be_empty()
    expect(app.page.locator("#verdict")).to_contain_text("R0 = 2.5 > 1")
    mended = saved_scenario(app)["run"]
    assert (mended["params"]["N"], sum(mended["initial"].values())) == pytest.approx((total, total))


def test_the_births_of_a_matrix_are_marked_and_follow_their_entries(visit, site):
    run = {"model": "leslie", "params": STAGES, "initial": [1, 1, 1]}
    app = visit(url=site + fragment({"version": 1, "run": run, "view": {"tab": "analysis"}}))
    pane = app.page.locator("#pane-analysis")
    expect(pane).to_contain_text("could be survival")
    app.page.get_by_label("Mark the births").check()
    app.type("params.fertility.0.0", "0")
    expect(pane.locator(".figures")).to_contain_text("0.4Generation time8.69")
    app.type("params.matrix.0.2", "2.4")
    expect(app.box("params.fertility.0.2")).to_have_value("2.4")
    app.page.reload()
    expect(pane.locator(".figures")).to_contain_text("0.8Generation time")


def test_chance_runs_say_whose_extinction_they_count(visit):
    app = visit("lotka_volterra")
    pane = app.tab("chance")
    expect(pane.locator(".figures")).to_contain_text("Extinction of x")
    pane.get_by_label("Column").select_option("y")
    expect(pane.locator(".figures")).to_contain_text("Extinction of y")


def test_a_doubt_about_r0_stands_beside_the_sentence(visit, site):
    source = "init S=99, I=1; -> S : 0.1*S; S -> I : S*I/(S + I); I -> : 0.95*I; infected I"
    app = visit(url=site + fragment({"version": 1, "run": {"source": lines(source)}}))
    expect(app.page.locator("#doubts")).to_contain_text("R0 is given for the initial total")
