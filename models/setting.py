"""A model with a value for everything: defaults, then a preset, then the user's own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from models.errors import Refusal, unknown
from models.model import MatrixModel, Model, Preset
from models.values import checked_number


@dataclass(frozen=True)
class Setting:
    """`params` and `initial` follow the model's own order."""

    model: Model
    params: Mapping[str, float]
    initial: Mapping[str, float]
    t_end: float


def choose_preset(model: Model | MatrixModel, name: str | None) -> Preset:
    if name is None:
        return next(iter(model.presets.values()))
    if name not in model.presets:
        raise unknown("unknown_preset", "preset", name, model.presets)
    return model.presets[name]


def make_setting(
    model: Model,
    preset: str | None = None,
    params: Mapping[str, Any] | None = None,
    initial: Any = None,
    t_end: float | None = None,
) -> Setting:
    base = choose_preset(model, preset)
    if initial is not None and not isinstance(initial, Mapping):
        raise Refusal("initial_needs_names", "initial", known=list(model.states))
    values = _merged(model, "params", {**base.params, **(params or {})})
    start = _merged(model, "initial", {**(base.initial or {}), **(initial or {})})
    if not model.may_be_empty and not any(start.values()):
        raise Refusal("empty_population", "initial")
    return Setting(model, values, start, t_end or base.t_end or model.t_end)


def _merged(model: Model, section: str, changes: Mapping[str, Any]) -> dict[str, float]:
    own, other = (
        (model.params, model.initial) if section == "params" else (model.initial, model.params)
    )
    values = dict(own)
    for name, value in changes.items():
        field = f"{section}.{name}"
        if name in other:
            raise Refusal("is_a_state" if section == "params" else "is_a_param", field, name=name)
        if name not in own:
            code = "unknown_param" if section == "params" else "unknown_state"
            raise unknown(code, field, name, own)
        values[name] = checked_number(value, model.domain(name), field, name)
    return values
