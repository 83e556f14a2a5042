import pytest
from playwright.sync_api import expect


def test_runs_their_band_and_final_sizes_are_the_servers_whole(visit, ask):
    app = visit("sir")
    app.page.get_by_label("Preset").select_option("closed")
    pane = app.tab("chance")
    expect(pane.locator(".figures")).to_contain_text("0 of 100")
    whole = ask("/azar", model="sir", preset="closed", steps=200)
    app.until("() => document.getElementById('sizes').data[0].x.length === 100")
    assert app.chart("data[1].y", "#runs") == pytest.approx(whole["high"]["I"])
    assert app.chart("data[0].x", "#sizes") == whole["final_size"]
    app.page.locator("#model").select_option("pendulum")
    expect(pane).to_contain_text("written with flows")
    expect(pane.locator("#runs")).to_be_hidden()
    app.page.locator("#model").select_option("lotka_volterra")
    expect(pane).to_contain_text("finished by tau-leaping")
    expect(pane.locator("#runs")).to_be_visible()


def test_the_mean_field_its_slope_and_a_bad_row(visit):
    app = visit("mean_field")
    app.handle("params.N").press("End")
    assert app.value("params.N") == 1e9
    expect(app.tab("chance").locator(".figures")).to_contain_text("Measured slope−0.")
    app.type("params.matrix.1.1", "0.5")
    expect(app.row("params.matrix.1")).to_contain_text("Row 2 of the matrix adds up to 1.5")


def test_the_dna_page(browser, site):
    page = browser.new_page(locale="en-GB")
    page.goto(f"{site}codigos")
    values = page.locator("#code dd")
    expect(values).to_have_text(["256", "3", "yes", "yes"])
    page.get_by_label("q(x)").fill("x^4+x^2")
    expect(values.nth(2)).to_have_text("no")
    page.get_by_role("button", name="Search").click()
    page.locator("#found tbody button").first.click()
    expect(values).to_have_text(["2", "7", "yes", "yes"])
    with page.expect_download() as saved:
        page.get_by_role("button", name="FASTA").click()
    assert "TTTTTTT" in saved.value.path().read_text()
    page.close()
