"""XPPAUT's arrays, written out: `x[1..5]' = -x[j]`, blocks, and `sum(0,4)of(…)`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from models.quotas import MAX_WRITTEN_OUT
from models.text.formulas import NAME, constant, parse_formula
from models.text.lines import BLOCK, RANGE, Line

_INDEX = re.compile(r"\[([-+*\sjJ\d]+)\]")
_NUMBERED = re.compile(r"(?<=\w)\[\s*(\d+)\s*\]")
_SUM = re.compile(r"(?<!\w)sum\s*\(", re.I)
_OF = re.compile(r"\s*of\s*\(", re.I)
_LIST = re.compile(
    r"(p|pa|par|pars|params?|parameters?|n|num|numbers?|i|init?|initial)\s+(?=\w)", re.I
)
_ENTRY = re.compile(rf"(?<![^\s,;])(?={NAME}\s*(?:\[[^\]=]{{0,200}}\]\s*)?=(?!=))")


class Allowance:
    """Bounds what a short text may be written out to."""

    def __init__(self) -> None:
        self._left = MAX_WRITTEN_OUT

    def spend(self, characters: int, line: Line) -> None:
        self._left -= characters
        if self._left < 0:
            raise line.refuse("too_long_written_out", limit=MAX_WRITTEN_OUT)


def closing(text: str, opened: int, line: Line) -> int:
    """Where the bracket closes that was opened just before `opened`."""
    depth = 1
    for mark in re.compile("[()]").finditer(text, opened):
        depth += 1 if mark[0] == "(" else -1
        if not depth:
            return mark.start()
    raise line.refuse("unclosed_bracket")


def entries_apart(line: Line) -> list[Line]:
    """A line for each entry of a list of values, so that each is repeated on its own."""
    if "[" not in line.text or not (found := _LIST.match(line.text)):
        return [line]
    parts = (part.strip(",; \t") for part in _ENTRY.split(line.text[found.end() :]))
    return [Line(line.number, f"{found[1]} {part}") for part in parts if part]


def without_arrays(lines: Iterable[Line], allowance: Allowance) -> Iterator[Line]:
    block: list[Line] = []
    indices = None
    for line in lines:
        if line.text.startswith("%"):
            yield from _repeated(block, indices or range(0), allowance)
            opened = BLOCK.fullmatch(line.text)
            block, indices = [], _indices(opened, line) if opened else None
        elif indices is not None:
            block.append(line)
        else:
            for part in entries_apart(line):
                if found := re.search(RANGE, part.text):
                    general = Line(part.number, part.text.replace(found[0], "[j]"))
                    yield from _repeated([general], _indices(found, part), allowance)
                else:
                    yield _summed(Line(part.number, _NUMBERED.sub(r"\1", part.text)), allowance)
    if any("[" in line.text for line in block):
        raise block[0].refuse("unclosed_block")
    yield from without_arrays(block, allowance) if block else ()  # that % line was a comment


def _indices(found: re.Match[str], line: Line) -> range:
    first, last = int(found[1]), int(found[2])
    if last < first:
        raise line.refuse("empty_range", text=found[0])
    return range(first, last + 1)


def _repeated(lines: list[Line], indices: range, allowance: Allowance) -> Iterator[Line]:
    if not any(_INDEX.search(line.text) for line in lines):
        indices = indices[:1]
    for line in lines:
        allowance.spend(len(line.text) * len(indices), line)
    for index in indices:
        for line in lines:
            yield _summed(_numbered(line, index), allowance)


def _numbered(line: Line, index: int) -> Line:
    def number(found: re.Match[str]) -> str:
        formula = parse_formula(re.sub("[jJ]", f"({index})", found[1]), line)
        value = int(constant(formula, line, found[0]))
        in_a_name = re.match(r"\w", line.text[max(found.start() - 1, 0)])
        if value < 0 and in_a_name:
            raise line.refuse("negative_subscript", text=found[0], value=index)
        return str(value) if value >= 0 else f"({value})"

    return Line(line.number, _INDEX.sub(number, line.text))


def _summed(line: Line, allowance: Allowance) -> Line:
    text = line.text
    if not _OF.search(text):
        return line
    for found in reversed(list(_SUM.finditer(text))):
        allowance.spend(len(text) // 10, line)  # for the search itself
        ends = closing(text, found.end(), line)
        if not (of := _OF.match(text, ends + 1)):
            continue
        bounds = parse_formula(text[found.start() : ends + 1], line).args
        if len(bounds) != 2:
            raise line.refuse("argument_count", name="sum", count=2, got=len(bounds))
        first, last = (int(constant(bound, line, "sum")) for bound in bounds)
        end = closing(text, of.end(), line)
        term = text[of.end() : end]
        allowance.spend((len(term) + 3) * max(last + 1 - first, 0), line)
        terms = (re.sub(r"(?<!\w)[iI]'", f"({k})", term) for k in range(first, last + 1))
        text = f"{text[: found.start()]}({'+'.join(f'({x})' for x in terms) or 0}){text[end + 1 :]}"
    return Line(line.number, text)
