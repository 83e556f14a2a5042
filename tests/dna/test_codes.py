import itertools

import pytest

from dna.codes import Code

ONES = "1+x+x^2+x^3+x^4+x^5+x^6"
GOOD = ["x^4+x^3", "x^4+x^3+1", "x^5+x^4+x^3+x^2", "x⁵+x⁴+x³+x²+1", "x**5 + x**2 + 1", "x^5+x^2"]


@pytest.mark.parametrize("q", [*GOOD, "x^4+x^2", "1"])
def test_the_length_seven_codes_by_their_own_words(ask, q):
    found = ask("/codigos", n=7, p="1", q=q, r=ONES)
    words = set(found["words"])
    assert found["size"] == len(words) == 256
    assert found["distance"] == min(
        sum(map(str.__ne__, a, b)) for a, b in itertools.combinations(words, 2)
    )
    assert found["reversible"] == (words == {word[::-1] for word in words}) == (q != "x^4+x^2")
    assert found["complement"] == (
        words == {word.translate(str.maketrans("ATCG", "TAGC")) for word in words}
    )
    assert found["gc"] == [sum(letter in "GC" for letter in word) / 7 for word in found["words"]]
    if q != "x^4+x^2":
        assert (found["distance"], found["complement"]) == (1 if q == "1" else 3, True)


def test_the_search_agrees_with_trying_every_generator(ask):
    texts = ["+".join(f"x^{k}" for k in range(5) if bits >> k & 1) or "0" for bits in range(32)]
    divisors, best = ["1", "x+1", "x^4+x^3+x^2+x+1", "0"], {}
    for p, q, r in itertools.product(divisors, texts, divisors):
        code = ask("/codigos", n=5, p=p, q=q, r=r)
        if code["reversible"] and code["complement"]:
            best.setdefault(code["size"], {}).setdefault(code["distance"], set()).add(
                tuple(code["words"])
            )
    right = [(size, max(found), len(found[max(found)])) for size, found in sorted(best.items())]
    assert [
        (b["size"], b["distance"], b["count"]) for b in ask("/codigos/buscar", n=5)["best"]
    ] == right


def test_the_search_misses_nothing_where_two_factors_mirror_each_other(ask):
    """x⁷ − 1 = (x + 1)(x³ + x + 1)(x³ + x² + 1), and reversal swaps the last two."""
    divisors, best = [0b1, 0b11, 0b1011, 0b1101, 0b11101, 0b10111, 0b1111111, 0], {}
    for p, q, r in itertools.product(divisors, range(2**7), divisors):
        code = Code.generated(7, p, q, r)
        if code.reversible and code.complement:
            best.setdefault(code.size, {}).setdefault(code.distance(), set()).add(code)
    right = [
        (size, max(found), len({tuple(code.words()[0]) for code in found[max(found)]}))
        for size, found in sorted(best.items())
    ]
    assert [
        (b["size"], b["distance"], b["count"]) for b in ask("/codigos/buscar", n=7)["best"]
    ] == right


@pytest.mark.parametrize("n", [1, 7, 9, 15])
def test_each_code_found_is_what_the_search_says(ask, n):
    found = ask("/codigos/buscar", n=n)["best"]
    assert (found[0]["size"], found[0]["distance"]) == (2, n)  # AA…A and TT…T
    for best in found:
        code = ask("/codigos", n=n, **best["codes"][-1], most=0)
        assert [code[key] for key in ("size", "distance", "reversible", "complement")] == [
            best["size"],
            best["distance"],
            True,
            True,
        ]


def test_files_and_limits(client, ask, refusal):
    fasta = client.post("/codigos", json={"n": 3, "p": "1+x+x^2", "format": "fasta"}).text
    assert fasta == ">word1 gc=0.0000\nAAA\n>word2 gc=1.0000\nCCC\n"
    assert ask("/codigos", n=10, p="1", r="1", most=1)["size"] == 2**20
    assert refusal("/codigos", n=11, p="1", r="1")["code"] == "code_too_large"
    assert refusal("/codigos", n=7, p="2y")["code"] == "bad_polynomial"
    assert refusal("/codigos/buscar", n=8)["code"] == "search_length"
