import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.model_analysis import analyse
from tests.support import PRESETS, REFERENCE, lines, setting_of


def report(model, preset=None, **values):
    return analyse(setting_of(model, preset, **values))


def points(found):
    return np.array([point.x for point in found.equilibria])


def assert_same_points(found, right, rel=1e-9):
    """None missing and none spurious; each state to its own digits, and zeros exactly."""
    assert len(found.equilibria) == len(right)
    for state in right:
        assert sum(np.allclose(x, state, rtol=rel, atol=0) for x in points(found)) == 1, state


WITH_EQUILIBRIA = [(m, p) for m, p in PRESETS if "equilibria" in REFERENCE[m]["presets"][p]]


@pytest.mark.parametrize(("model", "preset"), WITH_EQUILIBRIA)
def test_the_reference_equilibria_and_eigenvalues(model, preset):
    right, found = REFERENCE[model]["presets"][preset]["equilibria"], report(model, preset)
    assert_same_points(found, [list(item["state"].values()) for item in right])
    for item in right:
        distances = np.abs(points(found) - list(item["state"].values())).sum(axis=1)
        values = found.equilibria[distances.argmin()].eigenvalues
        assert values == pytest.approx([complex(*pair) for pair in item["eigenvalues"]], rel=1e-7)


def spread(low, high):
    return st.integers(0, 10**6).map(lambda step: low * (high / low) ** (step / 10**6))


def eseiar_equilibria(k):
    n, mu, alpha, omega, rho, gamma = (k[x] for x in ("N", "mu", "alpha", "omega", "rho", "gamma"))
    b1, b2 = alpha * k["phi1"] / n, alpha * k["phi2"] / n
    s1, s3 = (mu + gamma) / b2, (mu + alpha + rho) / b1
    e3, i2 = (mu * n / s3 - mu - omega) / b1, s1 - s3
    e2 = i2 * (mu * n / s3 - omega) / (alpha + b1 * i2)
    states = [
        (mu * n / (mu + omega), 0, 0, 0),
        (s1, 0, 0, (mu * n / s1 - mu - omega) / b2),
        (s3, e2, i2, (alpha * e2 / i2 - mu) / b2),
        (s3, e3, alpha * e3 / mu, 0),
    ]
    return [[*x, (gamma * x[3] + rho * x[1] + omega * x[0]) / mu] for x in states if min(x) >= 0]


@given(
    st.fixed_dictionaries(
        {
            **dict.fromkeys(["alpha", "mu", "omega", "rho", "gamma"], spread(1e-4, 0.1)),
            "phi1": spread(1.1, 500),
            "phi2": spread(1.3, 400),
            "N": spread(100, 1e7),
        }
    )
)
def test_eseiar_against_its_closed_forms(k):
    found = report("eseiar", params=k)
    assert_same_points(found, eseiar_equilibria(k), rel=1e-7)
    mu = k["mu"]
    r0 = mu * k["alpha"] * k["phi1"] / ((mu + k["omega"]) * (mu + k["alpha"] + k["rho"]))
    assert found.reproduction.value == pytest.approx(r0, rel=1e-10)


@given(
    st.fixed_dictionaries(dict.fromkeys(["sigma", "gamma", "omega"], spread(1e-3, 10))),
    spread(1e-7, 1e-2),
    spread(1e-7, 20),
    st.booleans(),
)
def test_seirs_against_its_closed_forms_up_to_the_threshold(k, b, excess, above):
    r0 = 1 + excess if above else 1 / (1 + excess)
    big_a, big_b, big_c = b + k["omega"], b + k["sigma"], b + k["gamma"]
    found = report("seirs", params={**k, "b": b, "beta": r0 * big_b * big_c / k["sigma"]})
    e = big_a * big_c * (1 - 1 / r0) / ((big_c + k["sigma"]) * k["omega"] + big_b * big_c)
    i = e * k["sigma"] / big_c
    endemic = [[1 / r0, e, i, k["gamma"] * i / big_a]] if above else []
    assert_same_points(found, [[1, 0, 0, 0], *endemic], rel=1e-6)
    assert found.reproduction.value == pytest.approx(r0, rel=1e-10)
    assert [point.stability for point in found.equilibria] == ["stable", "unstable"][: 1 + above]


