"""Loads catalog/*.toml: one file is one model, with all that the page says about it."""

from __future__ import annotations

import functools
import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from models.errors import unknown
from models.expr import Expr
from models.model import NONNEGATIVE, SIGNED, Coordinates, Domain, MatrixModel, Model, Preset
from models.text.build import parse_model, parse_with_formulas

FOLDER = Path(__file__).with_name("catalog")

Text = Mapping[str, str]  # by language code; empty when there is nothing to say


@dataclass(frozen=True)
class Slider:
    low: float
    high: float
    log: bool = False


@dataclass(frozen=True)
class Quantity:
    """How a parameter or a column is presented."""

    label: Text = field(default_factory=dict)
    unit: Text = field(default_factory=dict)
    slider: Slider | None = None
    colour: str | None = None


@dataclass(frozen=True)
class Plot:
    """Columns `y` against `x`; with no `y`, every group. `kind` may also be `pyramid`;
    `reproduction`, for R(t); or `lyapunov`: a `formula` in which `S_star` is the value of S at the
    endemic equilibrium."""

    title: Text = field(default_factory=dict)
    y: tuple[str, ...] = ()
    x: str = "t"
    coordinates: Coordinates = "counts"
    kind: str = "lines"
    formula: Expr | None = None


@dataclass(frozen=True)
class Threshold:
    """It means something only where `needs`, if there is one, is true."""

    label: Text
    formula: Expr
    needs: Expr | None = None


@dataclass(frozen=True)
class ReadyView:
    """An exploration worth showing. `request` has the keys of a sweep's request, and `mode`."""

    title: Text
    request: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class CatalogEntry:
    """A model with its presentation. A typed model is an entry with no id."""

    model: Model | MatrixModel
    id: str | None = None
    family: str = "own"
    order: int = 0
    values: str | None = None  # published, illustrative or mixed
    title: Text = field(default_factory=dict)
    summary: Text = field(default_factory=dict)
    credit: Text = field(default_factory=dict)
    notes: tuple[Text, ...] = ()
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    preset_titles: Mapping[str, Text] = field(default_factory=dict)
    plots: Mapping[str, Plot] = field(default_factory=dict)
    thresholds: Mapping[str, Threshold] = field(default_factory=dict)
    views: tuple[ReadyView, ...] = ()
    members: Mapping[str, Text] = field(default_factory=dict)  # the names of its groups

    def quantity(self, name: str) -> Quantity:
        return self.quantities.get(name) or Quantity()


@functools.cache
def catalog() -> Mapping[str, CatalogEntry]:
    entries = sorted(map(load_entry, FOLDER.glob("*.toml")), key=lambda entry: entry.order)
    return {str(entry.id): entry for entry in entries}


def find_entry(model_id: str) -> CatalogEntry:
    if model_id not in catalog():
        raise unknown("unknown_model", "model", model_id, catalog())
    return catalog()[model_id]


@functools.lru_cache(maxsize=64)
def typed_entry(source: str) -> CatalogEntry:
    model = parse_model(source)
    words, plots = model.words, {"all": Plot(coordinates=model.coordinates)}
    if totals := tuple(stem for stem in words.families if stem in model.derived):
        grouped = {name for family in words.families.values() for name in family}
        plots = {"totals": Plot(y=(*totals, *(x for x in model.states if x not in grouped)))}
        plots |= {f"{stem}[]": Plot(y=family) for stem, family in words.families.items()}
        plots["all"] = Plot()
    if others := tuple(name for name in model.derived if name not in totals):
        plots["derived"] = Plot(y=others)
    if model.infected:
        plots["reproduction"] = Plot(kind="reproduction")
    quantities = {
        name: Quantity(
            _as_typed(words.labels.get(name)),
            _as_typed(words.units.get(name)),
            Slider(*words.sliders[name]) if name in words.sliders else None,
        )
        for name in {*words.labels, *words.units, *words.sliders}
    }
    title, credit = _as_typed(words.title), _as_typed(words.credit)
    return CatalogEntry(model, title=title, credit=credit, quantities=quantities, plots=plots)


def _as_typed(words: str | None) -> Text:
    return dict.fromkeys(("es", "en"), words) if words else {}


