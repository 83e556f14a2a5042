"""The source of a hybrid kernel: the driver's modules, and the functions of `own.py` for a
model."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from models.cancellation import careful_equations
from models.expr import Expr, number
from models.model import Model
from models.structure.conditions import conditions_of
from solvers.codegen.emit import Emitter, indented
from solvers.codegen.kernel import Kernel, source_of_modules
from solvers.hybrid import cells, driver, firing, past
from solvers.layout import watched
from solvers.tableaux import Tableau

_OVERHEAD = 12  # operations for each state in each stage, beside its formula


@dataclass(frozen=True)
class Program:
    """`rows` says where each begins in the workspace. `operations` are those of one step."""

    kernel: Kernel
    rows: Mapping[str, int]
    operations: int


@functools.lru_cache(maxsize=64)
def with_lags(model: Model) -> Model:
    """With the names of its lags in its equations and columns."""
    if model.delays is None:
        return model
    return replace(model, equations=model.delays.equations, derived=model.delays.derived)


def _rows(model: Model, tableau: Tableau) -> dict[str, int]:
    counts = {
        "N": len(model.states),
        "P": len(model.params),
        "HEIGHT": watched(with_lags(model), True)[0].height,
        "EVENTS": len(model.events),
        "GAPS": len(conditions_of(model).gaps),
        "LAGS": len(model.delays.lags) if model.delays else 0,
    }
    stages = " ".join(f"K{stage}" for stage in range(1, len(tableau.b)))
    names = {
        "P": "BASE PARAMS",
        "N": f"START Y X Y1 DY F0 F1 {stages}",
        "LAGS": "PAST_VALUE LAG LAGGED CURSOR",
        "GAPS": "GAP GAP0 GAP_HALF GAP1 SIGN COMING CHANGED_AT HASTY",
        "EVENTS": "TRUE WAS DUE FIRST PERIOD UNTIL TURNS",
    }
    sizes = {row: counts[count] for count, rows in names.items() for row in rows.split()}
    sizes["NEW"] = sum(len(event.changes) for event in model.events)
    sizes["KINKS"] = 2 * cells.MOST_KINKS * bool(model.delays)
    places = itertools.accumulate(sizes.values(), initial=cells.HEAD)
    flags = {
        "IS_MAP": int(model.discrete),
        **{x.upper(): int(model.at_once == x) for x in ("together", "rechecked")},
    }
    return counts | flags | dict(zip([*sizes, "FIXED"], places, strict=True))


class _Writer:
    def __init__(self, model: Model, tableau: Tableau) -> None:
        self.model, self.tableau, self.rows = model, tableau, _rows(model, tableau)
        self.emitter = Emitter(model)
        self.lags = model.delays.lags if model.delays else ()
        self.others = {lag.name: f"z{k}" for k, lag in enumerate(self.lags)}
        self.others |= {f"#sign{k}": f"s{k}" for k in range(self.rows["GAPS"])}

    def stored(self, formulas: Sequence[Expr], places: Sequence[str]) -> list[str]:
        """Lines that load what the formulas need, compute them, and store them."""
        states = [f"y{index}" for index in range(self.rows["N"])]
        values = self.emitter.formulas(formulas, "t", states, self.others)
        lines = self.emitter.take() + [f"{x} = {y}" for x, y in zip(places, values, strict=True)]
        homes = {"y": "X", "z": "PAST_VALUE", "s": "SIGN", "p": "PARAMS", "c": "FIXED"}
        used = dict.fromkeys(re.findall(r"\b([yzspc])(\d+)\b", "\n".join(lines)))
        return [f"{x}{k} = w[{self.rows[homes[x]] + int(k)}]" for x, k in used] + lines

    def into(self, row: str, formulas: Mapping[int, Expr]) -> list[str]:
        return self.stored([*formulas.values()], [f"w[{self.rows[row] + k}]" for k in formulas])

    def step(self) -> list[str]:
        def moved(weights: Sequence[float]) -> list[str]:
            rows = ["F0", *(f"K{stage}" for stage in range(1, len(weights)))]
            terms = (f"{a!r} * w[{row} + i]" for a, row in zip(weights, rows, strict=True) if a)
            return ["for i in range(N):", f"    w[X + i] = w[Y + i] + h * ({' + '.join(terms)})"]

        lines = []
        for stage in range(1, len(self.tableau.b)):
            lines += [
                *moved(self.tableau.a[stage]),
                f"field(w, past, t + {self.tableau.c[stage]!r} * h)",
            ]
            lines += ["for i in range(N):", f"    w[K{stage} + i] = w[DY + i]"]
        return lines + moved(self.tableau.b)

    def timetable(self) -> list[str]:
        lines, never = list[str](), number(cells.NEVER)
        for index, event in enumerate(self.model.events):
            times = event.at or never, event.every or number(0), event.until or never
            lines += self.stored(
                times, [f"w[{row} + {index}]" for row in ("FIRST", "PERIOD", "UNTIL")]
            )
        for index, lag in enumerate(self.lags):
            lines += self.into("LAG", {index: lag.time})
            lines.append(f"w[LAGGED + {index}] = {self.model.states.index(lag.state)}.0")
        return lines

    def changes(self) -> tuple[list[str], list[str]]:
        """The bodies of `foresee` and of `assign`."""
        model, foresee, assign, cell = self.model, list[str](), list[str](), itertools.count()
        homes = {name: self.rows["Y"] + k for k, name in enumerate(model.states)}
        homes |= {name: self.rows["BASE"] + k for k, name in enumerate(model.params)}
        for index, event in enumerate(model.events):
            own = {next(cell): x for x in event.changes}
            for test, kind in (("of_states", model.initial), ("not of_states", model.params)):
                if formulas := {k: formula for k, (name, formula) in own.items() if name in kind}:
                    foresee += _under(f"event == {index} and {test}", self.into("NEW", formulas))
            stores = [f"w[{homes[name]}] = w[NEW + {k}]" for k, (name, _) in own.items()]
            assign += _under(f"event == {index}", stores)
        return foresee, assign

    def before(self) -> list[str]:
        lines = ["w[PAST_VALUE + lag] = w[START + int(w[LAGGED + lag])]"]
        for index, lag in enumerate(self.lags):
            if self.model.delays and (formula := self.model.delays.before.get(lag.state)):
                lines += _under(f"lag == {index}", self.into("PAST_VALUE", {index: formula}))
        return lines

    def functions(self) -> dict[str, list[str]]:
        model, conditions = self.model, conditions_of(self.model)
        lagged = with_lags(model)
        equations = lagged.equations if model.delays else careful_equations(model)
        rows = watched(lagged, True)[1]
        foresee, assign = self.changes()
        made = {
            "slopes(w: Floats, t: float)": self.into("DY", dict(enumerate(equations))),
            "step(w: Floats, past: Floats, t: float, h: float)": self.step(),
            "timetable(w: Floats)": self.timetable(),
            "gaps(w: Floats, t: float)": self.into("GAP", dict(enumerate(conditions.gaps))),
            "truths(w: Floats)": self.into("TRUE", conditions.truths),
            "foresee(w: Floats, event: int, of_states: bool, t: float)": foresee,
            "assign(w: Floats, event: int)": assign,
            "before(w: Floats, lag: int, t: float)": self.before(),
            "record(w: Floats, t: float, out: Floats, at: int, stride: int)": self.stored(
                rows, [f"out[at + {row} * stride]" for row in range(len(rows))]
            ),
        }
        prelude, count = self.emitter.prelude, len(model.params)
        made["prepare(w: Floats)"] = [
            *(f"p{k} = w[PARAMS + {k}]" for k in range(count)),
            *prelude,
            *(f"w[FIXED + {k}] = c{k}" for k in range(len(prelude))),
        ]
        self.rows["ACTS"] = self.rows["FIXED"] + len(prelude)
        return made


def _under(test: str, lines: list[str]) -> list[str]:
    return [f"if {test}:", *(f"    {line}" for line in lines)]


@functools.lru_cache(maxsize=64)
def program_of(model: Model, tableau: Tableau) -> Program:
    writer = _Writer(model, tableau)
    functions = writer.functions()
    parts = [f"{name} = {value}" for name, value in writer.rows.items()]
    parts += [
        f"def {head}:\n{indented(body or ['w[NOW] += 0.0'], 1)}" for head, body in functions.items()
    ]
    source = "\n".join([*parts, source_of_modules((cells, past, firing, driver))])
    slopes, _, _, gaps, *_ = map(len, functions.values())
    each = _OVERHEAD * (writer.rows["N"] + 3 * writer.rows["LAGS"])
    operations = len(tableau.b) * (slopes + each) + 3 * (gaps + each) * bool(gaps)
    return Program(Kernel(source, "iaaiiaaa"), writer.rows, operations)
