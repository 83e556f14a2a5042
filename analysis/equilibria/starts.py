"""Where Newton's method starts: on every invariant face, and at sizes far apart."""

from __future__ import annotations

import functools

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.equilibria.newton import Starts
from analysis.equilibria.newton_rules import ROUNDING
from models.arithmetic import TINY, Array, Mask
from models.expr import names_in, walk
from models.model import Model, is_large

MOST_FACES = 512
_PERIODIC = frozenset({"sin", "cos", "tan", "mod", "floor", "ceil"})
_BESIDE = 0.02  # of each state: far enough from an equilibrium to see the run move


@functools.lru_cache(maxsize=32)
def _uneven(count: int) -> Array:
    return np.random.default_rng(2).uniform(0.05, 1, (count, 1)) / count


def reachable(dynamics: Dynamics, present: Mask) -> Mask:
    """Each set of states [state, set] with all that it produces."""
    point = dynamics.size * _uneven(dynamics.count)
    while True:
        drift, sizes = dynamics.values(point * present)
        produced = ~present & (np.abs(drift) > ROUNDING * sizes)
        if not produced.any():
            return present
        present = present | produced


def invariant_faces(dynamics: Dynamics) -> tuple[Mask, bool]:
    """Every set of states [state, face] that can be present while the rest stay at zero, such as
    the disease-free one; and whether these are all, or there were too many to list."""
    n = dynamics.count
    found: dict[bytes, Mask] = {}
    frontier = np.zeros((n, 1), dtype=bool)
    if is_large(dynamics.model):  # only the empty face, the uninfected one and the whole
        healthy = ~np.isin(dynamics.model.states, dynamics.model.infected)[:, None]
        return reachable(dynamics, np.hstack([frontier, healthy, ~frontier])), False
    while frontier.size and len(found) <= MOST_FACES:
        frontier = reachable(dynamics, frontier)
        new = {face.tobytes(): face for face in frontier.T if face.tobytes() not in found}
        found |= new
        wider = [
            face | (np.arange(n) == i)
            for face in new.values()
            for i in np.flatnonzero(~face & dynamics.moving)
        ]
        frontier = np.array(wider, dtype=bool).reshape(-1, n).T
    faces = [*list(found.values())[:MOST_FACES], *([np.ones(n, bool)] * (len(found) > MOST_FACES))]
    return np.array(faces).T, len(found) <= MOST_FACES


@functools.lru_cache(maxsize=64)
def periodic_states(model: Model) -> frozenset[str]:
    repeating = [node for node in walk(*model.equations) if node.op in _PERIODIC]
    return frozenset(names_in(*repeating) & set(model.states))


def search_box(dynamics: Dynamics) -> tuple[Array, Array]:
    """The feasible region, narrowed where the catalogue says so or equilibria repeat for ever."""
    low, high = dynamics.low.copy(), dynamics.high.copy()
    for index, name in enumerate(dynamics.model.states):
        box = dynamics.model.boxes.get(name)
        if box is None and name in periodic_states(dynamics.model):
            half = max(7.0, 2 * abs(dynamics.start[index]))
            box = (-half, half)
        if box is not None:
            low[index], high[index] = max(low[index], box[0]), min(high[index], box[1])
    return low, high


def draw_starts(
    dynamics: Dynamics, faces: Mask, each: int, seed: int, counted: Mask | None = None
) -> Starts:
    """`each` lanes on every face, and twice as many that are free to go anywhere. The `counted`
    states, by default those declared so, are sought above zero."""
    counted = dynamics.counted if counted is None else counted
    random = np.random.default_rng(seed)
    present = np.repeat(faces, each, axis=1)
    present = np.hstack([present, np.ones((dynamics.count, 2 * each), dtype=bool)])
    present &= dynamics.moving[:, None]
    count, lanes = present.shape
    guided = np.arange(lanes) < lanes - 2 * each
    x = _sizes(dynamics, random, lanes) * 10.0 ** random.uniform(-2, 0.3, (count, lanes))
    own = np.where(dynamics.start == 0, dynamics.size, np.abs(dynamics.start))[:, None]
    x = np.where(np.arange(lanes) % 4 == 1, own * 10.0 ** random.uniform(-1, 1, x.shape), x)
    x *= np.where(counted[:, None], 1.0, random.choice([-1.0, 1.0, 1.0], x.shape))
    if not counted[dynamics.moving].all():  # where zero is no landmark, the start is the only one
        near = ~guided & (np.arange(lanes) % 4 == 0)
        spread = random.normal(size=x.shape) * 10.0 ** random.uniform(-3, 0, lanes)
        x = np.where(near, dynamics.start[:, None] + own * spread, x)
    low, high = search_box(dynamics)
    boxed = np.isfinite(high - low)
    x[boxed] = random.uniform(low[boxed, None], high[boxed, None], (boxed.sum(), lanes))
    x *= present
    for law, amount in zip(dynamics.laws, dynamics.totals, strict=True):
        if (law >= 0).all() and amount > 0:
            x[law > 0] *= amount / (law @ np.abs(x) + TINY)
    can_vanish = (~faces[:, faces.any(axis=0) | (faces.shape[1] <= 2)]).sum(axis=1) > 0
    positive = counted[:, None] & guided & present
    return Starts(x, ~present, positive, can_vanish[:, None] & guided & present)


def _sizes(dynamics: Dynamics, random: np.random.Generator, lanes: int) -> Array:
    """Half the lanes are of the initial size. The rest try those that the parameters suggest,
    such as a capacity K or a ratio of rates, and some at random."""
    picks = random.choice(dynamics.constants(), (2, lanes))
    suggested = np.where(random.random(lanes) < 0.5, 3 * picks[0], picks[0] / picks[1])
    anywhere = dynamics.size * 10.0 ** random.uniform(-6, 6, lanes)
    turn = np.arange(lanes) % 4
    return np.where(turn < 2, dynamics.size, np.where(turn == 2, suggested, anywhere))


def beside(dynamics: Dynamics, point: Array) -> Array:
    """A little way from `point`, with every state present and the same totals."""
    scale = float(dynamics.scale(point))
    uneven = np.sqrt(np.arange(dynamics.count) + 1.0)
    x = point + _BESIDE * np.where(point == 0, scale / dynamics.count, np.abs(point)) * uneven
    x = np.minimum(x, dynamics.high)
    if len(dynamics.laws):
        weighted = dynamics.laws * np.where(dynamics.counted, x, 1.0)
        excess = dynamics.laws @ x - dynamics.totals
        x = x - weighted.T @ np.linalg.lstsq(weighted @ dynamics.laws.T, excess)[0]
    return np.where(dynamics.moving, x, 0.0)
