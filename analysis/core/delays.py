"""When a model with delays rests just where it would without them."""

from __future__ import annotations

import numpy as np

from analysis.core.dynamics import Dynamics
from models.arithmetic import evaluate
from models.calculus import drift_of, magnitudes
from models.expr import TIME, names_in
from models.setting import Setting
from solvers.hybrid.machine import lags_of
from solvers.hybrid.source import with_lags
from solvers.long_run.surfaces import holds

_SAMPLES = 12


def delayed_dynamics(setting: Setting) -> Dynamics | None:
    """None where leaving the delays out changes what is conserved or what matters, as in an
    infection that ends after a fixed time: where such a model rests depends on all its past."""
    model, dynamics = setting.model, Dynamics(setting.plain)
    assert model.delays is not None
    lags_of(setting)  # refuses those that cannot be
    if model.events or setting.interventions or model.coordinates == "shares":
        return None
    drift, lags = drift_of(with_lags(model)), model.delays.lags
    used = names_in(*(f for f, moves in zip(drift, dynamics.moving, strict=True) if moves))
    used |= {lag.state for lag in lags if lag.name in used}
    random = np.random.default_rng(5)
    names = (*model.states, *(lag.name for lag in lags))
    point = {name: dynamics.size * random.uniform(0.05, 1, _SAMPLES) for name in names}
    values = {**setting.params, **point, TIME: 0.0}
    both = np.array(
        [evaluate(f, values) + np.zeros(_SAMPLES) for f in (*drift, *magnitudes(drift))]
    )
    if used & {*dynamics.calculus.counters} or not holds(dynamics.laws, both).all():
        return None
    dynamics.delayed = model
    return dynamics
