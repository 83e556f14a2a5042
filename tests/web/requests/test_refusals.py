import re
import string
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import ROOT
from web.wording import FOLDER, messages

ROUTES = ["/metodos", "/grafica", "/exportar"]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("body", "code", "field", "words"),
    [
        ({"model": "sirr"}, "unknown_model", "model", "“sir”"),
        ({"model": None}, "no_model", "model", "/modelos"),
        ({"source": "x'=1"}, "model_and_source", "model", "source"),
        ({"preset": "endemik"}, "unknown_preset", "preset", "“endemic”"),
        ({"stepz": 5}, "unknown_key", "stepz", "“steps”"),
        ({"params": {"Beta": 1}}, "unknown_param", "params.Beta", "“beta”"),
        ({"params": {"S": 1}}, "is_a_state", "params.S", "initial"),
        ({"initial": {"i": 1}}, "unknown_state", "initial.i", "“I”"),
        ({"params": {"beta": "0.5"}}, "not_a_number", "params.beta", '"0.5"'),
        ({"params": {"beta": True}}, "not_a_number", "params.beta", "true"),
        ({"params": {"beta": None}}, "not_a_number", "params.beta", "null"),
        ({"params": {"beta": float("nan")}}, "not_finite", "params.beta", "NaN"),
        ({"params": {"beta": 10**400}}, "not_finite", "params.beta", "1000"),
        ({"params": {"beta": -0.25}}, "below_range", "params.beta", "-0.25"),
        ({"params": {"p": 1.5}}, "outside_range", "params.p", "from 0 to 1"),
        ({"params": {"N": 0}}, "not_above", "params.N", "above 0"),
        ({"params": [1]}, "not_an_object", "params", "[1]"),
        ({"initial": {"I": -5}}, "below_range", "initial.I", "-5"),
        ({"initial": {"S": 0, "I": 0}}, "empty_population", "initial", "empty"),
        ({"initial": [1, 2]}, "initial_needs_names", "initial", "S, I"),
        ({"t_end": 0}, "not_above", "t_end", "above 0"),
        ({"t_end": float("inf")}, "not_finite", "t_end", "Infinity"),
        ({"t_end": 1e-320}, "outside_range", "t_end", "1e-100"),
        ({"steps": 100_001}, "over_limit", "steps", "100,000"),
        ({"steps": 2.5}, "not_whole", "steps", "2.5"),
        ({"substeps": 0}, "bad_substeps", "substeps", "auto"),
        ({"substeps": 10**6}, "too_many_substeps", "substeps", "10,000,000"),
        ({"method": "rk5"}, "not_a_choice", "method", "rk4, heun, euler, lsoda"),
    ],
)
def test_a_refusal_names_its_cause(refusal, route, body, code, field, words):
    error = refusal(route, **{"model": "sis", **body})
    assert (error["code"], error["field"]) == (code, field)
    assert words in error["message"]


def test_a_refusal_speaks_the_requests_language(refusal):
    error = refusal("/metodos", model="sis", params={"beta": -0.5}, lang="es")
    assert error["message"] == "beta no puede valer -0,5. Use 0 o más."


def test_model_text_is_refused_with_its_line(refusal):
    error = refusal("/metodos", source="par a=1\nx' = 2x")
    assert (error["field"], error["line"]) == ("source", 2)
    assert "2*x" in error["message"]


@pytest.mark.parametrize(
    ("data", "status", "code"),
    [
        (b"", 400, "bad_json"),
        (b"{", 400, "bad_json"),
        (b"\xff\xfe", 400, "bad_json"),
        (b"[" * 100_000, 400, "bad_json"),
        (b'{"model": "\\ud800"}', 400, "bad_json"),
        (b"[]", 400, "not_a_request"),
        (b" " * (6 * 2**20), 413, "too_large"),
    ],
    ids=range(7),
)
def test_an_unreadable_body(client, data, status, code):
    response = client.post("/metodos", data=data, content_type="application/json")
    assert (response.status_code, response.json["error"]["code"]) == (status, code)


def test_a_wrong_address_or_method(client):
    assert client.get("/nada").json["error"]["code"] == "not_found"
    assert client.get("/modelos/nada").status_code == 404
    wrong = client.get("/metodos")
    assert (wrong.status_code, wrong.json["error"]["code"]) == (405, "wrong_method")
    assert "POST" in wrong.allow


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers(-3, 300) | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=5,
)
NAMES = st.sampled_from(["beta", "N", "S", "I", "fecundity", "survival", "matrix", "floor", "stay"])


@settings(max_examples=300)
@given(
    route=st.sampled_from(ROUTES),
    model=st.sampled_from(["sis", "seirs", "leslie", "leslie_continuous"]),
    key=st.sampled_from(["params", "initial", "t_end", "steps", "substeps", "preset", "lang", "x"]),
    value=ANYTHING | st.dictionaries(NAMES, ANYTHING | st.floats(0), max_size=2),
)
def test_no_input_earns_a_500(client, route, model, key, value):
    response = client.post(route, json={"model": model, key: value})
    assert response.status_code == 200 or response.json["error"]["message"]
    assert response.status_code < 500


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_both_languages_have_every_message_with_the_same_values(path):
    for key, both in tomllib.loads(path.read_text(encoding="utf-8")).items():
        es, en = ({part[1] for part in string.Formatter().parse(both[k])} for k in ("es", "en"))
        assert es - {None} == en - {None}, key


def test_every_code_in_the_source_has_words():
    folders = ("models", "solvers", "analysis", "web")
    source = "".join(p.read_text("utf-8") for f in folders for p in (ROOT / f).rglob("*.py"))
    refusals = set(re.findall(r'(?:Refusal|\.refuse|unknown)\(\s*"(\w+)"', source))
    assert refusals - messages("errors", "en").keys() - messages("model_text", "en").keys() == set()
    assert (
        set(re.findall(r'Notice\(\s*"(\w+)"', source)) - messages("warnings", "en").keys() == set()
    )


def test_imports_run_one_way():
    layers = ["models", "solvers", "analysis", "web"]
    for place, layer in enumerate(layers[:-1]):
        forbidden = "|".join([*layers[place + 1 :], "flask", "plotly"])
        for path in (ROOT / layer).rglob("*.py"):
            assert not re.search(rf"(from|import) ({forbidden})\b", path.read_text("utf-8")), path
