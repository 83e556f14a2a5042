"""From a request for a fit to the observations and the free values that it names."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from pydantic import ConfigDict, Field

from analysis.core.knobs import Knob, columns_of, find_knob
from analysis.fits.fitting import DEFAULT_STARTS
from analysis.fits.prediction import Observations
from models.errors import Refusal, unknown
from models.model import Model
from models.quotas import MAX_COLUMNS, MAX_ROWS, MAX_STEPS
from web.requests.runs import Run
from web.requests.schemas import LONGEST_TIME, Number, RunRequest, Schema, Whole

MOST_FREE = 30


class Data(Schema):
    """The answer of /datos, whose other keys are passed over."""

    model_config = ConfigDict(extra="ignore", strict=True, frozen=True)
    columns: Annotated[list[str], Field(min_length=1, max_length=MAX_COLUMNS)]
    rows: Annotated[list[list[Number | None]], Field(min_length=1, max_length=MAX_ROWS)]


class FitRequest(RunRequest):
    """`start` asks for the fit from one of the `starts` alone, by its index."""

    data: Data
    match: Annotated[dict[str, str], Field(min_length=1)]
    free: Annotated[list[str], Field(min_length=1, max_length=MOST_FREE)]
    time: str | None = None
    t0: Number = 0.0
    loss: Literal["squares", "log", "poisson"] = "squares"
    starts: Annotated[Whole, Field(ge=1, le=50)] = DEFAULT_STARTS
    start: Annotated[Whole, Field(ge=0)] | None = None


def free_knobs(run: Run, asked: FitRequest, observed: int) -> list[Knob]:
    knobs = [find_knob(run.setting, name, f"free.{index}") for index, name in enumerate(asked.free)]
    for index, knob in enumerate(knobs):
        if knob in knobs[:index]:
            raise Refusal("free_twice", f"free.{index}", name=asked.free[index])
    if observed < len(knobs):
        raise Refusal("too_few_data", "free", got=observed, count=len(knobs))
    if asked.start is not None and asked.start >= asked.starts:
        raise Refusal(
            "over_limit", "start", name="start", value=asked.start, limit=asked.starts - 1
        )
    return knobs


def observations(run: Run, asked: FitRequest) -> Observations:
    """Missing values, and rows with no time, are left out."""
    names, model = asked.data.columns, run.entry.model
    for index, row in enumerate(asked.data.rows):
        if len(row) != len(names):
            raise Refusal(
                "ragged_data", f"data.rows.{index}", row=index + 1, got=len(row), count=len(names)
            )
    table = dict(zip(names, np.array(asked.data.rows, dtype=float).T, strict=True))
    clock = names[0] if asked.time is None else asked.time
    wanted = {"time": clock} | {f"match.{own}": theirs for own, theirs in asked.match.items()}
    for field, name in wanted.items():
        if name not in table:
            raise unknown("unknown_data_column", field, name, names)
    for own in asked.match:
        if own not in columns_of(run.setting):
            raise unknown("unknown_column", f"match.{own}", own, columns_of(run.setting))
    if asked.coordinates == "shares" and isinstance(model, Model) and not model.groups:
        raise Refusal("no_shares", "coordinates")
    with np.errstate(over="ignore"):
        times = np.tile(table[clock] - asked.t0, len(asked.match))
    values = np.concatenate([table[name] for name in asked.match.values()])
    columns = np.repeat(list(asked.match), len(asked.data.rows))
    known = ~(np.isnan(times) | np.isnan(values))
    data = Observations(
        times[known], tuple(columns[known].tolist()), values[known], asked.coordinates or "counts"
    )
    _check_values(data, asked, model.discrete)
    return data


def _check_values(data: Observations, asked: FitRequest, discrete: bool) -> None:
    times, values = data.times, data.values
    if not (times > 0).any() and not (times < 0).any():
        raise Refusal("no_later_data", "time")
    if (times < 0).any():
        raise Refusal(
            "data_before_start", "t0", value=float(times.min()) + asked.t0, start=asked.t0
        )
    longest = MAX_STEPS if discrete else LONGEST_TIME
    odd = (times > longest) | (discrete & (times != np.round(times)))
    if odd.any():
        raise Refusal("unusable_time", "time", value=float(times[odd][0]), limit=longest)
    if np.abs(values).max() > 1e25:
        raise Refusal(
            "over_limit", "data", name="data", value=float(np.abs(values).max()), limit=1e25
        )
    if asked.loss == "log" and (values <= 0).any():
        raise Refusal("log_of_data", "loss", value=float(values.min()))
    if asked.loss == "poisson" and (values < 0).any():
        raise Refusal("negative_counts", "loss", value=float(values.min()))
