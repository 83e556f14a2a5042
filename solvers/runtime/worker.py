"""Runs one of our modules in a process of its own, for work that must not hold the server."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PACKAGE = __name__.removesuffix("solvers.runtime.worker")  # `dinapob.` once installed
_ROOT = Path(__file__).resolve().parents[2 + bool(PACKAGE)]
# A worker's matrices are small, and BLAS's idle threads would spin on the sliders' cores.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_BELOW_NORMAL = 0x4000  # Windows's priority class


@contextlib.contextmanager
def killed_after(process: subprocess.Popen[bytes], seconds: float) -> Iterator[None]:
    watchdog = threading.Timer(seconds, process.kill)
    watchdog.daemon = True
    watchdog.start()
    try:
        yield
    finally:
        watchdog.cancel()


def run_worker(module: str, given: bytes, seconds: float) -> bytes:
    """Its standard output. Raises RuntimeError if it fails or takes longer than `seconds`. Its
    input stays open meanwhile, so that `sole_task` can tell when this process is gone."""
    try:
        with start_worker(module) as process:
            assert process.stdin is not None
            assert process.stdout is not None
            with killed_after(process, seconds):
                process.stdin.write(given)
                process.stdin.flush()
                output = process.stdout.read()
                status = process.wait()
    except OSError as error:
        raise RuntimeError(f"{module} did not finish: {error}") from error
    if status:
        raise RuntimeError(f"{module} failed, or was stopped, with status {status}")
    return output


def sole_task() -> Any:
    """In a worker: what `run_worker` gave it, unpickled. From then on it ends with its parent."""

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=watch, daemon=True).start()
    return task


def start_worker(module: str, *arguments: str, quiet: bool = True) -> subprocess.Popen[bytes]:
    """A process to talk to through its standard input and output."""
    return subprocess.Popen(
        [sys.executable, "-m", PACKAGE + module, *arguments],
        cwd=_ROOT,
        env={**_ONE_THREAD, **os.environ},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL if quiet else None,
        # Out of reach of Ctrl+C, since it ends with its input anyway.
        process_group=0 if os.name == "posix" else None,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def lower_priority(niceness: int) -> None:
    """Of this process, and of the threads and processes that it starts."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), _BELOW_NORMAL)
        else:
            os.nice(niceness)


def use_only_spare_time() -> None:
    """For this thread and what it starts. A nice thread still finishes its slice of a core before
    another wakes, and an idle one does not. Only Linux has those."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
