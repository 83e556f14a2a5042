"""Keeps the import paths of released versions working, from the table in `moved.py`.

Each package that has lost a module imports this one, which adds a finder to `sys.meta_path`.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from released.moved import MOVED

_LOST_A_NAME = {path.partition(":")[0] for path in MOVED if ":" in path}


def _answer_for(module: ModuleType, released: str) -> None:
    """Lets `module` find the names that the `released` one had and that are now elsewhere."""
    rows = ((*old.partition(":"), *new.partition(":")) for old, new in MOVED.items())
    left = {name: (new, there) for old, _, name, new, _, there in rows if name and old == released}

    def missing(name: str) -> object:
        if name not in left:
            raise AttributeError(f"module {released!r} has no attribute {name!r}")
        return getattr(importlib.import_module(left[name][0]), left[name][1])

    public = [name for name in (*vars(module), *left) if not name.startswith("_")]
    vars(module).update(__getattr__=missing, __all__=public)


class _Moved(Loader):
    """A module that has moved. Its old path gives the very same object, so patches work too."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = moved = importlib.import_module(MOVED[module.__name__])
        _answer_for(moved, module.__name__)


class _InPlace(SourceFileLoader):
    """A module that is where it was, less some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _answer_for(module, self.name)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, _Moved())
        spec = PathFinder.find_spec(name, path) if name in _LOST_A_NAME else None
        if spec is not None and spec.origin is not None:
            spec.loader = _InPlace(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())
