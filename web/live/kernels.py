"""A model's kernels as JavaScript, and the facts about it that the engine in the page needs."""

from __future__ import annotations

import ast
import functools
from collections.abc import Sequence

from analysis.core.field import calculus_of
from analysis.effects import watched_column
from analysis.r0.cases import CASES, with_cases
from analysis.r0.disease_free import risks_of
from analysis.r0.infections import split_infections
from analysis.r0.reproduction import infection_slopes
from models.calculus import ZERO, derivatives
from models.errors import Refusal
from models.expr import TIME, Expr, number
from models.model import Model
from models.setting import Setting
from models.structure.conditions import conditions_of, with_conditions
from models.structure.contagion import contagion_of
from models.structure.forcing import pulses_of
from models.structure.hosts import hosts_of, plain_sources
from models.structure.population import closed_totals
from solvers.codegen.javascript import to_javascript
from solvers.codegen.run_source import formulas_kernel, march_kernel
from solvers.hybrid.source import program_of, with_lags
from solvers.hybrid.system import traits_of
from solvers.layout import watched
from solvers.stepping.discrete import rounding_nudge
from solvers.stepping.switches import indicators
from solvers.stepping.systems import budget_of
from solvers.tableaux import RK4, TABLEAUX
from web.requests.encoding import Json


def _formulas(model: Model, formulas: Sequence[Expr]) -> str:
    """`(params) => (t, state) => values`."""
    return f"(() => {{{to_javascript(formulas_kernel(model, formulas).source)}return kernel;}})()"


@functools.lru_cache(maxsize=16)
def _machine(model: Model) -> str:
    """`(method) => kernel`, on the workspace of RK4, which has room for the other methods. It is
    the kernel of runs with events, since any run may be given an intervention."""
    steps = []
    for name, tableau in TABLEAUX.items():
        nodes = ast.parse(program_of(model, tableau).kernel.source).body
        (own,) = (x for x in nodes if isinstance(x, ast.FunctionDef) and x.name == "step")
        steps.append(f"{name}:{to_javascript(ast.unparse(own))}")
    whole = to_javascript(program_of(model, RK4).kernel.source)
    return f"(method) => {{{whole}step={{{','.join(steps)}}}[method];return kernel;}}"


def _centres(model: Model) -> list[Expr]:
    """Step functions that change at the middle of each pulse: where its argument passes zero, or
    turns."""
    inner = [part.args[0] for part in pulses_of(model)]
    return [Expr("<", (x, number(0))) for x in (*inner, *derivatives(inner, TIME))]


def _reproduction(model: Model) -> tuple[Json, dict[str, str]] | None:
    """What `analysis/r0/` knows from the model's structure, with states by their places."""
    if not model.infected or (split := split_infections(model)) is None:
        return None
    try:
        calculus, (pairs, risks) = calculus_of(model), risks_of(model)
        field = [*calculus.drift, *calculus.jacobian]
    except Refusal:
        return None
    contagion, hosts, place = contagion_of(model), hosts_of(model), model.states.index
    returns = [
        {
            "state": place(name),
            "susceptible": name in contagion.susceptible,
            "pooled": bool(entries & contagion.pooled),
            "choices": [
                [[place(x), pairs.index((entry, x))] for x in sorted(plain_sources(model, entry))]
                for entry in sorted(entries - contagion.pooled)
            ],
        }
        for name, entries in hosts.entries.items()
    ]
    facts = {
        "infected": [*map(place, split.infected)],
        "cleared": [*map(place, contagion.infected)],  # with those of any rival infection
        "counters": [*map(place, calculus.counters)],
        "species": [] if contagion.pooled else [[*map(place, own)] for own in hosts.species],
        "returns": returns,
    }
    formulas = {
        "field": field,
        "births": [*infection_slopes(model)[0], calculus.growth],
        "risks": risks,
    }
    return facts, {name: _formulas(model, own) for name, own in formulas.items()}


def kernels_of(setting: Setting) -> tuple[Json, str]:
    """The facts, and the text of an object with the functions."""
    model, wider = setting.model, with_cases(setting).model
    timed, layout = with_conditions(model), watched(with_lags(wider), True)[0]
    lags = model.delays.lags if model.delays else ()
    periods = [event.every or number(1) for event in model.events]
    code = {
        "machine": _machine(wider),
        "starts": _formulas(model, [*model.starts.values(), ZERO]),
        "timing": _formulas(model, [*(lag.time for lag in lags), *periods, ZERO]),
        "jumps": _formulas(timed, [*indicators(timed), *_centres(timed), ZERO]),
    }
    reproduction = _reproduction(model.plain)
    nested, smooth = traits_of(model)
    program, infected = program_of(wider, RK4), {*model.infected}
    facts = {
        "rows": program.rows,
        "layout": layout,
        "cases": CASES if wider is not model else None,
        "seeded": any(name in infected for event in model.events for name, _ in event.changes),
        "watched": watched_column(setting),
        "starts": [*model.starts],
        "lagged": [lag.state for lag in lags],
        "lines": [event.line for event in model.events],
        "repeats": [event.every is not None for event in model.events],
        "owners": conditions_of(model).owners,
        "switches": 0 if model.discrete else len(indicators(timed)),
        "pulses": 0 if model.discrete else len(_centres(timed)),
        "totals": closed_totals(setting.plain),
        "nested": nested,
        "smooth": smooth,
        "nudge": rounding_nudge(model),
        "operations": program.operations,
        "plain_operations": march_kernel(model.plain, RK4)[1],
        "budget": budget_of(model),
        "r0": reproduction and reproduction[0],
    }
    code |= reproduction[1] if reproduction else {}
    return facts, "{" + ",\n".join(f"{name}:{text}" for name, text in code.items()) + "}"
