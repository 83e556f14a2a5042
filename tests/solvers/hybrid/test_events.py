"""Events and interventions, against closed forms."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from solvers.simulate import simulate
from solvers.trajectory import Options
from tests.support import codes, column_error, lines, setting_of, solve

BOTH_PATHS = pytest.mark.parametrize("compiled", [False, True])
BALL = "init y=1; y' = v; v' = -2; when y < 0 : v = -v/2"


def last(text, **options):
    run = solve(lines(text), **options)
    assert run.complete
    return run.record[: len(run.columns), -1].tolist()


@pytest.mark.parametrize("method", ["rk4", "lsoda"])
@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("par k=1; init x=1; x' = -k*x; at 1 : k = k/2; @ total=3", [math.exp(-2)]),
        ("init x=1, y=2; x' = 0; y' = 0; at 1 : x = y, y = x", [2, 1]),
        ("init x=1, y=2; at 1 : x = y; at 1 : y = x", [2, 2]),
        ("init x=1, y=2; at 1 : x = y; at 1 : y = x; @ events=together", [2, 1]),
        ("x' = 0; every 0.1 from 0 to 0.7 : x = x + 1", [8]),
        ("x' = 0; every 3 : x = x + 1; at -1, 20, 21 : x = 10*x", [60]),
        ("x' = 1; n' = 0; when x >= 1 : x = 0, n = n + 1; @ total=5", [0, 5]),
        ("n' = 0; when sin(t) > 0.999999 : n = n + 1", [3]),
        ("x' = 1; n' = 0; when 1 < x < 1.000001 : n = 7", [20, 7]),
        ("x' = 1; n' = 0; when x == pi : n = t", [20, math.pi]),
        ("n' = 0; when mod(t, 7) == 3 : n = n + 1", [3]),
        ("n' = 0; when mod(t, 7) == 0 : n = n + 1 + t", [24]),
        ("n' = 0; when t - 7*floor(t/7) == 3 : n = n + 1", [3]),
        ("x' = 1; n' = 0; when abs(x - 3.03) < 1e-5 : n = t", [20, 3.02999]),
        ("init x=5; x' = 0; when x > 1 : x = 0", [5]),
        ("init x=5; x' = 0; when t >= 0 & x > 1 : x = 0", [0]),
        ("x' = 0; y' = 0; at 1 : x = 2; when x > 1 : y = t", [2, 1]),
        ("x' = 0; when t > 1 & x < 1 : x = 1; when t > 1 & x < 1 : x = 2; @ events=rechecked", [1]),
        (f"{BALL}; @ total=1.5", [0.25, 0]),
    ],
)
def test_events_give_their_closed_forms(text, right, method):
    assert last(text, method=method) == pytest.approx(right, rel=1e-6, abs=1e-7)


def test_a_brief_excursion_inside_one_step_is_noticed():
    text = "init v=1; x' = v; v' = -1; n' = 0; when x > 0.4999999 : n = t; @ total=2.1"
    assert last(text, steps=4, substeps=1)[2] == pytest.approx(1 - math.sqrt(2e-7), abs=1e-9)


@BOTH_PATHS
def test_a_row_at_an_event_holds_the_values_after_it(compiled):
    text = "par k=1; x' = 0; at 0 : x = 1; every 0.1 from 0.3 : k = k + 1; aux k; @ total=0.5"
    run = solve(lines(text), steps=5, compiled=compiled)
    assert run.record.tolist() == [[1] * 6, [1, 1, 1, 2, 3, 4]]


@BOTH_PATHS
@pytest.mark.parametrize(
    ("text", "time"),
    [(BALL, 3), ("par u=1; x' = u; when x > 1 : u = -1; when x < 1 : u = 1", 1)],
)
def test_endless_chattering_is_named_where_it_accumulates(text, time, compiled):
    run = solve(lines(text), compiled=compiled)
    assert codes(run) == ["chattering"]
    assert run.notices[0].values["time"] == pytest.approx(time, abs=1e-5)
    assert run.record[0].min() >= -1e-12


def test_a_stiff_run_goes_to_lsoda_between_its_events():
    run = solve(lines("init y=1; x' = 1e7*(y - x); y' = -y; every 1 : y = y + 1; @ total=2.5"))
    assert codes(run) == ["lsoda"]
    assert run.record[0, -1] == pytest.approx(np.exp([-2.5, -1.5, -0.5]).sum(), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("init x=1; x' = x; when x > 2 : x = 1; @ total=2", math.exp(2) / 4),
        ("init x=1; x' = x; at 0.77 : x = 3*x; @ total=2", 3 * math.exp(2)),
        # x' = x(t − τ)·exp(τ) has the solution exp(t), once the past is that too.
        ("init x=1; before x = exp(t); x' = exp(0.37)*delay(x, 0.37); @ total=2", math.exp(2)),
    ],
)
def test_rk4_keeps_its_order(text, right):
    errors = [abs(last(text, steps=2, substeps=n)[0] - right) for n in (4, 64)]
    assert math.log(errors[0] / errors[1], 16) == pytest.approx(4, abs=0.3)


def by_steps(t, tau):
    """x' = −x(t − τ) from a past of ones."""
    return sum(
        (-1) ** k * (t - (k - 1) * tau) ** k / math.factorial(k) for k in range(int(t / tau) + 2)
    )


