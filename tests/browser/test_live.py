"""Live files as a student meets them: from a disk, with no network."""

import csv
import io
import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from scripts.tour.scenes import Visitor
from tests.support import DATA, logistic_at
from web.content import Content
from web.live.page import MOST_BYTES
from web.live.site import write_site
from web.teaching import lessons

MASKS = json.loads((DATA / "lessons/version1.json").read_text(encoding="utf-8"))


def test_what_is_on_show_goes_into_a_file_whose_sliders_work(visit, tmp_path):
    app, path = visit("logistic"), tmp_path / "a.html"
    app.page.click("#pin")
    app.type("params.r", "0.2")
    app.ends_at("x", logistic_at(30, 0.2))
    path.write_bytes(app.download("#live-file"))
    assert path.stat().st_size <= MOST_BYTES
    app = visit(url=path.as_uri(), offline=True)
    app.ends_at("x", logistic_at(30, 0.2))
    expect(app.page.locator("#pins > li")).to_have_count(1)
    app.drag("params.r", 0.1)
    rate = app.value("params.r")
    assert rate != 0.2
    app.ends_at("x", logistic_at(30, rate))
    for button, delimiter in ((".export-csv", ","), (".export-csv_es", ";")):
        app.tab("table")
        text = app.download(button).decode("utf-8-sig")
        header, *rows = csv.reader(io.StringIO(text), delimiter=delimiter)
        assert (header, len(rows)) == (["t", "x"], 501)
        assert float(rows[-1][1].replace(",", ".")) == pytest.approx(logistic_at(30, rate))
    expect(app.tab("equations").locator(".katex").first).to_be_visible()


def test_it_gives_r0_the_peak_and_the_end_and_no_sentence_of_other_values(live):
    app = live(model="sir_basic")
    figures, verdict = app.page.locator("#highlights"), app.page.locator("#verdict")
    expect(verdict).to_contain_text("R0 = 3")
    app.type("params.beta", "0.4")
    for words in ("R0: 4", "405.9", "S = 19.61"):  # 1000 − 250·(1 + ln(990/250)), and Lambert's W
        expect(figures).to_contain_text(words)
    expect(verdict).to_be_empty()
    expect(app.page.locator("#left-out")).to_contain_text("R(t)")
    app.type("params.beta", "-1")
    expect(app.page.locator("#plot-frame.stale")).to_be_visible()


def test_it_works_on_a_phone_and_in_a_frame_with_no_storage(live, tmp_path):
    app = live({"size": (390, 844), "has_touch": True}, model="logistic")
    app.swipe(*app.path("params.r", 0.1))
    app.ends_at("x", logistic_at(30, app.value("params.r")))
    assert app.page.evaluate("document.documentElement.scrollWidth") <= 390
    course = tmp_path / "course.html"
    course.write_text(
        f'<iframe sandbox="allow-scripts" height="800" src="{app.page.url}"></iframe>'
    )
    app.page.goto(course.as_uri())
    frame = app.page.frame_locator("iframe")
    box = frame.locator('[data-field="params.K"]').get_by_role("textbox")
    box.fill("321")
    box.press("Enter")
    expect(frame.locator("#highlights")).to_contain_text("x = 321")


@pytest.mark.parametrize("name", lessons())
def test_every_lesson_can_be_gone_through(live, name):
    page = live(lesson=name).page
    user, steps = Visitor(page, ""), 0
    user.settle()
    while page.locator("#lesson").is_visible():
        user.predict()
        expect(page.locator("#lesson .answer")).to_be_visible()
        expect(page.locator("#plot-frame.stale")).to_have_count(0)
        user.press("#lesson-next")
        steps += 1
    assert steps == len(lessons()[name]["steps"])


def test_a_task_is_checked_in_the_file(live):
    app = live(lesson=MASKS | {"steps": MASKS["steps"][3:]})
    expect(app.page.locator("#task-status")).to_contain_text("304. Goal: under 100")
    app.type("task.beta", "0.16")
    app.page.click("#lesson-next")
    expect(app.page.locator("#lesson")).to_contain_text("You did it")


def test_a_users_text_stays_text(live):
    text = "</script><script>window.ran = 1</script><img src=x onerror=ran=1><!--{{7*7}}"
    source = f"# {text}\npar constructor=2, window=1\ninit Math=1\nMath' = constructor - window"
    run = {"source": source, "t_end": 3}
    step = {"question": text, "answer": text, "before": run, "after": run}
    app = live(lesson=MASKS | {"title": text[:60], "steps": [step]})
    expect(app.page.locator("#lesson")).to_contain_text(text)
    app.ends_at("Math", 4)
    assert app.page.evaluate("window.ran") is None


def test_the_site_opens_from_a_disk(visit, tmp_path):
    index = write_site(tmp_path, Content(), "es")
    app = visit(url=(tmp_path / "logistic.html").as_uri(), offline=True)
    app.ends_at("x", logistic_at(30, 0.5))
    app.page.click(".brand")
    expect(app.page).to_have_url(index.as_uri())
    links = {Path(x.get_attribute("href")).name for x in app.page.locator("main a").all()}
    assert links == {path.name for path in tmp_path.glob("*.html")} - {"index.html"}
    assert {"seirs.html", "lesson-chaos.html"} < links


def test_a_curve_that_is_still_rising_has_no_peak_to_compare(live):
    slowed = [{"name": "beta", "from": 1, "factor": 0.5}]
    app = live(model="sir_basic", t_end=40, interventions=slowed)
    expect(app.page.locator("#effect")).to_contain_text("Highest I by t = 40")
    app.type("t_end", "400")
    expect(app.page.locator("#effect")).to_contain_text("Peak of I")
