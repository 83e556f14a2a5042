"""How a method's error falls with its step, against a far more exact solution."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from models.arithmetic import Array
from models.setting import Setting
from solvers.simulate import simulate
from solvers.trajectory import Options

_STEPS = 15 * 2 ** np.arange(7)


def true_error(setting: Setting, options: Options) -> float:
    """Relative to each column's largest value."""
    run, right = (
        simulate(setting, options),
        simulate(setting, replace(options, method="rk4", substeps=512)),
    )
    return run.layout.gap(run.record, right.record)


def errors_by_step(setting: Setting, method: str) -> tuple[Array, Array]:
    errors = [
        true_error(setting, Options(int(_STEPS[0]), method, int(steps // _STEPS[0])))
        for steps in _STEPS
    ]
    return setting.t_end / _STEPS, np.array(errors)


def measured_order(setting: Setting, method: str) -> float:
    """The slope of the log–log plot, at its short steps."""
    sizes, errors = errors_by_step(setting, method)
    return float(np.log(errors[-1] / errors[-2]) / np.log(sizes[-1] / sizes[-2]))
