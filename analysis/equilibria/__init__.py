"""Finding equilibria, and judging their stability."""
