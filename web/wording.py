"""Words for codes, from locales/*.toml, where each message has its two languages side by side."""

from __future__ import annotations

import difflib
import functools
import json
import locale
import math
import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path

from models.errors import Notice, Refusal

LANGUAGES = ("es", "en")
FOLDER = Path(__file__).with_name("locales")
# Warnings that are worth knowing, and no cause to doubt the numbers.
_MILD = frozenset(
    {"lsoda", "extrapolation", "line_ignored", "case_fallback", "set_key_ignored"}
    | {"searched_box", "r0_frozen", "lanes_stiff", "reducible", "leaps", "late_leaps", "rates_held"}
    | {"after_events", "rk4_instead", "no_cycles_with_delays", "sbml_renamed", "doublings_left"}
    | {"live_heavy"}
    | {"identifier_left_out", "post_breeding", "pre_breeding", "first_interval_left_out"}
)
_LONGEST_QUOTE = 60
_MOST_LISTED = 30


@functools.cache
def messages(area: str, language: str) -> Mapping[str, str]:
    data = tomllib.loads((FOLDER / f"{area}.toml").read_text(encoding="utf-8"))
    return {key: both[language] for key, both in data.items()}


def say(area: str, key: str, language: str, /, **values: object) -> str:
    template = messages(area, language)[key]
    if not values:
        return template
    return template.format_map({name: _shown(name, v, language) for name, v in values.items()})


def format_number(value: float, language: str, digits: int = 6) -> str:
    """Spanish gets a decimal comma, and a thin space for thousands so that no point misleads."""
    if isinstance(value, int):
        text = f"{value:,}" if abs(value) < 10**15 else _clipped(str(value))
    elif math.isfinite(value) and 10**digits <= abs(value) < 1e12:
        text = f"{float(f'{value:.{digits}g}'):,.0f}"
    else:
        text = f"{value:,.{digits}g}".replace("e+", "e").replace("e-0", "e-").replace("inf", "∞")
    return text.replace(",", "\u202f").replace(".", ",") if language == "es" else text


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"


def _shown(name: str, value: object, language: str) -> str:
    """`given` is quoted as it was sent, `feature` and `reason` are our words, `error` a size."""
    if name == "given":
        return _clipped(json.dumps(value, ensure_ascii=False, default=str))
    if name == "reason":
        return str(value)
    if name == "feature":
        return say("model_text", f"feature_{value}", language)
    if isinstance(value, int | float):
        return format_number(value, language, {"error": 2, "value": 12}.get(name, 6))
    if isinstance(value, list | tuple):
        listed = ", ".join(_shown(name, item, language) for item in value[:_MOST_LISTED])
        return listed + ("…" if len(value) > _MOST_LISTED else "")
    return _clipped(str(value))


def _is_a_likely_slip(refusal: Refusal) -> bool:
    name, nearest = (str(refusal.values[key])[:100].lower() for key in ("name", "nearest"))
    return bool(difflib.get_close_matches(name, [nearest]))


def refusal_message(refusal: Refusal, language: str) -> str:
    area = "model_text" if refusal.code in messages("model_text", language) else "errors"
    message = say(area, refusal.code, language, **refusal.values)
    if refusal.code == "undeclared_name" and not _is_a_likely_slip(refusal):
        message = say(area, "undeclared_alone", language, **refusal.values)
    if refusal.line is None:
        return message
    return f"{say('model_text', 'line', language, line=refusal.line)} {message}"


def warnings_json(notices: Iterable[Notice], language: str) -> list[dict[str, object]]:
    """Each warning with its words, and the values in them as further keys."""
    return [
        {
            **notice.values,
            "code": notice.code,
            "mild": notice.code in _MILD,
            "message": say("warnings", notice.code, language, **notice.values),
        }
        for notice in notices
    ]


def terminal_language() -> str:
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    chosen = next(filter(None, names), None) or locale.getlocale()[0] or ""
    return "es" if chosen.lower().startswith(("es", "spanish")) else "en"
