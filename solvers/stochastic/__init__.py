"""Chance runs of whole individuals."""
