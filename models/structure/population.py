"""A parameter that stands for the size of the population, and whether the groups add up to it."""

from __future__ import annotations

import functools
import math
import re
from dataclasses import replace

from models.arithmetic import evaluate
from models.calculus import magnitudes
from models.errors import Notice
from models.expr import TIME, total, walk
from models.model import Model
from models.setting import Setting
from models.structure.contagion import contagion_of, likely_infected
from models.structure.hosts import hosts_of
from models.structure.terms import SAME_NUMBER, pieces_of

ADDS_UP = 0.02  # S = 1000, I = 10 and N = 1000 is how many textbooks write it
_NAMED_AS_A_TOTAL = re.compile(r"N(_?([0-9a-zA-Z]|tot(al)?|pop))?|n|[Pp]op\w*|[Pp]ob\w*|[Tt]otal")


@functools.lru_cache(maxsize=64)
def _totals(model: Model) -> dict[str, tuple[str, ...]]:
    """Each parameter that divides new infections as a total does, with its groups."""
    model = model if model.infected else replace(model, infected=likely_infected(model))
    if not model.infected or contagion_of(model).pooled:
        return {}
    algebra, new = pieces_of(model)[0], contagion_of(model).new
    species = tuple(tuple(x for x in model.states if x in own) for own in hosts_of(model).species)
    candidates = (*species, tuple(name for own in species for name in own))
    nodes = walk(algebra.formula(piece.term for own in new.values() for piece in own))
    divisors = {node.args[0].name for node in nodes if node.op == "inv"}
    found = {}
    for name in (name for name in model.params if name in divisors):
        sums = {own: sum(model.initial[x] for x in own) for own in candidates}
        fitting = [own for own in sums if _adds_up(sums[own], model.params[name])]
        if not fitting and _NAMED_AS_A_TOTAL.fullmatch(name):  # Nh goes with Sh and Ih
            ending = name[1:].removeprefix("_")
            named = [own for own in species if ending and all(x.endswith(ending) for x in own)]
            fitting = named or list(species) * (len(species) == 1)
        if fitting:
            found[name] = fitting[0]
    return found


def _adds_up(amount: float, wanted: float) -> bool:
    return math.isclose(amount, wanted, rel_tol=ADDS_UP)


def mismatched_totals(setting: Setting) -> tuple[Notice, ...]:
    """Only for a closed population: one with births may well start away from its size. Each notice
    has two `mends`, as keys of a run request: to the parameter, and to the initial values."""
    model, notices = setting.model, []
    for name, states in _totals(model).items() if model.params else ():
        amount, wanted = sum(setting.initial[x] for x in states), setting.params[name]
        if (
            amount > 0
            and wanted > 0
            and not _adds_up(amount, wanted)
            and _is_closed(setting, states)
        ):
            scaled = {x: setting.initial[x] * wanted / amount for x in states}
            mends = {"params": {name: amount}, "initial": scaled}
            values = {
                "name": name,
                "value": wanted,
                "total": amount,
                "names": states,
                "mends": mends,
            }
            notices.append(Notice("groups_do_not_add_up", values))
    return tuple(notices)


def _is_closed(setting: Setting, states: tuple[str, ...]) -> bool:
    model = setting.model
    whole = total(
        f for name, f in zip(model.states, model.equations, strict=True) if name in states
    )
    point = {name: math.sqrt(index + 2) for index, name in enumerate(model.states)}
    values = {**setting.params, **point, TIME: 0.0}
    change = evaluate(whole, values) - model.discrete * sum(point[name] for name in states)
    return bool(abs(change) <= SAME_NUMBER * evaluate(magnitudes([whole])[0], values))


def closed_totals(setting: Setting) -> dict[str, tuple[str, ...]]:
    """The states that each parameter such as N should be the sum of."""
    every = _totals(setting.model) if setting.params else {}
    return {name: states for name, states in every.items() if _is_closed(setting, states)}
