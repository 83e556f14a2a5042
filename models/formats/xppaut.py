"""Translates an XPPAUT file into model text that means the same, line for line."""

from __future__ import annotations

import re
from collections.abc import Iterator

from models.errors import Notice
from models.expr import FUNCTIONS
from models.formats.xppaut_formulas import regrouped
from models.text.formulas import NUMBER
from models.text.lines import Line, logical_lines

_WORD = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
# What only Dinapob reads. A file with any of it was written for Dinapob, and keeps that meaning.
_OUR_OWN = re.compile(
    r"->|^(infected|nonnegative|new|before|groups?|label|unit|range|slider|title|credit)\s+\w"
    r"|^(at|every|when)\b.*:|coordinates\s*=|&&|\|\||[^\x00-\x7f]",
    re.I,
)
_MARK = re.compile(r"\s*#\s*Dinapob\b")  # on the first line of a file that the editor saves
_LIST = re.compile(r"(p[a-z]*|n[a-z]*|i[a-z]*)\s+(?=[A-Za-z_])(.*)", re.I)
_LISTED = re.compile(r"([^\s,=]+)(?:\s*=\s*([^\s,]*))?")
_DECLARED = re.compile(
    r"!?\s*(?:d(\w+)\s*/\s*dt|(\w+)\s*(?:\[[^]]*\])?\s*(?:'|\([^)]*\))?)\s*=", re.I
)
_STATE = re.compile(
    r"d(\w+)\s*/\s*dt\s*=|(\w+)\s*(\[[^]]*\])?\s*(?:'|\(\s*t\s*\+\s*1\s*\))\s*=", re.I
)
_HISTORY = re.compile(r"(\w+(?:\[[^]]*\])?)\s*\(\s*0\s*\)\s*=(.*)")
_PLAIN = re.compile(rf"[-+]?{NUMBER}")
_MOD = re.compile(r"(?<!\w)mod(?=\s*\()")
_SAFE_MOD = re.compile(rf"(?<!\w)mod\s*\((?:[^(),]|\([^()]*\))*,(?:[\s*/]|{NUMBER}|pi)+\)")
_XPP_MOD = (
    "xpp_rem(a, b) = sign(a)*mod(abs(a), abs(b))",
    "xpp_mod(a, b) = xpp_rem(a, b) + b*(xpp_rem(a, b) < 0)  # mod as XPPAUT has it",
)
_NOT_FOLLOWED = re.compile(r"\b(dt\s*=\s*-[\d.]+|poimap\s*=\s*[^\s,nN0]\w*|fold\s*=\s*\w+)", re.I)


def is_our_own(text: str) -> bool:
    lines = [line.text for line in logical_lines(text)]
    declared = {name for line in lines for name in _declared(line)}
    told_by_case = len({name.lower() for name in declared}) < len(declared)
    return bool(_MARK.match(text)) or told_by_case or any(map(_OUR_OWN.search, lines))


def _declared(line: str) -> list[str]:
    if (listed := _LIST.fullmatch(line)) and listed[1][0] in "pPnN":
        return [entry[1] for entry in _LISTED.finditer(listed[2]) if entry[1].isidentifier()]
    found = _DECLARED.match(line)
    return [found[1] or found[2]] if found and not _HISTORY.match(line) else []


