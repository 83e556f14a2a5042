"""Chance runs against exact results. Bounds are four standard errors, and the seeds are fixed."""

import math

import numpy as np
import pytest
from scipy import stats

from solvers.codegen.chance_source import chance_kernel
from solvers.runtime.deadline import Deadline
from solvers.stochastic.chance import Batch, chance_runs
from solvers.stochastic.mean_field import whole_counts
from solvers.trajectory import Options
from tests.support import codes, setting_of

BOTH = pytest.mark.parametrize("algorithm", ["gillespie", "tau_leaping"])


@BOTH
def test_linear_birth_and_death(ask, algorithm):
    found = ask(
        "/azar",
        model="malthus",
        initial={"P": 20},
        t_end=5,
        steps=1,
        runs=4000,
        algorithm=algorithm,
    )
    mean, variance = 20 * math.exp(0.5), 20 * 5 * math.exp(0.5) * math.expm1(0.5)
    assert found["method"] == algorithm
    assert found["mean"]["P"][1] == pytest.approx(mean, abs=4 * math.sqrt(variance / 4000))
    assert found["sd"]["P"][1] ** 2 == pytest.approx(variance, rel=4 * math.sqrt(2.3 / 4000))


@BOTH
def test_immigration_and_death_is_poisson(ask, algorithm):
    source = "-> X : 6\nX -> : X\n@ total=2"
    found = ask("/azar", source=source, steps=2, runs=4000, algorithm=algorithm)
    counts = np.array(found["final"]["X"])
    law = stats.poisson(-6 * math.expm1(-2))
    seen = np.bincount(np.minimum(counts, 11).astype(int))
    assert stats.chisquare(seen, 4000 * np.append(law.pmf(range(11)), law.sf(10))).pvalue > 1e-3
    assert [found[edge]["X"][2] for edge in ("low", "high")] == law.ppf([0.05, 0.95]).tolist()


@pytest.mark.parametrize("infected", [1, 2])
def test_early_extinction_is_near_the_branching_process(ask, infected):
    initial = {"S": 1000 - infected, "I": infected}
    found = ask("/azar", model="sir", preset="closed", initial=initial, steps=4, runs=2000)
    assert found["branching"] == pytest.approx(0.4**infected)
    assert found["extinction"] == pytest.approx(0.4**infected, abs=4 * math.sqrt(0.24 / 2000))
    assert found["final_size"] == found["final"]["R"]


def test_a_run_that_explodes_is_finished_in_leaps(ask):
    """Without chance Y stays above a half. With it, X gains 1e9 a day once the one Y has died."""
    source = "Y -> : 0.05*Y\n-> X : 1e9*heav(0.5 - Y)\ninit Y=1\n@ total=10"
    found = ask("/azar", source=source, steps=2, runs=100)
    assert (found["method"], found["deterministic"]["X"]) == ("tau_leaping", [0, 0, 0])
    assert "late_leaps" in [warning["code"] for warning in found["warnings"]]
    days = 10 + math.expm1(-0.5) / 0.05
    assert found["mean"]["X"][2] / 1e9 == pytest.approx(days, abs=4 * 3.2 / math.sqrt(100))
    piece = ask("/azar", source=source, steps=2, first_run=90, runs=10)
    assert piece["final"]["X"] == found["final"]["X"][90:]


def test_a_step_in_time_is_exact(ask):
    found = ask(
        "/azar", source="X -> : heav(t - 1.2345)*X\ninit X=50\n@ total=2", steps=2, runs=1000
    )
    alive = math.exp(1.2345 - 2)
    assert found["mean"]["X"] == pytest.approx([50, 50, 50 * alive], abs=4 * math.sqrt(12.5 / 1000))


def test_a_step_in_time_is_not_moved_to_the_grid(ask):
    """The rate is so great that moving its start by 0.0001 changes the mean by a tenth."""
    source = "X -> : 1000*heav(t - 1.9993)*X\ninit X=50\n@ total=2"
    found = ask("/azar", source=source, steps=1, runs=1000, algorithm="gillespie")
    assert found["mean"]["X"][1] == pytest.approx(
        50 * math.exp(-0.7), abs=4 * math.sqrt(12.5 / 1000)
    )


