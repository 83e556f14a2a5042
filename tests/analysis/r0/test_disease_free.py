"""R0 at the right state and by the right split, in models that are not in the catalogue."""

import math

import numpy as np
import pytest

from tests.support import codes, doubts, lines, span

ROSS = "par a=0.3,b=0.5,c=0.5,m=2,r=0.05,mu=0.1; infected x,y; init x=0.01"
SIR = "par beta=0.5, g=0.2; init S=590, I=10, R=400; S->I:beta*S*I/(S+I+R); I->R:g*I; infected I"
CROWDED = "par b=0.5,d=0.1,K=1000,be=0.003,al=0.1; init I=1; m=d+(b-d)*N/K; infected I"
CHOLERA = "init S=1000,I=1; S->I:1e-6*S*W; I->R:0.25*I; ->W:250*I; W->:0.5*W; infected I,W"


@pytest.mark.parametrize(
    ("text", "r0"),
    [
        (
            "init S=999,I=1,M=500; S->I:0.15*S*V/1000; I->R:0.2*I; ->M:500; M->:0.1*M; "
            "M->V:0.15*M*I/1000; V->:0.1*V; infected I,V",
            math.sqrt(0.15**2 * 5 / 0.02),
        ),
        ("init T=1e6,V=1e7; T'=-1e-8*T*V; I'=1e-8*T*V-I; V'=500*I-10*V; infected I,V", 0.5),
        ("init T=1e9,V=1; T'=-1e-8*T*V; I'=1e-8*T*V-I; V'=50*I-10*V-1e-8*T*V; infected I,V", 25),
        (
            "init B=1000,C=1,H=500; ->B:B*(1-B/1000); B->C:0.002*B*C; C->:C; ->H:5; H->:0.01*H; "
            "H->J:0.0001*H*C; J->:0.5*J; infected C,J",
            2,
        ),
        (
            "par beta=5,g=1,mu=0.01,phi=0.3,th=0.01,sig=0.02; init I=0.01; S=1-I-V; infected I; "
            "I'=beta*S*I+sig*beta*V*I-(mu+g)*I; V'=phi*S-sig*beta*V*I-(mu+th)*V",
            5 / 1.01 * (0.02 + 0.02 * 0.3) / 0.32,
        ),
        (
            "par b=1,c=0.8,g=0.1; init S=0.99,I=0.01,A=1; S'=0.01*(1-S)-b*(1-c*A)*S*I; "
            "I'=b*(1-c*A)*S*I-g*I; A'=1-A; infected I",
            2,
        ),
        ("par beta=0.5,g=0.2; init I=0.01; I'=I*(beta*(1-I)-g); infected I", 2.5),
        ("init I=0.01; I' = 0.5*I - 0.5*I^2 - 0.2*I; infected I", 2.5),
        ("init I=1; I(t+1) = (100 - I)*(1 - exp(-I/200)) + 0.8*I; infected I", 2.5),
        (f"{ROSS}; x'=m*a*b*y*(1-x)-r*x; y'=a*c*x*(1-y)-mu*y", 3),
        (f"{ROSS}; x'=m*a*b*y-m*a*b*y*x-r*x; y'=a*c*x-a*c*x*y-mu*y", 3),
        (f"{ROSS}, s=0.99; x'=m*a*b*y*s-r*x; s'=r*x-m*a*b*y*s; y'=a*c*x*(1-y)-mu*y", 3),
        (
            "par beta=0.5,g=0.2; init S=999,I=1; N=S+I+R; S(t+1)=S*exp(-beta*I/N); infected I; "
            "I(t+1)=S*(1-exp(-beta*I/N))+(1-g)*I; R(t+1)=R+g*I",
            2.5,
        ),
        ("init S=699,I=1,V=300; S->I:S*I/1000; V->I:0.1*V*I/1000; I->S:I/2; infected I", 1.46),
        ("init S=699,I=1,R=300; S->I:S*I/1000; R->I:0.1*R*I/1000; I->R:I/2; infected I", 2),
        (
            "init S=800,I=100,R=100; S->I:b*S*I; R->I:s*b*R*I; I->R:I/5; "
            "par b=1.8e-4,s=3; infected I",
            0.9,
        ),
        ("init S=900,I=100; S->I:1.8e-4*S*I; R->I:5e-4*R*I; I->R:I/5; infected I", 0.9),
        ("par b=0.5,g=0.1,v=0.6; init I=0.01; I'=b*(1-v-I)*I-g*I; infected I", 2),
        ("par b=0.5,g=0.1,v=0.6; init I=0.01; I'=b*I-b*v*I-b*I^2-g*I; infected I", 2),
        ("init I=1; S=1000-600-I; I'=0.5*S*I/1000-0.1*I; infected I", 2),
        ("par N=9,p=0.5; init I=1; S=N*(1-p)-I-R; I'=S*I/N-0.2*I; R'=0.2*I; infected I", 2.5),
        (f"{CROWDED}; N=S+I; ->S:b*N; S->:m*S; S->I:be*S*I; I->:(m+al)*I; init S=999", 5),
        (f"{CROWDED}; N=S+I; S'=b*N-m*S-be*S*I; I'=be*S*I-(m+al)*I; init S=999", 5),
        (f"{CROWDED}; N'=(b-m)*N-al*I; I'=be*(N-I)*I-(m+al)*I; init N=1000", 5),
        ("init N=1000,I=1; N'=10-0.01*N-0.1*I; I'=0.5*(N-I)*I/N-0.11*I; infected I", 0.5 / 0.11),
        (
            "par b=0.015,p=0.03,q=0.01,e=0.5; init S=60,I=1,P=40; infected I; "
            "S'=S*(1-(S+I)/100)-b*S*I-q*S*P; I'=b*S*I-0.3*I-p*I*P; P'=e*(q*S+p*I)*P-0.3*P",
            0.6,
        ),
        (
            "par b=0.5,g=0.1,mu=0.02,al=0.1; init s=0.99,i=0.01; s'=mu-mu*s-b*s*i+al*s*i; "
            "i'=b*s*i-(mu+g)*i-al*i*(s+r); r'=g*i-mu*r+al*i*r; infected i",
            0.5 / 0.22,
        ),
        (
            "par q=0.98; init S=99,I=1; S(t+1)=S*q^I; I(t+1)=S*(1-q^I); infected I",
            -100 * math.log(0.98),
        ),
        (CHOLERA, 2.002),
        (f"{CHOLERA}; new W = 250*I", math.sqrt(2.002)),
        ("init I=1; I' = 0.3*I - 0.1*I; infected I; new I = 0.3*I", 3),
    ],
)
def test_r0(ask, text, r0):
    answer = ask("/analisis", source=lines(text), detail="brief")
    assert (answer["r0"], doubts(answer)) == (pytest.approx(r0, rel=1e-9), [])


