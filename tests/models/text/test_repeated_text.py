"""Groups, arrays, stoichiometry and words in model text, and a fuzzer of all the grammar."""

import random

import pytest

from models.errors import Refusal
from models.text.build import parse_model
from models.text.formulas import parse_formula
from models.text.lines import Line
from models.text.writing import text_of
from tests.support import lines, solve


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (
            "init x[0..1]=1; x0' = 0; x[1..2]' = [j]*x[j-1]",
            "init x0=1, x1=1; x0' = 0; x1' = x0; x2' = 2*x1",
        ),
        ("%[1..2]; x[j]' = [j]; y[j]' = x[j]; %", "x1' = 1; y1' = x1; x2' = 2; y2' = x2"),
        ("x[1..2]' = 1; s' = sum(0,1)of(i'*shift(x1, i'))", "x1' = 1; x2' = 1; s' = x2"),
        ("init A=9; 2*A -> B + C : A", "init A=9; A' = -2*A; B' = A; C' = A"),
        ("init S=9, I=1; S + I -> 2 I : S*I", "init S=9, I=1; S' = -S*I; I' = S*I"),
        (
            "groups g = a, b; init x[g] = 1 2; x[g] -> x[g+1] : x[g]",
            "init x_a=1, x_b=2; x_a' = -x_a; x_b' = x_a; aux x = x_a + x_b",
        ),
        (
            "groups g = 1..2; par M[g, g] =; 1 2; 3 4; init x[1]=1; "
            "x[g]' = -sum(k in g, M[g, k]*x[k])",
            "init x_1=1; x_1' = -x_1 - 2*x_2; x_2' = -3*x_1 - 4*x_2; aux x = x_1 + x_2",
        ),
    ],
)
def test_short_text_runs_as_it_would_written_out(short, long):
    one, other = (solve(lines(text), t_end=1, steps=4) for text in (short, long))
    assert one.columns == other.columns
    for name in one.columns:
        assert one.column(name) == pytest.approx(other.column(name), rel=1e-6)


@pytest.mark.parametrize(
    "word", ["at", "every", "when", "delay", "sum", "groups", "label", "range", "before"]
)
def test_the_new_keywords_are_still_names(word):
    for text in (f"{word} = 2; x' = {word}", f"{word}' = 2", f"-> {word} : 2; {word} -> y : 0"):
        assert solve(lines(text), t_end=1).record[0, -1] == pytest.approx(2)


def test_words_reach_the_page_and_bounds_hold(ask, refusal):
    source = lines(
        "par p=0.5; x' = p; label p <b>Cover; unit p %; range p 0..1; slider p 0.1..1 log; title T"
    )
    described = ask("/modelos", source=source)
    (p,) = described["params"]
    assert (described["title"], p["label"], p["unit"]) == ("T", "<b>Cover", "%")
    assert p["slider"] == {"low": 0.1, "high": 1, "log": True}
    assert refusal("/metodos", source=source, params={"p": 2})["code"] == "outside_range"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("at x : k = 1", "time_not_constant"),
        ("at 2,5 : k = 1", "times_or_decimal"),
        ("at 2 k = 1", "bad_event"),
        ("when x > 1 : z = 1", "cannot_be_set"),
        ("y' = delay(x, x)", "delay_not_constant"),
        ("par N[g] = 1 2 3", "group_values"),
        ("y[h]' = 1", "unknown_group"),
        ("y[g]' = y[g+1]", "past_the_last_group"),
        ("y[1..999999999]' = 1", "too_long_written_out"),
        ("y' = shift(x, 5)", "shift_too_far"),
        ("init x=2*x", "circular"),
        ("range k 2..3", "outside_range"),
    ],
)
def test_a_fault_names_its_line(line, code):
    with pytest.raises(Refusal) as raised:
        parse_model(lines(f"groups g = a, b; par k=1; x' = k; {line}"))
    assert (raised.value.code, raised.value.line) == (code, 4)


def formula(draw, depth):
    if depth == 0:
        return draw.choice(["x", "2", "1e-7", "pi"])
    shape = draw.choice(["-({})", "f({})", *(f"({{}}){op}({{}})" for op in "+-*/^<&|")])
    return shape.format(formula(draw, depth - 1), formula(draw, draw.randrange(depth)))


def test_a_written_tree_reads_back_as_the_same_tree():
    def shape(node):
        return node.op, node.name, node.value, [shape(arg) for arg in node.args]

    for seed in range(300):
        tree = parse_formula(formula(random.Random(seed), 4), Line(1, ""))
        assert shape(parse_formula(text_of(tree), Line(1, ""))) == shape(tree)


STATEMENTS = [
    "at 2, 3 : k = k/2", "every 1.5 from 0 to 9 : S = 0.3*S, I = I + 0.7*S", "when I > 2 : k = 0",
    "global -1 {S-3} {S=9;I=S}", "y' = -delay(y + S, k)", "before y = 1 + t", "2*S + I -> C : k*S",
    "groups g = a, b\npar M[g, g] = 1 2 3 4\nu[g]' = sum(h in g, M[g, h]*u[h]) - 1", "init I=k*S/9",
    "%[1..2]\nz[j]' = -z[j]*[j]\n%", "w[0..2]' = sum(0,2)of(shift(w0,i'))", "label k A rate",
    "range k 0..", "slider k 1..9 log", "infected I", "aux k", "!n = S", "@ events=together",
]  # fmt: skip
MARKS = [*"[](){},:;=-+*/^'%.<>&!@ \n019tjk", "..", "->", "1e308", "delay(", "sum(", " in ", "[g]"]


def mangled(seed):
    draw = random.Random(seed)
    text = "\n".join(draw.sample(STATEMENTS, 3))
    for _ in range(draw.randrange(3)):
        at = draw.randrange(len(text))
        text = text[:at] + draw.choice(MARKS) * draw.randrange(2) + text[at + draw.randrange(3) :]
    return f"par k=1\ninit S=9\nS -> I : k*S\n{text}\n@ total=4"


def check_text(client, seed, routes=("/modelos", "/grafica")):
    source = mangled(seed)
    assert (
        client.post("/importar", data=source.replace("S -> I : k*S", "S'=-S\nI'=S")).status_code
        < 500
    )
    for route in routes:
        response = client.post(route, json={"source": source, "steps": 10})
        assert response.status_code in (200, 400), source
        if route == "/modelos" and response.status_code == 400:
            assert response.json["error"]["line"] > 0, source
            return


def test_mangled_text_is_run_or_refused_with_its_line(client):
    for seed in range(250):
        check_text(client, seed)
