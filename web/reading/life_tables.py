"""Life tables, as the vital rates of a Leslie matrix; and matrices with their classes numbered."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from models.arithmetic import Array
from models.errors import Notice
from models.quotas import MAX_CLASSES
from web.reading.cells import RawCell, RawTable
from web.reading.headings import words_of
from web.reading.series import label_of

_HEADINGS = {
    "age": r"x|age|ages|edad|edades|class|clase",
    "survivors": r"lx|nx|ax|survivorship|survivors|supervivientes|sobrevivientes",
    "survival": r"survival|supervivencia|sobrevivencia",
    "fecundity": r"mx|bx|fecund\w*|fertil\w*|natal\w*|maternity",
    "initial": r"ini\w*|pop\w*|pob\w*",
}
_AGE = re.compile(
    r"(?:[>≥]=? ?)?(\d+)(?: ?(?:\+|[-–] ?\d+|a \d+|to \d+|y m[aá]s|o m[aá]s|and over))?"
    r"(?: (?:años?|years?))?",
    re.I,
)
_PREAMBLE = 40


@dataclass(frozen=True)
class LifeTable:
    """`census` is `post_breeding`, in which the first class is newborn, or `pre_breeding`, in which
    it is one step old. `step` is in the ages' unit."""

    params: dict[str, object]
    initial: list[float] | None
    census: str
    step: float


def _places(headings: Sequence[RawCell]) -> dict[str, int]:
    found: dict[str, int] = {}
    for place, heading in enumerate(headings):
        words = words_of(heading)
        tries = ("".join(words), *(word for word in words if word != "x" or len(words) == 1))
        kinds = (
            kind for kind, form in _HEADINGS.items() if any(re.fullmatch(form, x) for x in tries)
        )
        if kind := max(kinds, key=[*_HEADINGS].index, default=None):
            kind = "survivors" if kind == "survival" and "lx" in words else kind
            if kind not in found or (kind == "survivors" and heading == "lx"):
                found[kind] = place
    return found


def with_plain_ages(grid: RawTable) -> RawTable:
    """In a life table, `3+` is 3 and `5-9` is 5."""
    if len(grid.rows) > MAX_CLASSES + _PREAMBLE:
        return grid
    for line, header in islice(grid.rows.items(), _PREAMBLE):
        found = _places(header) if len(header) < _PREAMBLE else {}
        if {"age", "fecundity"} <= found.keys():
            rows, place = dict(grid.rows), found["age"]
            for number, row in grid.rows.items():
                if number > line and (
                    age := _AGE.fullmatch(label_of([*row, ""][min(place, len(row))]))
                ):
                    rows[number] = [*row[:place], age[1], *row[place + 1 :]]
            return replace(grid, rows=rows)
    return grid


def without_numbering(grid: RawTable) -> RawTable:
    """A square matrix that has its classes' numbers along the top and down the side."""
    if not 2 < len(grid.rows) <= MAX_CLASSES + 1:
        return grid
    (line, top), *rest = grid.rows.items()
    labels, count = [label_of(row[0]) for _, row in rest], len(rest)
    counted = any(labels == [*map(str, range(first, first + count))] for first in (0, 1))
    if (
        not counted
        or [*map(label_of, top[1:])] != labels
        or re.fullmatch(r"[-\d.,]+", label_of(top[0]))
    ):
        return grid
    header: list[RawCell] = [f"P{number}" for number in range(1, count + 1)]
    return replace(grid, rows={line: header} | {number: row[1:] for number, row in rest if row[1:]})


def life_table_of(names: Sequence[str], rows: Array) -> tuple[LifeTable | None, list[Notice]]:
    """From survivorship to each age, lx, and the births at that age, mx. A column of `survival` is
    that only if it falls from 1 or more; otherwise it is survival over one step, and no life
    table."""
    own = (
        {kind: rows[:, place] for kind, place in _places(names).items()}
        if len(names) < _PREAMBLE
        else {}
    )
    alive = own.get("survivors", own.get("survival"))
    if alive is None or "fecundity" not in own or not 1 < len(rows) <= MAX_CLASSES:
        return None, []
    if "survivors" not in own and not (
        alive[0] >= 1 > alive[1] / alive[0] and (np.diff(alive) <= 0).all()
    ):
        return None, []
    ages, births = (
        own.get("age", np.arange(len(rows), dtype=float)),
        np.nan_to_num(own["fecundity"]),
    )
    step = float(ages[1] - ages[0])
    newborn = ages[0] == 0 or (alive[0] >= 1 and births[0] == 0)
    if not (step > 0 and np.allclose(np.diff(ages), step)):
        return None, [Notice("life_table_uneven")]
    if not (alive[0] > 0 and (np.diff(alive) <= 0).all() and alive[-1] >= 0 and births.min() >= 0):
        return None, [Notice("life_table_rises")]
    if births[0] > 0 if newborn else (ages[0] != step or alive[0] > 1):
        return None, [Notice("life_table_start")]
    survival = np.divide(alive[1:], alive[:-1], out=np.zeros(len(rows) - 1), where=alive[:-1] > 0)
    fecundity = np.append(survival * births[1:], 0.0) if newborn else alive[0] * births
    params = {"fecundity": fecundity.tolist(), "survival": survival.tolist(), "stay": 0.0}
    initial = (
        own["initial"].tolist() if "initial" in own and np.isfinite(own["initial"]).all() else None
    )
    census = "post_breeding" if newborn else "pre_breeding"
    return LifeTable(params, initial, census, step), [Notice(census, {"step": step})]
