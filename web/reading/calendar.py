"""A whole column as dates. Its heading and its other cells tell how each cell is meant."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from web.reading.cells import RawCell
from web.reading.dates import (
    LEAP_YEAR,
    ORDERS,
    date_in,
    day_in,
    in_sequence,
    is_date,
    period_in,
    week_start,
)
from web.reading.headings import TIMES

_Dates = list[datetime | None]

_SAMPLE = 300
_SERIALS = (15_000, 80_000)  # Excel's days, from 1941 to 2119
_EXCEL_ORIGIN = datetime(1899, 12, 30)
_UNIX_DAYS = (7300, 22_000)  # 1990 to 2030, in seconds too long to be dates written in digits
_UNIX_PER_DAY = (86_400, 86_400_000)
_YEARS = range(1500, 2200)
_HALF_A_YEAR = timedelta(183)
_A_QUARTER = 93  # days


@dataclass(frozen=True)
class Calendar:
    """`reading` is a value of the option `date_order`; it is None if there is no other. `dates` has
    None for a cell that it cannot read."""

    dates: dict[RawCell, datetime | None]
    reading: str | None = None
    has_year: bool = True


class Ambiguous(Exception):
    def __init__(self, cell: RawCell, options: list[str]) -> None:
        self.cell, self.options = cell, options


def _digits(cell: RawCell) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return text if text.isascii() and text.isdecimal() else ""


def _unevenness(dates: _Dates) -> int:
    steps = Counter(b - a for a, b in pairwise(sorted(filter(None, dates))))
    return steps.total() - max(steps.values(), default=0)


def _month(year: int, month: int) -> datetime | None:
    return datetime(year, month, 1) if 1 <= month <= 12 and year in _YEARS else None


def _of_periods(
    periods: Sequence[tuple[int, int] | None], kind: str, heading: frozenset[str]
) -> tuple[str, _Dates]:
    """Weeks are ISO's unless the heading says otherwise, or the other kind leaves no gaps."""
    if kind in ("month", "quarter"):
        months = 3 if kind == "quarter" else 1
        return kind, [one and _month(one[0], months * (one[1] - 1) + 1) for one in periods]
    kinds = ["week", "epiweek"][:: -1 if "epidemiological" in heading else 1]
    readings = [
        (name, [one and week_start(*one, name == "epiweek") for one in periods])
        for name in ([kind] if kind in kinds else kinds)
    ]
    return min(readings, key=lambda x: (x[1].count(None), _unevenness(x[1])))


def _marked(cells: list[RawCell], heading: frozenset[str], asked: str | None) -> Calendar:
    """2021-W03, 2021M03 and 2021Q3; and 2021-03, which is a month unless something says not."""
    found = [period_in(cell) for cell in cells]
    mark = Counter(one[0] for one in found if one).most_common(1)[0][0]
    periods = [one[1:] if one and one[0] == mark else None for one in found]
    if not mark:
        weekly = "week" in heading or any(one and one[1] > 12 for one in periods)
        mark = "week" if weekly else "quarter" if "quarter" in heading else "month"
        mark = {"epiweek": "week", "week": "week", "month": "month"}.get(asked or "", mark)
    kind = (asked if asked in ("week", "epiweek") else "either") if mark == "week" else mark
    reading, dates = _of_periods(periods, str(kind), heading)
    return Calendar(dict(zip(cells, dates, strict=True)), reading)


def _chosen(cells: list[RawCell], readings: dict[str, _Dates], has_year: bool = True) -> Calendar:
    whole: dict[tuple[datetime, ...], str] = {}
    for name, dates in readings.items():
        if None not in dates:
            whole.setdefault(tuple(filter(None, dates)), name)
    names = in_sequence(whole) or [min(readings, key=lambda name: readings[name].count(None))]
    if len(names) > 1:
        pairs = zip(cells, readings[names[0]], readings[names[1]], strict=True)
        raise Ambiguous(next(cell for cell, one, other in pairs if one != other), names)
    alike = len(readings) > 1 and len({*map(tuple, readings.values())}) == 1
    dates = readings[names[0]]
    return Calendar(dict(zip(cells, dates, strict=True)), None if alike else names[0], has_year)


def _in_one_century(cells: list[RawCell], dates: _Dates) -> _Dates:
    """Two-digit years are taken to lie as close together as they can."""
    years = sorted({date.year for date in dates if date})
    if any(re.search(r"\d{4}", str(cell)) for cell in cells) or len(years) < 2:
        return dates
    gap, after = max((b - a, b) for a, b in pairwise(years))
    if gap <= years[0] + 100 - years[-1]:
        return dates
    return [
        x and (x.replace(year=x.year - 100) if x.year >= after > LEAP_YEAR else x) for x in dates
    ]


def _with_years(dates: _Dates) -> _Dates:
    """Days with no year, in the order of the file. A year is a leap one if it has a 29 February,
    or if that makes the steps more even."""

    def placed(first: int) -> _Dates:
        found, year, last = list[datetime | None](), first, None
        for date in dates:
            if date and last and abs(date - last) > _HALF_A_YEAR:
                year += 1 if date < last else -1
            found.append(None)
            with contextlib.suppress(ValueError):
                found[-1] = date and date.replace(year=year)
            last = date or last
        return found

    tries = (placed(LEAP_YEAR + offset) for offset in (2, 0, -1, 1))
    return min(tries, key=lambda found: (found.count(None), _unevenness(found)))


