"""The installed `dinapob` command. The wheel keeps this whole tree inside one package."""

import importlib
import sys
from pathlib import Path


def main() -> int:
    sys.path.insert(0, str(Path(__file__).resolve().parent))
    return int(importlib.import_module("app").main())
