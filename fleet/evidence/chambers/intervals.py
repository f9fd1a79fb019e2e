"""Means with their sampling error, and 95% log-normal intervals around them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from gis.arrays import Floats

# Between one day and the next. A few days cannot show that it is absent, so some is assumed.
LOWEST_CORRELATION, HIGHEST_CORRELATION = 0.3, 0.9


@dataclass(frozen=True)
class Mean:
    value: float
    error: float = math.nan
    """Its standard error; NaN where nothing was repeated."""
    freedom: float = math.nan
    """The degrees of freedom of that error."""

    def times(self, factor: float) -> "Mean":
        return Mean(self.value * factor, self.error * abs(factor), self.freedom)

    @property
    def interval(self) -> tuple[float, float]:
        """Log-normal around a positive mean. A mean of 0 or less has no logarithm: symmetric."""
        t = float(stdtrit(self.freedom, 0.975))
        if not self.value > 0:
            return self.value - t * self.error, self.value + t * self.error
        spread = math.exp(t * math.sqrt(math.log1p((self.error / self.value) ** 2)))
        return self.value / spread, self.value * spread


def mean_of_replicates(values: Floats) -> Mean:
    """The arithmetic mean, since totals add: zeros and uptake count like any other value."""
    if len(values) < 2:
        return Mean(float(values.mean()))
    error = values.std(ddof=1) / math.sqrt(len(values))
    return Mean(float(values.mean()), float(error), len(values) - 1)


def mean_of_days(values: Floats) -> Mean:
    """Successive days resemble each other, so they count as fewer independent ones."""
    mean, days = mean_of_replicates(values), len(values)
    if days < 3 or mean.error == 0:
        return mean
    residuals = values - mean.value
    observed = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    # A short series understates its lag-one correlation r by about (1 + 4r) / n.
    unbiased = observed + (1 + 4 * observed) / days
    correlation = float(np.clip(unbiased, LOWEST_CORRELATION, HIGHEST_CORRELATION))
    lags = np.arange(1, days)
    inflation = 1 + 2 * float(((1 - lags / days) * correlation**lags).sum())
    error = mean.error * math.sqrt((days - 1) / (days / inflation - 1))
    freedom = (days - 1) * (1 - correlation**2) / (1 + correlation**2)
    return Mean(mean.value, error, max(freedom, 1))


def independent_sum(parts: Sequence[Mean]) -> Mean:
    """Errors add in quadrature, with Welch and Satterthwaite's degrees of freedom."""
    value, variance = sum(part.value for part in parts), sum(part.error**2 for part in parts)
    if variance == 0:
        return Mean(value, 0, min(part.freedom for part in parts))
    freedom = 1 / sum((part.error**2 / variance) ** 2 / part.freedom for part in parts)
    return Mean(value, math.sqrt(variance), freedom)


def dependent_sum(parts: Sequence[Mean]) -> Mean:
    """Errors add in full, as those of units under the same weather and inflow may."""
    value, error = sum(part.value for part in parts), sum(part.error for part in parts)
    if error == 0:
        return independent_sum(parts)
    return Mean(value, error, error / sum(part.error / part.freedom for part in parts))
