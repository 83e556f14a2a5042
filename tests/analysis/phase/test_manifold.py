import numpy as np
import pytest


@pytest.mark.parametrize(
    ("scale", "n", "row"),
    [
        (1, 1, [-9.39054422e-1, 2.49524982e-1, 2.36461574e-1]),
        (1, 2, [8.98921822, -2.57476531, -2.33146787]),
        (1, 6, [6.14919383e4, -2.21954600e4, -1.70630969e4]),
        (1 / 30, 10, [6.42137312e-7, -2.71996238e-7, -1.81667412e-7]),
        (1 / 30, 20, [2.87081497e-12, -1.55295724e-12, -7.81045888e-13]),
    ],
)
def test_the_published_table(ask, scale, n, row):
    found = ask("/variedad", model="seirs", preset="near_threshold", scale=scale, order=20)
    assert found["coefficients"][0] == [1, 0, 0]
    assert found["coefficients"][n] == pytest.approx(row, rel=1e-8, abs=0)


def test_the_orbit_joins_the_endemic_equilibrium(ask):
    found = ask("/variedad", model="seirs", preset="near_threshold", scale="auto", order=50)
    assert (found["equilibrium"], found["joins"]) == (1, 0)
    assert found["orbit"]["states"]["S"][-1] == pytest.approx(1 / 1.1, abs=1e-5)


def test_the_logistic_manifold_is_a_geometric_series(ask):
    found = ask("/variedad", model="logistic", scale=100, order=50)
    terms = np.ravel(found["coefficients"])
    assert terms[1:] == pytest.approx(-1000 * (-0.1) ** np.arange(1, 51), rel=1e-9, abs=0)
    theta = found["radius"]
    assert 5 < theta < 10
    assert np.polynomial.polynomial.polyval(theta, terms) == pytest.approx(
        100 * theta / (1 + theta / 10), rel=1e-8
    )


def test_the_manifold_of_a_map(ask):
    found = ask("/variedad", source="x(t+1) = 2*x*(1 - x)\nnonnegative x", order=4)
    assert np.ravel(found["coefficients"]) == pytest.approx(
        [0, 1, -1, 2 / 3, -1 / 3]
    )  # (1 − e^(−2θ))/2


@pytest.mark.parametrize(
    ("run", "code"),
    [
        ({"model": "sis", "preset": "fades"}, "no_saddle"),
        ({"model": "sis", "equilibrium": 0}, "not_one_unstable"),
        ({"model": "sis", "equilibrium": 7}, "no_such_equilibrium"),
        ({"model": "sis", "order": 51}, "over_limit"),
        ({"model": "sis", "scale": 0}, "below_range"),
        ({"model": "sis", "scale": 1e50}, "series_overflows"),
    ],
)
def test_refusals(refusal, run, code):
    assert refusal("/variedad", **run)["code"] == code
