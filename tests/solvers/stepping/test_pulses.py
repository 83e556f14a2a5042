"""No solver steps over a pulse. Each has an area that is known exactly."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.arithmetic import evaluate
from models.intervals import enclose
from models.text.build import parse_model
from tests.support import doubts, lines, span

PULSES = [
    ("exp(-((t - c)/w)^2)/(w*sqrt(pi))", 1),
    ("(tanh((t - c + w)*9/w) - tanh((t - c - w)*9/w))/(4*w)", 1),
    ("1/(2*w*cosh((t - c)/w)^2)", 1),
    ("2/(pi*w*(1 + ((t - c)/w)^2)^2)", 1),
    ("heav(w - abs(t - c))/(2*w)", 1),
    ("max(0, 1 - ((t - c)/w)^2)*0.75/w", 1),
    ("1 + 1e-3*exp(-((clock - c)/w)^2)*1e6/(w*sqrt(pi))", 3650 + 1000),
]


def model_of(rate):
    clock = "; clock' = 1" * ("clock" in rate)
    return lines(f"par c=1234.5, w=0.01; x' = {rate}{clock}; @ total=3650")


@pytest.mark.parametrize("options", [{}, {"steps": 3}, {"method": "lsoda"}])
@pytest.mark.parametrize(("rate", "area"), PULSES)
def test_a_single_run(ask, rate, area, options):
    run = ask("/metodos", source=model_of(rate), **options)
    assert (run["rows"][-1][1], doubts(run)) == (pytest.approx(area, rel=1e-6), [])
    assert run["method"] == options.get("method", "rk4")


@pytest.mark.parametrize(("rate", "area"), PULSES[::2])
def test_a_sweep_of_its_time(ask, rate, area):
    found = ask("/barrido", source=model_of(rate), vary=[span("c", 100, 3000, 5)], refine=False)
    assert (found["values"], doubts(found)) == (pytest.approx([area] * 5, rel=1e-6), [])


@pytest.mark.parametrize("rate", [PULSES[0][0], PULSES[4][0]])
def test_a_textbook_method_that_misses_one_says_so(ask, rate):
    run = {"source": model_of(rate), "substeps": 1}
    assert doubts(ask("/metodos", **run)) == ["inaccurate"]
    assert ask("/barrido", **run, vary=[span("c", 100, 3000, 2)])["status"] == [2, 2]


def test_a_fit_of_its_size(ask):
    source = model_of(f"a*{PULSES[0][0]}") + "\npar a=1"
    data = {"columns": ["t", "x"], "rows": [[1000, 0], [2000, 7], [3000, 7]]}
    found = ask("/ajuste", source=source, data=data, match={"x": "x"}, free=["a"], starts=1)
    assert found["estimates"]["a"]["value"] == pytest.approx(7, rel=1e-6)


def test_a_day_in_each_year(ask):
    source = lines("x'=365*heav(cos(2*pi*(t-0.3))-cos(pi/365)); @ total=50")
    assert ask("/metodos", source=source)["rows"][-1][1] == pytest.approx(50, rel=1e-6)


def test_lsoda_meets_a_pulse_in_a_stiff_model_at_rest(ask):
    source = "init V=1; x' = exp(-((t - 200)/3)^2); V' = -20000*(V - 1 - x); @ total=365"
    run = ask("/metodos", source=lines(source))
    assert (run["method"], run["rows"][-1][1]) == ("lsoda", pytest.approx(3 * math.sqrt(math.pi)))


UNARY = "sin cos tan asin acos atan sinh cosh tanh exp log sqrt erf erfc abs sign heav floor not -"
BINARY = ["{} + {}", "{}*{}", "{}/{}", "{}^{}", "{} < {}", "{} >= {}", "{} == {}", "{} & {}"]
BINARY += ["{} | {}", "min({}, {})", "mod({}, {})", "atan2({}, {})", "if({0}, {1}, -{0})"]
FORMULAS = st.recursive(
    st.sampled_from(["t", "(t - 1)", "2", "3", "(-1)", "0.5"]),
    lambda inner: (
        st.builds("({}({}))".format, st.sampled_from(UNARY.split()), inner)
        | st.builds(
            lambda form, *args: f"({form.format(*args)})", st.sampled_from(BINARY), inner, inner
        )
    ),
    max_leaves=4,
)


@given(st.lists(FORMULAS, min_size=8, max_size=8), st.integers(-40, 40), st.integers(1, 60))
def test_the_bounds_hold_every_value(texts, low, width):
    times = np.linspace(low / 10.3, (low + width) / 10.3, 101)
    for text in texts:
        (formula,) = parse_model(f"x' = {text}").equations
        values = evaluate(formula, {"t": times}) + 0 * times
        least, most = enclose(formula, {}, times[0], times[-1])
        slack = 1e-9 * (1 + np.abs(values))
        if np.isfinite(values).all():
            assert not ((values < least - slack) | (values > most + slack)).any(), text
