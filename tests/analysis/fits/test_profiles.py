"""Profile intervals and bands, against closed forms and against SciPy's own searches."""

import numpy as np
import pytest
from scipy import optimize, stats

from tests.analysis.fits.test_cases import CASES, fitted
from tests.analysis.fits.test_fit import LINE, T, values
from tests.generated.coverage import weekly_cases
from tests.support import codes

LOGISTIC = "par r=0.5, K=500\ninit x=10\nx' = r*x*(1 - x/K)"


def ends(estimate):
    return estimate["low"], estimate["high"]


def test_for_a_line_they_are_those_of_regression_and_so_is_the_forecast(ask):
    y = 3 + 0.7 * T + np.random.default_rng(1).normal(0, 0.5, len(T))
    found = fitted(ask, y, "x", T, ["a", "x(0)"], source=LINE, interval="profile", until=30)
    right, factor = stats.linregress(T, y), stats.t.ppf(0.975, 10)
    half = factor * right.stderr
    assert ends(found["estimates"]["a"]) == pytest.approx(
        right.slope + np.array([-half, half]), abs=2e-3 * half
    )
    curve = {key: np.array(one) for key, one in found["curves"]["x"].items()}
    width = 2 * half * np.sqrt(T.var() + (curve["t"] - T.mean()) ** 2)
    assert (curve["t"][-1], curve["high"] - curve["low"]) == (30, pytest.approx(width, rel=0.05))


@pytest.mark.parametrize(("last", "is_open"), [(12, True), (16, False)])
def test_a_logistic_capacity_is_as_bounded_as_the_data_make_it(ask, last, is_open):
    t = np.arange(1.0, last + 1)
    y = 1000 / (1 + 99 * np.exp(-0.3 * t)) + np.random.default_rng(1).normal(0, 6, last)
    found = fitted(ask, y, "x", t, ["r", "K", "x(0)"], source=LOGISTIC, interval="profile")
    allowed = found["sse"] * (1 + stats.f.ppf(0.95, 1, last - 3) / (last - 3))

    def misfit(capacity):
        def residuals(x):
            return capacity / (1 + (capacity / x[1] - 1) * np.exp(-x[0] * t)) - y

        return 2 * optimize.least_squares(residuals, [0.3, 10]).cost

    low, high = ends(found["estimates"]["K"])
    assert misfit(low) == pytest.approx(allowed, rel=2e-3)
    assert (high is None, "open_interval" in codes(found)) == (is_open, is_open)
    assert misfit(1e12) < allowed if is_open else misfit(high) == pytest.approx(allowed, rel=2e-3)


def test_r0_has_the_interval_that_it_would_have_as_a_parameter(ask):
    cases = np.random.default_rng(3).poisson(np.maximum(CASES, 0))
    found = fitted(ask, cases, loss="poisson", interval="profile")

    def surprise(gamma, r0):
        means = np.maximum(weekly_cases(r0 * gamma, gamma, 1000, 10), 1e-12)
        return -2 * stats.poisson.logpmf(cases, means).sum()

    def least(r0):
        return optimize.minimize_scalar(surprise, bounds=(0.05, 0.6), args=(r0,)).fun

    rises = [least(r0) - least(found["r0"]["value"]) for r0 in ends(found["r0"])]
    assert rises == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, rel=0.01)


def test_the_negative_binomial_is_at_its_greatest_likelihood(ask):
    cases = np.random.default_rng(4).negative_binomial(4, 4 / (4 + np.maximum(CASES, 1e-9)))
    found = fitted(ask, cases, loss="negative_binomial")

    def surprise(logs):
        beta, gamma, size = np.exp(logs)
        means = np.maximum(weekly_cases(beta, gamma, 1000, 10), 1e-12)
        return -stats.nbinom.logpmf(cases, size, size / (size + means)).sum()

    right = optimize.minimize(surprise, np.log([0.5, 0.2, 4]), method="Nelder-Mead").x
    assert [*values(found).values(), found["dispersion"]] == pytest.approx(np.exp(right), rel=0.01)
