"""Branches of cycles, against normal forms in random coordinates and against AUTO."""

import json
import math

import numpy as np
import pytest

from tests.analysis.bifurcations import classics
from tests.generated.normal_forms import disguised, spiral
from tests.support import codes, span


def diagram(ask, form, low, high):
    found = ask("/bifurcacion", source=form.source, vary=[form.span("pm", low, high)])
    assert codes(found) == []
    return found


def points(form, found):
    return [
        (x["kind"], pytest.approx((x["at"] - form.origin) / form.unit, abs=1e-6)) for x in found
    ]


def radii(form, branch):
    """The form's parameter and the cycle's radius, point by point."""
    swing = np.subtract(branch["high"]["x0"], branch["low"]["x0"])
    return (np.array(branch["at"]) - form.origin) / form.unit, swing / np.ptp(
        form.circle(1), axis=0
    )[0]


@pytest.mark.parametrize("seed", range(6))
def test_a_subcritical_branch_turns_at_its_fold(ask, seed):
    third = "-u2 + 0*u0" if seed % 2 else None
    form = disguised(seed, spiral("m + s - s^2", third), [0.1, 0, 0.1][: 2 + seed % 2], m=0)
    found = diagram(ask, form, -0.6, 0.5)
    assert [x["criticality"] for x in found["points"]] == ["sub"]
    assert points(form, found["cycle_points"]) == [("fold", -0.25)]
    (branch,) = found["periodic"]
    m, r = radii(form, branch)
    assert m == pytest.approx(r**4 - r**2, abs=1e-6)
    assert branch["period"] == pytest.approx([2 * math.pi / form.pace] * len(m), rel=1e-7)
    clear = np.abs(r**2 - 0.5) > 1e-3
    assert ((np.array(branch["stability"]) == "stable") == (r**2 > 0.5))[clear].all()


@pytest.mark.parametrize("seed", range(6))
def test_quadratic_terms_decide_the_criticality(ask, seed):
    a, b, c, d, e = np.random.default_rng(seed).uniform(-1, 1, 5).tolist()
    rates = [f"m*u0 - u1 + {a}*u0^2 + {b}*u0*u1 + {e / 8}*u0^3", f"u0 + {c}*u0^2 + {d}*u1^2"]
    form = disguised(seed, rates, [0.01, 0], m=0)
    found = ask(
        "/bifurcacion", source=form.source, vary=[form.span("pm", -0.01, 0.01)], cycles=False
    )
    (hopf,) = (x for x in found["points"] if abs(x["at"] - form.origin) < 1e-8 * form.unit)
    # Guckenheimer and Holmes's planar formula.
    assert hopf["criticality"] == ("sub" if 6 * e / 8 + 2 * a * b - 4 * a * c > 0 else "super")


@pytest.mark.parametrize("seed", range(2))
def test_cycles_with_no_hopf_point_are_found_from_runs(ask, seed):
    form = disguised(seed, spiral("0.25 - m^2 - (s - 1)^2"), [1.1, 0], m=0)
    found = diagram(ask, form, -1, 0.9)
    assert points(form, found["cycle_points"]) == [("fold", -0.5), ("fold", 0.5)]
    (branch,) = found["periodic"]
    assert branch["at"][0] == branch["at"][-1]
    assert {*branch["stability"]} >= {"stable", "unstable"}


@pytest.mark.parametrize("seed", range(2))
def test_a_torus_and_a_doubling_in_any_coordinates(ask, seed):
    cycle, radial = spiral("1 - s"), "(u0^2 + u1^2)"
    turning = [
        f"u2*(m + {radial} - 1 - u2^2 - u3^2) - 1.3*u3",
        "u3*(m + R - 1 - u2^2 - u3^2) + 1.3*u2",
    ]
    form = disguised(
        seed, [*cycle, *(x.replace("R", radial) for x in turning)], [1, 0, 0.1, 0], m=0
    )
    assert points(form, diagram(ask, form, -0.5, 0.1)["cycle_points"]) == [("torus", 0)]
    # Seen from a frame that turns half as fast, u2 and u3 grow at m − 1 ± 1.
    twisted = ["(m - 1 + u0 - Q)*u2 + (u1 - 0.5)*u3", "(u1 + 0.5)*u2 + (m - 1 - u0 - Q)*u3"]
    rates = [*cycle, *(x.replace("Q", "u2^2 - u3^2") for x in twisted)]
    form = disguised(seed, rates, [1, 0, 0.1, 0], m=0)
    found = diagram(ask, form, -0.5, 0.3)
    assert points(form, found["cycle_points"]) == [("flip", 0)]
    assert sorted(round(x["period"][-1] * form.pace / math.pi, 5) for x in found["periodic"]) == [
        2,
        4,
    ]


