"""What `source.py` writes for each model, as the driver's modules see it. It is never imported."""

from __future__ import annotations

from solvers.long_run.scalars import Floats

# Counts: states, parameters, rows of a record, events, comparisons in their conditions, and lags.
N: int
P: int
HEIGHT: int
EVENTS: int
GAPS: int
LAGS: int
IS_MAP: int
TOGETHER: int
RECHECKED: int
# Where rows begin in `w`. Parameters, before interventions and after.
BASE: int
PARAMS: int
# States: at the start, now, and where formulas are read; the step's end; slopes, and at its ends.
START: int
Y: int
X: int
Y1: int
DY: int
F0: int
F1: int
# Lags: their values, lengths, states, and where each was last found in the past.
PAST_VALUE: int
LAG: int
LAGGED: int
CURSOR: int
# Comparisons: their gaps, and those at a step's start, middle and end; their signs, now and next;
# when each last changed, and how many times in a row it has done so in haste.
GAP: int
GAP0: int
GAP_HALF: int
GAP1: int
SIGN: int
COMING: int
CHANGED_AT: int
HASTY: int
# Events: whether each is true, was so, and is due; its first time, period, end and turns so far.
TRUE: int
WAS: int
DUE: int
FIRST: int
PERIOD: int
UNTIL: int
TURNS: int
KINKS: int  # pairs of a time, and the order of the derivative that jumps then
ACTS: int


def prepare(w: Floats) -> None:
    """Computes what depends on the parameters alone."""


def timetable(w: Floats) -> None:
    """Fills `FIRST`, `PERIOD`, `UNTIL`, `LAG` and `LAGGED`."""


def slopes(w: Floats, t: float) -> None:
    """`DY` at `X`; for a map, the next state."""


def step(w: Floats, past: Floats, t: float, h: float) -> None:
    """From `Y`, with slopes `F0`, to `X`."""


def gaps(w: Floats, t: float) -> None:
    """`GAP` at `X`."""


def truths(w: Floats) -> None:
    """`TRUE` from `SIGN`."""


def foresee(w: Floats, event: int, of_states: bool, t: float) -> None:
    """Computes at `X` an event's new values for states, or else for parameters."""


def assign(w: Floats, event: int) -> None:
    """Puts those into `Y` and `BASE`."""


def before(w: Floats, lag: int, t: float) -> None:
    """A lag's `PAST_VALUE` at a time before the start."""


def record(w: Floats, t: float, out: Floats, at: int, stride: int) -> None:
    """The rows of a record at `X`."""
