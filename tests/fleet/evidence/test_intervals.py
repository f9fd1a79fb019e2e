import numpy as np
import pytest
from pytest import approx

from fleet.evidence.chambers.intervals import (
    Mean,
    dependent_sum,
    independent_sum,
    mean_of_days,
    mean_of_replicates,
)


def test_the_interval_is_log_normal_about_the_mean():
    spread = np.exp(2.228 * np.sqrt(np.log(1 + 0.2**2)))
    assert Mean(10, 2, 10).interval == approx((10 / spread, 10 * spread), rel=1e-4)


def test_zero_and_negative_days_stay_in_the_mean():
    mean = mean_of_days(np.array([-1.0, 0, 4, 5]))
    assert 0 < mean.interval[0] < mean.value == 2 < mean.interval[1]


def test_net_uptake_has_a_symmetric_interval():
    assert Mean(-1, 1, 10).interval == approx((-3.228, 1.228), abs=1e-3)


def test_seasons_add_in_quadrature_and_units_in_full():
    parts = [Mean(1, 3, 5), Mean(2, 4, 5)]
    assert (independent_sum(parts).error, dependent_sum(parts).error) == (5, 7)
    assert independent_sum(parts).freedom == approx(25**2 / (81 / 5 + 256 / 5))
    assert dependent_sum(parts).freedom == approx(5)


def coverage(estimator, days, correlation):
    """The share of simulated campaigns whose interval holds the true mean of 1."""
    weather = np.random.default_rng(1).normal(size=(1000, days))
    for day in range(1, days):
        fresh = np.sqrt(1 - correlation**2) * weather[:, day]
        weather[:, day] = correlation * weather[:, day - 1] + fresh
    low, high = np.transpose([estimator(flux).interval for flux in np.exp(0.4 * weather - 0.08)])
    return np.mean((low < 1) & (high > 1))


@pytest.mark.parametrize(
    ("days", "correlation", "least"), [(6, 0, 0.95), (6, 0.5, 0.9), (6, 0.8, 0.75), (30, 0.8, 0.85)]
)
def test_correlated_days_do_not_make_the_interval_falsely_narrow(days, correlation, least):
    assert coverage(mean_of_days, days, correlation) > least


def test_taking_correlated_days_as_independent_would():
    assert coverage(mean_of_replicates, 30, 0.8) < 0.5
