"""A model that counts its own cases."""

from __future__ import annotations

import functools
from dataclasses import replace

from analysis.r0.infections import split_infections
from models.expr import symbol, total
from models.model import Model
from models.setting import Setting
from models.structure.events import counted_hosts

CASES = "#cases"  # no text can spell it


@functools.lru_cache(maxsize=32)
def counting_cases(model: Model, hosts: tuple[str, ...]) -> Model:
    """With one more state, which adds up the hosts' new infections, if they can be told."""
    split = split_infections(model.plain) if hosts and not model.delays else None
    if split is None:
        return model
    new = [rate for name, rate in zip(split.infected, split.new, strict=True) if name in hosts]
    rate = total([*new, *[symbol(CASES)] * model.discrete])
    return replace(model, initial={**model.initial, CASES: 0.0}, equations=(*model.equations, rate))


def with_cases(setting: Setting) -> Setting:
    model = counting_cases(setting.model, counted_hosts(setting.plain))
    return replace(setting, model=model, initial={**model.initial, **setting.initial})
