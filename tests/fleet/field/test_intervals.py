import numpy as np
import pytest
from pytest import approx

from fleet.field.chambers.intervals import (
    Mean,
    dependent_sum,
    independent_sum,
    mean_of_days,
    mean_of_replicates,
)


def test_the_interval_is_log_normal_about_the_mean_and_as_wide_as_students():
    low, high = Mean(10, 2, 10).interval
    assert (low * high, high - low) == approx((10**2, 2 * 2.228 * 2), rel=1e-4)


def test_one_degree_of_freedom_does_not_explode():
    assert Mean(10, 10, 1).interval[1] < 10 + 2 * 12.71 * 10


def test_visits_a_month_apart_are_independent():
    mean = mean_of_days(np.array([60.0, 80, 100, 120]), np.arange(4) * 30.0)
    # A variance of 2000 / 3. What is left of the correlation adds a few percent.
    assert (mean.error, mean.freedom) == approx((np.sqrt(2000 / 3 / 4), 3), rel=0.05)


def test_two_successive_days_take_the_least_correlation():
    # Their difference has a variance of 2 (1 - r), and their mean one of (1 + r) / 2.
    mean = mean_of_days(np.array([8.0, 12]), np.arange(2.0))
    assert (mean.error, mean.freedom) == approx((2 * np.sqrt(1.3 / 0.7), 1))


def test_days_of_both_signs_have_a_symmetric_interval_that_survives_sums():
    mean = mean_of_days(np.array([-1.0, 0, 4, 5]), np.arange(4.0))
    for total in (mean, independent_sum([mean, Mean(0, 0, 1)]), dependent_sum([mean]).times(1)):
        low, high = total.interval
        assert low < 0 and (total.value, (low + high) / 2) == approx((2, 2))


def test_net_uptake_has_a_symmetric_interval():
    assert Mean(-1, 1, 10).interval == approx((-3.228, 1.228), abs=1e-3)


def test_seasons_add_in_quadrature_and_units_in_full():
    parts = [Mean(1, 3, 5), Mean(2, 4, 5)]
    assert (independent_sum(parts).error, dependent_sum(parts).error) == (5, 7)
    assert independent_sum(parts).freedom == approx(25**2 / (81 / 5 + 256 / 5))
    assert dependent_sum(parts).freedom == approx(5)


def coverage(days, correlation, days_apart=1, estimator=mean_of_days):
    """The share of simulated campaigns whose interval holds the true mean of 1."""
    weather = np.random.default_rng(1).normal(size=(1000, days))
    kept = correlation**days_apart
    for day in range(1, days):
        weather[:, day] = kept * weather[:, day - 1] + np.sqrt(1 - kept**2) * weather[:, day]
    times = np.arange(days) * float(days_apart)
    fluxes = np.exp(0.4 * weather - 0.08)
    low, high = np.transpose([estimator(flux, times).interval for flux in fluxes])
    return np.mean((low < 1) & (high > 1))


@pytest.mark.parametrize(
    ("days", "correlation", "least"), [(6, 0, 0.95), (6, 0.5, 0.9), (6, 0.8, 0.75), (30, 0.8, 0.85)]
)
def test_correlated_days_do_not_make_the_interval_falsely_narrow(days, correlation, least):
    assert coverage(days, correlation) > least


def test_taking_correlated_days_as_independent_would():
    assert coverage(30, 0.8, estimator=lambda flux, day: mean_of_replicates(flux)) < 0.5
