"""A model, and all that can be asked of it."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Callable, Mapping, Sequence, Sized
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, TypedDict, TypeVar, Unpack

import orjson

from library.answers import Analysis, Bifurcations, Chance, Fit, Run, Sweep
from library.calls import DinapobError, answering, as_csv, plain, warn_of
from library.display import Card
from models.catalog import catalog
from models.errors import Notice, Refusal
from models.quotas import MAX_DATA_BYTES
from web.answers.describe import title_of
from web.figures.style import Figure, quantity_of
from web.reading.headings import TIMES, kinds_of
from web.reading.table import Reading
from web.requests.encoding import Json, dumps
from web.requests.explore_schemas import BifurcationRequest, ChanceRequest, SweepRequest
from web.requests.fit_request import FitRequest
from web.requests.runs import make_run
from web.requests.schemas import AnalysisRequest, PlotRequest, RunRequest, S, validated
from web.results.analyses import analysis_result
from web.results.chances import chance_result
from web.results.explorations import bifurcation_result, sweep_result
from web.results.fits import data_result, fit_result
from web.results.opening import overridden, request_for
from web.results.runs import plot_result, table_result
from web.wording import LANGUAGES, say, terminal_language, warnings_json

# `{"beta": (low, high)}`, with a count if wanted; or the entries of a request's `vary`.
Ranges = Mapping[str, Sequence[float]] | Sequence[Mapping[str, Any]]
_Result = TypeVar("_Result")
_OF_A_MODEL = re.compile(r"[\n=]|->")  # what model text has, and the name of a file has not


class Values(TypedDict, total=False):
    """The keys of a run's request."""

    preset: str
    params: Mapping[str, Any]
    initial: Mapping[str, float] | Sequence[float]
    t_end: float
    steps: int
    method: Literal["rk4", "heun", "euler", "lsoda"]
    substeps: int | Literal["auto"]
    coordinates: Literal["counts", "shares"]
    interventions: Sequence[Mapping[str, Any]]


def _language(lang: str | None) -> str:
    if lang is not None and lang not in LANGUAGES:
        words = say("errors", "not_a_choice", "en", name="lang", given=lang, choices=LANGUAGES)
        raise DinapobError(words, "not_a_choice", "lang")
    return lang or terminal_language()


def catalogue(lang: str | None = None) -> dict[str, str]:
    """Each built-in model's title, by its id."""
    return {name: title_of(entry, _language(lang)) for name, entry in catalog().items()}


def load(model: str | os.PathLike[str], lang: str | None = None) -> Model:
    """From a catalogue id, a file (model text, XPPAUT, SBML or a scenario), or model text. `lang`
    is `es` or `en`; by default, the computer's."""
    language = _language(lang)
    with answering(language):
        if not isinstance(model, str | os.PathLike):
            raise Refusal("not_text", "model", name="model", given=model)
        if isinstance(model, str) and _OF_A_MODEL.search(model) and not os.path.isfile(model):
            return Model({"source": model}, language)
        body, _, notices = request_for(os.fspath(model))
        made = Model(body, language)
    warn_of(warnings_json(notices, language))
    return made


def _ranges(vary: Ranges) -> Any:
    for name, ends in vary.items() if isinstance(vary, Mapping) else ():
        if isinstance(ends, Sized) and not isinstance(ends, list | tuple | str):
            raise Refusal("bad_library_range", "vary", name=name)  # three values are no range
    given = plain(vary)
    if not isinstance(given, dict):
        return given
    if "name" in given and "from" in given:
        return [given]
    for name, ends in given.items():
        if not (isinstance(ends, list) and len(ends) in (2, 3)):
            raise Refusal("bad_library_range", "vary", name=name)
    return [
        {"name": name, **dict(zip(("from", "to", "count"), ends, strict=False))}
        for name, ends in given.items()
    ]


def _is_a_time(table: Json, name: str | None) -> bool:
    return bool(name and (table["read"]["first_date"] or kinds_of(name) & TIMES))


