"""`import dinapob`, against closed forms. scripts/check_install.py tries it as installed."""

import json
import math
import pickle
import sys

import numpy as np
import pandas
import pytest
from scipy.optimize import brentq

import dinapob
from tests.support import lines, logistic_at

LOGISTIC = lines("par r=0.5, K=1000; init x=10; x' = r*x*(1 - x/K); @ total=20")
SIR = lines(
    "par beta=0.5, gamma=0.2; init S=999, I=1, R=0; S -> I : beta*S*I/1000; I -> R : gamma*I"
    "; infected I; @ total=300"
)


@pytest.fixture
def logistic():
    return dinapob.load(LOGISTIC, lang="en")


def test_a_run_is_arrays_a_frame_and_a_figure(logistic):
    run = logistic.run(params={"r": np.float32(0.25)}, steps=np.int64(10))
    right = [logistic_at(t, 0.25) for t in range(0, 21, 2)]
    assert isinstance(run["x"], np.ndarray)
    for found in (run["x"], run.to_pandas()["x"], run.figure().data[0].y):
        np.testing.assert_allclose(found, right, rtol=1e-6)
    assert (run.t[-1], run.warnings, logistic.params["r"]) == (20, [], 0.5)


@pytest.mark.filterwarnings("ignore:The equations depend on time")
@pytest.mark.parametrize("name", dinapob.catalogue("en"))
def test_every_model_runs_as_on_its_route_and_shows_itself(ask, name):
    model = dinapob.load(name, lang="en")
    run, theirs = model.run(), ask("/metodos", model=name)
    np.testing.assert_array_equal(run.rows, np.array(theirs["rows"], dtype=float))
    for shown in (model, run, model.analyse()):
        assert model.title in repr(shown)
        assert "<table>" in shown._repr_html_()
    assert all(run.figure(plot).data for plot in model.plots[:1])


def test_the_analysis_has_r0_and_the_final_size():
    why = dinapob.load(SIR).analyse()
    left = brentq(lambda s: math.log(s / 999) + 2.5 * (1 - s / 1000), 1, 400)
    assert why.r0 == pytest.approx(2.5)
    assert why.equilibria[why.reached].state["S"] == pytest.approx(left, rel=1e-6)


def test_sweeps_over_one_range_and_two(logistic):
    one = logistic.sweep({"r": (0.1, 0.3, 3)}, "x", "final")
    np.testing.assert_allclose(one.values, [logistic_at(20, r) for r in (0.1, 0.2, 0.3)], 1e-6)
    two = logistic.sweep({"r": (0.1, 0.3, 3), "K": (100, 200, 2)}, "x", "final")
    for r, capacity, value in two.to_pandas().to_numpy():
        assert value == pytest.approx(logistic_at(20, r, capacity), rel=1e-6)
    curves = logistic.sweep({"r": (0.1, 0.3, 3)}, "x", "curve")
    assert [len(x.figure().data) for x in (one, two, curves)] == [1, 1, 3]


def test_bifurcations_of_a_harvest():
    model = dinapob.load(lines("par r=1, h=0.1; init x=1; x' = r*x*(1 - x) - h"), lang="en")
    along = model.bifurcations({"h": (0, 0.4)})
    assert [(x.kind, x.at) for x in along.points] == [("fold", pytest.approx(0.25))]
    assert [x.line.dash for x in along.figure().data[:2]] == ["solid", "dash"]
    over = model.bifurcations({"h": (0.1, 0.4, 12), "r": (0.5, 2, 12)})
    h, r = over.curves[0].at.T
    np.testing.assert_allclose(h, r / 4, rtol=1e-6)
    assert over.figure().data[0].type == "heatmap"


@pytest.mark.parametrize(
    "form", ["columns", "frame", "file", "indexed", "turned", "reset", "dated", "spans"]
)
def test_a_fit_takes_data_in_any_form(logistic, tmp_path, form):
    data = {"day": np.arange(12), "seen": [logistic_at(t, 0.8) for t in range(12)]}
    pandas.DataFrame(data).to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    frame = pandas.DataFrame(data)
    given = {
        "columns": data,
        "frame": frame,
        "file": tmp_path / "a.csv",
        "indexed": frame.set_index("day"),
        "turned": frame[["seen", "day"]],
        "reset": frame.set_index(frame.index * 3).reset_index(),
        "spans": frame.assign(day=pandas.to_timedelta(frame["day"], unit="D")),
        "dated": frame[["seen"]].set_index(pandas.date_range("2024-02-25", periods=12)),
    }[form]
    fit = logistic.fit(given, {"x": "seen"}, ["r"])
    assert fit.estimates["r"].value == pytest.approx(0.8, rel=1e-5)
    assert fit.to_pandas().iloc[0, 1] == fit.estimates.r.value
    np.testing.assert_allclose(fit.figure().data[-1].y, data["seen"])


