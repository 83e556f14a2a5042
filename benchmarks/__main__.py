"""Runs the named benchmarks, or all of them, and prints a Markdown table."""

from __future__ import annotations

import importlib
import os
import platform
import sys

NAMES = (
    "engine",
    "events",
    "routes",
    "page",
    "maps",
    "views",
    "cycles",
    "fit",
    "chance",
    "classroom",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| What | Dinapob | Against | Ratio | Target |\n|---|---|---|---|---|")
    for name in names or NAMES:
        for row in importlib.import_module(f"benchmarks.{name}").measure():
            print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
