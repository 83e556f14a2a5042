"""What can be varied in a setting, and what can be read from its runs."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from models.errors import Refusal, unknown
from models.interventions import numbers_of
from models.matrix import MatrixSetting, make_matrix_setting
from models.model import FRACTION, NONNEGATIVE, Domain
from models.setting import Setting
from solvers.stepping.systems import matrix_layout


@dataclass(frozen=True)
class Knob:
    """Something that can be varied. `key` is a parameter or a state, or a matrix model's entry."""

    key: str
    value: float
    domain: Domain


def columns_of(setting: Setting | MatrixSetting) -> tuple[str, ...]:
    if isinstance(setting, MatrixSetting):
        return matrix_layout(setting).columns
    return (*setting.model.states, *setting.model.derived)


def with_values(
    setting: Setting | MatrixSetting, changes: Mapping[str, float]
) -> Setting | MatrixSetting:
    """The setting with other values for some knobs, by their keys."""
    if isinstance(setting, MatrixSetting):
        return changed_matrix(setting, changes)
    return setting.changed(changes)


def knobs(setting: Setting | MatrixSetting, initial: bool = True) -> dict[str, Knob]:
    """By the names that requests use: `beta`; `I(0)` for an initial value; `survival[1]`."""
    if isinstance(setting, Setting):
        found = {k: Knob(k, v, setting.model.domain(k)) for k, v in setting.params.items()}
        found |= {own[0]: Knob(*own) for own in numbers_of(setting.interventions)}
        states = {k: Knob(k, v, setting.model.domain(k)) for k, v in setting.initial.items()}
    else:
        if setting.model.chain:  # its rows and its shares must keep their sums
            raise Refusal("nothing_to_vary", "model")
        found = {}
        for name, value in setting.params.items():
            domain = FRACTION if name in ("survival", "stay") else NONNEGATIVE
            for place, entry in np.ndenumerate(value) if name not in ("floor", "fertility") else ():
                key = name + "".join(f"[{index + 1}]" for index in place)
                found[key] = Knob(key, float(entry), domain)
        states = {k: Knob(k, v, NONNEGATIVE) for k, v in setting.initial.items()}
    return found | {f"{name}(0)": knob for name, knob in states.items() if initial}


def find_knob(
    setting: Setting | MatrixSetting, name: str, field: str, initial: bool = True
) -> Knob:
    known = knobs(setting, initial)
    knob = known.get(name) or known.get(f"{name}(0)")
    if knob is None:
        raise unknown("unknown_knob", field, name, known)
    return knob


def changed_matrix(setting: MatrixSetting, changes: Mapping[str, float]) -> MatrixSetting:
    params = {
        name: np.array(value, dtype=type(value) if name == "floor" else float)
        for name, value in setting.params.items()
        if name != "fertility"  # it changes no run, and would not fit a smaller entry
    }
    initial = setting.initial
    for key, value in changes.items():
        if key in initial:
            initial[key] = value
        else:
            place = tuple(int(index) - 1 for index in re.findall(r"\d+", key))
            params[key.partition("[")[0]][place] = value
    given = {name: value.tolist() for name, value in params.items()}
    made = make_matrix_setting(setting.model, None, given, setting.start.tolist(), setting.t_end)
    return replace(made, start=np.array([*initial.values()]))