@given(spread(0.001, 0.0124), spread(0.0021, 1), spread(0.001, 0.9), spread(0.001, 0.02))
def test_obesity_social_against_its_closed_forms(alpha, beta, gamma, r):
    params = {"alpha": alpha, "beta": beta, "gamma": gamma, "mu2": 0.0082 + r}
    found = report("obesity_social", params=params)
    a, b, c = alpha / r, beta / r, gamma / r
    mixed = [[0, h := a / (b - c - 1), 0, 1 - h, 0]] if (a + c + 1) / b < 1 else []
    assert_same_points(found, [[1, 0, 0, 0, 0], [0, 1, 0, 0, 0], *mixed], rel=1e-8)
    assert [point.stability for point in found.equilibria][:-1] == ["unstable"] * (1 + len(mixed))
    if not mixed:
        assert found.equilibria[0].centre.order == 4
    assert found.equilibria[-2].eigenvalues.real == pytest.approx(
        sorted(r * np.array([0, -a, -(1 + a + c), b - 1 - a - c])), abs=1e-12
    )


def rate_of_q(point):
    """The centre manifold's coefficient in the thesis's q = U_aa + (H_Aa + O_Aa)/2 and tau."""
    slope = point.centre.curve[1] @ [1, 0, 0.5, 0, 0.5]
    return point.centre.coefficient / slope ** (point.centre.order - 1) / 0.0074


@pytest.mark.parametrize(
    ("model", "preset", "obese", "order", "coefficient"),
    [
        ("obesity_genetic", None, 0.846995, 2, 4.5864),
        ("obesity_social", None, 0, 4, 0.249 / (0.0079 + 0.803 + 0.0074 - 0.249)),
        ("obesity_social", "unhealthy_influence", 0.625, 2, 1.19601),
    ],
)
def test_the_three_obesity_centre_manifolds(model, preset, obese, order, coefficient):
    point = report(model, preset).equilibria[0]
    assert point.x == pytest.approx([0, 1 - obese, 0, obese, 0], abs=1e-6)
    assert (point.kind, point.stability, point.centre.order) == (
        "non-hyperbolic",
        "unstable",
        order,
    )
    assert rate_of_q(point) == pytest.approx(coefficient, rel=2e-5)


@pytest.mark.parametrize(
    ("params", "order", "coefficient", "stability"),
    [
        ({}, 3, -1, "stable"),
        ({"a": 0.5, "c": 2}, 3, 2.5, "unstable"),
        ({"a": -0.3, "c": 0.3, "b": 2, "d": -1}, 5, 0.3 * -1 + 2 * 0.3**2, "stable"),
        ({"a": -1, "c": 1, "b": 1, "d": -1}, 7, -1, "stable"),
    ],
)
def test_the_textbook_centre_manifold(params, order, coefficient, stability):
    found = report("centre_manifold", params=params)
    (origin,) = (point for point in found.equilibria if not point.x.any())
    assert (origin.centre.order, origin.stability) == (order, stability)
    assert origin.centre.coefficient == pytest.approx(coefficient)
    assert origin.centre.curve[2] == pytest.approx([0, params.get("c", 1)])


@pytest.mark.parametrize(
    ("text", "x", "order", "stability"),
    [
        ("x' = -x^2", 0, 2, "unstable"),
        ("x' = -x^2\nnonnegative x", 0, 2, "stable"),
        ("x' = x^6\nnonnegative x", 0, 6, "unstable"),
        ("x' = x*(1 - x/1000) - 250", 500, 2, "unstable"),
        ("x' = -(x - 3)^3", 3, 3, "stable"),
        ("x' = (x - 1.7)^4\ny' = x - y", 1.7, 4, "unstable"),
        ("x' = tanh(x) - x", 0, 3, "stable"),
        ("x' = exp(x - 2) - x + 1", 2, 2, "unstable"),
        ("x(t+1) = x - x^3", 0, 3, "stable"),
    ],
)
def test_a_multiple_root_is_one_exact_equilibrium(text, x, order, stability):
    (point,) = report(text).equilibria
    assert point.x[0] == pytest.approx(x, rel=1e-12, abs=0)
    assert (point.centre.order, point.stability) == (order, stability)


