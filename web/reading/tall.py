"""A table with a row for each time, and perhaps for each of several series."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import numpy as np

from models.arithmetic import Array
from models.errors import Notice, Refusal, unknown
from web.reading.cells import RawCell, RawTable
from web.reading.columns import Converter, Where, days_of
from web.reading.dates import month_named
from web.reading.headings import TIMES, kinds_of, words_of
from web.reading.layout import Layout, cell_at
from web.reading.numbers import is_missing, marks_shown
from web.reading.result import Table
from web.reading.series import (
    EVERY,
    a_sum_of_the_rest,
    added_up,
    codes_of,
    label_of,
    picked,
    series_of,
    telling_apart,
    with_one_spelling,
)

_WEEKS_IN_A_YEAR = 52


class Tall:
    def __init__(self, grid: RawTable, converter: Converter) -> None:
        self.converter, self.layout = converter, Layout(grid, converter.asked.header)
        layout, self.notices = self.layout, list[Notice]()
        self.numbers, width = list(layout.body), len(layout.header)
        converter.read.update(header_row=layout.line, skipped_rows=layout.skipped)
        longest = max(layout.body, key=lambda number: len(layout.body[number]))
        got = len(layout.body[longest])
        if grid.delimiter == "comma" and 0 < width < got and layout.places[-1] >= width:
            raise Refusal("row_too_long", "file", row=longest, got=got, count=width)
        self.cells = {
            x: [cell_at(row, x) for row in layout.body.values()] for x in range(max(width, got))
        }
        self.headings = {place: cell_at(layout.header, place) for place in self.cells}
        self.places = self._without_identifiers()
        self._join_dates()
        found = (
            (
                x,
                converter.calendar(
                    self.cells[x], self.headings[x], x == self.places[0], self._where(x)
                ),
            )
            for x in self.places
        )
        self.calendars = {place: calendar for place, calendar in found if calendar}
        self.time = self._time()

    def _where(self, place: int, rows: Sequence[int] | None = None) -> Where:
        return lambda index: (self.numbers[index if rows is None else rows[index]], place + 1)

    def _with(self, kind: str) -> list[int]:
        return [place for place in self.places if kind in kinds_of(self.headings[place])]

    def _without_identifiers(self) -> list[int]:
        self.places = places = self.layout.places
        mapped = any(
            word.startswith("lat")
            for x in self._with("identifier")
            for word in words_of(self.headings[x])
        )
        dropped = {*self._with("identifier"), *self._with("longitude") * mapped}
        if self.layout.header and self.headings[0] == "" and len(places) > 2 and places[0] == 0:
            labels, count = [*map(label_of, self.cells[0])], len(self.numbers)
            counted = any(labels == [*map(str, range(x, x + count))] for x in (0, 1))
            dropped |= {0} if counted else set()  # the row numbers that R and pandas write
        return [place for place in places if place not in dropped] or places

    def _join_dates(self) -> None:
        """A year beside a week, a quarter, or a month and perhaps a day, becomes one column."""

        def column(kind: str, low: int, high: int) -> tuple[int, dict[RawCell, int]] | None:
            for place in self._with(kind):
                texts = {x: re.sub(r"^[QTWSM]", "", label_of(x)) for x in {*self.cells[place]}}
                known = {
                    x: month_named(x) or (int(y) if y.isdecimal() else 0) for x, y in texts.items()
                }
                if all(low <= value <= high or is_missing(x) for x, value in known.items()):
                    return place, known
            return None

        year, forms = (
            column("year", 1500, 2200),
            {"week": "{}-W{}", "month": "{}M{}", "quarter": "{}Q{}"},
        )
        for kind, most in (("week", 53), ("month", 12), ("quarter", 4)) if year else ():
            day = column("day", 1, 31) if column("month", 1, 12) else None
            if year and (part := column(kind, 1, most)) and (kind == "month" or not day):
                years = self.cells[year[0]]
                for index in range(1, len(years)):  # it may be written only where it changes
                    years[index] = years[index] or years[index - 1]
                parts = [year, part, *filter(None, [day])]
                form = "{}-{}-{}" if day else forms[kind]
                rows = [*zip(*(self.cells[place] for place, _ in parts), strict=True)]
                made = {
                    row: ""
                    if any(map(is_missing, row))
                    else form.format(*(own[x] for x, (_, own) in zip(row, parts, strict=True)))
                    for row in {*rows}
                }
                first, *rest = sorted(place for place, _ in parts)
                self.cells[first] = [*map(made.__getitem__, rows)]
                self.headings[first] = " ".join(str(self.headings[x]) for x in (first, *rest))
                self.places = [place for place in self.places if place not in rest]
                self.headings |= dict.fromkeys(rest, "")
                self.cells = {
                    place: cells for place, cells in self.cells.items() if place not in rest
                }
                return

    def _time(self) -> int | None:
        """Of the columns that look like times, the first that varies."""
        named = [place for place in self.places if kinds_of(self.headings[place]) & TIMES]
        times = [*self.calendars, *named]
        return next((x for x in times if len({*self.cells[x]}) > 1), times[0] if times else None)

    def _keys(self, time: int) -> list[int]:
        """The columns that say which series a row belongs to: words first, and then numbers that
        are named as groups or that come once with every time."""
        alike = codes_of(self.cells[time])
        if alike.max() + 1 == len(alike):
            return []

        def is_a_level(place: int) -> bool:
            levels = len({*self.cells[place]})
            whole = levels * (alike.max() + 1) == len(alike) and alike.max() > 1
            return bool(
                "group" in kinds_of(self.headings[place]) or (whole and self.time is not None)
            )

        labels = [
            x
            for x in self.cells
            if x not in self.places and 2 * len({*self.cells[x]}) <= len(alike)
        ]
        labels.sort(
            key=lambda x: (x in self.layout.places, "identifier" in kinds_of(self.headings[x]))
        )
        values = [place for place in self.places if place != time]
        levels = [place for place in values if len(values) > 1 and is_a_level(place)]
        return sorted(telling_apart(alike, {x: self.cells[x] for x in (*labels, *levels)}))

    def _values(self, places: list[int], rows: list[int] | None) -> Array:
        converter = self.converter
        calendars = [self.calendars[place] for place in places if place in self.calendars]
        shown = {x: marks_shown(self.cells[x]) for x in self.places if x not in self.calendars}
        others = {mark for own in shown.values() for mark in own} - {"either"}
        origin, columns = converter.origin(calendars), []
        for place in places:
            every, where = self.cells[place], self._where(place, rows)
            cells = every if rows is None else [every[row] for row in rows]
            if place in self.calendars:
                columns.append(
                    days_of(every, self.calendars[place], origin, self._where(place))[
                        rows or slice(None)
                    ]
                )
            else:
                decimal = converter.decimal(every, shown[place], others, self._where(place))
                columns.append(converter.numbers(cells, decimal, where))
        return np.column_stack(columns)

    def table(self) -> Table:
        time, asked = self.places[0] if self.time is None else self.time, self.converter.asked
        if (keys := self._keys(time)) and len(self.places) > 1:
            return self._long(time, keys)
        if asked.series and [*asked.series] != [EVERY]:
            raise unknown("unknown_series", "series", asked.series[0], [])
        for place, name in self.headings.items():
            if place not in self.places and name != "":
                code = "identifier_left_out" if place in self.layout.places else "column_left_out"
                self.notices.append(Notice(code, {"name": name}))
        rows, names = self._values(self.places, None), self._names(self.places)
        if self.time is not None:
            self.converter.read["time"] = names[self.places.index(time)]
            self._check_times(rows[:, self.places.index(time)], time)
        return Table(names, rows, self.converter.read, self.notices)

    def _check_times(self, times: Array, place: int) -> None:
        """Weeks that start again from 1 go on counting. Any other repeat is worth a word."""
        if "week" in kinds_of(self.headings[place]) and place not in self.calendars:
            turns = (times[:-1] >= _WEEKS_IN_A_YEAR) & (times[:-1] <= 53) & (times[1:] == 1)
            times[1:] += np.cumsum(np.where(turns, times[:-1], 0))
        if lacking := int(np.isnan(times).sum()):
            self.notices.append(Notice("rows_without_time", {"count": lacking}))
        if repeats := int((np.diff(np.sort(times)) == 0).sum()):
            self.notices.append(Notice("repeated_times", {"count": repeats}))

    def _long(self, time: int, keys: list[int]) -> Table:
        labels = [self.cells[place] for place in keys]
        merged = [*map(with_one_spelling, labels)]
        if merged != labels:  # unless both spellings come at one time, as `AA` and `Aa` would
            apart, together = ({*zip(self.cells[time], *x, strict=True)} for x in (labels, merged))
            labels = merged if len(apart) == len(together) else labels
        names, which = series_of(labels, len(self.numbers))
        chosen, self.notices = picked(names, self.converter.asked.series)
        others = {*keys, *self.calendars, time}
        values = [
            x for x in self.places if x not in others and not kinds_of(self.headings[x]) & TIMES
        ]
        if not values:
            raise Refusal("no_numbers", "file")
        kept = np.flatnonzero(np.isin(which, chosen))
        rows = self._values([time, *values], kept.tolist())
        timed = ~np.isnan(rows[:, 0])
        if not timed.all():
            self.notices.append(Notice("rows_without_time", {"count": int((~timed).sum())}))
        rows, kept = rows[timed], kept[timed]
        if not len(rows):
            raise Refusal("no_numbers", "file")
        if len(chosen) == 1:
            self._check_times(rows[:, 0], time)
            rows = rows[np.argsort(rows[:, 0], kind="stable")]
        else:
            pairs = np.unique(rows[:, 0], return_inverse=True)[1] * len(names) + which[kept]
            if repeats := len(pairs) - len(np.unique(pairs)):
                self.notices.append(Notice("repeated_times", {"count": repeats}))
            totals = np.bincount(which[kept], np.nan_to_num(rows[:, 1]), len(names))[chosen].astype(
                float
            )
            self.notices = self.notices or a_sum_of_the_rest([names[x] for x in chosen], totals)
            rows, gaps = added_up(rows[:, 0], rows[:, 1:], len(chosen))
            self.notices += gaps
        columns = self._names([time, *values])
        self.converter.read["time"] = columns[0]
        return Table(
            columns, rows, self.converter.read, self.notices, names, [names[x] for x in chosen]
        )

    def _names(self, places: list[int]) -> list[str]:
        names: dict[str, None] = {}
        for index, place in enumerate(places, start=1):
            stem = label_of(self.headings[place])[:100] or f"col{index}"
            tries = itertools.chain([stem], (f"{stem}_{k}" for k in itertools.count(2)))
            names[next(name for name in tries if name not in names)] = None
        return list(names)
