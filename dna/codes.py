"""Additive cyclic codes over GF(4), as sets of DNA words. Nothing here uses the simulator.

A binary polynomial is an integer whose bit k is its coefficient of x^k. A word a + ω·b is the
integer a + (b << n). The letters A, T, C, G stand for 0, 1, ω and ω + 1.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.errors import Refusal

MAX_LENGTH = 63
MAX_DIMENSION = 20
_LETTERS = np.frombuffer(b"ATCG", dtype=np.uint8)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹−-", "0123456789++")

Bits = NDArray[np.uint64]


def parse_polynomial(text: str, n: int, field: str) -> int:
    """Modulo xⁿ − 1, with coefficients modulo 2."""
    plain = re.sub(r"\s", "", text.lower().replace("**", "^")).translate(_RAISED)
    polynomial = 0
    for term in plain.split("+"):
        found = re.fullmatch(r"[01]|x(?:\^?([0-9]{1,6}))?", term)
        if found is None:
            raise Refusal("bad_polynomial", field, name=field, text=term or text)
        polynomial ^= int(term) if term in "01" else 1 << int(found[1] or 1) % n
    return polynomial


def polynomial_text(polynomial: int) -> str:
    powers = [k for k in reversed(range(polynomial.bit_length())) if polynomial >> k & 1]
    return "+".join(("1", "x")[k] if k < 2 else f"x^{k}" for k in powers) or "0"


def reduced(word: int, basis: Iterable[int]) -> int:
    """What is left of `word` outside the span of a basis in falling order."""
    for vector in basis:
        word = min(word, word ^ vector)
    return word


def echelon(words: Iterable[int]) -> tuple[int, ...]:
    basis: list[int] = []
    for word in words:
        if rest := reduced(word, basis):
            basis = sorted([*basis, rest], reverse=True)
    return tuple(basis)


def shifts(word: int, n: int) -> Iterator[int]:
    ones = (1 << n) - 1
    a, b = word & ones, word >> n
    for k in range(n):
        yield (a << k | a >> n - k) & ones | ((b << k | b >> n - k) & ones) << n


def reversal(word: int, n: int) -> int:
    bits = f"{word:0{2 * n}b}"
    return int(bits[:n][::-1] + bits[n:][::-1], 2)


@dataclass(frozen=True)
class Code:
    n: int
    basis: tuple[int, ...]

    @staticmethod
    def generated(n: int, p: int, q: int, r: int) -> Code:
        """⟨ω·p + q, r⟩: the span of every cyclic shift of the two generators."""
        code = Code(n, echelon([*shifts(q | p << n, n), *shifts(r, n)]))
        if len(code.basis) > MAX_DIMENSION:
            raise Refusal("code_too_large", "p", power=len(code.basis), limit=2**MAX_DIMENSION)
        return code

    @property
    def size(self) -> int:
        return 1 << len(self.basis)

    @property
    def reversible(self) -> bool:
        return not any(reduced(reversal(word, self.n), self.basis) for word in self.basis)

    @property
    def complement(self) -> bool:
        """The complement adds 1 to every letter."""
        return not reduced((1 << self.n) - 1, self.basis)

    def _growing(self) -> Iterator[tuple[Bits, Bits]]:
        """The parts a and b of the words, in batches that each double the number so far."""
        a, b = np.zeros((2, self.size), dtype=np.uint64)
        for k, word in enumerate(reversed(self.basis)):
            old, new = slice(1 << k), slice(1 << k, 2 << k)
            a[new], b[new] = (
                a[old] ^ np.uint64(word & (1 << self.n) - 1),
                b[old] ^ np.uint64(word >> self.n),
            )
            yield a[new], b[new]

    def distance(self, unless_below: int = 0) -> int | None:
        """The least weight of a word, which is the least distance between two. It gives up early,
        with some smaller number, once that is under `unless_below`. One word has no distance."""
        least = None
        for a, b in self._growing():
            least = min(least or self.n, int(np.bitwise_count(a | b).min()))
            if least < unless_below:
                break
        return least

    def words(self, most: int | None = None) -> tuple[list[str], NDArray[np.float64]]:
        """The words in alphabetical order, and the part of each that is G or C."""
        zero = np.zeros(1, dtype=np.uint64)
        a, b = (np.concatenate(parts) for parts in zip((zero, zero), *self._growing(), strict=True))
        letters = np.empty((self.size, self.n), dtype=np.uint8)
        for k in map(np.uint64, range(self.n)):
            letters[:, k] = _LETTERS[(a >> k & 1) + 2 * (b >> k & 1)]
        texts = letters.view(f"S{self.n}")[:, 0]
        order = np.argsort(texts)[:most]
        return [text.decode() for text in texts[order].tolist()], np.bitwise_count(
            b[order]
        ) / self.n

    def generators(self) -> dict[str, str]:
        """p, q and r of least degree."""
        pure = [word for word in self.basis if not word >> self.n]
        mixed = reduced(min((word for word in self.basis if word >> self.n), default=0), pure)
        parts = {"p": mixed >> self.n, "q": mixed & (1 << self.n) - 1, "r": min(pure, default=0)}
        return {name: polynomial_text(part) for name, part in parts.items()}
