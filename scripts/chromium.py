"""Finds a Chromium or Chrome for the browser tests. Run as a module, it obtains one if need be."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_PLACES = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Google\Chrome\Application\chrome.exe",
)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_MISSING = "No Chromium or Chrome was found. Install one, or set DINAPOB_CHROMIUM to its path."


def find(playwright: Playwright) -> str | None:
    candidates = [
        os.environ.get("DINAPOB_CHROMIUM"),
        *map(shutil.which, _COMMANDS),
        *_PLACES,
        playwright.chromium.executable_path,
    ]
    return next((path for path in candidates if path and Path(path).is_file()), None)


def launch(playwright: Playwright) -> Browser:
    path = find(playwright)
    if path is None:
        raise RuntimeError(_MISSING)
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


def obtain() -> None:
    ways = [[[sys.executable, "-m", "playwright", "install", "chromium"]]]
    if shutil.which("apt-get") and hasattr(os, "geteuid") and os.geteuid() == 0:
        ways.insert(0, [["apt-get", "update", "-qq"], ["apt-get", "install", "-qqy", "chromium"]])
    with sync_playwright() as playwright:
        for commands in ways:
            if find(playwright):
                return
            for command in commands:
                subprocess.call(command, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
        if not find(playwright):
            sys.exit(_MISSING)


if __name__ == "__main__":
    obtain()
