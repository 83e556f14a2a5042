"""R0 as a formula. It is worked out once a model, within a time limit, and shown only when it
gives the same number as the next-generation matrix."""

from __future__ import annotations

import functools
import logging
import math
import pickle
import threading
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
_one_at_a_time = threading.Lock()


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
            formula = _formula(model, zero, solved)
        except TimeoutError:  # it is not cached, since there may be time on another request
            return None
        if formula is not None:
            value = float(evaluate(formula, {**params, **at}))
            if math.isclose(value, found.value, rel_tol=_SAME_VALUE):
                return substitute(formula, {name: symbol(f"{name}_0") for name in at})
    return None


@functools.lru_cache(maxsize=256)
def _formula(model: Model, zero: frozenset[str], solved: bool) -> Expr | None:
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
    if sum(1 for _ in walk(*problem.conditions, *problem.jacobian)) > _MOST_NODES:
        return None
    deadline = Deadline()
    if not _one_at_a_time.acquire(timeout=deadline.left):
        raise TimeoutError
    seconds = min(SECONDS_FOR_ALGEBRA, deadline.left)
    try:
        text = run_worker("analysis.r0.algebra", pickle.dumps(problem), seconds).decode()
        return _read(text, problem)
    except (RuntimeError, Refusal, RecursionError) as error:
        if deadline.passed:
            raise TimeoutError from error
        logging.getLogger(__name__).info("R0 has no formula: %s", error)
        return None
    finally:
        _one_at_a_time.release()


def _read(text: str, problem: Problem) -> Expr:
    line = Line(0, "")
    names = {f"x{index:03}": symbol(name) for index, name in enumerate(problem.names)}
    scope = Scope(names, [])
    formula = scope.resolve(Assignment("", parse_formula(text[:4000], line), line)).formula
    scope.finish()
    return substitute(formula, names)
