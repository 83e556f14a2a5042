import math

import numpy as np
import pytest
from hypothesis import given, settings

from analysis.r0.formula import r0_formula
from models.arithmetic import evaluate
from tests.analysis.equilibria.test_equilibria import report, spread
from tests.support import codes

CLOSED_FORMS = {
    "sis": lambda k: (
        k["beta"]
        * k["gamma"]
        / k["sigma"]
        / (k["delta"] + k["sigma"] + k["epsilon"] - k["p"] * k["gamma"])
    ),
    "sir": lambda k: (
        k["beta"] * k["gamma"] / k["sigma"] / (k["delta"] + k["sigma"] - k["p"] * k["gamma"])
    ),
    "sirs": lambda k: (
        k["beta"]
        * (k["alpha"] + k["gamma"])
        / (k["alpha"] + k["sigma"])
        / (k["delta"] + k["sigma"] - k["p"] * k["gamma"])
    ),
}


@pytest.mark.parametrize("model", CLOSED_FORMS)
@settings(max_examples=20)
@given(
    beta=spread(1e-3, 10), delta=spread(0.011, 10), gamma=spread(1e-7, 0.1), sigma=spread(1e-7, 0.1)
)
def test_r0_and_its_formula_against_the_closed_form(model, beta, delta, gamma, sigma):
    found = report(model, params={"beta": beta, "delta": delta, "gamma": gamma, "sigma": sigma})
    params = found.dynamics.setting.params
    assert found.reproduction.value == pytest.approx(CLOSED_FORMS[model](params), rel=1e-9)
    formula = r0_formula(found.dynamics, found.reproduction)
    assert evaluate(formula, params) == pytest.approx(CLOSED_FORMS[model](params), rel=1e-12)


HOST_AND_VECTOR = """par a=0.3, b=0.2
S -> I : a*S*W/100
I -> S : 0.1*I
V -> W : b*V*I/100
W -> V : 0.1*W
init S=99, I=1, V=500
infected I, W"""


@pytest.mark.parametrize(
    ("model", "preset", "r0"),
    [
        ("sir", "closed", 2.5),
        (
            "S -> I : 0.5*S*I/(S + I + R)\nI -> R : 0.1*I\ninit S=600, I=10, R=390\ninfected I",
            None,
            5,
        ),
        ("S' = -S*I/1000\nI' = I*(S/1000 - 0.1)\ninit S=499, I=1\ninfected I", None, 5),
        ("par N=100\nI' = 0.5*(N - I)*I/N - 0.1*I\ninit I=1\ninfected I", None, 5),
        ("-> S : S\nS -> : S^2/50\nS -> I : S*I/10\nI -> : 2*I\ninit S=1\ninfected I", None, 2.5),
        (HOST_AND_VECTOR, None, math.sqrt(3 * 10)),
        (
            "S(t+1) = S - S*I/200 + I/5\nI(t+1) = S*I/200 + 0.8*I\ninit S=99, I=1\ninfected I",
            None,
            2.5,
        ),
    ],
)
def test_r0_of_other_shapes(model, preset, r0):
    assert report(model, preset).reproduction.value == pytest.approx(r0, rel=1e-10)


@pytest.mark.parametrize(
    ("run", "code"),
    [
        ({"model": "sir", "preset": "closed", "params": {"delta": 0}}, "infected_never_leave"),
        ({"source": "S -> I : S\nI -> S : I\ninit S=1\ninfected I"}, "no_new_infections"),
        (
            {"source": "S -> I : (I + 1)*S\nI -> S : I\ninit S=1\ninfected I"},
            "no_disease_free_state",
        ),
        ({"source": "S -> I : S*I\nI -> : I\ninit S=1\ninfected I\nnew I = -I"}, "r0_undecided"),
    ],
)
def test_where_there_is_no_r0_the_reason_is_given(ask, run, code):
    answer = ask("/analisis", **run)
    assert (answer["r0"], codes(answer)) == (None, [code])


def test_the_answer_shows_the_split_the_formula_and_the_thresholds(ask):
    answer = ask("/analisis", model="eseiar")
    assert answer["thresholds"] == pytest.approx(
        {"R0": 240 / 77, "tau": 12 * 19.167 / 77, "R0_hat": 20 / 19.167, "tau_hat": 1.38868347}
    )
    parts = answer["next_generation"]["split"]
    assert [part["new"] for part in parts] == [r"b_{1}\,S\,E", "0"]
    assert answer["next_generation"]["latex"].startswith(r"\frac{\varphi_{1}\,\alpha\,\mu}")
    assert ask("/analisis", model="bees")["r0"] is None
    phi = ask("/analisis", model="obesity_social", preset="unhealthy_influence")["thresholds"][
        "phi"
    ]
    assert phi == pytest.approx(3.5 / 6)


@pytest.mark.parametrize(
    ("run", "sentence"),
    [
        (
            {"model": "eseir"},
            "R0 = 1.87 > 1: the infection persists, at 25,380 exposed and 8,460 infected.",
        ),
        (
            {"model": "eseiar", "preset": "benign_only"},
            "R0 = 1.87 > 1: even so, in the long run the infection dies out.",
        ),
        (
            {"model": "sir", "preset": "closed"},
            "R0 = 2.5 > 1: the outbreak ends, leaving 105.9 susceptible.",
        ),
        (
            {"model": "sis", "params": {"beta": 0.21399}},
            "R0 = 0.99995 < 1: the infection dies out.",
        ),
        (
            {"model": "sis", "initial": {"I": 0}},
            "R0 = 2.34 > 1: nobody is infected at the start, so there is no outbreak.",
        ),
        (
            {"source": "x' = y - x\ny' = -x - y\ninit x=1"},
            "In the long run it settles, with oscillations, at x\u00a0=\u00a00; y\u00a0=\u00a00.",
        ),
        (
            {"source": "x' = y - 9*x\ny' = -x - 9*y\ninit x=1"},
            "In the long run it settles at x\u00a0=\u00a00; y\u00a0=\u00a00.",
        ),
        (
            {"model": "hardy_weinberg", "initial": {"X": 1, "Y": 1, "Z": 0}},  # p = 3/4
            "It comes to rest at X\u00a0=\u00a00.5625; Y\u00a0=\u00a00.375; Z\u00a0=\u00a00.0625, "
            "which depends on the start.",
        ),
        ({"model": "malthus", "preset": "decay"}, "The population dies out."),
        (
            {"model": "leslie", "lang": "es"},
            "λ = 1,44 > 1: a la larga la población crece un 43,6\u00a0% en cada paso.",
        ),
    ],
)
def test_the_sentence_comes_from_where_the_run_ends(ask, run, sentence):
    assert ask("/analisis", detail="brief", **run)["sentence"] == sentence


@pytest.mark.parametrize(
    ("model", "params"), [("sirs", {}), ("sis", {}), ("sis", {"delta": 0.001, "p": 0.5})]
)
def test_a_lyapunov_function_falls_to_zero(ask, model, params):
    figure = ask("/grafica", model=model, params=params, plot="lyapunov", t_end=1500)["figure"]
    values = np.array(figure["data"][0]["y"])
    assert values[0] > 1
    assert np.diff(values).max() < 1e-9
    assert values[-1] == pytest.approx(0, abs=1e-6)


def test_a_lyapunov_plot_needs_an_endemic_state(refusal):
    assert (
        refusal("/grafica", model="sis", preset="fades", plot="lyapunov")["code"] == "needs_endemic"
    )
