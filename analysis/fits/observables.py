"""What data may be matched to, beside a model's columns; and how freeing a start keeps the
total."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from analysis.core.knobs import columns_of
from analysis.r0.infections import split_infections
from models.matrix import MatrixSetting
from models.model import Model
from models.setting import Setting
from models.structure.contagion import contagion_of, likely_infected
from models.structure.hosts import hosts_of

NEW, CUMULATIVE = "new_infections", "cumulative_infections"
REPORTED = "reported_fraction"  # of those two


def increase_of(name: str) -> str | None:
    """The column in `increase(C)`."""
    found = re.fullmatch(r"increase\((.+)\)", name)
    return found[1] if found else None


def is_cases(setting: Setting | MatrixSetting, name: str) -> bool:
    return name in (NEW, CUMULATIVE) and name not in columns_of(setting)


def is_an_increase(setting: Setting | MatrixSetting, name: str) -> bool:
    return increase_of(name) is not None or (name == NEW and is_cases(setting, name))


@functools.lru_cache(maxsize=32)
def as_an_epidemic(model: Model) -> Model:
    """With its likely infected states, if it declares none."""
    likely = likely_infected(model.plain)
    return replace(model, infected=likely) if likely else model


def counts_cases(model: Model) -> bool:
    model = as_an_epidemic(model)
    return bool(model.infected) and not model.delays and split_infections(model.plain) is not None


def makers_of_room(setting: Setting, free: Collection[str]) -> Mapping[str, tuple[str, ...]]:
    """For each population with a free initial value: its largest susceptible class, which gives up
    what the others gain; and all its states. Not if a susceptible class is itself free."""
    model = as_an_epidemic(setting.model).plain
    if not model.infected or not model.initial.keys() & {*free}:
        return {}
    found = {}
    for species in hosts_of(model).species:
        states = tuple(name for name in model.states if name in species)
        givers = [name for name in states if name in contagion_of(model).susceptible]
        if givers and species & {*free} and not {*givers} & {*free}:
            found[max(givers, key=setting.initial.__getitem__)] = states
    return found
