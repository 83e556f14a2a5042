"""Who moves where: a model's flows, and those that its derivatives spell out."""

from __future__ import annotations

import functools
from collections import defaultdict
from dataclasses import dataclass

from models.arithmetic import evaluate
from models.expr import TIME
from models.model import Model
from models.structure.terms import Algebra, Piece, Powers, Term, pieces_of

_STAND_IN = 0.0137  # for a parameter that is zero in the text, and would hide its terms
_ROUNDED = 1e-5  # a rate that was added up by hand may be short by this part


@dataclass(frozen=True)
class Transfers:
    """`links` are pairs (from, to). `supplied` are the states that also gain from elsewhere: by
    births, by shedding, or by counting."""

    links: frozenset[tuple[str, str]]
    supplied: frozenset[str]

    def downstream(self, states: frozenset[str]) -> frozenset[str]:
        """The states that can be reached in one move or more."""
        return reached(self.links, states)

    def upstream(self, states: frozenset[str]) -> frozenset[str]:
        return reached(frozenset((to, source) for source, to in self.links), states)


def reached(links: frozenset[tuple[str, str]], states: frozenset[str]) -> frozenset[str]:
    found, edge, onward = set[str](), set(states), defaultdict(list)
    for source, to in links:
        onward[source].append(to)
    while edge := {to for source in edge for to in onward[source]} - found:
        found |= edge
    return frozenset(found)


@functools.lru_cache(maxsize=64)
def sinks_of(model: Model) -> frozenset[str]:
    """The states on which no rate of change depends, unless it is another such state's."""
    algebra, pieces = pieces_of(model)
    needs = {
        name: {x for piece in own for atom, _ in piece.term.powers for x in algebra.states_of[atom]}
        for name, own in pieces.items()
    }
    sinks = frozenset[str]()
    while True:
        needed = set[str]().union(*(needs[name] for name in needs.keys() - sinks))
        if (wider := frozenset(needs) - needed) == sinks:
            return frozenset() if len(sinks) == len(needs) else sinks
        sinks = wider


@functools.lru_cache(maxsize=64)
def transfers_of(model: Model) -> Transfers:
    """A gain is a transfer if a state that it depends on loses at least as much by like terms."""
    algebra, pieces = pieces_of(model)
    links = {(flow.source, flow.target) for flow in model.flows if flow.source and flow.target}
    groups: dict[Powers, dict[str, list[Piece]]] = defaultdict(lambda: defaultdict(list))
    for name, own in pieces.items():
        for piece in own:
            flow = None if piece.flow is None else model.flows[piece.flow]
            if flow is None or None in (flow.source, flow.target):
                groups[algebra.state_part(piece.term)][name].append(piece)
    supplied = set[str]()
    for part, members in groups.items():
        moves, others = _Matcher(algebra, members).matched(algebra.carriers(Term(1.0, part)))
        links |= moves
        supplied |= others
    return Transfers(frozenset(links), frozenset(supplied))


class _Matcher:
    """Shares out one kind of loss among the states that gain by terms of that kind."""

    def __init__(self, algebra: Algebra, members: dict[str, list[Piece]]) -> None:
        self.algebra, self.model, self.members = algebra, algebra.model, members
        self.values = {name: value or _STAND_IN for name, value in self.model.params.items()}

    def _size(self, piece: Piece) -> float:
        rest = Term(piece.term.number, piece.term.powers - self.algebra.state_part(piece.term))
        return float(evaluate(self.algebra.formula([rest]), self.values | {TIME: _STAND_IN}))

    def _is_exact(self, name: str, lost: list[Piece]) -> bool:
        return all(any(x.term.equals(-y.term) for y in lost) for x in self.members[name])

    def _is_plausible(self, name: str, lost: list[Piece]) -> bool:
        """An inflow is taken at its word, and so is a rate with a name that no loss has. A state
        that gains by meeting another, and not by just as much, is eating it."""
        gained = self.members[name]
        if name not in self.model.infected and name in self.algebra.carriers(gained[0].term):
            return False
        ours, theirs = (
            [piece.term.powers - self.algebra.state_part(piece.term) for piece in pieces]
            for pieces in (gained, lost)
        )
        related = not all(ours + theirs) or any(one & other for one in ours for other in theirs)
        return (related or self.model.discrete) and all(piece.flow is None for piece in gained)

    def matched(self, carriers: frozenset[str]) -> tuple[set[tuple[str, str]], set[str]]:
        sinks, contact = sinks_of(self.model), len(carriers) > 1
        net = {name: sum(map(self._size, own)) for name, own in self.members.items()}
        waiting, links = [name for name in net if net[name] > 0], set()
        for source in sorted(carriers & net.keys(), key=self.model.states.index):
            lost = [piece for piece in self.members[source] if self._size(piece) < 0]
            spare = -sum(map(self._size, lost)) * (1 + _ROUNDED)
            exact = {name: self._is_exact(name, lost) for name in waiting}
            ranks = {
                name: (contact and name in sinks, not exact[name], name in sinks and exact[name])
                for name in waiting
                if name != source and (exact[name] or self._is_plausible(name, lost))
            }
            for name in sorted(ranks, key=lambda name: (ranks[name], name in self.model.infected)):
                if net[name] <= spare:
                    spare -= net[name]
                    links.add((source, name))
                    waiting.remove(name)
        return links, set(waiting)


@functools.lru_cache(maxsize=64)
def tallies_of(model: Model) -> frozenset[str]:
    """The sinks that nobody moves into: they count events, and are no part of the population."""
    if not (sinks := sinks_of(model)):
        return sinks
    return sinks - {to for _, to in transfers_of(model).links}


@functools.lru_cache(maxsize=64)
def counters_of(model: Model) -> tuple[str, ...]:
    """The tallies, and the sinks that may fill without end, as the dead do where there are births.
    They take no part in an equilibrium. In shares the dead are part of the total, and stay."""
    found = tallies_of(model)
    if model.coordinates != "shares":
        for name in sinks_of(model) - found:
            transfers, own = transfers_of(model), frozenset({name})
            if (own | transfers.upstream(own)) & transfers.supplied:
                found |= own
    return tuple(name for name in model.states if name in found)
