"""Runs one of our modules in a process of its own, for work that must not hold the server."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]


def run_worker(module: str, given: bytes, seconds: float) -> bytes:
    """Its standard output. Raises RuntimeError if it fails or takes longer than `seconds`."""
    command = [sys.executable, "-m", module]
    try:
        done = subprocess.run(command, input=given, capture_output=True, cwd=_ROOT, timeout=seconds)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RuntimeError(f"{module} did not finish: {error}") from error
    if done.returncode:
        raise RuntimeError(f"{module} failed: {done.stderr.decode(errors='replace')[-2000:]}")
    return done.stdout


def start_worker(module: str) -> subprocess.Popen[bytes]:
    """A process to talk to through its standard input and output."""
    return subprocess.Popen(
        [sys.executable, "-m", module],
        cwd=_ROOT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