def test_at_the_threshold_only_the_feasible_side_counts():
    (point,) = report("sis", params={"beta": 0.214}).equilibria
    assert (point.kind, point.stability, point.centre.sides) == ("non-hyperbolic", "stable", (1,))


@pytest.mark.parametrize(
    ("model", "params", "right"),
    [
        ("saddle_node", {"mu": -1e-14}, [[-1e-7], [1e-7]]),
        ("transcritical", {"mu": 1e-10}, [[0], [1e-10]]),
        ("x' = x*(1000*x - 1)*(1 - x/1e6)", {}, [[0], [1e-3], [1e6]]),
        ("x' = (x - 5)*(x - 5.0001)", {}, [[5], [5.0001]]),
        ("pendulum", {}, [[-math.pi, 0], [0, 0], [math.pi, 0]]),
        ("x(t+1) = x*exp(1.5*(1 - x/500))", {}, [[0], [500]]),
    ],
)
def test_close_distant_and_transcendental_roots(model, params, right):
    assert_same_points(report(model, params=params), right)


def test_every_corner_of_six_competitors():
    rivals = (f"x{i}' = x{i}*(1 - x{i} - 0.1*x{(i + 1) % 6})\nnonnegative x{i}" for i in range(6))
    assert len(report("\n".join(rivals)).equilibria) == 2**6


@pytest.mark.parametrize(
    ("model", "preset", "kind", "stability"),
    [
        ("linear2d", "node", "node", "stable"),
        ("linear2d", "degenerate_node", "node", "stable"),
        ("linear2d", "star", "node", "stable"),
        ("linear2d", "saddle", "saddle", "unstable"),
        ("linear2d", "spiral", "spiral", "stable"),
        ("linear2d", "centre", "centre", "neutral"),
        ("x' = -3*x + 4*y\ny' = -x + y", None, "node", "stable"),  # defective, and not triangular
        ("lotka_volterra", None, "centre", "neutral"),
        ("x' = -1e-7*x\ny' = 10*(x - y)", None, "node", "stable"),
        ("x' = -y + x^3\ny' = x", None, "non-hyperbolic", "undecided"),
        ("x' = -abs(x)", None, "non-hyperbolic", "undecided"),
        ("x' = y\ny' = x^2", None, "non-hyperbolic", "undecided"),
        ("x(t+1) = 2.9*x*(1 - x)", None, "node", "stable"),
        ("x(t+1) = 3*x*(1 - x)", None, "non-hyperbolic", "undecided"),
        ("x(t+1) = 3.1*x*(1 - x)", None, "node", "unstable"),
    ],
)
def test_verdicts(model, preset, kind, stability):
    point = report(model, preset).equilibria[-1]
    assert (point.kind, point.stability) == (kind, stability)


def test_the_bees_spiral_becomes_a_node():
    kinds = [report("bees", params={"rho": rho}).equilibria[1].kind for rho in (0.21019, 0.21021)]
    assert kinds == ["spiral", "node"]


@pytest.mark.parametrize(
    ("values", "rate"),
    [({"alpha": 0.0123}, 0.00235246), ({"alpha": 0.0035}, -0.00638528), ({"alpha": 0.0100568}, 0)],
)
def test_the_growth_of_the_total_in_shares(ask, values, rate):
    (point,) = ask("/analisis", model="obesity_fixed", params=values)["equilibria"]
    assert point["growth_rate"] == pytest.approx(rate, abs=5e-8 if rate == 0 else 1e-8)


@pytest.mark.parametrize(("model", "count"), [("obesity_ejima", 2), ("obesity_thomas", 5)])
def test_a_conserved_total_stays_out_of_the_verdict(model, count):
    (point,) = report(model).equilibria
    assert (len(point.eigenvalues), point.stability) == (count, "stable")
    assert point.x.sum() == pytest.approx(100_000, rel=1e-14)


