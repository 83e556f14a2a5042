import mpmath
import numpy as np
import pytest

from analysis.core.series import exact, expand
from models.arithmetic import evaluate
from models.calculus import derivatives
from models.text.build import parse_model

FUNCTIONS = {
    **{
        f"{name}(x)": getattr(mpmath, name)
        for name in ("sin", "cos", "tan", "asin", "acos", "atan")
    },
    **{f"{name}(x)": getattr(mpmath, name) for name in ("sinh", "cosh", "tanh", "exp", "erf")},
    **{f"{name}(x)": getattr(mpmath, name) for name in ("erfc", "log", "log10", "sqrt")},
    "x^x": lambda x: x**x,
    "x^-2.5*x^3/(1 - x)/x": lambda x: x**-0.5 / (1 - x),
    "atan2(x^2, -x)": lambda x: mpmath.pi - mpmath.atan(x),
    "abs(-x^2) + max(x, 1) + min(x, 1)^3 + mod(3*x, 1) + if(x > 0, -x, x)": lambda x: (
        x * x + x**3 + 2 * x
    ),
}


@pytest.mark.parametrize("text", FUNCTIONS)
def test_series_and_derivatives_against_high_precision_differences(text):
    with mpmath.workdps(50):
        right = [float(term) for term in mpmath.taylor(FUNCTIONS[text], mpmath.mpf("0.4"), 6)]
    equations = parse_model(f"x' = {text}").equations
    (series,) = expand(equations, {"x": exact(np.array([0.4, 1, 0, 0, 0, 0, 0]))}, {})
    assert series.terms == pytest.approx(right, rel=1e-9, abs=1e-12)
    assert evaluate(derivatives(equations, "x")[0], {"x": 0.4}) == pytest.approx(
        right[1], rel=1e-12
    )
