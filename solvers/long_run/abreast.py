"""Runs a tape in plain floats at `ABREAST` points at once, which the processor does in vectors."""

from __future__ import annotations

from solvers.long_run.scalars import Floats, Integers, over, pow
from solvers.long_run.wide import ABS, ADD, DIV, MUL, NEG, POW, SUB, plain, rare

ABREAST = 16
SPREAD = 8  # a register's first cell is its number in the tape, which is even, times this


def run_abreast(code: Integers, first: int, last: int, r: Floats, spare: Floats) -> None:
    """`spare` is six zeros, for the operations that are done one point at a time."""
    at = first
    while at < last:
        op, to = code[at], SPREAD * code[at + 1]
        a, b = SPREAD * code[at + 2], SPREAD * code[at + 3]
        at += 4
        if op == MUL:
            for k in range(ABREAST):
                r[to + k] = r[a + k] * r[b + k]
        elif op == ADD:
            for k in range(ABREAST):
                r[to + k] = r[a + k] + r[b + k]
        elif op == SUB:
            for k in range(ABREAST):
                r[to + k] = r[a + k] - r[b + k]
        elif op == DIV:
            for k in range(ABREAST):
                r[to + k] = over(r[a + k], r[b + k])
        elif op <= ABS:
            for k in range(ABREAST):
                r[to + k] = -r[a + k] if op == NEG else abs(r[a + k])
        elif op == POW:
            for k in range(ABREAST):
                r[to + k] = pow(r[a + k], r[b + k])
        else:
            for k in range(ABREAST):
                spare[0], spare[2] = r[a + k], r[b + k]
                rare(spare, op, 4, 0, 2)
                r[to + k] = plain(spare[4], spare[5])
