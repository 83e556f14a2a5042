"""What a name or a file stands for, as the keys of a request. docs/scenarios.md describes scenario
files."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from models.catalog import catalog
from models.errors import Notice, Refusal
from models.formats.opening import Opened, is_xml, opened_to_run
from models.quotas import MAX_UPLOAD_BYTES
from web.reading.cells import decoded
from web.requests.encoding import Json

VERSION = 1
EXTENDED = 2


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise Refusal("bad_scenario", "model") from None


def scenario_request(text: str) -> Json:
    """The run that a scenario holds."""
    scenario = _parsed(text)
    if not isinstance(scenario, dict) or not isinstance(scenario.get("run"), dict):
        raise Refusal("bad_scenario", "model")
    if scenario.get("version") not in (VERSION, EXTENDED) or scenario["version"] is True:
        raise Refusal("scenario_version", "model", given=scenario.get("version"), limit=EXTENDED)
    return dict(scenario["run"])


def _saved(text: str) -> tuple[Json, Json]:
    saved = _parsed(text)
    if saved.get("format") == "dinapob-lesson":
        return {}, {"lesson": saved}
    run, tabs, pins = scenario_request(text), saved.get("tabs"), saved.get("pins") or []
    place = tabs.get("lesson") if isinstance(tabs, dict) else None
    lesson = place.get("own") or place.get("id") if isinstance(place, dict) else None
    if isinstance(pins, list) and all(isinstance(pin, dict) for pin in pins):
        own = {key: run[key] for key in ("model", "source") if key in run}
        pins = [pin if pin.keys() & {"model", "source"} else own | pin for pin in pins]
    return run, {"view": saved.get("view"), "pins": pins, "lesson": lesson}


def request_for(name: str) -> tuple[Json, Json, tuple[Notice, ...]]:
    """For a catalogue id, or a file of model text, XPPAUT, SBML, a scenario or a lesson: the run,
    what else the page would show, and what the reading noticed."""
    path = Path(name)
    if name in catalog() or not (path.suffix or path.exists() or len(path.parts) > 1):
        return {"model": name}, {}, ()
    with path.open("rb") as file:
        text = decoded(file.read(4 * MAX_UPLOAD_BYTES))[0]
    if text.lstrip().startswith("{"):
        return *_saved(text), ()
    found = opened_to_run(text) if is_xml(text) or path.suffix.lower() == ".ode" else Opened(text)
    return {"source": found.source}, {}, found.notices


def overridden(saved: Json, given: Json) -> Json:
    """A saved request with some keys given anew. A preset takes the place of its values."""
    dropped = {"params", "initial", "t_end", "steps"} if given.get("preset") else set()
    if given.get("t_end") is not None and "t_end" not in saved:
        dropped.add("steps")  # in discrete time, the saved end
    body = {key: value for key, value in saved.items() if key not in dropped}
    for key, value in given.items():
        both = isinstance(value, dict) and isinstance(body.get(key), dict)
        body[key] = body[key] | value if both else value
    return body
