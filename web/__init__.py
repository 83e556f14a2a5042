"""All that knows of Flask, Plotly or a human language."""

import released  # noqa: F401 (keeps the released import paths working)
