"""Who is a host and what is a free pathogen, and which class each host came from."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass

from models.model import Model
from models.structure.contagion import contagion_of
from models.structure.terms import pieces_of
from models.structure.transfers import reached, transfers_of


@dataclass(frozen=True, eq=False)
class Hosts:
    """`entries` gives, for each infected host and each class that such hosts move on to, the states
    in which they caught the infection. `species` are the sets of states that moves join."""

    infected: tuple[str, ...]
    pathogens: tuple[str, ...]
    entries: Mapping[str, frozenset[str]]
    species: tuple[frozenset[str], ...]


@functools.lru_cache(maxsize=64)
def hosts_of(model: Model) -> Hosts:
    contagion = contagion_of(model)
    infected, susceptible = frozenset(contagion.infected), contagion.susceptible
    infections = {(source, name) for name in infected for source in contagion.sources[name]}
    links = frozenset(transfers_of(model).links | infections)
    onward = frozenset(link for link in links if link[0] not in susceptible)
    # A term that the user calls new, such as shedding, does not make a host of a pathogen.
    caught = frozenset(
        name
        for name in infected
        if contagion.sources[name] or (contagion.new[name] and not _only_linear(model, name))
    )
    moved = frozenset(to for source, to in links if source not in infected) & infected
    hosts = caught | moved | reached(onward, caught | moved)
    paths = {name: {name, *reached(onward, frozenset({name}))} for name in caught}
    entries = {
        later: frozenset(name for name in caught if later in paths[name])
        for later in model.states
        if later in hosts
    }
    both_ways = links | {(to, source) for source, to in links}
    species = (
        frozenset({x}) | reached(both_ways, frozenset({x}))
        for x in contagion.infected
        if x in hosts
    )
    return Hosts(
        tuple(name for name in contagion.infected if name in hosts),
        tuple(name for name in contagion.infected if name not in hosts),
        entries,
        tuple(dict.fromkeys(species)),
    )


def _only_linear(model: Model, name: str) -> bool:
    """Whether all the new infections of `name` are in proportion to one other state each."""
    algebra = pieces_of(model)[0]
    others = {algebra.state(state).powers for state in model.states if state != name}
    return all(algebra.state_part(x.term) in others for x in contagion_of(model).new[name])


@functools.lru_cache(maxsize=256)
def plain_sources(model: Model, name: str) -> frozenset[str]:
    """The classes that `name` draws on, less those infected at a multiple of another's rate, as the
    vaccinated are at sigma·beta and the recovered at s·beta."""
    algebra, contagion = pieces_of(model)[0], contagion_of(model)
    rates = {
        source: [
            (x.term / algebra.state(source)).powers
            for x in contagion.new[name]
            if x.term.number > 0 and source in algebra.carriers(x.term)
        ]
        for source in contagion.sources[name]
    }

    def is_scaled(source: str) -> bool:
        others = [rate for other in rates.keys() - {source} for rate in rates[other]]
        return all(any(other < rate for other in others) for rate in rates[source])

    return frozenset(source for source in rates if not is_scaled(source)) or frozenset(rates)
