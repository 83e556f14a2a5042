"""Runs that floats or step doubling cannot follow must be right, or say that they are not."""

import numpy as np
import pytest


@pytest.mark.parametrize("steps", [2, 500])
@pytest.mark.parametrize("slope", ["1-2*heav(x-2)", "-sign(x-2)", "if(x<2)then(1)else(-3)"])
def test_a_solution_that_slides_along_a_jump(ask, slope, steps):
    run = ask("/metodos", source=f"init x=1\nx'={slope}", steps=steps)
    times, values = np.array(run["rows"]).T
    assert values == pytest.approx(np.minimum(1 + times, 2), rel=1e-6)
    stops = [w["time"] for w in run["warnings"] if w["code"] == "stuck" and not w["mild"]]
    assert stops == ([] if times[-1] == 20 else [pytest.approx(1, abs=0.05)])


@pytest.mark.parametrize("steps", [2, 500])
@pytest.mark.parametrize(
    ("slope", "lost"),
    [("if(t<10)then(-100*x)else(100*x)", True), ("40*(t-10)*x", True), ("-100*x", False)],
)
def test_a_state_that_underflows_and_should_return_is_named(ask, slope, lost, steps):
    run = ask("/metodos", source=f"init x=1\nx'={slope}", steps=steps, t_end=20)
    assert [w["code"] for w in run["warnings"] if not w["mild"]] == ["underflow"] * lost
