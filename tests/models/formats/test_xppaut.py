"""XPPAUT files. The right values are what XPPAUT itself gives for them."""

import pytest

from models.formats.opening import opened, opened_to_run
from tests.support import codes, lines, solve


@pytest.mark.parametrize(
    ("text", "right", "warned"),
    [
        ("par b=3; x'=2*b>5", 0, True),
        ("par a=70; x'=5<a<9", 1, True),
        ("x'=t<5+2", 3, True),
        ("x'=2^3^2", 64, True),
        ("x'=1+1&0", 1, True),
        ("x'=(t<5)+2*3^2", 19, False),
        ("x'=mod(1,-3)", 1, False),
        ("par K=5; f(k)=2*K; x'=f(1)", 2, True),
        ("init X=1,y; x'=n0; y'=0; !n0=x", 2, True),
        ("init x=3; x'=2*x; @ meth=0", 6, False),
        ("par a=inf; x'=1/a+min(a,2); aux P.E.=x", 2, False),
        ("init x=1; x'=-delay(x,1)", 1, False),
        ("x(0)=1+t; x'=-delay(x,1)", 0.5, False),
        ("x'=0; y'=1; global 1 y-.5 {y=y-3;x=y}", -2.5, False),
        ("x'=t; @ t0=2", 2.5, False),
    ],
)
def test_a_file_means_what_it_does_in_xppaut(text, right, warned):
    found = opened(lines(text))
    assert solve(found.source, t_end=1).column("x")[-1] == pytest.approx(right, abs=1e-9)
    assert ("ode_reread" in codes(found)) == warned


@pytest.mark.parametrize("option", ["dt=-0.01", "poimap=section"])
def test_an_option_that_is_not_followed_is_warned_of_on_its_line(option):
    (notice,) = opened(f"x'=1\n@ {option}").notices
    assert (notice.code, notice.values["line"]) == ("ode_option", 2)


@pytest.mark.parametrize(
    "text", ["# Dinapob; x' = 2^3^2", "-> x : 2^3^2", "par a=2, A=3; x' = a^A^a"]
)
def test_our_own_files_keep_their_meaning(text):
    assert opened(lines(text)).source == lines(text)


def test_the_command_line_keeps_the_released_meaning_and_warns():
    found = opened_to_run("x' = 2^3^2")
    assert (found.source, codes(found)) == ("x' = 2^3^2", ["ode_differs"])