def final_size(r0, s0, total):
    from scipy.special import lambertw

    return -total / r0 * lambertw(-r0 * s0 / total * math.exp(-r0)).real


@pytest.mark.parametrize(
    ("model", "preset", "limit"),
    [
        ("sir", "closed", [s := final_size(2.5, 990, 1000), 0, 1000 - s]),
        ("S' = -S*I/2000\nI' = I*(S/2000 - 0.2)\ninit S=990, I=10", None, [s, 0]),
        ("hardy_weinberg", None, [0.49, 0.42, 0.09]),
        ("genotype_selection", "neutral", [392, 336, 72]),
        ("malthus", "balance", [100]),
    ],
)
def test_a_continuum_is_reported_as_one_at_the_point_reached(model, preset, limit):
    found = report(model, preset)
    (point,) = found.equilibria
    assert (point.continuum, point.stability, found.reached) == (True, "neutral", 0)
    assert point.x == pytest.approx(limit, rel=1e-6)


@pytest.mark.parametrize("rate", ["1 + x^2", "exp(-x)", "1 - tanh(x)", "exp(-x^2)", "1/(1 + x^2)"])
def test_a_model_with_no_equilibrium_says_so(rate):
    found = report(f"x' = {rate}")
    assert (found.equilibria, [n.code for n in found.notices]) == ((), ["no_equilibrium"])


@pytest.mark.parametrize(
    ("values", "present"),
    [
        ({"preset": "worm_free"}, "SR"),
        ({"preset": "benign_only"}, "SAR"),
        ({"preset": "coexistence"}, "SEIAR"),
        ({"preset": "malicious_only"}, "SEIR"),
        ({"params": {"phi1": 20, "phi2": 7}}, "SEIR"),
        ({"params": {"omega": 0.02, "alpha": 0.02, "phi1": 40, "phi2": 2}}, "SEIAR"),
        ({"initial": {"A": 0}}, "SEIR"),  # unstable, but the benign worm is absent
        ({"initial": {"A": 1e-30}, "t_end": 1}, "SEIAR"),  # lingers there, and leaves
    ],
)
def test_the_equilibrium_reached_is_the_limit(values, present):
    limit = report("eseiar", **values).fate.limit
    assert "".join(name for name, x in zip("SEIAR", limit.x, strict=True) if x) == present


@pytest.mark.parametrize(
    ("model", "outcome"),
    [
        ("malthus", "unbounded"),
        ("geometric", "unbounded"),
        ("lotka_volterra", "unsettled"),
        ("x' = y\ny' = (1 - x^2)*y - x\ninit x=1", "unsettled"),
        ("centre_manifold", "settles"),
        ("x' = x/2 - y\ny' = -x - y\ninit x=1, y=2", "settles"),  # on the saddle's stable line
        ("x' = x/2 - y\ny' = -x - y\ninit x=1, y=2.000001", "unbounded"),
    ],
)
def test_other_fates(model, outcome):
    assert report(model).fate.outcome == outcome


def test_counts_are_sought_above_zero_though_they_are_not_declared():
    text = (
        "par a=1e-10; init S=1e8,P=1e3; S'=S*(1-S/1e9)-a*S*P-0.2*S; I'=a*S*P-2.2*I; "
        "P'=100*I-a*S*P-0.2*P"
    )
    s = 0.2 / (1e-10 * (100 / 2.2 - 1))
    p = (0.8 - s / 1e9) / 1e-10
    assert_same_points(report(lines(text)), [[0, 0, 0], [8e8, 0, 0], [s, 1e-10 * s * p / 2.2, p]])


def test_huge_states_that_cancel_are_no_equilibrium():
    text = (
        "init S=999,I=1; N=S+I+R; m=0.1+0.2*N/1000; S'=(0.5-0.2*N/1000)*N-m*S-1.5*S*I/N; "
        "I'=1.5*S*I/N-(0.2+m)*I; R'=0.2*I-m*R"
    )
    assert np.abs(points(report(lines(text)))).max() < 1e5
