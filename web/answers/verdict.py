"""One sentence on what the values mean. It is taken from where the run ends up, since R0 above 1
does not by itself mean that an infection persists."""

from __future__ import annotations

import numpy as np

from analysis.demography import Demography
from analysis.equilibria.stability import Equilibrium
from analysis.model_analysis import Report
from models.arithmetic import evaluate
from models.catalog import CatalogEntry
from models.model import MatrixModel
from web.wording import format_number, messages

_MOST_NAMED = 4


def _say(key: str, language: str, **words: str) -> str:
    return messages("verdicts", language)[key].format(**words)


def beside_one(name: str, value: float, language: str) -> str:
    """`R0 = 1.87 > 1`, with as many digits as it takes to tell the value from 1."""
    if abs(value - 1) < 1e-11:
        return f"{name} = 1"
    digits = next(count for count in range(3, 17) if float(f"{value:.{count}g}") != 1)
    return f"{name} = {format_number(value, language, digits)} {'>' if value > 1 else '<'} 1"


def _percent(fraction: float, language: str) -> str:
    return f"{format_number(100 * fraction, language, 3)}\u00a0%"


def _amounts(
    entry: CatalogEntry, report: Report, point: Equilibrium, names: list[str], lang: str
) -> str:
    state, shares = report.dynamics.named(point.x), report.dynamics.model.coordinates == "shares"
    parts = []
    for name in names[:_MOST_NAMED]:
        amount = _percent(state[name], lang) if shares else format_number(state[name], lang, 4)
        label = entry.quantity(name).label.get(lang, "")
        plain = label.isalpha() and bool(report.dynamics.model.infected)
        parts.append(f"{amount} {label.lower()}" if plain else f"{name}\u00a0=\u00a0{amount}")
    if len(names) > _MOST_NAMED or "=" in parts[0]:
        return "; ".join(parts) + _say("and_others", lang) * (len(names) > _MOST_NAMED)
    return _say("and", lang).join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def model_verdict(entry: CatalogEntry, report: Report, language: str) -> str:
    point, r0 = report.fate.limit, report.reproduction.value if report.reproduction else None
    if point is None:
        words = _say(_unsettled(report), language)
    elif report.dynamics.model.infected:
        words = _infection(entry, report, point, r0, language)
    else:
        words = _rest(entry, report, point, language)
    if r0 is None:
        return words[0].upper() + words[1:] + "."
    return f"{beside_one('R0', r0, language)}: {words}."


def _unsettled(report: Report) -> str:
    if report.fate.outcome != "unsettled":
        return report.fate.outcome
    verdicts = {(point.stability, point.kind) for point in report.equilibria}
    if ("neutral", "centre") in verdicts:
        return "cycles"
    if any(stability != "unstable" for stability, _ in verdicts):
        return "unsettled"
    return "none_stable" if verdicts else "no_equilibrium"


def _infection(
    entry: CatalogEntry, report: Report, point: Equilibrium, r0: float | None, lang: str
) -> str:
    dynamics = report.dynamics
    state, start = dynamics.named(point.x), dynamics.setting.initial
    sick = [name for name in dynamics.model.infected if state[name]]
    if sick:
        key = "persists_below" if r0 is not None and r0 < 1 else "persists"
        return _say(key, lang, amounts=_amounts(entry, report, point, sick, lang))
    if not any(start[name] for name in dynamics.model.infected):
        return _say("never_infected", lang)
    split = report.reproduction.split if report.reproduction else None
    if point.continuum and split and split.susceptible:
        left = _amounts(entry, report, point, list(split.susceptible), lang)
        return _say("outbreak_ends", lang, amounts=left)
    return _say("dies_above" if r0 is not None and r0 > 1 + 1e-11 else "dies", lang)


def _visibly_spirals(point: Equilibrium, discrete: bool) -> bool:
    """A spiral that shrinks a thousandfold in half a turn looks like a node on the plot."""
    turning = point.eigenvalues[point.eigenvalues.imag != 0]
    rates = np.log(turning) if discrete else turning
    return point.kind == "spiral" and bool(
        (np.exp(np.pi * rates.real / abs(rates.imag)) > 1e-3).any()
    )


def _rest(entry: CatalogEntry, report: Report, point: Equilibrium, language: str) -> str:
    dynamics = report.dynamics
    model, state = dynamics.model, dynamics.named(point.x)
    if dynamics.counted.all() and not point.x.any():
        return _say("extinct", language)
    names = list(model.states)
    if len(names) > _MOST_NAMED:
        names = sorted(filter(state.get, names), key=lambda name: -abs(state[name])) or names
    key = "spirals" if _visibly_spirals(point, model.discrete) else "settles"
    key = "continuum" if point.continuum else "unstable" if point.stability == "unstable" else key
    words = _say(key, language, amounts=_amounts(entry, report, point, names, language))
    if model.coordinates != "shares":
        return words
    growth = float(evaluate(dynamics.calculus.growth, {**dynamics.setting.params, **state}))
    growth -= model.discrete
    trend = "level" if abs(growth) < 1e-13 else "grows" if growth > 0 else "shrinks"
    return words + _say(f"total_{trend}", language)


def matrix_verdict(found: Demography, model: MatrixModel, language: str) -> str:
    rate = found.growth_rate
    if model.chain and found.stable_distribution is not None:
        shares = enumerate(found.stable_distribution.round(12).tolist(), start=1)
        amounts = "; ".join(f"m{k} = {_percent(share, language)}" for k, share in shares if share)
        return (
            _say("chain_cycles" if found.period > 1 else "chain", language, amounts=amounts) + "."
        )
    if not model.discrete:
        return _say("instant_growth", language, rate=format_number(rate, language, 4)) + "."
    key = "steady" if abs(rate - 1) < 1e-11 else "grows" if rate > 1 else "shrinks"
    if not rate or any(notice.code == "start_never_breeds" for notice in found.notices):
        key = "extinct" if rate <= 1 or found.irreducible else "other_classes"
    words = _say(key, language, change=_percent(float(np.abs(rate - 1)), language))
    if found.period > 1:
        words += _say("age_cycle", language, period=str(found.period))
    return f"{beside_one('λ', rate, language)}: {words}."
