"""A run as a table, and the sheet that says how it was made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from models.arithmetic import Array
from models.interventions import numbers_of
from models.model import Coordinates, Model
from models.setting import Setting
from solvers.simulate import table_steps
from solvers.trajectory import Trajectory
from web.answers.describe import title_of
from web.exports.sheets import Sheet, SheetCell
from web.figures.style import quantity_of
from web.figures.timeline import intervention_text
from web.requests.runs import Run
from web.requests.schemas import Dates, GivenTable
from web.wording import say, warnings_json


def table_rows(result: Trajectory, coordinates: Coordinates) -> Array:
    return np.column_stack([result.column(name, coordinates) for name in ("t", *result.columns)])


def run_sheets(run: Run, result: Trajectory, coordinates: Coordinates, lang: str) -> list[Sheet]:
    rows = table_rows(result, coordinates)
    facts: Mapping[str, SheetCell] = {
        "t_end": float(result.times[-1]),
        "steps": len(result.times) - 1,
        "method": result.method,
        "substeps": result.substeps,
        "error_estimate": result.error_estimate,
        "coordinates": say("labels", coordinates, lang),
    }
    return [
        Sheet(say("labels", "data", lang), ("t", *result.columns), rows),
        model_sheet(
            run, facts, [str(item["message"]) for item in warnings_json(result.notices, lang)], lang
        ),
    ]


def with_pins(
    sheets: list[Sheet], pins: Sequence[Run], coordinates: Coordinates, file_format: str, lang: str
) -> list[Sheet]:
    """A workbook gets two more sheets for each pinned run. A CSV file gets their rows under its
    own, with a last column that numbers them from 1."""
    pinned = []
    for pin in pins:
        result = pin.solve()
        own = coordinates if result.layout.groups else "counts"  # it may be of another model
        pinned.append(run_sheets(pin, result, own, lang))
    if file_format == "xlsx":
        titles = (say("labels", "pin_n", lang, n=n) for n in range(1, len(pins) + 1))
        return sheets + [
            replace(sheet, title=f"{title}, {sheet.title}")
            for title, pair in zip(titles, pinned, strict=True)
            for sheet in pair
        ]
    tables = [sheets[0], *(pair[0] for pair in pinned)]
    columns = list(dict.fromkeys(name for table in tables for name in table.columns))
    blocks = [np.full((len(table.rows), len(columns) + 1), np.nan) for table in tables]
    for number, (block, table) in enumerate(zip(blocks, tables, strict=True)):
        block[:, [columns.index(name) for name in table.columns]] = table.rows
        block[:, -1] = number
    return [Sheet(sheets[0].title, [*columns, say("labels", "pin", lang)], np.vstack(blocks))]


def given_sheets(run: Run, table: GivenTable, lang: str) -> list[Sheet]:
    end = table_steps(run.setting, run.options) if run.entry.model.discrete else run.setting.t_end
    facts: Mapping[str, SheetCell] = {
        "t_end": end,
        "method": run.options.method,
        "substeps": run.options.substeps,
    }
    data = Sheet(say("labels", "data", lang), table.columns, table.rows)
    return [data, model_sheet(run, facts, table.notes, lang)]


def model_sheet(run: Run, facts: Mapping[str, SheetCell], notes: Iterable[str], lang: str) -> Sheet:
    """All that is needed to make the result again. The keys of `facts` are labels."""

    def word(key: str) -> str:
        return say("labels", key, lang)

    entry = run.entry
    rows: list[Sequence[SheetCell]] = [
        (word("model"), entry.id, title_of(entry, lang)),
        (word("preset"), run.preset),
        *((word(key), value) for key, value in facts.items()),
        *((word("warning"), note) for note in notes),
    ]
    for heading, values in (("parameters", run.setting.params), ("initial", run.setting.initial)):
        rows += [(), (word(heading),)]
        for name, value in values.items():
            quantity = quantity_of(entry, name)
            words = (quantity.label.get(lang), quantity.unit.get(lang))
            rows += [(label, number, *words) for label, number in _flattened(name, value)]
    if isinstance(run.setting, Setting) and (acts := run.setting.interventions):
        rows += [(), (word("interventions"),)]
        for one in acts:
            numbers = ((key.partition(".")[2], value) for key, value, _ in numbers_of([one]))
            rows += [(key, value, intervention_text(one, lang)) for key, value in numbers]
    if isinstance(entry.model, Model):
        rows += [(), (word("equations"),), *((line,) for line in entry.model.source.splitlines())]
    if entry.credit:
        rows += [(), (word("credit"), entry.credit[lang])]
    return Sheet(word("model"), [word(key) for key in ("name", "value", "meaning", "unit")], rows)


def _flattened(name: str, value: object) -> Iterator[tuple[str, SheetCell]]:
    if isinstance(value, list):
        for index, item in enumerate(value, start=1):
            yield from _flattened(f"{name}[{index}]", item)
    elif isinstance(value, int | float):
        yield name, value


def with_dates(sheets: list[Sheet], dates: Dates | None, lang: str) -> list[Sheet]:
    """Each sheet with a column `t` gets a last one with its dates, which spreadsheets read."""
    if dates is None:
        return sheets

    def date(time: SheetCell) -> str | None:
        if not isinstance(time, float):
            return None
        try:
            moment = dates.start + timedelta(minutes=round(1440 * time * dates.unit))
        except (OverflowError, ValueError):
            return None
        return moment.isoformat(" ")[0 if dates.has_year else 5 : 16].removesuffix(" 00:00")

    def dated(sheet: Sheet) -> Sheet:
        place = [*sheet.columns].index("t")
        rows = sheet.rows.tolist() if isinstance(sheet.rows, np.ndarray) else sheet.rows
        longer = [[*row, date(row[place] if place < len(row) else None)] for row in rows]
        return Sheet(sheet.title, [*sheet.columns, say("labels", "date", lang)], longer)

    return [dated(sheet) if "t" in sheet.columns else sheet for sheet in sheets]
