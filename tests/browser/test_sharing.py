"""The files in tests/data/scenarios are as users stored them: add to them, and never edit them."""

import base64
import json
import math

import pytest
from playwright.sync_api import expect

from scripts.serving import serving
from tests.support import DATA, logistic_at

SAMPLES = DATA / "scenarios"
IN_ADDRESS = """(text) => atob(location.hash.slice(3).replaceAll("-", "+").replaceAll("_", "/"))
    .includes(text)"""


def open_scenario(app, content):
    app.page.locator("#menu").click()
    with app.page.expect_file_chooser() as dialog:
        app.page.locator("#open-scenario").click()
    dialog.value.set_files({"name": "a.json", "mimeType": "application/json", "buffer": content})


def saved_scenario(app):
    app.page.locator("#menu").click()
    return json.loads(app.download("#save-scenario"))


def fragment(scenario):
    return "#s=" + base64.urlsafe_b64encode(json.dumps(scenario).encode()).decode().rstrip("=")


def test_a_reload_the_back_button_and_a_pasted_link_restore_the_scenario(visit):
    app = visit("logistic")
    for rate in ("0.1", "0.2"):
        app.type("params.r", rate)
        app.until(IN_ADDRESS, f'"r":{rate}')
    app.page.reload()
    app.ends_at("x", logistic_at(30, 0.2))
    visit(url=app.page.url).ends_at("x", logistic_at(30, 0.2))
    app.page.go_back()
    app.ends_at("x", logistic_at(30, 0.1))
    expect(app.box("params.r")).to_have_value("0.1")


def test_a_reload_at_once_keeps_the_last_change(visit):
    app = visit("logistic")
    app.type("params.r", "0.2")
    app.page.reload()
    app.ends_at("x", logistic_at(30, 0.2))


def test_a_stored_link_opens_whole(visit, site):
    app = visit(url=site + (SAMPLES / "v1-link.txt").read_text().strip())
    app.ends_at("x", logistic_at(30, 0.2))
    expect(app.page.locator("#pins")).to_contain_text("r = 0.5")
    expect(app.page.locator("#log")).to_be_checked()
    expect(app.page.locator("#lock")).to_be_checked()
    expect(app.page.locator("#pane-explore")).to_be_visible()


@pytest.mark.parametrize(
    ("name", "column", "end"),
    [("v1-own-model.json", "x", 8 * math.exp(-0.75)), ("v1-leslie.json", None, None)],
)
def test_a_stored_file_opens_whole(visit, name, column, end):
    app, content = visit(), (SAMPLES / name).read_bytes()
    open_scenario(app, content)
    expect(app.box("params.beta")).to_have_count(0)
    if column:
        app.ends_at(column, end)
    assert saved_scenario(app) == json.loads(content)


@pytest.mark.parametrize(
    "damage",
    [
        "#s=eyJ2ZXJzaW9uIjoxLCJydW4iOnsibW9k",
        fragment({"version": 1, "run": {"model": "sis", "params": {"beta": "<b>"}}}),
        fragment({"version": 1, "run": {"model": "nothing"}}),
        fragment({"version": 3, "run": {"model": "sis"}}),
    ],
)
def test_a_damaged_link_gets_a_message_and_the_default_view(visit, site, damage):
    app = visit(url=f"{site}?model=logistic{damage}")
    expect(app.page.locator("#messages")).to_contain_text("link")
    app.ends_at("x", logistic_at(30, 0.5))


def test_a_damaged_file_loses_nothing(visit):
    app = visit("logistic")
    app.type("params.r", "0.2")
    open_scenario(app, b'{"version": 1, "run": ')
    expect(app.page.locator("#messages")).to_contain_text("a.json")
    app.ends_at("x", logistic_at(30, 0.2))


def test_the_saved_page_draws_with_no_network(visit, browser, tmp_path):
    app = visit("logistic")
    app.ends_at("x", logistic_at(30, 0.5))
    (tmp_path / "plot.html").write_bytes(app.download("#save-html"))
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "plot.html").as_uri())
    expect(page.locator("#plot .scatterlayer path.js-line").first).to_be_attached()
    last = page.locator("#plot").evaluate("(chart) => chart.data[0].y.at(-1)")
    page.close()
    assert last == pytest.approx(logistic_at(30, 0.5), rel=1e-6)


def test_the_page_says_that_the_server_is_gone_and_recovers(visit):
    with serving() as first:
        app = visit(url=f"{first.url}?model=logistic")
        first.process.kill()
    app.type("params.r", "0.2")
    expect(app.page.locator("#offline")).to_be_visible()
    with serving(port=int(first.url.split(":")[2].strip("/"))):
        app.ends_at("x", logistic_at(30, 0.2))
        expect(app.page.locator("#offline")).to_be_hidden()


def test_a_step_of_history_made_after_a_reload_began_is_not_lost(visit):
    app = visit("logistic")
    # Listeners on the window run in the order added, and this one must precede the page's own.
    app.page.add_init_script('addEventListener("beforeunload", () => window.lastMoment?.())')
    app.page.reload()
    app.ends_at("x", logistic_at(30, 0.5))
    app.page.locator("#edit").click()
    app.settle()
    app.page.evaluate(
        """async () => {
            const main = document.querySelector("script[type=module]").src;
            const { keepScenario } = await import(new URL("core/address.js", main));
            const { state } = await import(new URL("core/store.js", main));
            window.lastMoment = () => {
                state.values.params.r = 0.2;
                keepScenario(true);
            };
        }"""
    )
    app.page.reload()
    app.ends_at("x", logistic_at(30, 0.2))
    expect(app.page.locator("#editor")).to_be_visible()
