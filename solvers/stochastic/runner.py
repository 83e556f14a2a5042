from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from models.arithmetic import Array
from models.errors import Refusal
from models.setting import Setting
from models.structure.conditions import with_conditions
from models.structure.events import counted_hosts, events_of
from solvers.codegen.chance_source import EXTRAS, chance_kernel
from solvers.codegen.kernel import SECONDS_PER_INTERPRETED_OPERATION, Kernel
from solvers.hybrid import cells
from solvers.hybrid.source import program_of
from solvers.runtime.background import CORES, in_background
from solvers.runtime.deadline import Deadline
from solvers.simulate import table_times
from solvers.stepping.pulses import find_knots
from solvers.stepping.switches import find_switches
from solvers.stochastic.interruptions import Interruptions
from solvers.tableaux import RK4

_DRAWS = 2048  # random numbers handed to a kernel at a time
_FORCING_STEPS = 2000  # within each of which a rate that depends on time is held
_WORTH_THREADS = 20_000  # steps in a run: a shorter one is mostly Python's work, which threads slow
_BETWEEN_KNOTS = 8


def _finely(knots: Array) -> Array:
    """A rate that is held needs far more times across a pulse than a method of order four."""
    return np.linspace(knots[:-1], knots[1:], _BETWEEN_KNOTS + 1).ravel()


_Result = tuple[Array, float, Array]


class Runner:
    """Each run is exact for its first `most_exact` events. One that strays far from the
    deterministic run, as prey do once their predators are gone, may need billions more."""

    def __init__(
        self, setting: Setting, times: Array, most_exact: float, deadline: Deadline
    ) -> None:
        self.setting, self.most_exact, self.deadline = setting, most_exact, deadline
        self.leapt, self.hosts = False, counted_hosts(setting.plain)
        self.params = np.array([*setting.params.values()])
        self.start = np.array([*setting.initial.values(), *[0.0] * len(EXTRAS)])
        self.grid = times
        timed = replace(setting.plain, model=with_conditions(setting.model))
        if not timed.model.autonomous:
            fine = np.union1d(
                table_times(setting.t_end, _FORCING_STEPS), find_switches(timed, setting.t_end)
            )
            self.grid = np.union1d(
                times, np.append(fine, _finely(find_knots(timed, setting.t_end)))
            )
        self.rows = slice(None) if self.grid is times else np.searchsorted(self.grid, times)
        self.may_compile, self.threads = True, 1

    def prepare(self, runs: int, steps: float, compiled: bool | None) -> None:
        kernel, operations = chance_kernel(self.setting.model, self.most_exact > 0, self.hosts)
        seconds = runs * steps * operations * 2 * SECONDS_PER_INTERPRETED_OPERATION
        code = kernel.choose(compiled, seconds, seconds / 60)  # waits for it, if that pays
        self.may_compile = compiled is not False
        if self.setting.hybrid:
            program_of(self.setting.model, RK4).kernel.order()
        self.threads = CORES if code and steps > _WORTH_THREADS else 1

    def every(self, streams: Sequence[np.random.Generator]) -> Iterable[_Result]:
        if self.threads == 1:
            return map(self.run, streams)
        return in_background(lambda run: self.run(streams[run]), range(len(streams)), self.threads)

    def run(self, random: np.random.Generator) -> _Result:
        """The states [state, time], the number of new infections, and the parameters, which with
        events are [parameter, time]."""
        walk = _Walk(self, random)
        if not self.setting.hybrid:
            while walk.at < len(self.grid):
                walk.on(self.params, self.grid, len(self.grid))
            return walk.out[:, self.rows], walk.extra("infections"), self.params
        params = walk.interrupted(Interruptions(self.setting, random, self.may_compile))
        return walk.out[:, self.rows], walk.extra("infections"), params[:, self.rows]


class _Walk:
    """One run. `at` is the next time to record."""

    def __init__(self, runner: Runner, random: np.random.Generator) -> None:
        self.runner, self.random, self.at, self.events = runner, random, 1, 0
        self.state, self.count = runner.start.copy(), len(runner.setting.initial)
        self.out = np.empty((self.count, len(runner.grid)))
        self.out[:, 0] = self.state[: self.count]
        self.state[self.count + EXTRAS.index("need")] = random.standard_exponential()

    def extra(self, name: str) -> float:
        return float(self.state[self.count + EXTRAS.index(name)])

    def interrupted(self, others: Interruptions) -> Array:
        """The whole run. A stop between two times stands in for the second until it is reached."""
        grid, counts = self.runner.grid, self.state[: self.count]
        params = np.empty((len(self.runner.params), len(grid)))
        hosts = np.isin(self.runner.setting.model.states, self.runner.hosts)
        near, task = cells.SAME_TIME * grid[-1], cells.BEGIN
        while True:
            before = counts[hosts].sum()
            others.settle(now := self.extra("now"), counts, task)
            self.state[self.count + EXTRAS.index("infections")] += max(
                counts[hosts].sum() - before, 0
            )
            task, given, first = cells.SETTLE, others.given, self.at
            if now == grid[first - 1]:  # a row at an event's time holds the values after it
                self.out[:, first - 1], params[:, first - 1] = counts, given[: len(params)]
            if first == len(grid):
                return params
            times, last = grid.copy(), int(np.searchsorted(grid, others.next_stop - near))
            early = last < len(grid) and grid[last] > others.next_stop + near
            if early:
                times[last] = others.next_stop
            self.on(given, times, min(last + 1, len(grid)))
            self.at -= early and self.at > last
            params[:, first : self.at] = given[: len(params), None]

    def on(self, params: Array, times: Array, last: int) -> None:
        """With a fresh supply of random numbers, and not beyond the time before `last`."""
        runner, random = self.runner, self.random
        runner.deadline.check()
        exact = self.events < runner.most_exact
        runner.leapt |= not exact
        first = random.standard_exponential(_DRAWS) if exact else random.standard_normal(4 * _DRAWS)
        second = random.random(_DRAWS) if exact else first
        kernel, _ = chance_kernel(runner.setting.model, exact, runner.hosts)
        given = (params, self.state, times, len(times), self.at, last, first, second, len(first))
        self.at = self._call(kernel, (*given, self.out.reshape(-1)))
        self.events += _DRAWS * (self.at < last or not runner.setting.hybrid)
        if fault := int(self.extra("fault")):
            changes = events_of(runner.setting.model.plain).reactions[fault - 1].changes
            sides = (" + ".join(x for x in changes if sign * changes[x] > 0) for sign in (-1, 1))
            name = " -> ".join(sides).strip()
            raise Refusal("bad_rate", "model", name=name, time=self.extra("now"))

    def _call(self, kernel: Kernel, given: tuple[Array | int, ...]) -> int:
        if code := self.runner.may_compile and kernel.compiled():
            return code(*given)
        try:  # a kernel stores its state last, so a call that fails can be made again
            return int(
                kernel.on_floats(*(x.data if isinstance(x, np.ndarray) else x for x in given))
            )
        except (ArithmeticError, ValueError):
            return int(kernel.on_numpy(*given))
