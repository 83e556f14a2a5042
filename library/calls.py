"""A call's arguments on their way in, and its refusals and warnings on their way out."""

from __future__ import annotations

import contextlib
import csv
import io
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from models.errors import Refusal
from solvers.runtime.deadline import Deadline, overall
from solvers.stepping.lsoda import silence_lsoda
from web.wording import refusal_message, say

_HERE = str(Path(__file__).parent) + os.sep


class DinapobError(ValueError):
    """What cannot be answered, and why. `code` names the reason, and `field` the argument."""

    def __init__(self, message: str, code: str = "", field: str | None = None) -> None:
        super().__init__(message)
        self.message, self.code, self.field = message, code, field


class DinapobWarning(UserWarning):
    """Something that casts doubt on a result."""


def plain(value: Any) -> Any:
    """With Python's own numbers and lists for NumPy's, and for tuples and ranges."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "keys") and all(isinstance(key, str) for key in dict(value)):  # a series
        return plain(dict(value))
    if hasattr(value, "tolist"):
        return plain(value.tolist()) if getattr(value, "dtype", "") == "O" else value.tolist()
    return [*map(plain, value)] if isinstance(value, list | tuple | range) else value


def as_csv(data: Any) -> bytes:
    """Of a data frame, with an index that says something, or of columns by name."""
    try:
        if hasattr(data, "to_csv"):
            frame = data.drop(columns=["index"], errors="ignore") if data.ndim > 1 else data
            dated = data.index.dtype.kind not in "iu"
            if data.ndim > 1:  # spans of time are read in days
                spans = frame.select_dtypes("timedelta").items()
                frame = frame.assign(**{name: x / np.timedelta64(1, "D") for name, x in spans})
            labels = [name or "time" for name in data.index.names]
            wanted = any(data.index.names) or dated
            return str(frame.to_csv(index=wanted, index_label=labels)).encode()
        text = io.StringIO()
        csv.writer(text).writerows([data.keys(), *zip(*data.values(), strict=True)])
    except (AttributeError, TypeError, ValueError):
        raise Refusal("bad_library_data", "data") from None
    return text.getvalue().encode()


@contextlib.contextmanager
def answering(language: str) -> Iterator[None]:
    """With a request's one time limit, and one kind of exception."""
    token = overall.set(Deadline())
    try:
        with warnings.catch_warnings():
            silence_lsoda()
            yield
    except Refusal as refusal:
        message = refusal_message(refusal, language)
        raise DinapobError(message, refusal.code, refusal.field) from None
    except OSError as error:
        message = say(
            "terminal", "file_error", language, text=error.filename, reason=error.strerror
        )
        raise DinapobError(message, "file_error") from error
    finally:
        overall.reset(token)


def warn_of(found: Iterable[Mapping[str, Any]]) -> None:
    """At the user's own line. Mild ones only inform, and stay in the result."""
    level, frame = 1, sys._getframe()
    caller: FrameType | None = frame
    while caller and caller.f_code.co_filename.startswith(_HERE):
        level, caller = level + 1, caller.f_back
    for warning in found:
        if not warning["mild"]:
            warnings.warn(warning["message"], DinapobWarning, stacklevel=level)
