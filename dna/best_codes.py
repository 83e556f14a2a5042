"""The best cyclic DNA codes of an odd length that are closed under reversal and complement.

For odd n, xⁿ − 1 has distinct irreducible factors f, and a code is a sum of one subspace of
GF(2^deg f)² for each. Reversal pairs each factor with its reciprocal, so only the subspaces that
it keeps need be tried, and the search is exhaustive.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from dna.codes import MAX_DIMENSION, Code, echelon, reversal, shifts
from models.errors import Refusal
from solvers.runtime.deadline import Deadline

MAX_SEARCH_LENGTH = 21
_EXAMPLES = 12


@dataclass
class BestOfSize:
    """The codes of one size that reach the greatest distance: how many, and the first few."""

    size: int
    distance: int = 0
    count: int = 0
    codes: list[dict[str, str]] = field(default_factory=list)


def _divided(top: int, bottom: int) -> tuple[int, int]:
    quotient = 0
    while (shift := top.bit_length() - bottom.bit_length()) >= 0:
        quotient, top = quotient | 1 << shift, top ^ bottom << shift
    return quotient, top


def _factors(polynomial: int) -> Iterator[int]:
    trial = 3
    while 2 * (trial.bit_length() - 1) < polynomial.bit_length():
        quotient, rest = _divided(polynomial, trial)
        if rest:
            trial += 2
        else:
            yield trial
            polynomial = quotient
    yield polynomial


def _components(factor: int, mirrored: bool, n: int) -> Iterator[tuple[int, ...]]:
    """The bases of the reversible codes that belong to a factor and its reciprocal."""
    g = _divided(1 << n | 1, factor)[0]
    multiples = list(shifts(g, n))
    if mirrored:  # then ω·g + h·g is reversible only if h(x) = h(1/x)
        multiples = [g, *(multiples[k] ^ multiples[-k] for k in range(1, n))]
    spanned = [0]
    for vector in echelon(multiples):
        spanned += [other ^ vector for other in spanned]
    choices = [[g], [g, g << n], *([[], *([a | g << n] for a in spanned)] * (factor != 3))]
    for generators in choices:  # for x + 1, the complement needs g itself, the word of all ones
        both = [*generators, *(reversal(word, n) for word in generators)]
        yield echelon(shift for word in both for shift in shifts(word, n))


def best_codes(n: int, deadline: Deadline) -> list[BestOfSize]:
    if n % 2 == 0 or n > MAX_SEARCH_LENGTH:
        raise Refusal("search_length", "n", value=n, limit=MAX_SEARCH_LENGTH)
    choices = []
    for factor in _factors(1 << n | 1):
        reciprocal = int(f"{factor:b}"[::-1], 2)
        if factor <= reciprocal:
            choices.append(list(_components(factor, factor == reciprocal, n)))
    found: dict[int, BestOfSize] = {}
    for parts in itertools.product(*choices):
        deadline.check()
        if sum(map(len, parts)) > MAX_DIMENSION:
            continue
        code = Code(n, echelon(itertools.chain(*parts)))
        best = found.setdefault(code.size, BestOfSize(code.size))
        distance = code.distance(unless_below=best.distance) or 0
        if distance > best.distance:
            best = found[code.size] = BestOfSize(code.size, distance)
        if distance == best.distance:
            best.count += 1
            best.codes += [code.generators()] if len(best.codes) < _EXAMPLES else []
    return [found[size] for size in sorted(found)]
