"""What a user does to a run without touching its equations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from models.errors import Refusal, unknown
from models.expr import names_in
from models.model import FRACTION, NONNEGATIVE, Domain, Model
from models.values import checked_number


@dataclass(frozen=True)
class Scaling:
    """A parameter is multiplied by `factor`, from `start` and until `end`."""

    name: str
    start: float
    end: float
    factor: float
    KEYS: ClassVar = {"from": "start", "to": "end", "factor": "factor"}


@dataclass(frozen=True)
class Move:
    """A `share` of one state goes into another; None is the outside."""

    source: str
    target: str | None
    at: float
    share: float
    KEYS: ClassVar = {"at": "at", "share": "share"}


Intervention = Scaling | Move


def numbers_of(interventions: Sequence[Intervention]) -> Iterator[tuple[str, float, Domain]]:
    """Their times and sizes, under the names by which they are swept and fitted."""
    for place, one in enumerate(interventions, start=1):
        for key, own in one.KEYS.items():
            if math.isfinite(value := getattr(one, own)):
                domain = FRACTION if key == "share" else NONNEGATIVE
                yield f"interventions[{place}].{key}", value, domain


def with_numbers(
    interventions: Sequence[Intervention], changes: Mapping[str, float]
) -> tuple[Intervention, ...]:
    made = []
    for place, one in enumerate(interventions, start=1):
        keys = {own: f"interventions[{place}].{key}" for key, own in one.KEYS.items()}
        new: dict[str, Any] = {own: changes[key] for own, key in keys.items() if key in changes}
        made.append(replace(one, **new))
    return tuple(made)


def held_constant(model: Model) -> set[str]:
    """The parameters within a delay or an event's time, which nothing may change in mid-run."""
    times = names_in(*(time for event in model.events for time in event.times))
    return times | (model.delays.held if model.delays else set())


def checked_intervention(model: Model, given: Mapping[str, Any], field: str) -> Intervention:
    """From the keys of a request."""

    def number(key: str, domain: Domain = NONNEGATIVE) -> float:
        return checked_number(given[key], domain, f"{field}.{key}", key)

    def state(key: str) -> str:
        if given[key] not in model.states:
            raise unknown("unknown_state", f"{field}.{key}", given[key], model.states)
        return str(given[key])

    if given.keys() - {"into"} == {"at", "move", "share"}:
        source, target = state("move"), state("into") if "into" in given else None
        if source == target:
            raise Refusal("move_to_itself", f"{field}.into", name=source)
        return Move(source, target, number("at"), number("share", FRACTION))
    if given.keys() - {"to"} != {"from", "name", "factor"}:
        raise Refusal("bad_intervention", field)
    name, start, end = given["name"], number("from"), number("to") if "to" in given else math.inf
    if name not in model.params:
        raise unknown("unknown_param", f"{field}.name", name, model.params)
    if name in held_constant(model):
        raise Refusal("held_constant", f"{field}.name", name=name)
    if end < start:
        raise Refusal("ends_before_it_starts", f"{field}.to", start=start, end=end)
    return Scaling(name, start, end, number("factor"))
