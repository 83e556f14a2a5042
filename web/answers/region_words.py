"""The regions of a plane of two parameters, in words."""

from __future__ import annotations

from collections.abc import Sequence

from analysis.bifurcations.regions import Destiny
from analysis.core.dynamics import Dynamics
from web.naming import symbol_of
from web.wording import messages

_MOST_NAMED = 4


def region_labels(
    dynamics: Dynamics, kinds: Sequence[Sequence[Destiny]], language: str
) -> list[str]:
    """States are named only as far as it takes to tell the map's equilibria apart."""
    words, model = messages("verdicts", language), dynamics.model
    patterns = {x.present for kind in kinds for x in kind if x.kind == "settles"}
    living = {pattern for pattern in patterns if {*pattern} & {*(model.infected or pattern)}}
    alive = bool(model.infected) or len(patterns) > 1 or dynamics.counted[dynamics.moving].all()
    always = {name for name in model.states if all(name in pattern for pattern in patterns)}

    def listed(names: Sequence[str]) -> str:
        shown = [symbol_of(name) or name for name in names]
        return ", ".join(shown[:_MOST_NAMED]) + "…" * (len(names) > _MOST_NAMED)

    def phrase(destiny: Destiny) -> str:
        if destiny.kind != "settles":
            planar = len(dynamics.kept) == 2 and not model.discrete
            return words[
                "region_cycles"
                if destiny.kind == "oscillates" and planar
                else f"region_{destiny.kind}"
            ]
        lives = destiny.present in living
        said = words[
            "region_settles" if not alive else "region_persists" if lives else "region_dies"
        ]
        own = [name for name in destiny.present if name not in always]
        if model.infected and own and len(living if lives else patterns - living) > 1:
            said = words["region_with"].format(said=said, names=listed(own))
        elif not model.infected and lives and len(living) > 1:
            only = len(destiny.present) < dynamics.moving.sum()
            key = (
                "region_only_one"
                if len(destiny.present) == 1
                else "region_only"
                if only
                else "region_all"
            )
            said = words[key].format(names=listed(destiny.present))
        if destiny.level:
            said += " " + words[f"region_{destiny.level}"].format(name=listed([destiny.state]))
        return said

    def label(kind: Sequence[Destiny]) -> str:
        if len(kind) > 1:
            return words["region_either"].format(options=words["or"].join(map(phrase, kind)))
        return phrase(kind[0]) if kind else words["region_undecided"]

    return [*map(label, kinds)]
