"""From pasted text to logical lines in plain characters."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from models.errors import Refusal
from models.quotas import MAX_TEXT_CHARACTERS

# What word processors and PDF files put in place of the keyboard's characters.
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
        **dict.fromkeys("\u00b7\u00d7\u22c5\u2217\u2219\u2022", "*"),
        **dict.fromkeys("\u2032\u2019\u2018\u00b4\u02b9", "'"),
        **dict.fromkeys("\u00f7\u2044\u2215", "/"),
        **dict.fromkeys("\u2192\u27f6", "->"),
        **dict.fromkeys("\u201c\u201d", '"'),
        **dict.fromkeys("\ufeff\u200b\u200c\u200d\u2060\u00ad\u2061\x1a", ""),
        "\u2062": "*",
        "\u2264": "<=",
        "\u2265": ">=",
        "\u2260": "!=",
    }
)
RANGE = r"\[\s*(\d{1,9})\s*\.\.\s*(\d{1,9})\s*\]"
BLOCK = re.compile(rf"%\s*{RANGE}")  # of XPPAUT's arrays; a lone % ends it
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    place: int = 0  # among the statements, once arrays and groups are written out

    def refuse(self, code: str, /, **values: object) -> Refusal:
        return Refusal(code, "source", self.number, **values)


def logical_lines(source: str) -> Iterator[Line]:
    """The lines that say something, with comments dropped and `\\` continuations joined."""
    if len(source) > MAX_TEXT_CHARACTERS:
        raise Refusal("text_too_long", "source", value=len(source), limit=MAX_TEXT_CHARACTERS)
    pending, first = "", 0
    for number, raw in enumerate([*re.split(r"\r\n|\r|\n", source), ""], start=1):
        text = _plain(raw).strip()
        if not pending:
            first = number
        if text.startswith("#include"):
            raise Line(number, text).refuse("unsupported", feature="include", word="#include")
        is_block = text == "%" or BLOCK.fullmatch(text.partition("#")[0].rstrip())
        is_comment = text.startswith(('"', "%")) and not is_block
        text = "" if is_comment else text.partition("#")[0].rstrip()
        if text.endswith("\\"):
            pending += text[:-1] + " "
            continue
        whole, pending = (pending + text).strip(), ""
        if whole.lower() in ("d", "done"):
            return
        if whole:
            yield Line(first, whole)


def _plain(text: str) -> str:
    raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda run: f"^({run[0].translate(_SUPERSCRIPTS)})", text)
    # NFKC turns subscripts, italic mathematical letters and hard spaces into ordinary ones.
    return unicodedata.normalize("NFKC", raised.translate(_PLAIN))
