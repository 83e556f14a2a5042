"""From lines such as `2*A -> B + C` to flows, each of which joins two states."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from models.expr import Expr, names_in, negated, number, total
from models.model import Flow, Reaction


def flows_of(reactions: Sequence[Reaction], written: Sequence[Expr]) -> tuple[Flow, ...]:
    """What a line takes goes to the first states that it gives to, and last to any that only count,
    as C does in `S -> I + C`."""
    active = names_in(*(reaction.rate for reaction in reactions))
    flows = []
    for reaction, shown in zip(reactions, written, strict=True):
        losses = {name: -change for name, change in reaction.changes.items() if change < 0}
        gaining = sorted(reaction.changes, key=lambda name: name not in active)
        gains = {name: reaction.changes[name] for name in gaining if reaction.changes[name] > 0}
        while losses or gains:
            source, target = next(iter(losses), None), next(iter(gains), None)
            sides = [(own, name) for own, name in ((losses, source), (gains, target)) if name]
            amount = min(own[name] for own, name in sides)
            for own, name in sides:
                own[name] -= amount
                if not own[name]:
                    del own[name]
            flows.append(Flow(source, target, _times(amount, reaction.rate), _times(amount, shown)))
    return tuple(flows)


def _times(amount: float, rate: Expr) -> Expr:
    return rate if amount == 1 else Expr("mul", (number(amount), rate))


def balances(flows: Sequence[Flow], states: Sequence[str], written: bool) -> dict[str, Expr]:
    """Each state's gains less its losses."""
    terms: dict[str | None, list[Expr]] = defaultdict(list)
    for flow in flows:
        rate = flow.written if written else flow.rate
        terms[flow.source].append(negated(rate))
        terms[flow.target].append(rate)
    return {name: total(terms[name]) for name in states}
