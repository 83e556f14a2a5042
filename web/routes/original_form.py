"""The original simulator's form, answered by the catalogue's obesity models."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from models.arithmetic import Array
from models.catalog import Quantity
from models.errors import Refusal
from models.model import FRACTION, NONNEGATIVE, POSITIVE, Coordinates, Domain
from models.quotas import MAX_STEPS
from models.values import checked_number
from solvers.simulate import HANDOVERS, table_times
from solvers.trajectory import Trajectory
from web.exports.tables import table_rows
from web.figures.run import View, find_plot, run_figure
from web.figures.style import Figure
from web.requests.runs import Run, make_run
from web.requests.schemas import RunRequest, validated
from web.wording import LANGUAGES, say

_COMMON = {"apha": "alpha", "bt": "beta", "m1": "mu1", "m2": "mu2"}
_MODELS = {
    "1": ("obesity_fixed", {**_COMMON, "p": "p"}),
    "2": ("obesity_genetic", _COMMON),
    "4": ("obesity_social", {**_COMMON, "gm": "gamma"}),
}
_STATES = {"V0": "U_aa", "W0": "H_AA", "X0": "H_Aa", "Y0": "O_AA", "Z0": "O_Aa"}
_PLOTS = {"1": "all", "2": "AA", "3": "Aa"}
_FORM_FIELDS = {"t_end": "b", "initial": "V0"}
_Q_SLACK = 0.005  # the original form rounds q to two decimals

Form = Mapping[str, str]


@dataclass(frozen=True)
class _Solved:
    run: Run
    result: Trajectory  # with the times in the form's own unit
    coordinates: Coordinates


def form_rows(form: Form) -> Array:
    solved = _solve(form)
    return table_rows(solved.result, solved.coordinates)[:, : 1 + len(_STATES)]


def form_figure(form: Form, language: str) -> Figure:
    plot = _PLOTS[_choice(form, "id_gr", _PLOTS, "1")]
    solved = _solve(form)
    entry = solved.run.entry
    if solved.coordinates == "shares":
        relabelled = {"t": Quantity(dict.fromkeys(LANGUAGES, "τ"))}
    else:
        unit = {language: say("labels", "share_of_initial_total", language)}
        relabelled = {name: replace(entry.quantity(name), unit=unit) for name in _STATES.values()}
    entry = replace(entry, quantities={**entry.quantities, **relabelled})
    view = View(entry, find_plot(entry, plot), solved.coordinates, False, language)
    return run_figure(view, solved.result)


def _solve(form: Form) -> _Solved:
    model, fields = _MODELS[_choice(form, "id", _MODELS, "")]
    params = {
        name: _number(form, field, FRACTION if field == "p" else NONNEGATIVE)
        for field, name in fields.items()
    }
    _check_q(form)
    counts = {name: _number(form, field, NONNEGATIVE) for field, name in _STATES.items()}
    end, steps = _number(form, "b", POSITIVE), _number(form, "n", Domain(1, MAX_STEPS))
    if not steps.is_integer():
        raise Refusal("not_whole", "n", name="n", given=steps)
    in_tau = model != "obesity_fixed"
    pace = params["mu2"] - params["mu1"] if in_tau else 1.0
    if pace <= 0:
        raise Refusal("form_mortality", "m2", m1=params["mu1"], m2=params["mu2"])
    total = sum(counts.values()) or 1.0  # the field is homogeneous, so the counts may be scaled
    initial = {name: count / total for name, count in counts.items()}
    asked = {"model": model, "params": params, "initial": initial, "t_end": end / pace}
    try:
        run = make_run(validated(RunRequest, {**asked, "steps": steps}))
        result = run.solve()
    except Refusal as refusal:
        refusal.field = _FORM_FIELDS.get(refusal.field or "", refusal.field)
        raise
    # A bare list has no place for a warning, so a doubtful answer is not given at all.
    if any(notice.code not in HANDOVERS for notice in result.notices):
        raise Refusal("form_unsolved", "b", value=end)
    result = replace(result, times=table_times(end, int(steps)))
    return _Solved(run, result, "shares" if in_tau else "counts")


def _choice(form: Form, field: str, choices: Mapping[str, object], default: str) -> str:
    given = form.get(field, "").strip() or default
    if given not in choices:
        raise Refusal("not_a_choice", field, name=field, given=given, choices=list(choices))
    return given


def _number(form: Form, field: str, domain: Domain) -> float:
    text = form.get(field, "").strip()
    if not text:
        raise Refusal("missing", field, name=field)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise Refusal("form_ambiguous", field, name=field, text=text)
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        raise Refusal("not_a_number", field, name=field, given=text) from None
    return checked_number(value, domain, field, field)


def _check_q(form: Form) -> None:
    if form.get("p", "").strip() and form.get("q", "").strip():
        p, q = _number(form, "p", FRACTION), _number(form, "q", FRACTION)
        if abs(p + q - 1) > _Q_SLACK + 1e-12:
            raise Refusal("form_q", "q", p=p, q=q, wanted=1 - p)
