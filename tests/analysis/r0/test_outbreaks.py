"""What chance runs say of an outbreak. Bounds are four standard errors, and the seed is fixed."""

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.analysis.r0.test_disease_free import CHOLERA
from tests.support import codes, lines

STAGES = (
    "init S=999,A=1; S->A:0.5*S*(A+B+C)/1000; A->B:0.6*A; B->C:0.6*B; C->R:0.6*C; "
    "infected A,B,C; @ total=300"
)
VECTOR = (
    "init S=199,I=1,M=600; S->I:0.2*S*Z/200; I->R:0.1*I; M->Z:0.1*M*I/200; Z->M:0.2*Z; "
    "infected Z,I; @ total=900"
)
SIR = "init S=99,I=1; S->I:0.5*S*I/100; I->R:0.2*I; infected I; @ total=200"


@pytest.mark.parametrize(
    ("text", "chance", "hosts"),
    [
        (f"{CHOLERA}; @ total=300", 0.5, 1001),
        (
            "init S=1000,I=1,R=9000; S->I:3*S*I/10001; I->R:0.2*I; infected I; @ total=500",
            2 / 3,
            1001,
        ),
        (STAGES, brentq(lambda q: (0.6 / (1.1 - 0.5 * q)) ** 3 - q, 0, 0.9), 1000),
        (VECTOR, brentq(lambda q: 0.1 / (0.4 - 0.3 * 0.2 / (0.4 - 0.2 * q)) - q, 0, 0.9), 200),
    ],
)
def test_early_extinction_is_the_branching_processs(ask, text, chance, hosts):
    found = ask("/azar", source=lines(text), runs=400, steps=2, samples=0)
    assert found["branching"] == pytest.approx(chance, rel=2e-3)
    assert found["extinction"] == pytest.approx(chance, abs=4 * np.sqrt(0.25 / 400))
    assert 0.5 * hosts < max(found["final_size"]) <= hosts


@pytest.mark.parametrize("algorithm", ["gillespie", "tau_leaping"])
@pytest.mark.parametrize("counter", ["->C:I*S*0.005", "C'=0.5*S*I/100"])
def test_a_counter_goes_with_its_flow(ask, counter, algorithm):
    found = ask("/azar", source=lines(f"{SIR}; {counter}"), runs=30, steps=2, algorithm=algorithm)
    assert found["final"]["C"] == [99 - left for left in found["final"]["S"]]
    assert max(found["final"]["C"]) > 50


def test_a_counter_that_matches_no_flow_is_named(ask):
    assert codes(ask("/azar", source=lines(f"{SIR}; ->C:0.001*S*I"), runs=2)) == ["counter_apart"]


def test_each_species_has_its_own_extinction(ask):
    found = ask(
        "/azar", source=lines("init x=1, y=50; x->:x; ->y:1; @ total=1"), runs=1000, steps=1
    )
    assert found["extinct"] == {"x": pytest.approx(1 - np.exp(-1), abs=0.061), "y": 0}


def test_a_wave_after_a_lockdown_is_no_early_extinction(ask):
    text = "init S=990,I=10; S->I:0.6*(1-0.7*(t<20))*S*I/1000; I->R:0.2*I; infected I; @ total=300"
    found = ask("/azar", source=lines(text), runs=100, steps=2)
    assert found["died_early"] == [size < 500 for size in found["final_size"]]
    assert (found["branching"], 0 < found["extinction"] < 0.5) == (None, True)


def test_extinction_from_a_pool(ask):
    text = "init p=1; ->p:0.35*p*(700-p)/700; p->:0.1*p; infected p; @ total=50"
    found = ask("/azar", source=lines(text), runs=300, steps=2)
    assert found["died_early"] == [left == 0 for left in found["final"]["p"]]


def test_a_counter_of_a_flow_that_is_split(ask):
    text = (
        "par p=0.3; init S=99,I=1; S->I:p*S*(I+A)/50; S->A:(1-p)*S*(I+A)/50; "
        "I->:I; A->:A; C'=S*(I+A)/50"
    )
    found = ask("/azar", source=lines(text), runs=20, steps=2)
    assert found["final"]["C"] == [99 - left for left in found["final"]["S"]]
