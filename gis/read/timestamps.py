"""Cells as dates with a time of day. The order of day and month is never guessed."""

import re
from datetime import datetime, timedelta
from typing import Literal, get_args

import pandas as pd

from gis.read.cells import BLANK_VALUE, Parsed, as_text, blanked, no_problems
from gis.read.dates import SERIAL_DAY, SERIAL_DAY_ZERO, from_serial_day

DateOrder = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)

STAMP = re.compile(
    r"(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})"
    r"(?:(?:t|,? +)(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>am|pm)? ?(?P<zone>z|utc|[-+]\d\d(?::?\d\d)?)?)?"
)
EXPECTED = "expected a date and time such as 2024-06-13 14:30"


class DateOrderError(ValueError):
    """The dates can be read in several orders. The message shows one that can."""


def parse_timestamps(
    cells: pd.Series, order: DateOrder | None = None, day_zero: datetime = SERIAL_DAY_ZERO
) -> Parsed:
    """Clock times. Those that name an offset from UTC are put on the commonest such clock."""
    text = as_text(cells).str.lower()
    text = blanked(text, BLANK_VALUE)
    distinct = list(text.dropna().unique())
    stamps = {cell: match for cell in distinct if (match := STAMP.fullmatch(cell))}
    dates = _dates(sorted({match["date"] for match in stamps.values()}), order)
    offsets = {cell: _offset(match["zone"]) for cell, match in stamps.items() if match["zone"]}
    clock = pd.Series(offsets, dtype="timedelta64[s]").mode().min()

    times = {
        cell: from_serial_day(cell, day_zero) for cell in distinct if SERIAL_DAY.fullmatch(cell)
    }
    for cell, match in stamps.items():
        day, time = dates[match["date"]], _time_of_day(match)
        if day is not None and time is not None:
            times[cell] = day + time + (clock - offsets[cell] if cell in offsets else timedelta())
    values = pd.Series(times, dtype="datetime64[us]").reindex(text).set_axis(cells.index)
    return no_problems(values).refusing(text.notna() & values.isna(), EXPECTED)


def _dates(texts: list[str], order: DateOrder | None) -> dict[str, datetime | None]:
    """Each text's date, in the stated order or in the only one that they all allow."""
    readings = [{text: _date(text, each) for text in texts} for each in DATE_ORDERS]
    if order:
        return readings[DATE_ORDERS.index(order)]
    failures = [list(reading.values()).count(None) for reading in readings]
    best, *rivals = (r for r, n in zip(readings, failures, strict=True) if n == min(failures))
    for rival in rivals:
        for text in texts:
            if best[text] and rival[text] and best[text] != rival[text]:
                raise DateOrderError(
                    f'"{text}" may be {best[text]:%Y-%m-%d} or {rival[text]:%Y-%m-%d}'
                )
    return best


def _date(text: str, order: DateOrder) -> datetime | None:
    parts = re.split(r"[-/.]", text)
    named = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    if len(named["y"]) not in (2, 4):
        return None
    year = int(named["y"]) + (2000 if len(named["y"]) == 2 else 0)
    try:
        return datetime(year, int(named["m"]), int(named["d"]))
    except ValueError:
        return None


def _time_of_day(match: re.Match[str]) -> timedelta | None:
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    # Loggers write the end of a day as 24:00.
    return time if minute < 60 and second < 60 and time <= timedelta(days=1) else None


def _offset(zone: str) -> timedelta:
    if zone in ("z", "utc"):
        return timedelta()
    digits = zone[1:].replace(":", "")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    return -offset if zone[0] == "-" else offset
