"""Brackets a formula wherever XPPAUT groups its operators otherwise. There, comparisons bind as
tightly as powers, `&` as products and `|` as sums, and all of them from the left."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from models.expr import COMPARISONS
from models.quotas import MAX_NESTING
from models.text.formulas import NUMBER
from models.text.lines import Line

_TOKEN = re.compile(rf"[A-Za-z_]\w*|{NUMBER}|\[[^\]]*\]|\*\*|[<>=!]=|\s+|.")
_POWERS = ("^", "**")
_THEIRS = (("+", "-", "|"), ("*", "/", "&"), (*_POWERS, *COMPARISONS))
_OURS = (("|",), ("&",), COMPARISONS, ("+", "-"), ("*", "/"), _POWERS)
_OPERATORS = frozenset(op for level in _OURS for op in level)
_ARITHMETIC = frozenset("+-*/")
_MOST_OPERATORS = 200  # in one bracket that has a comparison

_Tree = str | tuple["_Tree", str, "_Tree"]


def regrouped(text: str, line: Line) -> str:
    return _bracket(iter(_TOKEN.findall(text)), line, 0)


def _bracket(tokens: Iterator[str], line: Line, depth: int) -> str:
    """Up to its closing mark. `items` are operands and operators in turn."""
    if depth > MAX_NESTING:
        raise line.refuse("nested_too_deep", limit=MAX_NESTING)
    done, items = list[str](), [""]
    for token in tokens:
        if token == ")" and depth:
            return "".join([*done, _part(items, line), ")"])
        is_a_sign = token in "+-" and len(items) > 1 and not items[-1].strip()
        if token in ("=", ",", ";", "{", "}"):
            done, items = [*done, _part(items, line), token], [""]
        elif token in _OPERATORS and not is_a_sign:
            items += [token, ""]
        else:
            items[-1] += token + (_bracket(tokens, line, depth + 1) if token == "(" else "")
    return "".join([*done, _part(items, line)])


def _part(items: list[str], line: Line) -> str:
    operators = items[1::2]
    tight = [op in _THEIRS[-1] for op in operators]
    chained = any(map(min, tight, tight[1:]))
    if not chained and {*operators} <= {*_ARITHMETIC, *_POWERS}:
        return "".join(items)
    if len(operators) > _MOST_OPERATORS:
        raise line.refuse("nested_too_deep", limit=MAX_NESTING)
    theirs = _tree(items, _THEIRS)
    return _written(theirs) if chained or theirs != _tree(items, _OURS) else "".join(items)


def _tree(items: list[str], levels: Sequence[Sequence[str]]) -> _Tree:
    for level in levels:
        if places := [at for at in range(1, len(items), 2) if items[at] in level]:
            at = places[-1]
            return _tree(items[:at], levels), items[at], _tree(items[at + 1 :], levels)
    return items[0]


def _written(tree: _Tree) -> str:
    if isinstance(tree, str):
        return tree

    def side(part: _Tree) -> str:
        plain = isinstance(part, str) or {part[1], tree[1]} <= _ARITHMETIC
        return _written(part) if plain else f"({_written(part).strip()})"

    return side(tree[0]) + tree[1] + side(tree[2])
