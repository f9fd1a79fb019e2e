import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleet.factors.catalogue import catalogue
from fleet.uncertainty.distribution import normal_scores, quantiles

SCORES = normal_scores("any", 0)
RANGED = {(f.value, f.low, f.high): f for f in catalogue() if f.high and f.name != "protein"}


def drawn(value, low, high):
    return quantiles(SCORES, value, low, high)


def test_every_default_keeps_its_range_and_is_never_negative():
    for value, low, high in RANGED:
        draws = drawn(value, low, high)
        assert draws.min() >= 0
        assert np.percentile(draws, [2.5, 97.5]) == pytest.approx([low, high], abs=high / 400)


def test_every_default_keeps_its_mean_unless_it_lies_at_the_edge_of_its_range():
    for value, low, high in RANGED:
        if low == high or 0.1 < (value - low) / (high - low) < 0.9:
            assert drawn(value, low, high).mean() == pytest.approx(value, rel=0.002)


@pytest.mark.parametrize(
    ("factor", "times_the_value"),
    [((0.00075, 0.00015, 0.03), 4.1), ((1.0, 1.0, 1.4), 1.04), ((1.01, 1.0, 1.4), 1.03)],
)
def test_the_documented_means_that_cannot_be_kept(factor, times_the_value):
    assert drawn(*factor).mean() / factor[0] == pytest.approx(times_the_value, rel=0.01)


def test_a_narrow_symmetric_range_is_a_normal():
    np.testing.assert_allclose(drawn(100, 90, 110), 100 + SCORES * 10 / 1.96, rtol=0.01)


@given(st.lists(st.integers(0, 1000), min_size=3, max_size=3))
def test_any_range_gives_finite_draws_in_the_order_of_their_scores(ends):
    low, value, high = sorted(end / 1000 for end in ends)
    draws = drawn(value, low, high)[np.argsort(SCORES)]
    assert np.isfinite(draws).all()
    assert draws[0] >= 0
    assert (np.diff(draws) >= -1e-12).all()


def test_a_stream_depends_on_its_identity_and_the_seed():
    assert (normal_scores("any", 0) == SCORES).all()
    for other in (normal_scores("other", 0), normal_scores("any", 1)):
        assert abs(np.corrcoef(other, SCORES)[0, 1]) < 0.04
