import io
import math

import numpy as np
import openpyxl
import pytest

from tests.analysis.equilibria.test_equilibria import eseiar_equilibria, final_size
from tests.fields import eseiar
from tests.support import codes, doubts, setting_of, span


@pytest.mark.parametrize(
    ("params", "name", "output", "measure", "at", "value"),
    [
        ({}, "rho", "N", "equilibrium", 0.109732, 504.245),
        ({"rho": 0.006}, "k", "productivity", "equilibrium", 0.34725, 569.239),
        ({"rho": 0.006}, "k", "productivity", "final", 0.34308, 569.305),
    ],
)
def test_the_beekeepers_answers(ask, params, name, output, measure, at, value):
    vary = [span(name, 0, 1, 6)]
    best = ask("/barrido", model="bees", params=params, vary=vary, output=output, measure=measure)[
        "best"
    ]
    assert best["at"][name] == pytest.approx(at, abs=5e-7 if name == "rho" else 5e-6)
    assert best["value"] == pytest.approx(value, abs=5e-4)


def test_the_search_for_a_maximum_does_not_chase_a_blow_up(ask):
    source = "par a=0\nx' = a*x^2\ninit x=1\n@ total=1"  # ends at 1/(1 - a)
    best = ask("/barrido", source=source, vary=[span("a", 0, 1.9, 5)])["best"]
    assert 20 <= best["value"] < 1000
    assert best["value"] == pytest.approx(1 / (1 - best["at"]["a"]), rel=1e-5)


def test_a_true_maximum_beside_a_failed_run_is_still_found(ask):
    source = "par a=0\nx' = a*sqrt(1 - a)\n@ total=1"
    best = ask("/barrido", source=source, vary=[span("a", 0, 1.2, 3)])["best"]
    assert best["at"]["a"] == pytest.approx(2 / 3, abs=1e-5)


def test_with_policing_removal_never_helps(ask):
    found = ask(
        "/barrido",
        model="bees",
        vary=[span("k", 0, 4, 30)],
        output="productivity",
        measure="equilibrium",
    )
    assert (found["best"]["at"], found["values"][-1]) == ({"k": 0}, 0)


def test_a_map_follows_the_order_of_vary_and_refines_in_both(ask):
    source = "par a=0, b=0\nx' = 1 - (a - 0.3137)^2 - 2*(b - a - 1.25)^2 - x"
    found = ask(
        "/barrido", source=source, vary=[span("a", 0, 1, 5), span("b", 1, 2, 7)], output="x"
    )
    a, b = np.meshgrid(*found["axes"], indexing="ij")
    assert found["values"] == pytest.approx(
        1 - (a - 0.3137) ** 2 - 2 * (b - a - 1.25) ** 2, rel=1e-6
    )
    assert found["best"]["at"] == pytest.approx({"a": 0.3137, "b": 1.5637}, abs=1e-4)


def test_the_peak_and_the_final_size_of_an_outbreak(ask):
    run = {"model": "sir", "preset": "closed", "vary": [span("beta", 0.21, 2, 12)], "t_end": 900}
    r0 = np.linspace(0.21, 2, 12) / 0.2
    peak = 1000 - 1000 / r0 * (1 + np.log(0.99 * r0))
    assert ask("/barrido", **run, output="I", measure="max")["values"] == pytest.approx(
        peak, rel=2e-6
    )
    left = ask("/barrido", **run | {"t_end": 5}, output="S", measure="equilibrium")["values"]
    assert left == pytest.approx([final_size(r, 990, 1000) for r in r0], abs=1e-3)
    assert ask("/barrido", **run, measure="r0")["values"] == pytest.approx(r0)


def test_an_initial_value_and_a_fan_of_curves(ask):
    found = ask(
        "/barrido", model="logistic", vary=[span("x(0)", 10, 2000, 3)], measure="curve", steps=10
    )
    start, t = np.array(found["axes"]).T, np.array(found["t"])
    assert found["values"] == pytest.approx(
        1000 / (1 + (1000 / start - 1) * np.exp(-t / 2)), rel=1e-6
    )


