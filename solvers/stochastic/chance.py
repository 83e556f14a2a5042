"""Chance runs of a model written with flows. Each run has a random stream of its own, made from
the seed and its number, so that pieces add up to the whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.arithmetic import Array, Mask, evaluate
from models.errors import Notice, Refusal
from models.expr import TIME
from models.quotas import MAX_CHANCE_CELLS
from models.setting import Setting
from models.structure.contagion import contagion_of
from models.structure.events import events_of
from models.structure.transfers import counters_of
from solvers.codegen.chance_source import LEAP
from solvers.codegen.run_source import record_kernel
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate
from solvers.stochastic.interruptions import LARGEST_COUNT
from solvers.stochastic.runner import Runner
from solvers.trajectory import Options, Trajectory

MOST_EXACT_EVENTS = 100_000  # expected in one run; beyond this, leaps are taken
_OVERRUN = 3  # a run with this many times the events allowed for goes on in leaps


@dataclass(frozen=True)
class Batch:
    seed: int
    first: int
    count: int

    def streams(self, *key: int) -> Iterator[np.random.Generator]:
        return (
            np.random.default_rng([self.seed, run, *key])
            for run in range(self.first, self.first + self.count)
        )

    def check_size(self, times: int, columns: int) -> None:
        if (cells := self.count * times * columns) > MAX_CHANCE_CELLS:
            raise Refusal("too_many_runs", "runs", value=cells, limit=MAX_CHANCE_CELLS)


@dataclass(frozen=True, eq=False)
class ChanceRuns:
    """`paths` is [column, run, time], and `expected` the deterministic run from the same start.
    `sizes` counts the cases among the `hosts`, or else the final population."""

    method: str
    expected: Trajectory
    paths: Array
    sizes: Array
    died_early: Mask
    notices: tuple[Notice, ...]
    hosts: tuple[str, ...] = ()


def chance_runs(
    setting: Setting,
    options: Options,
    batch: Batch,
    algorithm: str,
    deadline: Deadline,
    minor: float = np.inf,
) -> ChanceRuns:
    """An infection that ends with fewer than `minor` new cases has died out early."""
    model = setting.model.plain
    setting, notices = whole_individuals(setting)
    expected = simulate(setting, Options(options.steps), deadline)
    batch.check_size(len(expected.times), len(expected.columns))
    with np.errstate(all="ignore"):
        events, leaps = _workload(setting, deadline)
        exact = algorithm == "gillespie" or (
            algorithm == "auto" and events <= max(MOST_EXACT_EVENTS, 3 * leaps * len(model.flows))
        )
        most_exact = _OVERRUN * max(events, MOST_EXACT_EVENTS) if algorithm == "auto" else np.inf
        runner = Runner(setting, expected.times, most_exact if exact else 0, deadline)
        runner.prepare(
            batch.count, (events if exact else leaps) + len(runner.grid), options.compiled
        )
        paths = np.empty((len(expected.columns), batch.count, len(expected.times)))
        states, infections = paths[: len(model.states)], np.empty(batch.count)
        for run, result in enumerate(runner.every(list(batch.streams()))):
            states[:, run], infections[run], params = result
            if model.derived:
                rows = record_kernel(model).on_numpy(params)(expected.times, states[:, run])
                for row in range(len(states), len(paths)):
                    paths[row, run] = rows[row]
    population = [name for name in model.states if name not in counters_of(model)]
    watched = contagion_of(model).infected if model.infected else population
    left = states[np.isin(model.states, watched), :, -1].sum(axis=0)
    died_early = (left == 0) & (infections < max(minor, 1))
    if apart := events_of(model).apart:
        notices.append(Notice("counter_apart", {"name": apart[0]}))
    if runner.leapt:
        notices.append(Notice("late_leaps" if exact else "leaps"))
    notices += [Notice("rates_held")] * (exact and not model.autonomous)
    sizes = sum(setting.initial[x] for x in runner.hosts) + infections if model.infected else left
    method = "tau_leaping" if runner.leapt else "gillespie"
    return ChanceRuns(
        method, expected, paths, sizes, died_early, (*model.notices, *notices), runner.hosts
    )


def whole_individuals(setting: Setting) -> tuple[Setting, list[Notice]]:
    model = setting.model
    if model.delays:
        setting.demand_plain()
    reactions = events_of(model.plain).reactions
    if not all(by.is_integer() for one in reactions for by in one.changes.values()):
        raise Refusal("whole_stoichiometry", "model")
    flowing = {name for one in reactions for name in one.changes}
    still = zip(model.states, model.equations, strict=True)
    flowing |= {x for x, rate in still if reactions and rate.op == "num" and not rate.value}
    for name in model.states:
        if name not in flowing:
            raise Refusal("needs_flows", "model", name=name)
    if max(setting.initial.values()) > LARGEST_COUNT:
        raise Refusal(
            "over_limit",
            "initial",
            name="initial",
            value=max(setting.initial.values()),
            limit=LARGEST_COUNT,
        )
    whole = {name: float(np.floor(value + 0.5)) for name, value in setting.initial.items()}
    changed = [
        f"{name} = {value:.0f}" for name, value in whole.items() if value != setting.initial[name]
    ]
    return replace(setting, initial=whole, tied=()), [Notice("rounded", {"names": changed})] * bool(
        changed
    )


def _workload(setting: Setting, deadline: Deadline) -> tuple[float, float]:
    """The events, and the leaps, that a run should take, going by the deterministic one."""
    model, run = setting.model, simulate(setting, Options(), deadline)
    counts = {name: np.maximum(run.column(name), 0.0) for name in model.states}
    if not run.complete or max(count.max() for count in counts.values()) > LARGEST_COUNT:
        raise Refusal("too_many_individuals", "t_end", limit=LARGEST_COUNT)
    values = {**setting.params, **counts, TIME: run.times}
    rates = [
        np.abs(np.nan_to_num(evaluate(flow.rate, values))) + 0 * run.times for flow in model.flows
    ]
    rates = [
        rate * (counts[flow.source] > 0.5) if flow.source else rate
        for flow, rate in zip(model.flows, rates, strict=True)
    ]
    paces = [
        0 * count
        + sum(
            rate
            for flow, rate in zip(model.flows, rates, strict=True)
            if name in (flow.source, flow.target)
        )
        / np.maximum(count, 1)
        for name, count in counts.items()
    ]
    return float(np.sum(rates, axis=0).mean() * setting.t_end), float(
        np.median(np.max(paces, axis=0)) * setting.t_end / LEAP
    )
