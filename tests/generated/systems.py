"""A generated model, its texts in several notations, and its field in plain Python.

Nothing here uses Dinapob, so the answers that are worked out from it are independent.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import sympy

NAME = re.compile(r"\b[A-Za-z]\w*")


def spread(random, low, high):
    """Log-uniform, with the few digits that a person would type."""
    return float(f"{low * (high / low) ** random.random():.3g}")


@dataclass(frozen=True)
class Move:
    """In a map, `rate` is the amount moved in one step."""

    source: str | None
    target: str | None
    rate: str
    new: bool = False


@dataclass
class System:
    about: list = field(default_factory=list)
    params: dict = field(default_factory=dict)
    initial: dict = field(default_factory=dict)
    moves: list = field(default_factory=list)
    infected: list = field(default_factory=list)
    discrete: bool = False
    as_flows: bool = True  # whether no rate can be negative
    definitions: dict = field(default_factory=dict)

    def add(self, source, target, rate, new=False):
        self.moves.append(Move(source, target, rate, new))

    def balance(self, name, only_new=False):
        moves = [move for move in self.moves if move.new or not only_new]
        signs = [
            (("+" if m.target == name else "-"), m.rate)
            for m in moves
            if name in (m.source, m.target)
        ]
        return " ".join(f"{sign} {rate}" for sign, rate in signs).removeprefix("+ ") or "0"

    def plain(self, formula):
        return NAME.sub(
            lambda m: (
                f"({self.plain(self.definitions[m[0]])})" if m[0] in self.definitions else m[0]
            ),
            formula,
        )

    def function(self, only_new=False):
        """The change in each state, as a function of all of them, which may be complex."""
        body = ", ".join(self.plain(self.balance(name, only_new)) for name in self.initial)
        source = f"lambda {', '.join(self.initial)}: ({body},)".replace("^", "**")
        source = source.replace("(1 - exp(", "(-expm1(")
        made = eval(source, {**self.params, "exp": np.exp, "expm1": np.expm1})
        return lambda x: np.array(made(*x))


def jacobian(function, x):
    """By complex steps, which lose no digit."""
    steps = 1e-30 * np.where(x == 0, 1e-30, np.abs(x))
    return np.array([function(x + 1j * move).imag / move.sum() for move in np.diag(steps)]).T


def _multiplied_out(formula, collect):
    names = {name: sympy.Symbol(name) for name in NAME.findall(formula) if name != "exp"}
    parsed = sympy.sympify(formula.replace("^", "**"), names)
    terms = sympy.expand(parsed, power_exp=False, power_base=False, multinomial=False, deep=False)
    terms = sympy.Add(*(sympy.expand_mul(term, deep=False) for term in sympy.Add.make_args(terms)))
    return str(sympy.collect(terms, names[collect]) if collect in names else terms)


def text_of(system, random, notation):
    """`flows`, `derivatives`, `expanded` or `collected`; in any order of lines."""
    lines = [f"{name} = {formula}" for name, formula in system.definitions.items()]
    if notation == "flows" and system.as_flows and not system.discrete:
        lines += [f"{m.source or ''} -> {m.target or ''} : {m.rate}" for m in system.moves]
        lines += [f"{x}' = 0" for x in system.initial if system.balance(x) == "0"]
    else:
        for name in system.initial:
            formula = (
                f"{name} + {system.balance(name)}" if system.discrete else system.balance(name)
            )
            if notation in ("expanded", "collected"):
                formula = _multiplied_out(formula, name if notation == "collected" else None)
            lines.append(f"{name}(t+1) = {formula}" if system.discrete else f"{name}' = {formula}")
        lines += [f"nonnegative {', '.join(system.initial)}"] * (random.random() < 0.5)
    for word, values in (("par", system.params), ("init", system.initial)):
        lines += [f"{word} " + ", ".join(f"{k}={float(v)!r}" for k, v in values.items())] * bool(
            values
        )
    lines += [f"infected {', '.join(system.infected)}"] * bool(system.infected)
    lines.append(f"@ total={random.choice([10, 100, 365, 5000])}")
    return "\n".join(random.permutation(lines))


def with_numbers(system):
    """Every parameter written as its value."""

    def numbered(formula):
        return NAME.sub(
            lambda m: f"({float(system.params[m[0]])!r})" if m[0] in system.params else m[0],
            formula,
        )

    moves = [replace(move, rate=numbered(move.rate)) for move in system.moves]
    definitions = {name: numbered(formula) for name, formula in system.definitions.items()}
    return replace(system, params={}, moves=moves, definitions=definitions)


def in_other_units(system, time, size):
    """Time runs `time` times as fast, and each individual counts as `size`."""

    def scaled(formula):
        return NAME.sub(lambda m: f"({m[0]}/unit)" if m[0] in system.initial else m[0], formula)

    return replace(
        system,
        params=system.params | {"pace": time, "unit": size},
        initial={name: value * size for name, value in system.initial.items()},
        moves=[replace(move, rate=f"pace*unit*{scaled(move.rate)}") for move in system.moves],
        definitions={name: scaled(formula) for name, formula in system.definitions.items()},
    )


def with_a_counter(system):
    counted = next((move for move in system.moves if move.new), system.moves[0])
    moves = [*system.moves, Move(None, "Cases", counted.rate)]
    return replace(system, initial=system.initial | {"Cases": 0.0}, moves=moves)
