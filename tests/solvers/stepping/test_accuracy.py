import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from models.catalog import catalog
from solvers.tableaux import TABLEAUX, Tableau
from tests.fields import FIELDS, obesity_fixed
from tests.support import PRESETS, REFERENCE, codes, column_error, setting_of, solve

LOGISTIC = "par r=1\nx' = r*x*(1 - x)\ninit x=0.1\n@ total=4"


@pytest.mark.parametrize("steps", [10, 500])
@pytest.mark.parametrize(("model", "preset"), PRESETS)
def test_every_preset_matches_the_reference(model, preset, steps):
    right = np.array(REFERENCE[model]["presets"][preset]["rows"])
    result = solve(model, preset, steps=steps)
    found = np.vstack([result.times, result.record[: right.shape[1] - 1]]).T[:: steps // 10]
    assert column_error(found, right) < 1e-6
    assert (result.method, codes(result)) == ("rk4", [])


@pytest.mark.parametrize("method", TABLEAUX)
@pytest.mark.parametrize(
    ("text", "exact"),
    [
        (LOGISTIC, 1 / (1 + 9 * math.exp(-4))),
        ("x' = x*cos(t)\ninit x=1\n@ total=2", math.exp(math.sin(2))),
    ],
)
def test_each_method_has_its_order(method, text, exact):
    coarse, fine = (
        abs(solve(text, steps=steps, substeps=1, method=method).record[0, -1] - exact)
        for steps in (100, 200)
    )
    assert math.log2(coarse / fine) == pytest.approx(TABLEAUX[method].order, abs=0.2)


def test_a_tableau_checks_its_own_sums():
    with pytest.raises(ValueError, match="weights"):
        Tableau("dropped", 4, ((), (0.5,)), (1 / 6, 1 / 6), (0, 0.5))


def test_one_step_is_the_textbook_one():
    text = "x' = x\ninit x=1\n@ total=1"
    found = {m: solve(text, steps=1, substeps=1, method=m).record[0, 1] for m in TABLEAUX}
    assert found == pytest.approx({"euler": 2, "heun": 2.5, "rk4": 65 / 24}, rel=1e-15)


def test_the_textbook_method_gives_its_wrong_answers_with_a_warning():
    wrong, right = solve("obesity_social", substeps=1), solve("obesity_social")
    assert wrong.column("N")[-1] / right.column("N")[-1] == pytest.approx(1.46, abs=0.005)
    assert codes(wrong)[0] == "inaccurate"
    assert codes(solve("obesity_social", steps=100, substeps=1))[0] == "overflow"


@pytest.mark.parametrize(("method", "substeps"), [("rk4", 1), ("rk4", "auto"), ("euler", 3)])
def test_the_estimate_is_close_to_the_true_error(method, substeps):
    result = solve(LOGISTIC, steps=100, method=method, substeps=substeps)
    error = column_error(result.record[0], 1 / (1 + 9 * np.exp(-result.times)))
    assert result.error_estimate == pytest.approx(error, rel=0.2)


@pytest.mark.parametrize(("model", "preset"), [("eseiar", None), ("sir", "closed")])
def test_a_conserved_total_holds(model, preset):
    result = solve(model, preset)
    total = result.record[: len(result.columns)].sum(axis=0)
    assert total == pytest.approx(total[0], rel=1e-13)


@pytest.mark.parametrize("method", ["rk4", "lsoda"])
def test_shares_stay_right_when_the_total_collapses(method):
    setting = setting_of("obesity_fixed", "decline")
    matrix = np.array([obesity_fixed(unit, setting.params) for unit in np.eye(5)]).T
    result = solve("obesity_fixed", "decline", t_end=6000, steps=20, method=method)
    counts = np.array([expm(matrix * t) @ [*setting.initial.values()] for t in result.times])
    assert counts[-1].sum() < 1e-9 * counts[0].sum()
    shares = counts / counts.sum(axis=1, keepdims=True)
    found = np.array([result.column(name, "shares") for name in setting.initial]).T
    assert column_error(found, shares) < 1e-6
    assert column_error(result.column("obese_share"), shares[:, 3:].sum(axis=1)) < 1e-6


def test_a_stiff_model_is_handed_to_lsoda():
    result = solve("x' = -1e7*(x - y)\ny' = -y\ninit y=1\n@ total=5")
    exact = 1e7 / (1e7 - 1) * (np.exp(-result.times) - np.exp(-1e7 * result.times))
    assert (result.method, codes(result)) == ("lsoda", ["lsoda"])
    assert column_error(result.column("x"), exact) < 1e-6


def test_lsoda_follows_a_population_down_to_1e_minus_100_and_back():
    result = solve("x' = (t - 22)*x\ninit x=1\n@ total=44", method="lsoda")
    assert result.record[0].min() < 1e-100
    assert result.record[0, -1] == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("method", ["rk4", "lsoda"])
def test_a_blow_up_returns_its_rows_and_its_time(method):
    result = solve("x' = -1 - x^2\n@ total=5", method=method)
    assert result.notices[0].code == "blow_up"
    assert result.notices[0].values["time"] == pytest.approx(math.pi / 2, rel=1e-6)
    assert result.times[-1] == 1.57
    assert column_error(result.record[0], -np.tan(result.times)) < 1e-6


def test_chaos_is_not_shown_calmly():
    lorenz = "x'=10*(y-x)\ny'=x*(28-z)-y\nz'=x*y-8/3*z\ninit x=1\n@ total=60"
    assert "sensitive" in codes(solve(lorenz))
    assert codes(solve("x(t+1) = 3.9*x*(1 - x)\ninit x=0.3", steps=200)) == ["sensitive"]
    assert codes(solve("x(t+1) = 2.9*x*(1 - x)\ninit x=0.3", steps=200)) == []


def test_forcing_cannot_hide_between_the_steps():
    result = solve("x' = sin(2*pi*t)^2\n@ total=1000")
    assert result.record[0, -1] == pytest.approx(500, rel=1e-6)


@pytest.mark.parametrize("method", ["rk4", "lsoda"])
@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        ("heav(t - 3.3337)", lambda t: np.maximum(t - 3.3337, 0)),
        ("heav(t - 4)", lambda t: np.maximum(t - 4, 0)),
        ("1000*(5.01 < t < 5.011)", lambda t: 1.0 * (t > 5.011)),
        ("1000*(mod(t + 0.01, 7) < 0.001)", lambda t: np.floor(t / 7)),
    ],
)
def test_steps_and_short_pulses_in_time_meet_the_bound(method, rate, integral):
    result = solve(f"x' = -0.2*x*{rate}\ninit x=1", method=method)
    assert codes(result) == []
    assert column_error(result.record[0], np.exp(-0.2 * integral(result.times))) < 1e-6


