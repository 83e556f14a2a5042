"""A table with its times across the top, and a series in each row."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from models.errors import Refusal
from web.reading.cells import RawCell, RawTable
from web.reading.columns import Converter, Where, days_of
from web.reading.layout import cell_at
from web.reading.numbers import is_number, marks_shown
from web.reading.result import Table
from web.reading.series import (
    Across,
    a_sum_of_the_rest,
    added_up,
    numbered,
    picked,
    series_of,
    telling_apart,
)


def wide_table(grid: RawTable, across: Across, converter: Converter) -> Table:
    first, last, count = across.places[0], across.places[-1] + 1, len(across.places)
    below = {number: row for number, row in grid.rows.items() if number > across.row}
    body = {n: row for n, row in below.items() if any(map(is_number, row[first:last]))}
    body = {n: row for n, row in body.items() if row != grid.rows[across.row]}
    if not body:
        raise Refusal("no_numbers", "file")
    numbers, labels = (
        list(body),
        {x: [cell_at(row, x) for row in body.values()] for x in range(first)},
    )
    worded = dict(
        sorted(labels.items(), key=lambda item: all(map(is_number, filter(None, item[1]))))
    )
    keys = sorted(telling_apart(np.zeros(len(body), np.intp), worded)) or [*worded][:1]
    names, which = series_of([labels[x] for x in keys] or [[str(n) for n in numbers]], len(body))
    names = numbered([names[code] for code in which])
    chosen, notices = picked(names, converter.asked.series)

    def cells_of(places: Sequence[int]) -> tuple[list[RawCell], Where]:
        cells = [cell_at(body[numbers[at]], x) for at in places for x in across.places]
        return cells, lambda index: (numbers[places[index // count]], first + index % count + 1)

    def in_header(index: int) -> tuple[int, int]:
        return across.row, first + index + 1

    cells, where = cells_of(chosen)
    others = marks_shown(cell for row in body.values() for cell in row[first:last]).keys() - {
        "either"
    }
    values = converter.numbers(
        cells, converter.decimal(cells, marks_shown(cells), others, where), where
    )
    if calendar := across.kind == "date" and converter.calendar(
        across.times, "date", True, in_header
    ):
        times = days_of(across.times, calendar, converter.origin([calendar]), in_header)
    else:
        times = converter.numbers(across.times, "point", in_header)
    totals = np.nansum(values.reshape(len(chosen), -1), axis=1)
    notices = notices or a_sum_of_the_rest([names[x] for x in chosen], totals)
    rows, gaps = added_up(np.tile(times, len(chosen)), values[:, None], len(chosen))
    skipped = [number for number in grid.rows if number not in body and number != across.row]
    converter.read.update(header_row=across.row, skipped_rows=skipped, time=across.kind)
    name = names[chosen[0]][:100] if len(chosen) == 1 else "Σ"
    columns = numbered([across.kind, name])
    return Table(columns, rows, converter.read, notices + gaps, names, [names[x] for x in chosen])
