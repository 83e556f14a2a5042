"""Refusals and warnings as codes with values; only the web layer gives them words."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field


class Refusal(Exception):
    """Input that cannot be answered. `field` is a path in the request, such as `params.beta`."""

    def __init__(
        self, code: str, /, field: str | None = None, line: int | None = None, **values: object
    ) -> None:
        super().__init__(code, field, line, values)
        self.code = code
        self.field = field
        self.line = line
        self.values = values


@dataclass(frozen=True)
class Notice:
    """Something that the reader must know about an answer."""

    code: str
    values: Mapping[str, object] = field(default_factory=dict)


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name most like `name`, ignoring case; None when there is none to offer."""
    folded = name[:100].lower()

    def likeness(candidate: str) -> tuple[float, float]:
        return (
            difflib.SequenceMatcher(None, folded, candidate[:100].lower()).ratio(),
            difflib.SequenceMatcher(None, name[:100], candidate[:100]).ratio(),
        )

    return max(known, key=likeness, default=None)


def unknown(code: str, field: str, name: str, known: Iterable[str]) -> Refusal:
    """A refusal of `name` that offers the nearest of the `known` names and lists them."""
    names = list(known)
    if not names:
        return Refusal("none_to_choose", field, name=name)
    return Refusal(code, field, name=name, nearest=nearest(name, names), known=names)
