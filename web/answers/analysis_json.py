"""An analysis as JSON."""

from __future__ import annotations

import numpy as np

from analysis.core.spectrum import Complex
from analysis.demography import Demography
from analysis.equilibria.centre_manifold import CentreManifold
from analysis.equilibria.stability import Equilibrium
from analysis.long_run.endings import Ending
from analysis.model_analysis import Report, start_beside
from analysis.r0.formula import r0_formula
from models.arithmetic import Array, evaluate
from models.calculus import ONE, product
from models.catalog import CatalogEntry
from models.expr import Expr, names_in, negated, number, symbol, total
from models.latex import latex, name_latex
from models.model import MatrixModel
from web.answers.verdict import matrix_verdict, model_verdict
from web.requests.encoding import Json as Json
from web.wording import say, warnings_json


def pairs(values: Complex) -> Array:
    return np.column_stack([values.real, values.imag]) + 0.0


def report_json(entry: CatalogEntry, report: Report, language: str, formulas: bool) -> Json:
    """With `formulas`, R0's formula is included, which takes a second the first time."""
    start = report.origin or report
    model, found, values = report.dynamics.model, start.reproduction, start.dynamics.setting.params
    thresholds = {
        name: float(evaluate(item.formula, values)) for name, item in entry.thresholds.items()
    }
    r0 = found.value if found else None
    content = {
        "coordinates": model.coordinates,
        "r0": r0,
        "r_effective": found.effective if found else None,
        "thresholds": {**({"R0": r0} if found else {}), **thresholds},
        "continuum": any(point.continuum for point in report.equilibria),
        "equilibria": [_equilibrium(report, point, language) for point in report.equilibria],
        "reached": report.reached,
        "outcome": report.fate.outcome,
        "decided": report.fate.ending != Ending.UNDECIDED,
        "attractor": _attractor(report, ("cycle", "chaos")),
        "neutral_cycle": _attractor(report, ("neutral",)),
        "trough_log10": report.fate.trough and report.fate.trough / np.log(10),
        "after_events": report.origin
        and {"time": report.since, "r0": report.reproduction and report.reproduction.value},
        "counters": report.fate.counters,
        "conserved": [_total_latex(report, law) for law in report.dynamics.laws],
        "sentence": model_verdict(entry, report, language),
        "warnings": warnings_json((*model.notices, *report.notices), language),
    }
    if not formulas:
        return content
    details = [
        {
            "name": name,
            "latex": f"{name_latex(name)} = {latex(item.formula)}",
            "label": item.label[language],
            "applies": item.needs is None or bool(evaluate(item.needs, values)),
        }
        for name, item in entry.thresholds.items()
    ]
    return content | {"threshold_details": details, "next_generation": _next_generation(start)}


def _attractor(report: Report, kinds: tuple[str, ...]) -> Json | None:
    found, dynamics = report.attractor, report.dynamics
    if found is None or found.kind not in kinds:
        return None
    low, high = (dynamics.named(dynamics.shown(x)) for x in (found.low, found.high))
    content = {"kind": found.kind, "low": low, "high": high, "forcing_period": found.forcing}
    if found.kind == "chaos":
        return content | {"lyapunov": found.lyapunov, "error": found.error}
    return content | {
        "period": round(found.period or 0) if dynamics.model.discrete else found.period,
        "forcing_periods": found.seasons,
        "multipliers": None if found.multipliers is None else pairs(found.multipliers),
        "invaded": found.invaded,
    }