def test_the_regions_of_eseiar_are_those_of_its_stable_equilibria(ask):
    vary = [span("phi1", 1.1, 45, 15), span("phi2", 1.7, 43, 14)]
    found = ask("/barrido", model="eseiar", vary=vary, measure="reached")
    labels = {item["value"]: item["label"] for item in found["categories"]}
    assert len(labels) == 4
    for (i, j), code in np.ndenumerate(found["values"]):
        k = setting_of("eseiar").params | {"phi1": found["axes"][0][i], "phi2": found["axes"][1][j]}
        growth = {
            ", ".join(
                name for name, value in zip("SEIAR", x, strict=True) if value
            ): np.linalg.eigvals(
                [np.imag(eseiar(x + 1e-20j * unit, k)) / 1e-20 for unit in np.eye(5)]
            ).real.max()
            for x in eseiar_equilibria(k)
        }
        assert growth[labels[code]] < 0
    r0 = ask("/barrido", model="eseiar", vary=vary, measure="r0")["values"]
    assert np.array(r0)[:, 3] == pytest.approx(np.array(found["axes"][0]) * 12 / 77)


def test_the_waves_of_seirs_are_the_complex_roots_of_its_cubic(ask):
    found = ask(
        "/barrido",
        model="seirs",
        vary=[span("omega", 0.01, 1, 12), span("beta", 0.08, 0.72, 12)],
        measure="kind",
    )
    k = setting_of("seirs").params
    for (i, j), spiral in np.ndenumerate(found["values"]):
        omega, beta = found["axes"][0][i], found["axes"][1][j]
        a, b, c = k["b"] + omega, k["b"] + k["sigma"], k["b"] + k["gamma"]
        r0 = beta * k["sigma"] / (b * c)
        force = beta * k["sigma"] * a * (1 - 1 / r0) / ((c + k["sigma"]) * omega + b * c)
        jacobian = [
            [-force - a, -omega, -beta / r0 - omega],
            [force, -b, beta / r0],
            [0, k["sigma"], -c],
        ]
        assert bool(spiral) == bool(np.linalg.eigvals(jacobian).imag.any())


def test_a_threshold_on_the_grid_and_two_basins(ask):
    found = ask(
        "/barrido", model="sis", vary=[span("beta", 0, 0.428, 5)], output="I", measure="equilibrium"
    )
    assert found["values"] == pytest.approx([0, 0, 0, 2000 / 9, 1000 / 3], rel=1e-10)
    source = "x' = x*(x - 1)*(3 - x)/1000\nnonnegative x"
    assert ask("/barrido", source=source, vary=[span("x", 0.9, 1.1, 4)], measure="equilibrium")[
        "values"
    ] == pytest.approx([0, 0, 3, 3])


def test_lanes_with_no_value_show_as_such(ask):
    found = ask("/barrido", model="saddle_node", vary=[span("mu", -1, 1, 3)], output="x")
    assert (found["values"][2], found["status"], codes(found)) == (
        None,
        [0, 0, 3],
        ["lanes_diverged"],
    )
    assert found["values"][0] == pytest.approx(math.tanh(5))
    found = ask(
        "/barrido", model="lotka_volterra", vary=[span("a", 0.5, 1, 3)], measure="equilibrium"
    )
    assert (found["values"], found["best"], codes(found)) == ([None] * 3, None, ["lanes_unsettled"])


def test_pieces_add_up_to_the_whole(ask):
    run = {
        "model": "bees",
        "vary": [span("rho", 0, 1, 5), span("k", 0, 1, 3)],
        "measure": "equilibrium",
        "refine": False,
    }
    pieces = [ask("/barrido", **run, part=part)["values"] for part in ([0, 2], [2, 9])]
    assert np.vstack(pieces) == pytest.approx(np.array(ask("/barrido", **run)["values"]), rel=1e-12)


def test_a_matrix_model_sweeps_its_growth_rate(ask):
    found = ask(
        "/barrido", model="leslie", vary=[span("survival[1]", 0, 1, 4), span("stay", 0, 1, 3)]
    )
    survival, stay = np.meshgrid(*found["axes"], indexing="ij")
    assert found["values"] == pytest.approx((stay + np.sqrt(stay**2 + 12 * survival)) / 2)


