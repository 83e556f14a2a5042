import math
import tracemalloc

import numpy as np
import pytest

from solvers.ensembles.ensemble import Status, run_ensemble
from solvers.trajectory import Options
from tests.support import column_error, setting_of, solve

BOTH_PATHS = pytest.mark.parametrize("compiled", [False, True])
DECAY = "par k=1\nx' = -k*(x - y)\ny' = -y\ninit y=1\n@ total=5"


@BOTH_PATHS
def test_each_lane_is_the_run_on_its_own(compiled):
    vary = {"phi1": np.linspace(0, 50, 70), "A": np.linspace(0, 5000, 70)}
    done = run_ensemble(setting_of("eseiar"), vary, Options(50, compiled=compiled), "I", "curve")
    assert (done.status == Status.OK).all()
    for lane in (0, 33, 69):
        params, initial = {"phi1": vary["phi1"][lane]}, {"A": vary["A"][lane]}
        alone = solve("eseiar", params=params, initial=initial, steps=50, method="lsoda")
        assert column_error(done.values[:, lane], alone.column("I")) < 1e-6


def test_the_paths_agree_to_the_last_bit_with_the_textbook_run(machine_code_run):
    vary = {"phi1": np.linspace(0, 50, 600)}
    numpy, compiled = (
        run_ensemble(setting_of("eseiar"), vary, Options(200, substeps=1, compiled=c)).final
        for c in (False, True)
    )
    assert machine_code_run
    assert np.array_equal(numpy, compiled)
    alone = solve("eseiar", params={"phi1": 50}, steps=200, substeps=1)
    assert np.array_equal(compiled[:, -1], alone.record[:5, -1])


@BOTH_PATHS
@pytest.mark.parametrize("measure", ["max", "time_of_max"])
def test_a_peak_is_found_between_the_rows(compiled, measure):
    k = np.geomspace(0.3, 30, 40)
    done = run_ensemble(setting_of(DECAY), {"k": k}, Options(20, compiled=compiled), "x", measure)
    when = np.log(k) / (k - 1)
    if measure == "max":
        assert done.values == pytest.approx(np.exp(-when), rel=2e-6)
    else:
        assert done.values == pytest.approx(when, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "when"),
    [
        ("par k=1\nx' = k*(1 - x)\n@ total=400", 400),  # a plateau
        ("par k=1\nx' = -k*x\ninit x=1", 0),
        ("par k=1\nx' = 0*k\ninit x=1", 0),
        ("par k=1\nx' = k*y\ny' = -x/k\ninit y=1\n@ total=40", math.pi / 2),  # equal peaks
        ("par k=1\nx' = k*(1 - 2*heav(t - 3.333))", 3.333),  # a corner
    ],
)
def test_the_time_of_an_awkward_maximum(text, when):
    vary = {"k": np.linspace(0.5, 1, 3)}
    done = run_ensemble(setting_of(text), vary, Options(compiled=False), "x", "time_of_max")
    assert done.values == pytest.approx([when] * 3, abs=1e-4)


@BOTH_PATHS
def test_a_stiff_lane_is_solved_and_marked(compiled):
    k = np.array([2, 1e8, 3])
    done = run_ensemble(setting_of(DECAY), {"k": k}, Options(compiled=compiled), "x")
    assert done.status.tolist() == [Status.OK, Status.STIFF, Status.OK]
    assert done.values == pytest.approx(k / (k - 1) * (np.exp(-5) - np.exp(-5 * k)), rel=1e-6)


@BOTH_PATHS
def test_lanes_that_blow_up_leave_the_others_right(compiled):
    mu = np.linspace(-1, 1, 400)
    setting = setting_of("par mu=1\nx' = -mu - x^2\n@ total=5")
    done = run_ensemble(setting, {"mu": mu}, Options(compiled=compiled))
    ends = mu > (math.pi / 10) ** 2
    assert ((done.status == Status.DIVERGED) == ends).all()
    assert np.isnan(done.values[ends]).all()
    root = np.sqrt(-mu[~ends] + 0j)
    assert done.values[~ends] == pytest.approx((root * np.tanh(5 * root)).real, rel=1e-6)


def test_a_map_that_swaps_its_states():
    setting = setting_of("x(t+1) = y\ny(t+1) = x\ninit y=7")
    done = run_ensemble(setting, {"x": np.arange(3.0)}, Options(3, compiled=False))
    assert done.final.tolist() == [[7, 7, 7], [0, 1, 2]]


@pytest.mark.parametrize("measure", ["final", "max"])
def test_memory_does_not_grow_with_the_steps(measure):
    def peak(steps):
        options = Options(steps, compiled=True)
        tracemalloc.start()
        run_ensemble(setting_of("eseiar"), {"phi1": np.linspace(5, 20, 256)}, options, "I", measure)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(10)
    assert peak(20_000) < 1.2 * peak(2000)


@pytest.mark.parametrize("measure", ["final", "curve"])
def test_stiff_lanes_are_solved_together_and_match_their_closed_form(measure, monkeypatch):
    monkeypatch.delattr("solvers.ensembles.ensemble._Runner._alone")
    rates = np.geomspace(1e7, 1e9, 30)
    done = run_ensemble(setting_of(DECAY), {"k": rates}, Options(compiled=True), "x", measure)
    assert (done.status == Status.STIFF).all()
    last = done.values if measure == "final" else done.values[-1]
    np.testing.assert_allclose(last, rates / (rates - 1) * math.exp(-5), rtol=1e-6)
