"""The report, as the PDF that Chromium prints."""

import io
import json

import pypdf
from playwright.sync_api import expect

from tests.support import DATA


def printed(app):
    """Its text, its pages and its pictures."""
    app.settle()
    app.page.click("#menu")
    app.page.click("#make-report")
    expect(app.page.locator("#print-report")).to_be_enabled()
    pages = pypdf.PdfReader(io.BytesIO(app.page.pdf(format="A4"))).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    return text, len(pages), app.page.locator("#report img").count()


def test_it_has_the_values_the_analysis_the_credit_and_a_link_that_works(visit):
    app = visit("sir_basic")
    app.type("params.beta", "0.4")
    app.tab("phase")
    text, pages, pictures = printed(app)
    assert pages in (2, 3)
    assert pictures == 2
    for words in ("0.4", "R0 = 4", "Equilibria", "S = 19.6", "Kermack"):
        assert words in text
    assert "Numerical method" not in text
    assert (
        visit(url=app.page.locator("#report a").get_attribute("href")).value("params.beta") == 0.4
    )


def test_it_has_the_warnings(visit):
    app = visit("saddle_node")
    app.page.select_option("#preset", "blow_up")
    assert "blows up" in printed(app)[0]


def test_it_has_a_fit(visit):
    app = visit("sir_basic")
    app.tab("data").locator(".drop .btn-link").last.click()
    app.page.click("#fit")
    estimate = app.page.locator("#estimates td").nth(1).inner_text()
    text, pages, pictures = printed(app)
    assert (estimate in text, pages <= 3, pictures) == (True, True, 2)


def test_it_has_a_students_answers_and_gives_none_away(live):
    app = live(lesson=json.loads((DATA / "lessons/version1.json").read_text(encoding="utf-8")))
    app.page.get_by_role("button", name="Raise it").click()
    app.page.click("#lesson-next")
    app.page.click("#lesson-next")
    app.page.get_by_label("Your prediction").fill("31415")
    text = printed(app)[0]
    assert "You said “Raise it”; it is “Lower it”" in text
    assert "31415" in text
    assert "2 cells" not in text


def test_values_with_no_result_get_no_report(visit):
    app = visit("sir_basic")
    app.type("params.beta", "-1")
    app.settle()
    app.page.click("#menu")
    app.page.click("#make-report")
    expect(app.page.get_by_text("these values give no result")).to_be_visible()
    expect(app.page.locator("#report-dialog")).to_be_hidden()
