"""The long run of models that are not in the catalogue, against closed forms."""

import math

import pytest
from scipy.integrate import quad

from tests.analysis.equilibria.test_equilibria import final_size
from tests.support import doubts, lines, reached, span

BIRTHS = "par beta=1.5, g=0.5, mu=1/29200, N={0}; init S={0}*0.999, I={0}/1000; infected I; "
AS_FLOWS = "->S:mu*N; S->I:beta*S*I/N; I->R:g*I; S->:mu*S; I->:mu*I; R->:mu*R"
AS_RATES = "S'=mu*(N-S)-beta*S*I/N; I'=beta*S*I/N-(g+mu)*I; R'=g*I-mu*R"
CLOSED = "par beta=0.5, g=0.2; init S=990, I=10; S->I:beta*S*I/1000; I->R:g*I; infected I"


@pytest.fixture
def analysis(ask):
    def of(text, **run):
        answer = ask("/analisis", source=lines(text), detail="brief", **run)
        assert doubts(answer) in ([], ["no_equilibrium"])
        return answer

    return of


@pytest.mark.parametrize("equations", [AS_FLOWS, AS_RATES])
@pytest.mark.parametrize(("size", "beta"), [(1, 1.5), (1000, 1.5), (1000, 1), (1e10, 8)])
def test_an_infection_persists_through_a_trough_of_any_depth(analysis, ask, equations, size, beta):
    text, mu = BIRTHS.format(size) + equations, 1 / 29200
    endemic = mu * size * (beta / (0.5 + mu) - 1) / beta
    answer = analysis(text, params={"beta": beta})
    assert reached(answer)["I"] == pytest.approx(endemic, rel=1e-9)
    assert "persists" in answer["sentence"]
    assert ("below one individual" in answer["sentence"]) == (size > 1)
    vary = [span("beta", beta, 9, 2)]
    swept = ask(
        "/barrido", source=lines(text), vary=vary, measure="equilibrium", output="I", refine=False
    )
    assert swept["values"][0] == pytest.approx(endemic, rel=1e-9)


def test_an_infection_that_stays_above_one_has_no_such_lesson(analysis):
    answer = analysis(BIRTHS.format(1e6) + AS_FLOWS, params={"mu": 0.01})
    assert (answer["trough_log10"], "individual" in answer["sentence"]) == (None, False)


def test_a_stage_that_is_empty_now_is_not_absent_for_ever(analysis):
    answer = analysis(
        "init Sh=9999,Ih=1,Sv=20000; Sh->Eh:0.3*Sh*Iv/10000; Eh->Ih:0.2*Eh; Ih->Sh:0.1*Ih; "
        "Sv->Ev:0.3*Sv*Ih/10000; Ev->Iv:0.1*Ev; Ev->Sv:0.1*Ev; Iv->Sv:0.1*Iv; infected Eh,Ih,Ev,Iv"
    )
    assert reached(answer)["Ih"] == pytest.approx(160_000 / 33, rel=1e-9)


@pytest.mark.parametrize(("beta", "size"), [(0.18, 10), (0.2, math.sqrt(2.8e9))])
def test_a_few_cases_among_very_many(analysis, ask, beta, size):
    text = f"par beta={beta},N=1.4e9; init S=1.4e9,I=1; S->I:beta*S*I/N; I->R:0.2*I; infected I"
    assert reached(analysis(text))["R"] == pytest.approx(size, rel=5e-5)
    vary = [span("beta", beta, 1, 2)]
    swept = ask(
        "/barrido", source=lines(text), vary=vary, measure="equilibrium", output="R", refine=False
    )
    assert swept["values"][0] == pytest.approx(size, rel=5e-5)


def test_a_cycle_through_deep_troughs_is_bounded(analysis):
    answer = analysis("init x=1,y=1; x'=x*(1-x/50)-x*y/(1+x); y'=0.5*x*y/(1+x)-0.3*y")
    assert answer["sentence"].startswith("It does not settle: it tends to a limit cycle")


