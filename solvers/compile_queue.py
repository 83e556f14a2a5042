"""Compiles kernels in the background, one at a time and the newest first."""

from __future__ import annotations

import functools
import hashlib
import importlib.metadata
import importlib.util
import logging
import os
import sys
import threading
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

from solvers import code_cache
from solvers.machine_code import LANES, MachineCode, host_processor
from solvers.worker import run_worker

MOST_WAITING = 32
SECONDS_TO_GIVE_UP = 90

_log = logging.getLogger(__name__)
_lock = threading.Lock()
_waiting: deque[Job] = deque()
_working = False


@dataclass(eq=False)
class Job:
    """When `done` is set, `code` is the result, or None if there is to be none. A job that was
    `dropped` from a full queue may be submitted again."""

    source: str
    signature: str
    code: MachineCode | None = None
    dropped: bool = False
    done: threading.Event = field(default_factory=threading.Event)


def available() -> bool:
    if os.environ.get("DINAPOB_COMPILE") == "0":
        return False
    try:
        return importlib.util.find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


def submit(source: str, signature: str) -> Job:
    global _working
    job = Job(source, signature)
    if not available():
        job.done.set()
        return job
    with _lock:
        _waiting.append(job)
        if len(_waiting) > MOST_WAITING:
            oldest = _waiting.popleft()
            oldest.dropped = True
            oldest.done.set()
        if not _working:
            _working = True
            threading.Thread(target=_work, name="compiler", daemon=True).start()
    return job


def hurry(job: Job) -> None:
    """Makes `job` the next, because a request is waiting for it."""
    with _lock:
        if job in _waiting:
            _waiting.remove(job)
            _waiting.append(job)


def _work() -> None:
    global _working
    while True:
        with _lock:
            if not _waiting:
                _working = False
                return
            job = _waiting.pop()
        try:
            job.code = MachineCode(_object_file(job), job.signature)
        except Exception as error:  # whatever went wrong, the interpreted path still answers
            _log.warning("A kernel was not compiled, and stays interpreted: %s", error)
        job.done.set()


def _object_file(job: Job) -> bytes:
    key = hashlib.sha256(f"{_toolchain()}\n{job.signature}\n{job.source}".encode()).hexdigest()
    content = code_cache.read(key)
    if content is None:
        content = run_worker(
            "solvers.compiler", job.source.encode(), SECONDS_TO_GIVE_UP, job.signature
        )
        run_worker("solvers.machine_code", content, SECONDS_TO_GIVE_UP, job.signature)
        code_cache.write(key, content)
    return content


@functools.cache
def _toolchain() -> str:
    versions = [importlib.metadata.version(name) for name in ("numba", "llvmlite")]
    compiler = Path(__file__).with_name("compiler.py").read_bytes()
    return repr((versions, sys.platform, host_processor(), LANES, compiler))
