"""Splits the infected states' equations into new infections and transitions."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass

from models.calculus import ZERO, derivatives, product, summed
from models.expr import Expr, names_in, negated
from models.model import Model

_MOST_PIECES = 64  # of one term, when its brackets are multiplied out

_Piece = tuple[bool, tuple[Expr, ...]]  # whether it is negative, and its factors


@dataclass(frozen=True)
class Split:
    """For each infected state: its new infections, expanded; and both parts for display."""

    new: tuple[Expr, ...]
    shown_new: tuple[Expr, ...]
    shown_transitions: tuple[Expr, ...]
    susceptible: tuple[str, ...]  # the uninfected states that new infections draw on


@functools.lru_cache(maxsize=64)
def split_infections(model: Model) -> Split | None:
    """New infections are the positive terms that multiply an infected state by an uninfected one.

    A model that has none because its susceptibles are written as N − I gets instead the positive
    terms that are not linear. With neither, there is no split.
    """
    infected = set(model.infected)
    healthy = set(model.states) - infected
    for by_contact in (True, False):
        new, shown_new, shown_rest = list[Expr](), list[Expr](), list[Expr]()
        used = set[str]()
        for name in model.infected:
            parts: tuple[list[Expr], list[Expr], list[Expr]] = ([], [], [])
            index = model.states.index(name)
            for term, written in _terms(model.equations[index], model.written[index]):
                pieces = _pieces(term, healthy if by_contact else set())
                chosen = [_is_new(piece, infected, healthy, by_contact) for piece in pieces]
                mine = [piece for piece, yes in zip(pieces, chosen, strict=True) if yes]
                rest = [piece for piece, yes in zip(pieces, chosen, strict=True) if not yes]
                parts[0].extend(map(_joined, mine))
                used |= {x for _, factors in mine for x in _numerator_names(factors) & healthy}
                if mine and rest:
                    parts[1].extend(map(_joined, mine))
                    parts[2].extend(map(_joined, rest))
                else:
                    parts[1 if mine else 2].append(written)
            for whole, terms in zip((new, shown_new, shown_rest), parts, strict=True):
                whole.append(summed(*terms))
        if any(formula is not ZERO for formula in new):
            susceptible = tuple(name for name in model.states if by_contact and name in used)
            return Split(tuple(new), tuple(shown_new), tuple(shown_rest), susceptible)
    return None


def _terms(expanded: Expr, written: Expr) -> list[tuple[Expr, Expr]]:
    """Each term of an equation beside its written form; expansion keeps the outer sum."""
    if written.op == "add":
        return list(zip(expanded.args, written.args, strict=True))
    if expanded.op == "add":
        return [(term, term) for term in expanded.args]
    return [(expanded, written)]


def _pieces(node: Expr, healthy: set[str]) -> list[_Piece]:
    """Multiplies out the sums that hold an uninfected state, as in I·(beta·S − gamma)."""
    if node.op == "neg":
        return [(not negative, factors) for negative, factors in _pieces(node.args[0], healthy)]
    found: list[_Piece] = []
    if node.op == "add" and names_in(node) & healthy:
        found = [piece for arg in node.args for piece in _pieces(arg, healthy)]
    elif node.op == "mul":
        ways = itertools.product(*(_pieces(arg, healthy) for arg in node.args))
        found = [
            (sum(negative for negative, _ in way) % 2 == 1, sum((part for _, part in way), ()))
            for way in itertools.islice(ways, _MOST_PIECES + 1)
        ]
    return found if 0 < len(found) <= _MOST_PIECES else [(False, (node,))]


def _numerator_names(factors: tuple[Expr, ...]) -> set[str]:
    return names_in(*(factor for factor in factors if factor.op != "inv"))


def _is_new(piece: _Piece, infected: set[str], healthy: set[str], by_contact: bool) -> bool:
    negative, factors = piece
    names = _numerator_names(factors)
    if negative or not names & infected:
        return False
    if by_contact:
        return bool(names & healthy)
    slopes = [derivatives([product(*factors)], name)[0] for name in names & infected]
    return bool(names_in(*slopes) & (infected | healthy))


def _joined(piece: _Piece) -> Expr:
    return negated(product(*piece[1])) if piece[0] else product(*piece[1])
