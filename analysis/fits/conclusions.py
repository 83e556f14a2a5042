"""What follows from a fit: its profile intervals, R0, and the curve with its band."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.dynamics import Dynamics
from analysis.fits.fitting import Estimate, Fit, Fitter
from analysis.fits.observables import as_an_epidemic, is_an_increase, is_cases
from analysis.fits.prediction import Observations, Predictor
from analysis.fits.profiles import BetterFit, Profiler
from analysis.r0.disease_free import disease_free, returned
from analysis.r0.reproduction import reproduction_of, spectral_radii
from models.arithmetic import Array
from models.errors import Notice, Refusal
from models.matrix import MatrixSetting
from models.setting import Setting
from solvers.ensembles.ensemble import lane_setting

_MOST_RESTARTS = 3
_CURVE_POINTS = 200
_AIMED_POINTS = 12  # of each curve, at which the band's edge is sought
_EXACT = 1e-5  # of the data: with less noise a profile would follow the runs' own error
_UNSEEN = 0.01  # of the data: a misfit too small to see, whatever its pattern
# Neighbouring residuals that are more correlated than this, and than so many standard errors:
_PATTERNED, _CHANCE = 0.5, 3.0
_FALLS_SHORT = 0.8  # of the data: more than noise would explain
_FOR_THE_INTERVALS = 0.8  # of the time that is left


@dataclass(frozen=True, eq=False)
class Curve:
    """The fitted curve, and the least and the most that it is within the 95 % region."""

    t: Array
    fitted: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Conclusions:
    fit: Fit
    r0: Estimate | None = None
    curves: dict[str, Curve] | None = None


def _r0_at(
    predict: Predictor, setting: Setting, best: Array
) -> tuple[Callable[[Array], Array], float] | None:
    """R0 before any event or intervention, as a function of the free values; and at the best."""
    if any(is_cases(setting, name) for name in predict.series):
        setting = replace(setting, model=as_an_epidemic(setting.model))
    model = setting.model.plain
    if setting.model.delays or not setting.model.infected:
        return None

    def lanes(points: Array) -> tuple[Array, Array]:
        every = [predict.setting_at(x) for x in points]
        params = np.array([[*one.params.values()] for one in every], dtype=float).reshape(
            len(every), -1
        )
        return params.T, np.array([[one.initial[name] for name in model.states] for one in every]).T

    dynamics = Dynamics(lane_setting(setting.plain, *(x[:, 0] for x in lanes(best[None]))))
    found = reproduction_of(dynamics, predict.deadline)
    if not found.value or found.notice or not model.autonomous:
        return None

    def measure(points: Array) -> Array:
        try:
            params, start = lanes(points)
        except Refusal:
            return np.full(len(points), np.nan)
        if found.from_total:
            return spectral_radii(
                dynamics, dynamics.analysed(returned(model, params, start)), params
            )
        return spectral_radii(
            dynamics, disease_free(dynamics, params, start, predict.deadline).x, params
        )

    return measure, found.value


def _outnumbered(setting: Setting | MatrixSetting, fitter: Fitter, fit: Fit) -> Iterator[Notice]:
    """A catalogue's thousand people cannot give a country's cases, and the fit alone does not say
    why it falls short."""
    if not isinstance(setting, Setting) or not as_an_epidemic(setting.model).infected:
        return
    best = np.array([one.value for one in fit.estimates.values()])
    start = fitter.predict.setting_at(best).initial
    total = sum(start[name] for name in setting.model.states)
    for name, rows in fitter.predict.series.items():
        extent = np.sum if is_an_increase(setting, name) else np.max
        value, reached = float(extent(fitter.data[rows])), extent(fit.fitted[rows])
        if value > total and reached < _FALLS_SHORT * value:
            yield Notice("more_cases_than_people", {"value": value, "total": total})
            return


def _misgivings(fitter: Fitter, fit: Fit) -> Iterator[Notice]:
    """What the residuals show that the objective does not."""
    errors, flat = fitter.data - fit.fitted, fitter.data - fitter.flat()
    if np.abs(errors).max() <= _UNSEEN * np.abs(fitter.data).max():
        return
    if errors @ errors > flat @ flat:
        yield Notice("poor_fit")
        return
    scaled = fitter.loss.residual(fit.fitted, fitter.data)
    for rows in fitter.predict.series.values():
        own = scaled[rows][np.argsort(fitter.predict.data.times[rows], kind="stable")]
        if own[1:] @ own[:-1] > max(_PATTERNED, _CHANCE / np.sqrt(len(own))) * (own @ own):
            yield Notice("patterned_residuals")
            return


def _with_ends(estimate: Estimate, ends: list[tuple[float, bool]]) -> Estimate:
    (low, has_low), (high, has_high) = ends
    return replace(estimate, low=low, high=high, open_low=not has_low, open_high=not has_high)


def _curves(
    setting: Setting | MatrixSetting,
    predict: Predictor,
    best: Array,
    profiler: Profiler | None,
    until: float,
) -> dict[str, Curve]:
    """An increase is over the data's usual interval."""
    data, grids = predict.data, []
    for name, rows in predict.series.items():
        width = 0.0
        if data.since is not None and is_an_increase(setting, name):
            width = float(np.median((data.times - data.since)[rows]))
        times = np.linspace(width, max(until, data.times.max()), _CURVE_POINTS)
        grids.append((np.unique(times.round()) if setting.model.discrete else times, width))
    times = np.concatenate([own for own, _ in grids])
    columns = tuple(x for x, (own, _) in zip(predict.series, grids, strict=True) for _ in own)
    since = np.concatenate([np.maximum(own - width, 0) for own, width in grids])
    since = np.floor(since) if setting.model.discrete else since
    wanted = Observations(times, columns, times, data.coordinates, since)
    draw = Predictor(setting, wanted, predict.free, predict.deadline, predict.reported)
    fitted = low = high = draw(best)
    if profiler is None:
        low = high = np.full(len(times), np.nan)
    else:
        slopes = draw.slopes(best, profiler.fitter.sizes) * profiler.units
        for row in slopes[:: -max(len(times) // (_AIMED_POINTS * len(grids)), 1)]:
            profiler.reach_towards(row)
        for curve in (draw(profiler.values(u)) for u in profiler.inside):
            low, high = np.fmin(low, curve), np.fmax(high, curve)
    return {
        x: Curve(times[rows], fitted[rows], low[rows], high[rows])
        for x, rows in draw.series.items()
    }


def conclude(
    setting: Setting | MatrixSetting, fitter: Fitter, fit: Fit, profile: bool, until: float | None
) -> Conclusions:
    """With `profile`, the intervals are those. With `until`, there are curves up to that time. A
    profile that comes upon a better optimum starts the fit again from there."""
    with np.errstate(all="ignore"):
        for _ in range(_MOST_RESTARTS):
            try:
                return _concluded(setting, fitter, fit, profile, until)
            except BetterFit as better:
                fitter.given = better.x
                fit = replace(fitter.fit(1, None), starts=fit.starts)
        fit = replace(fit, notices=(*fit.notices, Notice("profile_unfinished")))
        return _concluded(setting, fitter, _unbounded(fit), False, until, sound=False)


def _unbounded(fit: Fit) -> Fit:
    return replace(
        fit, estimates={k: replace(v, low=np.nan, high=np.nan) for k, v in fit.estimates.items()}
    )


def _concluded(
    setting: Setting | MatrixSetting,
    fitter: Fitter,
    fit: Fit,
    profile: bool,
    until: float | None,
    sound: bool = True,
) -> Conclusions:
    predict, whole = fitter.predict, fitter.predict.deadline
    fit = replace(fit, notices=(*_outnumbered(setting, fitter, fit), *fit.notices))
    if not profile and until is None:
        return Conclusions(fit)
    best = np.array([one.value for one in fit.estimates.values()])
    sound &= not any(notice.code in ("fit_failed", "no_spare_data") for notice in fit.notices)
    if sound:
        fit = replace(fit, notices=(*fit.notices, *_misgivings(fitter, fit)))
    exact = np.abs(fit.fitted - fitter.data).max() <= _EXACT * np.abs(fitter.data).max()
    sound &= fitter.kind in ("poisson", "negative_binomial") or not exact
    predict(best)
    profiler = Profiler(fitter, fit) if sound else None
    reproduction = (
        _r0_at(predict, setting, best) if isinstance(setting, Setting) and profile else None
    )
    r0 = reproduction and Estimate(reproduction[1], np.nan, np.nan, np.nan)
    estimates, notices, curves = (
        dict((_unbounded(fit) if profile and sound else fit).estimates),
        [*fit.notices],
        None,
    )
    predict.deadline = whole.part(_FOR_THE_INTERVALS)
    try:
        if profile and profiler:
            for index, name in enumerate(estimates):
                estimates[name] = _with_ends(estimates[name], [*profiler.interval(index)])
            if r0 and reproduction:
                r0 = _with_ends(r0, [*profiler.interval_of(reproduction[0])])
        curves = None if until is None else _curves(setting, predict, best, profiler, until)
    except Refusal as refusal:
        if refusal.code not in ("out_of_time", "too_much_work"):
            raise
        notices.append(Notice("profile_unfinished"))
    finally:
        predict.deadline = whole
    if until is not None and curves is None:
        curves = _curves(setting, predict, best, None, until)
    every = estimates | ({"R0": r0} if r0 else {})
    if unbounded := [name for name, one in every.items() if one.open_low or one.open_high]:
        notices.append(Notice("open_interval", {"names": unbounded}))
    return Conclusions(replace(fit, estimates=estimates, notices=tuple(notices)), r0, curves)
