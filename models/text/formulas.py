"""A recursive-descent parser of formulas. What it does not list, it refuses."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from models.arithmetic import evaluate
from models.errors import Refusal
from models.expr import COMPARISONS, Expr, negated, number, symbol, walk
from models.quotas import MAX_NESTING
from models.text.lines import Line

NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|[<>=!]=|&&|\|\||\S")
_IS_NAME = re.compile(NAME).fullmatch
_IS_NUMBER = re.compile(NUMBER).fullmatch
_SYNONYMS = {"**": "^", "&&": "&", "||": "|"}
_MEANT = {"and": "&", "or": "|", "=": "=="}
_END = ""

# XPPAUT's functions that need machinery we do not have, by the feature to name.
_UNSUPPORTED_CALLS = dict.fromkeys(["ran", "normal", "poisson"], "noise")


def parse_formula(text: str, line: Line) -> Expr:
    """The tree of `text`. Names are not looked up yet, and every call has the op `call`."""
    return Parser(text, line).whole()


def constant(formula: Expr, line: Line, name: str) -> float:
    """The value of a formula of plain numbers, such as the end of a sum."""
    if any(node.op in ("name", "call") for node in walk(formula)):
        raise line.refuse("needs_number", name=name)
    if not math.isfinite(value := float(evaluate(formula, {}))):
        raise line.refuse("needs_number", name=name)
    return value


class Parser:
    def __init__(self, text: str, line: Line) -> None:
        self.tokens = [_SYNONYMS.get(token, token) for token in _TOKEN.findall(text)] + [_END]
        self.line = line
        self.at = 0
        self.nesting = 0

    @property
    def next(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def whole(self) -> Expr:
        tree = self.either()
        if self.next != _END:
            raise self.unexpected()
        return tree

    def either(self) -> Expr:
        return self.chain(("|",), self.both)

    def both(self) -> Expr:
        return self.chain(("&",), self.comparison)

    def chain(self, operators: tuple[str, ...], operand: Callable[[], Expr]) -> Expr:
        tree = operand()
        while self.next in operators:
            tree = Expr(self.take(), (tree, operand()))
        return tree

    def comparison(self) -> Expr:
        """`a < t < b` means both comparisons, as it does on paper."""
        left = self.sum()
        tree = None
        while self.next in COMPARISONS:
            test = Expr(self.take(), (left, self.sum()))
            tree = test if tree is None else Expr("&", (tree, test))
            left = test.args[1]
        return tree or left

    def sum(self) -> Expr:
        terms = [self.product()]
        while self.next in ("+", "-"):
            terms.append(self.product() if self.take() == "+" else negated(self.product()))
        return Expr("add", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Expr:
        negative = self.signs()
        factors = [self.power()]
        while self.next in ("*", "/"):
            factors.append(self.signed() if self.take() == "*" else Expr("inv", (self.signed(),)))
        tree = Expr("mul", tuple(factors)) if len(factors) > 1 else factors[0]
        return negated(tree) if negative else tree

    def signs(self) -> bool:
        negative = False
        while self.next in ("+", "-"):
            negative ^= self.take() == "-"
        return negative

    def signed(self) -> Expr:
        return negated(self.power()) if self.signs() else self.power()

    def power(self) -> Expr:
        base = self.atom()
        if self.next != "^":
            return base
        self.take()
        return Expr("pow", (base, self.nested(self.signed)))

    def nested(self, inner: Callable[[], Expr]) -> Expr:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise self.line.refuse("nested_too_deep", limit=MAX_NESTING)
        tree = inner()
        self.nesting -= 1
        return tree

    def atom(self) -> Expr:
        if self.next == "(":
            (inner,) = self.bracket(many=False)
            return inner
        if _IS_NUMBER(self.next):
            if not math.isfinite(float(self.next)):
                raise self.line.refuse("number_too_large", text=self.next)
            return number(float(self.take()))
        if not _IS_NAME(self.next):
            raise self.unexpected(after_value=False)
        name = self.take()
        return self.call(name) if self.next == "(" else symbol(name)

    def call(self, name: str) -> Expr:
        if name.lower() in _UNSUPPORTED_CALLS:
            feature = _UNSUPPORTED_CALLS[name.lower()]
            raise self.line.refuse("unsupported", feature=feature, word=name)
        args = self.bracket(many=True)
        if name.lower() == "if" and len(args) == 1:
            for keyword in ("then", "else"):
                if self.next.lower() != keyword or self.tokens[self.at + 1] != "(":
                    raise self.line.refuse("incomplete_if")
                self.take()
                args += self.bracket(many=False)
        return Expr("call", args, name=name)

    def bracket(self, many: bool) -> tuple[Expr, ...]:
        self.take()
        items = [self.nested(self.either)]
        while many and self.next == ",":
            self.take()
            items.append(self.nested(self.either))
        if self.next == _END:
            raise self.line.refuse("unclosed_bracket")
        if self.next != ")":
            raise self.unexpected()
        self.take()
        return tuple(items)

    def unexpected(self, after_value: bool = True) -> Refusal:
        token, before = self.next, self.tokens[self.at - 1]
        if token == _END:
            return self.line.refuse("formula_ends_early")
        if before.lower() == "int" and token in "[{":
            return self.line.refuse("unsupported", feature="integrals", word=before)
        if token == "[" and after_value:
            return self.line.refuse("unknown_subscript", name=before)
        if token in "[]{}":
            return self.line.refuse("round_brackets_only", text=token)
        if not after_value:
            return self.line.refuse("unexpected", text=token)
        if token.lower() in _MEANT:
            return self.line.refuse("write_instead", text=token, name=_MEANT[token.lower()])
        if token == ")":
            return self.line.refuse("unopened_bracket")
        if token == "," and before.isdigit() and _IS_NUMBER(self.tokens[self.at + 1]):
            return self.line.refuse("decimal_comma", whole=before, part=self.tokens[self.at + 1])
        if token == "(" or _IS_NAME(token) or _IS_NUMBER(token):
            return self.line.refuse("missing_product", left=before, right=token)
        return self.line.refuse("unexpected", text=token)
