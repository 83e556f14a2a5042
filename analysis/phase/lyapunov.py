"""A catalogue's Lyapunov function along a run."""

from __future__ import annotations

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.roots import find_roots
from models.arithmetic import Array, evaluate
from models.errors import Refusal
from models.expr import Expr
from models.setting import Setting
from solvers.runtime.deadline import Deadline
from solvers.trajectory import Trajectory


def lyapunov_values(setting: Setting, formula: Expr, run: Trajectory) -> Array:
    """V less its value at the endemic equilibrium, so that it falls to zero."""
    with np.errstate(all="ignore"):
        dynamics = Dynamics(setting)
        endemic = [x for x in find_roots(dynamics, Deadline()).isolated.T if x.all()]
        if len(endemic) != 1:
            raise Refusal("needs_endemic", "plot")
        rest = dynamics.named(endemic[0])
        given = {**setting.params, **{f"{name}_star": value for name, value in rest.items()}}
        along = evaluate(formula, given | {name: run.column(name) for name in rest})
        return along - evaluate(formula, given | rest)
