"""Medians of interleaved timings, and the rows that report them."""

from __future__ import annotations

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


def medians(rounds: int, *tasks: Callable[[], object], burst: int = 1) -> list[float]:
    """Each task's median milliseconds. They take turns, `burst` calls at a time, so that a busy
    moment hits them alike. Each has one unmeasured call first."""
    times: list[list[float]] = [[] for _ in tasks]
    for task in tasks:
        task()
    for _ in range(rounds):
        for task, taken in zip(tasks, times, strict=True):
            for _ in range(burst):
                start = time.perf_counter()
                task()
                taken.append(1000 * (time.perf_counter() - start))
    return [statistics.median(taken) for taken in times]


@dataclass(frozen=True)
class Row:
    """With `at_most`, the ratio is a cost, ours over theirs; otherwise it is a speed-up."""

    what: str
    ours: float
    against: str
    theirs: float
    at_least: float | None = None
    at_most: float | None = None
    unit: str = "ms"

    def __str__(self) -> str:
        if self.at_most is None:
            ratio = self.theirs / self.ours
            shown, target = f"{ratio:.1f}× as fast", f"≥ {self.at_least}" if self.at_least else ""
            missed = ratio < (self.at_least or 0)
        else:
            ratio = self.ours / self.theirs
            shown, target, missed = f"{ratio:.2f}×", f"≤ {self.at_most}", ratio > self.at_most
            target *= math.isfinite(self.at_most)
        ours, theirs = (
            f"{float(f'{x:.3g}'):g} {self.unit}" if self.unit else f"{x:,}"
            for x in (self.ours, self.theirs)
        )
        cells = (self.what, ours, f"{self.against}: {theirs}", shown, target + " MISSED" * missed)
        return f"| {' | '.join(cells)} |"
