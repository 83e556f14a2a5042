"""A model for other programs: a short Python script that needs only NumPy and SciPy, or SBML."""

from __future__ import annotations

import numpy as np

from models.formats.sbml_writer import to_sbml
from models.matrix import MatrixSetting
from models.setting import Setting
from solvers.hybrid.machine import forced_stops
from solvers.simulate import table_steps
from solvers.stepping.switches import find_switches
from web.answers.describe import title_of
from web.exports.hybrid_script import hybrid_body
from web.exports.python_formulas import PythonWriter
from web.requests.runs import Run, equations_of
from web.wording import say

_FLOW = """
times = np.linspace(0, {t_end!r}, {steps} + 1)
breaks = {breaks!r}
rows = [state]
for span in zip(breaks, breaks[1:]):
    solution = solve_ivp(
        lambda t, state: model(t, state)[0], span, state, "LSODA",
        dense_output=True, rtol=1e-11, atol={atol:.0e},
    )
    if not solution.success:
        raise SystemExit(solution.message)
    state = solution.y[:, -1]
    rows += [solution.sol(t) for t in times[len(rows):] if t <= span[1]]
"""
_MAP = """
times = range({steps} + 1)
rows = [np.array(state)]
for t in times[:-1]:
    rows.append(np.array(model(t, rows[-1])[0]))
"""
_PRINT = """
print({header!r})
for t, row in zip(times, rows):
    print(",".join(repr(float(x)) for x in (t, *row, *model(t, row)[1])))
"""


def python_script(run: Run, language: str) -> str:
    setting, steps = run.setting, table_steps(run.setting, run.options)
    if isinstance(setting, Setting) and setting.hybrid:
        return _whole(hybrid_body(setting, steps), language)
    if isinstance(setting, MatrixSetting):
        body, columns, switches = (
            _matrix_body(setting),
            [*setting.initial, *setting.model.derived[:1]],
            np.empty(0),
        )
    else:
        body, columns = PythonWriter(setting).body(), [*setting.initial, *setting.model.derived]
        switches = (
            find_switches(setting, setting.t_end) if not setting.model.discrete else np.empty(0)
        )
    start = list(setting.initial.values())
    inner = switches.reshape(-1, 2)
    inner = inner[(inner[:, 0] > 0) & (inner[:, 1] < setting.t_end)].mean(axis=1)
    edges = [0.0, *np.unique(inner.round(12)).tolist(), float(setting.t_end)]
    atol = 1e-15 * (min((abs(x) for x in start if x), default=1.0))
    loop = (_MAP if setting.model.discrete else _FLOW).format(
        t_end=setting.t_end, steps=steps, breaks=edges, atol=atol
    )
    printing = _PRINT.format(header=",".join(["t", *columns]))
    return _whole(f"{body}\n\n\nstate = {start!r}{loop}{printing}", language)


def _whole(body: str, language: str) -> str:
    imports = ["import numpy as np"]
    imports += ["from scipy import special"] * ("special." in body)
    imports += ["from scipy.integrate import solve_ivp"] * ("solve_ivp(" in body)
    return (
        f'"""{say("labels", "script_about", language)}"""\n\n' + "\n".join(imports) + f"\n\n{body}"
    )


def _matrix_body(setting: MatrixSetting) -> str:
    rows = "".join(f"    {row!r},\n" for row in setting.matrix.tolist())
    step = "np.floor(L @ state * (1 + 1e-14))" if setting.params.get("floor") else "L @ state"
    derived = "" if setting.model.chain else "np.sum(state)"
    return f"L = np.array([\n{rows}])\n\n\ndef model(t, state):\n    return {step}, [{derived}]"


def sbml_file(run: Run, language: str) -> str:
    entry, setting = run.entry, equations_of(run)
    forced_stops(setting, setting.t_end)  # refuses what would never end
    labels = {name: one.label.get(language, "") for name, one in entry.quantities.items()}
    title, credit = title_of(entry, language), entry.credit.get(language, "")
    return to_sbml(setting, title, credit, labels)
