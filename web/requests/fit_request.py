"""From a request for a fit to the observations and the free values that it names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import ConfigDict, Field

from analysis.core.knobs import Knob, columns_of, find_knob
from analysis.fits.fitting import DEFAULT_STARTS
from analysis.fits.observables import (
    CUMULATIVE,
    REPORTED,
    counts_cases,
    increase_of,
    is_an_increase,
    is_cases,
    makers_of_room,
)
from analysis.fits.prediction import Observations, reported_knob
from models.arithmetic import Array
from models.errors import Notice, Refusal, unknown
from models.model import Domain, Model
from models.quotas import MAX_COLUMNS, MAX_FIT_ROWS, MAX_STEPS
from models.setting import Setting
from web.requests.runs import Run
from web.requests.schemas import LONGEST_TIME, Number, RunRequest, Schema, Whole

MOST_FREE = 30
_ROUNDED = 1e-12  # of a time


class Data(Schema):
    """The answer of /datos, whose other keys are passed over."""

    model_config = ConfigDict(extra="ignore", strict=True, frozen=True)
    columns: Annotated[list[str], Field(min_length=1, max_length=MAX_COLUMNS)]
    rows: Annotated[list[list[Number | None]], Field(min_length=1, max_length=MAX_FIT_ROWS)]


class FitRequest(RunRequest):
    """`start` asks for the fit from one of the `starts` alone, by its index. `guess` replaces
    the first start. `time_unit` is the data's time in one unit of the model's."""

    data: Data
    match: Annotated[dict[str, str], Field(min_length=1)]
    free: Annotated[list[str], Field(min_length=1, max_length=MOST_FREE)]
    time: str | None = None
    t0: Number = 0.0
    loss: Literal["squares", "log", "poisson", "negative_binomial"] = "squares"
    interval: Literal["wald", "profile"] = "wald"
    bounds: dict[str, Annotated[list[Number | None], Field(min_length=2, max_length=2)]] = Field({})
    guess: dict[str, Number] = Field({})
    reported_fraction: Annotated[Number, Field(gt=0, le=1)] = 1.0
    time_unit: Annotated[Number, Field(gt=0)] = 1.0
    until: Annotated[Number, Field(ge=0, le=LONGEST_TIME)] | None = None
    starts: Annotated[Whole, Field(ge=1, le=50)] = DEFAULT_STARTS
    start: Annotated[Whole, Field(ge=0)] | None = None


def free_knobs(run: Run, asked: FitRequest, observed: int) -> list[Knob]:
    knobs = [_knob(run, asked, name, f"free.{index}") for index, name in enumerate(asked.free)]
    for index, knob in enumerate(knobs):
        if knob in knobs[:index]:
            raise Refusal("free_twice", f"free.{index}", name=asked.free[index])
    if observed < len(knobs):
        raise Refusal("too_few_data", "free", got=observed, count=len(knobs))
    if asked.start is not None and asked.start >= asked.starts:
        raise Refusal(
            "over_limit", "start", name="start", value=asked.start, limit=asked.starts - 1
        )
    for section, given in (("bounds", asked.bounds), ("guess", asked.guess)):
        for name in given:
            key = _knob(run, asked, name, field := f"{section}.{name}").key
            ends = asked.bounds[name] if section == "bounds" else [None, None]
            value = asked.guess[name] if section == "guess" else None
            knobs = [_within(one, ends, value, field) if one.key == key else one for one in knobs]
    return knobs


def _knob(run: Run, asked: FitRequest, name: str, field: str) -> Knob:
    if name == REPORTED and name not in run.setting.params:
        return reported_knob(asked.reported_fraction)
    knob, setting = find_knob(run.setting, name, field), run.setting
    if isinstance(setting, Setting) and knob.key in setting.initial:
        for states in makers_of_room(setting, [x.removesuffix("(0)") for x in asked.free]).values():
            if knob.key in states and not setting.tied:
                whole = sum(setting.initial[state] for state in states)
                knob = replace(
                    knob, domain=Domain(max(knob.domain.low, 0), min(knob.domain.high, whole))
                )
    return knob


def _within(knob: Knob, ends: Sequence[float | None], value: float | None, field: str) -> Knob:
    low = knob.domain.low if ends[0] is None else max(ends[0], knob.domain.low)
    high = knob.domain.high if ends[1] is None else min(ends[1], knob.domain.high)
    if not low < high:
        raise Refusal("bad_bounds", field, name=field.partition(".")[2])
    value = knob.value if value is None else value
    return Knob(knob.key, min(max(value, low), high), Domain(low, high))


def _check_match(run: Run, own: str) -> None:
    setting, columns = run.setting, columns_of(run.setting)
    if is_cases(setting, own):
        if not (isinstance(setting, Setting) and counts_cases(setting.model)):
            raise Refusal("no_cases_to_match", f"match.{own}")
    elif (name := increase_of(own) or own) not in columns:
        raise unknown("unknown_column", f"match.{own}", name, columns)


def _beginnings(times: Array) -> Array:
    """Of the intervals that end at these times. The first is as long as the second."""
    ends = np.unique(times[~np.isnan(times)])
    if len(ends) < 2:
        raise Refusal("increase_needs_two", "time")
    first = 2 * ends[0] - ends[1]
    starts = np.append(0.0 if abs(first) < _ROUNDED * ends[1] else first, ends)
    return starts[np.searchsorted(ends, times)]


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
    if clock in asked.match.values():
        raise Refusal("time_is_matched", "time", name=clock)
    for own in asked.match:
        _check_match(run, own)
    if asked.coordinates == "shares" and isinstance(model, Model) and not model.groups:
        raise Refusal("no_shares", "coordinates")
    with np.errstate(over="ignore"):
        own_times = (table[clock] - asked.t0) / asked.time_unit
    increases = [is_an_increase(run.setting, own) for own in asked.match]
    since = np.concatenate([_beginnings(own_times) if one else own_times for one in increases])
    times = np.tile(own_times, len(asked.match))
    values = np.concatenate([table[name] for name in asked.match.values()])
    columns = np.repeat(list(asked.match), len(asked.data.rows))
    known = ~(np.isnan(times) | np.isnan(values))
    too_early = known & (since < 0) & (times >= 0)
    known &= ~too_early
    notices = [Notice("first_interval_left_out")] * bool(too_early.any())
    notices += [Notice("cumulative_fit")] * (CUMULATIVE in asked.match)
    data = Observations(
        times[known], tuple(columns[known].tolist()), values[known], asked.coordinates or "counts",
        since[known], tuple(notices),
    )  # fmt: skip
    _check_values(data, asked, model.discrete)
    return data


def _check_values(data: Observations, asked: FitRequest, discrete: bool) -> None:
    times, values = data.times, data.values
    if not (times > 0).any() and not (times < 0).any():
        raise Refusal("no_later_data", "time")
    if (times < 0).any():
        raise Refusal(
            "data_before_start",
            "t0",
            value=float(times.min()) * asked.time_unit + asked.t0,
            start=asked.t0,
        )
    longest = MAX_STEPS if discrete else LONGEST_TIME
    if discrete and (asked.until or 0) > longest:
        raise Refusal("over_limit", "until", name="until", value=asked.until, limit=longest)
    odd = (times > longest) | (discrete & (times != np.round(times)))
    if odd.any():
        raise Refusal("unusable_time", "time", value=float(times[odd][0]), limit=longest)
    if np.abs(values).max() > 1e25:
        raise Refusal(
            "over_limit", "data", name="data", value=float(np.abs(values).max()), limit=1e25
        )
    if asked.loss == "log" and (values <= 0).any():
        raise Refusal("log_of_data", "loss", value=float(values.min()))
    if asked.loss in ("poisson", "negative_binomial") and (values < 0).any():
        raise Refusal("negative_counts", "loss", value=float(values.min()))
