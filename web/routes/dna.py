"""The DNA code designer: its page, one code, and the search."""

from __future__ import annotations

from typing import Annotated, Literal

from flask import Blueprint, Response
from pydantic import Field

from dna.best_codes import MAX_SEARCH_LENGTH, best_codes
from dna.codes import MAX_DIMENSION, MAX_LENGTH, Code, parse_polynomial
from solvers.runtime.deadline import Deadline
from web.exports.sheets import Sheet
from web.requests.exchange import answer, read_body
from web.requests.schemas import Whole, Worded
from web.routes.downloads import attachment, download
from web.routes.rendering import render_page

blueprint = Blueprint("dna", __name__)

Polynomial = Annotated[str, Field(max_length=2000)]


class SearchRequest(Worded):
    n: Annotated[Whole, Field(ge=1, le=MAX_LENGTH)]


class CodeRequest(SearchRequest):
    """`most` cuts the list of words short, and `format` asks for it as a file."""

    p: Polynomial
    q: Polynomial = "0"
    r: Polynomial = "0"
    most: Annotated[Whole, Field(ge=0, le=2**MAX_DIMENSION)] | None = None
    format: Literal["csv", "csv_es", "fasta"] | None = None


@blueprint.get("/codigos")
def page() -> Response:
    limits = {"length": MAX_LENGTH, "dimension": MAX_DIMENSION, "search": MAX_SEARCH_LENGTH}
    return render_page("dna.html", {}, limits=limits)


@blueprint.post("/codigos")
def code() -> Response:
    asked = read_body(CodeRequest)
    made = Code.generated(
        asked.n, *(parse_polynomial(getattr(asked, key), asked.n, key) for key in "pqr")
    )
    words, gc = made.words(asked.most)
    name = f"dinapob-dna-{asked.n}"
    if asked.format == "fasta":
        records = (f">word{k + 1} gc={gc[k]:.4f}\n{word}\n" for k, word in enumerate(words))
        return attachment("".join(records).encode(), name, "fasta", "text/plain")
    if asked.format:
        return download(
            [Sheet("", ("word", "gc"), list(zip(words, gc.tolist(), strict=True)))],
            asked.format,
            name,
        )
    closures = {"reversible": made.reversible, "complement": made.complement}
    return answer(
        {"size": made.size, "distance": made.distance(), **closures, "words": words, "gc": gc}
    )


@blueprint.post("/codigos/buscar")
def search() -> Response:
    return answer({"best": best_codes(read_body(SearchRequest).n, Deadline())})
