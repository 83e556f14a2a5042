"""Where the kernel keeps each number. Rows have one cell for each of the n states."""

from __future__ import annotations

# The head of `code`: counts, the registers of the time and of the watched formula, where the three
# parts of the tape begin and end, and where the lists of the results' registers begin.
STATES, PARAMS, DISCRETE, CLOCK, WATCHED = range(5)
PRELUDE, FIELD, LOCAL, END = range(5, 9)
NEXT_STATES, DRIFTS, SIZES, SLOPES = range(9, 13)
CODE_HEAD = 13

# A lane begins with these numbers. `STEP` is the next step's length, and `PACE` the time scale of
# the start. `CROSSER` is one more than the first bounded state that fell below zero, at `CROSSED`.
TIME, STEP, LONGEST, PACE, STATUS, ROW, GLIDING, CROSSER, CROSSED, STAGE_BEGAN, FAILS = range(11)
WATCH_TOP, WATCH_LOW, TROUGH, BEYOND = range(11, 15)  # logarithms
REVIVED = 15  # whether a state has risen from below what a float can hold
TRACED = 16  # how many steps are in the trail
LANE_HEAD = 17

# Then its rows: the state as a wide number, and the logarithms of its size and of its peak; its
# last rate of growth per head; when it was last zero; and what is known of it, as 0 or 1.
MANTISSA, EXPONENT, SIZE, PEAK, RATE, BORN, KEEPS_SIGN, BOUNDED, COUNTER = range(9)
# Over the present stage: its extremes, those of the logarithm of its size, and its integral.
LOW, HIGH, LOG_LOW, LOG_HIGH, INTEGRAL = range(9, 14)
LANE_ROWS = 14  # and after them come its parameters, and its totals

GOING, QUIET, ARRIVED, ESCAPED, UNDEFINED, STUCK = 0.0, 1.0, 2.0, 3.0, 4.0, 5.0

# The rows of a step's workspace. A state moves by y times its `UNIT`, or if it is `LOGGED`, is
# multiplied by exp(y). `TABLE` is the first of `ORDER` rows, and `LAST` of `TAIL`.
ORDER, TAIL = 6, 5
UNIT, LOGGED, FIRST_SLOPE, NOISE, MOVE, INCREMENT, PIVOT, TABLE = range(8)
LAST = TABLE + ORDER
WORK_ROWS = LAST + TAIL  # and after them come the Jacobian, and its factors

# The settings of a call. With `TRAIL`, every step is written out, and the times are only stops.
TOLERANCE, MOST_STEPS, PATIENCE, SPAN, TIMES, HELD, LAWS, TRAIL = range(8)
