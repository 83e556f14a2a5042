"""The wheel's build. It nests the tree in the package `dinapob` and rewrites the imports to match,
so that an installed Dinapob neither adds nor needs names such as `models`."""

from __future__ import annotations

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CODE = ("app", "backroom", "launcher", "library", "models", "solvers", "analysis", "dna", "web")
DATA = ("templates", "static")
_IMPORT = re.compile(rf"^(\s*from )(?=(?:{'|'.join(CODE)})(?:\.[\w.]+)? import )", re.MULTILINE)
_OLD_PATHS = re.compile(r"^import released\b.*\n", re.MULTILINE)  # they are a checkout's alone


def nested(source: str) -> str:
    return _IMPORT.sub(r"\1dinapob.", _OLD_PATHS.sub("", source))


class Hook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root, self.folder = Path(self.root), Path(tempfile.mkdtemp())
        if version == "editable":
            return
        package, skipped = self.folder / "dinapob", shutil.ignore_patterns("__pycache__")
        package.mkdir()
        for name in (*CODE, *DATA):
            if (root / name).is_dir():
                shutil.copytree(root / name, package / name, ignore=skipped)
            else:
                shutil.copy(root / f"{name}.py", package)
        shutil.copy(root / "LICENSE", package)  # a live file carries it
        shutil.copy(root / "dinapob.py", package / "__init__.py")
        (package / "py.typed").touch()
        for path in package.rglob("*.py"):
            path.write_text(nested(path.read_text(encoding="utf-8")), encoding="utf-8")
        build_data["force_include"][str(package)] = "dinapob"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.folder)
