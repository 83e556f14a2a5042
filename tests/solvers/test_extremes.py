"""Runs that floats or step doubling cannot follow must be right, or say that they are not."""

import pytest


@pytest.mark.parametrize("steps", [2, 500])
@pytest.mark.parametrize("slope", ["1-2*heav(x-2)", "-sign(x-2)", "if(x<2)then(1)else(-3)"])
def test_a_solution_that_slides_along_a_jump(ask, slope, steps):
    run = ask("/metodos", source=f"init x=1\nx'={slope}", steps=steps)
    assert run["warnings"] != [] or run["rows"][-1][1] == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize("steps", [2, 500])
@pytest.mark.parametrize(
    ("slope", "lost"),
    [("if(t<10)then(-100*x)else(100*x)", True), ("40*(t-10)*x", True), ("-100*x", False)],
)
def test_a_state_that_underflows_and_should_return_is_named(ask, slope, lost, steps):
    run = ask("/metodos", source=f"init x=1\nx'={slope}", steps=steps, t_end=20)
    assert ("underflow" in [warning["code"] for warning in run["warnings"]]) == lost
