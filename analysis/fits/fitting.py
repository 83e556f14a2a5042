"""Fits parameters and initial values to data, and says how well the data pin them down."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri, stdtrit

from analysis.fits.losses import LOSSES, likeliest_size, negative_binomial, surprise
from analysis.fits.prediction import Predictor
from models.arithmetic import Array, Mask
from models.errors import Notice, Refusal
from solvers.layout import TOLERANCE

DEFAULT_STARTS = 6
_SCREENED = 64  # random points, of which the best become the further starts
_MOST_EVALUATIONS = 200
_MOST_RESUMPTIONS = 4
_DECADES = 10.0 ** np.r_[-14:-2, -2:0:0.5, 0.5:2:0.5, 2:15]
_PROMISING = 0.3  # of a flat line's misfit
_MOST_TURNS = 8
_FOR_THE_SEARCH = 0.8  # of the time: the rest is for the intervals
_FOR_A_SCREENING, _FOR_A_DRAW, _FOR_A_FURTHER_START = 0.15, 0.05, 0.4  # of the time left
_SAME = 0.01  # of each value: a search that comes this near to a known optimum is stopped
_NO_GAIN, _NO_MOVE = 1e-10, 1e-9  # relative, in the objective and in the values
_EXACT = 1e-12  # of each datum
_EQUALLY_GOOD = 1e-7  # of the objective
_FAILED = 1e30  # the residual where the model has no solution
_SINGULAR = 1e-6  # of the scaled Jacobian: no better than the runs that it was made from
_IDLE = 1e-9  # of the fitted values: all that doubling a value changes them by, if it has no effect
_INVOLVED = 0.01  # a value's part in a direction along which the fit does not change
_LEAST_MEAN = 1e-12  # keeps Poisson's weights finite
_AT_BOUND = 1e-7  # of a value's size
_TANGLED = 0.995  # a correlation beyond which two values cannot be told apart


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` bound a 95 % interval; they are NaN where the data give none. An end
    is `open` where the data allow the value all the way to its own bound."""

    value: float
    low: float
    high: float
    standard_error: float
    open_low: bool = False
    open_high: bool = False


@dataclass(frozen=True, eq=False)
class Fit:
    """`objective` is the sum of squares of the loss's own residuals; for the negative
    binomial, whose `dispersion` is its size, it is twice the negative log-likelihood."""

    estimates: dict[str, Estimate]
    fitted: Array
    objective: float
    starts: Array
    notices: tuple[Notice, ...]
    dispersion: float | None = None


