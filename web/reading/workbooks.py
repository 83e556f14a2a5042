"""The sheets of `.xlsx`, `.xls` and `.ods` files, through python-calamine.

It lays a sheet out as one rectangle, so a few bytes could ask for more memory than there is. Each
file is measured first.
"""

from __future__ import annotations

import contextlib
import datetime
import functools
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any, cast
from xml.parsers import expat

from models.errors import Refusal
from models.quotas import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES

RawCell = str | float | datetime.datetime  # "" is a blank
Rows = Iterator[tuple[int, list[RawCell]]]

_FILLED_CELL = re.compile(rb"""\br=["']([A-Za-z]+)(\d{1,12})["'][^<>/]*>""")
_CHUNK = 2**22  # bytes


def workbook_kind(content: bytes) -> str | None:
    if content.startswith(b"PK\x03\x04"):
        return (
            "ods"
            if b"opendocument" in content[:200] or b"content.xml" in content[-9999:]
            else "xlsx"
        )
    return "xls" if content.startswith(b"\xd0\xcf\x11\xe0") else None


def _xlsx_cells(part: IO[bytes]) -> int:
    height, width, before = 0, 0, b""
    while chunk := part.read(_CHUNK):
        found = _FILLED_CELL.findall(before + chunk)
        height = max(height, *map(int, {row for _, row in found}), 0)
        for letters in {column.upper() for column, _ in found}:
            width = max(
                width, functools.reduce(lambda sofar, x: 26 * sofar + x - 64, letters[:9], 0)
            )
        before = chunk[-1000:]
    return height * width


def _ods_cells(part: IO[bytes]) -> int:
    """Of all its sheets, which are read together. A row or a cell may stand for many."""
    extents, at = [[0, 0]], [0, 0]

    def opened(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        copies = max((int(y) for x, y in attributes.items() if x.endswith("-repeated")), default=1)
        if tag == "table":
            extents.append([0, 0])
            at[:] = 0, 0
        elif tag == "table-row":
            at[:] = at[0] + copies, 0
        elif tag.endswith("table-cell"):
            at[1] += copies
            if any("value" in key or "formula" in key for key in attributes):
                extents[-1] = [*map(max, extents[-1], at)]

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.ParseFile(part)
    return sum(height * width for height, width in extents)


def _measure(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Refusal("unpacks_too_large", "file", limit=MAX_UNPACKED_BYTES // 2**20)
        for name in archive.namelist():
            if name.endswith(".bin") and "worksheets" in name:  # .xlsb, which is not measured
                raise Refusal("not_a_table", "file")
            with archive.open(name) as part:
                cells = _ods_cells(part) if name == "content.xml" else _xlsx_cells(part)
            if cells > MAX_SHEET_CELLS:
                raise Refusal("sheet_too_large", "file", limit=MAX_SHEET_CELLS)


@contextlib.contextmanager
def _or_damaged() -> Iterator[None]:
    """A damaged file fails in zipfile, the XML parser or calamine, whose panics are no
    Exception."""
    try:
        yield
    except (Refusal, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:
        raise Refusal("not_a_table", "file") from error


def sheets_of(content: bytes, kind: str) -> dict[str, Callable[[], Rows]]:
    """The visible ones, each as a function that gives its numbered rows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(name: str) -> Rows:
        with _or_damaged():
            sheet = book.get_sheet_by_name(name)
            margin: list[RawCell] = [""] * (sheet.start or (0, 0))[1]
            for number, row in enumerate(sheet.iter_rows() if sheet.start else (), start=1):
                yield number, [*margin[: sheet.total_width + 1 - len(row)], *map(_cell, row)]

    with _or_damaged():
        if kind != "xls":  # whose format has room for only 16 million cells a sheet
            _measure(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {
        one.name: functools.partial(rows, one.name)
        for one in book.sheets_metadata
        if one.visible == SheetVisibleEnum.Visible and one.typ == SheetTypeEnum.WorkSheet
    }


def _cell(value: Any) -> RawCell:
    if type(value) in (str, float, datetime.datetime):
        return cast(RawCell, value)
    if type(value) is datetime.date:
        return datetime.datetime(value.year, value.month, value.day)
    return float(value) if type(value) is int else str(value)
