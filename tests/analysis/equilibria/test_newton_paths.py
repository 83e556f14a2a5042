"""Newton's method as machine code, against closed forms and against its NumPy path."""

import numpy as np
import pytest

from analysis.core.dynamics import Dynamics
from analysis.equilibria import newton as module
from analysis.equilibria.newton import Starts, compiled_newton, newton
from analysis.equilibria.roots import find_roots
from models.arithmetic import distinct_columns
from models.catalog import catalog
from models.model import Model
from models.setting import make_setting
from models.text.build import parse_model
from solvers.runtime.deadline import Deadline


@pytest.fixture(autouse=True)
def _compiled():
    assert compiled_newton().compiled(60) is not None


def test_each_lane_has_its_own_parameters_and_totals():
    dynamics = Dynamics(
        make_setting(parse_model("par k=1\ninit a=1,b=1\na -> b : k*a\nb -> a : b"))
    )
    rates, totals = np.linspace(0.1, 9, 53), np.linspace(2, 700, 53)
    x, solved = newton(dynamics, Starts.plain(np.ones((2, 53))), 20, rates[None], totals[None])
    assert solved.all()
    np.testing.assert_allclose(x, [totals / (1 + rates), totals * rates / (1 + rates)], rtol=1e-13)


def test_the_shortest_step_lands_on_the_nearest_point_of_a_line():
    model = parse_model("init x=1,y=1\nx' = (4 - x - y)*3\ny' = 4 - x - y")
    start = Starts.plain(np.full((2, 1), 2.0001))
    x, solved = newton(Dynamics(make_setting(model)).within(np.empty((0, 2))), start, shortest=True)
    assert solved.all()
    np.testing.assert_allclose(x[:, 0], [2, 2], atol=1e-7)


@pytest.mark.parametrize("name", [k for k, e in catalog().items() if isinstance(e.model, Model)])
def test_both_paths_find_the_same_equilibria(name, monkeypatch):
    def found():
        with np.errstate(all="ignore"):
            roots = find_roots(Dynamics(make_setting(catalog()[name].model.plain)), Deadline())
        return sorted(roots.isolated.T.round(7).tolist()), roots.continuum.size > 0

    quick, continuum = found()
    monkeypatch.setattr(module, "_MOST_COMPILED", 0)
    slow, also = found()
    assert continuum == also
    np.testing.assert_allclose(quick, slow, rtol=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_distinct_columns_are_those_of_numpy(seed):
    table = np.random.default_rng(seed).integers(0, 3, (3, 1 + 9 * seed)).astype(float)
    _, first, which = np.unique(table, axis=1, return_index=True, return_inverse=True)
    assert [x.tolist() for x in distinct_columns(table)] == [first.tolist(), which.ravel().tolist()]
