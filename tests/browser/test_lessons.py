"""Lessons as a student and a teacher meet them, and the short tour."""

import json

import pytest
from playwright.sync_api import expect

from scripts.tour.__main__ import PARTS, faults_of, tour
from tests.browser.test_own import choose
from tests.support import DATA


@pytest.mark.parametrize(("screen", "language"), [("projector", "es"), ("phone", "en")])
def test_the_short_tour_finds_no_fault(browser, site, screen, language):
    shots = [*tour(browser, site, screen, language, [*PARTS], short=True)]
    assert len(shots) > 10
    assert [(name, faults) for name, _, faults in shots if faults] == []


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        ("title.textContent = 'obese_share'", "raw identifier"),
        ("title.textContent = 0/0", "broken text"),
        ("summary.style.marginTop = '-1.6rem'", "overlap"),
        ("summary.style.cssText = 'width: 4rem; overflow: hidden; white-space: nowrap'", "clipped"),
        ("Plotly.relayout('plot', {'yaxis.domain': [0, 0.1]})", "too small"),
    ],
)
def test_the_tour_sees_each_kind_of_fault(visit, spoil, fault):
    app = visit("sir_basic")
    app.settle()
    app.page.evaluate(f"async () => {{ await ({spoil}); }}")
    assert {one.partition(":")[0] for one in faults_of(app.page)} >= {fault}


def test_a_student_commits_before_each_answer_and_nothing_of_it_leaves_the_browser(visit):
    app = visit()
    page, sent = app.page, []
    page.on("request", lambda request: sent.append(request.post_data or ""))
    page.get_by_role("button", name="Lessons").click()
    choose(app, "#open-lesson", "a.json", (DATA / "lessons/version1.json").read_bytes())
    panel, onward = page.locator("#lesson"), page.locator("#lesson-next")
    expect(panel.locator("h2")).to_contain_text("Masks <b>")
    expect(onward).to_be_disabled()
    expect(page.locator("#verdict")).to_be_hidden()
    panel.get_by_role("button", name="Raise it").click()
    onward.click()
    expect(panel).to_contain_text("You said “Raise it”; it is “Lower it”.")
    onward.click()
    panel.get_by_label("Your prediction").fill("31415")
    onward.click()
    expect(panel).to_contain_text("You said 31415 cells; it is 2 cells.")
    app.settle()
    page.reload()
    expect(panel).to_contain_text("You said 31415 cells")
    assert not any("31415" in body for body in sent)
    onward.click()
    expect(panel).to_contain_text("Draw on the plot")
    for key in ["ArrowUp"] * 4 + ["ArrowRight"] * 8:
        page.locator("#sketch").press(key)
    onward.click()
    expect(panel.locator(".answer")).to_be_visible()
    app.settle()
    assert app.chart("data.find((one) => one.uid === 'sketch').y") == pytest.approx([200] * 49)
    onward.click()
    expect(page.locator("#task-status")).to_contain_text("304. Goal: under 100")
    expect(onward).to_be_disabled()
    app.type("task.beta", "0.16")
    onward.click()
    expect(panel).to_contain_text("You did it")
    onward.click()
    expect(panel).to_be_hidden()
    expect(page.locator("#model")).to_have_value("sis")


def test_a_teacher_captures_a_lesson_and_shares_it(visit):
    app = visit("logistic")
    page = app.page
    page.get_by_role("button", name="Lessons").click()
    page.click("#make-lesson")
    builder = page.locator("#builder")
    builder.get_by_role("button", name="Add a step").click()
    builder.get_by_label("Title").fill("Room")
    builder.get_by_label("Question", exact=True).fill("With half the room?")
    builder.get_by_label("Options").fill("More\nFewer")
    page.click("#save-lesson")
    expect(builder.get_by_role("alert")).to_contain_text("Step 1")
    builder.get_by_label("Options").fill("More\n* Fewer")
    app.type("params.K", "500")
    builder.get_by_role("button", name="Capture for the answer").click()
    [step] = json.loads(app.download("#save-lesson"))["steps"]
    assert [step[key]["params"]["K"] for key in ("before", "after")] == [1000, 500]
    builder.get_by_role("button", name="Link").click()
    expect(page.locator("#link")).to_be_visible()
    student = visit(url=page.locator("#link").input_value())
    student.page.get_by_role("button", name="Fewer").click()
    student.page.click("#lesson-next")
    expect(student.page.locator("#lesson")).to_contain_text("You were right")
    student.ends_at("x", 500 / (1 + 49 * 2.718281828**-15))
