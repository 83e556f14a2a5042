"""Numbers in a column of text, whichever mark is the decimal one."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterable

from web.reading.cells import RawCell

MARKS = {"point": ".", "comma": ","}
_MISSING = re.compile(
    r"|[-–—.?*…]+|:(?: [a-z]{1,3})?|n\.?/?[ad]\.?|nan|null|none|nil|missing"
    r"|s\.?/?d\.?|sin datos?|<na>|\\n"
    r"|#(n/[ad]|[¡¿]?[a-z/0]+[!?])",
    re.IGNORECASE,
)
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": " ", "'": " "}) | {
    wide: wide - 0xFEE0
    for wide in range(0xFF0B, 0xFF1A)  # full-width digits and signs
}


def _pattern(decimal: str) -> re.Pattern[str]:
    group = "[, ]" if decimal == "." else "[. ]"
    mark = re.escape(decimal)
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    return re.compile(
        rf"([-+]?) ?((?:{whole})(?:{mark}[0-9]*)?|{mark}[0-9]+)([eE][-+]?[0-9]+)? ?(%?)"
        r"(?: [bdep]{1,3})?"  # Eurostat's flags: a break, a definition, estimated, provisional
    )


_PATTERNS = {name: _pattern(mark) for name, mark in MARKS.items()}


@functools.lru_cache(maxsize=4096)
def is_missing(cell: RawCell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def number_in(cell: RawCell, decimal: str) -> float | None:
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) and math.isfinite(cell) else None
    found = _PATTERNS[decimal].fullmatch(cell.translate(_PLAIN).strip())
    if found is None:
        return None
    sign, digits, exponent, percent = found.groups()
    digits = re.sub(rf"[^0-9{MARKS[decimal]}]", "", digits).replace(",", ".")
    value = float(sign + digits + (exponent or ""))
    if not math.isfinite(value):
        return None
    return float(f"{value / 100:.15g}") if percent else value


@functools.lru_cache(maxsize=4096)
def is_number(cell: RawCell) -> bool:
    return number_in(cell, "point") is not None or number_in(cell, "comma") is not None


def marks_shown(cells: Iterable[RawCell]) -> dict[str, str]:
    """The first cell that proves a mark to be the decimal one; and under `either`, one such as
    1,234 that both can read, and read differently."""
    shown: dict[str, str] = {}
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            point, comma = number_in(cell, "point"), number_in(cell, "comma")
            if point != comma:
                shown.setdefault(
                    "comma" if point is None else "point" if comma is None else "either", cell
                )
                if shown.keys() - {"either"}:
                    break
    return shown


def looks_like_thousands(cells: Iterable[RawCell], decimal: str) -> bool:
    """Whether a column is like 870, 950, 1.020: whole numbers that dwarf its would-be decimals."""
    whole, marked = [0.0], [0.0]
    for cell in cells:
        if isinstance(cell, str) and (value := number_in(cell, decimal)) is not None:
            (marked if MARKS[decimal] in cell else whole).append(abs(value))
    return max(whole) >= 100 and max(whole) > 3 * max(marked)
