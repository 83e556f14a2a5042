"""The setting of a matrix model: vital rates by age class, or a whole stage matrix."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.arithmetic import Array
from models.errors import Notice, Refusal, unknown
from models.model import FRACTION, NONNEGATIVE, Domain, MatrixModel, Preset
from models.quotas import MAX_CLASSES
from models.setting import choose_preset
from models.values import checked_list, checked_number

VITAL_RATES = ("fecundity", "survival", "stay")
DEFAULT_CLASS_SIZE = 100.0
POPULATION_SIZE = Domain(1, 1e15)
_SUM_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class MatrixSetting:
    """`matrix[i, j]` is what one member of class j adds to class i; `params` is as given."""

    model: MatrixModel
    params: Mapping[str, Any]
    matrix: Array
    start: Array
    t_end: float
    notices: tuple[Notice, ...] = ()

    @property
    def initial(self) -> dict[str, float]:
        return {
            f"{self.model.letter}{index + 1}": value
            for index, value in enumerate(self.start.tolist())
        }


def make_matrix_setting(
    model: MatrixModel,
    preset: str | None = None,
    params: Mapping[str, Any] | None = None,
    initial: Any = None,
    t_end: float | None = None,
) -> MatrixSetting:
    base = choose_preset(model, preset)
    given = dict(params or {})
    if model.chain:
        return _chain(model, base, given, initial, t_end or base.t_end or model.t_end)
    values = _merged(model, base.params, given)
    matrix = square_matrix(values["matrix"]) if "matrix" in values else _leslie(values)
    if "fertility" in values:
        _check_fertility(values, matrix)
    notices = []
    resized = len(base.initial) != len(matrix)
    if resized and values.get("stay") and "stay" not in given:
        notices.append(Notice("stay_from_preset", {"value": values["stay"]}))
    if initial is None and resized:
        initial = [DEFAULT_CLASS_SIZE] * len(matrix)
        notices.append(Notice("initial_assumed", {"value": DEFAULT_CLASS_SIZE}))
    start = checked_list(
        base.initial if initial is None else initial, NONNEGATIVE, "initial", "initial"
    )
    _check_length("initial", "initial", start, len(matrix), len(matrix))
    if not any(start):
        raise Refusal("empty_population", "initial")
    end = t_end or base.t_end or model.t_end
    return MatrixSetting(model, values, matrix, np.array(start), end, tuple(notices))


def _chain(
    model: MatrixModel, base: Preset, given: dict[str, Any], initial: Any, t_end: float
) -> MatrixSetting:
    for name in given.keys() - base.params.keys():
        raise unknown("unknown_param", f"params.{name}", name, base.params)
    values = {**base.params, **given}
    if not checked_number(values["N"], POPULATION_SIZE, "params.N", "N").is_integer():
        raise Refusal("not_whole", "params.N", name="N", given=values["N"])
    moves = square_matrix(values["matrix"])
    for index, row in enumerate(moves.tolist()):
        if abs(sum(row) - 1) > _SUM_SLACK:
            raise Refusal("row_sum", f"params.matrix.{index}", row=index + 1, value=sum(row))
    start = checked_list(
        base.initial if initial is None else initial, FRACTION, "initial", "initial"
    )
    _check_length("initial", "initial", start, len(moves), len(moves))
    if abs(sum(start) - 1) > _SUM_SLACK:
        raise Refusal("shares_sum", "initial", value=sum(start))
    return MatrixSetting(model, values, moves.T.copy(), np.array(start), t_end)


def _merged(model: MatrixModel, base: Mapping[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    known = (*VITAL_RATES, "matrix", "fertility", "floor")
    for name in given:
        if name not in known:
            raise unknown("unknown_param", f"params.{name}", name, known)
        if name in VITAL_RATES and "matrix" in given:
            raise Refusal("matrix_or_rates", f"params.{name}", name=name)
    replaced: tuple[str, ...] = (*VITAL_RATES, "fertility") if "matrix" in given else ()
    if given.keys() & VITAL_RATES:
        replaced = ("matrix", "fertility")
    values = {name: value for name, value in base.items() if name not in replaced} | given
    if not isinstance(values.get("floor", False), bool):
        raise Refusal("not_a_boolean", "params.floor", name="floor", given=values["floor"])
    if values.get("floor") and not model.discrete:
        raise Refusal("floor_needs_steps", "params.floor")
    return values


def _leslie(values: Mapping[str, Any]) -> Array:
    fecundity = checked_list(values.get("fecundity"), NONNEGATIVE, "params.fecundity", "fecundity")
    size = _checked_size(len(fecundity), "params.fecundity")
    survival = checked_list(values.get("survival"), FRACTION, "params.survival", "survival")
    _check_length("params.survival", "survival", survival, size - 1, size)
    matrix = np.diag(np.array(survival, dtype=float), -1)
    matrix[0] = fecundity
    matrix[-1, -1] += checked_number(values.get("stay", 0.0), FRACTION, "params.stay", "stay")
    return matrix


def square_matrix(rows: object, key: str = "matrix") -> Array:
    """The value of a parameter, checked to be square and not negative."""
    if not isinstance(rows, list | tuple):
        raise Refusal("not_a_list", f"params.{key}", name=key, given=rows)
    size = _checked_size(len(rows), f"params.{key}")
    checked = []
    for index, row in enumerate(rows):
        field, name = f"params.{key}.{index}", f"{key}[{index + 1}]"
        checked.append(checked_list(row, NONNEGATIVE, field, name))
        _check_length(field, name, checked[-1], size, size)
    return np.array(checked)


def _check_fertility(values: Mapping[str, Any], matrix: Array) -> None:
    """It is the part of a whole matrix that is births."""
    if "matrix" not in values:
        raise Refusal("fertility_needs_matrix", "params.fertility")
    births = square_matrix(values["fertility"], "fertility")
    _check_length("params.fertility", "fertility", births[0].tolist(), len(matrix), len(matrix))
    for row, column in np.argwhere(births > matrix * (1 + _SUM_SLACK)).tolist():
        raise Refusal(
            "births_over_entry", f"params.fertility.{row}.{column}", row=row + 1, column=column + 1,
            value=float(births[row, column]), limit=float(matrix[row, column]),
        )  # fmt: skip


def _checked_size(size: int, field: str) -> int:
    if not 1 <= size <= MAX_CLASSES:
        raise Refusal("class_count", field, value=size, limit=MAX_CLASSES)
    return size


def _check_length(field: str, name: str, values: list[float], wanted: int, classes: int) -> None:
    if len(values) != wanted:
        raise Refusal(
            "wrong_length", field, name=name, got=len(values), count=wanted, classes=classes
        )
