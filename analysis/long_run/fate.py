"""Where a run ends up as t → ∞, which need not be near where it is at the end time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import odeint

from analysis.core.dynamics import Dynamics
from analysis.equilibria.newton import Starts, newton
from analysis.equilibria.roots import is_mirage
from analysis.equilibria.stability import Equilibrium, classify
from models.arithmetic import Array
from solvers.stepping.systems import FormulaSystem
from solvers.tableaux import EULER

_MOST_EVALUATIONS = 20_000  # enough for a few hundred turns of a spiral
_STAGES = 26  # each four times as long as the one before: 1/√t takes that long to settle
_MOST_GENERATIONS = 20_000
_UNBOUNDED = 1e25


@dataclass(frozen=True)
class Fate:
    """`outcome` is `settles` (at `limit`), `unbounded`, `undefined`, `empties` (towards a
    population of zero at which the equations have no value) or `unsettled`."""

    outcome: str
    limit: Equilibrium | None = None


class _Exhausted(Exception):
    """The run cannot go on; the argument is its outcome."""


def find_fate(dynamics: Dynamics, equilibria: Sequence[Equilibrium]) -> Fate:
    """Runs on in stages until the state is caught by an equilibrium. The list saves work, and need
    not be complete."""
    # An isolated limit is known already, and the run need only keep to the right basin.
    rtol = 1e-9 if any(point.continuum for point in equilibria) else 1e-6
    advance = _map_stages(dynamics) if dynamics.model.discrete else _flow_stages(dynamics, rtol)
    x, span = dynamics.start, dynamics.setting.t_end
    known = list(equilibria)
    for _ in range(_STAGES):
        if limit := _caught(dynamics, x, known):
            return Fate("settles", limit)
        try:
            x = advance(x, span)
        except _Exhausted as stop:
            if stop.args[0] != "unsettled":
                return Fate(stop.args[0])
            break
        if np.abs(x).max() > _UNBOUNDED * dynamics.size:
            return Fate("unbounded")
        if (
            np.abs(x).max() < 1e-60 * dynamics.size
            and not np.isfinite(dynamics.values(0 * x)[0]).all()
        ):
            return Fate("empties")
        span *= 4
    # Along a centre manifold the approach can be as slow as t^(-1/8), and is judged from further.
    limit = _caught(dynamics, x, known, reach=0.15)
    if limit is not None and limit.centre is not None:
        return Fate("settles", limit)
    return Fate("unbounded" if np.abs(x).max() > 1e9 * dynamics.size else "unsettled")


def _caught(
    dynamics: Dynamics, x: Array, known: list[Equilibrium], reach: float = 1e-3
) -> Equilibrium | None:
    scale = float(dynamics.scale(x))
    reach = np.inf if dynamics.calculus.linear and len(known) == 1 else reach
    isolated = [point for point in known if not point.continuum]
    distances = np.array([np.abs(point.x - x).max() for point in isolated])
    if len(isolated) and distances.min() <= reach * scale:
        point = isolated[int(distances.argmin())]
        others = np.sort(distances)[1:2]
        if (distances.min() <= min(10 * reach, 0.2) * others).all() and _attracts(
            dynamics, point, x
        ):
            return point
    drift, sizes, jacobian = dynamics.local(x)
    if not (np.abs(drift) <= 1e-9 * (sizes + scale * np.abs(jacobian).sum(axis=1))).all():
        return None
    # At rest, but not at a listed point: on a continuum, or outside the box that was searched.
    ends, solved = newton(
        dynamics, Starts.plain(x[:, None], np.abs(x[:, None]) < 1e-12 * scale), 8, shortest=True
    )
    end = ends[:, 0]
    if not solved[0] or np.abs(end - x).max() > 1e-7 * scale:
        return None
    if any(np.abs(point.x - end).max() <= 1e-6 * scale for point in isolated):
        return None
    point = classify(dynamics, end, continuum=len(isolated) < len(known))
    if not point.continuum and is_mirage(dynamics, ends)[0]:
        return None
    if point.growth.all():
        point = classify(dynamics, end)
    return point if _attracts(dynamics, point, x) else None


def _attracts(dynamics: Dynamics, point: Equilibrium, x: Array) -> bool:
    """Whether a run at `x`, close to `point`, stays. An unstable point holds a run that lacks
    what would grow there, as the disease-free state holds a population with no infected."""
    if point.stability == "stable" or np.array_equal(point.x, x):
        return True
    if point.continuum and not (point.growth > 0).any():
        return True
    if point.centre is not None and point.centre.order is not None:
        index = dynamics.model.states.index(point.centre.variable)
        u = x[index] - point.x[index]
        return bool(point.centre.coefficient * u ** (point.centre.order + 1) <= 0)
    if point.reason == "not_smooth":
        return bool(np.abs(x - point.x).max() <= 1e-9 * dynamics.scale(x))
    absent = (x == 0) & (point.x == 0) & (dynamics.values(x)[0] == 0)
    directions = dynamics.basis
    if absent.any():
        _, singular, right = np.linalg.svd(directions[absent])
        directions = directions @ right[(singular > 1e-9).sum() :].T
    within = np.linalg.pinv(directions) @ np.nan_to_num(dynamics.local(point.x)[2]) @ directions
    values, left = np.linalg.eig(within.T)
    growth = np.abs(values + 1) - 1 if dynamics.model.discrete else values.real
    lasting = left[:, growth >= -1e-12 * np.abs(values).max(initial=0)].T
    # On a saddle's stable manifold nothing excites these modes, though rounding soon would.
    offset = np.linalg.pinv(directions) @ (x - point.x)
    excited = np.abs(lasting @ offset) > 1e-12 * (np.abs(lasting) @ np.abs(offset))
    return bool(not excited.any() and (point.growth.all() or not len(lasting)))


def _system(dynamics: Dynamics) -> FormulaSystem:
    return FormulaSystem(replace(dynamics.setting, model=dynamics.calculus.model), compiled=False)


def _flow_stages(dynamics: Dynamics, rtol: float) -> Callable[[Array, float], Array]:
    field, calls = _system(dynamics).field(), 0

    def guarded(t: float, x: Array) -> object:
        nonlocal calls
        calls += 1
        slopes = field(t, x)
        speed = sum(slopes)
        if speed - speed != 0 or calls % 50 == 0:
            if not np.abs(x).max() <= _UNBOUNDED * dynamics.size:
                raise _Exhausted("unbounded")
            if speed - speed != 0:
                raise _Exhausted("undefined")
            if calls >= _MOST_EVALUATIONS:
                far = np.abs(x).max() > 1e9 * dynamics.size
                raise _Exhausted("unbounded" if far else "unsettled")
        return slopes

    def advance(x: Array, span: float) -> Array:
        # Counts are followed however small they get, since that is when an infection comes back.
        # They are left to die only beyond any return.
        x = np.where(np.abs(x) < 1e-200, 0.0, x)
        floors = np.where(dynamics.counted & (x != 0), 1e-60 * np.abs(x), 1e-14 * dynamics.size)
        ends, report = odeint(
            guarded,
            x,
            [0, span],
            rtol=rtol,
            atol=floors,
            mxstep=10**6,
            tfirst=True,
            full_output=True,
        )
        if report["message"] != "Integration successful.":
            raise _Exhausted("unsettled")
        return np.where(dynamics.counted & (np.abs(ends[1]) < floors), np.abs(ends[1]), ends[1])

    return advance


def _map_stages(dynamics: Dynamics) -> Callable[[Array, float], Array]:
    system, done = _system(dynamics), 0

    def advance(x: Array, span: float) -> Array:
        nonlocal done
        count = int(min(max(span, 1), _MOST_GENERATIONS - done))
        if count <= 0:
            raise _Exhausted("unsettled")
        done += count
        system.start = x
        record = system.march(EULER, np.arange(count + 1.0), 1)
        if record.shape[1] <= count:
            raise _Exhausted(
                "unbounded" if np.abs(record).max() > 1e9 * dynamics.size else "undefined"
            )
        return record[: len(x), -1].copy()

    return advance
