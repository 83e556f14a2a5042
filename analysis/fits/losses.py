"""The ways of measuring a misfit, each as residuals whose squares are summed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaln, xlogy

from models.arithmetic import Array

_LEAST = 1e-100  # stands for a model value of zero, which has no logarithm
SIZES = (1e-3, 1e7)  # of a negative binomial: at the upper end it is Poisson's
_SIZE_KNOWN = 1e-3  # of itself
_FIRST_SIZE = 10.0  # until there is a fit to estimate it from
_CLOSE = 1e-4  # of the mean: nearer to the datum, the deviance's slope is 0/0 and its limit is used


@dataclass(frozen=True)
class Loss:
    """Both take the model's values and the data; `slope` is the residual's, by the first."""

    residual: Callable[[Array, Array], Array]
    slope: Callable[[Array, Array], Array]


def _positive(model: Array) -> Array:
    return np.maximum(model, _LEAST)


def _deviance(model: Array, data: Array) -> Array:
    """The squares sum to twice the Poisson negative log-likelihood, less a constant."""
    mean = _positive(model)
    return np.sign(mean - data) * np.sqrt(2 * np.maximum(xlogy(data, data / mean) + mean - data, 0))


def _deviance_slope(model: Array, data: Array) -> Array:
    mean = _positive(model)
    close = np.abs(mean - data) <= _CLOSE * mean
    return np.where(close, mean**-0.5, (1 - data / mean) / _deviance(model, data))


def negative_binomial(size: float) -> Loss:
    """Counts whose variance is mean + mean²/`size`. The squares sum to its deviance."""

    def residual(model: Array, data: Array) -> Array:
        mean = _positive(model)
        change = (data - mean) / (mean + size)  # which rounds to -1 for a vast mean
        ratio = np.where(change > -0.5, np.log1p(change), np.log((data + size) / (mean + size)))
        half = xlogy(data, data / mean) - (data + size) * ratio
        return np.sign(mean - data) * np.sqrt(2 * np.maximum(half, 0))

    def slope(model: Array, data: Array) -> Array:
        mean = _positive(model)
        variance, close = mean + mean * mean / size, np.abs(mean - data) <= _CLOSE * mean
        return np.where(close, variance**-0.5, (mean - data) / variance / residual(model, data))

    return Loss(residual, slope)


def surprise(model: Array, data: Array, size: float) -> float:
    """Twice the negative binomial's negative log-likelihood."""
    mean = _positive(model)
    ways = -betaln(size, data + 1) - np.log(size + data)
    return -2 * float(
        (ways - size * np.log1p(mean / size) + xlogy(data, mean / (mean + size))).sum()
    )


def likeliest_size(model: Array, data: Array) -> float:
    found = minimize_scalar(
        lambda power: surprise(model, data, np.exp(power)),
        bounds=np.log(SIZES), method="bounded", options={"xatol": _SIZE_KNOWN},
    )  # fmt: skip
    return float(np.exp(found.x))


LOSSES: Mapping[str, Loss] = {
    "squares": Loss(np.subtract, lambda model, _: np.ones_like(model)),
    "log": Loss(
        lambda model, data: np.log(_positive(model) / data),
        lambda model, _: (model > 0) / _positive(model),
    ),
    "poisson": Loss(_deviance, _deviance_slope),
    "negative_binomial": negative_binomial(_FIRST_SIZE),
}
