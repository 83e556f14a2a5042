"""Judges the analysis on generated models: `python -m tests.generated.survey FIRST_SEED COUNT`.

Each model is sent in several notations and units, with a counter, and through the sweep's route.
Every answer must agree with the closed forms, the slow solution and the others, or carry a warning.
"""

import collections
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np

from app import create_app
from tests.generated.ecology import ecosystem
from tests.generated.epidemics import epidemic
from tests.generated.slow import attracts, dies_out, slow_limit
from tests.generated.systems import in_other_units, jacobian, text_of, with_a_counter, with_numbers

SAME = 1e-5  # of each state
NOT_OF_THE_VERDICT = {"search_incomplete", "groups_do_not_add_up", "no_equilibrium"}


@dataclass
class Verdict:
    """`kind` is `right`, `undecided` or `wrong`."""

    kind: str
    why: str = ""
    text: str = ""
    solved: bool = False  # whether the slow solution could tell


def variants(system, random):
    """Texts of the same model, each with the size of its unit."""
    yield text_of(system, random, "flows"), 1.0
    notation = random.choice(["derivatives", "expanded", "collected", "numbers"])
    yield text_of(with_numbers(system) if notation == "numbers" else system, random, notation), 1.0
    size = 1.0
    if random.random() < 0.5:
        changed = with_a_counter(system)
    else:
        size = 1.0 if system.about == ["replicator"] else float(random.choice([1e-3, 1.0, 1e3]))
        time = 1.0 if system.discrete else float(random.choice([1 / 24, 7.0, 365.0]))
        changed = in_other_units(system, time, size)
    yield text_of(changed, random, random.choice(["flows", "derivatives"])), size


def differ(one, other, floor):
    return (np.abs(one - other) > SAME * np.abs(other) + floor).any()


def faults_of_a_limit(system, made, limit, truth):
    start, function = np.array([*system.initial.values()]), system.function()
    if (np.abs(function(limit)) > 1e-9 * np.abs(jacobian(function, limit)) @ np.abs(limit)).any():
        yield "the limit is no equilibrium"
    elif not attracts(system, limit, (start > 0) | bool(made)):
        yield "the limit repels"
    if isinstance(truth, str):
        yield f"settles, but {truth}"
    elif truth is not None and differ(limit, truth, 1e-11 * start.max() * bool(made)):
        yield f"limit {limit}, not {truth}"
    if made:
        persists = limit[[name in system.infected for name in system.initial]].any()
        should = made.replenished and made.r0 > 1
        if persists != should and not (persists and made.bistable and made.replenished):
            yield f"persists is {persists}"


def faults(system, made, answer, limit, truth):
    for key in ("r0", "r_effective") if made else ():
        if answer[key] is None or abs(answer[key] / getattr(made, key) - 1) > 1e-7:
            yield f"{key} is {answer[key]}, not {getattr(made, key)}"
    if made and answer["outcome"] == "empties":
        if not dies_out(system):
            yield "the population does not die out"
    elif limit is not None:
        yield from faults_of_a_limit(system, made, limit, truth)
    elif isinstance(truth, str) and truth == "collapses":
        if "collapses" not in answer["sentence"] and "falls below zero" not in answer["sentence"]:
            yield "no collapse"
    elif answer["outcome"] != "unsettled" or isinstance(truth, np.ndarray):
        yield f"{answer['outcome']}, not {truth}"
    elif made and (made.r0 < 1 or any(x["stability"] == "stable" for x in answer["equilibria"])):
        yield "unsettled, beside a stable state"


def swept(client, text, system, limit):
    """The same limit must come through the sweep's route, as one lane among others."""
    name, value = next(iter(system.params.items()))
    output = (system.infected or [*system.initial])[-1]
    vary = [{"name": name, "from": value, "to": value + abs(value) / 9 + 1e-30, "count": 2}]
    body = {
        "source": text,
        "vary": vary,
        "measure": "equilibrium",
        "output": output,
        "refine": False,
    }
    found = client.post("/barrido", json=body).json["values"][0]
    wanted = None if limit is None else limit[[*system.initial].index(output)]
    if (found is None) != (wanted is None) or (
        found is not None and differ(np.array(found), wanted, 0)
    ):
        yield f"the sweep gives {found}, not {wanted}"


def judge(client, seed):
    random = np.random.default_rng(seed)
    made = epidemic(random) if seed % 3 else None
    system = made.system if made else ecosystem(random)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        truth = slow_limit(system)
    verdict, limits = Verdict("right", solved=truth is not None), []
    for text, size in variants(system, random):
        answer = client.post(
            "/analisis", json={"source": text, "detail": "brief", "lang": "en"}
        ).json
        if "error" in answer:
            return Verdict("wrong", answer["error"]["message"], text)
        if doubts := {w["code"] for w in answer["warnings"] if not w["mild"]} - NOT_OF_THE_VERDICT:
            verdict = Verdict("undecided", f"{system.about} {doubts}", text, verdict.solved)
            continue
        limit = np.zeros(len(system.initial)) if made and answer["outcome"] == "empties" else None
        if answer["reached"] is not None:
            state = answer["equilibria"][answer["reached"]]["state"]
            limit = np.array([state[name] for name in system.initial], dtype=float) / size
        with np.errstate(all="ignore"):
            found = list(faults(system, made, answer, limit, truth))
        if not limits:
            found += swept(client, text, system, limit) if "par " in text else []
        elif (limit is None) != (limits[0] is None) or (
            limit is not None and differ(limit, limits[0], 1e-25 * limit.max())
        ):
            found.append(f"limit {limit}, and {limits[0]} in another notation")
        limits.append(limit)
        if found:
            return Verdict("wrong", f"{system.about} {found} {answer['sentence']}", text)
    return verdict


def _judged(seeds):
    client = create_app({"TESTING": True}).test_client()
    return [(seed, judge(client, seed)) for seed in seeds]


def main(first, count):
    tally = collections.Counter()
    batches = [
        range(seed, min(seed + 10, first + count)) for seed in range(first, first + count, 10)
    ]
    with ProcessPoolExecutor() as pool:
        for batch in pool.map(_judged, batches):
            for seed, verdict in batch:
                tally.update([verdict.kind, *["slowly solved"] * verdict.solved])
                if verdict.kind != "right":
                    print(
                        seed,
                        verdict.kind,
                        verdict.why.replace("\n", ""),
                        "|",
                        verdict.text.replace("\n", "; "),
                        flush=True,
                    )
    print(dict(tally))
    return bool(tally["wrong"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
