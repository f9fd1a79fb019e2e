"""Means with their sampling error, and 95% log-normal intervals around them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np
from scipy.special import stdtrit

from fleet.field.chambers.equations import without_round_off
from gis.core.arrays import Floats

# Between one day and the next. A few days cannot show that it is absent, so some is assumed.
LOWEST_CORRELATION, HIGHEST_CORRELATION = 0.3, 0.9


@dataclass(frozen=True)
class Mean:
    """A mean with its standard error."""

    value: float
    error: float = math.nan
    """Its standard error; NaN where nothing was repeated."""
    freedom: float = math.nan
    """The degrees of freedom of that error."""
    signed: bool = False
    """Whether any value behind it is below 0."""

    def times(self, factor: float) -> "Mean":
        """Multiply the mean and its error by an exact number."""
        return replace(self, value=self.value * factor, error=self.error * abs(factor))

    def unrepeated(self) -> "Mean":
        """Give a single value the widest error that a second one could, so it never looks surer.

        The mean of two values of one sign has an error of at most its own size.
        """
        return replace(self, error=float(np.fmax(abs(self.value), self.error)), freedom=1)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval: as wide as Student's, and log-normal unless values can be negative."""
        margin = float(stdtrit(self.freedom, 0.975)) * self.error
        if self.signed or not self.value > 0:
            return self.value - margin, self.value + margin
        # The factor for which high - low is twice the margin. It is exp(margin / value) for a
        # small margin, but does not explode with the large t of a few days.
        spread = math.exp(math.asinh(margin / self.value))
        return self.value / spread, self.value * spread


def mean_of_replicates(values: Floats) -> Mean:
    """The arithmetic mean, since totals add: zeros and uptake count like any other value."""
    value = float(without_round_off(values.mean(), np.abs(values).max()))
    if len(values) < 2:
        return Mean(value)
    error = values.std(ddof=1) / math.sqrt(len(values))
    return Mean(value, float(error), len(values) - 1, bool(values.min() < 0))


def mean_of_days(values: Floats, day: Floats) -> Mean:
    """Days close in time resemble each other, so they count as fewer independent ones.

    `day` is each value's time in days, rising.
    """
    mean, days = mean_of_replicates(values), len(values)
    if not mean.error > 0:
        return mean
    correlations = _daily_correlation(values - mean.value, day) ** np.abs(day[:, None] - day)
    # What the days share moves their mean, and does not show in their scatter.
    shared, by_day = correlations.mean(), correlations.mean(axis=0)
    error = mean.error * math.sqrt((days - 1) * shared / (1 - shared))
    # Satterthwaite's degrees of freedom for the variance of correlated values.
    centred = correlations - by_day - by_day[:, None] + shared
    return replace(mean, error=error, freedom=float(np.trace(centred) ** 2 / (centred**2).sum()))


def _daily_correlation(residuals: Floats, day: Floats) -> float:
    """From the neighbours that are the usual time apart, scaled to one day."""
    steps = np.diff(day)
    usual = median_low(steps)
    products = (residuals[1:] * residuals[:-1])[steps < 1.5 * usual]
    observed = products.mean() * len(steps) / (residuals @ residuals)
    # A short series understates its lag-one correlation r by about (1 + 4r) / n.
    unbiased = np.clip(observed + (1 + 4 * observed) / len(day), 0, 1)
    return float(np.clip(unbiased ** (1 / usual), LOWEST_CORRELATION, HIGHEST_CORRELATION))


def independent_sum(parts: Sequence[Mean]) -> Mean:
    """Errors add in quadrature, with Welch and Satterthwaite's degrees of freedom."""
    value, variance = sum(part.value for part in parts), sum(part.error**2 for part in parts)
    signed = any(part.signed for part in parts)
    if variance == 0:
        return Mean(value, 0, min(part.freedom for part in parts), signed)
    freedom = 1 / sum((part.error**2 / variance) ** 2 / part.freedom for part in parts)
    return Mean(value, math.sqrt(variance), freedom, signed)


def dependent_sum(parts: Sequence[Mean]) -> Mean:
    """Errors add in full, as those of units under the same weather and inflow may."""
    value, error = sum(part.value for part in parts), sum(part.error for part in parts)
    if error == 0:
        return independent_sum(parts)
    freedom = error / sum(part.error / part.freedom for part in parts)
    return Mean(value, error, freedom, any(part.signed for part in parts))
