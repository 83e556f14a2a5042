"""Finds states that fell below what a float can hold, and that should then have grown again."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from models.errors import Notice
from models.setting import Setting
from solvers.layout import SUNK
from solvers.stepping.systems import FormulaSystem
from solvers.trajectory import Trajectory

_PROBE = 1e-100  # small enough for the field to be linear in it
_MOST_TIMES = 20


def lost_rebounds(setting: Setting, result: Trajectory) -> Iterator[Notice]:
    """The lost states would grow where their own linearisation has a positive eigenvalue."""
    states = result.record[: len(setting.initial)]
    if min(map(abs, states[:, -1].tolist())) >= SUNK:
        return
    present = np.abs(states) >= SUNK
    gone = present.any(axis=1) & ~present[:, -1]
    if happened := result.happened:  # what an event took away was not lost
        gone &= ~((happened.after == 0) & (np.abs(happened.before) >= SUNK)).any(axis=1)[
            : len(gone)
        ]
    lost = np.flatnonzero(gone)
    if len(lost) == 0 or not np.isfinite(states).all():
        return
    since = np.flatnonzero(present[lost].any(axis=0))[-1] + 1
    field = FormulaSystem(setting).field()
    for row in np.unique(np.linspace(since, len(result.times) - 1, _MOST_TIMES).astype(int)):
        time, state = float(result.times[row]), states[:, row]
        probes = state + _PROBE * np.eye(len(state))[lost]
        slopes = np.array([field(time, probe) for probe in probes]) - field(time, state)
        linear = slopes[:, lost] / _PROBE
        if np.isfinite(linear).all() and np.linalg.eigvals(linear).real.max() > 0:
            yield Notice("underflow", {"name": setting.model.states[lost[0]], "time": time})
            return
