"""The generated source of single runs: the time loop, and the field for other solvers."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from models.arithmetic import Array
from models.calculus import ZERO
from models.cancellation import careful_equations
from models.expr import Expr
from models.model import Model
from solvers.codegen.emit import FLUSH_EVERY, Emitter, assigned, flushed, indented
from solvers.codegen.kernel import Kernel
from solvers.layout import watched
from solvers.tableaux import Tableau

# Fills out[row of the record, time], and returns how many times it reached with a finite state.
_MARCH = """\
def kernel(params, start, times, count, substeps, out):
{prelude}
    since = 0
    for at in range(count):
        now = times[at]
        if at > 0:
            before = times[at - 1]
            h = (now - before) / substeps
            for k in range(substeps):
                t = before + k * h
{step}
                since += 1
                if since == {every}:
                    since = 0
{flush}
        if {zero_if_finite} != 0.0:
            return at
{record}
    return count
"""

_FORMULAS = """\
def kernel(params):
{prelude}
    def formulas(t, state):
{body}
    return formulas
"""


def state_names(model: Model) -> list[str]:
    return [f"y{index}" for index in range(len(model.states))]


def prelude(emitter: Emitter) -> list[str]:
    return [f"p{i} = params[{i}]" for i in range(len(emitter.model.params))] + emitter.prelude


@functools.lru_cache(maxsize=128)
def march_kernel(model: Model, tableau: Tableau) -> tuple[Kernel, int]:
    """The time loop, and the operations in one of its steps."""
    emitter, states = Emitter(model), state_names(model)
    advanced = emitter.step(tableau, states)
    step = emitter.take() + assigned(states, advanced)
    values = emitter.formulas(watched(model, True)[1], "now", states)
    record = emitter.take() + [f"out[{i} * count + at] = {v}" for i, v in enumerate(values)]
    source = _MARCH.format(
        prelude=indented(prelude(emitter) + [f"{y} = start[{y[1:]}]" for y in states], 1),
        step=indented(step, 4),
        every=FLUSH_EVERY,
        flush=indented(flushed(states), 5),
        zero_if_finite=" + ".join(f"0.0 * {state}" for state in states),
        record=indented(record, 2),
    )
    return Kernel(source, "aaaiia"), len(step) + len(states)


def formulas_kernel(model: Model, formulas: Sequence[Expr]) -> Kernel:
    """`kernel(params)` gives `f(t, state)`, the list of `formulas` at a point or at many."""
    emitter, states = Emitter(model), state_names(model)
    values = emitter.formulas(formulas, "t", states)
    body = [f"{', '.join(states)}, = state", *emitter.take(), f"return [{', '.join(values)}]"]
    return Kernel(_FORMULAS.format(prelude=indented(prelude(emitter), 1), body=indented(body, 2)))


@functools.lru_cache(maxsize=128)
def field_kernel(model: Model) -> Kernel:
    return formulas_kernel(model, careful_equations(model))


@functools.lru_cache(maxsize=128)
def record_kernel(model: Model) -> Kernel:
    return formulas_kernel(model, watched(model, True)[1])


class Formulas:
    """A list of formulas, evaluated at many points at once."""

    def __init__(self, model: Model, formulas: Sequence[Expr]) -> None:
        self.count = len(formulas)
        self.rows = [row for row, formula in enumerate(formulas) if formula is not ZERO]
        self.kernel: Kernel = formulas_kernel(model, [formulas[row] for row in self.rows])

    def __call__(self, params: Array, x: Array, time: float | Array = 0.0) -> Array:
        """[formula, …] for x [state, …]; `params` is [parameter] or [parameter, lane]."""
        if x.shape[1:] == (1,) and np.shape(params)[1:] in ((), (1,)) and not np.ndim(time):
            return self(np.ravel(params), x[:, 0], time)[:, None]  # scalars cost a tenth as much
        out = np.zeros((self.count, *x.shape[1:]))
        for row, value in zip(self.rows, self.kernel.on_numpy(params)(time, x), strict=True):
            out[row] = value
        return out
