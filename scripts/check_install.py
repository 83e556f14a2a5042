"""Installs the built wheel, and the checkout's git URL, into clean environments, and uses each
from another folder: as a server, as a command and as a library."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.request
import zipfile
from pathlib import Path

from scripts import use_library
from scripts.serving import ROOT, serving

SIS_FINAL_I = 436.61447374  # by DOP853 at 1e-13


def fetch(url: str, body: object = None) -> bytes:
    data = None if body is None else json.dumps(body).encode()
    asked = urllib.request.Request(url, data, {"Content-Type": "application/json"})
    with urllib.request.urlopen(asked, timeout=60) as response:
        return bytes(response.read())


def try_beside_a_users_files(programs: Path, folder: Path) -> None:
    folder.mkdir()
    for name in use_library.USERS:
        (folder / f"{name}.py").write_text("MINE = True\n")
    script = shutil.copy(use_library.__file__, folder)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment["DINAPOB_CACHE"] = str(folder / "cache")
    for command in (
        [programs / "python", script, ROOT / "docs/library.md"],
        [programs / "dinapob", "export", "sis", "--out", "live.html"],
    ):
        subprocess.run([*map(str, command)], check=True, cwd=folder, env=environment)
    if not any(path.is_file() for path in (folder / "cache").rglob("*")):
        sys.exit("The installed library compiled nothing")


def try_install(requirement: str, folder: Path, *others: str) -> None:
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run(
        [programs / "pip", "install", "--quiet", requirement, *others], check=True, cwd=folder
    )
    try_beside_a_users_files(programs, folder / "user")
    with serving([str(programs / "dinapob")], folder=folder) as server:
        rows = json.loads(fetch(f"{server.url}metodos", {"model": "sis"}))["rows"]
        if abs(rows[-1][2] / SIS_FINAL_I - 1) > 1e-6:
            sys.exit(f"{requirement} gave a wrong simulation: {rows[-1]}")
        assets = re.findall(r'(?:src|href)="/([^"]+)"', fetch(server.url).decode())
        if len(assets) < 10 or not all(fetch(server.url + asset) for asset in assets):
            sys.exit(f"{requirement} does not serve the whole page")
    print(f"Installed and ran: {requirement}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        build = [sys.executable, "-m", "build", "--wheel", "--outdir", name, str(ROOT)]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        (wheel,) = work.glob("*.whl")
        with zipfile.ZipFile(wheel) as archive:
            tops = {path.split("/")[0] for path in archive.namelist() if ".dist-info/" not in path}
        if tops != {"dinapob"}:
            sys.exit(f"The wheel should add one name to site-packages, and adds {tops}")
        try_install(str(wheel), work / "from-wheel", "pandas")
        try_install(f"git+{ROOT.as_uri()}", work / "from-git")


if __name__ == "__main__":
    main()
