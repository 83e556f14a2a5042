"""What `/analisis` calls a run that does not settle."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.special import ellipk

from models.structure.forcing import forcing_period
from models.text.build import parse_model
from tests.generated.normal_forms import disguised, spiral

VAN_DER_POL = "par mu=1\ninit x=2, y=0\nx' = y\ny' = mu*(1 - x^2)*y - x"
LOGISTIC = "par r=4\ninit x=0.3\nx(t+1) = r*x*(1 - x)"
LORENZ = "par r=28\ninit x=1, y=1, z=1\nx' = 10*(y - x)\ny' = x*(r - z) - y\nz' = x*y - 8/3*z"


def brief(ask, **run):
    return ask("/analisis", detail="brief", **run)


@pytest.mark.parametrize(("mu", "period"), [(1, 6.6632869), (10, 19.0783696), (1000, 1614.4011)])
def test_van_der_pol_has_its_published_periods(ask, mu, period):
    found = brief(ask, source=VAN_DER_POL, params={"mu": mu})
    assert (found["outcome"], found["attractor"]["kind"]) == ("unsettled", "cycle")
    assert found["attractor"]["period"] == pytest.approx(period, rel=1e-7)
    assert "limit cycle" in found["sentence"]


@pytest.mark.parametrize("seed", range(8))
def test_a_cycle_in_any_coordinates_has_its_period_extremes_and_multipliers(ask, seed):
    third = "-0.1*u2" if seed % 2 else None
    form = disguised(seed, spiral("m - s", third), [1.0, 0.2, 0.5][: 2 + seed % 2], m=0.09)
    found = brief(ask, source=form.source)["attractor"]
    low, high = form.circle(0.3)
    assert found["period"] == pytest.approx(2 * math.pi / form.pace, rel=1e-8)
    assert (np.abs([*found["low"].values()] - low) < 1e-6 * (high - low)).all()
    assert (np.abs([*found["high"].values()] - high) < 1e-6 * (high - low)).all()
    right = [math.exp(-0.2 * math.pi)] * bool(third) + [math.exp(-0.36 * math.pi)]
    assert [real for real, _ in found["multipliers"]] == pytest.approx(right, rel=1e-6)


def test_a_trough_keeps_its_digits_however_deep(ask):
    def logs(_, u):
        x, y = np.exp(u)
        return [1 - x / 2000 - y / (40 + x), 0.6 * x / (40 + x) - 0.25]

    def trough(t, u):
        return logs(t, u)[0]

    run = solve_ivp(logs, (0, 2000), [4, 2], "DOP853", events=trough, rtol=1e-11, atol=1e-11)
    found = brief(ask, model="rosenzweig_macarthur", params={"K": 2000})["attractor"]
    assert math.log(found["low"]["x"]) == pytest.approx(run.y_events[0][-4:, 0].min(), abs=1e-5)


@pytest.mark.parametrize(("r", "period"), [(3.001, 2), (3.5, 4), (3.566, 16), (3.83, 3), (3.74, 5)])
def test_a_maps_cycle_has_its_least_period(ask, r, period):
    found = brief(ask, source=LOGISTIC, params={"r": r})["attractor"]
    assert (found["kind"], found["period"]) == ("cycle", period)
    if period == 2:
        assert found["multipliers"] == [[pytest.approx(4 + 2 * r - r * r), 0]]


@pytest.mark.parametrize(
    ("source", "exponent"),
    [
        (LOGISTIC, math.log(2)),
        (LORENZ, 0.9056),
        ("init x=0.1, y=0\nx(t+1) = 1 - 1.4*x^2 + y\ny(t+1) = 0.3*x", 0.41922),
        ("init x=0.3\nx(t+1) = 1.7*min(x, 1 - x)", math.log(1.7)),
    ],
)
def test_chaos_has_its_exponent_within_its_error(ask, source, exponent):
    found = brief(ask, source=source)
    chaos = found["attractor"]
    assert chaos["kind"] == "chaos"
    assert "chaos" in found["sentence"]
    assert abs(chaos["lyapunov"] - exponent) <= 2 * chaos["error"] + 1e-9 < 0.05 * exponent


@pytest.mark.parametrize(
    "source",
    [
        "init x=1, y=0, u=1, v=0\nx'=y\ny'=-x+(1-x^2-y^2)*y\nu'=v\nv'=-2*u+(1-u^2-v^2/2)*v",
        "par r=2.1\ninit x=0.3, y=0.3\nx(t+1) = r*x*(1 - y)\ny(t+1) = x",
        "init x=0.5, y=0.3, z=0.1\nx'=x*(1-x-0.8*y-1.3*z)\ny'=y*(1-y-0.8*z-1.3*x)\n"
        "z'=z*(1-z-0.8*x-1.3*y)",
        "init x=1, y=0\nx' = y\ny' = -(1 + 0.5*cos(2*t))*x",
        "init x=1, y=0\nx' = y\ny' = -x - 1e-9*y",
        "init x=1\nx' = -x + sin(t) + sin(sqrt(2)*t)",
        LORENZ.replace("28", "23"),
    ],
    ids=["torus", "ring", "heteroclinic", "resonance", "slow spiral", "two seasons", "transient"],
)
def test_what_is_neither_gets_no_name(ask, source):
    found = brief(ask, source=source)
    assert (found["attractor"], found["neutral_cycle"]) == (None, None)


def test_a_family_of_neutral_cycles_is_no_attractor(ask):
    swing = brief(ask, source="init x=2, y=0\nx' = y\ny' = -sin(x)")
    assert swing["attractor"] is None
    assert "neutral" in swing["sentence"]
    assert swing["neutral_cycle"]["period"] == pytest.approx(4 * ellipk(math.sin(1) ** 2), rel=1e-8)
    prey = brief(ask, source="init x=3, y=1\nx' = x*(1 - y)\ny' = y*(x - 1)")["neutral_cycle"]
    assert prey["high"]["x"] == pytest.approx(3)
    assert prey["low"]["x"] - math.log(prey["low"]["x"]) == pytest.approx(3 - math.log(3))


def test_a_cycle_says_who_could_invade_it_and_leaves_out_who_is_lost(ask):
    source = (
        "par d=0.4\ninit x=1, y=0, z=0\nx' = x*(1 - x^2 - y^2) - y\ny' = y*(1 - x^2 - y^2) + x\n"
        "z' = z*(x^2 - d - z)"
    )
    open_to = brief(ask, source=source)
    assert open_to["attractor"]["multipliers"][0][0] == pytest.approx(math.exp(0.2 * math.pi))
    assert "(z) could invade" in open_to["sentence"]
    lost = brief(ask, source=source, params={"d": 0.6}, initial={"z": 1})["attractor"]
    assert (lost["high"]["z"], lost["invaded"]) == (0, False)


@pytest.mark.parametrize(
    ("a", "word", "years"), [(0.02, "an annual", 1), (0.1, "a biennial", 2), (0.28, "chaos", None)]
)
def test_a_seasonal_model_is_read_through_its_yearly_map(ask, a, word, years):
    found = brief(ask, model="measles_seasonal", params={"a": a})
    assert (found["outcome"], found["attractor"].get("period")) == ("timed", years)
    assert word in found["sentence"]


def test_a_seasonal_infection_can_die_out(ask):
    found = brief(ask, model="measles_seasonal", params={"beta": 50})
    assert found["attractor"] is None
    assert "the infection dies out" in found["sentence"]


def test_a_season_that_jumps_is_followed_exactly(ask):
    found = brief(ask, source="init x=0\nx' = heav(90 - mod(t, 365)) - x/100")
    top = quad(lambda t: math.exp(-t / 100), 0, 90)[0] / (1 - math.exp(-3.65))
    assert found["attractor"]["high"]["x"] == pytest.approx(top, rel=1e-6)
    assert "annual" in found["sentence"]


@pytest.mark.parametrize(
    ("rate", "period"),
    [
        ("cos(2*pi*(t - 10)/T)", 365), ("sin(pi*t/T)^2", 365), ("t - floor(t)", 1),
        ("sin(2*pi*t/T) + cos(2*pi*t/7)", 2555), ("exp(-mod(t, 5))", 5), ("0*cos(2*pi*t)", 1),
        ("t*sin(t)", None), ("sin(t) + exp(-(t - 5e4)^2)", None), ("sin(t^2)", None),
        ("sin(t) + heav(t - 1e5)", None), ("floor(t)", None), ("sin(x*t)", None),
    ],
)  # fmt: skip
def test_the_period_of_a_forcing(rate, period):
    model = parse_model(f"par T=365\nx' = {rate} - x")
    assert forcing_period(model, model.params) == (period and pytest.approx(period))


def test_a_field_that_jumps_is_not_taken_for_linear(ask):
    found = brief(ask, source="init x=0, y=1\nx' = y\ny' = -x - 0.2*y + sign(y)")
    assert found["outcome"] == "unsettled"


def test_a_delay_has_its_cycle_from_a_long_run(ask):
    # At r·tau just over π/2, Hutchinson's period is four delays and a little.
    source = "init x=0.5\nx' = 1.7*x*(1 - delay(x, 1))\n@ total=60"
    found = brief(ask, source=source)["attractor"]
    assert found["period"] == pytest.approx(4.09, abs=0.01)
    assert found["multipliers"] is None


def test_an_absent_species_that_could_invade_is_no_sign_of_chaos(ask):
    nobody = brief(ask, model="measles_seasonal", initial={"E": 0, "I": 0})
    assert nobody["attractor"] is None
    assert "chaos" not in nobody["sentence"]
    source = "init x=1, y=0\nx' = x*(1 - x/(10 + 5*sin(2*pi*t))) - x*y\ny' = y*(x - 1)"
    found = brief(ask, source=source)["attractor"]
    assert (found["kind"], found["period"], found["invaded"]) == ("cycle", pytest.approx(1), True)


@pytest.mark.parametrize(
    "source",
    [
        "init x=0.2345\nx(t+1) = 2*min(x, 1 - x)",
        "init x=0.2345\nx(t+1) = mod(2*x, 1)",
        "init x=0.01, y=0\nx' = y\ny' = -x - y^3",
    ],
    ids=["tent", "doubling", "creeping in"],
)
def test_what_only_rounding_or_patience_would_decide_is_not_said(ask, source):
    found = brief(ask, source=source)
    assert (found["outcome"], found["attractor"]) == ("unsettled", None)
    assert not found["decided"]


def test_a_cycle_that_attracts_from_one_side_is_where_a_run_from_that_side_ends(ask):
    source = "init x=2, y=0\nq = x^2 + y^2\nx' = -x*(q - 1)^2 - y\ny' = -y*(q - 1)^2 + x"
    found = brief(ask, source=source)["attractor"]
    assert (found["period"], found["high"]["x"]) == pytest.approx((2 * math.pi, 1), rel=1e-5)


def test_chaos_must_be_bounded_and_may_crash_deeply(ask):
    assert brief(ask, source=f"{LORENZ}\ninit w=1\nw' = w/1000")["attractor"] is None
    u, total = 0.1, 0.0
    for _ in range(200_000):
        total += math.log(abs(1 - 5 * math.exp(u))) + 5 * (1 - math.exp(u))
        u += 5 * (1 - math.exp(u))
    found = brief(ask, source="init P=10\nP(t+1) = P*exp(5*(1 - P/1e9))")["attractor"]
    assert found["lyapunov"] == pytest.approx(total / 200_000, abs=0.02)


def test_lingering_where_a_cycle_has_vanished_decides_nothing(ask):
    source = "init x=1, y=0\nq = x^2 + y^2\ng = q - q^2 - 0.250001\nx' = x*g - y\ny' = y*g + x"
    found = brief(ask, source=source)
    assert found["outcome"] == "settles" or not found["decided"]


@pytest.mark.parametrize(("need", "invaded"), [(0.5, True), (1.5, False)])
def test_a_neutral_cycle_is_invaded_as_its_mean_prey_allow(ask, need, invaded):
    source = f"init x=2, y=1, z=0\nx' = x - x*y - x*z\ny' = x*y - y\nz' = z*(x - {need})"
    found = brief(ask, source=source)
    assert (found["neutral_cycle"]["invaded"], "invade" in found["sentence"]) == (invaded, invaded)
