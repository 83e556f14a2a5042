"""Results as JSON."""

from __future__ import annotations

from typing import Any

import orjson

Json = dict[str, Any]


def dumps(content: object) -> bytes:
    """Strict JSON: NaN and infinity become null."""
    return orjson.dumps(content, default=_listed, option=orjson.OPT_SERIALIZE_NUMPY)


def _listed(value: Any) -> Any:
    return value.tolist()  # an array that is not contiguous


def script_json(content: object) -> str:
    """For a page: no text in it can close its element."""
    return dumps(content).replace(b"<", b"\\u003c").decode()
