"""Opens an SBML file safely, as one flat model, and refuses by name what would be misread."""

from __future__ import annotations

import functools
import math
import threading
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from models.errors import Refusal

LOCK = threading.Lock()  # libSBML keeps its converters and its namespaces in globals
IN_TURN = "dinapob_event_"  # our own exports' priorities say only that events act in their order
MOST_DEPTH, MOST_ELEMENTS = 150, 100_000
_MOST_FLATTENED = 5000  # elements, once every submodel is written out
_MOST_SUBMODEL_DEPTH = 20
_HARMLESS_PACKAGES = frozenset({"comp", "layout", "render", "groups", "l3v2extendedmath"})
_PACKAGES = "http://www.sbml.org/sbml/level3/"


def library() -> Any:
    try:
        import libsbml
    except ImportError:
        raise Refusal("no_libsbml", "file") from None
    return libsbml


def unsupported(feature: str, word: str = "") -> Refusal:
    return Refusal("sbml_unsupported", "file", feature=f"sbml_{feature}", word=word)


def _screen(text: str) -> None:
    """Before libSBML sees it: no entities, no other files, and bounds on size and nesting."""
    parser, depth, count = expat.ParserCreate("utf-8", " "), 0, 0

    def opened(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count, tag = depth + 1, count + 1, name.rpartition(" ")[2]
        if depth > MOST_DEPTH or count > MOST_ELEMENTS:
            raise Refusal("sbml_too_large", "file", depth=MOST_DEPTH, limit=MOST_ELEMENTS)
        if count == 1 and tag != "sbml":
            raise Refusal("not_sbml", "file", name=tag)
        if tag == "externalModelDefinition":
            raise unsupported("external", tag)
        for space in (key.partition(" ")[0] for key in (name, *attributes)):
            package = space.split("/")[6:7] if space.startswith(_PACKAGES) else []
            if package and package[0] not in {"core", *_HARMLESS_PACKAGES}:
                raise unsupported("package", package[0])

    def closed(_: str) -> None:
        nonlocal depth
        depth -= 1

    def declared(*_: object) -> None:
        raise unsupported("external", "DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.StartDoctypeDeclHandler = declared
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        raise Refusal(
            "bad_sbml", "file", error.lineno, reason=expat.ErrorString(error.code)
        ) from None


def _faults(document: Any) -> Iterator[Any]:
    errors = map(document.getError, range(document.getNumErrors()))
    return (error for error in errors if error.isError() or error.isFatal())


def _demand_sound(document: Any, done: bool = True) -> None:
    fault = next(_faults(document), None)
    if fault is not None or not done or document.getModel() is None:
        line, reason = (fault.getLine(), fault.getShortMessage()) if fault else (0, "model")
        raise Refusal("bad_sbml", "file", line or None, reason=reason)


def _check_flat_size(document: Any) -> None:
    comp = document.getPlugin("comp")

    @functools.cache
    def size(name: str | None, depth: int) -> int:
        model = (comp.getModelDefinition(name) if name else None) or document.getModel()
        parts = model.getPlugin("comp")
        inner = [x.getModelRef() for x in parts.getListOfSubmodels()] if parts else []
        if depth > _MOST_SUBMODEL_DEPTH:
            return _MOST_FLATTENED + 1
        own = 1 + model.getListOfAllElements().getSize()
        return own + sum(size(one, depth + 1) for one in inner)

    if size(None, 0) > _MOST_FLATTENED:
        raise Refusal("sbml_too_large", "file", depth=_MOST_SUBMODEL_DEPTH, limit=_MOST_FLATTENED)


def _refuse_what_is_lacking(model: Any) -> None:
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            raise unsupported("fast", reaction.getId())
    for place, event in enumerate(model.getListOfEvents(), start=1):
        if _value(event.getDelay()) not in (None, 0):
            raise unsupported("event_delay", event.getId())
        in_turn = -place if event.getId() == f"{IN_TURN}{place}" else None
        if _value(event.getPriority()) not in (None, in_turn):
            raise unsupported("priority", event.getId())


def _value(holder: Any) -> float | None:
    """None if it has no formula, and NaN unless that is a plain number."""
    if holder is None or not holder.isSetMath():
        return None
    return float(holder.getMath().getValue()) if holder.getMath().isNumber() else math.nan


def flat_document(text: str) -> Any:
    """In Level 3. Hold `LOCK` for as long as it is used."""
    _screen(text)
    sbml = library()
    body = text[text.index("?>") + 2 :] if text.lstrip().startswith("<?xml") else text
    document = sbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{body}')
    _demand_sound(document)
    if document.getLevel() == 3 and document.isPackageEnabled("comp"):
        _check_flat_size(document)
        wishes = sbml.ConversionProperties()
        for option, value in (("flatten comp", True), ("performValidation", False)):
            wishes.addOption(option, value)
        _demand_sound(document, document.convert(wishes) == sbml.LIBSBML_OPERATION_SUCCESS)
    _refuse_what_is_lacking(document.getModel())
    if document.getLevel() < 3 and not document.setLevelAndVersion(3, 1, False):
        _demand_sound(document, False)
    return document
