"""A teacher's folder of models and lessons, which the whole class sees in the lists."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from models.catalog import typed_entry
from models.errors import Refusal
from models.formats.opening import Opened, opened
from models.quotas import MAX_UPLOAD_BYTES
from web.lesson_format import checked_lesson
from web.reading.cells import decoded
from web.wording import refusal_message, say, warnings_json

_MODELS = (".ode", ".txt", ".xml", ".sbml")


@dataclass
class Content:
    """`complaints` name the files that were skipped or that need a look, and say why."""

    models: list[dict[str, str]] = field(default_factory=list)
    lessons: dict[str, dict[str, Any]] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)


def _add(content: Content, path: Path, language: str) -> None:
    if path.suffix.lower() not in (*_MODELS, ".json"):
        raise Refusal("not_content", "file")
    if path.stat().st_size > MAX_UPLOAD_BYTES:
        raise Refusal("too_large", "file", limit=MAX_UPLOAD_BYTES // 2**20)
    text = decoded(path.read_bytes())[0]
    if path.suffix.lower() == ".json":
        try:
            given = json.loads(text)
        except (ValueError, RecursionError):
            raise Refusal("not_a_lesson", "file") from None
        content.lessons[f"own-{path.stem}"] = checked_lesson(given, language)
        return
    found = Opened(text) if path.suffix.lower() == ".txt" else opened(text)
    title = typed_entry(found.source).title.get(language)
    content.models.append({"title": title or path.stem, "source": found.source})
    for warning in warnings_json(found.notices, language):
        content.complaints.append(f"{path.name}: {warning['message']}")


def read_content(folder: Path, language: str) -> Content:
    content = Content()
    for path in sorted(x for x in folder.iterdir() if x.is_file() and not x.name.startswith(".")):
        try:
            _add(content, path, language)
        except (Refusal, OSError) as fault:
            reason = refusal_message(fault, language) if isinstance(fault, Refusal) else str(fault)
            skipped = say("terminal", "skipped", language, name=path.name)
            content.complaints.append(f"{skipped} {reason}")
    return content
