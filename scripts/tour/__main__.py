"""`python3 manage.py tour [--short] [--out FOLDER] [--screens …] [--languages …] [--parts …]`"""

from __future__ import annotations

import argparse
import base64
import html
import itertools
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from scripts.chromium import launch
from scripts.serving import serving
from scripts.tour.scenes import Visitor, dialogs, lessons, views

SCREENS = {"laptop": (1366, 768), "projector": (1024, 768), "phone": (390, 844)}
PARTS = {part.__name__: part for part in (views, dialogs, lessons)}
_LESSON_SHARE = 0.25  # of a projector's screen, for the plotting area
_SHEET_WIDTH, _ROWS = 2000, 4
_USERS_OWN = ["simulated_regions.csv", "new_cases"]
_FAULTS = Path(__file__).with_name("faults.js").read_text("utf-8").partition("export default")[2]

Shot = tuple[str, bytes, list[str]]  # a stop's name, its picture and its faults


def faults_of(page: Page, least_share: float = 0.0) -> list[str]:
    found: list[str] = page.evaluate(_FAULTS, {"allowed": _USERS_OWN, "leastShare": least_share})
    return found


def tour(
    browser: Browser, address: str, screen: str, language: str, parts: Sequence[str], short: bool
) -> Iterator[Shot]:
    width, height = SCREENS[screen]
    with browser.new_context(viewport={"width": width, "height": height}, locale=language) as own:
        if screen == "projector":
            own.add_init_script("localStorage.setItem('dinapob.projector', 'true')")
        page, errors = own.new_page(), list[str]()
        page.on("pageerror", lambda error: errors.append(f"error: {error.message}"))
        # A refusal that the page puts into words is also logged by the browser itself.
        page.on(
            "console",
            lambda said: errors.extend(
                [f"console: {said.text}"] * (said.type == "error" and "of 400" not in said.text)
            ),
        )
        user = Visitor(page, address)
        user.open()
        for name in itertools.chain.from_iterable(PARTS[part](user, short) for part in parts):
            user.settle()
            taught = screen == "projector" and page.locator("#lesson").is_visible()
            faults = [*faults_of(page, _LESSON_SHARE * taught), *errors]
            errors.clear()
            yield name, page.screenshot(type="jpeg", quality=80), faults


def write_sheets(browser: Browser, shots: Sequence[Shot], columns: int, stem: Path) -> None:
    page = browser.new_page(viewport={"width": _SHEET_WIDTH, "height": 100})
    size = columns * (_ROWS if columns < 6 else _ROWS - 1)
    for first in range(0, len(shots), size):
        cells = (
            f'<div style="background: {"#fbb" if faults else "#ddd"}">{html.escape(name)}'
            f'<img width="100%" src="data:image/jpeg;base64,{base64.b64encode(picture).decode()}">'
            "</div>"
            for name, picture, faults in shots[first : first + size]
        )
        grid = f"display: grid; grid-template-columns: repeat({columns}, 1fr); gap: 6px"
        page.set_content(f'<body style="{grid}; font: 16px sans-serif">{"".join(cells)}')
        page.screenshot(path=f"{stem}-{first // size + 1}.png", full_page=True)
    page.close()


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--out", type=Path, default=Path("build/tour"))
    for name, every in (("screens", SCREENS), ("languages", ("es", "en")), ("parts", PARTS)):
        parser.add_argument(f"--{name}", nargs="+", choices=every, default=[*every])
    given, failed = parser.parse_args(), 0
    given.out.mkdir(parents=True, exist_ok=True)
    with serving() as server, sync_playwright() as playwright, launch(playwright) as browser:
        for screen, language in itertools.product(given.screens, given.languages):
            shots = []
            for shot in tour(browser, server.url, screen, language, given.parts, given.short):
                shots.append(shot)
                failed += bool(shot[2])
                for fault in shot[2]:
                    print(f"{screen}, {language}, {shot[0]}: {fault}", flush=True)
            columns = 10 if screen == "phone" else 4
            write_sheets(browser, shots, columns, given.out / f"{screen}-{language}")
            print(f"{screen}, {language}: {len(shots)} pictures in {given.out}", flush=True)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
