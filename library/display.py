"""Small tables, as text for a terminal and as HTML for a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass

from web.wording import format_number

_ENDS = 5  # rows shown at each end of a long table


@dataclass(frozen=True)
class Card:
    title: str
    language: str
    lines: Sequence[str] = ()
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()

    def _cells(self) -> list[list[str]]:
        def cell(value: object) -> str:
            if isinstance(value, float):
                return format_number(value, self.language, 6) if value == value else "—"
            return "—" if value is None else str(value)

        rows = self.rows
        if len(rows) > 4 * _ENDS:
            rows = [*rows[:_ENDS], ["…"] * len(self.columns), *rows[-_ENDS:]]
        return [[*map(cell, row)] for row in (self.columns, *rows)] if len(rows) else []

    def text(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        table = ("  ".join(map(str.rjust, row, widths)) for row in cells)
        return "\n".join([self.title, *self.lines, *table])

    def markup(self) -> str:
        def tagged(tag: str, texts: Sequence[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        rows = (tagged("td" if index else "th", row) for index, row in enumerate(self._cells()))
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        # The classes keep a notebook from reading dollar signs as mathematics.
        words = tagged("strong", [self.title]) + tagged("p", self.lines)
        return f'<div class="tex2jax_ignore mathjax_ignore">{words}<table>{table}</table></div>'
