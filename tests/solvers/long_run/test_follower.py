"""The long-run kernel, against closed forms, compiled and interpreted."""

import math

import numpy as np
import pytest

from solvers.long_run import memory
from solvers.long_run.follower import Follower
from solvers.runtime.deadline import Deadline
from tests.solvers.jit.test_paths import EVERY_FUNCTION
from tests.support import lines, setting_of, solve


def follower_of(text, tolerance=1e-10):
    setting = setting_of(lines(text))
    given = (np.array([*own.values()])[:, None] for own in (setting.params, setting.initial))
    return Follower(setting.model, *given, tolerance, setting.t_end, Deadline(60))


def test_the_method_has_order_six():
    def error(steps):
        follower = follower_of("init x=20; x' = cos(t) + 0.2*(x - 20)", tolerance=1e3)
        follower.lanes[:, memory.STEP] = 1.0
        end = follower.sample(np.linspace(0, 8, steps + 1), 99)[0, -1, 0]
        return abs(end - 20 - (math.sin(8) - 0.2 * math.cos(8) + 0.2 * math.exp(1.6)) / 1.04)

    assert math.log2(error(32) / error(64)) == pytest.approx(6, abs=0.2)


def test_a_trough_of_any_depth_takes_few_steps():
    follower = follower_of("init x=1; x' = (t - 3000)*x")
    assert follower.sample(np.array([6000.0]), 400)[0, 0, 0] == pytest.approx(
        1, rel=1e-6
    )  # from e^-4500000


def test_every_function_is_the_one_that_rk4_has():
    follower = follower_of(EVERY_FUNCTION.replace("+ floor(x)", "+ floor(x) + (x >= a) + (x != a)"))
    right = solve(follower.model.source).record[0, -1]
    assert follower.sample(np.array([1.0]), 5000)[0, 0, 0] == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize(
    "rate", ["sin(x)", "tanh(x)", "sqrt(x^2)", "log(1 + x)", "1 - 1/(1 + x)", "1 - (1 + x/3)^-3"]
)
def test_a_function_of_a_state_that_no_float_can_hold(rate):
    follower = follower_of(f"init x=1e-20; x' = 40*(t - 10)*({rate})")
    assert follower.sample(np.array([20.0]), 5000)[0, 0, 0] == pytest.approx(1e-20, rel=1e-6, abs=0)


def test_the_interpreted_kernel_gives_the_same_numbers():
    text, times = "init x=30, y=4; x' = x*(1 - y/20); y' = y*(x/30 - 0.8)", np.arange(4.0)
    compiled, interpreted = follower_of(text, 1e-6), follower_of(text, 1e-6)
    assert compiled.code is not None
    interpreted.code = None
    assert np.array_equal(compiled.sample(times, 500), interpreted.sample(times, 500))
