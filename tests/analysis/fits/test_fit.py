"""Fits to data that were simulated, with known values."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from tests.support import ROOT, codes

LINE = "par a=1\nx' = a\ninit x=1"
T = np.arange(12.0)


def table(**columns):
    return {"columns": list(columns), "rows": np.column_stack([*columns.values()]).tolist()}


def values(answer):
    return {name: estimate["value"] for name, estimate in answer["estimates"].items()}


def test_estimates_and_intervals_are_those_of_linear_regression(ask):
    y = 3 + 0.7 * T + np.random.default_rng(1).normal(0, 0.5, len(T))
    found = ask("/ajuste", source=LINE, data=table(t=T, y=y), match={"x": "y"}, free=["a", "x(0)"])
    right = stats.linregress(T, y)
    half = stats.t.ppf(0.975, 10) * right.stderr
    assert values(found) == pytest.approx({"a": right.slope, "x(0)": right.intercept})
    assert (found["estimates"]["a"]["low"], found["estimates"]["a"]["high"]) == pytest.approx(
        (right.slope - half, right.slope + half)
    )
    assert found["residuals"]["x"]["residual"] == pytest.approx(
        y - right.intercept - right.slope * T, abs=1e-6
    )
    assert found["sse"] == pytest.approx(((y - right.intercept - right.slope * T) ** 2).sum())


def test_on_logs_an_exponential_is_a_line(ask):
    y = 50 * np.exp(0.2 * T + np.random.default_rng(2).normal(0, 0.3, len(T)))
    found = ask(
        "/ajuste",
        model="malthus",
        data=table(t=T, y=y),
        match={"P": "y"},
        free=["nu", "P(0)"],
        loss="log",
    )
    right = stats.linregress(T, np.log(y))
    assert values(found) == pytest.approx(
        {"nu": right.slope + 0.2, "P(0)": np.exp(right.intercept)}, rel=1e-5
    )
    errors = [found["estimates"][name]["standard_error"] for name in ("nu", "P(0)")]
    assert errors == pytest.approx(
        [right.stderr, np.exp(right.intercept) * right.intercept_stderr], rel=1e-4
    )


def test_poisson_likelihood_has_its_closed_form(ask):
    y = 1.0 * np.random.default_rng(3).poisson(2 * T)
    found = ask(
        "/ajuste",
        source="par a=1\nx' = a",
        data=table(t=T, y=y),
        match={"x": "y"},
        free=["a"],
        loss="poisson",
    )
    assert found["estimates"]["a"]["value"] == pytest.approx(y.sum() / T.sum(), rel=1e-5)
    assert found["estimates"]["a"]["standard_error"] == pytest.approx(
        y.sum() ** 0.5 / T.sum(), rel=1e-4
    )
    assert (found["estimates"]["a"]["low"], found["estimates"]["a"]["high"]) == pytest.approx(
        stats.norm.interval(0.95, y.sum() / T.sum(), y.sum() ** 0.5 / T.sum()), rel=1e-4
    )


def test_six_values_of_a_cycle_from_years_with_gaps_and_out_of_order(ask):
    t = np.random.default_rng(4).permutation(21) * 1.0
    right = {"a": 0.48, "b": 0.025, "c": 0.0275, "mu": 0.93, "x(0)": 35, "y(0)": 3.9}
    path = solve_ivp(
        lambda _, z: z * [0.48 - 0.025 * z[1], 0.0275 * z[0] - 0.93],
        (0, 20),
        [35, 3.9],
        rtol=1e-11,
        atol=1e-11,
        dense_output=True,
    ).sol(t)
    data = table(prey=path[0], year=1900 + t, hunters=path[1])
    data["rows"][3][0] = None
    match = {"x": "prey", "y": "hunters"}
    found = ask(
        "/ajuste",
        model="lotka_volterra",
        data=data,
        time="year",
        t0=1900,
        match=match,
        free=list(right),
    )
    assert (values(found), found["observations"]) == (pytest.approx(right, rel=1e-5), 41)


def test_the_sample_file_holds_its_stated_values(client, ask):
    sample = (ROOT / "static/samples/simulated_outbreak.csv").read_bytes()
    assert b"SIMULATED" in sample.splitlines()[0]
    data = client.post("/datos", data=sample).json
    found = ask(
        "/ajuste",
        model="sir",
        preset="closed",
        data=data,
        match={"I": "I", "R": "R"},
        free=["beta", "delta"],
        loss="poisson",
    )
    for name, right in (("beta", 0.62), ("delta", 0.18)):
        assert found["estimates"][name]["low"] < right < found["estimates"][name]["high"]


def test_further_starts_escape_a_local_minimum(ask):
    run = {"source": "par w=1\nx' = y\ny' = -w^2*x\ninit x=1", "match": {"x": "x"}, "free": ["w"]}
    data = table(t=(t := np.linspace(0, 6, 40)), x=np.cos(3.1 * t))
    assert ask("/ajuste", **run, data=data, starts=1)["sse"] > 10
    assert abs(values(ask("/ajuste", **run, data=data))["w"]) == pytest.approx(3.1, rel=1e-5)


def test_a_derived_column_a_map_and_a_matrix(ask):
    found = ask(
        "/ajuste",
        source=LINE + "\naux y = x^2",
        data=table(t=T, y=(1 + 2 * T) ** 2),
        match={"y": "y"},
        free=["a"],
    )
    assert values(found) == pytest.approx({"a": 2})
    found = ask(
        "/ajuste", model="geometric", data=table(t=T, y=100 * 1.3**T), match={"P": "y"}, free=["nu"]
    )
    assert values(found) == pytest.approx({"nu": 0.5})
    totals = [(np.linalg.matrix_power([[0, 3], [0.7, 0.6]], n) @ [0, 10]).sum() for n in range(12)]
    found = ask(
        "/ajuste",
        model="leslie",
        data=table(t=T, y=totals),
        match={"total": "y"},
        free=["survival[1]"],
    )
    assert values(found) == pytest.approx({"survival[1]": 0.7})


def test_what_the_data_cannot_tell_is_said(ask):
    data = table(t=T, y=100 * np.exp(0.15 * T) + np.cos(T))
    found = ask("/ajuste", model="malthus", data=data, match={"P": "y"}, free=["nu", "mu"])
    assert (codes(found), found["warnings"][0]["names"]) == (["not_identifiable"], ["nu", "mu"])
    assert found["estimates"]["nu"]["low"] is None
    found = ask(
        "/ajuste", model="sir", preset="closed", data=data, match={"I": "y"}, free=["beta", "p"]
    )
    assert (codes(found), found["warnings"][0]["names"]) == (["no_effect"], ["p"])
    found = ask(
        "/ajuste",
        model="malthus",
        data=table(t=T, y=100 * np.exp(-T)),
        match={"P": "y"},
        free=["nu"],
    )
    assert codes(found) == ["fit_failed", "at_bound"]
    assert values(found)["nu"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"match": {"x": "z"}}, "unknown_data_column"),
        ({"match": {"q": "y"}}, "unknown_column"),
        ({"free": ["b"]}, "unknown_knob"),
        ({"free": ["x", "x(0)"]}, "free_twice"),
        ({"free": []}, "too_few_items"),
        ({"t0": 1}, "data_before_start"),
        ({"loss": "log"}, "log_of_data"),
        ({"data": table(t=[1], y=[1]), "free": ["a", "x(0)"]}, "too_few_data"),
        ({"data": {"columns": ["t", "y"], "rows": [[1]]}}, "ragged_data"),
        ({"data": {"columns": ["t", "y"], "rows": [[1, "2"]]}}, "not_a_number"),
    ],
)
def test_refusals(refusal, changes, code):
    run = {"source": LINE, "data": table(t=T, y=T), "match": {"x": "y"}, "free": ["a"]}
    assert refusal("/ajuste", **run | changes)["code"] == code


def test_exact_data_at_any_scale_give_back_their_values_without_a_warning(ask):
    run = {"model": "lotka_volterra", "params": {"b": 2.8e-12}, "initial": {"y": 4e10}}
    rows = [row[:3] for row in ask("/metodos", **run, steps=20)["rows"]]
    data = {"columns": ["t", "x", "y"], "rows": rows}
    found = ask("/ajuste", **run, data=data, match={"x": "x"}, free=["a", "b"])
    assert values(found) == pytest.approx({"a": 0.55, "b": 2.8e-12}, rel=1e-5, abs=0)
    assert codes(found) == []


def test_a_start_that_is_off_by_powers_of_ten(ask):
    source = "par b=0.001,g=0.4\ninit S=1.4e9,I=45\nS->I:b*S*I\nI->R:g*I"
    data = table(day=T, cases=np.round(45 * np.exp(0.42 * T)))
    found = ask("/ajuste", source=source, data=data, match={"I": "cases"}, free=["b"])
    assert (values(found)["b"], codes(found)) == (pytest.approx(0.82 / 1.4e9, rel=1e-4, abs=0), [])
