"""Spreads work over threads that give way to the sliders, and counts the time that this costs."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

CORES = os.cpu_count() or 1
BACKGROUND = 10  # a niceness: a tenth of a core, beside a program that wants it all

_Result = TypeVar("_Result")

_given_way = 0.0


def seconds_given_way() -> float:
    """How far, in all, this process's background work has fallen behind one core of its own."""
    return _given_way


def _give_way() -> None:
    """Lets a slider's request go before this thread. Only Linux gives a thread its own niceness."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(max(BACKGROUND - os.nice(0), 0))


def in_background(
    work: Callable[[int], _Result], items: Iterable[int], threads: int
) -> list[_Result]:
    global _given_way
    began, worked = time.monotonic(), list[float]()

    def timed(item: int) -> _Result:
        before = time.thread_time()
        try:
            return work(item)
        finally:
            worked.append(time.thread_time() - before)

    try:
        with ThreadPoolExecutor(threads, initializer=_give_way) as pool:
            return list(pool.map(timed, items))
    finally:
        _given_way += max(0.0, time.monotonic() - began - sum(worked))
