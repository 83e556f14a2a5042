"""Checks of single values, shared by both kinds of model."""

from __future__ import annotations

import math
import sys

from models.errors import Refusal
from models.model import Domain


def checked_number(value: object, domain: Domain, field: str, name: str) -> float:
    """`value` as a float within `domain`. A boolean or a numeral in quotes is not a number."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise Refusal("not_a_number", field, name=name, given=value)
    if abs(value) > sys.float_info.max or math.isnan(value):
        raise Refusal("not_finite", field, name=name, given=value)
    if value in domain:
        return float(value) + 0.0  # turns -0.0 into 0.0
    if math.isfinite(domain.high):
        raise Refusal(
            "outside_range", field, name=name, value=value, low=domain.low, high=domain.high
        )
    code = "not_above" if domain.open_low else "below_range"
    raise Refusal(code, field, name=name, value=value, low=domain.low)


def checked_list(value: object, domain: Domain, field: str, name: str) -> list[float]:
    if not isinstance(value, list | tuple):
        raise Refusal("not_a_list", field, name=name, given=value)
    return [
        checked_number(item, domain, f"{field}.{index}", f"{name}[{index + 1}]")
        for index, item in enumerate(value)
    ]
