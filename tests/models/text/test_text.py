import math

import pytest

from models.arithmetic import evaluate
from models.errors import Refusal
from models.latex import latex, name_latex, typeset
from models.text.build import parse_model


def slope(text, **values):
    model = parse_model(text)
    return float(evaluate(model.equations[0], {"t": 0, **model.params, **model.initial, **values}))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-x^2", -9),
        ("2^-1*x", 1.5),
        ("2^x^2", 512),
        ("2**x", 8),
        ("12/x/2", 2),
        ("12/x*2", 8),
        ("1-x-2", -4),
        ("1--x", 4),
        ("2*-x", -6),
        (".25e1*x", 7.5),
        ("if(x>2)then(1)else(-1)", 1),
        ("if(x<2, 1, -1)", -1),
        ("(1<x<2) + 10*(2<x<4)", 10),
        ("(x>1)&(x<2)|(x==3)", 1),
        ("heav(x-3) + heav(-x)", 1),
        ("mod(-x, 2) + flr(x/2) + max(x, 4) + min(x, 4) + sign(-x)", 8),
        ("ln(exp(x)) + LOG10(100) + cos(PI)", 4),
        ("2·x − x²", -3),
        ("x(t)*2", 6),
    ],
)
def test_formulas_mean_what_they_do_on_paper(formula, value):
    assert slope(f"x' = {formula}\ninit x=3") == pytest.approx(value)


def test_flows_give_the_equations():
    model = parse_model(
        "par beta=0.5, gamma=0.1\ninit S=990, I=10, R=0\nS -> I : beta*S*I/N\n"
        "I -> R : gamma*I\nN = S + I + R\naux prevalence = I/N\ninfected I\n@ total=100"
    )
    values = {**model.params, **model.initial}
    assert [evaluate(f, values) for f in model.equations] == pytest.approx([-4.95, 3.95, 1])
    assert evaluate(model.derived["prevalence"], values) == 0.01
    assert (model.infected, model.groups, model.t_end) == (("I",), ("S", "I", "R"), 100)


def test_names_that_mean_something_elsewhere_are_ordinary():
    assert slope("par lambda=2, E=3, I=5, β=7, gamma=11, e=13\nS' = lambda*E*I*β*gamma*e") == 30030


def test_a_name_falls_back_by_case_with_a_warning():
    model = parse_model("init R=2\nR' = -r")
    assert [(n.code, n.values["taken"]) for n in model.notices] == [("case_fallback", "R")]


def test_a_function_argument_hides_a_name_only_inside_that_function():
    assert slope("par a=2\ng = a\nf(a) = a*g\nx' = f(5)") == 10


DOUBLING = "a0 = x\n" + "".join(f"a{i + 1} = a{i} + a{i}\n" for i in range(60)) + "x' = a60"


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("", "no_equations", 1),
        ("par a=1\nx' = a*(1 - x", "unclosed_bracket", 2),
        ("x' = x)", "unopened_bracket", 1),
        ("x' = 2x", "missing_product", 1),
        ("par r=1\nx' = r(1 - x)", "missing_product", 2),
        ("x' = x*", "formula_ends_early", 1),
        ("par a=0,5\nx' = a", "decimal_comma", 1),
        ("par beta=1\n\nx' = betta*x", "undeclared_name", 3),
        ("a = b\nb = a\nx' = a", "circular", 1),
        ("x' = 1\nx' = 2", "declared_twice", 2),
        ("par x=1\nx' = 2", "declared_twice", 2),
        ("t' = 1", "time_is_reserved", 1),
        ("x' = sin(x, 1)", "argument_count", 1),
        ("x' = sinn(x)", "unknown_function", 1),
        ("x' = 1\ninit y=1", "not_a_state", 2),
        ("x' = 1\ny(t+1) = y", "mixed_time", 2),
        ("S -> I", "bad_flow", 1),
        ("S -> : S\ninit S=-1", "below_range", 2),
        ("x' = x*y\ny' = -y\n@ coordinates=shares", "not_homogeneous", 3),
        ("x' = __import__('os')", "unexpected", 1),
        ("x' = x.real", "unexpected", 1),
        ("x' = 1e999", "number_too_large", 1),
        ("par a=9^9^9^9\nx' = a", "needs_number", 1),
        ("x' = " + "(" * 51 + "x" + ")" * 51, "nested_too_deep", 1),
        (DOUBLING, "too_many_nodes", 17),
        ("\n".join(f"x{i}' = 1" for i in range(301)), "too_many_states", 301),
        ("#" * 200_001, "text_too_long", None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_refused_with_its_line(text, code, line):
    with pytest.raises(Refusal) as caught:
        parse_model(text)
    assert (caught.value.code, caught.value.line) == (code, line)


def test_the_limits_themselves_are_allowed():
    assert slope("x' = " + "(1+" * 50 + "x" + ")" * 50) == 50
    assert slope("x' = " + "+".join(["1"] * 9000)) == 9000
    assert math.isinf(slope("x' = 9^9^9^9"))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a - (x - a)", r"a - \left(x - a\right)"),
        ("a*x/(1 + x)", r"\frac{a\,x}{1 + x}"),
        ("(-x)^2", r"{\left(- x\right)}^{2}"),
        ("x*2*1e-7", r"x\cdot 2\cdot 10^{-7}"),
        ("a*(-x)", r"a\,\left(- x\right)"),
    ],
)
def test_typesetting_keeps_the_brackets_that_matter(formula, expected):
    assert latex(parse_model(f"par a=1\nx' = {formula}").written[0]) == expected


def test_names_and_maps_are_typeset():
    assert [name_latex(n) for n in ("mu1", "R0_hat", "a_b_c")] == [
        r"\mu_{1}",
        r"\hat{R}_{0}",
        r"a_{\mathit{b\_c}}",
    ]
    assert typeset(parse_model("x(t+1) = 2*x")) == ([r"{x}(t+1) &= 2\,x"], [])
