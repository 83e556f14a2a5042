"""Fits of cases, at any scale, and what keeps a poor fit from passing for a good one."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.analysis.fits.test_fit import LINE, T, table, values
from tests.generated.coverage import WEEKS, weekly_cases
from tests.support import codes

CASES = weekly_cases(0.5, 0.2, 1000, 10)
TYPED = "par beta=0.3, gamma=0.1\ninit S=990, I=10, R=0\n"
FLOWS = TYPED + "S -> I : beta*S*I/1000\nI -> R : gamma*I"
COUNTED = TYPED + "init C=0\nN = beta*S*I/1000\nS' = -N\nC' = N\nI' = N - gamma*I\nR' = gamma*I"
RATES = {"beta": 0.5, "gamma": 0.2}


def fitted(ask, cases, own="new_infections", times=WEEKS[1:], free=RATES, **more):
    more = more if "source" in more else {"model": "sir_basic", **more}
    return ask("/ajuste", data=table(t=times, y=cases), match={own: "y"}, free=[*free], **more)


@pytest.mark.parametrize(
    ("own", "more"),
    [
        ("new_infections", {}),
        ("new_infections", {"source": FLOWS}),
        ("increase(C)", {"source": COUNTED}),
        ("new_infections", {"times": np.arange(1.0, 21), "time_unit": 1 / 7}),
        ("new_infections", {"times": WEEKS[:-1], "t0": -7}),
    ],
)  # fmt: skip
def test_weekly_cases_give_the_rates_that_made_them(ask, own, more):
    found = fitted(ask, CASES, own, **more)
    assert (values(found), codes(found)) == (pytest.approx(RATES, rel=1e-5), [])


def test_a_running_total_counts_the_first_cases_and_warns_of_its_intervals(ask):
    found = fitted(ask, 10 + CASES.cumsum(), "cumulative_infections")
    assert (values(found), codes(found)) == (pytest.approx(RATES, rel=1e-5), ["cumulative_fit"])


def test_a_week_before_the_start_is_left_out(ask):
    found = fitted(ask, [999, *CASES], times=WEEKS)
    assert values(found) == pytest.approx(RATES, rel=1e-5)
    assert codes(found) == ["first_interval_left_out"]


def test_a_free_start_keeps_the_total_and_a_share_is_reported(ask):
    right = RATES | {"I(0)": 200, "reported_fraction": 0.3}
    cases = 0.3 * weekly_cases(0.5, 0.2, 1000, 200, np.arange(40.0))
    found = fitted(ask, cases, times=np.arange(1.0, 40), free=right)
    assert values(found) == pytest.approx(right, rel=1e-3)
    assert found["initial"] == pytest.approx({"S": 800, "I": 200, "R": 0}, rel=1e-3)


@pytest.mark.parametrize("people", [1e2, 1e6, 1.4e9])
def test_mass_action_is_found_at_any_scale(ask, people):
    source = f"par b=0.001, g=0.2\ninit S={people - 10}, I=10\nS -> I : b*S*I\nI -> : g*I"
    found = fitted(ask, weekly_cases(0.5, 0.2, people, 10), free=["b"], source=source)
    assert values(found)["b"] * people == pytest.approx(0.5, rel=1e-5)


def test_bounds_hold(ask):
    found = fitted(ask, CASES, bounds={"gamma": [0.25, None]})
    assert (values(found)["gamma"], codes(found)) == (pytest.approx(0.25), ["at_bound"])


def test_a_fit_no_better_than_a_flat_line_says_that_it_failed(ask):
    found = fitted(ask, 20 - T, "x", T, ["a"], source=LINE, interval="profile")
    assert ("fit_failed" in codes(found), found["estimates"]["a"]["low"]) == (True, None)


def test_more_cases_than_people_are_named_as_the_cause(ask):
    assert "more_cases_than_people" in codes(fitted(ask, 50 * CASES))


def test_an_r0_that_early_growth_cannot_bound_has_no_upper_end(ask):
    found = fitted(
        ask, [50, 160, 420, 1250, 3300], times=WEEKS[1:6], free=[*RATES, "I(0)"],
        initial={"S": 99_990}, loss="negative_binomial", interval="profile",
    )  # fmt: skip
    assert (found["r0"]["high"], found["r0"]["open_high"]) == (None, True)


@pytest.mark.parametrize(("people", "code"), [(1e5, "poor_fit"), (1500, "patterned_residuals")])
def test_the_wrong_population_shows_in_the_residuals(ask, people, code):
    cases = weekly_cases(0.25, 0.1, 1000, 2, np.arange(141.0)).round()
    found = fitted(
        ask, cases, times=np.arange(1.0, 141), free=["beta", "I(0)"], initial={"S": people},
        loss="negative_binomial" if people > 1e4 else "squares", interval="profile",
    )  # fmt: skip
    assert code in codes(found)


def test_the_negative_binomial_fits_the_whole_world(ask):
    cases = weekly_cases(0.3, 0.1, 8e9, 5).round()
    found = fitted(ask, cases, free=["beta", "I(0)"], initial={"S": 8e9}, loss="negative_binomial")
    assert values(found)["beta"] == pytest.approx(0.3, rel=1e-3)


def test_a_lockdown_is_fitted_though_far_values_make_its_runs_stiff(ask):
    times = np.arange(0.0, 81, 2)

    def field(t, y):
        new = 0.35 * (0.2 if t > 27 else 1) * y[0] * y[1] / 1e5
        return [-new, new - 0.1 * y[1]]

    cases = -np.diff(solve_ivp(field, (0, 80), [99_990, 10], t_eval=times, rtol=1e-10).y[0])
    found = fitted(
        ask, cases, times=times[1:], free=["beta", "interventions[1].factor"],
        initial={"S": 99_990}, interventions=[{"from": 27, "name": "beta", "factor": 0.4}],
    )  # fmt: skip
    assert [*values(found).values()] == pytest.approx([0.35, 0.2], rel=1e-4)
