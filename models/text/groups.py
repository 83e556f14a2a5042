"""Named groups, written out: a line with `S[age]` stands for one line for each age."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping

from models.errors import nearest
from models.model import Grid
from models.quotas import MAX_STATES
from models.text.arrays import Allowance, closing, entries_apart
from models.text.formulas import NAME, NUMBER
from models.text.lines import Line

_DECLARED = re.compile(rf"groups?\s+({NAME})\s*[=:]\s*(.+)", re.I)
_SUBSCRIPTED = re.compile(rf"(?<!\w)({NAME})\s*\[([^\[\]]*)\]")
_SUBSCRIPT = re.compile(r"(\w+)\s*([-+]\s*\d{1,6})?")
_SUM = re.compile(rf"(?<!\w)sum\s*\((?=\s*({NAME})\s+in\s+({NAME})\s*,)")
_VALUE = re.compile(rf"-?{NUMBER}(?:/{NUMBER})?")
_LISTED = re.compile(rf"(\w+)\s+({NAME})\s*\[([^\]]*)\]\s*=(.*)")
_OF_AN_ARRAY = re.compile(r"[\d\s]+\.\.[\d\s]+|[-+*\d\s]*j[-+*\d\s]*")  # XPPAUT's, left for later
_MOVES = re.compile(r"[^=]*->")
_HALVES = (slice(-1), slice(-1, None))  # of a cell's subscripts: its row's, and its column's
_MOST_INDICES = 6

_Places = Mapping[str, tuple[str, int]]  # for each index: its group, and its place in it


class _PastTheEnd(Exception):
    """A flow speaks of the group after the last, or before the first, and is left out."""


def _values(text: str) -> list[str] | None:
    parts = re.findall(r"[^\s,;]+", text)
    return parts if all(map(_VALUE.fullmatch, parts)) else None


class Groups:
    """After `written_out`, `families` has the names that each subscripted name stood for."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance = allowance
        self._members: dict[str, tuple[str, ...]] = {}
        self.families: dict[str, dict[str, tuple[str, ...]]] = {}

    def written_out(self, lines: Iterable[Line]) -> Iterator[Line]:
        rest: list[Line] = []
        for line in lines:
            if found := _DECLARED.fullmatch(line.text):
                self._declare(found[1], found[2], line)
            elif rest and "[" in rest[-1].text and _values(line.text):  # a row of a matrix
                rest[-1] = Line(rest[-1].number, f"{rest[-1].text} {line.text}")
            else:
                rest.append(line)
        for line in rest:
            for part in entries_apart(line) if self._members else ():
                yield from self._listed(part) or self._repeated(part)
            if not self._members:
                yield line

    def grids(self, params: Mapping[str, float]) -> Iterator[Grid]:
        for stem, family in self.families.items():
            cells = {family[name]: name for name in params if name in family}
            rows, columns = (tuple(dict.fromkeys(key[part] for key in cells)) for part in _HALVES)
            if cells and len(cells) == len(rows) * len(columns):
                table = tuple(tuple(cells[row + column] for column in columns) for row in rows)
                yield Grid(stem, tuple(map(" ".join, rows)), tuple(x for (x,) in columns), table)

    def _declare(self, name: str, text: str, line: Line) -> None:
        members = re.findall(r"[^\s,;]+", text)
        if numbered := re.fullmatch(r"(\d{1,6})\s*\.\.\s*(\d{1,6})", text):
            members = [*map(str, range(int(numbered[1]), int(numbered[2]) + 1))]
        sound = all(re.fullmatch(r"\w+", member) for member in members)
        if name in self._members or not sound or not 0 < len({*members}) == len(members):
            raise line.refuse("bad_groups")
        if len(members) > MAX_STATES:
            raise line.refuse("too_many_states", value=len(members), limit=MAX_STATES)
        self._members[name] = tuple(members)

    def _name(self, stem: str, members: tuple[str, ...]) -> str:
        name = "_".join((stem, *members))
        self.families.setdefault(stem, {})[name] = members
        return name

    def _listed(self, line: Line) -> list[Line] | None:
        """`par C[age, age] = 1 2; 3 4`: a value for each member, row by row."""
        found = _LISTED.fullmatch(line.text)
        groups = [part.strip() for part in found[3].split(",")] if found else []
        values = _values(found[4]) if found else None
        if not (found and values and self._members.keys() >= {*groups}):
            return None
        if (
            re.search(r"\d,\d", found[4])
            and re.search(r"\d\s+\d", found[4])
            and "." not in found[4]
        ):
            raise line.refuse("values_or_decimals", name=found[2])
        count = math.prod(len(self._members[group]) for group in groups)
        if len(values) not in (1, count):
            raise line.refuse("group_values", name=found[2], got=len(values), count=count)
        self._allowance.spend(count * (len(found[2]) + 10), line)
        cells = itertools.product(*(self._members[group] for group in groups))
        return [
            Line(line.number, f"{found[1]} {self._name(found[2], cell)}={value}")
            for cell, value in zip(cells, itertools.cycle(values))
        ]

    def _repeated(self, line: Line) -> Iterator[Line]:
        words = (re.findall(NAME, found[2]) for found in _SUBSCRIPTED.finditer(line.text))
        groups = [x for x in dict.fromkeys(itertools.chain(*words)) if x in self._members]
        for places in itertools.product(*(range(len(self._members[x])) for x in groups)):
            chosen = {group: (group, place) for group, place in zip(groups, places, strict=True)}
            try:
                yield Line(line.number, self._text(line.text, chosen, line))
            except _PastTheEnd:
                continue

    def _text(self, text: str, places: _Places, line: Line) -> str:
        self._allowance.spend(len(text) // 2 + 1, line)
        parts = []
        while found := _SUM.search(text):
            if found[2] not in self._members:
                raise self._unknown(found[2], line)
            if len(places) > _MOST_INDICES or found[1] in places:
                raise line.refuse("bad_group_sum", name=found[1])
            end = closing(text, found.end(), line)
            term, count = text[found.end() : end].partition(",")[2], len(self._members[found[2]])
            terms = (
                self._text(term, {**places, found[1]: (found[2], k)}, line) for k in range(count)
            )
            whole = " + ".join(f"({one.strip()})" for one in terms)
            parts += [self._subscripted(text[: found.start()], places, line), f"({whole})"]
            text = text[end + 1 :]
        return "".join([*parts, self._subscripted(text, places, line)])

    def _subscripted(self, text: str, places: _Places, line: Line) -> str:
        def member(subscript: str) -> str:
            found = _SUBSCRIPT.fullmatch(subscript.strip())
            if found and found[1] in places:
                group, place = places[found[1]]
                place += int(re.sub(r"\s", "", found[2] or "0"))
                if not 0 <= place < len(self._members[group]):
                    if _MOVES.match(line.text) is None:
                        raise line.refuse("past_the_last_group", text=subscript.strip())
                    raise _PastTheEnd
                return self._members[group][place]
            if not any(subscript.strip() in own for own in self._members.values()):
                raise self._unknown(subscript.strip(), line)
            return subscript.strip()

        def name(found: re.Match[str]) -> str:
            if _OF_AN_ARRAY.fullmatch(found[2]) and "j" not in places:
                return found[0]
            return self._name(found[1], tuple(map(member, found[2].split(","))))

        return _SUBSCRIPTED.sub(name, text)

    def _unknown(self, name: str, line: Line) -> Exception:
        known = [*self._members, *itertools.chain(*self._members.values())]
        return line.refuse("unknown_group", name=name, nearest=nearest(name, known))
