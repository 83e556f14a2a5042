"""The generated source of ensembles: many runs stepped together, one in each lane."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from models.model import Model
from solvers.codegen.emit import FLUSH_EVERY, Emitter, flushed, indented
from solvers.codegen.kernel import Kernel
from solvers.codegen.run_source import state_names
from solvers.layout import Layout, watched
from solvers.tableaux import Tableau

# `w` is [block, slot, lane]. Compiled, LANES is 64 and the innermost loops become vector
# instructions. On NumPy, LANES is 1 and each cell of `w` is an array that holds every run.
# Each lane carries two runs, `main` and `check` steps to a segment, compared at its end.
_LANES = """\
def kernel(w, kept, blocks, t_end, segments, first, count, main, check, column):
    for block in range(blocks):
        base = block * {size} * LANES
        for lane in range(LANES):
            i = base + lane
{prelude}
        for at in range(first, first + count):
            now = t_end * at / segments
            if at > 0:
                before = t_end * (at - 1) / segments
                for run in range(2):
                    substeps = check if run else main
                    h = (now - before) / substeps
                    own = base + run * {states} * LANES
                    for k in range(substeps):
                        t = before + k * h
                        for lane in range(LANES):
                            i = base + lane
                            j = own + lane
{step}
                        done = (at - 1) * substeps + k
                        if done - {every} * floor(done / {every}) == 0.0:
                            for lane in range(LANES):
                                j = own + lane
{flush}
            for lane in range(LANES):
                i = base + lane
{compare}
            if column >= 0:
                to = ((at - first) * blocks + block) * LANES
                for lane in range(LANES):
                    kept[to + lane] = w[base + ({values} + column) * LANES + lane]
    return 0
"""


@dataclass(frozen=True)
class Slots:
    """Where each kind of number starts in a block. The two runs' states come first."""

    states: int
    values: int  # the main run's latest record
    peaks: int  # the largest magnitude so far of each row of the record
    checks: int  # the checking run's latest columns
    gaps: int  # the largest difference so far between the two runs, for each column
    params: int  # followed by the constants made from them
    size: int


@dataclass(frozen=True)
class LaneKernel:
    kernel: Kernel
    layout: Layout
    slots: Slots
    operations: int  # in one step


@functools.lru_cache(maxsize=64)
def lane_kernel(model: Model, tableau: Tableau) -> LaneKernel:
    layout, formulas = watched(model, False)
    emitter, main = Emitter(model), state_names(model)
    check = [f"z{index}" for index in range(len(main))]
    advanced = emitter.step(tableau, main)
    step = emitter.take()
    ours = emitter.formulas(formulas, "now", main)
    theirs = emitter.formulas(formulas[: layout.compared], "now", check)
    observe = emitter.take()

    values = 2 * len(main)
    checks = values + 2 * layout.height
    gaps = checks + layout.compared
    params = gaps + layout.compared
    fixed = _loads(emitter.fixed, params, "i")
    size = params + len(emitter.fixed)
    slots = Slots(len(main), values, values + layout.height, checks, gaps, params, size)
    stepping = [*fixed, *_loads(main, 0, "j"), *step, *_stores(advanced, 0, "j")]
    prelude = [*fixed[: len(model.params)], *emitter.prelude, *_stores(emitter.fixed, params, "i")]
    comparing = [*fixed, *_loads(main + check, 0, "i"), *observe, *_tally(slots, ours, theirs)]
    source = _LANES.format(
        size=slots.size,
        states=slots.states,
        values=slots.values,
        prelude=indented(prelude, 3),
        step=indented(stepping, 7),
        every=1 if model.discrete else FLUSH_EVERY,
        flush=indented([*_loads(main, 0, "j"), *flushed(main), *_stores(main, 0, "j")], 8),
        compare=indented(comparing, 4),
    )
    return LaneKernel(
        Kernel(source, "aaifiiiiii", eager=True), layout, slots, len(step) + len(main)
    )


def _cell(slot: int, index: str = "i") -> str:
    return f"w[{index} + {slot} * LANES]"


def _loads(names: Iterable[str], first: int, index: str) -> list[str]:
    return [f"{name} = {_cell(slot, index)}" for slot, name in enumerate(names, first)]


def _stores(names: Iterable[str], first: int, index: str) -> list[str]:
    return [f"{_cell(slot, index)} = {name}" for slot, name in enumerate(names, first)]


def _tally(slots: Slots, ours: Sequence[str], theirs: Sequence[str]) -> list[str]:
    """Running maxima that pass over NaN: an undefined derived cell does not spoil its run."""
    sizes = [(slots.peaks + row, value) for row, value in enumerate(ours)]
    sizes += [(slots.gaps + row, f"{ours[row]} - {other}") for row, other in enumerate(theirs)]
    lines = _stores(ours, slots.values, "i") + _stores(theirs, slots.checks, "i")
    for slot, value in sizes:
        cell = _cell(slot)
        lines += [f"size = abs({value})", f"{cell} = where(size > {cell}, size, {cell})"]
    return lines
