"""A user's program, which `check_install` runs beside that user's own `models.py`: the examples
of the library's manual, after which the process must be as it was."""

from __future__ import annotations

import decimal
import importlib
import importlib.util
import locale
import logging
import os
import re
import signal
import sys
import warnings
from pathlib import Path

import numpy as np
import scipy.integrate
import scipy.sparse.linalg  # noqa: F401  # SciPy adds warning filters of its own

OURS = ("solvers", "analysis", "dna", "library", "launcher", "backroom", "released")
USERS = ("models", "web", "app")


def settings() -> dict[str, object]:
    return {
        "path": [*sys.path],
        "import hooks": [*sys.meta_path],
        "environment": dict(os.environ),
        "folder": Path.cwd(),
        "recursion": sys.getrecursionlimit(),
        "switching": sys.getswitchinterval(),
        "warnings": [*warnings.filters],
        "logging": (logging.root.level, [*logging.root.handlers]),
        "locale": locale.setlocale(locale.LC_ALL),
        "decimals": decimal.getcontext().prec,
        "signals": [signal.getsignal(x) for x in (signal.SIGINT, signal.SIGTERM)],
        "numpy": (np.geterr(), np.get_printoptions(), repr(np.random.get_state())),
    }


def main(manual: Path) -> None:
    has_pandas = importlib.util.find_spec("pandas") and importlib.import_module("pandas")
    examples = re.findall(r"```python\n(.*?)```", manual.read_text(encoding="utf-8"), re.DOTALL)
    before, names = settings(), dict[str, object]()
    for example in examples:
        if has_pandas or "to_pandas" not in example:
            exec(example, names)
    faults = [f"changed {key}" for key, value in settings().items() if value != before[key]]
    faults += [f"loaded {x}" for x in (*OURS, *USERS, "flask", "waitress") if x in sys.modules]
    faults += [f"added {x}" for x in OURS if importlib.util.find_spec(x)]
    faults += [f"hid {x}.py" for x in USERS if not hasattr(importlib.import_module(x), "MINE")]
    if faults or "dinapob" not in names:
        sys.exit(f"The library {', '.join(faults) or 'has no examples'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
