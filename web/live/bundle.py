"""The page's own files and its libraries, as text to put inside one HTML file."""

from __future__ import annotations

import base64
import functools
import re
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
STATIC = ROOT / "static"
LIBRARIES = (
    "jquery/jquery.min.js",
    "jquery-ui/slider.js",
    "bootstrap/bootstrap.bundle.min.js",
    "katex/katex.min.js",
    "dagre/dagre.min.js",
    "plotly.js-cartesian-dist-min/plotly-cartesian.min.js",
)
_INFLATER = "fflate/index.js"
_SHEETS = ("vendor/bootstrap/bootstrap.min.css", "vendor/jquery-ui/slider.css")
_OWN_SHEETS = (
    "page",
    "controls",
    "views",
    "analysis",
    "own",
    "classroom",
    "lessons",
    "arrangements",
    "report",
)
_FONTS = re.compile(
    r"KaTeX_(Main-Regular|Main-Italic|Math-Italic|Size\d-Regular)\.woff2"
)  # all that models need

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(
    r"^export ((?:async )?(?:function|const|class) (\w+|\{[^}]*\}|\[[^\]]*\]))", re.MULTILINE
)
_COMMENT = re.compile(r"^ *(//.*|/\*\*([^*]|\*(?!/))*\*/)\n", re.MULTILINE)
_FONT_FACE = re.compile(r"@font-face\{([^}]*?)src:url\(fonts/([\w.-]+)\)[^}]*\}")


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def inline(script: str) -> str:
    """With nothing that would end its element."""
    return re.sub(r"<(?=/script|!--)", r"\\x3c", script, flags=re.IGNORECASE)


@functools.cache
def modules(entry: str) -> str:
    """A module with all that it imports, each in a function of its own. It knows the forms that
    our modules use: named imports, exported declarations, and no circles."""
    done: dict[Path, str] = {}

    def add(path: Path) -> int:
        if path not in done:
            source = _COMMENT.sub("", _text(path))
            source = _IMPORT.sub(
                lambda x: (
                    f"const {x[1].replace(' as ', ': ')} = m{add((path.parent / x[2]).resolve())};"
                ),
                source,
            )
            names = ", ".join(found[2].strip("{}[] ") for found in _EXPORT.finditer(source))
            source = _EXPORT.sub(r"\1", source)
            done[path] = f"const m{len(done)} = (() => {{\n{source}return {{ {names} }};\n}})();"
        return [*done].index(path)

    add(STATIC / "js" / entry)
    return '(() => {\n"use strict";\n' + "\n".join(done.values()) + "\n})();"


@functools.cache
def libraries() -> str:
    return "\n;\n".join(_text(STATIC / "vendor" / name) for name in LIBRARIES)


@functools.cache
def packed_libraries() -> tuple[str, str]:
    """Deflated, in base 64, which halves them; and the script that unpacks and runs them."""
    packed = base64.b64encode(zlib.compress(libraries().encode(), 9)).decode()
    return packed, _text(STATIC / "vendor" / _INFLATER) + "\n;" + modules("live/unpack.js")


@functools.cache
def styles() -> str:
    def font(face: re.Match[str]) -> str:
        if not _FONTS.fullmatch(face[2]):
            return ""
        data = base64.b64encode((STATIC / "vendor/katex/fonts" / face[2]).read_bytes()).decode()
        return f"@font-face{{{face[1]}src:url(data:font/woff2;base64,{data})}}"

    katex = _FONT_FACE.sub(font, _text(STATIC / "vendor/katex/katex.min.css"))
    own = (_text(STATIC / "css" / f"{name}.css") for name in _OWN_SHEETS)
    every = "\n".join([*(_text(STATIC / name) for name in _SHEETS), katex, *own])
    return re.sub(r"/\*# sourceMappingURL.*?\*/", "", every)


@functools.cache
def licences() -> dict[str, str]:
    """Of Dinapob and of all that a live file holds."""
    folders = sorted({name.partition("/")[0] for name in (*LIBRARIES, _INFLATER)})
    found = {
        folder: _text(path)
        for folder in folders
        for path in (STATIC / "vendor" / folder).iterdir()
        if path.name.lower().startswith("licen")
    }
    found["dagre"] += _text(STATIC / "vendor/dagre/dagre.min.js.LEGAL.txt")
    fonts = _text(STATIC / "vendor/katex/fonts/OFL.txt")
    return {"Dinapob": _text(ROOT / "LICENSE"), **found, "katex/fonts": fonts}
