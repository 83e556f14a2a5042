"""R0 as a formula. It is worked out once a model, within a time limit, and shown only when it
gives the same number as the next-generation matrix."""

from __future__ import annotations

import contextlib
import functools
import logging
import math
import pickle
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

from analysis.core.dynamics import Dynamics
from analysis.core.field import calculus_of
from analysis.r0.reproduction import Reproduction, infected_indices, infection_slopes
from models.arithmetic import evaluate
from models.errors import Refusal
from models.expr import TIME, Expr, negated, number, substitute, symbol, total, walk
from models.model import Model
from models.text.formulas import parse_formula
from models.text.lines import Line
from models.text.scope import Scope
from models.text.statements import Assignment
from solvers.runtime.deadline import Deadline
from solvers.runtime.worker import run_worker

SECONDS_FOR_ALGEBRA = 6
_SAME_VALUE = 1e-8  # the formula and the matrix round differently
_MOST_NODES = 1500
_SECONDS_TO_TRY_AGAIN = 60  # after a time-out, which may have been a busy moment's fault
_one_at_a_time = threading.Lock()  # SymPy takes a core, and 60 MB


@dataclass(frozen=True)
class Problem:
    """F and the infected block of the Jacobian, row by row. The names in `zero` are zero, and the
    `unknown` states are to be found from `conditions` = 0."""

    names: tuple[str, ...]
    zero: frozenset[str]
    unknown: tuple[str, ...]
    conditions: tuple[Expr, ...]
    new: tuple[Expr, ...]
    jacobian: tuple[Expr, ...]


def r0_formula(dynamics: Dynamics, found: Reproduction) -> Expr | None:
    """In the parameters, and `S_0` for a state whose disease-free value they do not settle."""
    if found.at is None or found.value is None:
        return None
    model, params, at = dynamics.model, dynamics.setting.params, dynamics.named(found.at)
    absent = frozenset(name for name, value in at.items() if value == 0)
    switched_off = frozenset(name for name, value in params.items() if value == 0)
    shares = model.coordinates == "shares"
    absent |= frozenset() if model.autonomous else {TIME}
    solved = not found.from_total and (shares or not len(dynamics.laws))
    for zero in (absent | switched_off,) if found.from_total else (absent, absent | switched_off):
        try:
            formula = _attempt(model, zero, solved).formula()
        except TimeoutError:
            return None
        if formula is not None:
            value = float(evaluate(formula, {**params, **at}))
            if math.isclose(value, found.value, rel_tol=_SAME_VALUE):
                return substitute(formula, {name: symbol(f"{name}_0") for name in at})
    return None


@functools.lru_cache(maxsize=256)
def _attempt(model: Model, zero: frozenset[str], solved: bool) -> _Attempt:
    calculus, rows = calculus_of(model), infected_indices(model)
    present = tuple(name for name in model.states if name not in zero)
    conditions = [
        f for name, f in zip(model.states, calculus.drift, strict=True) if name in present
    ]
    if model.coordinates == "shares":
        conditions.append(total([*map(symbol, present), negated(number(1))]))
    places = (rows[:, None] * len(model.states) + rows).ravel()
    problem = Problem(
        names=(*model.params, *model.states, TIME),
        zero=zero,
        unknown=present if solved else (),
        conditions=tuple(conditions) if solved else (),
        new=tuple(infection_slopes(model)[0]),
        jacobian=tuple(calculus.jacobian[place] for place in places),
    )
    return _Attempt(problem)


class _Attempt:
    """One problem's answer. Those who find it known take no lock."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._formula: Expr | None = None
        self._known = sum(1 for _ in walk(*problem.conditions, *problem.jacobian)) > _MOST_NODES
        self._not_before = 0.0
        self._at_work = threading.Lock()

    def formula(self) -> Expr | None:
        """Raises TimeoutError if there was no time for it."""
        deadline = Deadline()
        if not self._known:
            with _held(self._at_work, deadline):
                if not self._known and time.monotonic() >= self._not_before:
                    with _held(_one_at_a_time, deadline):
                        self._solve(min(SECONDS_FOR_ALGEBRA, deadline.left))
        if not self._known:
            raise TimeoutError
        return self._formula

    def _solve(self, seconds: float) -> None:
        began = time.monotonic()
        try:
            text = run_worker("analysis.r0.algebra", pickle.dumps(self._problem), seconds).decode()
            self._formula = _read(text, self._problem)
        except (RuntimeError, Refusal, RecursionError) as error:
            logging.getLogger(__name__).info("R0 has no formula: %s", error)
            if time.monotonic() - began >= seconds:
                had_its_time = seconds == SECONDS_FOR_ALGEBRA
                self._not_before = time.monotonic() + _SECONDS_TO_TRY_AGAIN * had_its_time
                return
        self._known = True


@contextlib.contextmanager
def _held(lock: threading.Lock, deadline: Deadline) -> Iterator[None]:
    if not lock.acquire(timeout=deadline.left):
        raise TimeoutError
    try:
        yield
    finally:
        lock.release()


def _read(text: str, problem: Problem) -> Expr:
    line = Line(0, "")
    names = {f"x{index:03}": symbol(name) for index, name in enumerate(problem.names)}
    scope = Scope(names, [])
    formula = scope.resolve(Assignment("", parse_formula(text[:4000], line), line)).formula
    scope.finish()
    return substitute(formula, names)
