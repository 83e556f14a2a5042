"""The shapes of requests. Names and values of a particular model are checked by `models`."""

from __future__ import annotations

import re
from datetime import datetime
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WithJsonSchema
from pydantic_core import ErrorDetails

from models.errors import Refusal, unknown
from models.model import SIGNED
from models.quotas import MAX_INTERVENTIONS, MAX_STEPS, MAX_TOTAL_STEPS
from models.values import checked_number

SHORTEST_TIME, LONGEST_TIME = 1e-100, 1e100  # so that t_end·steps and t_end/steps stay finite


def _whole(value: object) -> object:
    """Spreadsheets and other clients write 500 as 500.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _substeps(value: object) -> object:
    value = _whole(value)
    if value != "auto" and not (type(value) is int and 1 <= value <= MAX_TOTAL_STEPS):
        raise Refusal("bad_substeps", "substeps", given=value, limit=MAX_TOTAL_STEPS)
    return value


def _cell(value: object) -> object:
    if value is None or (isinstance(value, str) and len(value) <= 2000):
        return value
    return checked_number(value, SIGNED, "table.rows", "table.rows")


GivenCell = Annotated[float | str | None, BeforeValidator(_cell)]
Whole = Annotated[int, BeforeValidator(_whole)]
Number = Annotated[float, Field(allow_inf_nan=False)]
Point = Annotated[list[Number], Field(min_length=2, max_length=2)]
Initial = Annotated[Any, WithJsonSchema({"type": ["object", "array", "null"]})]


class Schema(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class Worded(Schema):
    lang: Literal["es", "en"] | None = None


class GivenIntervention(Schema):
    """`from`, `to`, `name` and `factor`, for a parameter; or `at`, `move`, `into` and `share`."""

    start: Annotated[Number | None, Field(alias="from")] = None
    to: Number | None = None
    name: str | None = None
    factor: Number | None = None
    at: Number | None = None
    move: str | None = None
    into: str | None = None
    share: Number | None = None


class RunRequest(Worded):
    """A model, by id or as text, and the values that replace its preset's."""

    model: str | None = None
    source: str | None = None
    preset: str | None = None
    params: dict[str, Any] | None = None
    initial: Initial = None
    t_end: Annotated[Number, Field(gt=0)] | None = None
    steps: Annotated[Whole, Field(ge=1, le=MAX_STEPS)] | None = None
    method: Literal["rk4", "heun", "euler", "lsoda"] = "rk4"
    substeps: Annotated[int | Literal["auto"], BeforeValidator(_substeps)] = "auto"
    coordinates: Literal["counts", "shares"] | None = None
    interventions: Annotated[list[GivenIntervention], Field(max_length=MAX_INTERVENTIONS)] = []


class TablePage(Schema):
    """Some rows of the run's table, in the order of time or of the column with index `by`."""

    start: Annotated[Whole, Field(ge=0, le=MAX_STEPS)] = 0
    count: Annotated[Whole, Field(ge=1, le=100)] = 10
    by: Annotated[Whole, Field(ge=0)] = 0
    descending: bool = False


class PlotRequest(RunRequest):
    plot: str | None = None
    output: Literal["div", "figure", "frame"] = "div"
    page: TablePage | None = None
    log: bool = False
    extra: Annotated[list[str], Field(max_length=50)] = []


class GivenTable(Schema):
    """A result that the client already has, such as a map gathered in pieces."""

    name: Annotated[str, Field(max_length=40)] = "table"
    columns: Annotated[
        list[Annotated[str, Field(max_length=200)]], Field(min_length=1, max_length=1000)
    ]
    rows: list[Annotated[list[GivenCell], Field(max_length=1000)]]
    notes: Annotated[list[Annotated[str, Field(max_length=2000)]], Field(max_length=50)] = []


class Dates(Schema):
    """The date of t = 0, and the days in one unit of time."""

    start: Annotated[datetime, Field(strict=False)]
    unit: Annotated[Number, Field(gt=0)] = 1.0
    has_year: bool = True


class Lock(Schema):
    x: Point
    y: Point


class PageView(Schema):
    """A scenario's `view`, of which the keys about tabs are passed over."""

    model_config = ConfigDict(extra="ignore", strict=True, frozen=True)
    plot: str | None = None
    coordinates: Literal["counts", "shares"] | None = None
    log: bool = False
    lock: Lock | None = None


class ExportRequest(RunRequest):
    """`view` and `lesson`, by its id or whole, are for a live file."""

    view: PageView | None = None
    lesson: Annotated[Any, WithJsonSchema({"type": ["string", "object", "null"]})] = None
    dates: Dates | None = None
    format: Literal["csv", "csv_es", "xlsx", "python", "sbml", "live"] = "csv"
    table: GivenTable | None = None
    pins: Annotated[list[RunRequest], Field(max_length=6)] = []


class AnalysisRequest(RunRequest):
    detail: Literal["brief", "formulas", "figures"] = "formulas"
    if_idle: bool = False


class PhaseRequest(RunRequest):
    x: str | None = None
    y: str | None = None
    orbits: Annotated[list[Point], Field(max_length=30)] = []


S = TypeVar("S", bound=Schema)

_CODES = {
    "missing": "missing",
    "float_type": "not_a_number",
    "finite_number": "not_finite",
    "int_type": "not_whole",
    "bool_type": "not_a_boolean",
    "string_type": "not_text",
    "dict_type": "not_an_object",
    "model_type": "not_an_object",
    "list_type": "not_a_list",
    "literal_error": "not_a_choice",
    "greater_than": "not_above",
    "greater_than_equal": "below_range",
    "less_than_equal": "over_limit",
    "too_short": "too_few_items",
    "too_long": "too_many_items",
}


def validated(schema: type[S], data: object) -> S:
    """`data` as a `schema`. A key that is null counts as left out."""
    if isinstance(data, dict) and None in data.values():
        known = schema.model_fields
        data = {key: value for key, value in data.items() if value is not None or key not in known}
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        misspelt = (fault for fault in faults if fault["type"] == "extra_forbidden")
        raise _refusal(schema, next(misspelt, faults[0])) from None


def _refusal(schema: type[Schema], fault: ErrorDetails) -> Refusal:
    # Where a value may be of several types, pydantic adds the type that it tried to the path.
    path = [
        str(part)
        for part in fault["loc"]
        if not re.match(r"constrained-|literal\[|function-", str(part))
    ]
    field, context = ".".join(path), fault.get("ctx", {})
    if not path:
        return Refusal("not_a_request", given=fault["input"])
    if fault["type"] == "extra_forbidden":
        return unknown("unknown_key", field, path[-1], _keys_at(schema, path[:-1]))
    return Refusal(
        _CODES.get(fault["type"], "bad_value"),
        field,
        name=field,
        given=fault["input"],
        value=fault["input"],
        low=context.get("gt", context.get("ge")),
        limit=context.get("le", context.get("max_length", context.get("min_length"))),
        choices=context.get("expected", "").replace("'", "").replace(" or ", ", ").split(", "),
    )


def _keys_at(schema: type[Schema], path: list[str]) -> list[str]:
    for key in path:
        if key in schema.model_fields:
            inner = [schema.model_fields[key].annotation]
            while not (isinstance(inner[0], type) and issubclass(inner[0], Schema)):
                inner = [*getattr(inner[0], "__args__", ()), *inner[1:]]
            schema = inner[0]
    return [field.alias or name for name, field in schema.model_fields.items()]
