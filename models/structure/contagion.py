"""Which terms are new infections, and whom they draw on.

A new infection takes someone from an uninfected class to an infected one. The class is a state that
the same contact depletes, or a pool that is written as what the others leave, such as N − I.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from models.model import Model
from models.structure.terms import Piece, Term, pieces_of
from models.structure.transfers import transfers_of


@dataclass(frozen=True, eq=False)
class Contagion:
    """`infected` are the declared states and any others through which the infection must pass.
    By infected state, `new` has its new infections and `sources` the states that they leave.
    The `pooled` states also draw on susceptibles who have no state of their own."""

    infected: tuple[str, ...]
    new: Mapping[str, tuple[Piece, ...]]
    sources: Mapping[str, frozenset[str]]
    pooled: frozenset[str]

    @property
    def susceptible(self) -> frozenset[str]:
        return frozenset[str]().union(*self.sources.values())


@functools.lru_cache(maxsize=64)
def contagion_of(model: Model) -> Contagion:
    declared = _Reader(model, model.infected)
    whole = declared.completed()
    if whole is not None and whole != declared.infected:
        found = _Reader(model, _in_order(model, whole)).contagion(guess=False)
        if any(found.new.values()):
            return found
    return declared.contagion(guess=not model.new)


def _in_order(model: Model, names: frozenset[str]) -> tuple[str, ...]:
    return tuple(name for name in dict.fromkeys((*model.infected, *model.states)) if name in names)


@functools.lru_cache(maxsize=64)
def likely_infected(model: Model) -> tuple[str, ...]:
    """For a model with flows that declares none: those who make others move, and their stages."""
    if model.infected:
        return ()
    algebra, infectors = pieces_of(model)[0], set[str]()
    for flow in model.flows:
        for term in algebra.of(flow.rate) if flow.source and flow.target else ():
            if term.number > 0 and flow.source in algebra.carriers(term):
                infectors |= algebra.carriers(term) - {flow.source}
    whole = _Reader(model, _in_order(model, frozenset(infectors))).completed()
    names = _in_order(model, whole or frozenset())
    return names if names and any(_Reader(model, names).contagion(False).new.values()) else ()


def _divides(small: Term, large: Term) -> bool:
    powers = dict(large.powers)
    return all(powers.get(atom, 0) / power >= 1 for atom, power in small.powers)


class _Reader:
    def __init__(self, model: Model, infected: tuple[str, ...]) -> None:
        self.model, self.order, self.infected = model, infected, frozenset(infected)
        self.algebra, self.pieces = pieces_of(model)
        self.healthy = [name for name in model.states if name not in self.infected]
        self._slopes: dict[Term, dict[str, list[Term]]] = {}
        # Pairs (susceptible, infector) in which the first loses by meeting the second.
        self.depleted = {
            pair
            for name in self.healthy
            for piece in self.pieces[name]
            for pair in self.contacts(piece.term, losing=True)
            if pair[0] == name
        }

    def slopes(self, term: Term) -> dict[str, list[Term]]:
        if term not in self._slopes:
            self._slopes[term] = self.algebra.slopes(term, self.infected)
        return self._slopes[term]

    def contacts(self, term: Term, losing: bool = False) -> set[tuple[str, str]]:
        """The pairs (uninfected, infected) to whose product the term is proportional at first."""
        return {
            (name, infector)
            for infector, slope in self.slopes(term).items()
            for part in slope
            if part.number < 0 or not losing
            for name in self.algebra.carriers(part) | self.algebra.carriers(term) - self.infected
        }

    def completed(self) -> frozenset[str] | None:
        """The least set that holds the infected and stays empty once it is; None if that would
        take in the susceptible."""
        whole, susceptible = self.infected, {name for name, _ in self.depleted}
        while True:
            gains = (
                piece.term
                for name in self.model.states
                if name in whole
                for piece in self.pieces[name]
            )
            feeding = next((x for x in gains if not self.algebra.vanishes(x, whole)), None)
            if feeding is None:
                return whole
            carriers = self.algebra.carriers(feeding) - susceptible
            if len(carriers) > 1:  # of two who meet, the one that is not used up infects
                carriers = frozenset(x for x in carriers if not self._loses_by(x, feeding))
            if len(carriers) != 1:
                return None
            whole |= carriers

    def _loses_by(self, name: str, term: Term) -> bool:
        part = self.algebra.state_part
        return any(x.term.number < 0 and part(x.term) == part(term) for x in self.pieces[name])

    def contagion(self, guess: bool) -> Contagion:
        """With `guess`, a model in which nobody is used up still gets its likeliest terms."""
        new = {name: self._new(name) for name in self.order}
        if guess and not any(new.values()):
            new = {name: self._of_any_contact(name) for name in self.order}
        if guess and not any(new.values()):
            new = {name: self._not_linear(name) for name in self.order}
        sources = {name: self._sources(pieces) for name, pieces in new.items()}
        gains = ((x.state, x.term) for own in new.values() for x in own if x.term.number > 0)
        pooled = (
            name
            for name, term in gains
            if self.slopes(term)
            and not self.contacts(term) & self.depleted
            and self._from_a_pool(name, [])
        )
        pieces = {name: tuple(own) for name, own in new.items()}
        return Contagion(self.order, pieces, sources, frozenset(pooled))

    def _sources(self, new: list[Piece]) -> frozenset[str]:
        pairs = {pair for x in new if x.term.number > 0 for pair in self.contacts(x.term)}
        return frozenset(name for name, _ in pairs & self.depleted)

    def _new(self, name: str) -> list[Piece]:
        if name in self.model.new:
            return [Piece(name, x, -1, None) for x in self.algebra.of(self.model.new[name].rate)]
        stated = {piece: self._is_stated(piece) for piece in self.pieces[name]}
        open_ = [piece for piece, said in stated.items() if said is None]
        found = {piece for piece, said in stated.items() if said} | self._from_states(open_)
        found |= self._from_a_pool(name, list(found))
        new = [piece for piece in self.pieces[name] if piece in found]
        return new if any(self.slopes(piece.term) for piece in new) else []

    def _is_stated(self, piece: Piece) -> bool | None:
        """What a flow between two states says of itself; None where the algebra must tell."""
        flow = None if piece.flow is None else self.model.flows[piece.flow]
        if flow is None or flow.source is None or flow.target is None:
            return None
        if flow.source in self.infected:
            return False
        return True if flow.source in self.algebra.carriers(piece.term) else None

    def _from_states(self, pieces: list[Piece]) -> set[Piece]:
        """Gains by a contact that depletes a state, with the terms that only scale them down: the
        −c·A·S·I of (1 − c·A)·S·I, and not the virions that a cell absorbs."""
        contacts = [x for x in pieces if self.contacts(x.term) & self.depleted]
        gains = [x for x in contacts if x.term.number > 0]
        losses = [x for x in contacts if x.term.number < 0]
        part = self.algebra.state_part
        scaling = {x for x in losses if any(self._scales(x.term, gain.term) for gain in gains)}
        if not self._crowds(set(self._sources(gains))):
            return {*gains, *scaling}
        # A share (1 − p) of logistic births has a positive S·I term too, and is no contact.
        deaths = [x.term for x in losses if x not in scaling and x.term.powers != part(x.term)]

        shared = [x.term for name in self._sources(gains) for x in self.pieces[name]]

        def offsets_a_death(gain: Term) -> bool:
            if any(map(gain.equals, shared)):  # the susceptible gain by it too
                return True
            alike = (x for x in deaths if part(x) == part(gain) and x.powers != gain.powers)
            return any(_divides(x, gain) for x in alike)

        return scaling | {x for x in gains if not offsets_a_death(x.term)}

    def _scales(self, loss: Term, gain: Term) -> bool:
        part = Term(1.0, self.algebra.state_part(gain))
        named = any(power > 0 for _, power in gain.powers - part.powers)
        if named and _divides(gain, loss) and gain.powers != loss.powers:
            return True
        sources = {name for name, _ in self.contacts(gain) & self.depleted}
        spared = any(x.term.equals(-loss) for name in sources for x in self.pieces[name])
        crowding = named and part.powers == self.algebra.state_part(loss) and self._crowds(sources)
        return (
            spared and _divides(part, loss) and not (crowding or self._is_per_head(loss, sources))
        )

    def _is_per_head(self, loss: Term, sources: set[str]) -> bool:
        """Whether the infected lose as much beside someone who cannot be infected, as in shares."""
        state, susceptible = self.algebra.state, {name for name, _ in self.depleted}
        others = [name for name in self.healthy if name not in susceptible]
        alike = [loss / state(source) * state(name) for source in sources for name in others]
        return any(
            x.term.equals(y) for name in self.order for x in self.pieces[name] for y in alike
        )

    def _crowds(self, states: set[str]) -> bool:
        """Whether one of `states` limits itself, as under a carrying capacity."""
        squares = {name: self.algebra.state(name) * self.algebra.state(name) for name in states}
        return any(self._loses_by(name, square) for name, square in squares.items())

    def _from_a_pool(self, name: str, found: list[Piece]) -> set[Piece]:
        """Gains that fall off with the infected, as beta·I − beta·I²/N does, with all their terms.
        A capacity looks the same, so the logistic growth of a pathogen or a host is passed over."""
        pieces = [x for x in self.pieces[name] if self._is_stated(x) is None and x not in found]
        gains = [x for x in pieces if x.term.number > 0 and self.slopes(x.term)]
        if found and self._crowds(set(self._sources(found))):
            return set()
        chosen: dict[Piece, Term] = {}  # each gain, and one over the size of its pool
        members = set[str]()
        for loss in (x for x in pieces if x.term.number < 0):
            if fits := list(self._saturated_by(loss, gains)):
                _, gain, member, share = max(fits, key=lambda fit: fit[0])
                chosen[gain] = share
                members.add(member)
        infectors = {infector for gain in chosen for infector in self.slopes(gain.term)}
        if members | infectors == {name} and self._is_shed(name):
            return set()
        return {x for share in set(chosen.values()) for x in self._with_pool(pieces, chosen, share)}

    def _saturated_by(
        self, loss: Piece, gains: list[Piece]
    ) -> Iterator[tuple[tuple[float, ...], Piece, str, Term]]:
        """The gains of which `loss` is a multiple by an infected state; each with its rank."""
        for gain in gains:
            for member in sorted(self.algebra.carriers(loss.term) & self.infected):
                share = -loss.term / gain.term / self.algebra.state(member)
                names = {
                    self.algebra.atoms[atom].name for atom, _ in self.algebra.state_part(share)
                }
                if names <= {*self.healthy} and all(p < 0 for _, p in share.powers):
                    together = gain.summand == loss.summand
                    if not together and self._is_a_stage(gain, loss):
                        continue
                    shared = len(gain.term.powers & loss.term.powers)
                    rank = (together, shared, share.equals(Term(1.0)), -len(share.powers))
                    yield (*rank, gain.term.number), gain, member, share

    def _is_a_stage(self, gain: Piece, loss: Piece) -> bool:
        """Whether `gain` is only the step from another stage, and `loss` death by crowding."""
        name, state = gain.state, self.algebra.state
        for earlier in self.slopes(gain.term).keys() - {name}:
            crowding = loss.term * state(name) / state(earlier)
            crowded = any(x.term.equals(crowding) for x in self.pieces[name])
            if crowded and (earlier, name) in transfers_of(self.model).links:
                return True
            if any(x.term.equals(-gain.term) for x in self.pieces[earlier]):
                return True
        return False

    def _with_pool(self, pieces: list[Piece], chosen: dict[Piece, Term], share: Term) -> set[Piece]:
        """The terms T that come with −T·x·share for an infected x, and with that for any x."""
        by_powers: dict[object, list[Piece]] = {}
        for piece in pieces:
            by_powers.setdefault(piece.term.powers, []).append(piece)
        found = set[Piece]()
        for piece in pieces:
            mates = {
                mate: member
                for member in self.model.states
                for wanted in [-piece.term * share * self.algebra.state(member)]
                for mate in by_powers.get(wanted.powers, ())
                if mate.term.equals(wanted)
            }
            if piece in chosen or (self.slopes(piece.term) and self.infected & {*mates.values()}):
                found |= {piece, *mates}
        # A parameter may be taken from the pool too, as the v of beta·(1 − v − I)·I.
        part = self.algebra.state_part
        for gain in chosen:
            rate = Term(
                1.0, frozenset(x for x in (gain.term * share).powers - part(gain.term) if x[1] > 0)
            )
            alike = (x for x in pieces if part(x.term) == part(gain.term) and x.term.number < 0)
            found |= {
                x
                for x in alike
                if rate.powers and _divides(rate, x.term) and x.term.powers != gain.term.powers
            }
        return found

    def _is_shed(self, name: str) -> bool:
        transfers = transfers_of(self.model)
        gains = (x.term for x in self.pieces[name] if x.term.number > 0)
        fed = any(self.slopes(term).keys() - {name} for term in gains)
        return fed and name not in {to for _, to in transfers.links}

    def _of_any_contact(self, name: str) -> list[Piece]:
        return [x for x in self.pieces[name] if x.term.number > 0 and self.contacts(x.term)]

    def _not_linear(self, name: str) -> list[Piece]:
        linear = {self.algebra.state(state).powers for state in self.infected}
        gains = (x for x in self.pieces[name] if x.term.number > 0 and self.slopes(x.term))
        moves = {to for source, to in transfers_of(self.model).links if source in self.infected}
        return [
            x for x in gains if self.algebra.state_part(x.term) not in linear and name not in moves
        ]
