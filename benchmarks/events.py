"""An SIR with ten events and an SEIR with 16 ages, against libRoadRunner on their SBML."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import roadrunner

from benchmarks.peers import error, loosest
from benchmarks.timing import Row, medians
from models.arithmetic import Array
from models.formats.sbml_writer import to_sbml
from models.setting import make_setting
from models.text.build import parse_model
from solvers.layout import TOLERANCE
from solvers.simulate import simulate
from solvers.trajectory import Options

_STEPS = 500
_TIGHT = 1e-12
_SIR = """par beta=0.3, gamma=0.1, N=1000
init S=990, I=10, R=0
S -> I : beta*S*I/N
I -> R : gamma*I
at 15.1, 45.1, 75.1, 105.1 : beta = 0.4*beta
at 30.1, 60.1, 90.1, 120.1 : beta = 2.5*beta
at 50.1, 100.1 : S = 0.8*S, R = R + 0.2*S
@ total=160"""
_AGES = np.arange(16)
_CONTACTS = (0.3 + 4 * np.exp(-np.abs(_AGES - _AGES[:, None]) / 2)).round(2)
_SEIR = f"""groups age = 1..16
par q=0.02, sigma=0.2, gamma=0.14
par N[age] = {" ".join(map(str, 9000 - 400 * _AGES))}
par C[age, age] = {" ".join(map(str, _CONTACTS.ravel()))}
init S[age] = N[age] - 1, I[age] = 1
S[age] -> E[age] : q*S[age]*sum(b in age, C[age, b]*I[b]/N[b])
E[age] -> I[age] : sigma*E[age]
I[age] -> R[age] : gamma*I[age]
@ total=300"""


def _row(what: str, source: str) -> Row:
    setting, options = make_setting(parse_model(source)), Options(_STEPS, compiled=True)
    runner = roadrunner.RoadRunner(to_sbml(setting, "", "", {}))
    runner.timeCourseSelections = states = [*setting.initial]

    def theirs(rtol: float) -> Array:
        runner.reset()
        runner.integrator.relative_tolerance = runner.integrator.absolute_tolerance = rtol
        return np.asarray(runner.simulate(0, setting.t_end, _STEPS + 1))

    right = theirs(_TIGHT).copy()
    assert error(simulate(setting, options).record[: len(states)].T, right) <= TOLERANCE
    rtol = loosest(lambda rtol: error(theirs(rtol), right))
    ours, other = medians(15, lambda: simulate(setting, options), lambda: theirs(rtol), burst=10)
    return Row(what, ours, "libRoadRunner", other, at_least=3)


def measure() -> Iterator[Row]:
    yield _row("An SIR with ten events", _SIR)
    yield _row("An SEIR with 16 ages", _SEIR)
