"""Stops work whose size could not be foreseen."""

from __future__ import annotations

import time

from models.errors import Refusal
from models.quotas import MAX_SECONDS


class Deadline:
    def __init__(self, seconds: float = MAX_SECONDS) -> None:
        self.seconds = seconds
        self._end = time.monotonic() + seconds

    @property
    def passed(self) -> bool:
        return time.monotonic() > self._end

    def check(self) -> None:
        if self.passed:
            raise Refusal("out_of_time", limit=self.seconds)
