"""Machine code against Python itself, running the same source."""

import itertools
import math

import numpy as np
import pytest

from models.arithmetic import NUMPY_FUNCTIONS
from solvers.codegen.kernel import Kernel
from solvers.jit.compiler import object_file
from solvers.jit.llvm_ir import translate
from solvers.jit.machine_code import MachineCode

AWKWARD = [0.0, -0.0, 1.0, -2.5, 0.1, 1e-320, 1e308, math.inf, -math.inf, math.nan]


def function(*lines):
    return "\n".join(["def kernel(out, x, y, n):", *(f"    {line}" for line in lines), ""])


def both(source):
    """A function that gives what each path returns and writes, as a pair."""
    code = MachineCode(object_file(source, "affi"), "affi")
    python = Kernel(source).on_numpy

    def call(x=0.0, y=0.0, n=0):
        ours, theirs = np.zeros(16), np.zeros(16)
        with np.errstate(all="ignore"):
            returned = python(theirs, np.float64(x), np.float64(y), n)
        return [code(ours, x, y, n), *ours], [returned, *theirs]

    return call


def expressions(*given):
    return both(function(*(f"out[{i}] = {text}" for i, text in enumerate(given)), "return 0"))


def test_arithmetic_is_the_same_to_the_last_bit():
    call = expressions("x + y", "x - y", "x * y", "x / y", "-x", "x * y + 0.1", "n / 2", "n * x")
    for x, y in itertools.product(AWKWARD, repeat=2):
        ours, theirs = call(x, y, 7)
        assert list(map(float.hex, ours[1:])) == list(map(float.hex, theirs[1:])), (x, y)


def test_only_inequality_holds_of_nan():
    tests = [f"x {sign} y" for sign in ("<", "<=", ">", ">=", "==", "!=")]
    tests += ["not x < y", "0 < x < y", "x < 0 or y < 0", "(x < 1) & (y < 1)", "x", "n"]
    call = expressions(*(f"1.0 if {test} else 2.0" for test in tests))
    for x, y in itertools.product(AWKWARD, repeat=2):
        ours, theirs = call(x, y)
        assert ours == theirs, (x, y)


@pytest.mark.parametrize("name", sorted(NUMPY_FUNCTIONS.keys() - {"where"}))
def test_every_function_agrees_outside_its_domain_too(name):
    call = expressions(
        f"{name}({'x, y' if getattr(NUMPY_FUNCTIONS[name], 'nin', 1) == 2 else 'x'})"
    )
    for x, y in itertools.product(AWKWARD, repeat=2):
        np.testing.assert_allclose(*call(x, y), rtol=1e-14, err_msg=f"{x}, {y}")


def test_loops_break_nest_and_swap():
    call = both(
        function(
            "done = 0",
            "for i in range(1, n):",
            "    for j in range(n):",
            "        if j >= i:",
            "            break",
            "        x, y = y, x + y",
            "        done += 1",
            "    out[i] = x",
            "while y > 1.0:",
            "    y *= 0.5",
            "    if y < 3.0:",
            "        return -done",
            "return done",
        )
    )
    for n in (0, 1, 2, 6):
        ours, theirs = call(0.0, 1.0, n)
        assert ours == theirs
    assert ours[:7] == [-15, 0, 1, 2, 8, 55, 610]  # Fibonacci's, at the triangular numbers


@pytest.mark.parametrize("line", ["out[0] = [x]", "import os", "n = 0.5", "out.size = 1"])
def test_what_it_does_not_know_is_not_guessed(line):
    with pytest.raises(NotImplementedError):
        translate(function(line, "return 0"), "affi", {})
