import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import codes, span


def leslie(ask, fecundity, survival, stay=0):
    params = {"fecundity": fecundity, "survival": survival, "stay": stay}
    return ask("/analisis", model="leslie", params=params, initial=[1] * len(fecundity))


def test_the_published_examples(ask):
    birds = ask("/analisis", model="leslie")
    assert np.ravel(birds["eigenvalues"]) == pytest.approx([1.435782, 0, -0.835782, 0], abs=1e-6)
    young, adults = birds["stable_distribution"]
    assert young / adults == pytest.approx(2.0895, abs=5e-5)
    assert birds["net_reproductive_rate"] == pytest.approx(3 * 0.4 / (1 - 0.6))
    assert birds["generation_time"] == pytest.approx(math.log(3) / math.log(1.435782), rel=1e-5)
    humans = ask("/analisis", model="leslie", preset="humans")
    assert [pair[0] for pair in humans["eigenvalues"]] == pytest.approx(
        [1.344702, -1.166144, -0.178558], abs=1e-6
    )
    assert humans["stable_distribution"] == pytest.approx([0.52504, 0.31236, 0.16260], abs=1e-5)
    assert (humans["primitive"], humans["damping_ratio"]) == (
        True,
        pytest.approx(1.344702 / 1.166144),
    )
    twelve = ask("/analisis", model="leslie", preset="twelve_classes")
    assert twelve["growth_rate"] == pytest.approx(1.175571, abs=1e-6)


def test_a_cyclic_matrix(ask):
    found = leslie(ask, [0, 0, 6], [1 / 2, 1 / 3])
    assert found["eigenvalues"][0] == pytest.approx([1, 0])
    assert (found["period"], found["primitive"], codes(found)) == (3, False, ["cyclic"])
    assert np.array(found["elasticity"]) == pytest.approx(np.roll(np.eye(3), 1, axis=0) / 3)
    assert (found["damping_ratio"], found["generation_time"]) == (1, pytest.approx(3))
    assert "every 3 steps" in found["sentence"]


def test_a_class_that_no_longer_breeds(ask):
    found = leslie(ask, [1, 2, 0], [1, 0.5])
    assert (found["growth_rate"], codes(found)) == (pytest.approx(2), ["reducible"])
    assert found["reproductive_value"] == pytest.approx([1, 1, 0], abs=1e-15)
    assert found["stable_distribution"] == pytest.approx(np.array([8, 4, 1]) / 13)


def test_what_a_matrix_does_not_define_is_null(ask):
    barren = leslie(ask, [0, 0], [0.5])
    assert (barren["growth_rate"], barren["stable_distribution"]) == (0, None)
    twins = ask("/analisis", model="leslie", params={"matrix": [[2, 0], [0, 2]]}, initial=[1, 3])
    assert twins["stable_distribution"] == pytest.approx([0.25, 0.75])
    assert twins["sensitivity"] is None
    assert leslie(ask, [0, 1], [0.5], stay=1)["net_reproductive_rate"] is None


def test_the_most_classes_meet_euler_and_lotkas_equation(ask):
    found = leslie(ask, [0] * 150 + [4e9] * 50, [0.8] * 199)
    rate, ages = found["growth_rate"], np.arange(200)
    assert (4e9 * 0.8 ** ages[150:] / rate ** (ages[150:] + 1)).sum() == pytest.approx(1, rel=1e-9)
    right = (0.8 / rate) ** ages
    assert found["stable_distribution"] == pytest.approx(right / right.sum(), rel=1e-7, abs=0)


@given(st.lists(st.integers(1, 300), min_size=9, max_size=9))
def test_sensitivities_are_the_slopes_of_the_growth_rate(ask, entries):
    matrix = np.reshape(entries, (3, 3)) / 100
    found = ask("/analisis", model="leslie", params={"matrix": matrix.tolist()}, initial=[1] * 3)
    nudges = 1e-6 * np.eye(9).reshape(9, 3, 3)
    up, down = (np.abs(np.linalg.eigvals(matrix + sign * nudges)).max(axis=1) for sign in (1, -1))
    assert np.ravel(found["sensitivity"]) == pytest.approx((up - down) / 2e-6, abs=1e-6)
    assert np.sum(found["elasticity"]) == pytest.approx(1)


STAGES = [[0.7, 0, 1.2], [0.1, 0.6, 0], [0, 0.2, 0.5]]


def test_the_births_of_a_stage_matrix_are_for_the_user_to_mark(ask):
    run = {"model": "leslie", "initial": [1, 1, 1]}
    assert codes(ask("/analisis", **run, params={"matrix": STAGES})) == ["births_assumed"]
    births = [[0, 0, 1.2], [0, 0, 0], [0, 0, 0]]
    found = ask("/analisis", **run, params={"matrix": STAGES, "fertility": births})
    assert found["net_reproductive_rate"] == pytest.approx(1.2 * 0.1 / 0.3 * 0.2 / 0.4 / 0.5)
    assert (found["generation_time"], codes(found)) == (pytest.approx(8.70, abs=0.005), [])
    ages = {"matrix": [[0, 2, 0.3], [0.5, 0, 0], [0, 0.4, 0]]}
    assert codes(ask("/analisis", **run, params=ages)) == []


def test_births_into_several_stages(ask):
    """A plant flowers once. Its seeds lie dormant, or sprout at once."""
    matrix = [[0, 0, 10], [0.2, 0.5, 3], [0, 0.1, 0]]
    params = {"matrix": matrix, "fertility": [[0, 0, 10], [0, 0, 3], [0, 0, 0]]}
    run = {"model": "leslie", "initial": [1, 1, 1], "params": params}
    assert ask("/analisis", **run)["net_reproductive_rate"] == pytest.approx((10 * 0.2 + 3) * 0.2)
    assert len(ask("/barrido", **run, vary=[span("matrix[1][3]", 0, 9, 3)])["values"]) == 3


@pytest.mark.parametrize(
    ("params", "code"),
    [
        ({"fertility": [[0]]}, "fertility_needs_matrix"),
        ({"matrix": [[1]], "fertility": [[2]]}, "births_over_entry"),
        ({"matrix": [[1]], "fertility": [[0, 0], [0, 0]]}, "wrong_length"),
    ],
)
def test_births_must_be_part_of_the_matrix(refusal, params, code):
    assert refusal("/analisis", model="leslie", params=params)["code"] == code
