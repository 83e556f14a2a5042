"""A model with a value for everything: defaults, then a preset, then the user's own."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models.arithmetic import evaluate
from models.errors import Refusal, unknown
from models.expr import TIME
from models.interventions import Intervention, checked_intervention, with_numbers
from models.model import MatrixModel, Model, Preset
from models.values import checked_number


@dataclass(frozen=True)
class Setting:
    """`params` and `initial` follow the model's own order. The `tied` states start from their
    formulas, and so follow the parameters."""

    model: Model
    params: Mapping[str, float]
    initial: Mapping[str, float]
    t_end: float
    tied: tuple[str, ...] = ()
    interventions: tuple[Intervention, ...] = ()

    @property
    def hybrid(self) -> bool:
        """Whether its run has events, interventions or delays."""
        return bool(self.interventions) or self.model.plain is not self.model

    @property
    def plain(self) -> Setting:
        return replace(self, model=self.model.plain, interventions=()) if self.hybrid else self

    def demand_plain(self) -> None:
        """For whatever knows only the equations, and would otherwise answer as if that were all."""
        if self.hybrid:
            raise Refusal("not_with_delays" if self.model.delays else "not_with_events", "model")

    def changed(self, changes: Mapping[str, float]) -> Setting:
        """With other values for some parameters, states and numbers of interventions."""
        params, initial = (
            {name: changes.get(name, value) for name, value in own.items()}
            for own in (self.params, self.initial)
        )
        tied = tuple(name for name in self.tied if name not in changes)
        if tied:
            initial |= tied_values(self.model, tied, params | initial)
        interventions = with_numbers(self.interventions, changes)
        return Setting(self.model, params, initial, self.t_end, tied, interventions)


def tied_values(model: Model, tied: Sequence[str], values: Mapping[str, Any]) -> dict[str, Any]:
    """The initial values that formulas give, for numbers or for lanes of them."""
    known = {**values, TIME: 0.0}
    for name in tied:
        made, domain = np.asarray(evaluate(model.starts[name], known)), model.domain(name)
        for value in (float(made.min()), float(made.max())):
            if not math.isfinite(value):
                raise Refusal("start_has_no_value", f"initial.{name}", name=name)
            checked_number(value, domain, f"initial.{name}", f"{name}(0)")
        known[name] = made if made.ndim else float(made)
    return {name: known[name] for name in tied}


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
    interventions: Sequence[Mapping[str, Any]] = (),
) -> Setting:
    base = choose_preset(model, preset)
    if initial is not None and not isinstance(initial, Mapping):
        raise Refusal("initial_needs_names", "initial", known=list(model.states))
    values = _merged(model, "params", {**base.params, **(params or {})})
    given = {**(base.initial or {}), **(initial or {})}
    start, tied = _merged(model, "initial", given), tuple(x for x in model.starts if x not in given)
    if tied:
        start |= tied_values(model, tied, values | start)
    if not model.may_be_empty and not any(start.values()):
        raise Refusal("empty_population", "initial")
    acts = tuple(
        checked_intervention(model, one, f"interventions.{place}")
        for place, one in enumerate(interventions)
    )
    return Setting(model, values, start, t_end or base.t_end or model.t_end, tied, acts)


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
