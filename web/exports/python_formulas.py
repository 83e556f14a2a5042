from __future__ import annotations

import graphlib
import keyword
import re
import unicodedata
from collections.abc import Mapping

from models.expr import COMPARISONS, Expr, names_in, walk
from models.model import Definition
from models.setting import Setting

_TAKEN = re.compile(  # what the script itself uses
    "np|solve_ivp|special|model|state|times|rows?|breaks|span|solution|t"
    "|print|zip|len|range|repr|float|SystemExit"
)
_SPELLINGS = {
    **{name: f"np.arc{name[1:]}({{}})" for name in ("asin", "acos", "atan", "atan2")},
    **{name: f"special.{name}({{}})" for name in ("erf", "erfc")},
    **{name: f"np.{name}imum({{}})" for name in ("min", "max")},
    "heav": "np.heaviside({}, 1.0)",
    "not": "float(not {})",
}


class PythonWriter:
    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.names: dict[str, str] = {"t": "t"}

    def name(self, given: str) -> str:
        if given not in self.names:
            plain = given.isidentifier() and unicodedata.normalize("NFKC", given) == given
            made = (
                given
                if plain and "__" not in given and not given.endswith("_")
                else f"v{len(self.names)}"
            )
            while keyword.iskeyword(made) or _TAKEN.fullmatch(made) or made in self.names.values():
                made += "_"
            self.names[given] = made
        return self.names[given]

    def body(self) -> str:
        model = self.setting.model
        params = [f"{self.name(name)} = {value!r}" for name, value in self.setting.params.items()]
        lines = [
            f"{', '.join(map(self.name, model.states))}{',' * (len(model.states) == 1)} = state"
        ]
        inner = {d.name: d for d in model.definitions if d.name not in model.params}
        for definition in _in_order(inner):
            name, formula = self.name(definition.name), self.code(definition.body)
            arguments = ", ".join(map(self.name, definition.arguments))
            lines += (
                [f"def {name}({arguments}):", f"    return {formula}"]
                if arguments
                else [f"{name} = {formula}"]
            )
        derived = ", ".join(
            self.name(name) if name in inner and inner[name].body is formula else self.code(formula)
            for name, formula in zip(model.derived, model.written_derived, strict=True)
        )
        lines += [
            "return [",
            *(f"    {self.code(formula)}," for formula in model.written),
            f"], [{derived}]",
        ]
        return "\n".join(
            [*params, "", "", "def model(t, state):", *(f"    {line}" for line in lines)]
        ).lstrip()

    def code(self, node: Expr) -> str:
        match node.op:
            case "num":
                return "np.pi" if node.name else repr(node.value).removesuffix(".0")
            case "name":
                return self.name(node.name)
            case "add":
                first, *rest = (self.inner(arg, "add") for arg in node.args)
                return first + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in rest)
            case "neg":
                return "-" + self.inner(node.args[0], "add", "neg")
            case "mul":
                parts = [
                    f" / {self.inner(arg.args[0], 'add', 'mul')}"
                    if arg.op == "inv"
                    else f" * {self.inner(arg, 'add', 'mul')}"
                    for arg in node.args
                ]
                return "".join(parts).removeprefix(" * ")
            case "pow":
                base, power = (self.inner(arg, "add", "mul", "neg", "pow") for arg in node.args)
                return f"{base}{'.0' * base.isdigit()}**{power}"
            case "if":
                return "({1} if {0} else {2})".format(*map(self.code, node.args))
            case "&" | "|":
                word = "and" if node.op == "&" else "or"
                return f"float(np.logical_{word}({', '.join(map(self.code, node.args))}))"
            case op if op in COMPARISONS:
                return f"float({self.code(node.args[0])} {op} {self.code(node.args[1])})"
        arguments = ", ".join(map(self.code, node.args))
        if node.op == "call":
            return f"{self.name(node.name)}({arguments})"
        return _SPELLINGS.get(node.op, f"np.{node.op}({{}})").format(arguments)

    def inner(self, node: Expr, *looser: str) -> str:
        return f"({self.code(node)})" if node.op in looser else self.code(node)


def _in_order(definitions: Mapping[str, Definition]) -> list[Definition]:
    def uses(definition: Definition) -> set[str]:
        called = {node.name for node in walk(definition.body) if node.op == "call"}
        return (
            (names_in(definition.body) - set(definition.arguments)) | called
        ) & definitions.keys()

    graph = {name: sorted(uses(definition)) for name, definition in definitions.items()}
    return [definitions[name] for name in graphlib.TopologicalSorter(graph).static_order()]