class Model:
    """Made by `load`. It never changes: other values are given to each call."""

    def __init__(self, body: Json, language: str) -> None:
        run = make_run(validated(RunRequest, body))
        self._body, self._language, self._entry = body, language, run.entry
        self.id: str | None = run.entry.id
        self.title: str = title_of(run.entry, language)
        self.source: str | None = getattr(run.entry.model, "source", None)
        self.params: Mapping[str, Any] = MappingProxyType(plain(run.setting.params))
        self.initial: Mapping[str, float] = MappingProxyType(dict(run.setting.initial))
        self.states: tuple[str, ...] = tuple(self.initial)
        self.presets: tuple[str, ...] = tuple(run.entry.model.presets)
        self.plots: tuple[str, ...] = tuple(run.entry.plots)

    def __setattr__(self, name: str, value: object) -> None:
        if hasattr(self, "plots"):  # the last that it is given
            raise DinapobError(say("errors", "model_is_fixed", self._language), "model_is_fixed")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[type[Model], tuple[Json, str]]:
        return Model, (self._body, self._language)

    def _card(self) -> Card:
        language, rows = self._language, []
        for name, value in {**self.params, **self.initial}.items():
            quantity = quantity_of(self._entry, name)
            words = (own.get(language, "") for own in (quantity.label, quantity.unit))
            rows.append([f"{name}(0)" if name in self.initial else name, value, *words])
        columns = [say("labels", key, language) for key in ("name", "value", "meaning", "unit")]
        lines = (own.get(language) for own in (self._entry.summary, self._entry.credit))
        return Card(self.title, language, [*filter(None, lines)], columns, rows)

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().markup()

    def _request(self, schema: type[S], given: Mapping[str, Any]) -> S:
        keys = plain(given)
        for name in keys.keys() - schema.model_fields.keys():
            if name in self.params or name in self.initial:
                within = "params" if name in self.params else "initial"
                raise Refusal("value_as_a_key", name, name=name, key=within)
        return validated(schema, overridden(self._body, keys))

    def _ask(
        self,
        made: Callable[[Json, str, str], _Result],
        result: Callable[[S, str], Json],
        schema: type[S],
        keys: Mapping[str, Any],
    ) -> _Result:
        with answering(self._language):
            keys = {**keys, "vary": _ranges(keys["vary"])} if "vary" in keys else keys
            content = result(self._request(schema, keys), self._language)
        warn_of(content["warnings"])
        arrays = content if schema is RunRequest else orjson.loads(dumps(content))
        return made(arrays, self.title, self._language)

    def run(self, **values: Unpack[Values]) -> Run:
        made = functools.partial(Run, plot=functools.partial(self._plot, plain(values)))
        return self._ask(made, table_result, RunRequest, values)

    def _plot(self, values: Json, **view: object) -> Figure:
        with answering(self._language):
            return plot_result(self._request(PlotRequest, values | view), self._language)[0]

    def analyse(self, **values: Unpack[Values]) -> Analysis:
        """R0, the equilibria, their stability and where the run ends up."""
        return self._ask(Analysis, analysis_result, AnalysisRequest, {"detail": "brief", **values})

    def sweep(
        self, vary: Ranges, output: str | None = None, measure: str | None = None, **values: Any
    ) -> Sweep:
        """A `measure` of the column `output`, such as `max` or `final`, over one range or two."""
        keys = {"vary": vary, "output": output, "measure": measure, **values}
        return self._ask(Sweep, sweep_result, SweepRequest, keys)

    def bifurcations(self, vary: Ranges, **values: Any) -> Bifurcations:
        """Equilibria and cycles along one parameter, or curves and regions over two."""
        keys = {"vary": vary, **values}
        return self._ask(Bifurcations, bifurcation_result, BifurcationRequest, keys)

    def fit(self, data: Any, match: Mapping[str, str], free: Sequence[str], **values: Any) -> Fit:
        """`data` is a file, a data frame, or columns by name, read as the page would. `match`
        gives the data's column for each of the model's."""
        with answering(self._language):
            table = self._table(data, values.pop("series", None))
        noticed, clock = table.pop("warnings", []), table.get("read", {}).get("time")
        if "read" in table and "time" not in values and not _is_a_time(table, clock):
            guess = Notice("time_guessed", {"name": clock or table["columns"][0]})
            noticed += warnings_json([guess], self._language)
        keys = {"data": table, "match": match, "free": [free] if isinstance(free, str) else free}

        def result(asked: FitRequest, language: str) -> Json:
            found = fit_result(asked, language)
            return found | {"warnings": [*noticed, *found["warnings"]]}

        return self._ask(Fit, result, FitRequest, keys | {"time": clock} | values)

    def _table(self, data: Any, series: str | Sequence[str] | None) -> Json:
        if isinstance(data, Mapping) and data.keys() >= {"columns", "rows"}:
            return {"columns": data["columns"], "rows": data["rows"]}
        how: Json = {"series": [series] if isinstance(series, str) else [*(series or ())]}
        if not isinstance(data, str | os.PathLike):
            content = as_csv(data)
            how |= {"delimiter": "comma", "decimal": "point", "header": "yes", "encoding": "utf-8"}
        elif Path(data).stat().st_size > MAX_DATA_BYTES:
            raise Refusal("too_large", "data", limit=MAX_DATA_BYTES // 2**20)
        else:
            content = Path(data).read_bytes()
        return orjson.loads(dumps(data_result(content, validated(Reading, how), self._language)))

    def chance(self, runs: int = 100, seed: int = 1, **values: Any) -> Chance:
        """Random runs of a model written as flows."""
        return self._ask(
            Chance, chance_result, ChanceRequest, {"runs": runs, "seed": seed, **values}
        )
