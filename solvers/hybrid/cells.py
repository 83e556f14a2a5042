"""The cells at the head of a hybrid kernel's workspace `w`, and its codes. The rest of `w` is laid
out for each model by `source.py`."""

from __future__ import annotations

# Set by the caller. `AHEAD` is how far on a condition is read, to tell which way it is going.
END, AHEAD, ACT_COUNT, MOST_FIRINGS, LOG_ROOM, PAST_ROOM = range(6)
# `SIDE` is 1 where a time means the instant after it, and −1 the instant before.
NOW, NEXT_STOP, SHORTEST_LAG, SIDE, HALTED, CULPRIT = range(6, 12)
FIRINGS, LOGGED, PAST_COUNT, KINK_COUNT, LAST_CHANGE = range(12, 17)
READ_UNTIL = 17  # the time up to which the conditions have been read ahead
HEAD = 18

CHATTERS, TOO_MANY, NO_ROOM, NO_TIME = 1.0, 2.0, 3.0, 4.0  # why a run is `HALTED`
MARCH, BEGIN, SETTLE, SLOPES, COMPARE, RECORD = range(6)  # what the kernel is asked to do

# An intervention: what it acts on; for a move, where to (−1 is outside); and how far it has got.
SCALES, SUBJECT, TARGET, FROM, TO, AMOUNT, STAGE = range(7)
ACT_WIDTH = 7
WAITING, ACTING, OVER = 0.0, 1.0, 2.0

NEVER = 1e300
SAME_TIME = 1e-13  # of the end time: two times that differ by less were only rounded differently
MOST_KINKS = 2000  # waiting at once; any more are left to step control
