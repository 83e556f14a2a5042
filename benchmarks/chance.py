"""1000 exact chance runs of a closed SIR with N = 1000, against libRoadRunner's Gillespie."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from benchmarks.peers import catalogue_setting, road_runner
from benchmarks.timing import Row, medians
from solvers.runtime.deadline import Deadline
from solvers.stochastic.chance import Batch, chance_runs
from solvers.trajectory import Options

RUNS, STEPS, END = 1000, 100, 100.0


def measure() -> Iterator[Row]:
    setting = catalogue_setting("sir", "closed", t_end=END)
    runner = road_runner("S -> I; 0.5*S*I/1000; I -> R; 0.2*I; S = 990; I = 10; R = 0")
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size = False
    runner.integrator.seed = 1

    def theirs() -> float:
        finals = []
        for _ in range(RUNS):
            runner.reset()
            finals.append(runner.simulate(0, END, STEPS + 1)[-1, 3])
        return float(np.mean(finals))

    def ours() -> float:
        found = chance_runs(
            setting, Options(STEPS, compiled=True), Batch(1, 0, RUNS), "gillespie", Deadline(100)
        )
        return float(found.paths[2, :, -1].mean())

    assert abs(ours() - theirs()) < 5
    mine, peer = medians(5, ours, theirs)
    yield Row(
        "1000 chance runs of a closed SIR", mine, "libRoadRunner's Gillespie", peer, at_least=3
    )
