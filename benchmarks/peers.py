"""`eseiar` written for other solvers, each at the loosest tolerance that meets the same error."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import antimony
import numpy as np
import roadrunner
from scipy.integrate import solve_ivp

from models.arithmetic import Array
from models.catalog import find_entry
from models.model import Model
from models.setting import Setting, make_setting
from solvers.layout import TOLERANCE

_ANTIMONY = """
S' = mu*N - b1*S*E - b2*S*A - (mu + omega)*S
E' = b1*S*E - (mu + alpha + rho)*E
I' = alpha*E - mu*I - b2*I*A
A' = b2*(S + I)*A - (mu + gamma)*A
R' = gamma*A + rho*E + omega*S - mu*R
b1 := alpha*phi1/N
b2 := alpha*phi2/N
"""


def catalogue_setting(name: str, preset: str | None = None, **values: Any) -> Setting:
    model = find_entry(name).model
    assert isinstance(model, Model)
    return make_setting(model, preset, **values)


ESEIAR = catalogue_setting("eseiar")
START = list(ESEIAR.initial.values())


def eseiar_field(changes: Mapping[str, float]) -> Callable[[float, Array], list[float]]:
    k = {**ESEIAR.params, **changes}
    n, alpha, mu, omega, rho, gamma = (k[x] for x in ("N", "alpha", "mu", "omega", "rho", "gamma"))
    b1, b2 = alpha * k["phi1"] / n, alpha * k["phi2"] / n

    def field(_: float, y: Array) -> list[float]:
        s, e, i, a, r = y.tolist()
        return [
            mu * n - b1 * s * e - b2 * s * a - (mu + omega) * s,
            b1 * s * e - (mu + alpha + rho) * e,
            alpha * e - mu * i - b2 * i * a,
            b2 * (s + i) * a - (mu + gamma) * a,
            gamma * a + rho * e + omega * s - mu * r,
        ]

    return field


def exact(times: Array, **changes: float) -> Array:
    """[time, state], by DOP853 at 1e-13."""
    span = (0, times[-1])
    return solve_ivp(
        eseiar_field(changes), span, START, "DOP853", times, rtol=1e-13, atol=1e-30
    ).y.T


def error(found: Array, right: Array) -> float:
    return float((np.abs(found - right).max(axis=0) / np.abs(right).max(axis=0)).max())


def loosest(error_at: Callable[[float], float]) -> float:
    """The largest tolerance, in half decades, at which a peer is as accurate as we promise."""
    return next(rtol for rtol in 10 ** -np.arange(5, 13, 0.5) if error_at(rtol) <= TOLERANCE)


def road_runner(text: str) -> Any:
    antimony.clearPreviousLoads()
    if antimony.loadAntimonyString(text) < 0:
        raise RuntimeError(antimony.getLastError())
    return roadrunner.RoadRunner(antimony.getSBMLString())


class RoadRunner:
    def __init__(self) -> None:
        values = {**ESEIAR.params, **ESEIAR.initial}
        text = _ANTIMONY + "\n".join(f"{name} = {value}" for name, value in values.items())
        self.runner = road_runner(text.replace("gamma", "gamma_"))  # a reserved word there
        self.runner.timeCourseSelections = list(ESEIAR.initial)

    def run(self, rtol: float, rows: int, **changes: float) -> Array:
        runner = self.runner
        if runner.integrator.relative_tolerance != rtol:
            runner.integrator.relative_tolerance = rtol
        runner.reset()
        for name, value in changes.items():
            runner[name] = value
        return np.asarray(runner.simulate(0, ESEIAR.t_end, rows))
