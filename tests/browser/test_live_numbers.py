"""A live file's numbers in Chromium, against the server's and against closed forms."""

import math
import os

import numpy as np
import pytest

from models.catalog import catalog
from tests.generated.ecology import ecosystem
from tests.generated.epidemics import epidemic
from tests.generated.survey import variants
from tests.support import codes, column_error, doubts, lines

SAME = 1e-6  # of each column's largest value
SEEDS = range(*map(int, os.environ.get("LIVE_SEEDS", "0 5").split()))


def asked(app, route, body):
    return app.page.evaluate("([route, body]) => dinapob.answer(route, body)", [route, body])


def agree(app, ask, request):
    """Where the server has no doubts, and keeps to RK4, nor has the file."""
    theirs, ours = ask("/metodos", **request), asked(app, "metodos", request)
    assert ours["columns"] == theirs["columns"]
    if theirs["method"] in ("rk4", "map"):
        assert {*doubts(ours)} - {"live_underflow"} == {*doubts(theirs)}
    found, right = (np.array(x["rows"], dtype=float) for x in (ours, theirs))
    assert (np.isnan(found) == np.isnan(right)).all()
    if "sensitive" not in codes(theirs):
        assert column_error(np.nan_to_num(found), np.nan_to_num(right)) < SAME


def same_r0(app, ask, request):
    found = asked(app, "medida", {**request, "measure": "r0"})["value"]
    right = ask("/analisis", **request, detail="brief")["r0"]
    assert found == (right and pytest.approx(right, rel=SAME))


@pytest.mark.parametrize("model", catalog())
def test_every_preset_has_the_numbers_of_the_server(live, ask, model):
    app = live(model=model)
    described = asked(app, "modelos", {"model": model})
    for preset in described["presets"]:
        request = {"model": model, "preset": preset["id"]}
        agree(app, ask, request)
        if described.get("infected"):
            same_r0(app, ask, request)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["epidemic", "ecosystem"])
def test_generated_models_have_the_numbers_of_the_server(live, ask, kind, seed):
    random = np.random.default_rng(seed)
    made = epidemic(random) if kind == "epidemic" else None
    source = [*variants(made.system if made else ecosystem(random), random)][seed % 3][0]
    app = live(source=source)
    request = {"source": source}
    if "live_needs_lsoda" in codes(asked(app, "metodos", request)):
        assert ask("/metodos", **request)["method"] != "rk4"
    else:
        agree(app, ask, request)
    if made:
        found = asked(app, "medida", {**request, "measure": "r0"})["value"]
        assert found == pytest.approx(made.r0, rel=SAME)


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("init x=1; x' = -delay(x, 1); @ total=3", -1 / 6),
        ("init x=0; x' = if(t > 1.2345, 1, 0); @ total=3", 3 - 1.2345),
        ("init x=0; x' = exp(-((t - 31.7)/0.01)^2); @ total=100", 0.01 * math.sqrt(math.pi)),
        ("init x=1; x' = x; when x > 2: x = 1; @ total=3", math.exp(3) / 16),
        ("init x=1; x' = 0; every 0.7: x = 2*x; @ total=3", 16),
        ("init x=-8; x' = mod(-1, 3) + erf(1) + sign(x)*0 + abs(-2)^0.5; @ total=1", None),
        ("init x=1; x(t+1) = x + delay(x, 1); @ total=10", 144),
    ],
)
def test_jumps_pulses_events_and_delays(live, ask, text, last):
    source = lines(text)
    app = live(source=source)
    agree(app, ask, {"source": source})
    app.ends_at("x", last or math.erf(1) + math.sqrt(2) - 6)


@pytest.mark.parametrize("method", ["rk4", "euler", "heun"])
def test_interventions_and_fixed_steps(live, ask, method):
    app = live(model="sir")
    request = {"model": "sir", "method": method}
    request["interventions"] = [
        {"name": "beta", "from": 7.3, "to": 31.1, "factor": 0.3},
        {"move": "S", "into": "R", "share": 0.4, "at": 12.5},
    ]
    if method == "rk4":
        agree(app, ask, request)
    request["substeps"] = 1
    ours, theirs = asked(app, "metodos", request), ask("/metodos", **request)
    assert column_error(ours["rows"], theirs["rows"]) < 1e-12
    assert doubts(ours) == doubts(theirs)


def test_it_warns_where_the_server_hands_over(live, ask):
    source = lines(
        "init a=1, b=0, c=0; a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 1e4*b*c - 3e7*b^2"
        "; c' = 3e7*b^2; @ total=100000"
    )
    assert "lsoda" in codes(ask("/metodos", source=source))
    app = live(source=source)
    assert "LSODA" in app.page.locator("#warnings").inner_text()
    app.settle()
    assert "Final" not in app.page.locator("#highlights").inner_text()


def test_a_peak_is_found_however_quick_the_outbreak(live):
    app = live(model="sir_basic")
    for beta, end in ((20, 3000), (10, 2000), (1.5, 3650), (0.3, 160)):
        request = {"model": "sir_basic", "params": {"beta": beta}, "t_end": end}
        right = 1000 - 100 / beta * (1 + math.log(9.9 * beta))
        found = asked(app, "medida", request | {"measure": "max", "output": "I"})["value"]
        assert found == pytest.approx(right, rel=SAME)
    request |= {"params": {"beta": 3}, "t_end": 3000, "plot": "all", "coordinates": "counts"}
    request["interventions"] = [{"name": "beta", "from": 900, "factor": 0.5}]
    right = 1000 - 100 / 3 * (1 + math.log(29.7))
    assert asked(app, "grafica", request)["effect"]["with"]["peak"] == pytest.approx(right, 1e-5)


def test_r0_where_the_hosts_only_just_die_out(live, ask):
    source = lines(
        "par h=0.1; init S=500, I=5; S' = 0.5*S*(1 - (S + I)/1000) - 0.002*S*I - h*S"
        "; I' = 0.002*S*I - 0.3*I; infected I"
    )
    app = live(source=source)
    for h in (0.1, 0.499, 0.5, 0.6):
        same_r0(app, ask, {"source": source, "params": {"h": h}})
