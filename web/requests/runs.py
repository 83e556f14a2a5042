"""From a request to a model with its values and solver options."""

from __future__ import annotations

from dataclasses import dataclass, replace

from models.catalog import CatalogEntry, find_entry, typed_entry
from models.errors import Notice, Refusal
from models.matrix import MatrixSetting, make_matrix_setting
from models.model import Coordinates, MatrixModel
from models.setting import Setting, make_setting
from models.structure.population import mismatched_totals
from solvers.simulate import simulate
from solvers.trajectory import Options, Trajectory
from web.requests.schemas import LONGEST_TIME, SHORTEST_TIME, RunRequest


@dataclass(frozen=True)
class Run:
    entry: CatalogEntry
    preset: str
    setting: Setting | MatrixSetting
    options: Options
    notices: tuple[Notice, ...] = ()

    def solve(self) -> Trajectory:
        result = simulate(self.setting, self.options)
        notices = self.notices
        typed = self.entry.id is None and not result.notices
        if typed and not any(result.column(name).any() for name in self.setting.initial):
            notices += (Notice("all_zero", {"name": next(iter(self.setting.initial))}),)
        return replace(result, notices=notices + result.notices) if notices else result


def entry_of(asked: RunRequest) -> CatalogEntry:
    if asked.source is None and asked.model is not None:
        return find_entry(asked.model)
    if asked.source is not None and asked.model is None:
        return typed_entry(asked.source)
    raise Refusal("no_model" if asked.model is None else "model_and_source", "model")


def make_run(asked: RunRequest) -> Run:
    entry = entry_of(asked)
    model = entry.model
    given = (asked.preset, asked.params, asked.initial, asked.t_end)
    acts = [one.model_dump(by_alias=True, exclude_none=True) for one in asked.interventions]
    if acts and isinstance(model, MatrixModel):
        raise Refusal("needs_equations", "interventions", name=entry.id)
    setting = (
        make_matrix_setting(model, *given)
        if isinstance(model, MatrixModel)
        else make_setting(model, *given, acts)
    )
    if not SHORTEST_TIME <= setting.t_end <= LONGEST_TIME:
        limits = {"low": SHORTEST_TIME, "high": LONGEST_TIME}
        raise Refusal("outside_range", "t_end", None, name="t_end", value=setting.t_end, **limits)
    notices = []
    if model.discrete and asked.steps and asked.t_end and asked.steps != asked.t_end:
        notices.append(Notice("end_ignored", {"steps": asked.steps}))
    if isinstance(setting, Setting):
        notices += mismatched_totals(setting.plain)
    options = Options(asked.steps, asked.method, asked.substeps)
    return Run(entry, asked.preset or next(iter(model.presets)), setting, options, tuple(notices))


def checked_coordinates(result: Trajectory, wanted: Coordinates | None) -> Coordinates:
    if wanted == "shares" and not result.layout.groups:
        raise Refusal("no_shares", "coordinates")
    return wanted or "counts"


def equations_of(run: Run) -> Setting:
    """The setting, for a route that has nothing to say of a matrix model."""
    if isinstance(run.setting, MatrixSetting):
        raise Refusal("needs_equations", "model", name=run.entry.id)
    return run.setting
