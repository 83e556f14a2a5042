"""From a grid of cells to named columns of numbers. What is in doubt is asked, not guessed."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.quotas import MAX_ROWS
from web.reading.cells import RawCell, RawTable, read_grid
from web.reading.dates import date_in, is_date, possible_orders
from web.reading.numbers import (
    MARKS,
    is_missing,
    is_number,
    looks_like_thousands,
    marks_shown,
    number_in,
)
from web.requests.schemas import Worded

_SAMPLE = 300  # rows from which the layout is judged
_USUAL_DECIMAL = {"comma": "point", "semicolon": "comma"}
_UNIT = re.compile(r"[(\[].*[)\]]|%|days|d[ií]as|years|años|weeks|semanas", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?(totale?s?|suma?|mean|media|promedio|average)\b", re.IGNORECASE)


class Reading(Worded):
    """The user's answers, where the file leaves room for doubt."""

    encoding: Literal["utf-8", "utf-16", "windows-1252", "mac-roman", "cp850"] | None = None
    delimiter: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    header: Literal["yes", "no"] | None = None
    sheet: str | None = None


@dataclass
class Table:
    """`rows` is [row, column], with NaN for a missing value."""

    columns: list[str]
    rows: Array
    read: dict[str, object]
    notices: list[Notice] = field(default_factory=list)


def read_table(content: bytes, asked: Reading) -> Table:
    grid = read_grid(content, asked.encoding, asked.delimiter, asked.sheet)
    return _Reader(grid, asked).table()


def _is_value(cell: RawCell) -> bool:
    return is_number(cell) or is_date(cell)


def _at(row: list[RawCell], column: int) -> RawCell:
    return row[column] if column < len(row) else ""


def _is_units(row: list[RawCell]) -> bool:
    units = [is_missing(cell) or _UNIT.fullmatch(str(cell)) is not None for cell in row]
    return 2 * sum(units) > len(units) or (units[0] and row[0] != "")


