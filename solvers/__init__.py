"""Runge–Kutta tableaux, kernel generation, step control, ensembles, maps and chance runs."""
