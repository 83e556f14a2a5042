"""Curves and regions over two parameters, against closed forms."""

import math

import numpy as np
import pytest

from tests.generated.normal_forms import disguised, spiral
from tests.support import codes, span

BUDWORM = "par r=0.5, k=10\ninit x=1\nx' = r*x*(1 - x/k) - x^2/(1 + x^2)"


def cells(found):
    """The two values and the label of each cell."""
    regions = found["regions"]
    labels = np.array([x["label"] for x in regions["categories"]])[regions["values"]]
    return *np.meshgrid(*regions["axes"], indexing="ij"), labels


def test_the_budworm_has_its_cusp_and_three_regions(ask):
    found = ask("/bifurcacion", source=BUDWORM, vary=[span("k", 1, 30), span("r", 0.05, 0.9)])
    cusp = [3 * math.sqrt(3), 3 * math.sqrt(3) / 8]
    assert [(x["kind"], x["at"]) for x in found["points"]] == [("cusp", pytest.approx(cusp))]
    (curve,) = found["curves"]
    x = np.array(curve["states"]["x"])
    right = np.column_stack([2 * x**3 / (x**2 - 1), 2 * x**3 / (1 + x**2) ** 2])
    assert np.array(curve["at"]) == pytest.approx(right, rel=1e-7)
    for k, r, label in zip(*(own.ravel() for own in cells(found)), strict=True):
        roots = np.roots([r / k, -r, r / k + 1, -r])
        real = roots.real[roots.imag == 0]
        assert label.startswith("either") == (len(real) == 3)
        if len(real) == 1 and k > 8:
            assert ("high" if real[0] > 2 else "low") in label


@pytest.mark.parametrize("seed", range(3))
def test_a_bogdanov_takens_point_in_any_coordinates(ask, seed):
    form = disguised(seed, ["u1", "a + b*u0 + u0^2 - u0*u1"], [-0.1, 0], a=-0.1, b=-1)
    vary = [form.span("pa", -0.6, 0.5), form.span("pb", -1.2, 0.8)]
    found = ask("/bifurcacion", source=form.source, vary=vary, regions=False)
    (point,), curves = found["points"], {x["kind"]: x for x in found["curves"]}
    assert point["kind"] == "bogdanov_takens"
    assert codes(found) == []
    assert point["at"] == pytest.approx([form.origin] * 2, abs=1e-6 * form.unit)
    (a, b), (c, d) = (
        (np.array(curves[x]["at"]).T - form.origin) / form.unit for x in ("fold", "hopf")
    )
    assert (a, c) == (pytest.approx(b**2 / 4, abs=1e-8), pytest.approx(0 * c, abs=1e-8))
    assert (d.min(), d.max()) == pytest.approx((-1.2, 0), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_cusp_and_a_crossing_in_any_coordinates(ask, seed):
    form = disguised(seed, ["a + b*u0 - u0^3", "u0^2 - u1"], [1, 0], a=0, b=1)
    vary = [form.span("pa", -1, 0.9), form.span("pb", -1, 1.5)]
    (point,) = ask("/bifurcacion", source=form.source, vary=vary, regions=False)["points"]
    assert point["kind"] == "cusp"
    assert point["at"] == pytest.approx([form.origin] * 2, abs=1e-6 * form.unit)
    form = disguised(seed, ["u0*(a - b^2 - u0)", "b*u0 - u1"], [1, 0], a=0, b=1)
    vary = [form.span("pa", -1, 2), form.span("pb", -1, 1)]
    found = ask("/bifurcacion", source=form.source, vary=vary, regions=False)
    (curve,) = found["curves"]
    a, b = (np.array(curve["at"]).T - form.origin) / form.unit
    assert (curve["kind"], found["points"], codes(found)) == ("transcritical", [], [])
    assert a == pytest.approx(b**2, abs=1e-7)
    assert np.ptp(b) == pytest.approx(2)


def test_enrichment_has_three_regions_with_exact_borders(ask):
    found = ask(
        "/bifurcacion",
        model="rosenzweig_macarthur",
        vary=[span("K", 10, 250), span("m", 0.05, 0.55)],
    )
    k, m, labels = cells(found)
    prey = 40 * m / (0.6 - m)
    assert (
        labels
        == np.select([k < prey, k < 40 + 2 * prey], ["only x persists", "x, y persist"], "cycles")
    ).all()
    for curve in found["curves"]:
        k, m = np.array(curve["at"]).T
        prey = 40 * m / (0.6 - m)
        assert k == pytest.approx(40 + 2 * prey if curve["kind"] == "hopf" else prey)
    assert len(found["curves"]) == 2


def test_a_cycle_beside_a_stable_equilibrium_is_either(ask):
    form = disguised(1, spiral("a + b*s - s^2"), [0.1, 0], a=0, b=1)
    vary = [form.span("pa", -1, 0.5, count=30), form.span("pb", -1, 2, count=30)]
    *values, labels = cells(ask("/bifurcacion", source=form.source, vary=vary, curves=False))
    a, b = (np.array(values) - form.origin) / form.unit
    clear = np.abs(a + np.maximum(b, 0) ** 2 / 4) > 0.08
    right = np.select([a > 0, (b > 0) & (a > -(b**2) / 4)], ["cycles", "either"], "settle")
    assert (labels.astype("U6") == right)[clear].all()


def test_the_worms_have_four_outcomes_that_runs_agree_with(ask):
    vary = [span("phi1", 0, 50, 20), span("phi2", 0, 50, 20)]
    found = ask("/bifurcacion", model="eseiar", vary=vary)
    centres = [span(x["name"], 1.25, 48.75, 20) for x in vary]
    runs = np.array(ask("/barrido", model="eseiar", vary=centres, measure="reached")["values"])
    assert (
        len({*zip(runs.ravel(), cells(found)[2].ravel(), strict=True)}) == 4 == len({*runs.ravel()})
    )
    assert [x["kind"] for x in found["curves"]] == ["transcritical"] * 4
    threshold = (0.002 + 0.003 + 0.006) * (0.001 + 0.006) / (0.002 * 0.006)
    assert any(np.allclose(np.array(x["at"])[:, 0], threshold) for x in found["curves"])


def test_one_parameter_cannot_be_both_axes(refusal):
    assert (
        refusal("/bifurcacion", source=BUDWORM, vary=[span("k", 1, 2)] * 2)["code"]
        == "varied_twice"
    )


def test_an_oscillation_that_grows_is_no_cycle(ask):
    source = "par c=0.1, k=1\ninit x=1, y=0\nx' = y\ny' = -k*x - c*y"
    vary = [span("c", -0.2, 0.2, 20), span("k", 0.5, 2, 20)]
    c, _, labels = cells(ask("/bifurcacion", source=source, vary=vary, curves=False))
    assert (labels == np.where(c < 0, "grows without bound", "settles")).all()
    source = "par R=2, a=0.068\ninit H=25, P=10\nH(t+1) = R*H*exp(-a*P)\nP(t+1) = H*(1 - exp(-a*P))"
    vary = [span("R", 1.1, 2, 8), span("a", 0.01, 0.1, 8)]
    assert {*cells(ask("/bifurcacion", source=source, vary=vary, curves=False))[2].flat} == {
        "grows without bound"
    }
