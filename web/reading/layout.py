"""Which rows of a grid are its header and its data, and which columns hold values."""

from __future__ import annotations

import re
from itertools import islice

from models.errors import Refusal
from models.quotas import MAX_ROWS
from web.reading.cells import RawCell, RawTable
from web.reading.dates import is_date
from web.reading.numbers import is_missing, is_number

_SAMPLE = 300  # rows from which the layout is judged
_UNIT = re.compile(r"[(\[].*[)\]]|%|days|d[ií]as|years|años|weeks|semanas", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?(totale?s?|suma?|mean|media|promedio|average)\b", re.IGNORECASE)


def _is_value(cell: RawCell) -> bool:
    return is_number(cell) or is_date(cell)


def cell_at(row: list[RawCell], column: int) -> RawCell:
    return row[column] if column < len(row) else ""


def _is_units(row: list[RawCell]) -> bool:
    units = [is_missing(cell) or _UNIT.fullmatch(str(cell)) is not None for cell in row]
    return 2 * sum(units) > len(units) or (units[0] and row[0] != "")


class Layout:
    """`places` are the columns of values, `body` the rows of data by their numbers, and `line` the
    number of the `header`."""

    def __init__(self, grid: RawTable, header: str | None) -> None:
        self.grid, self.asked = grid, header
        self.line: int | None = None
        self.skipped: list[int] = []
        self.places = self._value_columns()
        self.body, self.header = self._layout()

    def _value_columns(self) -> list[int]:
        """The columns that hold mostly numbers or dates, in the rows that hold any."""
        sample = [
            row for row in islice(self.grid.rows.values(), _SAMPLE) if any(map(_is_value, row))
        ]
        places = []
        for place in range(max(map(len, self.grid.rows.values()), default=0)):
            cells = [cell for row in sample if not is_missing(cell := cell_at(row, place))]
            if not cells:  # empty at first, which says nothing of the rest
                later = (row[place] for row in self.grid.rows.values() if len(row) > place)
                cells = [*islice((cell for cell in later if not is_missing(cell)), 20)]
            if cells and 2 * sum(map(_is_value, cells)) >= len(cells):
                places.append(place)
        if not places:
            raise Refusal("no_numbers", "file")
        return places

    def _kind(self, row: list[RawCell]) -> str:
        cells = [cell_at(row, place) for place in self.places]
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
        if self.asked == "yes" and not above:
            above, first = numbers[:1], 1
        last = len(numbers)
        while last > first + 1 and self._is_note(rows[numbers[last - 1]]):
            last -= 1
        self.line = line = self._header_line(above)
        self.skipped = [n for n in (*above, *numbers[last:]) if n != line]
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
        under_names = self._is_full(before) and not is_missing(cell_at(row, self.places[0]))
        return _is_value(cell_at(row, self.places[0])) or (
            self._kind(row) == "mixed" and under_names
        )

    def _is_full(self, row: list[RawCell]) -> bool:
        """Whether a row could name the columns. The first may lack a name, as R leaves it."""
        return not any(cell_at(row, place) == "" for place in self.places[len(self.places) > 2 :])

    def _is_note(self, row: list[RawCell]) -> bool:
        lead = next(cell for cell in row if cell != "")
        worded = isinstance(lead, str) and not _is_value(lead) and not is_missing(lead)
        alone = self._kind(row) == "text" and not re.match(r"\W*\d", str(lead))
        return worded and (
            alone
            or (_SUMMARY.match(str(lead)) is not None and not self._names_a_series(row, lead))
            or (":" in str(lead) and self._kind(row) != "data")
        )

    def _names_a_series(self, row: list[RawCell], lead: RawCell) -> bool:
        """Whether `Total` stands among the places or the sexes, with its own times."""
        place = row.index(lead)
        alike = (other for other in self.grid.rows.values() if cell_at(other, place) == lead)
        return (
            place not in self.places and self._kind(row) == "data" and len([*islice(alike, 2)]) > 1
        )

    def _header_line(self, above: list[int]) -> int | None:
        """The nearest row above the data that names the columns, and does not give their units."""
        if self.asked == "no":
            return None
        rows = self.grid.rows
        full = [number for number in above[-3:] if self._is_full(rows[number])]
        named = [number for number in full if not _is_units(rows[number])]
        partial = [n for n in above[-1:] if sum(cell != "" for cell in rows[n]) > 1]
        return max(named or full or partial, default=None)

    def _refuse_stray(self, number: int, row: list[RawCell]) -> None:
        for place in self.places:
            cell = cell_at(row, place)
            if not (_is_value(cell) or is_missing(cell)):
                raise Refusal("stray_text", "file", row=number, column=place + 1, text=cell)
