"""The ways of measuring a misfit, each as residuals whose squares are summed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from models.arithmetic import Array

_LEAST = 1e-100  # stands for a model value of zero, which has no logarithm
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


LOSSES: Mapping[str, Loss] = {
    "squares": Loss(np.subtract, lambda model, _: np.ones_like(model)),
    "log": Loss(
        lambda model, data: np.log(_positive(model) / data),
        lambda model, _: (model > 0) / _positive(model),
    ),
    "poisson": Loss(_deviance, _deviance_slope),
}
