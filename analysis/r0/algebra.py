"""SymPy's process: a `Problem` on standard input, R0's formula on standard output.

Nothing can interrupt SymPy within a process, so it gets one of its own, with a time limit.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from analysis.r0.formula import Problem
from models.expr import Expr, walk
from solvers.runtime.worker import sole_task
from solvers.stepping.discrete import meant_fraction

_OPERATIONS = {
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "expm1": lambda x: sympy.exp(x) - 1,
    "log1p": lambda x: sympy.log(1 + x),
    "neg": lambda x: -x,
    "inv": lambda x: 1 / x,
    **{name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")},
}


def _converted(formulas: Sequence[Expr], names: dict[str, Any]) -> list[Any]:
    done: dict[Expr, Any] = {}
    for node in walk(*formulas):
        if node.op == "num":
            done[node] = sympy.Rational(*meant_fraction(node.value).as_integer_ratio())
        elif node.op == "name":
            done[node] = names[node.name]
        else:
            done[node] = _OPERATIONS[node.op](*(done[arg] for arg in node.args))
    return [done[formula] for formula in formulas]


def _disease_free(problem: Problem, names: dict[str, Any]) -> dict[Any, Any]:
    """The present states in terms of the parameters, where that has one solution."""
    unknown = [names[name] for name in problem.unknown]
    equations = [sympy.numer(sympy.together(f)) for f in _converted(problem.conditions, names)]
    found = sympy.solve([f for f in equations if f != 0], unknown, dict=True) if unknown else []
    return found[0] if len(found) == 1 else {}


def formula(problem: Problem) -> Any:
    names = {
        name: sympy.Integer(0) if name in problem.zero else sympy.Symbol(f"x{i:03}", positive=True)
        for i, name in enumerate(problem.names)
    }
    at, size = _disease_free(problem, names), round(len(problem.new) ** 0.5)
    new, whole = (
        sympy.Matrix(size, size, _converted(entries, names)).subs(at).applyfunc(sympy.cancel)
        for entries in (problem.new, problem.jacobian)
    )
    generation = new * (new - whole).applyfunc(sympy.factor).inv(method="ADJ")
    born = [row for row in range(size) if any(new.row(row))]
    generation = generation.extract(born, born).applyfunc(sympy.factor)
    trace = sympy.factor(generation.trace())
    if generation.rank() <= 1:
        return trace
    if generation.is_upper or generation.is_lower:
        return sympy.Max(*generation.diagonal(), evaluate=False)
    if len(born) > 2:
        raise ValueError("the spectral radius has no short formula")
    a, b, c, d = generation
    if trace == 0:
        return f"sqrt({sympy.factor(b * c)})"  # as text, or SymPy would root each factor apart
    return (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2


if __name__ == "__main__":
    print(formula(sole_task()))
