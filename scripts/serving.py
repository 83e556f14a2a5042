"""Runs a real server on a free loopback port, for the tests, the benchmarks and CI."""

from __future__ import annotations

import contextlib
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[str]


def serving(
    command: Sequence[str] = (sys.executable, str(ROOT / "app.py")),
    port: int = 0,
    folder: Path = ROOT,
    env: Mapping[str, str] | None = None,
) -> contextlib.AbstractContextManager[Server]:
    return running([*command, "--no-browser", "--port", str(port)], folder, env)


@contextlib.contextmanager
def running(
    arguments: Sequence[str],
    folder: Path = ROOT,
    env: Mapping[str, str] | None = None,
    errors: int | None = None,
) -> Iterator[Server]:
    """Any server that prints its address. `errors` is as `stderr` of `subprocess.Popen`."""
    with subprocess.Popen(
        arguments,
        cwd=folder,
        env=env,
        stdout=subprocess.PIPE,
        stderr=errors,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            found = (re.search(r"http://\S+:\d+", line) for line in process.stdout or ())
            url = next(filter(None, found), None)
            if url is None:
                raise RuntimeError(f"{arguments} did not start")
            yield Server(f"{url[0]}/", process)
        finally:
            process.terminate()
