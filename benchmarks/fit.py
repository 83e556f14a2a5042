"""Fits of the closed SIR model, against `least_squares` over `solve_ivp`: to those ill each day,
and to weekly new cases with profile intervals.

The first data are simulated at the size and pace of the 1978 boarding-school influenza. Set
DINAPOB_OUTBREAK to a file whose first two columns are days and cases to use that instead.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, least_squares
from scipy.special import stdtrit

from analysis.core.knobs import knobs
from analysis.fits.conclusions import Conclusions, conclude
from analysis.fits.fitting import DEFAULT_STARTS, Fit, Fitter
from analysis.fits.prediction import Observations, Predictor
from analysis.r0.cases import with_cases
from benchmarks.peers import catalogue_setting, error, loosest
from benchmarks.timing import Row, medians
from models.arithmetic import Array
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate
from solvers.trajectory import Options
from web.reading.table import Reading, read_table

FREE = ("beta", "delta")


def _infected(rates: Array, days: Array, rtol: float) -> Array:
    beta, delta = rates

    def field(_: float, y: Array) -> list[float]:
        new = beta * y[0] * y[1] / 763
        return [-new, new - delta * y[1], delta * y[1]]

    return solve_ivp(
        field, (0, days[-1]), [762, 1, 0], "LSODA", days, rtol=rtol, atol=1e-3 * rtol
    ).y[1]


def _outbreak() -> tuple[Array, Array]:
    if path := os.environ.get("DINAPOB_OUTBREAK"):
        rows = read_table(Path(path).read_bytes(), Reading()).rows
        return rows[:, 0], rows[:, 1]
    days = np.arange(1.0, 15.0)
    means = _infected(np.array([1.67, 0.44]), days, 1e-10)
    return days, np.array(np.random.default_rng(0).poisson(means), dtype=float)


def _influenza() -> Row:
    days, cases = _outbreak()
    setting = catalogue_setting("sir", "closed", params={"N": 763}, initial={"S": 762, "I": 1})
    simulate(setting, Options(compiled=True))
    data, free = (
        Observations(days, ("I",) * len(days), cases),
        [knobs(setting)[name] for name in FREE],
    )

    def ours() -> Fit:
        return Fitter(Predictor(setting, data, free, Deadline()), FREE, "squares").fit(
            DEFAULT_STARTS, None
        )

    fit = ours()
    best = np.array([estimate.value for estimate in fit.estimates.values()])
    right = _infected(best, days, 1e-13)
    rtol = loosest(lambda rtol: error(_infected(best, days, rtol), right))

    def theirs() -> float:
        runs = (
            least_squares(
                lambda x: _infected(x, days, rtol) - cases,
                start,
                bounds=(0, np.inf),
                diff_step=rtol**0.5,
            )
            for start in fit.starts
        )
        return 2 * min(run.cost for run in runs)

    assert abs(theirs() / fit.objective - 1) < 1e-4
    mine, peer = medians(9, ours, theirs)
    return Row(
        "The influenza fit, six starts", mine, "`least_squares` over `solve_ivp`", peer, at_least=5
    )


def _new_cases(rates: Array, weeks: Array, rtol: float) -> Array:
    beta, gamma = rates

    def field(_: float, y: Array) -> list[float]:
        new = beta * y[0] * y[1] / 1000
        return [-new, new - gamma * y[1]]

    run = solve_ivp(field, (0, weeks[-1]), [990, 10], "LSODA", weeks, rtol=rtol, atol=1e-3 * rtol)
    return -np.diff(run.y[0])


def _profiled_by_scipy(cases: Array, weeks: Array, starts: Array, rtol: float) -> list[float]:
    """The ends for beta, gamma and R0. Each is bracketed from twice its Wald distance."""

    def fitted(rates: Callable[[Array], Array], start: Array) -> Any:
        return least_squares(
            lambda x: _new_cases(rates(x), weeks, rtol) - cases,
            start, bounds=(0, np.inf), diff_step=rtol**0.5,
        )  # fmt: skip

    best = min((fitted(np.array, start) for start in starts), key=lambda run: run.cost)
    excess = stdtrit(len(cases) - 2, 0.975) ** 2 / (len(cases) - 2)
    spread = np.linalg.inv(best.jac.T @ best.jac) * 2 * best.cost * excess
    beta, gamma = best.x
    profiles = [
        (beta, [1, 0], gamma, lambda held, x: np.array([held, x[0]])),
        (gamma, [0, 1], beta, lambda held, x: np.array([x[0], held])),
        (beta / gamma, [1 / gamma, -beta / gamma**2], gamma, lambda held, x: x * [held, 1]),
    ]

    def above(held: float, other: float, rates: Callable[[float, Array], Array]) -> float:
        cost = fitted(lambda x: rates(held, x), np.array([other])).cost
        return float(np.sqrt(max(cost / best.cost - 1, 0) / excess) - 1)

    ends = []
    for value, slopes, other, rates in profiles:
        half = np.sqrt(slopes @ spread @ slopes)
        for far in (value - 2 * half, value + 2 * half):
            ends.append(brentq(above, value, far, (other, rates), xtol=1e-3 * half))
    return ends


def _weekly() -> Row:
    weeks, names = np.linspace(0, 105, 16), ("beta", "gamma")
    means = _new_cases(np.array([0.4, 0.2]), weeks, 1e-13)
    cases = np.array(np.random.default_rng(0).poisson(means), dtype=float)
    setting = catalogue_setting("sir_basic", "outbreak")
    data = Observations(weeks[1:], ("new_infections",) * len(cases), cases, since=weeks[:-1])
    free = [knobs(setting)[name] for name in names]
    simulate(with_cases(setting), Options(compiled=True))

    def ours() -> Conclusions:
        fitter = Fitter(Predictor(setting, data, free, Deadline()), names, "squares")
        return conclude(setting, fitter, fitter.fit(DEFAULT_STARTS, None), True, None)

    found = ours()
    rtol = loosest(lambda rtol: error(_new_cases(np.array([0.4, 0.2]), weeks, rtol), means))

    def theirs() -> list[float]:
        return _profiled_by_scipy(cases, weeks, found.fit.starts, rtol)

    ends = [
        x for one in (*found.fit.estimates.values(), found.r0) if one for x in (one.low, one.high)
    ]
    assert np.allclose(theirs(), ends, rtol=1e-3)
    mine, peer = medians(5, ours, theirs)
    what = "Weekly new cases, with profiles of two rates and R0"
    return Row(what, mine, "the same over `solve_ivp`", peer, at_least=5)


def measure() -> Iterator[Row]:
    yield _influenza()
    yield _weekly()
