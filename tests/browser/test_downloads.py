"""From a file as it was downloaded to a fit, on the page."""

from datetime import date, timedelta

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.test_own import choose
from tests.generated.coverage import weekly_cases


def estimates(app):
    expect(app.page.locator("#estimates table")).to_be_visible()
    rows = (row.split("\t") for row in app.page.locator("#estimates tbody tr").all_inner_texts())
    return {name: [float(x.replace(",", ".")) for x in rest if x != "—"] for name, *rest in rows}


def test_the_guides_example_gives_its_r0_and_outlives_a_change_of_language(visit):
    app = visit()
    pane = app.tab("data")
    pane.get_by_role("button", name="Try a file of regions").click()
    pane.get_by_label("Search for a series").fill("sou")
    pane.get_by_role("radio").check()
    expect(pane).to_contain_text("In use: South")
    pane.get_by_role("button", name="Fit", exact=True).click()
    found = estimates(app)
    assert found["R0"] == pytest.approx([3.36, 3.19, 3.63], abs=0.005)
    assert b"2024-03-04" in app.download("[data-table=table_residuals] .export-csv")
    pane.get_by_role("button", name="Move the sliders there").click()
    expect(app.box("initial.S")).to_have_value("998.584")
    app.settle()
    expect(pane.get_by_text("have changed since this fit")).to_be_hidden()
    app.page.get_by_role("button", name="ES:").click()
    expect(app.page.locator("#estimates")).to_contain_text("Estimación")
    assert estimates(app)["R0"] == found["R0"]
    expect(app.page.locator("#fit-chart .legend")).to_contain_text("Banda del 95")


def test_one_wave_of_a_running_total_is_asked_about_and_fitted(visit):
    daily = weekly_cases(0.5, 0.2, 1000, 10, np.arange(61.0))
    totals = np.cumsum([*[30] * 9, -12, *daily])
    lines = [f"{date(2021, 3, 1) + timedelta(at)},{total}" for at, total in enumerate(totals)]
    app = visit("sir_basic")
    pane = app.tab("data")
    choose(app, "#choose-data", "a.csv", "\n".join(["date,cases", *lines]).encode())
    pane.get_by_role("button", name="All cases so far").click()
    expect(pane).to_contain_text("falls on 1 of the dates, by 12 in all")
    pane.get_by_label("Use from").fill("2021-03-11")
    expect(app.page.locator("#plot .xtick").first).to_contain_text("10 Mar 2021")
    for name in "βγ":
        pane.get_by_label(name, exact=True).check()
    pane.get_by_role("button", name="Fit", exact=True).click()
    assert [one[0] for one in estimates(app).values()] == pytest.approx([0.5, 0.2, 2.5], rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "own"),
    [
        ("Infectados", "I"), ("casos_nuevos", "new_infections"), ("Active cases", "I"),
        ("Casos acumulados", "cumulative_infections"), ("newCases", "new_infections"),
        ("casos", ""), ("% infected", ""), ("New cases last 14 days", ""),
        ("new_cases_per_million", ""),
    ],
)  # fmt: skip
def test_a_heading_is_matched_or_asked_about(visit, heading, own):
    app = visit("sir_basic")
    pane = app.tab("data")
    choose(app, "#choose-data", "a.csv", f"Semana,{heading}\n1,4\n2,9\n3,20".encode())
    expect(pane.get_by_label(heading, exact=True)).to_have_value(own)
    expect(pane.get_by_text("count?")).to_have_count(int(not own))
    expect(app.box("t_end")).to_have_value("21")


def test_a_life_table_becomes_a_leslie_matrix(visit):
    app = visit("sir_basic")
    pane = app.tab("data")
    choose(app, "#choose-data", "a.csv", b"age,survivors,mx\n0,100,0\n1,50,2\n2,25,8")
    pane.get_by_role("button", name="Use as a Leslie matrix").click()
    expect(app.page.locator("#verdict")).to_contain_text("λ = 2 >")  # 1/λ + 2/λ² = 1
    expect(pane).to_contain_text("census just after the births")


@pytest.mark.parametrize("fault", ["dip", "missing row", "weekly on daily rows"])
def test_a_count_that_cannot_be_what_it_seems_is_left_out_with_a_word(visit, fault):
    weekly = dict(zip(range(7, 141, 7), weekly_cases(0.5, 0.2, 1000, 10).round(6), strict=True))
    rows, words = {
        "dip": (dict(zip(range(0, 141, 7), np.cumsum([0, *weekly.values()]), strict=True))
                | {21: 0}, "corrections"),
        "missing row": ({t: n for t, n in weekly.items() if t != 21}, "Rows are missing"),
        "weekly on daily rows": ({t: weekly.get(t, 0) for t in range(1, 141)}, "read as weekly"),
    }[fault]  # fmt: skip
    app = visit("sir_basic")
    pane = app.tab("data")
    text = "day,cases\n" + "\n".join(f"{t},{n}" for t, n in rows.items())
    choose(app, "#choose-data", "a.csv", text.encode())
    pane.get_by_role("button", name="All cases" if fault == "dip" else "New cases in").click()
    expect(pane).to_contain_text(words)
    for name in "βγ":
        pane.get_by_label(name, exact=True).check()
    pane.get_by_role("button", name="Fit", exact=True).click()
    assert estimates(app)["R0"][0] == pytest.approx(2.5, rel=1e-3)
