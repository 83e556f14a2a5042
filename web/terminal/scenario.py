"""Scenario files, as the page saves them; docs/scenarios.md describes the format."""

from __future__ import annotations

import json
from typing import Any

from models.errors import Refusal

VERSION = 1
EXTENDED = 2


def scenario_request(text: str) -> dict[str, Any]:
    """The run that a scenario holds. Its view, pins and data concern only the page."""
    try:
        scenario = json.loads(text)
    except (ValueError, RecursionError):
        raise Refusal("bad_scenario", "model") from None
    if not isinstance(scenario, dict) or not isinstance(scenario.get("run"), dict):
        raise Refusal("bad_scenario", "model")
    if scenario.get("version") not in (VERSION, EXTENDED) or scenario["version"] is True:
        raise Refusal("scenario_version", "model", given=scenario.get("version"), limit=EXTENDED)
    return dict(scenario["run"])
