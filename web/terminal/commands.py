"""The command line: serve the page, list the models, run one, or write it as a script."""

from __future__ import annotations

import argparse
import contextlib
import functools
import io
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from flask import Flask

from models.catalog import catalog
from models.errors import Refusal
from models.model import MatrixModel
from web.content import Content, read_content
from web.live.site import write_site
from web.requests.encoding import Json
from web.requests.runs import entry_of
from web.requests.schemas import ExportRequest, RunRequest, validated
from web.results.files import export_result
from web.results.opening import overridden, request_for
from web.serving.server import DEFAULT_PORT, ready_for_a_class, serve
from web.teaching import lessons
from web.wording import LANGUAGES, refusal_message, say, terminal_language, warnings_json

_BY_SUFFIX = {".xlsx": "xlsx", ".py": "python", ".xml": "sbml", ".sbml": "sbml", ".html": "live"}
OK, FAILED, REFUSED, DOUBTFUL = 0, 1, 2, 3


def _parser(language: str) -> argparse.ArgumentParser:
    def words(key: str, **values: object) -> str:
        return say("terminal", key, language, **values)

    def port(text: str) -> int:
        if not (text.isdecimal() and int(text) <= 65535):
            raise argparse.ArgumentTypeError(words("bad_port", text=text))
        return int(text)

    def folder(text: str) -> Path:
        if not Path(text).is_dir():
            raise argparse.ArgumentTypeError(words("no_folder", name=text))
        return Path(text)

    parser = argparse.ArgumentParser(
        prog="dinapob", description=words("about"), epilog=words("exit_codes")
    )
    parser.add_argument("--host", default="127.0.0.1", help=words("host"))
    parser.add_argument(
        "--port", type=port, default=DEFAULT_PORT, help=words("port", port=str(DEFAULT_PORT))
    )
    parser.add_argument("--no-browser", action="store_true", help=words("no_browser"))
    parser.add_argument("--content", type=folder, metavar="FOLDER", help=words("content"))
    commands = parser.add_subparsers(dest="command")
    made = {
        name: commands.add_parser(name, help=words(name))
        for name in ("list", "run", "export", "site")
    }
    made["site"].add_argument("folder", type=Path, help=words("site_folder"))
    made["site"].add_argument(
        "--content", type=folder, metavar="FOLDER", default=argparse.SUPPRESS, help=words("content")
    )
    made["export"].add_argument(
        "--lesson", metavar="ID_OR_FILE", help=words("lesson", names=[*lessons()])
    )
    for name, command in made.items():
        command.add_argument("--lang", choices=LANGUAGES, default=language)
        if name in ("list", "site"):
            continue
        command.add_argument(
            "model",
            metavar="MODEL_OR_FILE",
            nargs="?" if name == "export" else None,
            help=words("model"),
        )
        command.add_argument("--preset")
        command.add_argument(
            "--set", action="append", default=[], metavar="NAME=VALUE", help=words("set")
        )
        command.add_argument(
            "--scale",
            action="append",
            default=[],
            metavar="NAME,FACTOR,FROM[,TO]",
            help=words("scale"),
        )
        command.add_argument(
            "--move", action="append", default=[], metavar="STATE,INTO,SHARE,AT", help=words("move")
        )
        command.add_argument("--t-end", type=float)
        command.add_argument("--steps", type=int)
        command.add_argument("--method")
        command.add_argument(
            "--substeps", type=lambda text: int(text) if text.isdecimal() else text
        )
        command.add_argument("--shares", action="store_const", const="shares", dest="coordinates")
        command.add_argument("--out", type=Path, help=words("out"))
        command.add_argument(
            "--format",
            choices=("csv", "csv_es", "xlsx", "python", "sbml", "live"),
            help=words("format"),
        )
    return parser


def _class_app(create_app: Callable[[], Flask], folder: Path | None, language: str) -> Flask:
    app = ready_for_a_class(create_app)
    if folder is not None:
        content = app.config["CONTENT"] = read_content(folder, language)
        for complaint in content.complaints:
            print(complaint, file=sys.stderr, flush=True)
    return app


