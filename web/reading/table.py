"""From a file to named columns of numbers."""

from __future__ import annotations

import hashlib
import threading

from web.reading.cells import RawTable, read_grid
from web.reading.columns import Converter
from web.reading.columns import Reading as Reading
from web.reading.life_tables import life_table_of, with_plain_ages, without_numbering
from web.reading.result import Table as Table
from web.reading.series import across_of, with_plain_counts
from web.reading.tall import Tall
from web.reading.wide import wide_table

_WORTH_KEEPING = 2**20  # bytes: a larger file's cells are kept, for the next choice of series
_KEPT_SECONDS = 300

_kept: dict[object, RawTable] = {}
_reading = threading.Lock()  # one large file at a time, which bounds the memory


def read_table(content: bytes, asked: Reading) -> Table:
    options = asked.encoding, asked.delimiter, asked.sheet
    if len(content) < _WORTH_KEEPING:
        return _table(read_grid(content, *options), asked)
    with _reading:
        key = hashlib.sha256(content).digest(), options
        if (grid := _kept.get(key)) is None:
            _kept.clear()
            grid = _kept[key] = read_grid(content, *options)
            forget = threading.Timer(_KEPT_SECONDS, _kept.pop, (key, None))
            forget.daemon = True
            forget.start()
        return _table(grid, asked)


def _table(grid: RawTable, asked: Reading) -> Table:
    read: dict[str, object] = {
        **{
            key: getattr(grid, key)
            for key in ("format", "encoding", "delimiter", "sheet", "sheets")
        },
        **dict.fromkeys(("decimal", "date_order", "first_date", "has_year", "time")),
    }
    converter = Converter(asked, grid.delimiter, read)
    if asked.header != "no" and (across := across_of(grid)):
        return wide_table(grid, across, converter)
    grid = with_plain_ages(grid if asked.header == "no" else without_numbering(grid))
    table = Tall(with_plain_counts(grid), converter).table()
    table.life_table, notices = life_table_of(table.columns, table.rows)
    table.notices += notices
    return table
