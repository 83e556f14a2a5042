"""Stops work whose size could not be foreseen."""

from __future__ import annotations

import time
from contextvars import ContextVar

from models.errors import Refusal
from models.quotas import MAX_SECONDS

# The deadline of the request in hand. No deadline made on its behalf lies beyond it.
overall: ContextVar[Deadline | None] = ContextVar("overall", default=None)


class Deadline:
    def __init__(self, seconds: float = MAX_SECONDS) -> None:
        self.seconds = seconds
        outer = overall.get()
        self._end: float = time.monotonic() + min(seconds, outer.left if outer else seconds)

    @property
    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def part(self, share: float) -> Deadline:
        """A deadline that leaves the rest of the time to other work."""
        made = Deadline(share * self.left)
        made.seconds = self.seconds
        return made

    def check(self) -> None:
        if self.passed:
            raise Refusal("out_of_time", limit=self.seconds)
