"""Plotly figures, built as plain dictionaries: `plotly.graph_objects` costs more than a run."""