@BOTH
def test_the_same_seed_gives_the_same_runs_compiled_or_not_and_in_pieces(
    algorithm, machine_code_run
):
    def paths(compiled, seed=5, first=0, count=4):
        options, batch = Options(20, compiled=compiled), Batch(seed, first, count)
        return chance_runs(
            setting_of("bees", t_end=2), options, batch, algorithm, Deadline(60)
        ).paths

    whole = paths(True)
    kernel, _ = chance_kernel(setting_of("bees").model, algorithm == "gillespie", ())
    assert kernel.compiled() in machine_code_run
    assert np.array_equal(whole, paths(False))
    assert np.array_equal(whole[:, 1:3], paths(True, first=1, count=2))
    assert not np.array_equal(whole, paths(True, seed=6))
    assert np.array_equal(whole[2], whole[0] + whole[1])


def test_many_events_are_leapt_and_never_go_negative(ask):
    source = "S -> I : S*I/1e7\nI -> R : 0.3*I\nS -> R : 1e5\ninit S=1e7, I=1e4, R=0\n@ total=80"
    found = ask("/azar", source=source, steps=20, runs=20, samples=20)
    paths = np.array([*found["samples"].values()])
    assert (found["method"], codes(found), paths.min()) == ("tau_leaping", ["leaps"], 0)
    assert (paths.sum(axis=0) == 1.001e7).all()
    assert found["mean"]["I"][:4] == pytest.approx(found["deterministic"]["I"][:4], rel=0.015)


def test_leaps_never_go_negative_for_the_last_individual(ask):
    """In about one run in seventy, the leap that takes the only X draws two events."""
    source = "X -> Y : 1\ninit X=1, Y=0\n@ total=30"
    final = ask("/azar", source=source, steps=1, runs=1000, algorithm="tau_leaping")["final"]
    assert (set(final["X"]), set(final["Y"])) == ({0}, {1})


def test_messages(ask, refusal):
    found = ask("/azar", model="sis", initial={"S": 990.4, "I": 2.6}, runs=1, t_end=1)
    assert (codes(found), found["mean"]["S"][0], found["mean"]["I"][0]) == (["rounded"], 990, 3)
    assert refusal("/azar", model="pendulum")["code"] == "needs_flows"
    assert refusal("/azar", model="leslie")["code"] == "needs_flows"
    error = refusal("/azar", source="-> X : X*(1 - X/10)\ninit X=20")
    assert (error["code"], "-> X" in error["message"]) == ("bad_rate", True)
    assert refusal("/azar", model="sis", runs=100_000)["code"] == "too_many_runs"


def test_the_published_mean_field(ask):
    found = ask("/metodos", model="mean_field")
    assert found["columns"] == ["t", "m1", "m2", "m3"]
    assert found["rows"][1] == pytest.approx([1, 0.695, 0.225, 0.08])
    assert found["rows"][3] == pytest.approx([3, 0.4594375, 0.1415625, 0.399])


def test_a_finite_population_has_the_binomial_spread_and_the_slope_one_half(ask):
    found = ask("/azar", model="mean_field", params={"N": 10**9}, runs=1000, steps=1)
    assert found["sd"]["m3"][1] == pytest.approx(
        math.sqrt(0.1 * 0.16 / 1e9), rel=4 / math.sqrt(2000)
    )
    study = ask("/azar", model="mean_field", runs=40, gaps=True)["gaps"]
    assert study["slope"] == pytest.approx(-0.5, abs=0.02)
    assert study["bound"][0] == pytest.approx(3 * math.sqrt(math.log(400) / 20) * (3**10 - 1) / 2)


def test_rounding_by_largest_remainder_and_a_bad_row(refusal):
    assert whole_counts(np.array([0.26, 0.37, 0.37]), 10).tolist() == [2, 4, 4]
    error = refusal(
        "/azar", model="mean_field", params={"matrix": [[1, 0], [0.5, 0.4]]}, initial=[1, 0]
    )
    assert "Row 2 of the matrix adds up to 0.9" in error["message"]
