"""The numbers that Newton's method goes by, on NumPy and as machine code alike."""

from __future__ import annotations

from analysis.core.dynamics import EPSILON

ROUNDING = 8 * EPSILON  # a residual within this part of its terms' size is zero
REGULARISER = 1e-14  # lets a singular system, as on a continuum, be solved with the rest
MOST_OVERSHOOTS = 7  # steps in a row aimed below zero, after which the root is taken to be there
MOST_STALLS = 9  # steps no shorter than the one before
IDLE = 1e-9  # of the quickest rate: stands in for the turnover of a state that has none
STALLED = 0.97  # of the step before
VANISHING = 1e-20  # of the scale: a positive state that gets so small has its root on another face
SNAPPED, NOTHING = 1e-11, 1e-24  # of itself in one step, and of the scale: a state that is zero
FLAT = 1e-11  # a scaled singular value under which the shortest step does not move
LARGEST_FACTOR = 30.0  # by which one step may grow or shrink a state that keeps its sign