def test_a_negative_count_is_reported_and_not_clamped():
    result = solve("sirs", params={"gamma": 0.05, "sigma": 0.001})
    assert [(n.code, n.values["name"]) for n in result.notices] == [("negative_value", "R")]
    assert result.column("R").min() < -100


def test_a_difference_that_is_only_rounding_causes_no_alarm():
    result = solve("sirs", params={"delta": 0})
    assert (result.method, codes(result)) == ("rk4", [])
    assert np.abs(result.column("R")).max() < 1e-9


def test_an_undefined_derived_cell_spoils_nothing_else():
    result = solve("x' = 1\naux ratio = x/x")
    assert codes(result) == ["undefined_column"]
    assert result.column("ratio")[1:].tolist() == [1.0] * 500


@pytest.mark.parametrize("model", FIELDS)
@settings(max_examples=20)
@given(data=st.data())
def test_every_setting_of_the_sliders_is_right_or_warns(model, data):
    entry = catalog()[model]

    def slid(name):
        slider, place = entry.quantities[name].slider, data.draw(st.integers(0, 200)) / 200
        if slider.log:
            return slider.low * (slider.high / slider.low) ** place
        return slider.low + (slider.high - slider.low) * place

    params = {name: slid(name) for name in entry.model.params}
    result = solve(model, params=params, t_end=slid("t"), compiled=None)
    if set(codes(result)) - {"lsoda", "negative_value"}:
        return
    start = [*entry.model.initial.values()]
    right = solve_ivp(
        lambda _, y: FIELDS[model](y.tolist(), params),
        (0, result.times[-1]),
        start,
        "LSODA",
        result.times,
        rtol=1e-12,
        atol=np.where(start, 1e-250, 1e-30),
    )
    assert column_error(result.record[: len(start)].T, right.y.T) < 1e-6
