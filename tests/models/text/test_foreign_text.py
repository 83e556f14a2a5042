"""Text from XPPAUT, from documents, and from people who mean harm."""

import contextlib
import io
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from models.arithmetic import evaluate
from models.errors import Refusal
from models.latex import typeset
from models.text.build import parse_model
from solvers.codegen.run_source import field_kernel, march_kernel, record_kernel
from solvers.tableaux import RK4
from tests.support import DATA, codes, column_error, span

MEMBRANE = (DATA / "models" / "membrane.ode").read_bytes().decode()


def test_an_xppaut_file_opens_unchanged(ask):
    def field(t, y):
        v, w = y
        calcium = 1.33 * 0.5 * (1 + math.tanh((v + 0.01) / 0.15)) * (v - 1)
        rest = 0.5 * (1 + math.tanh((v - 0.1) / 0.145))
        return [
            0.06 + 0.5 * (-0.5 - v) + 2 * w * (-0.7 - v) - calcium + 0.05 * (2 < t <= 5),
            0.333 * math.cosh((v - 0.1) / 0.29) * (rest - w),
        ]

    answer = ask("/metodos", source=MEMBRANE, steps=30)
    rows = np.array(answer["rows"])
    right = solve_ivp(field, (0, 30), [-0.3, 0.01], "DOP853", rows[:, 0], rtol=1e-13, atol=1e-14)
    assert answer["columns"] == ["t", "V", "w", "ica"]
    assert column_error(rows[:, 1:3], right.y.T) < 1e-6
    assert set(codes(answer)) == {"case_fallback", "line_ignored"}
    hopf = ask("/modelos", source=MEMBRANE)["presets"][1]
    assert (hopf["params"]["iapp"], hopf["initial"]["V"], hopf["t_end"]) == (0.12, -0.1, 40)


def test_xppauts_discrete_method_makes_a_map(ask):
    rows = ask("/metodos", source="x'=2*x\ninit x=1\n@ meth=discrete,total=3")["rows"]
    assert rows == [[0, 1], [1, 2], [2, 4], [3, 8]]