@BOTH_PATHS
@pytest.mark.parametrize("tau", [0.13, 0.731, 1.0, 7.0])
def test_a_delay_follows_the_method_of_steps(tau, compiled):
    run = solve(lines(f"init x=1; x' = -delay(x, {tau}); @ total=5"), steps=50, compiled=compiled)
    assert column_error(run.record[0], [by_steps(t, tau) for t in run.times]) < 1e-6


def test_stepping_to_the_kinks_keeps_the_order():
    text = "init x=1; x' = -delay(x, 0.731); @ total=6"
    errors = [abs(last(text, steps=1, substeps=n)[0] - by_steps(6, 0.731)) for n in (2, 16)]
    assert math.log(errors[0] / errors[1], 8) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("init x=1; x' = -delay(x, 0); @ total=1", [math.exp(-1)]),
        ("x' = 0; y' = delay(x, 1.3); at 0.4 : x = 2; @ total=3", [2, 2.6]),
        ("x' = 1; aux z = delay(delay(x^2 + t, 1), 2); @ total=5", [5, 6]),
        ("init x=1; x(t+1) = x + delay(x, 1); @ total=6", [21]),
        ("init x=1; x(t+1) = 2*x; when x > 5 : x = 1; at 3.5 : x = 0.25; @ total=5", [0.5]),
    ],
)
def test_delays_with_events_columns_and_maps(text, right):
    assert last(text) == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_generated_interventions_match_scipy_piece_by_piece(seed):
    random = np.random.default_rng(seed)
    spans = np.sort(random.uniform(0, 100, (2, 2))).tolist()
    factors, (at, share) = random.uniform(0, 1.5, 2).tolist(), random.uniform(0, (80, 1)).tolist()
    acts = [
        {"from": a, "to": b, "name": "beta", "factor": f}
        for (a, b), f in zip(spans, factors, strict=True)
    ]
    acts.append({"at": at, "move": "S", "into": "R", "share": share})
    run = simulate(setting_of("sir_basic", interventions=acts), Options(16))
    stops, state, right = sorted({*run.times, *np.ravel(spans), at}), [990, 10, 0], [[990, 10, 0]]
    for start, end in pairwise(stops):
        beta = 0.3 * np.prod(
            [f for (a, b), f in zip(spans, factors, strict=True) if a <= start < b]
        )

        def field(_, y, beta=beta):
            return [-beta * y[0] * y[1] / 1000, (beta * y[0] / 1000 - 0.1) * y[1], 0.1 * y[1]]

        state = solve_ivp(field, (start, end), state, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
        state = state + (end == at) * share * state[0] * np.array([-1, 0, 1])
        right += [state] * (end in run.times)
    assert column_error(run.record[:3].T, right) < 1e-6


def test_three_hundred_states_keep_the_promise():
    text = "init x1=1; x1' = -x1; x[2..300]' = x[j-1] - x[j]; @ total=100"
    run = solve(lines(text), steps=20, compiled=None)
    poisson = [math.exp(k * math.log(100) - 100 - math.lgamma(k + 1)) for k in range(100, 300)]
    assert (run.method, codes(run)) == ("rk4", [])
    assert run.record[100:, -1] == pytest.approx(poisson, rel=1e-6, abs=0)


@pytest.mark.parametrize("method", ["rk4", "lsoda"])
def test_an_event_that_gives_no_value_ends_the_run_by_name(method):
    run = solve(lines("x' = 0; at 5 : x = log(x)"), method=method)
    assert (codes(run)[0], run.complete) == ("event_gives_no_value", False)
