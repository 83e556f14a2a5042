import math

import numpy as np
import pytest

from tests.support import codes, span

BRUSSELATOR = "par m=1\nx' = 1.5 - (m + 1)*x + x^2*y\ny' = m*x - x^2*y\ninit x=1, y=1"
LORENZ = "par m=1\nx' = 10*(y - x)\ny' = x*(m - z) - y\nz' = x*y - 8/3*z"
ENRICHMENT = (
    "par m=1\nx' = x*(1 - x/m) - x*y/(1 + x)\ny' = y*(x/(1 + x) - 0.5)\nnonnegative x, y\ninit x=1"
)
CUSP = 2 / math.sqrt(27)


@pytest.mark.parametrize(
    ("run", "vary", "points"),
    [
        ({"model": "saddle_node"}, ("mu", -1, 1), [("fold", 0)]),
        ({"model": "transcritical"}, ("mu", -1, 1), [("transcritical", 0)]),
        ({"model": "sis"}, ("beta", 0, 1), [("transcritical", 0.214)]),
        ({"model": "eseiar", "params": {"phi2": 6}}, ("phi1", 1, 40), [("transcritical", 77 / 12)]),
        (
            {"model": "obesity_social", "preset": "unhealthy_influence"},
            ("beta", 0.005, 0.1),
            [("transcritical", 0.0259)],
        ),
        ({"model": "bees"}, ("k", 0, 4), [("transcritical", 3.16 * 0.87)]),
        ({"model": "centre_manifold", "params": {"b": -1}}, ("a", -2, 0), [("pitchfork", -1)]),
        ({"model": "linear2d"}, ("a", -3, 1), [("degenerate", -0.125)]),
        ({"source": BRUSSELATOR}, ("m", 1, 5), [("hopf", 3.25)]),
        ({"source": ENRICHMENT}, ("m", 0.1, 6), [("transcritical", 1), ("hopf", 3)]),
        ({"source": LORENZ}, ("m", 0, 30), [("pitchfork", 1), *[("hopf", 470 / 19)] * 2]),
        ({"source": "par m=0\nx' = m + x - x^3"}, ("m", -1, 1), [("fold", -CUSP), ("fold", CUSP)]),
        ({"source": "par m=0\nx' = 1 - m^2 - x^2"}, ("m", -2, 2), [("fold", -1), ("fold", 1)]),
        (
            {"source": "par m=0\nx' = (x - exp(m))*(2 - x)"},
            ("m", 0, 2),
            [("transcritical", math.log(2))],
        ),
        (
            {"source": "par m=1\nx(t+1) = m*x*(1 - x)"},
            ("m", 0.5, 4),
            [("transcritical", 1), ("flip", 3)],
        ),
    ],
    ids=lambda value: str(value)[:40],
)
def test_points_are_named_and_located(ask, run, vary, points):
    found = ask("/bifurcacion", **run, vary=[span(*vary)], cycles=False)
    assert [point["kind"] for point in found["points"]] == [kind for kind, _ in points]
    assert [point["at"] for point in found["points"]] == pytest.approx(
        [at for _, at in points], abs=1e-7
    )
    assert codes(found) == []


def test_a_branch_goes_round_its_fold(ask):
    (branch,) = ask("/bifurcacion", model="saddle_node", vary=[span("mu", -1, 1)])["branches"]
    x, stable = np.array(branch["states"]["x"]), np.array(branch["stability"]) == "stable"
    assert x**2 == pytest.approx(-np.array(branch["at"]), abs=1e-12)
    assert (x.min(), x.max()) == pytest.approx((-1, 1))
    assert (stable == (x > 0))[np.abs(x) > 1e-8].all()


def test_a_branch_goes_on_where_it_is_not_feasible(ask):
    _, endemic = ask("/bifurcacion", model="sis", vary=[span("beta", 0.15, 1)])["branches"]
    beta, infected = np.array(endemic["at"]), np.array(endemic["states"]["I"])
    assert infected == pytest.approx((10 - 2.14 / beta) / 0.015, abs=1e-6)
    assert (np.array(endemic["feasible"]) == (beta > 0.214))[np.abs(beta - 0.214) > 1e-7].all()
    assert beta.min() == 0.15


def test_the_extent_of_stable_cycles(ask):
    source = "par m=0\nx' = m*x - y - x*(x^2 + y^2)\ny' = x + m*y - y*(x^2 + y^2)"
    cycles = ask("/bifurcacion", source=source, vary=[span("m", -1, 1)])["cycles"]
    assert len(cycles) >= 14
    for cycle in cycles:
        radius = math.sqrt(cycle["at"])
        assert (cycle["low"]["x"], cycle["high"]["y"]) == pytest.approx((-radius, radius), rel=1e-3)
    assert ask("/bifurcacion", model="lotka_volterra", vary=[span("a", 0.2, 1)])["cycles"] == []


def test_the_orbit_diagram_shows_the_two_cycle(ask):
    found = ask(
        "/bifurcacion", source="par r=1\nx(t+1) = r*x*(1 - x)\ninit x=0.3", vary=[span("r", 3.2, 4)]
    )
    right = [(4.2 + sign * math.sqrt(0.2 * 4.2)) / 6.4 for sign in (-1, 1)]
    assert sorted(found["orbits"]["states"]["x"][0][-2:]) == pytest.approx(right)


def test_what_cannot_be_followed_is_said(ask, refusal):
    vary = [span("beta", 0.1, 1)]
    assert codes(ask("/bifurcacion", model="sir", preset="closed", vary=vary)) == [
        "continuum_not_followed"
    ]
    assert refusal("/bifurcacion", model="sis", vary=[span("I", 0, 1)])["code"] == "unknown_knob"
    assert refusal("/bifurcacion", model="sis", vary=[span("beta", 1, 0)])["code"] == "bad_range"
    assert refusal("/bifurcacion", model="leslie", vary=vary)["code"] == "needs_equations"
