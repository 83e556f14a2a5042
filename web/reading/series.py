"""The series in a long file, whose rows say whose they are, or in a wide one, with times across."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise

import numpy as np

from models.arithmetic import Array, Indices
from models.errors import Notice, unknown
from web.reading.cells import RawCell, RawTable
from web.reading.dates import is_date
from web.reading.headings import TIMES, kinds_of
from web.reading.numbers import is_missing, is_number

EVERY = "*"  # picks them all
_PREAMBLE = 40  # rows, at most, above the times
_YEAR = re.compile(r"[XxFY]?(?:R|ear)? ?((?:1[5-9]|2[01])\d\d)(?: ?(?:\[.*\]|\(.*\)|\*+))?")
_COUNTED = re.compile(r"(\D{1,12}?)[ _]?(\d{1,6})")
_NEARLY = 0.01  # of a total, for the cases that no region was given
_MOST_YEARS_APART = 50
_A_TOTAL = re.compile(
    r"(^|, )(totale?s?|all|todos|todas|ambos|both|world|mundo|nacional|national)\b", re.IGNORECASE
)


def label_of(cell: RawCell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def codes_of(cells: Sequence[RawCell]) -> Indices:
    """A number for each distinct cell, in the order in which they first come."""
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells))


def _joined(one: Indices, other: Indices) -> Indices:
    return np.unique(one * (other.max() + 1) + other, return_inverse=True)[1]


def telling_apart(alike: Indices, columns: Mapping[int, Sequence[RawCell]]) -> list[int]:
    """As few of the columns as tell apart the rows that have the same code."""
    chosen = []
    for place, cells in columns.items():
        if (
            alike.max() + 1 < len(alike)
            and (finer := _joined(alike, codes_of(cells))).max() > alike.max()
        ):
            alike = finer
            chosen.append(place)
    return chosen


def series_of(keys: Sequence[Sequence[RawCell]], count: int) -> tuple[list[str], Indices]:
    """The names of the series, and each row's."""
    known = {key: code for code, key in enumerate(dict.fromkeys(zip(*keys, strict=True)))}
    labels = [", ".join(filter(None, map(label_of, key))) or "—" for key in known]
    which = np.fromiter(map(known.__getitem__, zip(*keys, strict=True)), np.intp, count)
    return numbered(labels), which


def with_one_spelling(cells: Sequence[RawCell]) -> list[RawCell]:
    """Labels that differ only in case, spacing, accents or a final stop take the first's form."""
    first: dict[str, RawCell] = {}
    known = {}
    for cell in dict.fromkeys(cells):
        text = unicodedata.normalize("NFKD", label_of(cell)).casefold().rstrip(".")
        known[cell] = first.setdefault(re.sub(r"[\s\u0301]+", "", text), cell)
    return [*map(known.__getitem__, cells)]


def numbered(names: Sequence[str]) -> list[str]:
    """With a number after each that has come before."""
    seen: Counter[str] = Counter()
    made = []
    for name in names:
        seen[name] += 1
        made.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    return made


def picked(names: Sequence[str], asked: Sequence[str]) -> tuple[list[int], list[Notice]]:
    """With several and none asked for, the first: to pool them would be to invent a series."""
    places = {name: place for place, name in enumerate(names)}
    if [*asked] == [EVERY] and EVERY not in places:
        asked = names
    for name in asked:
        if name not in places:
            raise unknown("unknown_series", "series", name, names[:2000])
    chosen = [places[name] for name in dict.fromkeys(asked)] or [0]
    notices = []
    if not asked and len(names) > 1:
        notices.append(Notice("several_series", {"count": len(names), "name": names[0]}))
    totals = [names[place] for place in chosen if _A_TOTAL.search(names[place])]
    if len({len(_A_TOTAL.findall(names[place])) for place in chosen}) > 1:
        notices.append(Notice("total_among_series", {"names": totals[:5]}))
    return chosen, notices


def a_sum_of_the_rest(names: Sequence[str], totals: Array) -> list[Notice]:
    """A country among its regions, whatever it is called."""
    found = len(names) > 2 and abs(2 * totals.max() - totals.sum()) < _NEARLY * totals.max()
    return [Notice("total_among_series", {"names": [names[int(totals.argmax())]]})] * bool(found)


def with_plain_counts(grid: RawTable) -> RawTable:
    """Down the first column, `Semana 3` is 3."""

    def count(row: list[RawCell]) -> str | None:
        found = _COUNTED.fullmatch(label_of(row[0]))
        return found[2] if found and kinds_of(found[1]) & (TIMES - {"period"}) else None

    if sum(count(row) is not None for row in islice(grid.rows.values(), _PREAMBLE)) < 3:
        return grid
    return replace(grid, rows={n: [count(row) or row[0], *row[1:]] for n, row in grid.rows.items()})


def added_up(times: Array, values: Array, count: int) -> tuple[Array, list[Notice]]:
    """The rows [time, column] of `count` series together, with the time first."""
    distinct, which = np.unique(times, return_inverse=True)
    known = ~np.isnan(values)
    sums = np.array([np.bincount(which, column) for column in np.where(known, values, 0.0).T]).T
    present = np.array([np.bincount(which, column) for column in known.T]).T
    partial = ((present > 0) & (present < count)).any(axis=1).sum()
    notices = [Notice("sum_has_gaps", {"count": int(partial)})] * bool(partial)
    return np.column_stack([distinct, np.where(present > 0, sums, np.nan)]), notices


@dataclass(frozen=True)
class Across:
    """The header of a wide file: its `row`, the `places` of its times, and those as they are to be
    read. `kind` names them."""

    row: int
    places: range
    times: list[RawCell]
    kind: str


def _as_a_time(cell: RawCell) -> tuple[str, RawCell]:
    if found := _YEAR.fullmatch(label_of(cell)):
        return "year", found[1]
    bare = cell.removeprefix("X") if isinstance(cell, str) else cell
    if is_date(bare) or re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", label_of(bare)):
        return "date", bare
    if (found := _COUNTED.fullmatch(label_of(cell))) and (kinds := kinds_of(found[1]) & TIMES):
        return min(kinds), found[2]
    return "", cell


def _longest_run(number: int, row: list[RawCell]) -> Across:
    runs, start = [], 0
    for kind, run in groupby(map(_as_a_time, row), key=lambda found: found[0]):
        times = [time for _, time in run]
        runs.append(Across(number, range(start, start + len(times)), times, kind))
        start += len(times)
    return max(runs, key=lambda run: len(run.times) * bool(run.kind))


def across_of(grid: RawTable) -> Across | None:
    """A row of times that has names beside it, nothing that could name it above, and numbers
    below."""
    rows = list(islice(grid.rows.items(), _PREAMBLE))
    for index, (number, row) in enumerate(rows):
        found = _longest_run(number, row)
        first, last = found.places[0], found.places[-1]
        if not found.kind or len({*found.times}) < max(len(found.times), 2 if first else 4):
            continue
        if any(
            len(above) > last and "" not in above[first : last + 1]
            for _, above in rows[:index]
            if len(above) > 2
        ):
            return None
        if found.kind != "date":
            steps = {int(str(b)) - int(str(a)) for a, b in pairwise(found.times)}
            if min(steps) * max(steps) <= 0 or max(map(abs, steps)) > _MOST_YEARS_APART:
                continue
        below = [
            x
            for _, under in rows[index + 1 :]
            for x in under[first : last + 1]
            if not is_missing(x)
        ]
        if (
            not any(map(is_number, row[:first]))
            and 2 * sum(map(is_number, below[:2000])) > len(below[:2000]) > 0
        ):
            return found
    return None
