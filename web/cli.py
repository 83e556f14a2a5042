"""The command line."""

from __future__ import annotations

import argparse
import locale
import os
from collections.abc import Callable, Sequence

from flask import Flask

from web.server import DEFAULT_PORT, serve
from web.wording import say


def terminal_language() -> str:
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    chosen = next(filter(None, names), None) or locale.getlocale()[0] or ""
    return "es" if chosen.lower().startswith(("es", "spanish")) else "en"


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(
            say("terminal", "bad_port", terminal_language(), text=text)
        )
    return int(text)


def _parser(language: str) -> argparse.ArgumentParser:
    def words(key: str) -> str:
        return say("terminal", key, language)

    parser = argparse.ArgumentParser(prog="dinapob", description=words("about"))
    parser.add_argument("--host", default="127.0.0.1", help=words("host"))
    parser.add_argument("--port", type=_port, help=words("port").format(port=DEFAULT_PORT))
    parser.add_argument("--no-browser", action="store_true", help=words("no_browser"))
    return parser


def run_command_line(create_app: Callable[[], Flask], arguments: Sequence[str]) -> int:
    language = terminal_language()
    given = _parser(language).parse_args(arguments)
    port = DEFAULT_PORT if given.port is None else given.port
    return serve(create_app(), given.host, port, not given.no_browser, language)
