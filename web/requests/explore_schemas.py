"""The shapes of requests that vary parameters, or leave a run to chance."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from analysis.phase.manifold import MAX_ORDER
from analysis.sweeps.outcomes import MeasureName
from web.requests.schemas import Number, RunRequest, Schema, Whole

MAX_RUNS = 100_000
Natural = Annotated[Whole, Field(ge=0, le=2**63)]


class Range(Schema):
    name: str
    low: Number = Field(alias="from")
    high: Number = Field(alias="to")
    count: Annotated[Whole, Field(ge=2)] = 50
    log: bool = False


class OutcomeRequest(RunRequest):
    output: str | None = None
    measure: MeasureName | None = None


class SweepRequest(OutcomeRequest):
    """`part` = [first, count] asks for some values of the first axis alone."""

    vary: Annotated[list[Range], Field(min_length=1, max_length=2)]
    part: (
        Annotated[list[Annotated[Whole, Field(ge=0)]], Field(min_length=2, max_length=2)] | None
    ) = None
    refine: bool = True


class BifurcationRequest(RunRequest):
    """`cycles` is for one entry in `vary`, and `curves` and `regions` for two."""

    vary: Annotated[list[Range], Field(min_length=1, max_length=2)]
    cycles: bool = True
    curves: bool = True
    regions: bool = True


class ManifoldRequest(RunRequest):
    order: Annotated[Whole, Field(ge=1, le=MAX_ORDER)] = 20
    scale: Annotated[Number, Field(ge=1e-100, le=1e100)] | Literal["auto"] = 1.0
    equilibrium: Annotated[Whole, Field(ge=0)] | None = None


class ChanceRequest(RunRequest):
    """`samples` is how many of the runs come back whole. `gaps` asks `mean_field` for its largest
    gap at many values of N."""

    runs: Annotated[Whole, Field(ge=1, le=MAX_RUNS)] = 100
    seed: Natural = 1
    first_run: Natural = 0
    algorithm: Literal["auto", "gillespie", "tau_leaping"] = "auto"
    samples: Annotated[Whole, Field(ge=0, le=1000)] = 5
    gaps: bool = False