class _Translator:
    def __init__(self, text: str) -> None:
        self.lines = list(logical_lines(text))
        texts = [line.text for line in self.lines]
        self.notices: list[Notice] = []
        self.spellings = {name.lower(): name for x in texts for name in _declared(x)}
        self.spellings |= {
            name: name for name in ("t", "j", *FUNCTIONS) if name not in self.spellings
        }
        self.states = [found for line in texts if (found := _STATE.match(line))]
        self.delayed = any(re.search(r"(?<!\w)del(ay|_shft)\s*\(", x, re.I) for x in texts)
        self.remembered = {found[1].lower() for x in texts if (found := _HISTORY.match(x))}
        self.is_map = any(
            re.search(r"^@.*\bmeth\w*\s*=\s*(0|d(?!op))|\(t\+1\)", x, re.I) for x in texts
        )
        starts = (re.search(rf"^@.*\bt0\s*=\s*({_PLAIN.pattern})", x, re.I) for x in texts)
        self.start = next((float(found[1]) for found in starts if found), 0.0)
        self.last: list[str] = []  # lines to add at the end

    def _changed(self, line: Line, text: str) -> None:
        if not any(notice.values.get("line") == line.number for notice in self.notices):
            self.notices.append(Notice("ode_reread", {"line": line.number, "text": text}))

    def _respelled(self, line: Line, text: str) -> str:
        """XPPAUT ignores case, so an argument `k` hides a parameter `K`."""
        head = re.match(r"\w+\s*\(([^)]*)\)\s*=", text)
        arguments = {x.lower(): x for x in _WORD.findall(head[1])} if head else {}
        words = _WORD.findall(text[head.end() :]) if head else []
        if any(arguments.get(x.lower(), x) != x == self.spellings.get(x.lower()) for x in words):
            self._changed(line, text)
        known = self.spellings | {x: name for x, name in arguments.items() if x != "t"}
        return _WORD.sub(lambda word: known.get(word[0].lower(), word[0]), text)

    def _listed(self, line: Line, word: str, rest: str) -> str:
        entries = []
        if re.search(r"=\s*[^\s,]+\s+[-+*/^]|[*/^(]\s", rest):  # formulas, which only we read
            self.notices.append(Notice("ode_value", {"line": line.number, "text": rest}))
            return f"{word} {self._respelled(line, rest)}"
        for name, value in _LISTED.findall(rest):
            name, value = self._respelled(line, name), value.rstrip(";") or "0"
            if re.fullmatch(r"[-+]?inf(inity)?", value, re.I) and word == "par":
                self.last.append(f"{name} = {'-' * (value[0] == '-')}1/0")
                continue
            if not _PLAIN.fullmatch(value):
                self.notices.append(Notice("ode_value", {"line": line.number, "text": value}))
            entries.append(f"{name}={self._respelled(line, value)}")
        return f"{word} {', '.join(entries)}" if entries else ""

    def _options(self, line: Line) -> str:
        for found in _NOT_FOLLOWED.finditer(line.text):
            self.notices.append(Notice("ode_option", {"line": line.number, "text": found[0]}))
        return re.sub(r"\b(meth\w*\s*=\s*)0\b", r"\1discrete", line.text, flags=re.I)

    def _frozen(self, line: Line, name: str, formula: str) -> str:
        """`!n0 = x` is worked out once, at the start."""
        stems = {(found[1] or found[2]).lower() for found in self.states}
        used = {word.lower() for word in _WORD.findall(formula)}
        if not {*used, *(word.rstrip("0123456789") for word in used)} & {"t", *stems}:
            return f"{name}={formula}"
        self._changed(line, line.text)
        self.last.append(f"{name}' = {name if self.is_map else 0}")
        if any("(" in found[0] for found in self.states):
            self.last[-1] = f"{name}(t+1) = {name}"
        return f"init {name}={formula}"

    def _line(self, line: Line) -> str:
        text = line.text
        if text.startswith("@"):
            return self._options(line)
        if re.fullmatch(r"%.*|(set|b|bdry|bndry|boundary|only)\s+[^=].*", text, re.I):
            return text
        if listed := _LIST.fullmatch(text):
            return self._listed(line, "init" if listed[1][0] in "iI" else "par", listed[2])
        if aux := re.fullmatch(r"a\w*\s+([^\s=]+)\s*=(.*)", text, re.I):
            name = re.sub(r"[^\w\[\]]", "_", aux[1]) if ".." not in aux[1] else aux[1]
            text = f"aux {name}={aux[2]}"
        head = re.match(r"g\w*\s+[-+]?[01]\s+|", text, re.I)
        assert head is not None
        plain = self._respelled(line, text[head.end() :])
        text = head[0] + (formulas := regrouped(plain, line))
        if formulas != plain:
            self._changed(line, line.text)
        if self.start:  # our time starts at 0, so the formulas get theirs
            left, mark, right = text.partition("=") if not head[0] else ("", "", text)
            if "t" not in _WORD.findall(left) or _STATE.match(text):
                text = left + mark + re.sub(r"(?<![\w.])t(?!\w)", f"(t + {self.start!r})", right)
        if len(_MOD.findall(text)) > len(_SAFE_MOD.findall(text)):
            text = _MOD.sub("xpp_mod", text)
            self.last += _XPP_MOD * (_XPP_MOD[0] not in self.last)
        if frozen := re.fullmatch(r"!\s*(\w+)\s*=(.*)", text):
            return self._frozen(line, frozen[1], frozen[2])
        if self.delayed and (past := _HISTORY.fullmatch(text)):
            self.last.append(f"before {past[1]} = {past[2]}")
        return text

    def _empty_pasts(self) -> Iterator[str]:
        """There, a state's past is zero unless `x(0)=…` gives it."""
        for found in self.states if self.delayed else ():
            name = (found[1] or found[2]) + (found[3] or "")
            if name.lower() not in self.remembered and "j" not in (found[3] or ""):
                self.notices.append(Notice("ode_past", {"name": name}))
                yield f"before {name} = 0  # as in XPPAUT"

    def translated(self, text: str) -> str:
        raw = re.split(r"\r\n|\r|\n", text)
        for line in self.lines:
            if (new := self._line(line)) != line.text:
                last = line.number - 1
                while raw[last].partition("#")[0].rstrip().endswith("\\") and last + 1 < len(raw):
                    last += 1
                comments = (
                    f"  #{x.partition('#')[2]}" * ("#" in x)
                    for x in raw[line.number - 1 : last + 1]
                )
                raw[line.number - 1 : last + 1] = [new + next(comments), *comments]
        end = next(
            (k for k, x in enumerate(raw) if re.fullmatch(r"\s*d(one)?\s*(#.*)?", x, re.I)),
            len(raw),
        )
        return "\n".join([*raw[:end], *self._empty_pasts(), *self.last, *raw[end:]])


def from_xppaut(text: str) -> tuple[str, list[Notice]]:
    """The model text, with a notice for each line that Dinapob alone would have read otherwise."""
    if is_our_own(text):
        return text, []
    translator = _Translator(text)
    return translator.translated(text), translator.notices
