"""What happens at each event of a chance run, and which events are new cases."""

from __future__ import annotations

import functools
from collections import Counter
from dataclasses import dataclass

from models.model import Flow, Model
from models.setting import Setting
from models.structure.contagion import contagion_of
from models.structure.hosts import hosts_of
from models.structure.terms import Term, pieces_of
from models.structure.transfers import reached, tallies_of

_OUTNUMBERED = 1.25  # vectors are at least so many times their hosts; two sexes are not


@dataclass(frozen=True)
class Events:
    """The flows that happen by chance, each with the counters that go up with it. A counter that
    is `apart` matches no flow, and has events of its own."""

    flows: tuple[Flow, ...]
    counted_in: tuple[tuple[str, ...], ...]
    apart: tuple[str, ...]


@functools.lru_cache(maxsize=64)
def events_of(model: Model) -> Events:
    """A counter goes with some flows if its rate is the sum of theirs."""
    (algebra, pieces), tallies = pieces_of(model), tallies_of(model)
    moving = [flow for flow in model.flows if flow.target not in tallies]
    rates = [Counter(map(_key, algebra.of(flow.rate))) for flow in moving]
    counters: list[list[str]] = [[] for _ in moving]
    apart = []
    for name in (name for name in model.states if name in tallies):
        left, chosen = Counter(_key(piece.term) for piece in pieces[name]), []
        for index, rate in enumerate(rates):
            if rate and rate <= left:
                left -= rate
                chosen.append(index)
        apart += [name] * bool(left)
        for index in [] if left else chosen:
            counters[index].append(name)
    own = [flow for flow in model.flows if flow.target in apart]
    return Events((*moving, *own), (*map(tuple, counters), *[()] * len(own)), tuple(apart))


def _key(term: Term) -> tuple[str, object]:
    return f"{term.number:.10g}", term.powers  # the order of a product changes its last digits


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
        return not recovers, sum(setting.initial[name] for name in species)

    (first, one), (second, other) = sorted(
        ((rank(x), x) for x in hosts.species), key=lambda x: x[0]
    )
    alike = first[0] == second[0] and second[1] < _OUTNUMBERED * first[1]
    return tuple(name for name in hosts.infected if name in one or (alike and name in other))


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
