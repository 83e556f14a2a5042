"""What step control needs from a problem, for formulas and for a matrix."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from models.arithmetic import Array
from models.errors import Notice
from models.expr import JUMPS, KINKS, Expr, names_in, walk
from models.matrix import MatrixSetting
from models.model import Model, is_large
from models.setting import Setting
from models.structure.forcing import pulses_of
from solvers.codegen.kernel import SECONDS_PER_COMPILED_OPERATION, SECONDS_PER_INTERPRETED_OPERATION
from solvers.codegen.run_source import field_kernel, march_kernel, record_kernel
from solvers.jit import compile_queue
from solvers.layout import Layout, watched
from solvers.stepping.pulses import NO_KNOTS, find_knots
from solvers.stepping.switches import NO_SWITCHES, find_switches
from solvers.tableaux import Tableau

# A tenth or two of a second, interpreted. The compiled path keeps to the same count, so that a
# setting gives the same table whether or not the compiler has finished.
OPERATION_BUDGET = 10_000_000

# With delays RK4 has nothing to hand over to, and LSODA's work grows as the cube of the states.
_PATIENT_BUDGET = 2_000_000_000  # about half a second, compiled

Field = Callable[[float, Array], Sequence[float] | Array]


class Marcher(Protocol):
    """Records are arrays [row of `layout`, time], cut short where the state stops being finite."""

    layout: Layout
    start: Array
    nested: bool  # see `may_nest`
    smooth: bool  # whether a method can be trusted to reach its order
    halted: Notice | None  # why the last march was cut short, if not by overflow
    budget: int  # the operations that refining may take

    def operations(self, tableau: Tableau) -> int:
        """The work of one step."""

    def march(self, tableau: Tableau, times: Array, substeps: int) -> Array:
        """The record at `times`, with `substeps` equal steps between each and the next."""

    def switches(self, t_end: float) -> Array:
        """Times [switch, 2] just before and just after each break in time of the field."""

    def knots(self, t_end: float) -> Array:
        """Times that close in on each smooth pulse, and that no step may pass."""


class System(Marcher, Protocol):
    """One that LSODA can solve too."""

    def field(self) -> Field:
        """The right-hand side, for LSODA."""

    def record(self, times: Array, states: Array) -> Array:
        """The record of given states [state, time]."""


@functools.lru_cache(maxsize=256)
def is_smooth(model: Model) -> bool:
    def is_rough(node: Expr) -> bool:
        if node.op == "pow":
            return not (node.args[1].op == "num" and node.args[1].value.is_integer())
        return node.op in JUMPS | KINKS | {"sqrt", "log", "log10", "asin", "acos", "atan2"}

    rough = [node for node in walk(*model.equations) if is_rough(node)]
    return names_in(*rough) <= model.params.keys()


@functools.lru_cache(maxsize=256)
def may_nest(model: Model) -> bool:
    """Whether a run can be checked on a grid that shares its points. Under forcing both could land
    on the same zeros, and beside a jump both could come to rest at the same wrong point."""
    jumps = [node for node in walk(*model.equations) if node.op in JUMPS]
    return model.autonomous and not pulses_of(model) and names_in(*jumps) <= model.params.keys()


def budget_of(model: Model) -> int:
    patient = (model.delays or is_large(model)) and compile_queue.available()
    return _PATIENT_BUDGET if patient else OPERATION_BUDGET


class FormulaSystem:
    """`compiled` forces a path, for tests and benchmarks; None takes the quickest."""

    halted: Notice | None = None

    def __init__(self, setting: Setting, compiled: bool | None = None) -> None:
        setting.demand_plain()
        self.setting = setting
        self.model = setting.model
        self.compiled, self.budget = compiled, budget_of(self.model)
        self.params = np.array([*setting.params.values()])
        self.start = np.array([*setting.initial.values()])
        self.layout = watched(self.model, True)[0]
        self.nested = may_nest(self.model)
        self.smooth = is_smooth(self.model)

    def operations(self, tableau: Tableau) -> int:
        return march_kernel(self.model, tableau)[1]

    def march(self, tableau: Tableau, times: Array, substeps: int) -> Array:
        kernel, operations = march_kernel(self.model, tableau)
        count, height = len(times), self.layout.height
        work = count * (substeps * operations + 4 * height)
        code = kernel.choose(
            self.compiled,
            work * SECONDS_PER_INTERPRETED_OPERATION,
            work * SECONDS_PER_COMPILED_OPERATION,
        )
        out = np.empty((height, count))
        if code is not None:
            times = np.ascontiguousarray(times)
            return out[:, : code(self.params, self.start, times, count, substeps, out)]
        cells = out.reshape(-1).data
        try:
            given = self.params.tolist(), self.start.tolist(), times.tolist()
            reached = kernel.on_floats(*given, count, substeps, cells)
        except (ArithmeticError, ValueError):
            reached = kernel.on_numpy(self.params, self.start, times, count, substeps, out.ravel())
        return out[:, :reached]

    def field(self) -> Field:
        kernel = field_kernel(self.model)
        careful = kernel.on_numpy(self.params)
        try:
            quick = kernel.on_floats(self.params.tolist())
        except (ArithmeticError, ValueError):
            quick = None

        def slopes(t: float, state: Array) -> list[float]:
            try:
                if quick is not None:
                    return list(quick(t, state.tolist()))
            except (ArithmeticError, ValueError):
                pass
            return [float(slope) for slope in careful(np.float64(t), state)]

        return slopes

    def record(self, times: Array, states: Array) -> Array:
        rows = record_kernel(self.model).on_numpy(self.params)(times, states)
        return np.array(np.broadcast_arrays(*rows))

    def switches(self, t_end: float) -> Array:
        return NO_SWITCHES if self.model.discrete else find_switches(self.setting, t_end)

    def knots(self, t_end: float) -> Array:
        return NO_KNOTS if self.model.discrete else find_knots(self.setting, t_end)


def matrix_layout(setting: MatrixSetting) -> Layout:
    classes, model = tuple(setting.initial), setting.model
    return Layout((*classes, *model.derived), () if model.chain else classes)


class LinearSystem:
    """P' = L·P. A Runge–Kutta step is then a matrix: the step taken from the identity."""

    halted: Notice | None = None
    budget = OPERATION_BUDGET
    nested = True
    smooth = True

    def __init__(self, setting: MatrixSetting) -> None:
        self.matrix = setting.matrix
        self.start = setting.start
        self.layout = matrix_layout(setting)

    def operations(self, tableau: Tableau) -> int:
        return 10 * len(tableau.b)  # sub-steps are one matrix power, whatever their number

    def march(self, tableau: Tableau, times: Array, substeps: int) -> Array:
        h = float(times[-1]) / (len(times) - 1) / substeps  # a table's times are evenly spaced
        step = tableau.step(lambda y: self.matrix @ y, np.eye(len(self.start)), h)
        states = iterate_matrix(np.linalg.matrix_power(step, substeps), self.start, len(times))
        return self.record(times, states)

    def field(self) -> Field:
        return lambda _, state: self.matrix @ state

    def record(self, times: Array, states: Array) -> Array:
        total = states.sum(axis=0)
        return np.vstack([states, total, states / total])

    def switches(self, t_end: float) -> Array:
        return NO_SWITCHES

    def knots(self, t_end: float) -> Array:
        return NO_KNOTS


def iterate_matrix(matrix: Array, start: Array, count: int) -> Array:
    """start, M·start, M²·start… as [state, time], for as long as their total is finite."""
    states = np.empty((count, len(start)))
    states[0] = start
    for at in range(1, count):
        np.dot(matrix, states[at - 1], out=states[at])
    finite = np.isfinite(states.sum(axis=1))
    return np.ascontiguousarray(states[: count if finite.all() else max(finite.argmin(), 1)].T)
