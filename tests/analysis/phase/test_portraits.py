import numpy as np
import pytest

from models.catalog import catalog


def trace(answer, name, figure="figure"):
    (found,) = (item for item in answer[figure]["data"] if item["name"] == name)
    points = np.array([found["x"], found["y"]], dtype=float)
    return points[:, np.isfinite(points).all(axis=0)]


def test_the_separatrices_of_a_pendulum_keep_the_saddles_energy(ask):
    answer = ask("/fase", model="pendulum", params={"c": 0}, orbits=[[1, 0]])
    for name, energy in [("Into the saddle", 9.81), ("Other orbits", -9.81 * np.cos(1))]:
        x, y = trace(answer, name)
        assert np.ptp(x) > 1.9
        assert y**2 / 2 - 9.81 * np.cos(x) == pytest.approx(energy, abs=0.01)


def test_the_arrows_and_the_nullclines_follow_the_field(ask):
    answer = ask("/fase", model="lotka_volterra")
    x, y = trace(answer, "").reshape(2, -1, 2)
    middle_x, middle_y = x.mean(axis=1), y.mean(axis=1)
    field = middle_x * (0.55 - 0.028 * middle_y) + 1j * middle_y * (0.024 * middle_x - 0.8)
    assert np.angle((np.diff(x) + 1j * np.diff(y))[:, 0] / field) == pytest.approx(0, abs=1e-9)
    prey = answer["figure"]["data"][1]
    assert ((np.array(prey["z"])[:, 5] > 0) == (np.array(prey["y"]) < 0.55 / 0.028)).all()


def test_the_phase_line_and_the_cobweb(ask):
    x, rate = trace(ask("/fase", model="logistic"), "x′")
    assert rate == pytest.approx(0.5 * x * (1 - x / 1000))
    steps = trace(ask("/fase", model="geometric"), "This run")
    assert steps[:, :3] == pytest.approx(np.array([[100, 100, 110], [100, 110, 110]]))


def test_the_trace_and_the_determinant(ask):
    answer = ask("/fase", model="linear2d", preset="spiral")
    assert trace(answer, "This system", "trace_determinant")[:, 0] == pytest.approx([-0.6, 4.09])
    assert ask("/fase", model="bees")["trace_determinant"] is None


@pytest.mark.parametrize(
    ("run", "kind"),
    [
        ({"model": "sir", "preset": "closed"}, "plane"),
        ({"model": "sir"}, "projection"),
        ({"model": "seirs", "x": "E", "y": "R"}, "projection"),
        ({"source": "S -> I : S*I\nI -> S : I\ninit S=3, I=1"}, "line"),
        ({"source": "x' = sin(t)"}, "projection"),
    ],
)
def test_the_field_is_drawn_only_where_two_states_determine_it(ask, run, kind):
    assert ask("/fase", **run)["kind"] == kind


@pytest.mark.parametrize("model", catalog())
def test_every_preset_is_analysed_and_drawn(ask, model):
    for preset in catalog()[model].model.presets:
        answer = ask("/analisis", model=model, preset=preset, detail="figures", lang="es")
        assert answer["sentence"].endswith(".")
        if "equilibria" in answer and not catalog()[model].model.delays:
            assert len(ask("/fase", model=model, preset=preset)["beside"]) == len(
                answer["equilibria"]
            )
