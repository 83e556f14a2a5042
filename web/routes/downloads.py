"""Answers that are files."""

from __future__ import annotations

import re
from collections.abc import Sequence

from flask import Response

from web.exports.sheets import Sheet, sheets_file


def attachment(content: bytes, name: str, extension: str, mimetype: str) -> Response:
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:80]
    disposition = f'attachment; filename="{safe}.{extension}"'
    return Response(content, mimetype=mimetype, headers={"Content-Disposition": disposition})


def download(sheets: Sequence[Sheet], file_format: str, name: str) -> Response:
    file = sheets_file(sheets, file_format, name)
    return attachment(file.content, file.name, file.extension, file.mimetype)
