"""What happens at each event of a chance run, and which events are new cases."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

from models.arithmetic import evaluate
from models.calculus import derivatives, drift_of
from models.expr import TIME
from models.model import Model, Reaction
from models.setting import Setting
from models.structure.contagion import contagion_of
from models.structure.hosts import hosts_of
from models.structure.terms import SAME_NUMBER, Powers, Term, pieces_of
from models.structure.transfers import reached, tallies_of

_MOST_TRIES = 2000
_OUTNUMBERED = 1.25  # vectors are at least so many times their hosts; two sexes are not


@dataclass(frozen=True)
class Events:
    """What happens by chance, each with the counters that go up with it. A counter that is `apart`
    matches no flow, and has events of its own."""

    reactions: tuple[Reaction, ...]
    apart: tuple[str, ...]


@functools.lru_cache(maxsize=64)
def events_of(model: Model) -> Events:
    """A counter goes with some flows if its rate is the sum of theirs."""
    (algebra, pieces), tallies = pieces_of(model), tallies_of(model)
    every = model.reactions or tuple(
        Reaction({x: by for x, by in ((flow.source, -1.0), (flow.target, 1.0)) if x}, flow.rate)
        for flow in model.flows
    )
    counting = [one for one in every if len(one.changes) == 1 and one.changes.keys() <= tallies]
    counting = [one for one in counting if [*one.changes.values()] == [1]]
    moving = [one for one in every if not any(one is other for other in counting)]
    rates = [_added(algebra.of(one.rate)) for one in moving]
    changes = [{name: by for name, by in one.changes.items() if by} for one in moving]
    apart = []
    for name in (name for name in model.states if name in tallies):
        wanted = [term for one in counting if name in one.changes for term in algebra.of(one.rate)]
        if not any(name in one.changes for one in every):
            wanted = [piece.term for piece in pieces[name]]
        if not wanted:
            continue
        parts = set(map(algebra.state_part, wanted))
        alike = [
            k for k, rate in enumerate(rates) if rate and {*map(algebra.state_part, rate)} <= parts
        ]
        chosen = _adding_up_to(wanted, rates, alike)
        apart += [name] * (not chosen)
        for index in chosen:
            changes[index][name] = changes[index].get(name, 0.0) + 1
    own = [one for one in counting if one.changes.keys() & apart]
    return Events((*map(Reaction, changes, (one.rate for one in moving)), *own), tuple(apart))


def _added(terms: Iterable[Term]) -> list[Term]:
    """With like terms added up, and those that cancel left out."""
    alike: dict[Powers, list[float]] = defaultdict(list)
    for term in terms:
        alike[term.powers].append(term.number)
    sums = ((sum(own), SAME_NUMBER * max(map(abs, own)), powers) for powers, own in alike.items())
    return [Term(whole, powers) for whole, rounding, powers in sums if abs(whole) > rounding]


def _adding_up_to(wanted: list[Term], rates: list[list[Term]], alike: list[int]) -> Sequence[int]:
    """Which of the rates that are `alike` do: all of them, or else as few as will."""
    fewer = (some for size in range(1, len(alike)) for some in combinations(alike, size))
    for chosen in (alike, *islice(fewer, _MOST_TRIES)):
        if not _added([*(-term for term in wanted), *(x for k in chosen for x in rates[k])]):
            return chosen
    return ()


def counted_hosts(setting: Setting) -> tuple[str, ...]:
    """The infected states whose cases a summary counts: no free pathogens, and no vectors.

    Where two species only ever infect each other, the hosts are those who can recover into a class
    of their own, or else the fewer. Two that are alike in both, as two sexes are, both count.
    """
    model = setting.model
    if not model.infected:
        return ()
    hosts, contagion = hosts_of(model), contagion_of(model)
    if len(hosts.species) != 2 or not all(
        map(functools.partial(_needs_others, model), hosts.species)
    ):
        return hosts.infected or model.infected

    def rank(species: frozenset[str]) -> tuple[bool, float]:
        recovers = species & hosts.entries.keys() - {*contagion.infected} - contagion.susceptible
        if contagion.pooled:  # its numbers are not known, but a vector's infection is the briefer
            return not recovers, _leaving(setting, species)
        return not recovers, sum(setting.initial[name] for name in species)

    (first, one), (second, other) = sorted(
        ((rank(x), x) for x in hosts.species), key=lambda x: x[0]
    )
    alike = first[0] == second[0] and second[1] < _OUTNUMBERED * first[1]
    return tuple(name for name in hosts.infected if name in one or (alike and name in other))


def _leaving(setting: Setting, species: frozenset[str]) -> float:
    """The least rate at which its infected leave their states, while they are few."""
    model, infected = setting.model, contagion_of(setting.model).infected
    values = {**setting.params, **setting.initial, **dict.fromkeys(infected, 0.0), TIME: 0.0}
    own = [
        x for x in zip(model.states, drift_of(model), strict=True) if x[0] in species & {*infected}
    ]
    return min(
        (-float(evaluate(derivatives([f], name)[0], values)) for name, f in own), default=0.0
    )


def _needs_others(model: Model, species: frozenset[str]) -> bool:
    """Whether no member of a species, nor what they shed, infects another member."""
    algebra, contagion = pieces_of(model)[0], contagion_of(model)
    infected, pathogens = frozenset(contagion.infected), hosts_of(model).pathogens
    feeds = frozenset(
        (infector, name)
        for name in infected
        for piece in pieces_of(model)[1][name]
        for infector in algebra.slopes(piece.term, infected)
        if name in pathogens
    )
    own = species | reached(feeds, species)
    terms = (piece.term for name in species & infected for piece in contagion.new[name])
    return not any(algebra.slopes(term, infected).keys() & own for term in terms)