def run_command_line(create_app: Callable[[], Flask], arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):  # a console may lack some of the words' letters
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    language = terminal_language()
    given = _parser(language).parse_args(arguments)
    if given.command is None:
        app = functools.partial(_class_app, create_app, given.content, language)
        return serve(app, given.host, given.port, not given.no_browser, language)
    try:
        if given.command == "site":
            return _site(given)
        return _list(given.lang) if given.command == "list" else _write(given)
    except Refusal as refusal:
        print(refusal_message(refusal, given.lang), file=sys.stderr)
        return REFUSED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return OK
    except OSError as error:
        words = say(
            "terminal", "file_error", given.lang, text=error.filename, reason=error.strerror
        )
        print(words, file=sys.stderr)
        return FAILED


def _list(language: str) -> int:
    lines = [
        f"{name:<19} {entry.title[language]}  [{', '.join(entry.model.presets)}]\n"
        for name, entry in catalog().items()
    ]
    sys.stdout.buffer.write("".join(lines).encode(sys.stdout.encoding or "utf-8", "replace"))
    return OK


def _site(given: argparse.Namespace) -> int:
    content = read_content(given.content, given.lang) if given.content else Content()
    for complaint in content.complaints:
        print(complaint, file=sys.stderr)
    print(write_site(given.folder, content, given.lang))
    return OK


def _write(given: argparse.Namespace) -> int:
    body, shown, notices = request_for(given.model) if given.model else ({}, {}, ())
    if lesson := getattr(given, "lesson", None):
        shown["lesson"] = request_for(lesson)[1].get("lesson") or lesson
    by_name = _BY_SUFFIX.get(given.out.suffix.lower()) if given.out else None
    usual = "python" if given.command == "export" else "csv"
    file_format = given.format or by_name or ("live" if shown.get("lesson") and not body else usual)
    body = _changed(body, given) if body else body
    body |= {"format": file_format, **(shown if file_format == "live" else {})}
    file = export_result(validated(ExportRequest, body), given.lang)
    if file_format in ("python", "sbml"):
        notices = tuple(x for x in notices if x.code.startswith(("ode_", "sbml_")))
    content, warnings = file.content, warnings_json((*notices, *file.notices), given.lang)
    if given.out:
        given.out.write_bytes(content)
    else:  # the byte-order mark is for Excel, and would only trouble a pipe
        sys.stdout.buffer.write(content.removeprefix(b"\xef\xbb\xbf"))
        sys.stdout.buffer.flush()
    for warning in warnings:
        print(warning["message"], file=sys.stderr)
    return OK if all(warning["mild"] for warning in warnings) else DOUBTFUL


def _changed(body: Json, given: argparse.Namespace) -> Json:
    keys = ("preset", "t_end", "steps", "method", "substeps", "coordinates")
    body = overridden(body, {x: getattr(given, x) for x in keys if getattr(given, x) is not None})
    acts = [_intervention(text, ("name", "factor", "from", "to")) for text in given.scale]
    acts += [_intervention(text, ("move", "into", "share", "at")) for text in given.move]
    if acts and isinstance(saved := body.get("interventions") or [], list):
        body["interventions"] = [*saved, *acts]
    model = entry_of(validated(RunRequest, body)).model
    for assignment in given.set:
        name, value = _assignment(assignment)
        if isinstance(model, MatrixModel) and name == "initial":
            body["initial"] = value
        elif not isinstance(model, MatrixModel) and name.removesuffix("(0)") in model.states:
            body["initial"] = {**(body.get("initial") or {}), name.removesuffix("(0)"): value}
        else:
            body["params"] = {**(body.get("params") or {}), name: value}
    return body


def _intervention(text: str, keys: Sequence[str]) -> dict[str, object]:
    parts = [part.strip() for part in text.split(",")]
    given = {key: part for key, part in zip(keys, parts, strict=False) if part}
    if len(keys) - ("to" in keys) <= len(parts) <= len(keys):
        with contextlib.suppress(ValueError):
            return {
                x: part if x in ("name", "move", "into") else float(part)
                for x, part in given.items()
            }
    raise Refusal("bad_option_list", "interventions", text=text, names=[x.upper() for x in keys])


def _assignment(text: str) -> tuple[str, object]:
    name, _, value = (part.strip() for part in text.partition("="))
    try:
        if value.startswith("[") or value in ("true", "false"):
            return name, json.loads(value)
        top, _, bottom = value.partition("/")
        if not re.fullmatch(r"[1-9]\d{0,2},\d{3}", top):
            return name, float(top.replace(",", ".")) / float(bottom.replace(",", ".") or 1)
    except (ValueError, ZeroDivisionError):
        pass
    raise Refusal("bad_assignment", "set", text=text)
