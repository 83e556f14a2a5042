"""Runs that floats or step doubling cannot follow must be right, or say that they are not."""

import numpy as np
import pytest

from tests.analysis.equilibria.test_equilibria import final_size
from tests.support import doubts, lines, span


@pytest.mark.parametrize("steps", [2, 500])
@pytest.mark.parametrize("slope", ["1-2*heav(x-2)", "-sign(x-2)", "if(x<2)then(1)else(-3)"])
def test_a_solution_that_slides_along_a_jump(ask, slope, steps):
    run = ask("/metodos", source=f"init x=1\nx'={slope}", steps=steps)
    times, values = np.array(run["rows"]).T
    assert values == pytest.approx(np.minimum(1 + times, 2), rel=1e-6)
    stops = [w["time"] for w in run["warnings"] if w["code"] == "stuck" and not w["mild"]]
    assert stops == ([] if times[-1] == 20 else [pytest.approx(1, abs=0.05)])


DIPS = ["if(t<10)then(-100*x)else(100*x)", "40*(t-10)*x"]  # to e^-1000 and e^-2000, and back to 1


@pytest.mark.parametrize("options", [{"steps": 2}, {}, {"method": "lsoda"}])
@pytest.mark.parametrize("slope", DIPS)
def test_a_state_that_underflows_comes_back(ask, slope, options):
    run = ask("/metodos", source=f"init x=1\nx'={slope}", t_end=20, **options)
    assert (run["rows"][-1][1], doubts(run)) == (pytest.approx(1, rel=1e-6), [])


@pytest.mark.parametrize(("slope", "lost"), [(DIPS[1], True), ("-100*x", False)])
def test_a_textbook_method_says_that_it_lost_a_state(ask, slope, lost):
    run = ask("/metodos", source=f"init x=1\nx'={slope}", t_end=20, substeps=12)
    assert ("underflow" in doubts(run)) == lost


@pytest.mark.parametrize(
    "source",
    [
        "par a=1; init x=1; x' = 40*a*(t - 10)*x; @ total=20",
        "par a=1; init x=1; x(t+1) = x*exp(100*a*(t - 9.5)); @ total=20",
    ],
)
def test_runs_and_sweeps_carry_a_trough_through(ask, source):
    assert ask("/metodos", source=lines(source))["rows"][-1][1] == pytest.approx(1, rel=1e-6)
    found = ask("/barrido", source=lines(source), vary=[span("a", 0.01, 2, 5)], refine=False)
    assert (found["values"], doubts(found)) == (pytest.approx([1] * 5, rel=1e-6), [])


def test_one_minus_an_exponential_keeps_an_infection_that_is_under_rounding(ask):
    source = "init I=1e-30\nI(t+1) = 2*(1 - exp(-I))\n@ total=50"
    assert ask("/metodos", source=source)["rows"][-1][1] == pytest.approx(2**50 * 1e-30)


ROBERTSON = "init x=1; x'=-0.04*x+1e4*y*z; y'=0.04*x-1e4*y*z-3e7*y^2; z'=3e7*y^2"


@pytest.mark.parametrize("method", ["rk4", "lsoda"])
@pytest.mark.parametrize(
    ("run", "end"),
    [
        ({"model": "sir", "preset": "closed", "t_end": 36500}, final_size(2.5, 990, 1000)),
        (
            {"model": "sir", "preset": "closed", "t_end": 1e4, "params": {"beta": 1}},
            final_size(5, 990, 1000),
        ),
        ({"model": "logistic", "t_end": 1e20}, 1000),
        ({"source": lines(ROBERTSON), "t_end": 1e11}, 2.083340e-8),  # the Bari test set's value
    ],
)
def test_a_run_at_rest_does_not_blow_up(ask, run, end, method):
    found = ask("/metodos", **run, method=method)
    assert (len(found["rows"]), doubts(found)) == (501, [])
    assert found["rows"][-1][1] == pytest.approx(end, rel=2e-6)
