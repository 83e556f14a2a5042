import json

import numpy as np
import pytest

from tests.support import REFERENCE, column_error

FORM = {
    "id": 1,
    "apha": 0.0123,
    "bt": 0.01,
    "gm": 0.803,
    "m1": 0.0082,
    "m2": 0.0156,
    "p": 0.46,
    "q": 0.54,
    "V0": 29360,
    "W0": 9030,
    "X0": 27210,
    "Y0": 12410,
    "Z0": 21990,
    "b": 200,
    "n": 10,
    "id_gr": 1,
}


def post(client, route, **changes):
    response = client.post(route, data=FORM | changes)
    assert (response.status_code, response.mimetype) == (200, "text/plain"), response.text
    return json.loads(response.text)


def test_the_fixed_model_gives_counts_over_the_initial_total(client):
    right = np.array(REFERENCE["obesity_fixed"]["presets"]["growth"]["rows"]) / [1, *[1e5] * 5]
    assert column_error(post(client, "/metodos", bt="0,01"), right) < 1e-6


@pytest.mark.parametrize(
    ("number", "beta", "model", "preset"),
    [(2, 0.05, "obesity_genetic", "default"), (4, 0.249, "obesity_social", "healthy_influence")],
)
def test_the_others_give_shares_against_tau(client, number, beta, model, preset):
    right = np.array(REFERENCE[model]["presets"][preset]["rows"])
    right[:, 0] *= 0.0074
    right[:, 1:] /= right[:, 1:].sum(axis=1, keepdims=True)
    rows = post(client, "/metodos", id=number, apha=0.0079, bt=beta, b=2700 * 0.0074)
    assert column_error(rows, right) < 1e-6


@pytest.mark.parametrize(
    ("choice", "across", "drawn"), [(1, "t", "U_aa"), (2, "H_AA", "O_AA"), (3, "H_Aa", "O_Aa")]
)
def test_the_plot_is_a_div_in_a_json_string(client, choice, across, drawn):
    div = post(client, "/grafica", id_gr=choice, id=2, b=20)
    assert div.startswith("<div")
    trace = json.loads(div.partition("})(")[2].rpartition(");")[0])["data"][0]
    assert trace["meta"] == drawn
    rows = np.array(post(client, "/metodos", id=2, b=20))
    columns = dict(zip(["t", "U_aa", "H_AA", "H_Aa", "O_AA", "O_Aa"], rows.T.tolist(), strict=True))
    assert (trace["x"], trace["y"]) == (columns[across], columns[drawn])


@pytest.mark.parametrize(
    ("changes", "code", "field"),
    [
        ({"id": 3}, "not_a_choice", "id"),
        ({"q": 0.55}, "form_q", "q"),
        ({"id": 2, "m2": 0.0082}, "form_mortality", "m2"),
        ({"apha": ""}, "missing", "apha"),
        ({"bt": "abc"}, "not_a_number", "bt"),
        ({"bt": "nan"}, "not_finite", "bt"),
        ({"W0": -1}, "below_range", "W0"),
        ({"W0": "9,030"}, "form_ambiguous", "W0"),
        ({"n": 100_001}, "outside_range", "n"),
        (dict.fromkeys(["V0", "W0", "X0", "Y0", "Z0"], 0), "empty_population", "V0"),
        ({"apha": 50}, "form_unsolved", "b"),
    ],
)
def test_refusals_name_the_forms_own_field(client, changes, code, field):
    error = client.post("/metodos", data=FORM | changes).json["error"]
    assert (error["code"], error["field"]) == (code, field)


def test_json_sent_as_a_form_is_still_json(client):
    kind = "application/x-www-form-urlencoded"
    assert (
        client.post("/metodos", data='{"model": "sis"}', content_type=kind).json["method"] == "rk4"
    )
