"""Where a generated model goes, by SciPy alone: slowly, in logarithms, and only when it is
clear."""

import numpy as np
from scipy.integrate import odeint, solve_ivp

from tests.generated.systems import jacobian

FLOOR = -600.0  # the logarithm of the least that the field is evaluated at
GONE = 60.0  # e-folds under its peak
EVALUATIONS = 40_000
GENERATIONS = 20_000


class Spent(Exception):
    pass


def _flow(system, logged):
    """Yields the states over ever longer stretches. `logged` ones are followed in logarithms."""
    function, calls = system.function(), 0
    x = np.array([*system.initial.values()])
    simplex = system.about == ["replicator"]

    def plain(u):
        x = np.where(logged, np.exp(np.clip(u, FLOOR, 200)), u)
        return x / x.sum(axis=-1, keepdims=True) if simplex else x

    def field(u, _):
        nonlocal calls
        if (calls := calls + 1) > EVALUATIONS:
            raise Spent
        x = plain(u)
        return function(x) / np.where(logged, x, 1.0)

    floors = np.where(logged, 1e-10, 1e-12 * x[x > 0].min())
    u = np.where(logged, np.log(np.where(logged, x, 1.0)), x)
    for stage in range(40):
        times = np.linspace(0, 2.0**stage, 200)
        path, report = odeint(
            field, u, times, rtol=1e-10, atol=floors, mxstep=10**6, full_output=True
        )
        if report["message"] != "Integration successful.":
            return
        u = path[-1]
        yield plain(path)


def _map(system):
    function, x = system.function(), np.array([*system.initial.values()])
    for _ in range(GENERATIONS // 500):
        path = [x := x + function(x) for _ in range(500)]
        yield np.array(path)


def attracts(system, x, present):
    """Within the states that are there. A conserved total or a continuum gives zeros."""
    matrix = jacobian(system.function(), x)[np.ix_(present, present)]
    if system.about == ["replicator"]:
        matrix = matrix[:-1, :-1] - matrix[:-1, -1:]
    values = np.linalg.eigvals(matrix)
    growth = np.abs(values + 1) - 1 if system.discrete else values.real
    return growth.max(initial=-1) <= 1e-11 * np.abs(values).max(initial=0)


def _harvested(k, start):
    """The logistic with a constant harvest, by its roots."""
    room = 1 - 4 * k["H"] / (k["rx"] * k["Kx"])
    if room < 0 or start < k["Kx"] * (1 - room**0.5) / 2:
        return "collapses"
    return np.array([k["Kx"] * (1 + room**0.5) / 2])


def slow_limit(system):
    """The limit, or `collapses` or `restless`; None if this method cannot tell."""
    start = np.array([*system.initial.values()])
    if any(move.rate == "H" for move in system.moves):
        return _harvested(system.params, start[0])
    logged = (start > 0) & (not system.infected)
    peaks, ranges = start, []
    try:
        for path in _map(system) if system.discrete else _flow(system, logged):
            peaks = np.maximum(peaks, path.max(axis=0))
            gone = np.abs(path[-1]) <= peaks * (1e-13 if system.infected else np.exp(-GONE))
            limit, swing = np.where(gone, 0.0, path[-1]), np.ptp(path, axis=0)
            drift = np.abs(system.function()(limit))
            terms = np.abs(jacobian(system.function(), limit)) @ np.abs(limit)
            if (gone | (swing <= 1e-8 * np.abs(limit))).all() and (drift <= 1e-8 * terms).all():
                if attracts(system, limit, peaks > 0):
                    return limit
                if system.infected:  # it has lost the infection in a trough
                    return None
            ranges.append(swing / peaks.clip(1e-300))
    except Spent:
        pass
    if len(ranges) > 8 and not system.infected:
        live = ranges[-1] > 0.01
        if (
            live.any()
            and (np.abs(ranges[-1] / ranges[-3] - 1)[live] < 1e-3).all()
            and not gone.any()
        ):
            return "restless"
    return None


def dies_out(system):
    """Whether the whole population falls to 1e-12 of its start, as a lethal disease can make it."""
    x, function = np.array([*system.initial.values()]), system.function()
    floor = 1e-12 * x.sum()
    if system.discrete:
        return any((x := x + function(x)).sum() < floor for _ in range(300_000))

    def reached(_, y):
        return y.sum() - floor

    reached.terminal = True
    options = {"events": reached, "rtol": 1e-9, "atol": 1e-9 * floor}
    return solve_ivp(lambda _, y: function(y), (0, 1e9), x, "LSODA", **options).status == 1
