"""Dates in a column of text."""

from __future__ import annotations

import datetime
import re

from web.reading.cells import RawCell

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "ene feb mar abr may jun jul ago set oct nov dic",
    )
    for number, name in enumerate(names.split(), start=1)
}
_CLOCK = (
    r"(?:[t ,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap])?\.? ?m?\.? ?(z|[-+]\d\d:?\d\d)?)?"
)
_NUMERIC = re.compile(rf"(\d{{1,4}})([-/.])(\d{{1,2}})\2(\d{{1,4}}){_CLOCK}")
_MONTHLY = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)|(?P<m>\d\d?)[-/](?P<y>\d{4})")
_NAMED = re.compile(r"(?:(\d{1,2})[-/. ]+)?([a-z]{3})[a-z]*[-/. ]+(?:(\d{1,2}),? )?(\d{4}|\d\d)")


def date_in(cell: RawCell, order: str) -> datetime.datetime | None:
    """`order` matters only for a date all in digits whose year does not lead with four."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, datetime.datetime) else None
    text = cell.lower().replace(" de ", " ")
    try:
        if found := _NUMERIC.fullmatch(text):
            parts = dict(
                zip("ymd" if len(found[1]) == 4 else order, found.group(1, 3, 4), strict=True)
            )
            if len(parts["y"]) not in (2, 4):
                return None
            return _day(parts["y"], int(parts["m"]), parts["d"]) + _clock(*found.groups()[4:])
        if found := _MONTHLY.fullmatch(text):
            return _day(found["year"] or found["y"], int(found["month"] or found["m"]), "1")
        if (found := _NAMED.fullmatch(text)) and found[2] in _MONTHS:
            return _day(found[4], _MONTHS[found[2]], found[1] or found[3] or "1")
    except (ValueError, OverflowError):
        pass
    return None


def _day(year: str, month: int, day: str) -> datetime.datetime:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 50 else 2000
    return datetime.datetime(century + int(year), month, int(day))


def _clock(
    hour: str | None, minute: str | None, second: str | None, half: str | None, zone: str | None
) -> datetime.timedelta:
    hours = int(hour or 0) % 12 + 12 * (half == "p") if half else int(hour or 0)
    ahead = (
        0
        if not zone or zone == "z"
        else int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[-2:]))
    )
    return datetime.timedelta(
        hours=hours, minutes=int(minute or 0) - ahead, seconds=int(second or 0)
    )


def is_date(cell: RawCell) -> bool:
    return any(date_in(cell, order) for order in ORDERS[:2])


def possible_orders(cells: list[RawCell]) -> list[str]:
    """The orders that read every cell, each differently. Where some put the dates in sequence and
    others do not, only those that do."""
    readings: dict[tuple[datetime.datetime, ...], str] = {}
    for order in ORDERS[:2]:
        dates = tuple(filter(None, (date_in(cell, order) for cell in cells)))
        if len(dates) == len(cells):
            readings.setdefault(dates, order)
    in_sequence = [
        order
        for dates, order in readings.items()
        if sorted(dates) in (list(dates), list(dates[::-1]))
    ]
    return in_sequence or list(readings.values())
