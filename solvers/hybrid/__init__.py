"""Runs with events, interventions or delays."""
