"""Tables as CSV files and Excel workbooks."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xlsxwriter

from models.arithmetic import Array
from models.errors import Notice, Refusal
from web.requests.encoding import dumps

SheetCell = float | str | bool | None
MAX_WORKBOOK_CELLS = 2_000_000  # what XlsxWriter writes in about ten seconds
_EXCEL_ROWS = 1_048_575  # under the heading
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@dataclass(frozen=True)
class Sheet:
    title: str
    columns: Sequence[str]
    rows: Array | Sequence[Sequence[SheetCell]]


@dataclass(frozen=True)
class File:
    content: bytes
    name: str
    extension: str
    mimetype: str
    notices: tuple[Notice, ...] = ()


def file_bytes(sheets: Sequence[Sheet], file_format: str) -> bytes:
    """A workbook holds every sheet, and a CSV file the first."""
    if file_format == "xlsx":
        return _workbook(sheets)
    return _csv(sheets[0], spanish=file_format == "csv_es")


def sheets_file(sheets: Sequence[Sheet], file_format: str, name: str) -> File:
    kind = ("xlsx", _XLSX) if file_format == "xlsx" else ("csv", "text/csv")
    return File(file_bytes(sheets, file_format), name, *kind)


def _csv(sheet: Sheet, spanish: bool) -> bytes:
    def cell(value: SheetCell) -> str:
        if isinstance(value, str):  # a spreadsheet would run these as formulas
            return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
        if value is None or not math.isfinite(value):
            return ""
        return str(value).replace(".", ",") if spanish else str(value)

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if spanish else ",")
    writer.writerow(map(cell, sheet.columns))
    if not isinstance(sheet.rows, np.ndarray):
        writer.writerows(map(cell, row) for row in sheet.rows)
        return text.getvalue().encode("utf-8-sig")
    # JSON's shortest exact digits are CSV's too, and far quicker than a loop over the cells.
    body = dumps(sheet.rows)[2:-2].replace(b"],[", b"\r\n").replace(b"null", b"") + b"\r\n"
    if spanish:
        body = body.translate(bytes.maketrans(b",.", b";,"))
    return text.getvalue().encode("utf-8-sig") + body


def _workbook(sheets: Sequence[Sheet]) -> bytes:
    """Plain ranges: an Excel table would take `H_AA` and `H_Aa` for the same heading."""
    cells = sum(len(sheet.rows) * len(sheet.columns) for sheet in sheets)
    if cells > MAX_WORKBOOK_CELLS:
        raise Refusal("workbook_too_large", "format", value=cells, limit=MAX_WORKBOOK_CELLS)
    if (rows := max(len(sheet.rows) for sheet in sheets)) > _EXCEL_ROWS:
        raise Refusal("too_many_rows_for_excel", "format", value=rows, limit=_EXCEL_ROWS)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        for sheet in sheets:
            page = book.add_worksheet(sheet.title)
            numeric = isinstance(sheet.rows, np.ndarray)
            page.set_column(0, len(sheet.columns) - 1, 14 if numeric else 28)
            page.freeze_panes(1, 0)
            for column, name in enumerate(sheet.columns):
                page.write_string(0, column, name, heading)
            for row, values in enumerate(sheet.rows, start=1):
                for column, value in enumerate(values):
                    if isinstance(value, str):
                        page.write_string(row, column, value)
                    elif isinstance(value, bool):
                        page.write_boolean(row, column, value)
                    elif value is not None and math.isfinite(value):
                        page.write_number(row, column, value)
    return content.getvalue()
