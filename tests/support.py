"""Helpers, and right answers that owe nothing to the engine.

data/reference.json holds eleven rows of each preset, solved by DOP853 at 1e-13, and every
feasible equilibrium of nine models.
"""

import json
import math
from pathlib import Path

import numpy as np

from models.catalog import catalog
from models.setting import make_setting
from models.text.build import parse_model
from solvers.simulate import simulate
from solvers.trajectory import Options

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).with_name("data")
REFERENCE = json.loads((DATA / "reference.json").read_text(encoding="utf-8"))
PRESETS = [(m, p) for m in REFERENCE if m in catalog() for p in REFERENCE[m]["presets"]]


def setting_of(model, preset=None, **values):
    """`model` is a catalogue id or model text."""
    found = catalog()[model].model if model in catalog() else parse_model(model)
    return make_setting(found, preset, **values)


def solve(model, preset=None, params=None, initial=None, t_end=None, **options):
    setting = setting_of(model, preset, params=params, initial=initial, t_end=t_end)
    return simulate(setting, Options(**{"compiled": False, **options}))


def column_error(found, right):
    """The largest error, relative to each column's largest value. Columns are the last axis."""
    found, right = np.asarray(found, dtype=float), np.asarray(right, dtype=float)
    assert found.shape == right.shape
    return (np.abs(found - right).max(axis=0) / (np.abs(right).max(axis=0) + 1e-300)).max()


def codes(result):
    if isinstance(result, dict):
        return [warning["code"] for warning in result["warnings"]]
    return [notice.code for notice in result.notices]


def span(name, low, high, count=None):
    """An item of `vary`."""
    return {"name": name, "from": low, "to": high} | ({"count": count} if count else {})


def logistic_at(t, rate, capacity=1000.0, start=10.0):
    return capacity / (1 + (capacity / start - 1) * math.exp(-rate * t))


def lines(text):
    """Model text written on one line, with `;` for each new line."""
    return text.replace("; ", "\n")


def doubts(answer):
    return [warning["code"] for warning in answer["warnings"] if not warning["mild"]]


def reached(answer):
    return answer["equilibria"][answer["reached"]]["state"]
