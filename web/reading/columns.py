"""From cells to numbers and days, for one file. What is in doubt is asked, not guessed."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Collection, Sequence
from datetime import datetime
from typing import Literal, cast

import numpy as np
from pydantic import Field

from models.arithmetic import Array
from models.errors import Refusal
from web.reading.calendar import Ambiguous, Calendar, calendar_of
from web.reading.cells import RawCell
from web.reading.dates import is_date
from web.reading.headings import TIMES, kinds_of
from web.reading.numbers import MARKS, is_missing, is_number, looks_like_thousands, number_in
from web.requests.schemas import Worded

Where = Callable[[int], tuple[int, int]]  # the row and the column of a list's cell, from 1

_USUAL_DECIMAL = {"comma": "point", "semicolon": "comma"}
_SAMPLE = 300
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")


class Reading(Worded):
    """The user's answers, where the file leaves room for doubt."""

    encoding: Literal["utf-8", "utf-16", "windows-1252", "mac-roman", "cp850"] | None = None
    delimiter: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: (
        Literal["dmy", "mdy", "ymd", "week", "epiweek", "month", "serial", "number"] | None
    ) = None
    header: Literal["yes", "no"] | None = None
    sheet: str | None = None
    series: list[str] = Field(default_factory=list)


class Converter:
    """`read` gathers how the file was read."""

    def __init__(self, asked: Reading, delimiter: str | None, read: dict[str, object]) -> None:
        self.asked, self.delimiter, self.read = asked, delimiter, read

    def decimal(
        self, cells: Sequence[RawCell], own: dict[str, str], others: Collection[str], where: Where
    ) -> str:
        """By the user's word; else by the marks that these cells prove, those that the others do,
        or the delimiter's custom."""
        proven = [mark for mark in own if mark != "either"] or [*others] * (len(others) == 1)
        decimal: str | None = self.asked.decimal or next(iter(proven), None)
        if decimal is None and "either" in own:
            usual = _USUAL_DECIMAL.get(self.delimiter or "")
            if (
                usual is None
                or MARKS[usual] not in own["either"]
                or looks_like_thousands(cells, usual)
            ):
                row, text = where(cells.index(own["either"]))[0], own["either"]
                raise Refusal(
                    "ambiguous_number", "decimal", row=row, text=text, options=list(MARKS)
                )
            decimal = usual
        if own:
            self.read["decimal"] = decimal
        return decimal or "point"

    def numbers(self, cells: Sequence[RawCell], decimal: str, where: Where) -> Array:
        with contextlib.suppress(TypeError, ValueError):  # plain ones, ten times as fast
            text = "\n".join(cast(Sequence[str], cells))
            if not _NOT_PLAIN.search(text) and (decimal == "point" or "." not in text):
                plain = np.array([float(cast(str, cell) or "nan") for cell in cells])
                if not np.isinf(plain).any():
                    return plain
        known = {cell: number_in(cell, decimal) for cell in dict.fromkeys(cells)}
        return _looked_up(cells, known, where)

    def calendar(
        self, cells: Sequence[RawCell], heading: RawCell, leads: bool, where: Where
    ) -> Calendar | None:
        kinds = kinds_of(heading)
        if not (kinds & TIMES or leads or any(map(is_date, cells[:_SAMPLE]))):
            return None
        distinct = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
        try:
            return calendar_of(distinct, kinds, self.asked.date_order, leads)
        except Ambiguous as doubt:
            row, options = where(cells.index(doubt.cell))[0], doubt.options
            raise Refusal(
                "ambiguous_date", "date_order", row=row, text=str(doubt.cell), options=options
            ) from None

    def origin(self, calendars: Sequence[Calendar]) -> datetime | None:
        """The earliest date of them all, from which days are counted."""
        first = min((x for one in calendars for x in one.dates.values() if x), default=None)
        if first is not None:
            self.read["first_date"] = first.isoformat().removesuffix("T00:00:00")
            self.read |= {"date_order": calendars[0].reading, "has_year": calendars[0].has_year}
        return first


def days_of(
    cells: Sequence[RawCell], calendar: Calendar, origin: datetime | None, where: Where
) -> Array:
    known = {
        cell: (date - origin).total_seconds() / 86400 if date and origin else None
        for cell, date in calendar.dates.items()
    }
    return _looked_up(cells, known, where)


def _looked_up(cells: Sequence[RawCell], known: dict[RawCell, float | None], where: Where) -> Array:
    for cell, value in known.items():
        if value is None and not is_missing(cell):
            row, column = where(cells.index(cell))
            code = "mixed_marks" if is_number(cell) else "stray_text"
            raise Refusal(code, "file", row=row, column=column, text=cell)
    return np.array([*map(known.get, cells)], dtype=float)
