"""From a file's bytes to a grid of cells."""

from __future__ import annotations

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from models.errors import Refusal, unknown
from models.quotas import MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from solvers.runtime.deadline import Deadline

RawCell = str | float | datetime.datetime  # "" is a blank

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(
    r"\s*#(?![,;\t]|N/[AD]|[¡¿]?[A-Z/0]+[!?])"
)  # but not a column “#”, or #DIV/0!
_SPARE_ROWS = 200  # for titles and notes, beyond the limit on rows of data

warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that we never read


@dataclass(frozen=True)
class RawTable:
    """The rows that are not blank, by their number in the file, and how they were found."""

    rows: dict[int, list[RawCell]]
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()


def read_grid(
    content: bytes, encoding: str | None, delimiter: str | None, sheet: str | None
) -> RawTable:
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, sheet)
    text, encoding = decoded(content, encoding)
    lines = re.split(r"\r\n|\r|\n", text)
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE):
        lines[0] = ""
        delimiter = delimiter or {mark: name for name, mark in DELIMITERS.items()}.get(declared[1])
    delimiter = delimiter or _delimiter(lines)
    return RawTable(_filled(_split(lines, delimiter)), encoding, delimiter)


def decoded(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """A byte-order mark decides; then UTF-16's zeros, valid UTF-8, and last Windows-1252."""
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:2000].count(0) > len(content[:2000]) // 4:
        encoding = (
            "utf-16-be" if content[:2000:2].count(0) > content[1:2000:2].count(0) else "utf-16-le"
        )
    if encoding is None:
        valid = content.decode("utf-8", "ignore").encode() == content
        encoding = "utf-8" if valid else "windows-1252"
    text = content.decode(encoding, "replace").replace("\ufeff", "").rstrip("\x1a\x00")
    if re.search(r"[\x00-\x08]", text) or text.startswith("%PDF"):
        raise Refusal("not_a_table", "file")
    return text, encoding


def _delimiter(lines: list[str]) -> str:
    """A comma may be a decimal mark and a space may mark thousands, so they come last."""
    unquoted = (re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines[:2000])
    sample = [
        line
        for line in unquoted
        if len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line))
    ]
    sample = sample or [line for line in lines[:2000] if line.strip()]
    spaced = re.compile(r"[^\s,]\s+[^\s,].*\d,\d|\d,\d.*[^\s,]\s+[^\s,]")
    for name, mark in DELIMITERS.items():
        if 2 * sum(mark in line for line in sample) > len(sample):
            aligned = (
                name == "comma"
                and not any("," in line for line in lines[:1])
                and all(map(spaced.search, sample))
            )
            return (
                "space"
                if aligned and not any(re.search(r"\d \d{3}\b|:", line) for line in sample)
                else name
            )
    return "comma"


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[RawCell]]]:
    spoken = ("" if _COMMENT.match(line) else line for line in lines)
    if delimiter == "space":
        spoken = (line.strip().replace("\t", " ") for line in spoken)
    reader = csv.reader(
        (line + "\n" for line in spoken), delimiter=DELIMITERS[delimiter], skipinitialspace=True
    )
    try:
        for row in reader:
            yield reader.line_num, list(row)
    except csv.Error:
        raise Refusal("unclosed_quote", "file", row=reader.line_num) from None


def _filled(rows: Iterable[tuple[int, list[RawCell]]]) -> dict[int, list[RawCell]]:
    kept: dict[int, list[RawCell]] = {}
    for number, row in rows:
        cells = [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise Refusal("too_many_columns", "file", value=len(cells), limit=MAX_COLUMNS)
        if cells:
            kept[number] = cells
        if len(kept) > MAX_ROWS + _SPARE_ROWS:
            raise Refusal("too_many_rows", "file", limit=MAX_ROWS)
    return kept


def _workbook(content: bytes, sheet: str | None) -> RawTable:
    """The named sheet, or else the first that has two rows with digits in them."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise Refusal("unpacks_too_large", "file", limit=MAX_UNPACKED_BYTES // 2**20)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        pages = {page.title: page for page in book.worksheets if page.sheet_state == "visible"}
        if sheet is not None and sheet not in pages:
            raise unknown("unknown_sheet", "sheet", sheet, pages)
        deadline, grid = Deadline(), RawTable({})
        for name in [sheet] if sheet else pages:
            grid = RawTable(
                _filled(_sheet_rows(pages[name], deadline)), sheet=name, sheets=tuple(pages)
            )
            numeric = (
                sum(not re.search(r"[^\W\d]", str(cell)) and cell != "" for cell in row)
                for row in grid.rows.values()
            )
            if sum(count > 0 for count in numeric) > 1:
                break
        return grid
    except Refusal:
        raise
    except Exception as error:  # a damaged workbook fails in zipfile, the XML parser or openpyxl
        raise Refusal("not_a_table", "file") from error


def _sheet_rows(page: Any, deadline: Deadline) -> Iterator[tuple[int, list[RawCell]]]:
    page.reset_dimensions()  # some programs write wrong ones
    for number, row in enumerate(page.iter_rows(values_only=True), start=1):
        deadline.check()
        yield number, [_cell(value) for value in row]


def _cell(value: object) -> RawCell:
    if isinstance(value, datetime.datetime):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
