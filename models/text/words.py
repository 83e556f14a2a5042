"""What model text says for the page: a title and credit; labels, units, bounds and sliders."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from models.errors import nearest
from models.expr import TIME
from models.model import Domain, Model, Words
from models.text.formulas import NAME, constant, parse_formula
from models.text.lines import Line
from models.text.statements import Draft

_NAMED = re.compile(rf"({NAME}(?:\s*,\s*{NAME})*)\s*[\s=:]\s*(.+)")
_QUOTE = '"'
_LONGEST = {"label": 80, "unit": 40, "title": 200, "credit": 2000}  # characters that are kept


def _ends(text: str, line: Line, word: str) -> tuple[float, float]:
    """`0..1`; an end that is left out is infinite."""
    parts = re.split(r"\.\.(?!\.\.)|\s+to\s+", text)
    if len(parts) != 2:
        raise line.refuse("bad_ends", word=word)
    low, high = (
        constant(parse_formula(part, line), line, word) if part.strip() else sign * math.inf
        for part, sign in zip(parts, (-1, 1), strict=True)
    )
    if not low < high or (word == "slider" and not math.isfinite(high - low)):
        raise line.refuse("bad_ends", word=word)
    return low, high


def with_words(model: Model, draft: Draft) -> Model:
    """What is said of a subscripted name is said of each of its groups."""
    known = dict.fromkeys([TIME, *model.params, *model.states, *model.derived])
    families = {
        stem: {name: members for name, members in family.items() if name in known}
        for stem, family in draft.groups.families.items()
    }
    said: dict[str, dict[str, str]] = {word: {} for word in _LONGEST}
    sliders, domains = dict[str, tuple[float, float, bool]](), dict(model.domains)
    for word, text, line in draft.words:
        if word in ("title", "credit"):
            said[word][""] = f"{said[word].get('', '')} {text.strip(_QUOTE)}".strip()[
                : _LONGEST[word]
            ]
            continue
        if not (found := _NAMED.fullmatch(text)):
            raise line.refuse("bad_words", word=word)
        for stem in re.findall(NAME, found[1]):
            names = {stem: (), **families.get(stem, {})}
            if not names.keys() & known.keys():
                raise line.refuse("unknown_name", name=stem, nearest=nearest(stem, known))
            for name, members in names.items():
                if word == "range":
                    domains[name] = _bounded(model, name, _ends(found[2], line, word), line)
                elif word == "slider":
                    sliders[name] = _slider(found[2], line)
                else:
                    which = f", {' '.join(members)}" * (word == "label" and bool(members))
                    said[word][name] = found[2].strip(_QUOTE)[: _LONGEST[word]] + which
    states = {
        stem: tuple(name for name in model.states if name in family)
        for stem, family in families.items()
        if family.keys() & {*model.states}
    }
    words = Words(
        said["title"].get("", ""), said["credit"].get("", ""), said["label"], said["unit"], sliders,
        states, tuple(draft.groups.grids(model.params)),
    )  # fmt: skip
    return replace(model, words=words, domains=domains)


def _slider(text: str, line: Line) -> tuple[float, float, bool]:
    plain = text.removesuffix("log")
    low, high = _ends(plain, line, "slider")
    if plain != text and low <= 0:
        raise line.refuse("bad_ends", word="slider")
    return low, high, plain != text


def _bounded(model: Model, name: str, ends: tuple[float, float], line: Line) -> Domain:
    low, high = max(ends[0], model.domain(name).low), ends[1]
    presets = ({**x.params, **(x.initial or {})} for x in model.presets.values())
    for values in ({**model.params, **model.initial}, *presets):
        if name in values and not low <= values[name] <= high:
            raise line.refuse("outside_range", name=name, value=values[name], low=low, high=high)
    return Domain(low, high)
