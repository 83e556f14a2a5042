"""Compiles kernels in the background, one at a time and the most missed first."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import importlib.metadata
import importlib.util
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

from solvers.jit import code_cache
from solvers.jit.machine_code import LANES, MachineCode, host_processor
from solvers.runtime.worker import killed_after, start_worker

MOST_WAITING = 64
SECONDS_TO_GIVE_UP = 90

_log = logging.getLogger(__name__)
_lock = threading.Lock()
_waiting: deque[Job] = deque()
_working = False
_rested_at = 0.0


@dataclass(eq=False)
class Job:
    """When `done` is set, `code` is the result, or None if there is to be none. A job that was
    `dropped` from a full queue may be submitted again."""

    source: str
    signature: str
    code: MachineCode | None = None
    dropped: bool = False
    urgency: float = 0.0
    done: threading.Event = field(default_factory=threading.Event)


def available() -> bool:
    if os.environ.get("DINAPOB_COMPILE") == "0":
        return False
    try:
        return importlib.util.find_spec("llvmlite") is not None
    except (ImportError, ValueError):
        return False


def at_work_since(moment: float) -> bool:
    """Whether it has worked at any time since `moment`, by `time.monotonic`."""
    return _working or _rested_at > moment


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


def _work() -> None:
    global _working, _rested_at
    with contextlib.closing(_Compiler()) as compiler:
        while True:
            with _lock:
                if not _waiting:
                    _working, _rested_at = False, time.monotonic()
                    return
                job = max(reversed(_waiting), key=lambda job: job.urgency)
                _waiting.remove(job)
            try:
                job.code = MachineCode(_object_file(job, compiler), job.signature)
            except Exception as error:  # whatever went wrong, the interpreted path still answers
                _log.warning("A kernel was not compiled, and stays interpreted: %s", error)
                compiler.close()
            job.done.set()


class _Compiler:
    """The compiler's process. It lasts while the queue does, since starting it costs as much as
    several kernels, and it ends by itself if the server is killed."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def compile(self, job: Job) -> bytes:
        process = self._process = self._process or start_worker("solvers.jit.compiler")
        assert process.stdin is not None
        assert process.stdout is not None
        with killed_after(process, SECONDS_TO_GIVE_UP):
            pickle.dump((job.source, job.signature), process.stdin)
            process.stdin.flush()
            content: bytes = pickle.load(process.stdout)
        return content

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with contextlib.suppress(OSError), process:
                process.kill()


def _object_file(job: Job, compiler: _Compiler) -> bytes:
    key = hashlib.sha256(f"{_toolchain()}\n{job.signature}\n{job.source}".encode()).hexdigest()
    content = code_cache.read(key)
    if content is None:
        content = compiler.compile(job)
        code_cache.write(key, content)
    return content


@functools.cache
def _toolchain() -> str:
    version = importlib.metadata.version("llvmlite")
    ours = [Path(__file__).with_name(name).read_bytes() for name in ("compiler.py", "llvm_ir.py")]
    return repr((version, sys.platform, host_processor(), LANES, ours))
