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
    """Lets `module` find the names that the `released` one had and that it lacks."""

    def missing(name: str) -> object:
        path, _, attribute = MOVED.get(f"{released}:{name}", "").partition(":")
        if path:
            return getattr(importlib.import_module(path), attribute)
        if released in MOVED and not name.startswith("__"):
            return getattr(importlib.import_module(MOVED[released]), name)
        raise AttributeError(f"module {released!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = missing


class _Moved(Loader):
    """A module that is gone: it has nothing of its own, and looks every name up."""

    def exec_module(self, module: ModuleType) -> None:
        _answer_for(module, module.__name__)
        own = vars(importlib.import_module(MOVED[module.__name__]))
        rows = (path.partition(":") for path in MOVED)
        left = [name for path, _, name in rows if name and path == module.__name__]
        vars(module)["__all__"] = [name for name in (*own, *left) if not name.startswith("_")]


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
