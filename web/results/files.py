"""A run as a file: a table, a script, SBML, or a live page."""

from __future__ import annotations

from dataclasses import replace

from web.exports.script import python_script, sbml_file
from web.exports.sheets import File, sheets_file
from web.exports.tables import given_sheets, run_sheets, with_dates, with_pins
from web.live.page import live_file
from web.requests.runs import checked_coordinates, make_run
from web.requests.schemas import ExportRequest


def export_result(asked: ExportRequest, lang: str) -> File:
    if asked.format == "live":
        return live_file(asked, lang)
    run = make_run(asked)
    name = f"dinapob-{run.entry.id or 'model'}"
    if asked.format == "python":
        return File(python_script(run, lang).encode(), name, "py", "text/x-python")
    if asked.format == "sbml":
        return File(sbml_file(run, lang).encode(), name, "xml", "application/sbml+xml")
    if asked.table is not None:
        sheets = with_dates(given_sheets(run, asked.table, lang), asked.dates, lang)
        return sheets_file(sheets, asked.format, f"{name}-{asked.table.name}")
    result = run.solve()
    coordinates = checked_coordinates(result, asked.coordinates)
    sheets = run_sheets(run, result, coordinates, lang)
    if asked.pins:
        sheets = with_pins(sheets, [*map(make_run, asked.pins)], coordinates, asked.format, lang)
    file = sheets_file(with_dates(sheets, asked.dates, lang), asked.format, name)
    return replace(file, notices=result.notices)