class _Reader:
    def __init__(self, grid: RawTable, asked: Reading) -> None:
        self.grid, self.asked = grid, asked
        self.notices: list[Notice] = []
        self.read: dict[str, object] = {
            "format": "xlsx" if grid.sheet else "text",
            **{key: getattr(grid, key) for key in ("encoding", "delimiter", "sheet", "sheets")},
            **dict.fromkeys(("decimal", "date_order", "first_date")),
        }
        self.places = self._value_columns()
        self.body, self.header = self._layout()

    def _value_columns(self) -> list[int]:
        """The columns that hold mostly numbers or dates, in the rows that hold any."""
        sample = [
            row for row in list(self.grid.rows.values())[:_SAMPLE] if any(map(_is_value, row))
        ]
        places = []
        for place in range(max(map(len, self.grid.rows.values()), default=0)):
            cells = [cell for row in sample if not is_missing(cell := _at(row, place))]
            if not cells:  # empty at first, which says nothing of the rest
                later = list(self.grid.rows.values())[_SAMPLE:]
                cells = [cell for row in later if not is_missing(cell := _at(row, place))][:20]
            if cells and 2 * sum(map(_is_value, cells)) >= len(cells):
                places.append(place)
        if not places:
            raise Refusal("no_numbers", "file")
        return places

    def _kind(self, row: list[RawCell]) -> str:
        cells = [_at(row, place) for place in self.places]
        values, gaps = sum(map(_is_value, cells)), sum(map(is_missing, cells))
        if values and values + gaps == len(cells):
            return "data" if values > 1 or len(cells) == 1 or len(row) > self.places[1] else "lone"
        return "mixed" if values else "text"

    def _layout(self) -> tuple[dict[int, list[RawCell]], list[RawCell]]:
        """Titles may stand above the header, and notes or totals under the data."""
        rows, numbers = self.grid.rows, list(self.grid.rows)
        first = next((i for i, n in enumerate(numbers) if self._kind(rows[n]) == "data"), None)
        if first is None:
            number = next(n for n in numbers if self._kind(rows[n]) != "text")
            self._refuse_stray(number, rows[number])
            raise Refusal("no_numbers", "file")
        while first > 1 and self._is_faulty_data(numbers, first - 1):
            first -= 1
        above = numbers[:first]
        if self.asked.header == "yes" and not above:
            above, first = numbers[:1], 1
        last = len(numbers)
        while last > first + 1 and self._is_note(rows[numbers[last - 1]]):
            last -= 1
        line = self._header_line(above)
        skipped = [n for n in (*above, *numbers[last:]) if n != line]
        self.read |= {"header_row": line, "skipped_rows": skipped}
        header = rows[line] if line else []
        body = {
            n: rows[n]
            for n in numbers[first:last]
            if rows[n] != header and not all(map(is_missing, rows[n]))
        }
        if len(body) > MAX_ROWS:
            raise Refusal("too_many_rows", "file", limit=MAX_ROWS)
        if not body:
            raise Refusal("no_numbers", "file")
        return body, header

    def _is_faulty_data(self, numbers: list[int], index: int) -> bool:
        """A row with gaps or a mistyped cell must not pass for the header, and be lost."""
        row, before = (self.grid.rows[numbers[at]] for at in (index, index - 1))
        under_names = self._is_full(before) and not is_missing(_at(row, self.places[0]))
        return _is_value(_at(row, self.places[0])) or (self._kind(row) == "mixed" and under_names)

    def _is_full(self, row: list[RawCell]) -> bool:
        """Whether a row could name the columns. The first may lack a name, as R leaves it."""
        return not any(_at(row, place) == "" for place in self.places[len(self.places) > 2 :])

    def _is_note(self, row: list[RawCell]) -> bool:
        lead = next(cell for cell in row if cell != "")
        worded = isinstance(lead, str) and not _is_value(lead) and not is_missing(lead)
        alone = self._kind(row) == "text" and not re.match(r"\W*\d", str(lead))
        return worded and (
            alone
            or _SUMMARY.match(str(lead)) is not None
            or (":" in str(lead) and self._kind(row) != "data")
        )

    def _header_line(self, above: list[int]) -> int | None:
        """The nearest row above the data that names the columns, and does not give their units."""
        if self.asked.header == "no":
            return None
        rows = self.grid.rows
        full = [number for number in above[-3:] if self._is_full(rows[number])]
        named = [number for number in full if not _is_units(rows[number])]
        partial = [n for n in above[-1:] if sum(cell != "" for cell in rows[n]) > 1]
        return max(named or full or partial, default=None)

    def _refuse_stray(self, number: int, row: list[RawCell]) -> None:
        for place in self.places:
            cell = _at(row, place)
            if not (_is_value(cell) or is_missing(cell)):
                raise Refusal("stray_text", "file", row=number, column=place + 1, text=cell)

    def table(self) -> Table:
        width = len(self.header)
        longest = max(self.body, key=lambda number: len(self.body[number]))
        if (
            self.grid.delimiter == "comma"
            and 0 < width < len(self.body[longest])
            and self.places[-1] >= width
        ):
            raise Refusal(
                "row_too_long", "file", row=longest, got=len(self.body[longest]), count=width
            )
        cells = {place: [_at(row, place) for row in self.body.values()] for place in self.places}
        shown = {place: marks_shown(column) for place, column in cells.items()}
        values = {place: self._column(place, column, shown) for place, column in cells.items()}
        counter = values[self.places[0]] - np.arange(len(self.body))
        if (
            self.header
            and _at(self.header, 0) == ""
            and len(values) > 2
            and self.places[0] == 0
            and set(counter) in ({0}, {1})
        ):
            del values[0]  # the row numbers that R and pandas write
        for place, name in enumerate(self.header):
            if place not in values and name != "":
                self.notices.append(Notice("column_left_out", {"name": name}))
        names = self._names(list(values))
        return Table(names, np.column_stack([*values.values()]), self.read, self.notices)

    def _names(self, places: list[int]) -> list[str]:
        names: list[str] = []
        for index, place in enumerate(places, start=1):
            cell = _at(self.header, place)
            stem = (f"{cell:.15g}" if isinstance(cell, float) else str(cell))[:100] or f"col{index}"
            names.append(
                next(
                    n
                    for n in (stem, *(f"{stem}_{k}" for k in range(2, index + 2)))
                    if n not in names
                )
            )
        return names

    def _column(self, place: int, cells: list[RawCell], shown: dict[int, dict[str, str]]) -> Array:
        given = [cell for cell in cells if not is_missing(cell)]
        sample = given[:_SAMPLE]
        if 2 * sum(map(is_date, sample)) > len(sample):
            found = self._days(cells, given)
        else:
            decimal = self._decimal(cells, shown[place], shown)
            found = [number_in(cell, decimal) for cell in cells]
        for number, cell, value in zip(self.body, cells, found, strict=True):
            if value is None and not is_missing(cell):
                code = "mixed_marks" if is_number(cell) else "stray_text"
                raise Refusal(code, "file", row=number, column=place + 1, text=cell)
        return np.array(found, dtype=float)

    def _decimal(
        self, cells: list[RawCell], own: dict[str, str], every: dict[int, dict[str, str]]
    ) -> str:
        """By the user's word; else by this column, the other columns, or the delimiter's custom."""
        others = {mark for shown in every.values() for mark in shown} - {"either"}
        proven = [mark for mark in own if mark != "either"] or (
            list(others) if len(others) == 1 else []
        )
        decimal: str | None = self.asked.decimal or next(iter(proven), None)
        if decimal is None and "either" in own:
            usual = _USUAL_DECIMAL.get(self.grid.delimiter or "")
            if (
                usual is None
                or MARKS[usual] not in own["either"]
                or looks_like_thousands(cells, usual)
            ):
                row = list(self.body)[cells.index(own["either"])]
                raise Refusal(
                    "ambiguous_number", "decimal", row=row, text=own["either"], options=list(MARKS)
                )
            decimal = usual
        if own:
            self.read["decimal"] = decimal
        return decimal or "point"

    def _days(self, cells: list[RawCell], given: list[RawCell]) -> list[float | None]:
        """Days since the earliest date."""
        orders = [self.asked.date_order] if self.asked.date_order else possible_orders(given)
        if len(orders) > 1:
            doubtful = next(cell for cell in given if date_in(cell, "dmy") != date_in(cell, "mdy"))
            row = list(self.body)[cells.index(doubtful)]
            raise Refusal("ambiguous_date", "date_order", row=row, text=doubtful, options=orders)
        order = (
            orders[0]
            if orders
            else max(("dmy", "mdy"), key=lambda o: sum(bool(date_in(c, o)) for c in given))
        )
        dates = [date_in(cell, order) for cell in cells]
        first = min(filter(None, dates), default=None)
        if first is not None and self.read["first_date"] is None:
            in_doubt = any(date_in(cell, "dmy") != date_in(cell, "mdy") for cell in given[:_SAMPLE])
            self.read |= {
                "first_date": first.isoformat().removesuffix("T00:00:00"),
                "date_order": order if in_doubt else None,
            }
        return [
            (date - first).total_seconds() / 86400 if date and first else None for date in dates
        ]
