"""Profile-likelihood intervals: how far a value can be pushed while the others make up for it.

The work is in coordinates u, which are logarithms for values that cannot be negative. What is
pushed is a weighted sum of them: one alone for a free value, or the elasticities of something like
R0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import leastsq
from scipy.special import ndtri, stdtrit

from analysis.fits.fitting import Fit, Fitter
from analysis.fits.losses import likeliest_size, negative_binomial, surprise
from models.arithmetic import TINY, Array
from solvers.layout import TOLERANCE

_FAR = np.log(1e6)  # a value that can go this far, in logarithms, is not bounded by the data
_FAR_SIZES = 1e6  # the same for a value that has either sign, in its own sizes
_CLOSE = 1e-3  # of the threshold's root: how near to it an end is placed
_MOST_POINTS = 40  # on one side of one profile
_LONGEST_STRIDE = 4.0  # times the way so far
_FIRST_STRIDE = 1.0  # at most, in u
_BETTER = 0.1  # of the threshold's root: a point so much better shows the fit was only a local one
_LOST = 3.0  # times that root: a point so much worse may have lost the valley
_NUDGE = 1e-4  # in u, for an elasticity
_STRAIGHT = 1e-3  # elasticities that change less at an end need no second push
_MOST_PUSHES = 4
_TELLING = 1.0  # a smaller mean gives noughts, which say next to nothing of the dispersion
_LEAST_SPARE = 4  # but many noughts do say something
_FAILED = 1e15  # the residual where the model has no solution


class BetterFit(Exception):
    def __init__(self, x: Array) -> None:
        self.x = x


class Profiler:
    """`inside` gathers the points u that were found within the 95 % region, or on its edge."""

    def __init__(self, fitter: Fitter, fit: Fit) -> None:
        self.fitter, self.predict, self.data = fitter, fitter.predict, fitter.data
        x, count = np.array([one.value for one in fit.estimates.values()]), len(fitter.data)
        sizes = np.maximum(np.abs(x), fitter.sizes)
        self.logged = (self.predict.low >= 0) & (x > TOLERANCE * sizes)
        self.units = np.where(self.logged, x, sizes)
        self.best = self._coordinates(x)
        self.low, self.high = map(self._coordinates, (self.predict.low, self.predict.high))
        self.inside, self.size, self.least = [self.best], fit.dispersion, fit.objective
        # Where the noise is estimated too, its own doubt widens the threshold, as Student's t does.
        if self.size:
            count = min(count, max(int((fit.fitted >= _TELLING).sum()), len(x) + _LEAST_SPARE))
        spare = count - len(x)
        excess = stdtrit(spare, 0.975) ** 2 / spare if spare else np.nan
        self.allowed = {
            "poisson": ndtri(0.975) ** 2,
            "negative_binomial": count * np.log1p(excess),
        }.get(fitter.kind, fit.objective * excess)
        slopes = (
            fitter.weights(fit.fitted)[:, None] * self.predict.slopes(x, fitter.sizes) * self.units
        )
        self.spread = np.linalg.pinv(slopes.T @ slopes, hermitian=True) * self.allowed

    def _coordinates(self, x: Array) -> Array:
        return np.where(self.logged, np.log(np.abs(x) / self.units), x / self.units)

    def values(self, u: Array) -> Array:
        x = self.units * np.where(self.logged, np.exp(u), u)
        return np.minimum(np.maximum(x, self.predict.low), self.predict.high)

    def _distance(self, model: Array) -> float:
        """The root of the rise in the objective, over that of the threshold; 1 is the edge."""
        if not np.isfinite(model).all():
            return np.inf
        if self.size is None:
            objective = float((self.fitter.loss.residual(model, self.data) ** 2).sum())
        else:
            self.size = likeliest_size(model, self.data)
            objective = surprise(model, self.data, self.size)
        rise = (objective - self.least) / self.allowed
        return float(np.sign(rise) * np.sqrt(abs(rise)))

    def _best_with(self, weights: Array, level: float, start: Array) -> tuple[Array, float]:
        """The best point at which the weighted sum is `level`, and its distance."""
        pivot = int(np.abs(weights * np.sqrt(np.diag(self.spread) + TINY)).argmax())
        others = np.arange(len(start)) != pivot
        start = np.clip(start, self.low, self.high)
        loss = self.fitter.loss if self.size is None else negative_binomial(self.size)
        # MINPACK's differences are relative and upwards, so each starts at 1 and away from its top.
        signs = np.where(start[others] >= self.high[others], -1.0, 1.0)

        def point(moves: Array) -> Array:
            u = start.copy()
            u[others] = np.clip(
                u[others] + signs * (moves - 1), self.low[others], self.high[others]
            )
            u[pivot] += (level - weights @ u) / weights[pivot]
            return np.clip(u, self.low, self.high)

        def residuals(moves: Array) -> Array:
            found = loss.residual(
                self.predict.at_last_resolution(self.values(point(moves))), self.data
            )
            return np.where(np.abs(found) < _FAILED, found, _FAILED)

        moves = np.ones(len(start) - 1)
        if len(moves):
            moves = leastsq(
                residuals, moves, full_output=True, ftol=1e-7, xtol=1e-8, epsfcn=1e-12, factor=1,
                maxfev=60 * len(start), diag=np.ones(len(moves)),
            )[0]  # fmt: skip
        u = point(moves)
        return u, self._distance(self.predict(self.values(u)))

    def _edge(
        self, guess: float, limit: float, look: Callable[[float], tuple[Array, float]]
    ) -> Array | None:
        """The point at which `look`'s distance is 1, for a way from 0 to `limit`; None if it is
        never so far."""
        near, far, found = (0.0, 0.0), (np.inf, np.inf), self.best
        way, kept = min(guess if guess > 0 else _FIRST_STRIDE, _FIRST_STRIDE, limit), 0
        for _ in range(_MOST_POINTS):
            u, distance = look(way)
            if distance < -_BETTER:
                raise BetterFit(self.values(u))
            if distance < 1 + _CLOSE:
                found = u
                self.inside.append(u)
            if abs(distance - 1) < _CLOSE:
                return u
            last = near
            near, far = ((way, distance), far) if distance < 1 else (near, (way, distance))
            kept = max(kept, 0) + 1 if distance < 1 else min(kept, 0) - 1
            if near[0] >= limit:
                return None
            if np.isinf(far[0]):
                slope = max((near[1] - last[1]) / (near[0] - last[0]), TINY)
                way = min(
                    way + (1 - distance) / slope,
                    way + max(way, _FIRST_STRIDE),
                    _LONGEST_STRIDE * way,
                    limit,
                )
            elif far[0] - near[0] < _CLOSE**2 * far[0]:  # a cliff, where the model has no solution
                break
            else:
                part = (
                    (1 - near[1]) / (far[1] - near[1])
                    if np.isfinite(far[1]) and abs(kept) < 3
                    else 0.5
                )
                way = near[0] + part * (far[0] - near[0])
        return found

    def _pushed(self, weights: Array) -> tuple[Array, bool]:
        """The point where the weighted sum is as high as the data allow, and whether they do bound
        it there."""
        used, base = weights != 0, float(weights @ self.best)
        room = np.where(weights > 0, self.high - self.best, self.best - self.low)
        room = np.minimum(room, np.where(self.logged, _FAR, _FAR_SIZES))
        heading = self.spread @ weights
        variance = float(weights @ heading)
        path = [(0.0, self.best)]

        def look(way: float) -> tuple[Array, float]:
            (then, nearest), *rest = sorted(path, key=lambda point: abs(point[0] - way))
            slope = (
                (rest[0][1] - nearest) / (rest[0][0] - then)
                if rest
                else heading / (variance + TINY)
            )
            u, distance = self._best_with(weights, base + way, nearest + (way - then) * slope)
            if len(u) > 1 and distance > _LOST:  # perhaps only a poor start
                inner = max(
                    (point for point in path if point[0] <= way), key=lambda point: point[0]
                )[1]
                u, distance = min(
                    (u, distance), self._best_with(weights, base + way, inner), key=lambda x: x[1]
                )
            if distance < _LOST and all(way != known for known, _ in path):
                path.append((way, u))
            return u, distance

        limit = float(np.abs(weights[used]) @ room[used])
        found = self._edge(np.sqrt(variance), limit, look) if limit > 0 else None
        return (path[-1][1], False) if found is None else (found, True)

    def interval(self, index: int) -> Iterator[tuple[float, bool]]:
        """Each end, and whether the data set it. If not, it is the value's own bound."""
        for sign, bounds in ((-1, self.predict.low), (1, self.predict.high)):
            u, closed = self._pushed(sign * np.eye(len(self.best))[index])
            yield float((self.values(u) if closed else bounds)[index]), closed

    def interval_of(self, measure: Callable[[Array], Array]) -> Iterator[tuple[float, bool]]:
        """The same for a positive function of the values [point, value]. Its elasticities are taken
        again at each end, until they hold."""

        def linearised(u: Array) -> tuple[float, Array]:
            nudges = _NUDGE * np.where(u + _NUDGE > self.high, -1, 1)
            value, *beside = measure(
                np.array([self.values(x) for x in (u, *(u + np.diag(nudges)))])
            )
            weights = np.log(np.array(beside) / value) / nudges
            return float(value), np.where(np.abs(weights) > TOLERANCE, weights, 0.0)

        middle, first = linearised(self.best)
        for sign, bound in ((-1, 0.0), (1, np.inf)):
            weights, value, closed = first, middle, True
            for _ in range(_MOST_PUSHES if first.any() and np.isfinite(first).all() else 0):
                u, closed = self._pushed(sign * weights)
                reached, again = linearised(u)
                value = sign * np.fmax(sign * value, sign * reached)
                if not (np.abs(again - weights).max() > _STRAIGHT and again.any() and closed):
                    break
                weights = again
            # An open end is finite only if bounds stopped all that the measure depends on.
            rooms = np.where(sign * weights > 0, self.high - self.best, self.best - self.low)
            endless = not closed and not (rooms[weights != 0] < _FAR).all()
            yield (
                (bound if endless else float(value) if np.isfinite(first).all() else np.nan),
                closed,
            )

    def reach_towards(self, slopes: Array) -> None:
        """Adds the edge's points at which something with these slopes by u is least and greatest,
        as far as the fit is linear."""
        heading = self.spread @ slopes
        if not (length := float(np.linalg.norm(heading))) > 0 or not np.isfinite(length):
            return
        for direction in (heading / length, -heading / length):

            def look(way: float, direction: Array = direction) -> tuple[Array, float]:
                u = np.clip(self.best + way * direction, self.low, self.high)
                return u, abs(self._distance(self.predict(self.values(u))))

            self._edge(length / np.sqrt(slopes @ heading), _FAR, look)
