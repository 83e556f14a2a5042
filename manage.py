#!/usr/bin/env python3
"""Sets the project up in .venv, then runs it. Needs only the standard library.

python3 manage.py run [--port N] [--host ADDRESS] [--no-browser]
python3 manage.py test [pytest arguments]      every test, those in a browser too
python3 manage.py check                        linters and type checkers (needs Node.js)
python3 manage.py bench [names]                the benchmarks
python3 manage.py tour [--short]               photographs and checks every view
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
OLDEST_PYTHON = (3, 11)


def call(command: Sequence[str], failure: str | None = None) -> None:
    """Runs a command in the project's folder, and leaves with its status if it fails."""
    status = subprocess.call(command, cwd=ROOT)
    if status:
        sys.exit(failure or status)


def requirements(name: str) -> list[str]:
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line.strip() and not line.startswith("#")]


def works(*arguments: str) -> bool:
    try:
        return subprocess.run([PYTHON, *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


def install(packages: Sequence[str]) -> None:
    """Installs a list once. After that no network is needed, until the list changes."""
    stamp = VENV / f"installed-{hashlib.sha256(repr(packages).encode()).hexdigest()[:16]}"
    if stamp.exists() and works("-c", ""):
        return
    if not works("-m", "pip", "--version"):
        print("Creating .venv / Creando .venv", flush=True)
        call(
            [sys.executable, "-m", "venv", "--clear", str(VENV)],
            "Could not create .venv. On Debian or Ubuntu, install python3-venv first.\n"
            "No se pudo crear .venv. En Debian o Ubuntu, instale antes python3-venv.",
        )
    print("Installing, only this once / Instalando, solo esta vez", flush=True)
    call(
        [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *packages],
        "The installation failed. It needs an internet connection the first time.\n"
        "La instalación falló. La primera vez necesita conexión a internet.",
    )
    stamp.touch()


def run(arguments: list[str]) -> None:
    command = [PYTHON, str(ROOT / "app.py"), *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)  # so that a signal to this process reaches the server
    sys.exit(subprocess.call(command))  # in the user's folder, where their relative paths begin


def test(arguments: list[str]) -> None:
    install(requirements("requirements-dev.txt"))
    call([PYTHON, "-m", "scripts.chromium"])
    call([PYTHON, "-m", "pytest", *arguments])


def tour(arguments: list[str]) -> None:
    install(requirements("requirements-dev.txt"))
    call([PYTHON, "-m", "scripts.chromium"])
    call([PYTHON, "-m", "scripts.tour", *arguments])


def check(_: list[str]) -> None:
    install(requirements("requirements-dev.txt"))
    for tool in (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]):
        call([PYTHON, "-m", *tool])
    call([str(Path(PYTHON).with_name("lint-imports")), "--no-cache"])
    npm = shutil.which("npm") or sys.exit("The JavaScript checks need Node.js and npm.")
    call([npm, "ci", "--silent", "--no-audit", "--no-fund"])
    call([npm, "run", "--silent", "check"])


def bench(arguments: list[str]) -> None:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    install(project["optional-dependencies"]["benchmarks"])
    call([PYTHON, "-m", "scripts.chromium"])
    call([PYTHON, "-m", "benchmarks", *arguments])


def main() -> None:
    commands = {command.__name__: command for command in (run, test, tour, check, bench)}
    name, *arguments = sys.argv[1:] or ["--help"]
    if name not in commands:
        print(__doc__)
        sys.exit(0 if name in ("-h", "--help") else 2)
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Dinapob needs Python 3.11 or later / Dinapob necesita Python 3.11 o posterior.")
    try:
        install(requirements("requirements.txt"))
        commands[name](arguments)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