def load_entry(path: Path) -> CatalogEntry:
    data = _read(path)
    model, formulas = _model(data)
    return CatalogEntry(
        model=model,
        id=path.stem,
        family=data["family"],
        order=data["order"],
        values=data["values"],
        title=data["title"],
        summary=data["summary"],
        credit=data["credit"],
        notes=tuple(data.get("notes", ())),
        quantities={name: _quantity(item, data["units"]) for name, item in data["names"].items()},
        preset_titles={name: _words(item) for name, item in data["presets"].items()},
        plots={
            name: _plot(item, formulas.get(f"plot {name}")) for name, item in data["plots"].items()
        },
        views=tuple(
            ReadyView(_words(item), {key: item[key] for key in item.keys() - _words(item).keys()})
            for item in data.get("views", ())
        ),
        members=data.get("members", {}),
        thresholds={
            name: Threshold(_words(item), formulas[name], formulas.get(f"{name} needs"))
            for name, item in data.get("thresholds", {}).items()
        },
    )


def _read(path: Path) -> dict[str, Any]:
    """A file's tables. `borrows` names a sister file whose units and labels fill the gaps."""
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    if "borrows" in data:
        sister = _read(path.with_stem(data["borrows"]))
        for table in ("units", "names"):
            data[table] = sister[table] | data.get(table, {})
        for table in ("presets", "plots"):
            data.setdefault(table, sister[table])
    return data


def _model(data: Mapping[str, Any]) -> tuple[Model | MatrixModel, dict[str, Expr]]:
    presets = {
        name: Preset(item.get("params", {}), item.get("initial"), item.get("t_end"))
        for name, item in data["presets"].items()
    }
    if "matrix" in data:
        kind = data["matrix"]
        return MatrixModel(kind["discrete"], kind["total"], presets, kind.get("chain", False)), {}
    texts = {name: item["formula"] for name, item in data.get("thresholds", {}).items()}
    texts |= {
        f"{name} needs": item["needs"]
        for name, item in data.get("thresholds", {}).items()
        if "needs" in item
    }
    texts |= {
        f"plot {name}": item["formula"] for name, item in data["plots"].items() if "formula" in item
    }
    model, formulas = parse_with_formulas(data["equations"].lstrip("\n"), texts)
    _name_members(data, model)
    groups = tuple(data.get("groups", model.groups))
    domains = {
        name: _domain(data["names"][name], NONNEGATIVE if name in model.params else SIGNED)
        for name in (*model.params, *model.derived, *model.states)
        if name not in model.domains or "range" in data["names"][name]
    }
    domains = {**model.domains, **domains}
    counted = all(domains[name].low >= 0 for name in model.states)
    changed = replace(
        model,
        presets=presets,
        domains=domains,
        boxes={name: item["box"] for name, item in data["names"].items() if "box" in item},
        groups=groups,
        may_be_empty=not counted,
    )
    return changed, formulas


def _name_members(data: Mapping[str, Any], model: Model) -> None:
    """What `[names]` says of a subscripted name goes for each group, with its word in
    `[members]`."""
    names = data["names"]
    for name in (name for name in (*model.params, *model.states) if name not in names):
        stem, *members = name.split("_")
        words = {
            language: ", ".join(
                x[language] for x in (names[stem], *map(data["members"].get, members))
            )
            for language in ("es", "en")
        }
        names[name] = {key: value for key, value in names[stem].items() if key != "colour"} | words


def _domain(item: Mapping[str, Any], default: Domain) -> Domain:
    low, high = item.get("range", (default.low, math.inf))
    return Domain(float(low), float(high), item.get("positive", False))


def _words(item: Mapping[str, Any]) -> Text:
    return {language: item[language] for language in ("es", "en")}


def _quantity(item: Mapping[str, Any], units: Mapping[str, Text]) -> Quantity:
    ends = item.get("slider") or item.get("log_slider")
    slider = Slider(ends[0], ends[1], "log_slider" in item) if ends else None
    return Quantity(_words(item), units[item["unit"]], slider, item.get("colour"))


def _plot(item: Mapping[str, Any], formula: Expr | None) -> Plot:
    options = {key: item[key] for key in ("x", "coordinates", "kind") if key in item}
    return Plot(_words(item), tuple(item.get("y", ())), formula=formula, **options)
