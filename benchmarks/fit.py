"""A fit of the closed SIR model to an outbreak, against `least_squares` over `solve_ivp`.

The data are simulated, at the size and pace of the 1978 boarding-school influenza. Set
DINAPOB_OUTBREAK to a file whose first two columns are days and cases to use that instead.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from analysis.core.knobs import knobs
from analysis.fits.fitting import DEFAULT_STARTS, Fit, Fitter
from analysis.fits.prediction import Observations, Predictor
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


def measure() -> Iterator[Row]:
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
    yield Row(
        "The influenza fit, six starts", mine, "`least_squares` over `solve_ivp`", peer, at_least=5
    )
