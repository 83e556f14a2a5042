"""Object files on disk. A missing, damaged or read-only cache costs time and nothing else."""

from __future__ import annotations

import contextlib
import hashlib
import os
import sys
from pathlib import Path

MOST_FILES = 256
_DIGEST_BYTES = 32


def folder() -> Path:
    if chosen := os.environ.get("DINAPOB_CACHE"):
        return Path(chosen)
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "dinapob"
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache") / "dinapob"


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def read(key: str) -> bytes | None:
    try:
        stored = (folder() / f"{key}.kernel").read_bytes()
    except (OSError, RuntimeError):
        return None
    content = stored[_DIGEST_BYTES:]
    return content if stored[:_DIGEST_BYTES] == _seal(key, content) else None


def write(key: str, content: bytes) -> None:
    """Stores `content` and drops the oldest files. A half-written file fails its seal."""
    with contextlib.suppress(OSError, RuntimeError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder() / f"{key}.kernel").write_bytes(_seal(key, content) + content)
        files = sorted(folder().glob("*.kernel"), key=lambda path: path.stat().st_mtime)
        for path in files[:-MOST_FILES]:
            path.unlink()
