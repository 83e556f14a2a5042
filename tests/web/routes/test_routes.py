import json

import numpy as np
import pytest

from models.catalog import catalog
from models.model import MatrixModel
from tests.support import REFERENCE, column_error


def usual_columns(name, columns):
    """What a plot that names no columns shows: the groups, or else every state."""
    model = catalog()[name].model
    if isinstance(model, MatrixModel):
        return [column for column in columns if column not in ("t", *model.derived)]
    return model.groups or model.states


def test_the_catalogue_is_listed_and_described(client):
    listed = client.get("/modelos?lang=en").json["models"]
    assert [model["id"] for model in listed] == list(catalog())
    sis = client.get("/modelos/sis", headers={"Accept-Language": "es-MX,en;q=0.5"}).json
    assert sis["title"] == "SIS: infección sin inmunidad"
    assert sis["presets"][1]["params"]["beta"] == 0.15
    assert sis["params"][0]["range"] == {"low": 0, "high": None, "open_low": False}


def test_values_override_the_presets(ask):
    answer = ask("/metodos", model="sis", preset="fades", params={"beta": 0.5}, steps=10)
    assert answer["columns"] == ["t", "S", "I"]
    assert column_error(answer["rows"], REFERENCE["sis"]["presets"]["endemic"]["rows"]) < 1e-6
    assert 0 < answer["error_estimate"] < 1e-6


def test_derived_columns_and_shares(ask):
    answer = ask("/metodos", model="obesity_genetic", coordinates="shares", steps=4)
    assert answer["columns"][6:] == ["N", "obese_share", "allele_A", "tau"]
    first = [0, 0.2936, 0.0903, 0.2721, 0.1241, 0.2199, 1e5, 0.344, 0.4604, 0]
    assert answer["rows"][0] == pytest.approx(first)
    assert answer["rows"][-1][-1] == pytest.approx(2700 * 0.0074)


def test_the_most_steps_are_allowed(ask):
    assert len(ask("/metodos", model="sis", steps=100_000)["rows"]) == 100_001


@pytest.mark.parametrize("model", catalog())
def test_every_plot_shows_the_tables_numbers_in_constant_colours(ask, model):
    colours = {}
    for name, plot in catalog()[model].plots.items():
        figure = ask("/grafica", model=model, plot=name, output="figure")["figure"]
        table = ask("/metodos", model=model, coordinates=plot.coordinates)
        columns = dict(
            zip(table["columns"], map(list, zip(*table["rows"], strict=True)), strict=True)
        )
        lines = [trace for trace in figure["data"] if "meta" in trace]
        assert lines or plot.kind != "lines"
        if plot.kind == "lines":
            assert [trace["meta"] for trace in lines] == list(
                plot.y or usual_columns(model, columns)
            )
        assert len({trace["line"]["color"] for trace in lines}) == len(lines)
        for trace in lines:
            assert (trace["x"], trace["y"]) == (columns[plot.x], columns[trace["meta"]])
            assert (
                colours.setdefault(trace["meta"], trace["line"]["color"]) == trace["line"]["color"]
            )


def test_figures_are_valid_for_plotly(ask):
    import plotly.graph_objects as go

    for model, plot in [("sis", "all"), ("bees", "WA"), ("leslie", "pyramid")]:
        figure = ask("/grafica", model=model, plot=plot, log=True)["figure"]
        assert len(go.Figure(figure).data) == len(figure["data"])


def test_the_div_holds_the_figure_and_can_be_left_out(ask):
    answer = ask("/grafica", model="sis")
    assert json.loads(answer["div"].partition("})(")[2].rpartition(");")[0]) == answer["figure"]
    assert "div" not in ask("/grafica", model="sis", output="figure")


def test_a_log_axis_leaves_zeros_out(ask):
    recovered = ask("/grafica", model="sir", log=True)["figure"]["data"][2]["y"]
    assert recovered[0] is None
    assert np.all(np.array(recovered[1:]) > 0)


def test_the_page_follows_the_browser_and_survives_an_unknown_model(client):
    assert '<html lang="en">' in client.get("/", headers={"Accept-Language": "de,en"}).text
    assert '<html lang="es">' in client.get("/?model=sis").text
    response = client.get("/?model=</script><b>")
    assert response.status_code == 404
    assert "<b>" not in response.text