def _equilibrium(report: Report, point: Equilibrium, language: str) -> Json:
    dynamics = report.dynamics
    model, state = dynamics.model, dynamics.named(dynamics.shown(point.x))
    if point is report.fate.limit:
        state |= {name: count.value for name, count in report.fate.counters.items()}
    values = {**dynamics.setting.params, **state, "t": np.nan}
    columns = state | {name: float(evaluate(f, values)) for name, f in model.derived.items()}
    whole = sum(columns[name] for name in model.groups)
    shares = model.coordinates == "shares"
    return {
        "state": state,
        "eigenvalues": pairs(point.eigenvalues),
        "unstable_directions": int((point.growth > 0).sum()),
        "stability": point.stability,
        "kind": point.kind,
        "centre_manifold": point.centre and _centre(report, point.centre),
        "continuum": point.continuum,
        "reason": say("verdicts", f"why_{point.reason}", language),
        "growth_rate": float(evaluate(dynamics.calculus.growth, values)) if shares else None,
        "counts": None if shares else columns,
        "shares": {name: columns[name] / whole for name in model.groups} if whole else None,
        "beside": start_beside(dynamics, point),
    }


def _polynomial(terms: list[tuple[float, Expr]]) -> str:
    def term(coefficient: float, power: Expr) -> Expr:
        size = float(f"{abs(coefficient):.6g}")
        made = product(ONE if size == 1 else number(size), power)
        return negated(made) if coefficient < 0 else made

    return latex(total(term(coefficient, power) for coefficient, power in terms if coefficient))


def _total_latex(report: Report, law: Array) -> str:
    dynamics = report.dynamics
    left = _polynomial(list(zip(law, map(symbol, dynamics.model.states), strict=True)))
    return f"{left} = {_polynomial([(float(law @ dynamics.start), ONE)])}"


def _centre(report: Report, centre: CentreManifold) -> Json:
    model = report.dynamics.model
    letter = next(name for name in ("u", "ξ", "u_0") if name not in model.states)

    def power(order: int) -> Expr:
        return (
            (ONE, symbol(letter))[order]
            if order < 2
            else Expr("pow", (symbol(letter), number(order)))
        )

    curve = []
    for name, terms in zip(model.states, centre.curve.T, strict=True):
        if name in report.dynamics.calculus.counters:
            continue
        orders = np.flatnonzero(terms)[:2]
        more = "" if name == centre.variable or not terms[1:].any() else r" + \cdots"
        curve.append(
            f"{name_latex(name)} &= {_polynomial([(terms[k], power(k)) for k in orders])}{more}"
        )
    u = name_latex(letter)
    first = _polynomial([(centre.coefficient, power(centre.order or 0))])
    left = f"{u}(t+1) - {u}(t)" if model.discrete else rf"\frac{{d{u}}}{{dt}}"
    return {
        "order": centre.order,
        "coefficient": centre.coefficient,
        "variable": centre.variable,
        "sides": centre.sides,
        "latex": rf"{left} &= {first} + \cdots",
        "curve_latex": curve,
    }


def _next_generation(report: Report) -> Json | None:
    found, dynamics = report.reproduction, report.dynamics
    if found is None or found.split is None:
        return None
    formula, split = r0_formula(dynamics, found), found.split
    parts = zip(split.infected, split.shown_new, split.shown_transitions, strict=True)
    return {
        "latex": formula and latex(formula),
        "uses_states": bool(formula and names_in(formula) - dynamics.setting.params.keys()),
        "at": None if found.at is None else dynamics.named(dynamics.shown(found.at)),
        "from_total": found.from_total,
        "split": [
            {
                "state": name,
                "latex": name_latex(name),
                "new": latex(new),
                "transitions": latex(rest),
            }
            for name, new, rest in parts
        ],
    }


def demography_json(found: Demography, model: MatrixModel, language: str) -> Json:
    return {
        "growth_rate": found.growth_rate,
        "eigenvalues": pairs(found.eigenvalues),
        "stable_distribution": found.stable_distribution,
        "reproductive_value": found.reproductive_value,
        "sensitivity": found.sensitivity,
        "elasticity": found.elasticity,
        "damping_ratio": found.damping_ratio,
        "net_reproductive_rate": found.net_reproductive_rate,
        "generation_time": found.generation_time,
        "primitive": found.primitive,
        "irreducible": found.irreducible,
        "period": found.period,
        "sentence": matrix_verdict(found, model, language),
        "warnings": warnings_json(found.notices, language),
    }
