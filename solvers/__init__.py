"""Runge–Kutta tableaux, kernel generation, step control, ensembles, maps and chance runs."""

import released  # noqa: F401 (keeps the released import paths working)