def test_elasticities_are_those_of_the_formula(ask):
    ranked = ask("/sensibilidad", model="sis", measure="r0", params={"p": 1})["elasticities"]
    right = {
        "sigma": -1 - 0.01 / 0.205,
        "gamma": 1 + 0.01 / 0.205,
        "beta": 1,
        "delta": -0.2 / 0.205,
        "p": 0.01 / 0.205,
        "epsilon": -0.005 / 0.205,
        "N": 0,
    }
    assert {item["name"]: item["elasticity"] for item in ranked} == pytest.approx(right, abs=1e-5)
    assert [item["name"] for item in ranked][2:] == list(right)[2:]
    ranked = ask("/sensibilidad", model="malthus", output="P")["elasticities"]
    assert [item["elasticity"] for item in ranked] == pytest.approx([9, -6], rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "code", "field"),
    [
        ({"vary": [span("beta", 1, 1)]}, "bad_range", "vary.0.to"),
        ({"vary": [span("beta", 1, 0)]}, "bad_range", "vary.0.to"),
        ({"vary": [span("beta", -1, 1)]}, "below_range", "vary.0.from"),
        ({"vary": [span("betta", 0, 1)]}, "unknown_knob", "vary.0.name"),
        ({"vary": [span("beta", 0, 1, 10**12)]}, "too_many_points", "vary.0.count"),
        ({"vary": [span("beta", 0, 1, 501), span("p", 0, 1, 500)]}, "too_many_points", "vary"),
        ({"vary": [span("I", 0, 1), span("I(0)", 0, 1)]}, "varied_twice", "vary.1.name"),
        ({"vary": [span("beta", 0, 1) | {"cuont": 3}]}, "unknown_key", "vary.0.cuont"),
        ({"vary": []}, "too_few_items", "vary"),
        ({"output": "Q"}, "unknown_column", "output"),
        ({"measure": "growth_rate"}, "measure_unavailable", "measure"),
    ],
)
def test_refusals(refusal, changes, code, field):
    error = refusal("/barrido", **{"model": "sis", "vary": [span("beta", 0, 1)], **changes})
    assert (error["code"], error["field"]) == (code, field)


def test_a_table_that_the_client_holds_is_exported_with_its_model(client):
    table = {"name": 'a"\r\nb', "columns": ["=x", "y"], "rows": [[-1.5, None], ["@z", 2]]}
    response = client.post("/exportar", json={"model": "sis", "format": "xlsx", "table": table})
    assert response.headers["Content-Disposition"] == 'attachment; filename="dinapob-sis-a_b.xlsx"'
    data, about = openpyxl.load_workbook(io.BytesIO(response.data))
    assert list(data.values) == [("=x", "y"), (-1.5, None), ("@z", 2)]
    assert ("beta", 0.5) in [row[:2] for row in about.values]


def test_an_elasticity_finds_a_step_that_is_small_enough(ask):
    """sin(w·t) at t = 4000 turns four radians with a change of 0.1 %."""
    found = ask("/sensibilidad", source="par w=1\nx(t+1) = 2 + sin(w*4000)", steps=1)
    right = 4000 * math.cos(4000) / (2 + math.sin(4000))
    assert (found["elasticities"][0]["elasticity"], codes(found)) == (
        pytest.approx(right, rel=3e-3),
        [],
    )


def test_an_elasticity_at_a_kink_is_not_given_calmly(ask):
    found = ask("/sensibilidad", source="par a=1, b=2\nx' = b + max(a, 1)")
    assert [(w["code"], w["names"]) for w in found["warnings"]] == [("elasticity_unsure", ["a"])]


def test_the_elasticity_of_a_chaotic_run_is_right_or_doubted(ask):
    source = "par r=28\nx'=10*(y-x)\ny'=x*(r-z)-y\nz'=x*y-8/3*z\ninit x=1, y=1, z=1"
    found = ask("/sensibilidad", source=source, output="z")
    near = found["elasticities"][0]["elasticity"] == pytest.approx(265, rel=0.01)
    assert near or doubts(found) == ["elasticity_unsure"]


def test_a_peak_that_is_narrower_than_the_rows(ask):
    source = "par b=1\ninit S=999990,I=10\nS->I:b*S*I/1e6\nI->R:0.2*I\n@ total=300"
    found = ask(
        "/barrido",
        source=source,
        vary=[span("b", 30, 36, 16)],
        measure="max",
        output="I",
        refine=False,
    )
    r0 = np.array(found["axes"][0]) / 0.2
    assert found["values"] == pytest.approx(1e6 - 1e6 / r0 * (1 + np.log(0.99999 * r0)), rel=2e-6)


def test_a_map_is_decided_along_a_threshold_too(client):
    """With phi1 = phi2 the worm is exactly at its threshold against the antiworm, and fades."""
    vary = [{"name": name, "from": 10, "to": 50, "count": 9} for name in ("phi1", "phi2")]
    found = client.post("/barrido", json={"model": "eseiar", "measure": "reached", "vary": vary})
    labels = {item["value"]: item["label"] for item in found.json["categories"]}
    assert {labels.get(found.json["values"][i][i]) for i in range(9)} == {"S, A, R"}
