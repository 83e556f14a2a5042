import numpy as np
import pytest
from scipy.linalg import expm

from tests.support import codes, column_error


def test_birds_in_whole_individuals(ask):
    answer = ask("/metodos", model="leslie", params={"floor": True})
    assert answer["columns"] == ["t", "P1", "P2", "total", "ratio"]
    rows = [row[1:3] for row in answer["rows"]]
    assert rows[1:6] == [[30, 6], [18, 15], [45, 16], [48, 27], [81, 35]]
    assert (rows[16], rows[17][1], rows[20:]) == ([3984, 1908], 2738, [[16932, 8104]])
    assert (answer["rows"][0][4], answer["rows"][1][4], codes(answer)) == (None, 3.6, [])


@pytest.mark.parametrize(
    ("params", "initial", "after"),
    [
        ({}, [1, 6], [18, 4]),
        ({"survival": [1 / 3], "stay": 0}, [3, 0], [0, 1]),
        ({"survival": [0.29], "stay": 0}, [100, 0], [0, 29]),
        ({"survival": [0.9999999999], "stay": 0}, [1, 0], [0, 0]),
    ],
)
def test_rounding_neither_loses_nor_invents_an_animal(ask, params, initial, after):
    answer = ask("/metodos", model="leslie", params={**params, "floor": True}, initial=initial)
    assert answer["rows"][1][1:3] == after


@pytest.mark.parametrize(
    ("preset", "growth"), [("birds", 1.435782), ("humans", 1.344702), ("twelve_classes", 1.175571)]
)
def test_the_ratio_tends_to_the_growth_rate(ask, preset, growth):
    rows = ask("/metodos", model="leslie", preset=preset, steps=200)["rows"]
    assert rows[-1][-1] == pytest.approx(growth, abs=1e-6)


def test_a_whole_matrix_stands_in_for_the_rates(ask):
    matrix = [[0.1, 2, 4], [0.5, 0.3, 0], [0, 0.2, 0.9]]
    answer = ask("/metodos", model="leslie", params={"matrix": matrix}, initial=[1, 2, 3], steps=7)
    assert answer["rows"][7][1:4] == pytest.approx(np.linalg.matrix_power(matrix, 7) @ [1, 2, 3])


def test_other_classes_say_what_was_assumed(ask):
    answer = ask("/metodos", model="leslie", params={"fecundity": [0, 0, 6], "survival": [0.5, 1]})
    assert codes(answer) == ["stay_from_preset", "initial_assumed"]


def test_overflow_ends_the_table(ask):
    answer = ask("/metodos", model="leslie", steps=5000)
    assert codes(answer) == ["map_overflow"]
    assert 1e307 < answer["rows"][-1][3] < 1.8e308


@pytest.mark.parametrize("method", ["rk4", "lsoda"])
def test_continuous_time_is_the_matrix_exponential(ask, method):
    rows = np.array(ask("/metodos", model="leslie_continuous", steps=3, method=method)["rows"])
    assert rows[1, :3] == pytest.approx([1, 49.78149, 28.16047], abs=5e-5)
    right = [expm(np.array([[0, 3], [0.4, 0.6]]) * t) @ [0, 10] for t in range(4)]
    assert column_error(rows[:, 1:3], right) < 1e-6


def test_the_most_classes_run_in_both_kinds_of_time(ask):
    params = {"fecundity": [0.01] * 200, "survival": [0.9] * 199, "stay": 0}
    for model in ("leslie", "leslie_continuous"):
        assert codes(ask("/metodos", model=model, params=params, initial=[1] * 200)) == []


def test_the_pyramid_shows_the_last_step(ask):
    figure = ask("/grafica", model="leslie", preset="humans", plot="pyramid", steps=200)["figure"]
    assert figure["data"][0]["x"] == pytest.approx([0.52504, 0.31236, 0.16260], abs=1e-5)
    # Before the structure settles, each step has its own: 100 of each become 250, 80 and 70.
    figure = ask("/grafica", model="leslie", preset="humans", plot="pyramid", steps=1)["figure"]
    assert figure["data"][0]["x"] == pytest.approx([250 / 400, 80 / 400, 70 / 400])


@pytest.mark.parametrize(
    ("body", "code", "field"),
    [
        ({"params": {"survival": [1.2]}}, "outside_range", "params.survival.0"),
        ({"params": {"fecundity": [0, -1]}}, "below_range", "params.fecundity.1"),
        ({"params": {"fecundity": [0, 1, 2]}}, "wrong_length", "params.survival"),
        ({"params": {"fecundity": 3}}, "not_a_list", "params.fecundity"),
        ({"params": {"fecundity": [1] * 201}}, "class_count", "params.fecundity"),
        ({"params": {"matrix": [[1, 2], [3]]}}, "wrong_length", "params.matrix.1"),
        ({"params": {"matrix": [[1]], "stay": 0}}, "matrix_or_rates", "params.stay"),
        ({"params": {"floor": 1}}, "not_a_boolean", "params.floor"),
        ({"initial": [1, 2, 3]}, "wrong_length", "initial"),
        ({"initial": [0, 0]}, "empty_population", "initial"),
        ({"t_end": 2.5}, "whole_generations", "t_end"),
    ],
)
def test_refusals(refusal, body, code, field):
    error = refusal("/metodos", model="leslie", **body)
    assert (error["code"], error["field"]) == (code, field)
