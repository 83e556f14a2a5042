"""All that knows of Flask, Plotly or a human language."""
