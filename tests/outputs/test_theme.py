import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from climate.legends import CLASSES
from fleet.land_use.legends import LAND_CATEGORIES
from fleet.land_use.overlap import STATUSES
from fleet.names import SITE_TYPES
from outputs import theme


@pytest.mark.parametrize(
    ("table", "terms"),
    [
        (theme.TYPE_COLOURS, SITE_TYPES),
        (theme.TYPE_LABELS, SITE_TYPES),
        (theme.CLIMATE_COLOURS, CLASSES),
        (theme.LAND_COLOURS, LAND_CATEGORIES),
        (theme.LAND_LABELS, LAND_CATEGORIES),
        (theme.STATUS_COLOURS, STATUSES),
    ],
)
def test_every_term_has_a_look_of_its_own(table, terms):
    assert tuple(table) == tuple(terms)
    assert len(set(table.values())) == len(terms)


def test_breaks_are_round_numbers_near_the_quantiles():
    assert theme.class_breaks([0.3, 1.1, 5.2, 23, 510, math.nan]) == [1, 5, 20, 500]
    assert theme.class_breaks([7, 7, 7]) == theme.class_breaks([]) == []


def test_fewer_round_classes_come_before_more_odd_ones():
    assert theme.class_breaks([90, 410, 420, 1100, 1150]) == [400, 1000]
    assert theme.class_breaks([410, 420, 430]) == [420, 430]


@given(st.lists(st.just(0.0) | st.floats(1e-6, 1e9), min_size=1))
def test_no_class_is_empty(values):
    breaks = theme.class_breaks(values)
    assert set(np.digitize(values, breaks)) == set(range(len(breaks) + 1))
    assert len(set(theme.ramp(len(breaks) + 1))) == len(breaks) + 1 <= 5


def test_labels_say_which_class_holds_a_limit():
    assert theme.class_labels([0.00005, 2000]) == [
        "Under 0.00005",
        "0.00005 to under 2,000",
        "2,000 or more",
    ]
