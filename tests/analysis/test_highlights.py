"""What a class reads off a run, against closed forms."""

import numpy as np
import pytest
from scipy.special import lambertw

SIR = "par b={b}, g={g}\ninit S={s}, I=5, R=0\nS -> I : b*S*I/(S+I+R)\nI -> R : g*I\ninfected I"


def found(ask, **run):
    return ask("/destacados", **run)


@pytest.mark.parametrize("seed", range(5))
def test_an_outbreak_has_its_peak_its_final_size_and_its_threshold(ask, seed):
    r0, g, s = np.random.default_rng(seed).uniform([1.5, 0.1, 1e3], [8, 1, 1e6])
    figures = found(ask, source=SIR.format(b=r0 * g, g=g, s=s), t_end=80 / g)
    edge = (s + 5) / r0
    left = -edge * lambertw(-s / edge * np.exp(-r0)).real
    right = [s + 5 - edge * (1 + np.log(s / edge)), s + 5 - left, True, 1 - 1 / r0]
    keys = ("peak", "cases", "final", "herd_immunity")
    assert [figures[key] for key in keys] == pytest.approx(right, rel=1e-4)


def test_a_run_cut_short_has_no_peak_and_no_final_size(ask):
    figures = found(ask, model="sir_basic", t_end=15)
    assert (figures["peak"], figures["final"]) == (None, False)


@pytest.mark.parametrize("model", ["ross_macdonald", "seir_vaccination", "sis"])
def test_the_threshold_is_withheld_where_its_formula_does_not_hold(ask, model):
    assert found(ask, model=model)["herd_immunity"] is None


@pytest.mark.parametrize(
    ("source", "period"),
    [
        ("init x=1, y=0\nx' = y\ny' = (1 - x^2)*y - x", 6.6632869),
        ("init x=1, y=0\nx' = y\ny' = -4*x", np.pi),
        ("init x=1, y=0\nx' = y\ny' = -x - 0.01*y", None),
        ("init x=0.3\nx(t+1) = 3.5*x*(1 - x)", 4),
        ("init x=0.3\nx(t+1) = 3.9*x*(1 - x)", None),
        ("init x=1, y=1, z=1\nx' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z", None),
    ],
)
def test_only_a_cycle_has_a_period(ask, monkeypatch, source, period):
    monkeypatch.setattr("web.results.analyses._SECONDS_FOR_HIGHLIGHTS", 60)  # not a timed test
    right = period and pytest.approx(period, rel=1e-5)
    assert found(ask, source=source)["period"] == right


def test_no_count_of_cases_leaves_out_those_whom_an_intervention_infects(ask):
    moved = [{"at": 10, "move": "S", "into": "I", "share": 0.5}]
    assert found(ask, model="sir_basic", interventions=moved)["cases"] is None
