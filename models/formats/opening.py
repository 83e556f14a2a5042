"""From a file that somebody opens to model text."""

from __future__ import annotations

from dataclasses import dataclass, field

from models.errors import Notice, Refusal
from models.formats.sbml_reader import from_sbml
from models.formats.xppaut import from_xppaut
from models.text.build import parse_model
from models.text.lines import logical_lines


@dataclass(frozen=True)
class Opened:
    """`names` has the ids that had to change."""

    source: str
    notices: tuple[Notice, ...] = ()
    names: dict[str, str] = field(default_factory=dict)


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def opened(text: str) -> Opened:
    """SBML, or text as XPPAUT reads it. A refusal of the text that comes of it has that
    `source`."""
    if is_xml(text):
        source, names = from_sbml(text.lstrip())
        changed = [f"{given} → {name}" for given, name in names.items()]
        notices = [Notice("sbml_renamed", {"names": changed})] * bool(names)
    else:
        (source, notices), names = from_xppaut(text), {}
    try:
        return Opened(source, (*notices, *parse_model(source).notices), names)
    except Refusal as refusal:
        refusal.values["source"] = source
        raise


def opened_to_run(text: str) -> Opened:
    """For the command line, which has always read an `.ode` file as model text. One that needs no
    events, delays or arrays still is, with a warning wherever XPPAUT would differ."""
    try:
        model = None if is_xml(text) else parse_model(text)
    except Refusal:
        model = None
    if model is None or model.plain is not model or any("[" in x.text for x in logical_lines(text)):
        found = opened(text)
        own = parse_model(found.source).notices
        return Opened(found.source, tuple(x for x in found.notices if x not in own))
    reread = (x for x in from_xppaut(text)[1] if x.code == "ode_reread")
    return Opened(text, tuple(Notice("ode_differs", x.values) for x in reread))