@pytest.mark.parametrize("seed", range(2))
def test_a_homoclinic_orbit_in_any_coordinates(ask, seed):
    # Runs go to the level H = m, which at 0 is the loop through the saddle.
    rates = ["u1", "u0 - u0^2 - u1*(u1^2/2 - u0^2/2 + u0^3/3 - m)"]
    form = disguised(seed, rates, [1.1, 0], m=-0.1)
    found = diagram(ask, form, -0.3, 0.1)
    assert points(form, found["points"]) == [("hopf", -1 / 6)]
    assert points(form, found["cycle_points"]) == [("homoclinic", 0)]


@pytest.mark.parametrize("seed", range(2))
def test_the_logistic_map_doubles_where_it_should(ask, seed):
    form = disguised(seed, ["m*u0*(1 - u0)"], [0.3], discrete=True, m=3)
    found = diagram(ask, form, 2.8, 3.9)
    marks = points(form, found["points"] + found["cycle_points"])
    assert marks[:3] == [("flip", 3), ("flip", 1 + math.sqrt(6)), ("flip", 3.544090)]
    assert ("fold", 1 + math.sqrt(8)) in marks
    assert [x["period"][0] for x in found["periodic"][:3]] == [2, 4, 8]


def test_a_maps_turning_pair_is_not_called_hopf(ask):
    source = "par r=2\ninit x=0.3, y=0.3\nx(t+1) = r*x*(1 - y)\ny(t+1) = x"
    found = ask("/bifurcacion", source=source, vary=[span("r", 1.5, 2.1)], cycles=False)
    assert [(x["kind"], x["criticality"]) for x in found["points"]] == [("neimark_sacker", "super")]


def test_van_der_pol_has_a_cycle_all_the_way(ask):
    source = "par mu=1\ninit x=2, y=0\nx' = y\ny' = mu*(1 - x^2)*y - x"
    found = ask("/bifurcacion", source=source, vary=[span("mu", 0, 30)])
    assert [x["at"] for x in found["cycles"]] == pytest.approx([*range(1, 31)])
    assert [x["criticality"] for x in found["points"]] == [None]
    assert codes(found) == []
    (branch,) = found["periodic"]
    assert branch["period"][branch["at"].index(10)] == pytest.approx(19.0783696)


def test_a_cycle_that_an_absent_species_invades_is_not_stable(ask):
    source = (
        "par d=0.4\ninit x=1, y=0, z=0.1\nx' = x*(1 - x^2 - y^2) - y\ny' = y*(1 - x^2 - y^2) + x\n"
        "z' = z*(x^2 - d - z)\nnonnegative z"
    )
    found = ask("/bifurcacion", source=source, vary=[span("d", 0.2, 0.81)])
    assert [(x["kind"], x["at"]) for x in found["cycle_crossings"]] == [
        ("invasion", pytest.approx(0.5))
    ]
    assert len(found["cycles"]) == 31
    assert all((x["high"]["z"] > 0) == (x["at"] < 0.5) for x in found["cycles"])


def test_cycles_keep_a_total_that_the_parameter_sets(ask):
    reduced = "par N=1\ninit I=0.03, R=0.3\nI' = 200*(N - I - R)*I^2 - I\nR' = I - 0.02*R"
    whole = "par N=1\ninit S=N-0.33, I=0.03, R=0.3\nS -> I : 200*S*I^2\nI -> R : I\nR -> S : 0.02*R"
    one, other = (ask("/bifurcacion", source=x, vary=[span("N", 2, 5)]) for x in (reduced, whole))
    assert one["cycle_points"]
    assert codes(other) == []
    for key in ("kind", "at"):
        assert [x[key] for x in other["cycle_points"]] == [
            pytest.approx(x[key]) for x in one["cycle_points"]
        ]


def test_chaos_is_not_drawn_as_a_stable_cycle(ask):
    source = "par c=5.7\ninit x=1, y=1, z=1\nx' = -y - z\ny' = x + 0.2*y\nz' = 0.2 + z*(x - c)"
    found = ask("/bifurcacion", source=source, vary=[span("c", 5.69, 5.71)])
    assert found["cycles"] == []
    assert found["chaos"]
    assert all(0.04 < x["lyapunov"] < 0.1 for x in found["chaos"])


@pytest.mark.parametrize("name", classics.CLASSICS)
def test_bifurcation_values_agree_with_auto(ask, name):
    theirs = json.loads(classics.RECORD.read_text(encoding="utf-8"))[name]
    assert max(classics.gaps(classics.by_dinapob(ask, name), theirs)) < 1e-5


def test_a_pair_that_comes_in_turning_makes_a_torus(ask):
    source = """par m=0
    init x=1, y=0, u=0.1, v=0
    q = x^2 + y^2
    x' = x*(m - q) - y
    y' = y*(m - q) + x
    u' = u*(q - 0.5 - u^2 - v^2) - sqrt(2)*v
    v' = v*(q - 0.5 - u^2 - v^2) + sqrt(2)*u"""
    found = ask("/bifurcacion", source=source, vary=[span("m", -0.5, 0.6)])
    assert [(x["kind"], x["at"]) for x in found["cycle_points"]] == [("torus", pytest.approx(0.5))]