def test_chance_has_the_mean_of_a_death_process():
    found = dinapob.load(lines("init x=100; x -> : x; @ total=1")).chance(runs=400)
    error = math.sqrt(100 / math.e * (1 - 1 / math.e) / 400)
    assert found.mean["x"][-1] == pytest.approx(100 / math.e, abs=4 * error)
    assert found.figure().data[1].y[-1] == found.to_pandas()["x"].iloc[-1]


def test_a_file_or_a_scenario_gives_its_values(tmp_path):
    (tmp_path / "a=b.txt").write_text(LOGISTIC)
    scenario = {"version": 2, "run": {"source": LOGISTIC, "params": {"r": 0.1, "K": 50}}}
    (tmp_path / "s.json").write_text(json.dumps(scenario))
    assert dinapob.load(str(tmp_path / "a=b.txt")).states == ("x",)
    run = dinapob.load(tmp_path / "s.json").run(params={"r": 0.2})
    assert run["x"][-1] == pytest.approx(logistic_at(20, 0.2, 50), rel=1e-6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda _: dinapob.load("logistik", "en"), "logistic"),
        (lambda _: dinapob.load("x' = (", "es"), "Línea 1"),
        (lambda _: dinapob.load(7, "en"), "text"),
        (lambda _: dinapob.load("sir", "fr"), "fr"),
        (lambda x: x.run(params={"k": 1}), "K"),
        (lambda x: x.run(tend=3), "t_end"),
        (lambda x: x.run(params={"r": math.nan}), "r"),
        (lambda x: x.run()["y"], "y"),
        (lambda x: x.run().figure("pie"), "pie"),
        (lambda x: x.sweep({"r": 3}), "from, to"),
        (lambda x: x.fit("missing.csv", {"x": "a"}, ["r"]), "missing.csv"),
        (lambda x: x.fit([1, 2], {"x": "a"}, ["r"]), "columns"),
        (lambda x: x.fit({"a": [1, 2, 4]}, {"x": "a"}, ["r"]), "time"),
        (lambda x: x.sweep({"r": np.linspace(1, 3, 3)}), "from, to"),
        (lambda x: x.run(r=1), "within params"),
        (lambda x: setattr(x, "r", 1), "does not change"),
        (lambda x: x.chance(), "flow"),
    ],
)
def test_there_is_one_exception_with_words(logistic, call, words):
    with pytest.raises(dinapob.DinapobError, match=words) as raised:
        call(logistic)
    assert raised.value.code


def test_a_doubt_is_a_warning_at_the_users_line():
    with pytest.warns(dinapob.DinapobWarning, match="blows up") as caught:
        run = dinapob.load(lines("init x=1; x' = x^2; @ total=2"), "en").run()
    assert caught[0].filename == __file__
    assert "blows up" in run._repr_html_()


def test_text_stays_text_in_a_notebook():
    model = dinapob.load("# <img src=x>\ninit x=1\nx' = -x")
    assert "<img" not in model._repr_html_() + model.run()._repr_html_()


def test_pandas_is_asked_for_by_name(logistic, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(dinapob.DinapobError, match="pip install pandas"):
        logistic.run().to_pandas()


def test_a_model_cannot_seem_to_change_and_a_run_can_be_kept(logistic):
    with pytest.raises(TypeError):
        logistic.params["r"] = 1
    run = pickle.loads(pickle.dumps(logistic.run(params=pandas.Series({"r": 0.1}))))
    assert run.x[-1] == run.figure().data[0].y[-1] == pytest.approx(logistic_at(20, 0.1))


def test_the_empty_past_of_an_xppaut_file_is_told(tmp_path):
    (tmp_path / "a.ode").write_text("init x=1\nx'=-delay(x,1)\n@ total=1")
    with pytest.warns(dinapob.DinapobWarning, match="x is 0 before the start"):
        assert dinapob.load(tmp_path / "a.ode", "en").run().x[-1] == 1


def test_a_guess_at_the_time_column_is_told(logistic):
    data = {"other": np.arange(12), "seen": [logistic_at(t, 0.8) for t in range(12)]}
    with pytest.warns(dinapob.DinapobWarning, match="“other” was taken as the time"):
        assert logistic.fit(data, {"x": "seen"}, ["r"]).warnings[0].code == "time_guessed"
    assert logistic.fit(data, {"x": "seen"}, ["r"], time="other").warnings == []
