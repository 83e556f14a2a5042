"""Sorts the lines of model text into a `Draft`, without looking any name up."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from models.errors import Notice
from models.expr import Expr
from models.text.formulas import NAME, parse_formula
from models.text.lines import Line, logical_lines


@dataclass(frozen=True)
class Assignment:
    """`name = formula` as found on a line; `arguments` are those of a function."""

    name: str
    formula: Expr
    line: Line
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class FlowEntry:
    source: str | None
    target: str | None
    rate: Expr
    line: Line


@dataclass
class Draft:
    params: list[Assignment] = field(default_factory=list)
    initial: list[Assignment] = field(default_factory=list)
    rates: list[Assignment] = field(default_factory=list)
    updates: list[Assignment] = field(default_factory=list)
    definitions: list[Assignment] = field(default_factory=list)
    derived: list[Assignment] = field(default_factory=list)
    flows: list[FlowEntry] = field(default_factory=list)
    infected: list[tuple[str, Line]] = field(default_factory=list)
    nonnegative: list[tuple[str, Line]] = field(default_factory=list)
    options: dict[str, tuple[str, Line]] = field(default_factory=dict)
    sets: dict[str, tuple[list[tuple[str, str]], Line]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    new: list[Assignment] = field(default_factory=list)


_KEYWORDS = {
    **dict.fromkeys(["p", "pa", "par", "pars", "param", "params", "parm"], "params"),
    **dict.fromkeys(["parameter", "parameters", "n", "num", "number", "numbers"], "params"),
    **dict.fromkeys(["i", "in", "ini", "init", "initial"], "initial"),
    **dict.fromkeys(["a", "au", "aux", "auxiliary"], "derived"),
    **dict.fromkeys(["b", "bdry", "bndry", "boundary", "only"], "ignored"),
    **{word: word for word in ("infected", "nonnegative", "set", "new")},
}
_UNSUPPORTED = {
    **dict.fromkeys(["w", "wiener", "markov"], "noise"),
    **dict.fromkeys(["table", "tabular"], "tables"),
    **dict.fromkeys(["g", "global"], "events"),
    **dict.fromkeys(["volt", "volterra"], "integrals"),
    **dict.fromkeys(["solv", "solve"], "algebraic"),
    **dict.fromkeys(["export", "option", "options"], "include"),
    "special": "arrays",
}

_KEYWORD_LINE = re.compile(rf"({NAME})\s+([\w+-].*)")
_FLOW = re.compile(rf"({NAME})?\s*->\s*({NAME})?\s*(?::(.*))?")
_RATE = re.compile(rf"(?:({NAME})\s*'(?:\s*\(t\))?|d\s*({NAME})\s*/\s*dt)\s*=(.*)", re.I)
_UPDATE = re.compile(rf"({NAME})\s*\(\s*t\s*\+\s*1\s*\)\s*=(.*)", re.I)
_INITIAL = re.compile(rf"{NAME}\s*\(\s*0\s*\)\s*=.*")
_DEFINITION = re.compile(rf"!?\s*({NAME})\s*(?:\(\s*({NAME}(?:\s*,\s*{NAME})*)\s*\)\s*)?=(.*)")
_ASSIGNED = re.compile(rf"(?<![^\s,;])({NAME})\s*(?:\(\s*0\s*\)\s*)?=(?!=)")
_SET = re.compile(r"([\w-]+)\s*\{(.*)\}")


def read_statements(source: str) -> Draft:
    draft = Draft()
    for line in logical_lines(source):
        _read_line(draft, line)
    return draft


def _read_line(draft: Draft, line: Line) -> None:
    text = line.text
    if text.startswith("@"):
        pairs = re.findall(r"(?<!\w)(\w+)\s*=\s*([^\s,]+)", text)
        draft.options.update({key.lower(): (value, line) for key, value in pairs})
    elif found := _FLOW.fullmatch(text):
        if found[3] is None or found[1] == found[2]:
            raise line.refuse("bad_flow")
        draft.flows.append(FlowEntry(found[1], found[2], parse_formula(found[3], line), line))
    elif found := _RATE.fullmatch(text):
        draft.rates.append(Assignment(found[1] or found[2], parse_formula(found[3], line), line))
    elif found := _UPDATE.fullmatch(text):
        draft.updates.append(Assignment(found[1], parse_formula(found[2], line), line))
    elif _INITIAL.fullmatch(text):
        draft.initial.extend(_entries(text, line))
    elif found := _DEFINITION.fullmatch(text):
        arguments = tuple(re.findall(NAME, found[2] or ""))
        draft.definitions.append(
            Assignment(found[1], parse_formula(found[3], line), line, arguments)
        )
    else:
        _read_keyword_line(draft, line)


def _read_keyword_line(draft: Draft, line: Line) -> None:
    if array := re.search(r"(?<!\w)\w*\[\s*\d+\s*\.\.\s*\d+\s*\]", line.text):
        raise line.refuse("unsupported", feature="arrays", word=array[0])
    if re.match(r"0\s*=", line.text):
        raise line.refuse("unsupported", feature="algebraic", word="0=")
    if "->" in line.text:
        raise line.refuse("bad_flow")
    found = _KEYWORD_LINE.fullmatch(line.text)
    word, rest = (found[1].lower(), found[2]) if found else ("", "")
    if word in _UNSUPPORTED:
        raise line.refuse("unsupported", feature=_UNSUPPORTED[word], word=word)
    kind = _KEYWORDS.get(word)
    if kind in ("params", "initial", "derived", "new"):
        getattr(draft, kind).extend(_entries(rest, line, bare_names=kind == "derived"))
    elif kind in ("infected", "nonnegative"):
        getattr(draft, kind).extend((name, line) for name in re.findall(r"[^\s,;]+", rest))
    elif kind == "set" and (found := _SET.fullmatch(rest)):
        draft.sets[found[1]] = (list(_assignments(found[2], line)), line)
    elif kind == "ignored":
        draft.notices.append(Notice("line_ignored", {"line": line.number, "text": line.text}))
    else:
        raise line.refuse("unreadable_line", text=line.text)


def _entries(text: str, line: Line, bare_names: bool = False) -> Iterator[Assignment]:
    """The entries of a list. With `bare_names`, `aux N, p` is short for `aux N=N, p=p`."""
    if bare_names and "=" not in text:
        pairs = [(name, name) for name in re.findall(r"[^\s,;]+", text)]
    else:
        pairs = list(_assignments(text, line))
    for name, value in pairs:
        if not re.fullmatch(NAME, name):
            raise line.refuse("expected_assignment", text=name)
        yield Assignment(name, parse_formula(value, line), line)


def _assignments(text: str, line: Line) -> Iterator[tuple[str, str]]:
    """Splits `a=1, b = 2 c=3`: each value runs up to the next `name =`."""
    before, *pieces = _ASSIGNED.split(text)
    if before.strip():
        raise line.refuse("expected_assignment", text=before.strip())
    for name, value in zip(pieces[::2], pieces[1::2], strict=True):
        yield name, value.strip().rstrip(",; \t")
