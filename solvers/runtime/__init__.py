"""Time limits, worker processes and background threads."""
