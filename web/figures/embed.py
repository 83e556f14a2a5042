"""A figure as a fragment of HTML, for a page that has already loaded plotly.js."""

from __future__ import annotations

import secrets

import orjson

_DIV = (
    b'<div><div id="%(name)b" class="plotly-graph-div" style="height:100%%;width:100%%"></div>'
    b"<script>(function (figure) { "
    b'Plotly.newPlot("%(name)b", figure.data, figure.layout, '
    b"{responsive: true, showSendToCloud: false}); "
    b"})(%(figure)b);</script></div>"
)


def plotly_div(figure: bytes) -> bytes:
    """`figure` is JSON. Its `<` are escaped, so that no text in it can close the script."""
    name = f"dinapob-{secrets.token_hex(6)}".encode()
    return _DIV % {b"name": name, b"figure": figure.replace(b"<", b"\\u003c")}


def div_string(figure: bytes) -> orjson.Fragment:
    """The div as a JSON string. It has no control characters, so two replacements do what would
    cost an encoder as much as the run itself."""
    escaped = plotly_div(figure).replace(b"\\", b"\\\\").replace(b'"', b'\\"')
    return orjson.Fragment(b'"%b"' % escaped)
