"""The analysis, sweeps, fits and chance runs of models with events, interventions, delays and
groups."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import lambertw

from tests.support import codes, lines, reached, span

SIR = """par b=0.5, g=0.1, N=1000; init S=N-5, I=5
    S -> I : b*S*I/N; I -> R : g*I; infected I; @ total=100"""


def susceptibles_left(s, i, ratio):
    return brentq(lambda x: math.log(x / s) + ratio * (s + i - x) / 1000, 1e-9, s)


def test_a_threshold_lockdown_is_followed_to_its_final_size(ask):
    answer = ask("/analisis", source=lines(f"{SIR}; when I > 100 : b = 0.05"))
    s = brentq(lambda s: 1000 - s + 200 * math.log(s / 995) - 100, 200, 995)
    assert (answer["r0"], answer["after_events"]["r0"]) == pytest.approx((5, 0.5))
    assert reached(answer)["S"] == pytest.approx(susceptibles_left(s, 100, 0.5), rel=1e-5)


def test_an_event_after_the_end_time_still_decides_the_limit(ask):
    answer = ask("/analisis", source=lines("par K=5; init x=1; x' = x*(1 - x/K); at 90 : K = 2"))
    assert reached(answer) == {"x": pytest.approx(2)}
    assert "(t = 90)" in answer["sentence"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"{SIR}; every 30 : S = S + 100", "events_go_on"),
        ("x' = 2 - x; when x > 1 : x = 0", "events_undecided"),
        ("x' = (2 - x)/1000; when x > 1.9 : x = 0", "events_undecided"),
        ("init x=1; x' = -x; when t > 1e6 : x = 5", "events_undecided"),
        ("init S=1, I=0.01; S' = -S*I; I' = S*I - delay(S*I, 5)", "delays_not_analysed"),
    ],
)
def test_no_limit_is_claimed_where_the_analysis_does_not_apply(ask, text, code):
    answer = ask("/analisis", source=lines(text))
    assert (answer["equilibria"], answer["outcome"], codes(answer)) == ([], "timed", [code])


@pytest.mark.parametrize("seed", range(8))
def test_the_leading_characteristic_root_is_lamberts(ask, seed):
    a, b, tau = np.random.default_rng(seed).uniform((-3, -6, 0.05), (1, 1, 4)).tolist()
    source = f"init x=1\nx' = {a}*x + {b}*delay(x, {tau})"
    (point,) = ask("/analisis", source=source, detail="brief")["equilibria"]
    right = a + lambertw(b * tau * math.exp(-a * tau)) / tau
    assert point["eigenvalues"][-1] == pytest.approx([right.real, abs(right.imag)], rel=1e-9)
    assert point["stability"] == ("stable" if right.real < 0 else "unstable")


def test_hutchinson_turns_at_half_pi_and_the_delayed_map_at_one(ask):
    (point,) = ask("/bifurcacion", model="hutchinson", vary=[span("tau", 0, 3)])["points"]
    assert (point["kind"], point["at"]) == ("hopf", pytest.approx(math.pi / 2, rel=1e-8))
    source = "par r=1\ninit x=0.5\nx(t+1) = x*exp(r*(1 - delay(x, 1)))"
    (point,) = ask("/bifurcacion", source=source, vary=[span("r", 0.2, 1.5)])["points"]
    assert point["at"] == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("route", ["/fase", "/variedad"])
def test_what_knows_only_the_equations_refuses(refusal, route):
    acts = [{"at": 1, "move": "S", "share": 0.5}]
    assert refusal(route, model="sir_basic", interventions=acts)["code"] == "not_with_events"
    assert refusal(route, model="hutchinson")["code"] == "not_with_delays"


def test_r0_and_the_final_size_hold_for_sixteen_ages(ask):
    random = np.random.default_rng(1)
    contacts, sizes = random.uniform(0.1, 2, (16, 16)).round(2), random.integers(1000, 9000, 16)
    text = f"""groups age = 1..16; par N[age] = {" ".join(map(str, sizes))}
        par C[age, age] = {" ".join(map(str, contacts.ravel()))}
        init S[age] = N[age] - 1, I[age] = 1
        S[age] -> E[age] : 0.02*S[age]*sum(b in age, C[age, b]*I[b]/N[b])
        E[age] -> I[age] : 0.2*E[age]; I[age] -> R[age] : 0.14*I[age]; infected E, I"""
    answer, share = ask("/analisis", source=lines(text), detail="brief"), np.ones(16)
    for _ in range(300):
        share = 1 - (1 - 1 / sizes) * np.exp(-contacts @ share / 7)
    assert answer["r0"] == pytest.approx(np.abs(np.linalg.eigvals(contacts)).max() / 7, rel=1e-9)
    left = [reached(answer)[f"S_{age}"] for age in range(1, 17)]
    assert left == pytest.approx(sizes * (1 - share), rel=1e-6)


def test_the_effect_has_the_closed_form_peaks_and_r_of_t_the_factor(ask):
    acts = [{"from": 0, "name": "b", "factor": 0.5}]
    effect = ask("/grafica", source=lines(SIR), interventions=acts, t_end=600)["effect"]
    for side, ratio in (("with", 2.5), ("without", 5)):
        turn = 1000 / ratio
        assert effect[side]["peak"] == pytest.approx(1000 - turn * (1 + math.log(995 / turn)))
        assert effect[side]["cases"] == pytest.approx(995 - susceptibles_left(995, 5, ratio))
    figure = ask("/grafica", source=lines(SIR), interventions=acts, plot="reproduction")["figure"]
    assert figure["data"][0]["y"][0] == pytest.approx(2.5 * 0.995)


def test_the_peak_of_a_sweep_may_be_just_before_a_jump(ask):
    acts, vary = (
        [{"at": 1, "move": "x", "share": 1}],
        [span("interventions[1].at", 0.111, 1.777, 3)],
    )
    answer = ask(
        "/barrido", source="init x=1\nx' = x", interventions=acts, vary=vary, measure="max"
    )
    assert answer["values"] == pytest.approx(np.exp(answer["axes"][0]), rel=1e-6)


def test_a_formula_follows_a_sweep_and_a_diagram_unless_it_is_overridden(ask):
    source = lines("par N=100; init S=N-1, I=1; S -> I : 0.001*S*I; I -> S : 0.2*I; aux T = S + I")
    asked = {"source": source, "vary": [span("N", 10, 500, 2)]}
    assert ask("/barrido", **asked, output="T")["values"] == pytest.approx([10, 500])
    assert ask("/barrido", **asked, output="T", initial={"S": 7})["values"] == pytest.approx([8, 8])
    assert [x["at"] for x in ask("/bifurcacion", **asked)["points"]] == pytest.approx([200])


def test_the_time_and_size_of_an_intervention_are_fitted(ask):
    rows = [[t, math.exp(0.3 * min(t, 4.3) + 0.12 * max(t - 4.3, 0))] for t in range(1, 11)]
    answer = ask(
        "/ajuste", source="par r=0.3\ninit x=1\nx' = r*x",
        data={"columns": ["t", "x"], "rows": rows},
        interventions=[{"from": 3.5, "name": "r", "factor": 0.7}], match={"x": "x"},
        free=["interventions[1].from", "interventions[1].factor"],
    )  # fmt: skip
    assert [x["value"] for x in answer["estimates"].values()] == pytest.approx([4.3, 0.4], rel=1e-5)


@pytest.mark.parametrize("algorithm", ["gillespie", "tau_leaping"])
def test_chance_runs_keep_stoichiometry_and_whole_individuals(ask, algorithm):
    text = "init A=101; 2*A -> B + C : 0.01*A*(A - 1); at 0.505 : B = B/2, C = C + B/2; @ total=5"
    answer = ask("/azar", source=lines(text), algorithm=algorithm, samples=50)
    a, b, c = (np.array(answer["samples"][name]) for name in "ABC")
    assert (a + b + c == 101).all()
    assert (a % 2 == 1).all()
    assert (b % 1 == 0).all()
    assert (b == c)[:, :51].all()
    assert (b < c)[:, 51:].all()


def test_by_chance_a_move_is_binomial_and_a_condition_is_exact(ask):
    acts = [{"at": 1.01, "move": "A", "into": "B", "share": 0.3}]
    answer = ask(
        "/azar", source="init A=100\nA -> B : 0*A", interventions=acts, runs=1000, steps=10
    )
    assert answer["mean"]["B"][-1] == pytest.approx(30, abs=4 * math.sqrt(21 / 1000))
    assert answer["sd"]["B"][-1] == pytest.approx(math.sqrt(21), rel=4 / math.sqrt(2000))
    answer = ask("/azar", source=lines("par k=9; -> x : k; when x >= 17 : k = 0"))
    assert set(answer["final"]["x"]) == {17}


def test_a_species_that_is_taken_away_stays_away(ask):
    answer = ask(
        "/analisis", model="competition", interventions=[{"at": 9, "move": "x", "share": 1}]
    )
    assert reached(answer) == pytest.approx({"x": 0, "y": 80})


def test_an_intervention_out_of_range_warns_and_one_inside_a_delay_is_refused(ask, refusal):
    acts = [{"from": 10, "name": "p", "factor": 3}]
    assert "out_of_range" in codes(ask("/metodos", model="seir_vaccination", interventions=acts))
    source = "par p=1\nx' = delay(p*x, 1)"
    assert refusal("/metodos", source=source, interventions=acts)["code"] == "held_constant"


def test_the_effect_is_of_the_people_and_not_the_mosquitoes(ask):
    acts = [{"from": 3, "name": "m", "factor": 0.5}]
    assert ask("/grafica", model="ross_macdonald", interventions=acts)["effect"]["column"] == "x"


def test_by_chance_an_event_keeps_its_mean_and_its_cases_count(ask):
    text = "init A=4; A -> B : 0*A; every 1 : A = 0.9*A, B = B + 0.1*A; @ total=5"
    mean = ask("/azar", source=lines(text), runs=400, steps=5)["mean"]["A"][-1]
    assert mean == pytest.approx(4 * 0.9**5, abs=4 / math.sqrt(400))  # its deviation is under 1
    text = "init S=100; S -> I : 0*S*I; I -> R : I; infected I; at 5 : I = I + 10"
    assert set(ask("/azar", source=lines(text), runs=5)["final_size"]) == {10}
