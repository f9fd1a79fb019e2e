from datetime import date, datetime

import pandas as pd
import pytest

from gis.read.timestamps import DateOrderError, parse_timestamps


def times(*cells, order=None):
    parsed = parse_timestamps(pd.Series(cells, dtype=object), order)
    assert parsed.problems.empty
    return [f"{time:%Y-%m-%d %H:%M}" for time in parsed.values]


@pytest.mark.parametrize(
    "cell",
    [
        "2024-06-13 14:30",
        "2024-06-13T14:30:00.250",
        "2024/6/13 14:30:00+02:00",
        "13.06.2024 14h30",
        "13/06/2024, 14:30",
        "6/13/24 2:30 PM",
        "45456,6041666667",
        45456.6041666667,
        datetime(2024, 6, 13, 14, 30),
    ],
)
def test_one_moment_as_loggers_and_spreadsheets_write_it(cell):
    assert times(cell) == ["2024-06-13 14:30"]


@pytest.mark.parametrize("cell", [date(2024, 6, 13), "2024-06-12 24:00", "6/13/2024 12:00 am"])
def test_midnight(cell):
    assert times(cell) == ["2024-06-13 00:00"]


def test_one_date_settles_the_order_of_the_rest():
    assert times("01/06/2024 08:00", "13/06/2024 08:00")[0] == "2024-06-01 08:00"
    assert times("01/06/2024 08:00", "01/13/2024 08:00")[0] == "2024-01-06 08:00"


@pytest.mark.parametrize(
    ("cell", "readings"),
    [("01/06/2024 08:00", "2024-06-01 or 2024-01-06"), ("24-06-13", "2013-06-24 or 2024-06-13")],
)
def test_the_order_is_never_guessed(cell, readings):
    with pytest.raises(DateOrderError, match=readings):
        times(cell)


def test_a_stated_order_decides():
    assert times("01/06/2024 08:00", order="mdy") == ["2024-01-06 08:00"]


def test_a_change_of_clock_leaves_the_time_between_samples():
    cells = ("2024-10-27T01:30+02:00", "2024-10-27T02:30+02:00", "2024-10-27T02:30+01:00")
    assert [time[-5:] for time in times(*cells)] == ["01:30", "02:30", "03:30"]


def test_impossible_times_are_problems_and_blanks_are_not():
    cells = pd.Series(["2024-02-30 10:00", "2024-02-03 25:00", "10:00", "n/a", "2024-02-03 10:00"])
    parsed = parse_timestamps(cells)
    assert list(parsed.problems.index) == [0, 1, 2]
    assert parsed.problems[0] == "expected a date and time such as 2024-06-13 14:30"
