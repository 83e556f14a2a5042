"""Sorts the lines of model text into a `Draft`, without looking any name up."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from models.errors import Notice
from models.expr import Expr, number, substitute
from models.model import Event
from models.text.arrays import Allowance, without_arrays
from models.text.formulas import NAME, NUMBER, parse_formula
from models.text.groups import Groups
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
    """`changes` has what each state gains, which for one that only takes part is nothing."""

    source: str | None
    target: str | None
    rate: Expr
    line: Line
    changes: dict[str, float] = field(default_factory=dict)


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
    before: list[Assignment] = field(default_factory=list)
    events: list[tuple[Event, Line]] = field(default_factory=list)
    words: list[tuple[str, str, Line]] = field(default_factory=list)  # a keyword, and the rest
    groups: Groups = field(default_factory=lambda: Groups(Allowance()))


_KEYWORDS = {
    **dict.fromkeys(["p", "pa", "par", "pars", "param", "params", "parm"], "params"),
    **dict.fromkeys(["parameter", "parameters", "n", "num", "number", "numbers"], "params"),
    **dict.fromkeys(["i", "in", "ini", "init", "initial"], "initial"),
    **dict.fromkeys(["a", "au", "aux", "auxiliary"], "derived"),
    **dict.fromkeys(["b", "bdry", "bndry", "boundary", "only"], "ignored"),
    **{word: word for word in ("infected", "nonnegative", "set", "new", "before")},
}
_UNSUPPORTED = {
    **dict.fromkeys(["w", "wiener", "markov"], "noise"),
    **dict.fromkeys(["table", "tabular"], "tables"),
    **dict.fromkeys(["volt", "volterra"], "integrals"),
    **dict.fromkeys(["solv", "solve"], "algebraic"),
    **dict.fromkeys(["export", "option", "options"], "include"),
    "special": "special",
}

_KEYWORD_LINE = re.compile(rf"({NAME})\s+([\w+-].*)")
_SIDE = re.compile(rf"(?:({NUMBER})\s*\*?\s*)?({NAME})")
_FLOW = re.compile(r"([^:=]*?)->([^:=]*)(?::(.*))?")
_EVENT = re.compile(r"(at|every|when)(?=[\s(])([^:]*):(.*)", re.I)
_GLOBAL = re.compile(r"(?:g|glob|global)\s+([-+]?[01])\s+(.*)\{([^{}]*)\}", re.I)
_WORDS = re.compile(r"(title|credit|label|unit|range|slider)\s+(?![\s=('])(.*)", re.I)
_RATE = re.compile(rf"(?:({NAME})\s*'(?:\s*\(t\))?|d\s*({NAME})\s*/\s*dt)\s*=(.*)", re.I)
_UPDATE = re.compile(rf"({NAME})\s*\(\s*t\s*\+\s*1\s*\)\s*=(.*)", re.I)
_INITIAL = re.compile(rf"{NAME}\s*\(\s*0\s*\)\s*=.*")
_DEFINITION = re.compile(rf"!?\s*({NAME})\s*(?:\(\s*({NAME}(?:\s*,\s*{NAME})*)\s*\)\s*)?=(.*)")
_ASSIGNED = re.compile(rf"(?<![^\s,;])({NAME})\s*(?:\(\s*0\s*\)\s*)?=(?!=)")
_SET = re.compile(r"([\w-]+)\s*\{(.*)\}")


def read_statements(source: str) -> Draft:
    draft = Draft()
    lines = without_arrays(draft.groups.written_out(logical_lines(source)), Allowance())
    for place, line in enumerate(lines):
        _read_line(draft, Line(line.number, line.text, place))
    return draft


def _read_line(draft: Draft, line: Line) -> None:
    text = line.text
    if text.startswith("@"):
        pairs = re.findall(r"(?<!\w)(\w+)\s*=\s*([^\s,]+)", text)
        draft.options.update({key.lower(): (value, line) for key, value in pairs})
    elif (found := _WORDS.fullmatch(text)) and not re.match(r"\w+\s+(->|\+)", text):
        draft.words.append((found[1].lower(), found[2], line))
    elif found := _FLOW.fullmatch(text):
        draft.flows.append(_flow(found, line))
    elif found := _EVENT.fullmatch(text):
        draft.events += [(event, line) for event in _events(found, line)]
    elif found := _GLOBAL.fullmatch(text):
        draft.events.append((_global(found, line), line))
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


def _flow(found: re.Match[str], line: Line) -> FlowEntry:
    changes: dict[str, float] = {}
    for side, sign in ((found[1], -1), (found[2], 1)):
        for term in re.split(r"(?<![\d.][eE])\+|\+(?!\d+\s*\*)", side) if side.strip() else ():
            if not (part := _SIDE.fullmatch(term.strip())) or not float(part[1] or 1) < math.inf:
                raise line.refuse("bad_flow")
            changes[part[2]] = changes.get(part[2], 0.0) + sign * float(part[1] or 1)
    if found[3] is None or not any(changes.values()):
        raise line.refuse("bad_flow")
    source, target = (next((x for x in changes if sign * changes[x] > 0), None) for sign in (-1, 1))
    return FlowEntry(source, target, parse_formula(found[3], line), line, changes)


def _changes(text: str, line: Line) -> tuple[tuple[str, Expr], ...]:
    if not (entries := list(_entries(text.strip(), line))):
        raise line.refuse("bad_event")
    return tuple((entry.name, entry.formula) for entry in entries)


def _events(found: re.Match[str], line: Line) -> list[Event]:
    word, text, changes = found[1].lower(), found[2], _changes(found[3], line)
    if word == "when":
        return [Event(line.number, changes, when=parse_formula(text, line))]
    if word == "at":
        if re.search(r"\d,\d", text) and "(" not in text:  # 2,5 may be two times, or a decimal
            raise line.refuse("times_or_decimal", text=text.strip())
        times = parse_formula(f"at({re.sub(r'^ *t *=', '', text)})", line)
        if times.op != "call":
            raise line.refuse("unopened_bracket")
        return [Event(line.number, changes, at=time) for time in times.args]
    period, *rest = re.split(r"(?<=[\w.)])\s+(from|to|until)\s", text, flags=re.I)
    ends = {
        key.lower() == "from": parse_formula(value, line)
        for key, value in zip(rest[::2], rest[1::2], strict=True)
    }
    if 2 * len(ends) != len(rest):
        raise line.refuse("bad_event")
    every = parse_formula(period, line)
    return [Event(line.number, changes, ends.get(True, every), every, ends.get(False))]


def _global(found: re.Match[str], line: Line) -> Event:
    """XPPAUT's: when a formula passes zero upwards, downwards, or is zero."""
    gap = parse_formula(found[2].strip().removeprefix("{").removesuffix("}"), line)
    test = Expr({1: ">=", -1: "<=", 0: "=="}[int(found[1])], (gap, number(0)))
    changes = _changes(found[3], line)
    done: dict[str, Expr] = {}
    for name, formula in changes:  # there, each assignment sees those before it
        done[name] = substitute(formula, done)
    return Event(line.number, tuple(done.items()), when=test)


def _read_keyword_line(draft: Draft, line: Line) -> None:
    if re.match(r"0\s*=", line.text):
        raise line.refuse("unsupported", feature="algebraic", word="0=")
    if "->" in line.text:
        raise line.refuse("bad_flow")
    if re.match(r"(at|every|when|g|global)\s", line.text, re.I):
        raise line.refuse("bad_event")
    found = _KEYWORD_LINE.fullmatch(line.text)
    word, rest = (found[1].lower(), found[2]) if found else ("", "")
    word = "export" if re.match(r"export\s*\{", line.text, re.I) else word
    if word in _UNSUPPORTED:
        raise line.refuse("unsupported", feature=_UNSUPPORTED[word], word=word)
    if array := re.search(r"(?<!\w)(\w+)\s*\[", line.text):
        raise line.refuse("unknown_subscript", name=array[1])
    kind = _KEYWORDS.get(word)
    if kind in ("params", "initial", "derived", "new", "before"):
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