def test_a_harvest_brings_a_collapse_at_a_finite_time(analysis):
    text = "init N=10; N'=N*(1-N/100)-16"
    time = quad(lambda n: 1 / (16 - n * (1 - n / 100)), 0, 10)[0]
    answer = analysis(f"{text}; nonnegative N")
    assert answer["outcome"] == "empties"
    assert answer["sentence"].startswith(f"N collapses, and reaches 0 at t = {time:.4g};")
    assert analysis(text)["sentence"].startswith("N falls below zero")


def test_frequencies_stay_on_their_simplex(analysis, ask):
    text = "par v=10; init h=0.5,d=0.5; fh=-v*h+d; fd=-h; f=h*fh+d*fd; h'=h*(fh-f); d'=d*(fd-f)"
    answer = analysis(text)
    assert reached(answer) == pytest.approx({"h": 0.1, "d": 0.9})
    assert (answer["equilibria"][answer["reached"]]["stability"], answer["conserved"]) == (
        "stable",
        ["h + d = 1"],
    )
    swept = ask(
        "/barrido",
        source=lines(text),
        vary=[span("v", 2, 10, 3)],
        measure="equilibrium",
        refine=False,
    )
    assert swept["values"] == pytest.approx([1 / 2, 1 / 6, 1 / 10])


def test_equal_rivals_from_equal_starts_stay_equal(analysis):
    answer = analysis("init x=0.1, y=0.1; x'=x*(1-x-2*y); y'=y*(1-y-2*x)")
    assert reached(answer) == pytest.approx({"x": 1 / 3, "y": 1 / 3})
    assert answer["sentence"].endswith("which is unstable.")


@pytest.mark.parametrize("counter", ["C'=beta*S*I/N", "->C:beta*S*I/N"])
def test_a_counter_grows_while_the_rest_settles(analysis, ask, counter):
    text = f"{BIRTHS.format(1000)}{AS_FLOWS}; {counter}"
    answer = analysis(text, params={"mu": 0.01})
    assert reached(answer) == pytest.approx({"S": 340, "I": 660 / 51, "R": 33000 / 51, "C": None})
    assert answer["counters"] == {"C": {"value": None, "rate": pytest.approx(6.6)}}
    assert "C keeps growing at a steady rate (6.6)" in answer["sentence"]
    shares = ask("/metodos", source=lines(text), coordinates="shares", steps=2)["rows"][-1]
    assert sum(shares[1:4]) == pytest.approx(1)
    drawn = ask("/grafica", source=lines(text), output="figure")["figure"]["data"]
    assert [trace["meta"] for trace in drawn] == ["S", "I", "R", "C"]


def test_a_counter_has_a_last_value_and_is_in_no_total(analysis):
    answer = analysis(f"{CLOSED}; C'=beta*S*I/1000")
    assert reached(answer)["C"] == pytest.approx(990 - final_size(2.5, 990, 1000), rel=1e-7)
    assert answer["conserved"] == ["S + I + R = 1000"]


def test_a_frequency_is_no_population(analysis):
    answer = analysis("par s=0.1; init q=0.5; q(t+1)=q*(1-s*q)/(1-s*q^2); nonnegative q")
    assert answer["sentence"] == "In the long run it settles at q\u00a0=\u00a00."


@pytest.mark.parametrize(("start", "end"), [(1e9, 3), (1 + 1e-9, 3), (1 - 1e-9, 0)])
def test_a_run_finds_its_own_basin(analysis, start, end):
    assert reached(analysis(f"init x={start!r}; x' = x*(x - 1)*(3 - x)")) == {
        "x": pytest.approx(end)
    }


def test_what_cannot_be_decided_is_said_with_a_warning(ask):
    answer = ask("/analisis", source="init x=1\nx' = y\ny' = -x^3 - x - 1e-12*y", detail="brief")
    assert (answer["decided"], doubts(answer)) == (False, ["undecided"])
    assert "could not be decided" in answer["sentence"]
