"""Links and files that between them use every key of version 1."""

import json
import math

import pytest
from playwright.sync_api import expect

from tests.browser.test_sharing import SAMPLES, fragment, open_scenario, saved_scenario
from tests.support import logistic_at

X, Y = logistic_at(30, 0.2), 4 * math.exp(-3)
ENDS = {
    "every-key": ("x", X / (X + Y)),
    "whole-matrix": ("P2", 9),  # rounded down: (9, 4), (8, 6), (12, 7), (14, 9)
    "chain": ("m1", 0.375),
    "lesson": ("P1", 18),
}


def stored(name):
    return json.loads((SAMPLES / f"v1-{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", ENDS)
def test_a_file_opens_and_is_saved_again_whole(visit, name):
    app = visit()
    open_scenario(app, json.dumps(stored(name)).encode())
    app.ends_at(*ENDS[name])
    assert saved_scenario(app) == stored(name)


@pytest.mark.parametrize("name", ENDS)
def test_a_link_opens_whole(visit, site, name):
    scenario = {key: value for key, value in stored(name).items() if key != "data"}
    app = visit(url=f"{site}?lang=en{fragment(scenario)}")
    app.ends_at(*ENDS[name])
    expect(app.page.locator(f"#pane-{scenario['view']['tab']}")).to_be_visible()
    expect(app.page.locator("#lesson")).to_be_visible(visible=name == "lesson")
    assert saved_scenario(app) == scenario


def test_the_stored_settings_of_the_tabs_are_the_ones_in_force(visit):
    app = visit()
    with app.page.expect_request("**/barrido") as sweep:
        open_scenario(app, json.dumps(stored("every-key")).encode())
    asked = sweep.value.post_data_json
    assert (asked["measure"], asked["output"], asked["method"]) == ("max", "x", "heun")
    assert [(axis["name"], axis["to"]) for axis in asked["vary"]] == [("r", 0.4), ("x(0)", 20)]
    app.until("() => document.getElementById('map').data?.[0].z.length === 25")
    assert app.chart("layout.yaxis.range") == [-4, 0]
    with app.page.expect_request("**/fase") as portrait:
        app.tab("phase")
    assert portrait.value.post_data_json.items() >= stored("every-key")["tabs"]["phase"].items()
    data = app.tab("data")
    expect(data.get_by_label("t = 0 is the time")).to_have_value("2000")
    expect(data.get_by_label("x(0)", exact=True)).to_be_checked()
    expect(data.get_by_label("Criterion")).to_have_value("poisson")