def test_text_pasted_from_a_document():
    model = parse_model("\ufeffpar β=2, μ₁=3\ninit S=5\nS′ = −β·S² +\u00a0µ₁ × S")
    assert evaluate(model.equations[0], {**model.params, "S": 5}) == -35


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("wiener w", "noise"),
        ("y' = ran(1)", "noise"),
        ("table f data.tab", "tables"),
        ("y(t) = int{exp(-t)#y}", "integral"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(refusal, line, words):
    error = refusal("/metodos", source=f"x' = 1\n{line}")
    assert (error["code"], error["line"]) == ("unsupported", 2)
    assert words in error["message"]


def test_undeclared_names_are_offered_together(refusal):
    error = refusal("/modelos", source="x' = r*x*(1 - x/K)")
    assert error["undeclared"] == ["r", "K"]


def test_calls_that_double_the_work_and_not_the_result_are_bounded():
    lines = ["f0(x) = x + 0", *(f"f{i + 1}(x) = f{i}(f{i}(x))" for i in range(40)), "y' = f40(y)"]
    with pytest.raises(Refusal, match=r"too_many_nodes|nested_too_deep"):
        parse_model("\n".join(lines))


def test_no_name_reaches_generated_code_and_its_caches_are_bounded():
    model = parse_model("par __import__=1, exec=2\nopen' = __import__*exec*open")
    assert not any(
        word in march_kernel(model, RK4)[0].source for word in ("import", "exec", "open")
    )
    for count in range(200):
        model = parse_model(f"x' = {count}")
        field_kernel(model)
        record_kernel(model)
        march_kernel(model, RK4)
    for cached in (field_kernel, record_kernel, march_kernel):
        assert cached.cache_info().currsize <= 128
    assert parse_model.cache_info().currsize <= 64


def test_typed_text_works_on_every_route(ask):
    run = {"source": "par m=1\nx' = m*x - x^2\nnonnegative x\ninit x=0.1"}
    vary = [span("m", -1, 2, 4)]
    assert ask("/grafica", **run)["figure"]["data"][0]["y"][-1] == pytest.approx(1)
    assert [point["state"] for point in ask("/analisis", **run)["equilibria"]] == [
        {"x": 0},
        {"x": 1},
    ]
    assert ask("/barrido", **run, vary=vary, measure="equilibrium")["values"] == pytest.approx(
        [0, 0, 1, 2]
    )
    assert ask("/bifurcacion", **run, vary=vary)["points"][0]["kind"] == "transcritical"
    assert ask("/variedad", **run, order=2)["coefficients"] == [[0], [1], [-1]]


def formulas():
    """Pairs of a formula's text and its value at x = 0.7, worked out by Python."""
    leaves = st.sampled_from([("x", 0.7), ("2", 2.0), (".5", 0.5), ("3e-1", 0.3)])

    def grown(inner):
        return st.one_of(
            st.builds(lambda a, b: (f"({a[0]} + {b[0]})", a[1] + b[1]), inner, inner),
            st.builds(lambda a, b: (f"({a[0]} - {b[0]}*x)", a[1] - b[1] * 0.7), inner, inner),
            st.builds(
                lambda a, b: (f"({a[0]}/(1 + {b[0]}^2)*2)", a[1] / (1 + b[1] ** 2) * 2),
                inner,
                inner,
            ),
            st.builds(lambda a, b: (f"max({a[0]}, -{b[0]})", max(a[1], -b[1])), inner, inner),
            inner.map(lambda a: (f"(-sin({a[0]})^2)", -(math.sin(a[1]) ** 2))),
        )

    return st.recursive(leaves, grown, max_leaves=12)


@settings(max_examples=200)
@given(formulas())
def test_a_formula_has_the_same_value_in_the_tree_and_in_generated_code(formula):
    text, value = formula
    model = parse_model(f"x' = {text}")
    assert evaluate(model.equations[0], {"x": 0.7}) == pytest.approx(value, abs=1e-12)
    assert field_kernel(model).on_floats([])(0.0, [0.7]) == pytest.approx([value], abs=1e-12)


PIECES = [
    *"xyt019.,+-*/^()[]{}='\"#@\\<>&|!:;_ \n\n",
    "->",
    "par ",
    "init ",
    "aux ",
    "set ",
    "if",
    "then",
]
PIECES += [
    "heav(",
    "x'=",
    "(t+1)",
    "(0)",
    "f(x)",
    "1e9",
    "total=",
    "β",
    "²",
    "\x00",
    "٣",
    "infected ",
]


@settings(max_examples=1500)
@given(
    st.lists(
        st.tuples(st.integers(0, len(MEMBRANE)), st.integers(0, 6), st.sampled_from(PIECES)),
        max_size=4,
    ),
    st.lists(st.sampled_from(PIECES), max_size=12),
)
def test_the_parser_answers_or_refuses_whatever_it_is_given(edits, soup):
    text = MEMBRANE
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    for source in (text, "x'=" + "".join(soup), "x'=1\n" + "".join(soup)):
        with contextlib.suppress(Refusal):
            model = parse_model(source)
            assert len(typeset(model)[0]) == len(model.states)


@pytest.mark.parametrize(
    "run",
    [
        {"model": "obesity_social"},
        {"model": "hardy_weinberg"},
        {"model": "leslie", "params": {"floor": True}},
        {"model": "leslie_continuous"},
        {"source": MEMBRANE},
        {
            "source": "par lambda=2, np=1, β=3\naux np=np*2\n"
            "print' = -lambda*print/(np*β) + erf(t)^2 - (t>1 & t<1.01)"
        },
    ],
    ids=range(6),
)
def test_the_exported_script_prints_the_same_table(client, ask, run, tmp_path):
    (tmp_path / "model.py").write_bytes(
        client.post("/exportar", json={**run, "format": "python"}).data
    )
    printed = subprocess.run(
        [sys.executable, "-I", "model.py"], cwd=tmp_path, capture_output=True, check=True
    )
    found = np.loadtxt(io.BytesIO(printed.stdout), delimiter=",", skiprows=1)
    table = ask("/metodos", **run)
    names = [name for name in table["columns"] if name != "ratio"]  # a script leaves it out
    assert column_error(found, np.array(table["rows"], dtype=float)[:, : len(names)]) < 2e-6
