"""The infected states' equations, split into new infections and transitions."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

from models.calculus import ZERO, minus, summed
from models.expr import TIME, Expr, number, substitute
from models.model import Model
from models.structure.contagion import contagion_of
from models.structure.terms import Piece, pieces_of, summands


@dataclass(frozen=True)
class Split:
    """For each infected state: its new infections, expanded; and both parts for display."""

    new: tuple[Expr, ...]
    shown_new: tuple[Expr, ...]
    shown_transitions: tuple[Expr, ...]
    susceptible: tuple[str, ...]  # the uninfected states that new infections draw on
    infected: tuple[str, ...] = ()


@functools.lru_cache(maxsize=64)
def split_infections(model: Model) -> Split | None:
    """None for a model in which no term is a new infection."""
    contagion, algebra = contagion_of(model), pieces_of(model)[0]
    if not any(contagion.new.values()):
        return None
    new = [
        model.new[name].rate if name in model.new else algebra.formula(x.term for x in pieces)
        for name, pieces in contagion.new.items()
    ]
    shown_new, transitions = zip(
        *(_shown(model, *item) for item in contagion.new.items()), strict=True
    )
    susceptible = tuple(name for name in model.states if name in contagion.susceptible)
    return Split(tuple(new), shown_new, transitions, susceptible, contagion.infected)


def _shown(model: Model, name: str, new: tuple[Piece, ...]) -> tuple[Expr, Expr]:
    """A part of the equation that is wholly of one kind is shown as it was written."""
    algebra, index = pieces_of(model)[0], model.states.index(name)
    own = pieces_of(model)[1][name]
    written, expanded = model.written[index], summands(model.equations[index])
    one_flow = {piece.flow for piece in own} != {None} and written.op != "add"
    parts = (written,) if one_flow else summands(written)
    parts = parts if one_flow or len(parts) == len(expanded) else expanded
    wanted = [piece.term for piece in new]
    sides: tuple[list[Expr], list[Expr]] = ([], [])
    for place, part in enumerate(parts):
        terms = algebra.of(model.equations[index] if one_flow else expanded[place])
        ours = [term for term in terms if term in wanted]
        rest = [term for term in terms if term not in wanted]
        wanted = [term for term in wanted if term not in ours]
        sides[0].append(ZERO if not ours else algebra.formula(ours) if rest else part)
        sides[1].append(algebra.formula(rest) if ours else part)
    if not wanted:
        return summed(*sides[0]), summed(*sides[1])
    shown = model.new[name].written if name in model.new else algebra.formula(x.term for x in new)
    return shown, summed(written, minus(shown))


@functools.lru_cache(maxsize=64)
def frozen(model: Model, time: float = 0.0) -> Model:
    """The model with its rates held at their values at one time."""
    if model.autonomous:
        return model
    held = {TIME: number(time)}
    return replace(model, equations=tuple(substitute(f, held) for f in model.equations), flows=())