def test_the_state_and_the_split_are_shown(ask):
    shown = ask("/analisis", source=lines(CHOLERA))["next_generation"]
    assert shown["at"] == {"S": 1001, "I": 0, "R": 0, "W": 0}
    assert [part["new"] for part in shown["split"]] == [r"10^{-6}\,S\,W", "0"]


def test_r_effective_and_its_curve(ask):
    assert ask("/analisis", source=lines(SIR), detail="brief")["r_effective"] == pytest.approx(
        2.5 * 590 / 990
    )
    susceptible = np.array(ask("/metodos", source=lines(SIR))["rows"])[:, 1]
    curve = ask("/grafica", source=lines(SIR), plot="reproduction")["figure"]["data"][0]
    assert curve["y"] == pytest.approx(2.5 * susceptible / 1000, rel=1e-9)


def test_the_curve_ends_at_one_where_the_infection_holds_steady(ask):
    figure = ask("/grafica", model="seirs", plot="reproduction", t_end=30_000)["figure"]
    assert figure["data"][0]["y"][-1] == pytest.approx(1, rel=1e-6)


def test_rates_that_change_with_time_are_frozen_at_the_start(ask):
    text = lines(SIR.replace("beta*S", "beta*(1 + 0.2*cos(t))*S"))
    answer = ask("/analisis", source=text)
    assert (answer["r0"], codes(answer)) == (pytest.approx(3), ["time_dependent", "r0_frozen"])
    assert "frozen at t = 0" in answer["sentence"]
    assert answer["next_generation"]["latex"] is not None
    assert ask("/barrido", source=text, measure="r0", vary=[span("g", 0.1, 0.2, 2)])[
        "values"
    ] == pytest.approx([6, 3])


def test_a_stage_that_was_not_declared_is_added_and_named(ask):
    text = "init S=999,I=1; S->E:S*I/1000; E->I:0.3*E; E->:0.1*E; I->R:0.5*I; infected I"
    answer = ask("/analisis", source=lines(text), detail="brief")
    assert (answer["r0"], answer["warnings"][0]["names"]) == (pytest.approx(1.5), ["E"])


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("S->E:S*I; E->I:E; I->R:I; R->S:R", ["E", "I"]),
        (CHOLERA.removesuffix("; infected I,W"), ["I", "W"]),
        ("A->B:A; B->:B", []),
        (CHOLERA, []),
    ],
)
def test_a_model_with_flows_is_offered_its_infected(ask, text, offered):
    assert ask("/modelos", source=lines(text))["likely_infected"] == offered


def test_new_needs_an_infected_state_and_is_still_a_name(ask, refusal):
    assert refusal("/modelos", source=lines(f"{SIR}; new R = g*I"))["code"] == "new_needs_infected"
    assert ask("/metodos", source=lines("new = 2; x' = new; @ total=1"))["rows"][
        -1
    ] == pytest.approx([1, 2])


@pytest.mark.parametrize("values", [{"initial": {"I": 5000}}, {"params": {"N": 47e6}}])
def test_groups_that_do_not_add_up_to_their_total_can_be_mended(ask, values):
    run = {"model": "sir", "preset": "closed", "params": {}, "initial": {}} | values
    (warning,) = ask("/metodos", **run)["warnings"]
    assert (warning["code"], warning["mild"]) == ("groups_do_not_add_up", False)
    for key, mend in warning["mends"].items():
        answer = ask("/analisis", **run | {key: run[key] | mend}, detail="brief")
        assert (answer["r0"], codes(answer)) == (pytest.approx(2.5), [])
    assert "groups_do_not_add_up" not in codes(ask("/metodos", **run | {"preset": "endemic"}))


@pytest.mark.parametrize(
    "text",
    [
        "par N=1000; init S=9990,I=10; S(t+1)=S*exp(-I/N); I(t+1)=S*(1-exp(-I/N)); "
        "R(t+1)=R+I; infected I",
        "par Nh=1000; init Sh=99,Ih=1,Sv=5; Sh->Ih:Sh*Iv/Nh; Ih->Sh:Ih; Sv->Iv:Sv*Ih/Nh; Iv->Sv:Iv",
    ],
)
def test_a_total_that_is_wrong_in_the_text_itself(ask, text):
    assert codes(ask("/metodos", source=lines(text))) == ["groups_do_not_add_up"]
