"""A model as JSON: all that the page needs to build its controls."""

from __future__ import annotations

import math

from analysis.fits.observables import counts_cases
from models.catalog import CatalogEntry, Plot, Slider
from models.interventions import held_constant
from models.latex import latex, name_latex, typeset
from models.matrix import POPULATION_SIZE, make_matrix_setting
from models.model import FRACTION, NONNEGATIVE, POSITIVE, Domain, Grid, MatrixModel, Model
from models.setting import make_setting
from models.structure.contagion import likely_infected
from models.text.writing import text_of
from web.figures.style import colours
from web.naming import long_name, short_name
from web.requests.encoding import Json as Json
from web.wording import say, warnings_json


def title_of(entry: CatalogEntry, language: str) -> str:
    return entry.title.get(language) or say("labels", "own_model", language)


def brief(entry: CatalogEntry, language: str) -> Json:
    return {
        "id": entry.id,
        "title": title_of(entry, language),
        "family": entry.family,
        "family_title": say("labels", f"family_{entry.family}", language),
        "summary": entry.summary.get(language, ""),
    }


def describe(entry: CatalogEntry, language: str) -> Json:
    model = entry.model
    equations, definitions = typeset(model)
    return {
        **brief(entry, language),
        "kind": "matrix" if isinstance(model, MatrixModel) else "equations",
        "discrete": model.discrete,
        "chain": isinstance(model, MatrixModel) and model.chain,
        "credit": entry.credit.get(language, ""),
        "values": entry.values,
        "notes": [note[language] for note in entry.notes],
        "equations": equations,
        "definitions": definitions,
        "time": _quantity(entry, "t", model.t_end, POSITIVE, language),
        "presets": [_preset(entry, name, language) for name in model.presets],
        "views": [{"title": view.title[language], **view.request} for view in entry.views],
        "plots": [_plot(entry, name, plot, language) for name, plot in entry.plots.items()],
        **(
            _matrix_names(entry, model, language)
            if isinstance(model, MatrixModel)
            else _names(entry, model, language)
        ),
    }


def _names(entry: CatalogEntry, model: Model, language: str) -> Json:
    painted = colours(entry, (*model.states, *model.derived))

    def column(name: str) -> Json:
        described = _quantity(entry, name, model.initial.get(name), model.domain(name), language)
        formula = model.starts.get(name)
        return described | {"colour": painted[name], "formula": formula and text_of(formula)}

    return {
        "source": model.source,
        "coordinates": model.coordinates,
        "infected": model.infected,
        "likely_infected": likely_infected(model.plain) if entry.id is None else [],
        "autonomous": model.autonomous,
        "counts_cases": counts_cases(model),
        "events": len(model.events),
        "delays": model.delays is not None,
        "held_constant": sorted(held_constant(model)),
        "grids": [_grid(entry, grid, language) for grid in model.words.grids],
        "params": [
            _quantity(entry, name, value, model.domain(name), language)
            for name, value in model.params.items()
        ],
        "states": [column(name) for name in model.states],
        "derived": [column(name) for name in model.derived],
        "flows": [
            {"source": flow.source, "target": flow.target, "latex": latex(flow.written)}
            for flow in model.flows
        ],
        "warnings": warnings_json(model.notices, language),
    }


def _grid(entry: CatalogEntry, grid: Grid, language: str) -> Json:
    rows, columns = (
        [entry.members.get(member, {}).get(language, member) for member in members]
        for members in (grid.rows, grid.columns)
    )
    words = _quantity(entry, grid.name, None, NONNEGATIVE, language)
    return words | {"rows": rows, "columns": columns, "cells": grid.cells}


def _matrix_names(entry: CatalogEntry, model: MatrixModel, language: str) -> Json:
    """Each vital rate stands for a list, and the one state for every class."""
    rates = {"fecundity": NONNEGATIVE, "survival": FRACTION, "stay": FRACTION}
    domains, derived = {"N": POPULATION_SIZE} if model.chain else rates, model.derived
    return {
        "source": None,
        "coordinates": "counts",
        "infected": [],
        "likely_infected": [],
        "autonomous": True,
        "counts_cases": False,
        "events": 0,
        "delays": False,
        "held_constant": [],
        "grids": [],
        "params": [_quantity(entry, name, None, domains[name], language) for name in domains],
        "states": [_quantity(entry, model.letter, None, NONNEGATIVE, language)],
        "derived": [_quantity(entry, name, None, NONNEGATIVE, language) for name in derived],
        "flows": [],
        "warnings": [],
    }


def _quantity(
    entry: CatalogEntry, name: str, value: float | None, domain: Domain, language: str
) -> Json:
    quantity = entry.quantity(name)
    slider = quantity.slider or _slider_round(value or 0.0, domain)
    fallback = say("labels", "time", language) if name == "t" else ""
    label = quantity.label.get(language, fallback)
    return {
        "name": name,
        "latex": name_latex(name),
        "label": label,
        "short": short_name(name, label),
        "long": long_name(name, label),
        "unit": quantity.unit.get(language, ""),
        "value": value,
        "range": {"low": domain.low, "high": domain.high, "open_low": domain.open_low},
        "slider": {"low": slider.low, "high": slider.high, "log": slider.log},
    }


def _slider_round(value: float, domain: Domain) -> Slider:
    """From zero to a round number that leaves `value` in the first half."""
    size = min(max(2 * abs(value), 1e-300), 1e300) if value else 1.0
    power = math.floor(math.log10(size))
    end = next(end for m in (1, 2, 5, 10) if (end := float(f"{m}e{power}")) >= size)
    if domain.open_low:
        return Slider(end / 100, end)
    return Slider(-end if value <= 0 and domain.low < 0 else 0.0, min(end, domain.high))


def _preset(entry: CatalogEntry, name: str, language: str) -> Json:
    model = entry.model
    initial: object
    tied: tuple[str, ...] = ()
    if isinstance(model, MatrixModel):
        matrix = make_matrix_setting(model, name)
        params, initial, t_end = matrix.params, matrix.start, matrix.t_end
    else:
        setting = make_setting(model, name)
        params, initial, t_end = setting.params, setting.initial, setting.t_end
        tied = setting.tied
    title = entry.preset_titles.get(name, {}).get(language)
    title = title or (say("labels", "default_preset", language) if name == "default" else name)
    values = {"params": params, "initial": initial, "t_end": t_end, "tied": tied}
    return {"id": name, "title": title, **values}


def _plot_title(name: str, language: str) -> str:
    if name.endswith("[]"):
        return say("labels", "plot_by_group", language, name=name[:-2])
    return say("labels", f"plot_{name}", language)


def _plot(entry: CatalogEntry, name: str, plot: Plot, language: str) -> Json:
    model = entry.model
    if isinstance(model, MatrixModel):
        has_shares = not (plot.y or model.chain)
    else:
        has_shares = (
            bool(model.groups) and plot.kind == "lines" and set(plot.y) <= set(model.groups)
        )
    return {
        "id": name,
        "title": plot.title.get(language) or _plot_title(name, language),
        "kind": plot.kind,
        "x": plot.x,
        "coordinates": plot.coordinates,
        "has_shares": has_shares,
    }
