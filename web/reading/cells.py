"""From a file's bytes to a grid of cells."""

from __future__ import annotations

import codecs
import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from models.errors import Refusal, unknown
from models.quotas import MAX_COLUMNS, MAX_ROWS
from web.reading.workbooks import RawCell as RawCell
from web.reading.workbooks import sheets_of, workbook_kind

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
_MOST_REMEMBERED = 200_000
_SPARE_ROWS = 200  # for titles and notes, beyond the limit on rows of data


@dataclass(frozen=True)
class RawTable:
    """The rows that are not blank, by their number in the file, and how they were found."""

    rows: dict[int, list[RawCell]]
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    format: str = "text"


def read_grid(
    content: bytes, encoding: str | None, delimiter: str | None, sheet: str | None
) -> RawTable:
    if kind := workbook_kind(content):
        return _workbook(content, kind, sheet)
    text, encoding = decoded(content, encoding)
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    del text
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
            yield reader.line_num, cast(list[RawCell], row)
    except csv.Error:
        raise Refusal("unclosed_quote", "file", row=reader.line_num) from None


class _Tidied(dict[RawCell, RawCell]):
    """Cells with single spaces. A place or a date that comes a thousand times is kept once."""

    def __missing__(self, cell: RawCell) -> RawCell:
        if len(self) == _MOST_REMEMBERED:
            self.clear()
        tidy = self[cell] = " ".join(cell.split()) if isinstance(cell, str) else cell
        return tidy


def _filled(rows: Iterable[tuple[int, list[RawCell]]]) -> dict[int, list[RawCell]]:
    kept: dict[int, list[RawCell]] = {}
    tidied = _Tidied()
    for number, row in rows:
        cells = [*map(tidied.__getitem__, row)]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise Refusal("too_many_columns", "file", value=len(cells), limit=MAX_COLUMNS)
        if cells:
            kept[number] = cells
        if len(kept) > MAX_ROWS + _SPARE_ROWS:
            raise Refusal("too_many_rows", "file", limit=MAX_ROWS)
    return kept


def _workbook(content: bytes, kind: str, sheet: str | None) -> RawTable:
    """The named sheet, or else the first that has two rows with digits in them."""
    pages, grid = sheets_of(content, kind), RawTable({})
    if sheet is not None and sheet not in pages:
        raise unknown("unknown_sheet", "sheet", sheet, pages)
    for name in [sheet] if sheet else pages:
        grid = RawTable(_filled(pages[name]()), sheet=name, sheets=tuple(pages), format=kind)
        numeric = (
            row
            for row in grid.rows.values()
            if any(not re.search(r"[^\W\d]", str(cell)) and cell != "" for cell in row)
        )
        if len([*itertools.islice(numeric, 2)]) > 1:
            break
    return grid
