import numpy as np

from solvers.ensembles import ensemble
from solvers.trajectory import Options
from tests.support import setting_of


def test_lanes_that_blow_up_are_told_together_and_not_solved_one_by_one(monkeypatch):
    """x = 1/(1 − a·t) ends at t = 1/a, while y is held stiffly to x²."""
    setting = setting_of("par a=1\ninit x=1, y=1\nx' = a*x^2\ny' = x^2*(x^2 - y)\n@ total=1")
    rates = np.concatenate([np.linspace(0.1, 0.5, 20), np.linspace(1.1, 3, 20)])
    alone, solve = [], ensemble.measure_alone

    def counted(lane, *rest):
        alone.append(lane.params["a"])
        return solve(lane, *rest)

    monkeypatch.setattr(ensemble, "measure_alone", counted)
    found = ensemble.run_ensemble(setting, {"a": rates}, Options(compiled=True), "x")
    assert ((found.status == ensemble.Status.DIVERGED) == (rates > 1)).all()
    np.testing.assert_allclose(found.values[:20], 1 / (1 - rates[:20]), rtol=1e-6)
    assert max(alone, default=0) < 1