def _written(cells: list[RawCell], heading: frozenset[str], asked: str | None) -> Calendar:
    orders = [asked] if asked in ORDERS else ORDERS[:2]
    whole = {
        x: _in_one_century(cells, [date_in(cell, x) for cell in cells]) for x in map(str, orders)
    }
    days = {x: _with_years([day_in(cell, x) for cell in cells]) for x in whole}
    read, yearless = (min(own.count(None) for own in kind.values()) for kind in (whole, days))
    if read == yearless < len(cells):  # Mar 10 is a day, and Mar-20 beside Apr-20 a month
        months = sorted(filter(None, next(iter(whole.values()))))
        steps = [(b - a).days for a, b in pairwise(months)]
        monthly = bool(steps) and max(steps) <= _A_QUARTER
        is_a_month = asked == "month" or (
            asked is None and (monthly or heading & {"month", "year"})
        )
        if is_a_month:
            return Calendar(dict(zip(cells, next(iter(whole.values())), strict=True)), "month")
    return _chosen(cells, whole) if read < yearless else _chosen(cells, days, has_year=False)


def _compact(
    texts: list[str], heading: frozenset[str], asked: str | None
) -> Iterator[tuple[str, _Dates]]:
    """Readings of 20200328, 28032020, 200328, 202051 and 43918."""

    def cut(order: str, places: Callable[[str], tuple[str, str, str]]) -> tuple[str, _Dates]:
        return order, [date_in("-".join(places(text)), order) for text in texts]

    lengths, dated = {*map(len, texts)}, "date" in heading or asked in ORDERS
    if lengths == {8} and all(int(text[:4]) in _YEARS for text in texts):
        yield cut("ymd", lambda x: (x[:4], x[4:6], x[6:]))
    if lengths <= {7, 8} and dated and all(int(text[-4:]) in _YEARS for text in texts):
        yield from (cut(order, lambda x: (x[:-6], x[-6:-4], x[-4:])) for order in ORDERS[:2])
    if lengths == {6} and all(int(text[:4]) in _YEARS for text in texts):
        periods = [(int(text[:4]), int(text[4:])) for text in texts]
        said = [x for x in ("week", "epiweek", "month") if x == asked] or heading & {
            "week",
            "month",
        }
        for kind in said or ("month", "week"):
            yield _of_periods(
                periods, "either" if kind == "week" and kind != asked else kind, heading
            )
    if lengths == {6} and dated:
        yield from (cut(order, lambda x: (x[:2], x[2:4], x[4:])) for order in ORDERS[::-1])


def _of_numbers(
    cells: list[RawCell], heading: frozenset[str], asked: str | None, leads: bool
) -> Calendar | None:
    texts = [*map(_digits, cells)]
    if not (heading & (TIMES - {"year"}) or (leads and asked)):
        # With no heading to go by, only whole dates in sequence in the first column will do.
        readings = dict(_compact(texts, heading, None)) if leads and all(texts) else {}
        dates = [*filter(None, readings.get("ymd", []))]
        steady = len(dates) == len(cells) > 2 and sorted(dates) in (dates, dates[::-1])
        return Calendar(dict(zip(cells, dates, strict=True)), "ymd") if steady else None
    if "date" in heading or asked in ("serial", *ORDERS):
        with contextlib.suppress(ValueError, TypeError):
            days = [float(str(cell).replace(",", ".")) for cell in cells]
            for per_day in _UNIX_PER_DAY:
                if all(_UNIX_DAYS[0] <= day / per_day <= _UNIX_DAYS[1] for day in days):
                    moments = (datetime(1970, 1, 1) + timedelta(x / per_day) for x in days)
                    return Calendar(dict(zip(cells, moments, strict=True)))
            if all(_SERIALS[0] <= day <= _SERIALS[1] for day in days):
                serials = (_EXCEL_ORIGIN + timedelta(seconds=round(86400 * x)) for x in days)
                return Calendar(dict(zip(cells, serials, strict=True)), "serial")
    dotted = all(
        re.fullmatch(r"\d\d?\.\d\d?\.?", str(cell)) and isinstance(cell, str) for cell in cells
    )
    padded = any(re.match(r"0\d", str(cell)) for cell in cells)
    if dotted and ("date" in heading or asked in ORDERS or (padded and "day" in heading)):
        return _written(cells, heading, asked)
    readings = dict(_compact(texts, heading, asked)) if all(texts) else {}
    readings = {
        x: dates for x, dates in readings.items() if None not in dates and asked in (None, x)
    }
    return _chosen(cells, readings) if readings else None


def calendar_of(
    cells: list[RawCell], heading: frozenset[str], asked: str | None = None, leads: bool = False
) -> Calendar | None:
    """For the distinct `cells` of a column, in order; None if they are no dates. `leads` says that
    it is the first column, which is usually the time."""
    sample = cells[:_SAMPLE]
    if 2 * sum(period_in(cell) is not None for cell in sample) > len(sample):
        return _marked(cells, heading, asked)
    if 2 * sum(map(is_date, sample)) > len(sample):
        return _written(cells, heading, asked)
    return _of_numbers(cells, heading, asked, leads) if cells and asked != "number" else None
