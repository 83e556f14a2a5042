"""Chance runs of a model written with flows. Each run has a random stream of its own, made from
the seed and its number, so that pieces add up to the whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arithmetic import Array, Mask, evaluate
from models.errors import Notice, Refusal
from models.expr import TIME
from models.quotas import MAX_CHANCE_CELLS
from models.setting import Setting
from models.structure.contagion import contagion_of
from models.structure.events import counted_hosts, events_of
from models.structure.transfers import counters_of
from solvers.codegen.chance_source import EXTRAS, LEAP, chance_kernel
from solvers.codegen.kernel import SECONDS_PER_INTERPRETED_OPERATION
from solvers.codegen.run_source import record_kernel
from solvers.runtime.background import CORES, in_background
from solvers.runtime.deadline import Deadline
from solvers.simulate import simulate, table_times
from solvers.stepping.pulses import find_knots
from solvers.stepping.switches import find_switches
from solvers.trajectory import Options, Trajectory

MOST_EXACT_EVENTS = 100_000  # expected in one run; beyond this, leaps are taken
_OVERRUN = 3  # a run with this many times the events allowed for goes on in leaps
_DRAWS = 2048  # random numbers handed to a kernel at a time
_FORCING_STEPS = 2000  # within each of which a rate that depends on time is held
_WORTH_THREADS = 20_000  # steps in a run: a shorter one is mostly Python's work, which threads slow
_BETWEEN_KNOTS = 8
_LARGEST_COUNT = 1e15  # floats count exactly up to 9e15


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
    model = setting.model
    setting, notices = whole_individuals(setting)
    expected = simulate(setting, Options(options.steps), deadline)
    batch.check_size(len(expected.times), len(expected.columns))
    with np.errstate(all="ignore"):
        events, leaps = _workload(setting, deadline)
        exact = algorithm == "gillespie" or (
            algorithm == "auto" and events <= max(MOST_EXACT_EVENTS, 3 * leaps * len(model.flows))
        )
        most_exact = _OVERRUN * max(events, MOST_EXACT_EVENTS) if algorithm == "auto" else np.inf
        runner = _Runner(setting, expected.times, most_exact if exact else 0, deadline)
        runner.prepare(
            batch.count, (events if exact else leaps) + len(runner.grid), options.compiled
        )
        paths = np.empty((len(expected.columns), batch.count, len(expected.times)))
        states, infections = paths[: len(model.states)], np.empty(batch.count)
        for run, result in enumerate(runner.every(list(batch.streams()))):
            states[:, run], infections[run] = result
        if model.derived:
            rows = record_kernel(model).on_numpy(runner.params)(expected.times, states)
            for row in range(len(states), len(paths)):
                paths[row] = rows[row]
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
    flowing = {name for flow in model.flows for name in (flow.source, flow.target)}
    flowing.update(*events_of(model).counted_in)
    for name in model.states:
        if name not in flowing:
            raise Refusal("needs_flows", "model", name=name)
    if max(setting.initial.values()) > _LARGEST_COUNT:
        raise Refusal(
            "over_limit",
            "initial",
            name="initial",
            value=max(setting.initial.values()),
            limit=_LARGEST_COUNT,
        )
    whole = {name: float(np.floor(value + 0.5)) for name, value in setting.initial.items()}
    changed = [
        f"{name} = {value:.0f}" for name, value in whole.items() if value != setting.initial[name]
    ]
    return replace(setting, initial=whole), [Notice("rounded", {"names": changed})] * bool(changed)


def _workload(setting: Setting, deadline: Deadline) -> tuple[float, float]:
    """The events, and the leaps, that a run should take, going by the deterministic one."""
    model, run = setting.model, simulate(setting, Options(), deadline)
    counts = {name: np.maximum(run.column(name), 0.0) for name in model.states}
    if not run.complete or max(count.max() for count in counts.values()) > _LARGEST_COUNT:
        raise Refusal("too_many_individuals", "t_end", limit=_LARGEST_COUNT)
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


def _finely(knots: Array) -> Array:
    """A rate that is held needs far more times across a pulse than a method of order four."""
    return np.linspace(knots[:-1], knots[1:], _BETWEEN_KNOTS + 1).ravel()


class _Runner:
    """Each run is exact for its first `most_exact` events. One that strays far from the
    deterministic run, as prey do once their predators are gone, may need billions more."""

    def __init__(
        self, setting: Setting, times: Array, most_exact: float, deadline: Deadline
    ) -> None:
        self.setting, self.most_exact, self.deadline = setting, most_exact, deadline
        self.leapt, self.hosts = False, counted_hosts(setting)
        self.params = np.array([*setting.params.values()])
        self.start = np.array([*setting.initial.values(), *[0.0] * len(EXTRAS)])
        self.grid = times
        if not setting.model.autonomous:
            fine = np.union1d(
                table_times(setting.t_end, _FORCING_STEPS), find_switches(setting, setting.t_end)
            )
            self.grid = np.union1d(
                times, np.append(fine, _finely(find_knots(setting, setting.t_end)))
            )
        self.rows = slice(None) if self.grid is times else np.searchsorted(self.grid, times)
        self.may_compile, self.threads = True, 1

    def prepare(self, runs: int, steps: float, compiled: bool | None) -> None:
        kernel, operations = chance_kernel(self.setting.model, self.most_exact > 0, self.hosts)
        seconds = runs * steps * operations * 2 * SECONDS_PER_INTERPRETED_OPERATION
        code = kernel.choose(compiled, seconds, seconds / 60)  # waits for it, if that pays
        self.may_compile = compiled is not False
        self.threads = CORES if code and steps > _WORTH_THREADS else 1

    def every(self, streams: Sequence[np.random.Generator]) -> Iterable[tuple[Array, float]]:
        if self.threads == 1:
            return map(self.run, streams)
        return in_background(lambda run: self.run(streams[run]), range(len(streams)), self.threads)

    def run(self, random: np.random.Generator) -> tuple[Array, float]:
        """The states [state, time], and the number of new infections."""
        state, at, extra, events = self.start.copy(), 1, len(self.setting.initial), 0
        out = np.empty((extra, len(self.grid)))
        out[:, 0] = state[:extra]
        state[extra + EXTRAS.index("need")] = random.standard_exponential()
        while at < len(self.grid):
            self.deadline.check()
            exact, events = events < self.most_exact, events + _DRAWS
            self.leapt |= not exact
            first = (
                random.standard_exponential(_DRAWS) if exact else random.standard_normal(4 * _DRAWS)
            )
            second = random.random(_DRAWS) if exact else first
            at = self._call(exact, state, at, first, second, out)
            if fault := int(state[-1]):
                flow = events_of(self.setting.model).flows[fault - 1]
                name = f"{flow.source or ''} -> {flow.target or ''}".strip()
                raise Refusal(
                    "bad_rate", "model", name=name, time=float(state[extra + EXTRAS.index("now")])
                )
        return out[:, self.rows], float(state[extra])

    def _call(
        self, exact: bool, state: Array, at: int, first: Array, second: Array, out: Array
    ) -> int:
        count = len(self.grid)
        kernel, _ = chance_kernel(self.setting.model, exact, self.hosts)
        if code := self.may_compile and kernel.compiled():
            return code(self.params, state, self.grid, count, at, first, second, len(first), out)
        cells = out.reshape(-1)
        try:  # a kernel stores its state last, so a call that fails can be made again
            given = (
                self.params.tolist(),
                state.data,
                self.grid.data,
                count,
                at,
                first.data,
                second.data,
            )
            return int(kernel.on_floats(*given, len(first), cells.data))
        except (ArithmeticError, ValueError):
            return int(
                kernel.on_numpy(
                    self.params, state, self.grid, count, at, first, second, len(first), cells
                )
            )
