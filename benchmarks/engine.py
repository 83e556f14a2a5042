"""One run and an ensemble of `eseiar`, 1000 steps, with error control, against other solvers."""

from __future__ import annotations

import tracemalloc
from collections.abc import Iterator

import numpy as np
from scipy.integrate import odeint, solve_ivp

from benchmarks.peers import ESEIAR, START, RoadRunner, error, eseiar_field, exact, loosest
from benchmarks.timing import Row, medians
from models.arithmetic import Array
from solvers.ensembles.ensemble import run_ensemble
from solvers.layout import TOLERANCE
from solvers.simulate import simulate
from solvers.trajectory import Options

STEPS = 1000
TIMES = np.linspace(0, ESEIAR.t_end, STEPS + 1)
COMPILED = Options(STEPS, compiled=True)


def measure() -> Iterator[Row]:
    yield from _one_run()
    yield from _ensemble()


def _one_run() -> Iterator[Row]:
    right, field, runner = exact(TIMES), eseiar_field({}), RoadRunner()

    def by_odeint(rtol: float) -> Array:
        return odeint(field, START, TIMES, rtol=rtol, tfirst=True)

    def by_solve_ivp(rtol: float) -> Array:
        return solve_ivp(field, (0, TIMES[-1]), START, t_eval=TIMES, rtol=rtol).y.T

    assert error(simulate(ESEIAR, COMPILED).record[:5].T, right) <= TOLERANCE
    first = loosest(lambda rtol: error(runner.run(rtol, STEPS + 1), right))
    second = loosest(lambda rtol: error(by_odeint(rtol), right))
    third = loosest(lambda rtol: error(by_solve_ivp(rtol), right))
    ours, interpreted, *theirs = medians(
        15,
        lambda: simulate(ESEIAR, COMPILED),
        lambda: simulate(ESEIAR, Options(STEPS, compiled=False)),
        lambda: runner.run(first, STEPS + 1),
        lambda: by_odeint(second),
        lambda: by_solve_ivp(third),
        burst=20,
    )
    yield Row("One run", ours, "libRoadRunner", theirs[0], at_least=5)
    yield Row("One run", ours, "SciPy `odeint`", theirs[1])
    yield Row("One run", ours, "SciPy `solve_ivp`", theirs[2])
    yield Row("One run, before it is compiled", interpreted, "SciPy `solve_ivp`", theirs[2])


def _ensemble() -> Iterator[Row]:
    phi1, phi2 = (axis.ravel() for axis in np.meshgrid(*[np.linspace(1, 40, 64)] * 2))
    vary, runner = {"phi1": phi1, "phi2": phi2}, RoadRunner()
    lanes = [{"phi1": a, "phi2": b} for a, b in zip(phi1, phi2, strict=True)]
    checked = {lane: exact(TIMES, **lanes[lane]) for lane in range(0, len(lanes), 131)}
    final = run_ensemble(ESEIAR, vary, COMPILED).final
    for lane, right in checked.items():
        assert (np.abs(final[:, lane] - right[-1]) <= TOLERANCE * right.max(axis=0)).all()
    rtol = loosest(
        lambda rtol: max(
            error(runner.run(rtol, STEPS + 1, **lanes[lane]), right)
            for lane, right in checked.items()
        )
    )
    ours, theirs = medians(
        3,
        lambda: run_ensemble(ESEIAR, vary, COMPILED, "I", "max"),
        lambda: [runner.run(rtol, STEPS + 1, **lane)[:, 2].max() for lane in lanes],
    )
    yield Row("4096 runs, the peak of I in each", ours, "libRoadRunner loop", theirs, at_least=20)

    def megabytes(steps: int) -> float:
        tracemalloc.start()
        run_ensemble(ESEIAR, vary, Options(steps, compiled=True), "I", "max")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 2**20

    long, short = megabytes(50 * STEPS), megabytes(STEPS)
    yield Row("Their memory at 50,000 steps", long, "at 1000", short, at_most=1.2, unit="MB")
