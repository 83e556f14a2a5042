"""The ways in which one cell may be a date."""

from __future__ import annotations

import contextlib
import datetime
import functools
import re
from collections.abc import Mapping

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
    r"(?:[t ,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap])?\.? ?m?\.? ?"
    r"(z|[-+]\d\d(?::?\d\d)?)?)?"
)
_NUMERIC = re.compile(rf"(\d{{1,4}})([-/.])(\d{{1,2}})\2(\d{{1,4}}){_CLOCK}")
_MONTHLY = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)|(?P<m>\d\d?)[-/](?P<y>\d{4})")
_NAMED = re.compile(r"(?:(\d{1,2})[-/. ]*)?([a-z]{3})[a-z]*[-/. ]*(?:(\d{1,2}),? )?(\d{4}|\d\d)")
_WHOLE_MONTH = re.compile(
    "jan(uary)?|feb(ruary|rero)?|mar(ch|zo)?|apr(il)?|mayo?|jun(e|io)?|jul(y|io)?|aug(ust)?|ene(ro)?"
    "|sept?(ember|iembre)?|set(iembre)?|oct(ober|ubre)?|nov(ember|iembre)?|dec(ember)?|abr(il)?"
    "|ago(sto)?|dic(iembre)?"
)
_MARKED = r"(?P<mark>w|wk|week|s|se|sem|semana|m|q|t)[-_. ]?"
_PERIODS = (  # with a letter for the kind of period
    re.compile(rf"(?P<year>\d{{4}})[-_/ ]?{_MARKED}(?P<n>\d\d?)"),
    re.compile(rf"{_MARKED}(?P<n>\d\d?)[-_/, ]+(?P<year>\d{{4}})"),
    re.compile(r"(?P<n>[1-4])[ºo]? ?(?P<mark>q|t)[-_/ ]?(?P<year>\d{4})"),
)
_WEEKDAY = re.compile(
    r"^((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    r"|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo),? "
)
_NO_YEAR = re.compile(r"(\d\d?)[-/.](\d\d?)\.?")
_NAMED_NO_YEAR = re.compile(r"(?:(\d\d?)[-/. ]*)?([a-z]{3,10})\.?(?:[-/. ]*(\d\d?))?")
LEAP_YEAR = 2000  # stands in for a year that is not given


def month_named(cell: RawCell) -> int | None:
    text = str(cell).lower().rstrip(".")
    return _MONTHS[text[:3]] if _WHOLE_MONTH.fullmatch(text) else None


def week_start(year: int, week: int, epidemiological: bool) -> datetime.datetime | None:
    """An ISO week starts on Monday, and an epidemiological one on Sunday. The first of either has
    four days of its year."""
    if not (1 < year < 9999 and 1 <= week <= 53):
        return None
    fourth = datetime.datetime(year, 1, 4)
    start = fourth + datetime.timedelta(7 * (week - 1) - (fourth.weekday() + epidemiological) % 7)
    return start if (start + datetime.timedelta(3)).year == year else None


def period_in(cell: RawCell) -> tuple[str, int, int] | None:
    """Its kind, if a letter says so; its year; and its number in that year."""
    text = cell.lower() if isinstance(cell, str) else ""
    if found := next(filter(None, (form.fullmatch(text) for form in _PERIODS)), None):
        kind = {"m": "month", "q": "quarter", "t": "quarter"}.get(found["mark"], "week")
        return kind, int(found["year"]), int(found["n"])
    if found := _MONTHLY.fullmatch(text):
        return "", int(found["year"] or found["y"]), int(found["month"] or found["m"])
    return None


def day_in(cell: RawCell, order: str) -> datetime.datetime | None:
    """A date with no year."""
    text = cell.lower().replace(" de ", " ") if isinstance(cell, str) else ""
    with contextlib.suppress(ValueError):
        if found := _NO_YEAR.fullmatch(text):
            day, month = map(int, found.groups()[:: 1 if order == "dmy" else -1])
            return datetime.datetime(LEAP_YEAR, month, day)
        found = _NAMED_NO_YEAR.fullmatch(text)
        if found and not (found[1] and found[3]) and (named := month_named(found[2])):
            return datetime.datetime(LEAP_YEAR, named, int(found[1] or found[3] or 1))
    return None


def date_in(cell: RawCell, order: str) -> datetime.datetime | None:
    """`order` matters only for a date all in digits whose year does not lead with four."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, datetime.datetime) else None
    text = _WEEKDAY.sub("", cell.lower().replace(" de ", " "))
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
        else int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[3:][-2:] or 0))
    )
    return datetime.timedelta(
        hours=hours, minutes=int(minute or 0) - ahead, seconds=int(second or 0)
    )


@functools.lru_cache(maxsize=4096)
def is_date(cell: RawCell) -> bool:
    """By its looks alone, which for 30.03 or 20200330 are a number's."""
    dotted = isinstance(cell, str) and re.fullmatch(r"\d+\.\d+", cell)
    days = (date_in(cell, x) or (not dotted and day_in(cell, x)) for x in ORDERS[:2])
    return any(days) or period_in(cell) is not None


def possible_orders(cells: list[RawCell]) -> list[str]:
    """The orders that read every cell, each differently. Where some put the dates in sequence and
    others do not, only those that do."""
    readings: dict[tuple[datetime.datetime, ...], str] = {}
    for order in ORDERS[:2]:
        dates = tuple(filter(None, (date_in(cell, order) for cell in cells)))
        if len(dates) == len(cells):
            readings.setdefault(dates, order)
    return in_sequence(readings)


def in_sequence(readings: Mapping[tuple[datetime.datetime, ...], str]) -> list[str]:
    """The names of those that rise or fall all the way, or else of them all."""
    steady = [name for x, name in readings.items() if sorted(x) in (list(x), list(x[::-1]))]
    return steady or list(readings.values())