class Fitter:
    def __init__(self, predictor: Predictor, names: Sequence[str], loss: str) -> None:
        self.predict, self.names, self.kind = predictor, names, loss
        self.loss, self.data = LOSSES[loss], predictor.data.values
        self.given = np.array([knob.value for knob in predictor.free])
        self.size: float | None = None  # of the negative binomial
        self._optima: list[Array] = []
        self._units: dict[bytes, Array] = {}  # by result, the sizes of the values that it began at
        self.sizes = np.where(self.given == 0, 1.0, np.abs(self.given))

    def _residuals(self, model: Array) -> Array:
        return np.clip(
            np.nan_to_num(self.loss.residual(model, self.data), nan=_FAILED), -_FAILED, _FAILED
        )

    @contextlib.contextmanager
    def _within_part(self, share: float) -> Iterator[None]:
        """Gives up the work inside, and only that, when it has had its share of the time left."""
        whole = self.predict.deadline
        self.predict.deadline = whole.part(share)
        try:
            yield
        except Refusal as refusal:
            if refusal.code not in ("out_of_time", "too_much_work"):
                raise
        finally:
            self.predict.deadline = whole

    def _misfits(self, points: Array) -> Array:
        """Infinite for those that there was no time for: values far off can make a run stiff."""
        found = np.full(len(points), np.inf)
        with self._within_part(_FOR_A_SCREENING):
            for index, x in enumerate(points):
                self.predict.deadline.check()
                with self._within_part(_FOR_A_DRAW):
                    found[index] = (self._residuals(self.predict.at_last_resolution(x)) ** 2).sum()
        return found

    def _drawn_round(self, centre: Array) -> Array:
        predict, random = self.predict, np.random.default_rng(0)
        shape = (_SCREENED, len(centre))
        flipped = (predict.low < 0) & (random.random(shape) < 0.25)
        factors = 30.0 ** (random.uniform(-1, 1, shape) * random.uniform(0.3, 1, (_SCREENED, 1)))
        sizes = np.where(centre == 0, 1.0, centre)
        return np.clip(np.where(flipped, -1, 1) * sizes * factors, predict.low, predict.high)

    def flat(self) -> Array:
        """The best constant for each series."""
        flat = np.empty(len(self.data))
        for rows in self.predict.series.values():
            own = self.data[rows]
            flat[rows] = np.exp(np.log(own).mean()) if self.kind == "log" else own.mean()
        return flat

    def _rescaled(self, x: Array) -> Array:
        """By powers of ten: the best change to one value or to all, again for as long as it
        gains."""
        predict, count = self.predict, len(x)
        which = np.vstack([np.eye(count), np.ones(count)])
        x, least = np.where(x == 0, 1.0, x), np.inf
        for _ in range(count + 1):
            tries = x * (_DECADES[:, None, None] ** which).reshape(-1, count)
            tries = np.unique(np.clip(np.vstack([x, tries]), predict.low, predict.high), axis=0)
            misfits = self._misfits(tries)
            if not misfits.min() < least:
                break
            x, least = tries[misfits.argmin()], misfits.min()
        return x

    def _from_the_data(self) -> Array:
        """The given values, but with a state that is observed starting at its first datum."""
        x, predict = self.given.copy(), self.predict
        for index, knob in enumerate(predict.free):
            if (rows := predict.series.get(knob.key)) is not None:
                x[index] = self.data[rows][predict.data.times[rows].argmin()] or x[index]
        return self._within(x)

    def _leads_under(self, start: Array, level: float) -> bool:
        with self._within_part(_FOR_A_SCREENING):
            return self.descend(start)[0] < level
        return False

    def starts(self, count: int) -> Array:
        """The given values, then the best of many drawn within a factor of 30 of them. If none of
        those leads to a clearly better fit than a flat line, the values may be off by powers of
        ten, which are tried too."""
        if count == 1:
            return self.given[None, :]
        self.predict(self.given)
        drawn = self._drawn_round(self._from_the_data())
        misfits = self._misfits(drawn)
        promising = _PROMISING * (self._residuals(self.flat()) ** 2).sum()
        if not (misfits.min() < promising or self._leads_under(drawn[misfits.argmin()], promising)):
            centres = (self._from_the_data(), drawn[misfits.argmin()])
            for best in map(self._rescaled, centres):
                further = np.vstack([best, self._drawn_round(best)])
                drawn, misfits = (
                    np.vstack([drawn, further]),
                    np.append(misfits, self._misfits(further)),
                )
        return np.vstack([self.given, drawn[np.argsort(misfits)[: count - 1]]])

    def _with_its_size(self, x: Array) -> tuple[float, Array, bool]:
        """The negative binomial's size and the values, each fitted in turn with the other held."""
        for _ in range(_MOST_TURNS):
            before, self.size = self.size, likeliest_size(self.predict(x), self.data)
            self.loss, self._optima = negative_binomial(self.size), []
            _, x, converged = self.descend(x)
            if before is not None and abs(np.log(self.size / before)) < _SAME:
                break
        return surprise(self.predict(x), self.data, self.size or 0.0), x, converged

    def descend(self, start: Array) -> tuple[float, Array, bool]:
        """The objective, the values, and whether the search converged. A search keeps the sub-steps
        of its start, and is resumed with more if they prove too few where it ends."""
        self.predict(start)
        units = np.where(
            start == 0, np.where(self.given == 0, 1.0, np.abs(self.given)), np.abs(start)
        )
        for _ in range(_MOST_RESUMPTIONS):
            start, model, converged = self._search(start, units)
            checked = self.predict(start)
            if np.abs(checked - model).max() <= TOLERANCE * np.abs(checked).max():
                break
            converged = False
        self._units[start.tobytes()] = units
        self._optima += [start] * converged
        return float((self._residuals(checked) ** 2).sum()), start, converged

    def _is_known(self, x: Array) -> bool:
        """A search that comes this near to an optimum already found would only find it again."""
        return any((np.abs(x - known) <= _SAME * np.abs(known)).all() for known in self._optima)

    def _search(self, start: Array, units: Array) -> tuple[Array, Array, bool]:
        """In units of the start: SciPy moves a value within 1e-10 of a bound, whatever its size."""
        predict, model = self.predict, np.empty(0)

        def residuals(z: Array) -> Array:
            nonlocal model
            model = predict.at_last_resolution(self._within(z * units))
            return self._residuals(model)

        def jacobian(z: Array) -> Array:  # always asked for at the point last evaluated
            slopes = predict.slopes(self._within(z * units), units, model) * units
            weights = np.nan_to_num(self.loss.slope(model, self.data), posinf=0.0, neginf=0.0)
            return np.clip(weights[:, None] * slopes, -_FAILED, _FAILED)

        def stop_early(z: Array) -> None:
            if self._is_exact(model) or self._is_known(z * units):
                raise StopIteration

        bounds = predict.low / units, predict.high / units
        done = least_squares(
            residuals, start / units, jacobian, bounds, x_scale="jac", ftol=_NO_GAIN, xtol=_NO_MOVE,
            gtol=None, max_nfev=_MOST_EVALUATIONS, callback=stop_early,
        )  # fmt: skip
        x = self._within(done.x * units)
        model = predict.at_last_resolution(x)
        return x, model, done.status > 0 or self._is_exact(model, TOLERANCE)

    def _within(self, x: Array) -> Array:
        return np.clip(x, self.predict.low, self.predict.high)

    def _is_exact(self, model: Array, error: float = _EXACT) -> bool:
        """Data with no noise leave a misfit that only the runs' own error keeps from zero."""
        return bool((np.abs(model - self.data) <= error * np.abs(self.data)).all())

    def fit(self, count: int, only: int | None) -> Fit:
        """From `count` starts, or from the one with the index `only`."""
        whole = self.predict.deadline
        self.predict.deadline = whole.part(_FOR_THE_SEARCH)
        with np.errstate(all="ignore"):
            starts = self.starts(count if only != 0 else 1)
            starts = starts if only is None else starts[only : only + 1]
            results, notices, self._optima = [], [], []
            for index, start in enumerate(starts):
                with self._within_part(_FOR_A_FURTHER_START if index or only else 1.0):
                    results.append(self.descend(start))
            if not results:
                raise Refusal("out_of_time", limit=whole.seconds)
            if len(results) < len(starts):
                notices.append(Notice("fit_cut_short", {"count": len(results)}))
            least = min(objective for objective, _, _ in results)
            # Of equally good fits, as on a ridge, the first is nearest to what the user gave.
            rounding = ((self._residuals(self.data * (1 + TOLERANCE))) ** 2).sum()
            equal = [r for r in results if r[0] <= least * (1 + _EQUALLY_GOOD) + rounding]
            objective, x, converged = next((r for r in equal if r[2]), equal[0])
            if objective >= _FAILED**2:
                raise Refusal("nothing_to_fit", "free")
            self.predict.deadline = whole
            if not converged and self._is_known(x):  # it was stopped early, and yet did best
                self._optima = []
                objective, x, converged = self.descend(x)
            if self.kind == "negative_binomial":
                objective, x, converged = self._with_its_size(x)
            self.sizes = self._units[x.tobytes()]
            fitted = self.predict(x)
            notices += [*self.predict.notices, *[Notice("fit_unconverged")] * (not converged)]
            estimates, doubts = self._estimates(x, fitted, objective)
            misfit, flat = ((self._residuals(y) ** 2).sum() for y in (fitted, self.flat()))
            if misfit > rounding and misfit >= flat * (1 - _EQUALLY_GOOD):
                doubts = [Notice("fit_failed"), *(x for x in doubts if x.code != "overdispersed")]
                estimates = {
                    k: Estimate(v.value, np.nan, np.nan, np.nan) for k, v in estimates.items()
                }
        return Fit(estimates, fitted, objective, starts, (*notices, *doubts), self.size)

    def weights(self, fitted: Array) -> Array:
        """One over each datum's expected deviation, but for a factor common to all."""
        if self.kind not in ("poisson", "negative_binomial"):
            return self.loss.slope(fitted, self.data)
        mean = np.maximum(fitted, _LEAST_MEAN)
        return (mean + mean * mean / (self.size or np.inf)) ** -0.5

    def _estimates(
        self, x: Array, fitted: Array, objective: float
    ) -> tuple[dict[str, Estimate], list[Notice]]:
        """Wald intervals, from the curvature of the loss at the optimum."""
        predict, spare = self.predict, len(self.data) - len(x)
        poisson = self.kind == "poisson"
        weights = self.weights(fitted)
        jacobian = weights[:, None] * predict.slopes(x, self.sizes)
        lengths = np.linalg.norm(jacobian, axis=0)
        idle = lengths * np.maximum(np.abs(x), self.sizes) <= _IDLE * np.linalg.norm(
            weights * fitted
        )
        _, singular, right = np.linalg.svd(
            np.where(idle, 0.0, jacobian / lengths), full_matrices=False
        )
        flat = singular < _SINGULAR
        lost = idle | (np.abs(right[flat]) > _INVOLVED).any(axis=0)
        covariance = right[~flat].T / singular[~flat] ** 2 @ right[~flat]
        spread = len(self.data) if self.size else objective  # a fitted size understates the noise
        variance = 1.0 if poisson else spread / spare if spare else np.nan
        errors = np.where(lost, np.nan, np.sqrt(np.diag(covariance) * variance) / lengths)
        half = errors * (ndtri(0.975) if poisson else stdtrit(spare, 0.975))
        bounds = np.maximum(x - half, predict.low), np.minimum(x + half, predict.high)
        estimates = dict(zip(self.names, map(Estimate, x.tolist(), *bounds, errors), strict=True))
        doubts = list(self._doubts(x, idle, lost, covariance))
        if (
            poisson
            and spare
            and (spread := float(((fitted - self.data) ** 2 * weights**2).sum() / spare)) > 2
        ):
            doubts.append(Notice("overdispersed", {"error": spread}))
        return estimates, doubts

    def _doubts(self, x: Array, idle: Mask, lost: Mask, covariance: Array) -> Iterator[Notice]:
        names = np.array(self.names)
        if idle.any():
            yield Notice("no_effect", {"names": names[idle].tolist()})
        spread = np.sqrt(np.diag(covariance))
        correlation = np.abs(covariance / spread / spread[:, None]) - np.eye(len(x))
        tangled = (lost | (correlation > _TANGLED).any(axis=0)) & ~idle
        if tangled.any():
            yield Notice("not_identifiable", {"names": names[tangled].tolist()})
        edge = np.minimum(x - self.predict.low, self.predict.high - x) <= _AT_BOUND * self.sizes
        if (edge & ~idle).any():
            yield Notice("at_bound", {"names": names[edge & ~idle].tolist()})
        if len(self.data) == len(x):
            yield Notice("no_spare_data")
