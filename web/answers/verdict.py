"""One sentence on what the values mean. It is taken from where the run ends up, since R0 above 1
does not by itself mean that an infection persists."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from analysis.attractors.naming import Attractor
from analysis.demography import Demography
from analysis.equilibria.stability import Equilibrium
from analysis.long_run.endings import Ending
from analysis.model_analysis import Report
from analysis.r0.reproduction import infected_indices
from models.arithmetic import evaluate
from models.catalog import CatalogEntry
from models.errors import Notice
from models.expr import TIME
from models.model import MatrixModel
from models.structure.contagion import contagion_of
from web.naming import symbol_of
from web.wording import format_number, messages

_NO_EQUILIBRIA = ("events_go_on", "events_undecided", "delays_not_analysed")
_MOST_NAMED = 4
# A year in each unit of time. With no unit, only a year's days can be told.
_YEARS = {
    **dict.fromkeys(("year", "years", "año", "años"), 1.0),
    **dict.fromkeys(("month", "months", "mes", "meses"), 12.0),
    **dict.fromkeys(("week", "weeks", "semana", "semanas"), 52.0),
    **dict.fromkeys(("day", "days", "día", "días", ""), 365.0),
}
_A_YEAR = 0.015  # so 360 days will do
_ONE = 1e-11  # nearer to 1 than this, an eigenvalue differs from it by rounding alone
_LEVEL = 1e-13  # as much, for a total's rate of growth beside zero
_UNSEEN = 1e-3  # a spiral that shrinks by this in half a turn looks like a node on the plot


def _say(key: str, language: str, **words: str) -> str:
    return messages("verdicts", language)[key].format(**words)


def _side(value: float) -> int:
    return 0 if abs(value - 1) < _ONE else 1 if value > 1 else -1


def beside_one(name: str, value: float, language: str) -> str:
    """`R0 = 1.87 > 1`, with as many digits as it takes to tell the value from 1."""
    if not _side(value):
        return f"{name} = 1"
    digits = next(count for count in range(3, 17) if float(f"{value:.{count}g}") != 1)
    return f"{name} = {format_number(value, language, digits)} {'>' if value > 1 else '<'} 1"


def _percent(fraction: float, language: str) -> str:
    return f"{format_number(100 * fraction, language, 3)}\u00a0%"


def _amounts(
    entry: CatalogEntry, report: Report, point: Equilibrium, names: list[str], lang: str
) -> str:
    state, shares = report.dynamics.named(point.x), report.dynamics.model.coordinates == "shares"
    for stem, family in report.dynamics.model.words.families.items():
        if {*family} <= {*names} and stem not in state:
            state[stem] = sum(state[name] for name in family)
            names = [*dict.fromkeys(stem if name in family else name for name in names)]
    parts = []
    for name in names[:_MOST_NAMED]:
        amount = _percent(state[name], lang) if shares else format_number(state[name], lang, 4)
        label = entry.quantity(name).label.get(lang, "")
        plain = label.isalpha() and bool(report.dynamics.model.infected)
        if plain:
            parts.append(f"{amount} {label.lower()}")
        elif label and not symbol_of(name):
            parts.append(_say("labelled", lang, amount=amount, label=label))
        else:
            parts.append(f"{symbol_of(name) or name}\u00a0=\u00a0{amount}")
    if len(names) > _MOST_NAMED or any(mark in parts[0] for mark in "=“«"):
        return "; ".join(parts) + _say("and_others", lang) * (len(names) > _MOST_NAMED)
    return _say("and", lang).join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def model_verdict(entry: CatalogEntry, report: Report, language: str) -> str:
    found, fate = report.reproduction, report.fate
    r0 = found.value if found else None
    if fate.limit is None:
        words = _unsettled(entry, report, r0, language)
    elif report.dynamics.model.infected:
        words = _infection(entry, report, fate.limit, r0, language)
    else:
        words = _rest(entry, report, fate.limit, language)
    named = any(words.startswith(f"{name} ") for name in report.dynamics.model.states)
    start = report.origin.reproduction if report.origin else None
    first = start.value if start else None
    if any(notice.code == "after_events" for notice in report.notices):
        if r0 is not None and not math.isclose(r0, first or 0, rel_tol=_ONE):
            words = f"{beside_one('R0', r0, language)}: {words}"
        time = format_number(report.since, language, 4)
        words, named = _say("after_events", language, time=time, words=words), False
    opening = words if named else words[0].upper() + words[1:]
    if report.origin is not None and first is not None:
        opening = _say("at_first", language, value=beside_one("R0", first, language), rest=opening)
    elif r0 is not None and report.origin is None:
        opening = f"{beside_one('R0', r0, language)}: {words}"
    return ". ".join([opening, *_asides(report, language)]) + "."


def _asides(report: Report, language: str) -> Iterator[str]:
    """What the first sentence would mislead without."""
    found, fate = report.reproduction, report.fate
    infected = infected_indices(report.dynamics.model) if found else np.empty(0, dtype=int)
    r0, effective = (found.value, found.effective) if found else (None, None)
    differ = r0 is not None and effective is not None and _side(r0) * _side(effective) < 0
    differ &= (effective or 0) > 1 or (fate.limit is not None and fate.limit.continuum)
    if (
        differ
        and effective is not None
        and not report.origin
        and report.dynamics.start[infected].any()
    ):
        yield _say("at_the_start", language, value=beside_one("R", effective, language))
    if (
        fate.trough is not None
        and fate.ending != Ending.UNDECIDED
        and (fate.limit is None or fate.limit.x[infected].any())
    ):
        yield _say("trough", language)
    for name, count in list(fate.counters.items())[:_MOST_NAMED]:
        shares = report.dynamics.model.coordinates == "shares"
        if count.rate and not shares:
            key = "counter_grows" if count.rate > 0 else "counter_falls"
            yield _say(key, language, name=name, rate=format_number(abs(count.rate), language, 4))
        elif math.isfinite(count.value):
            yield _say(
                "counter_ends", language, name=name, value=format_number(count.value, language, 4)
            )


def _is_population(entry: CatalogEntry, report: Report) -> bool:
    """`nonnegative` alone does not make one: a frequency or a concentration has it too."""
    dynamics = report.dynamics
    return bool(dynamics.counted[dynamics.moving].all() and (dynamics.model.flows or entry.id))


def _unsettled(entry: CatalogEntry, report: Report, r0: float | None, language: str) -> str:
    fate, key = report.fate, report.fate.outcome
    if report.attractor is not None:
        return _attracted(entry, report, report.attractor, r0, language)
    if fate.ending == Ending.COLLAPSES and fate.crossing is not None:
        name, time = fate.crossing
        return _say("collapses", language, name=name, time=format_number(time, language, 4))
    if fate.escape is not None and fate.escape[1] < 0:
        return _say("falls", language, name=fate.escape[0])
    if key == "timed" and (why := [x.code for x in report.notices if x.code in _NO_EQUILIBRIA]):
        key = why[0]
    elif key == "timed" and r0 is not None:
        key = "frozen"
    elif key == "empties" and not _is_population(entry, report):
        key = "vanishes"
    elif key == "unsettled":
        key = _restless(report)
    return _say(key, language)


def _attracted(
    entry: CatalogEntry, report: Report, found: Attractor, r0: float | None, lang: str
) -> str:
    dynamics = report.dynamics
    model, infected = dynamics.model, np.isin(dynamics.model.states, dynamics.model.infected)
    clock = entry.quantity(TIME)
    unit = clock.unit.get(lang, "")
    unit *= unit.lower() != clock.label.get(lang, "").lower()  # “time” is no unit to a reader

    def lasting(time: float) -> str:
        return " ".join(
            filter(
                None, (format_number(time, lang, 4), unit or _say("steps", lang) * model.discrete)
            )
        )

    if found.kind == "rest":
        point = Equilibrium(found.high, np.empty(0, dtype=complex), np.empty(0))
        names = [x for x, moves in zip(model.states, dynamics.moving, strict=True) if moves]
        words = _say("settles", lang, amounts=_amounts(entry, report, point, names, lang))
    elif found.kind == "chaos":
        doubling = float(f"{math.log(2) / (found.lyapunov or 1):.2g}")
        quick = model.discrete and doubling <= 1
        words = _say("chaos_at_once" if quick else "chaos", lang, time=lasting(doubling))
    elif found.seasons and found.forcing:
        key = (
            "yearly"
            if math.isclose(found.forcing, _YEARS.get(unit.lower(), 0), rel_tol=_A_YEAR)
            else "forced"
        )
        key += ("_1", "_2", "")[min(found.seasons, 3) - 1]
        words = _say(key, lang, count=str(found.seasons), period=lasting(found.period or 0))
        if (
            not unit and math.isclose(found.forcing, 1) and found.seasons < 3
        ):  # time is very likely in years
            words += _say(f"if_yearly_{found.seasons}", lang)
    else:
        key = (
            "neutral"
            if found.kind == "neutral"
            else "repeats"
            if model.discrete or found.cycle is None
            else "limit_cycle"
        )
        words = _say(key, lang, period=lasting(found.period or 0))
    if dynamics.start[infected].any() and not found.high[infected].any():
        words = _say("dies", lang) if found.kind == "rest" else _say("dies_and", lang, words=words)
    if found.invaded:
        names = [
            x
            for x, top, moves in zip(model.states, found.high, dynamics.moving, strict=True)
            if moves and not top
        ]
        words += _say(
            "invaded", lang, names=", ".join(symbol_of(x) or x for x in names[:_MOST_NAMED])
        )
    return _say("frozen_and", lang, words=words) if found.forcing and r0 is not None else words


def _restless(report: Report) -> str:
    verdicts = {(point.stability, point.kind) for point in report.equilibria}
    if report.fate.ending == Ending.UNDECIDED:
        return "no_equilibrium" if Notice("no_equilibrium") in report.notices else "undecided"
    if ("neutral", "centre") in verdicts:
        return "cycles"
    if verdicts and all(stability == "unstable" for stability, _ in verdicts):
        return "none_stable"
    return "oscillates"


def _infection(
    entry: CatalogEntry, report: Report, point: Equilibrium, r0: float | None, lang: str
) -> str:
    dynamics = report.dynamics
    model, state, start = dynamics.model, dynamics.named(point.x), dynamics.setting.initial
    sick = [name for name in model.infected if state[name]]
    if sick:
        key = "persists_below" if r0 is not None and _side(r0) < 0 else "persists"
        return _say(key, lang, amounts=_amounts(entry, report, point, sick, lang))
    split = report.reproduction.split if report.reproduction else None
    seeded = report.reproduction is not None and report.reproduction.at is None
    if report.origin is not None:
        start = {
            x: value or report.origin.dynamics.setting.initial[x] for x, value in start.items()
        }
    if not seeded and not any(
        start[name] for name in (split.infected if split else model.infected)
    ):
        return _say("never_infected", lang)
    if point.continuum and split and split.susceptible:
        left = _amounts(entry, report, point, list(split.susceptible), lang)
        return _say("outbreak_ends", lang, amounts=left)
    words = _say("dies_above" if r0 is not None and _side(r0) > 0 else "dies", lang)
    emptied = split and split.susceptible and not point.x.any() and not contagion_of(model).pooled
    return words + _say("with_everyone", lang) * bool(emptied)


def _visibly_spirals(point: Equilibrium, discrete: bool) -> bool:
    turning = point.eigenvalues[point.eigenvalues.imag != 0]
    rates = np.log(turning) if discrete else turning
    return point.kind == "spiral" and bool(
        (np.exp(np.pi * rates.real / abs(rates.imag)) > _UNSEEN).any()
    )


def _rest(entry: CatalogEntry, report: Report, point: Equilibrium, language: str) -> str:
    dynamics = report.dynamics
    model, state = dynamics.model, dynamics.named(point.x)
    if _is_population(entry, report) and not point.x.any():
        return _say("extinct", language)
    names = [name for name in model.states if name not in dynamics.calculus.counters]
    if len(names) > _MOST_NAMED:
        names = sorted(filter(state.get, names), key=lambda name: -abs(state[name])) or names
    key = "spirals" if _visibly_spirals(point, model.discrete) else "settles"
    key = "continuum" if point.continuum else "unstable" if point.stability == "unstable" else key
    words = _say(key, language, amounts=_amounts(entry, report, point, names, language))
    if model.coordinates != "shares":
        return words
    growth = float(evaluate(dynamics.calculus.growth, {**dynamics.setting.params, **state}))
    growth -= model.discrete
    trend = "level" if abs(growth) < _LEVEL else "grows" if growth > 0 else "shrinks"
    return words + _say(f"total_{trend}", language)


def matrix_verdict(found: Demography, model: MatrixModel, language: str) -> str:
    rate = found.growth_rate
    if model.chain and found.stable_distribution is not None:
        shares = enumerate(found.stable_distribution.round(12).tolist(), start=1)
        amounts = "; ".join(
            _say("in_state", language, amount=_percent(share, language), n=str(k))
            for k, share in shares
            if share
        )
        return (
            _say("chain_cycles" if found.period > 1 else "chain", language, amounts=amounts) + "."
        )
    if not model.discrete:
        return _say("instant_growth", language, rate=format_number(rate, language, 4)) + "."
    key = ("steady", "grows", "shrinks")[_side(rate)]
    if not rate or any(notice.code == "start_never_breeds" for notice in found.notices):
        key = "extinct" if rate <= 1 or found.irreducible else "other_classes"
    words = _say(key, language, change=_percent(float(np.abs(rate - 1)), language))
    if found.period > 1:
        words += _say("age_cycle", language, period=str(found.period))
    return f"{beside_one('λ', rate, language)}: {words}."
