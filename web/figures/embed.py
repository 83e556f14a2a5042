"""A figure as a fragment of HTML, for a page that has already loaded plotly.js."""

from __future__ import annotations

import secrets


def plotly_div(figure: bytes) -> str:
    """`figure` is JSON. Its `<` are escaped, so that no text in it can close the script."""
    name = f"dinapob-{secrets.token_hex(6)}"
    safe = figure.replace(b"<", b"\\u003c").decode()
    return (
        f'<div><div id="{name}" class="plotly-graph-div" style="height:100%;width:100%"></div>'
        f"<script>(function (figure) {{ "
        f'Plotly.newPlot("{name}", figure.data, figure.layout, {{responsive: true}}); '
        f"}})({safe});</script></div>"
    )
