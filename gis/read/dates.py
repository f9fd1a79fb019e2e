"""Cells as years: from years, written dates or a spreadsheet's serial numbers."""

import re
from collections.abc import Collection
from datetime import date, datetime, timedelta

import pandas as pd

from gis.read.cells import EARLIEST_YEAR, LATEST_YEAR, Parsed, as_text, by_distinct_cell, parse_each

# What databases and spreadsheets write for "no date" and "not yet", in any order of the parts.
_FIRST_DAY = r"0?[01][-/.](?:0?[01]|jan)"
_LAST_DAY = r"(?:12[-/.]3[01]|3[01][-/.](?:12|dec))"
NO_DATE = (
    r"(?:0|00:00:00|00[-/.]00[-/.]0000|(?:\S*\D)?9999|"
    rf"(?:0000|0001|1753|1900|1904)[-/.]?(?:{_FIRST_DAY}|0[01]0[01])|"
    rf"{_FIRST_DAY}[-/.](?:0001|1753|1900|1904)|"
    rf"(?:1899|2999|9999)[-/.]?(?:{_LAST_DAY}|123[01])|{_LAST_DAY}[-/.](?:1899|2999))"
    r"(?:[ t].*)?"
)
TIME = r"(?:,? \d+:.*)?"
DAY_AND_MONTH = r"(?:\d{1,2}[-/. ]+\w{1,9}|[^\W\d]{3,9}(?:\.? \d{1,2},)?)"
# The year has two digits, and is the first part or the last.
SHORT_DATE = re.compile(rf"(\d\d?)[-/. ]+(\d\d?|[^\W\d]{{3,9}})[-/. ]+(\d\d?){TIME}")
# Alone or first in 20130401, else last in 01042013.
FULL_YEAR = r"(?<!\d)(?:(\d{4})(?:[01]\d(?:[0-3]\d)?)?|[0-3]\d[0-3]\d(\d{4}))(?!\d)"
COMPACT_TIME = re.compile(r"((?:19|20)\d\d)(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])\d{4}(?:\d\d)?")
# ArcGIS servers give a date as milliseconds since 1970.
MILLISECONDS = re.compile(r"-?\d{8,10}000")
SERIAL_DAY = re.compile(r"\d{5}([.,]\d+)?")
SERIAL_DAY_ZERO = datetime(1899, 12, 30)
# From 1963 to 2064. Outside these, five digits are more likely a year with one digit too many.
USUAL_SERIAL_DAYS = range(23_012, 60_000)
LAST_DAY = 31


def parse_years(cells: pd.Series, day_zero: datetime = SERIAL_DAY_ZERO) -> Parsed:
    """Read years from years, dates or serial numbers, which count from `day_zero`."""
    return by_distinct_cell(cells, lambda distinct: _parse_years(distinct, day_zero))


def _parse_years(cells: pd.Series, day_zero: datetime) -> Parsed:
    text = as_text(cells).str.lower()
    text = text.mask(text.str.fullmatch(NO_DATE))
    distinct = text.dropna().unique()
    first, last = _year_positions_shown(distinct)
    parsed = parse_each(
        text, lambda cell: _year(cell, day_zero, first and not last), "expected a year or a date"
    )
    if first and last:
        unclear = [cell for cell in distinct if _year_positions_shown([cell]) == (False, False)]
        problem = "expected a year of four digits, since this column has years both first and last"
        parsed = parsed.refusing(text.isin(list(filter(SHORT_DATE.fullmatch, unclear))), problem)
    # In a cell formatted as a date, the year 2013 is day 2013, which is shown as 5 July 1905.
    dated = text.str.len().ge(len("1/7/1905")) & ~text.str.contains(
        rf"(?:^|\D){_FIRST_DAY}(?:\D|$)"
    )
    misformatted = dated & (parsed.values == (day_zero + timedelta(days=2000)).year)
    problem = "expected a year or a date, and not a year that a cell's date format has changed"
    parsed = parsed.refusing(misformatted, problem)
    problem = "expected a year or a date, and not a year with a digit too many"
    return parsed.refusing(text.isin(_mistyped_years(distinct)) & parsed.values.notna(), problem)


def date_in_doubt(cells: pd.Series) -> str | None:
    """Find a date such as 13-04-01, in a column that does not show where the year stands.

    It is read with the year last. Only dashes raise the doubt, as ISO dates have them.
    """
    distinct = as_text(cells).str.lower().dropna().unique()
    if any(_year_positions_shown(distinct)):
        return None
    dashed = (re.fullmatch(rf"(\d\d)-\d\d-(\d\d){TIME}", cell) for cell in distinct)
    return next((found[0] for found in dashed if found and found[1] != found[2]), None)


def from_serial_day(text: str, day_zero: datetime = SERIAL_DAY_ZERO) -> datetime:
    """Read a spreadsheet's number for a date and time."""
    return day_zero + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))


def _year_positions_shown(texts: Collection[str]) -> tuple[bool, bool]:
    """Whether some short date must have its year first, and whether some must have it last."""
    first = last = False
    for found in filter(None, map(SHORT_DATE.fullmatch, texts)):
        start, middle, end = found.groups()
        no_month = middle.isdecimal() and int(middle) > 12
        can_lead = len(start) == 2 and 1 <= int(end) <= LAST_DAY and not no_month
        can_end = len(end) == 2 and 1 <= int(start) <= LAST_DAY
        first, last = first or (can_lead and not can_end), last or (can_end and not can_lead)
    return first, last


def _mistyped_years(texts: Collection[str]) -> list[str]:
    """The likes of 20199, unless the column has serial numbers and no plain years."""
    fives = [text for text in texts if re.fullmatch(r"\d{5}", text)]
    unusual = [text for text in fives if int(text) not in USUAL_SERIAL_DAYS]
    if len(unusual) < len(fives) and not any(re.fullmatch(r"\d{4}", text) for text in texts):
        return []
    return [
        text
        for text in unusual
        if any(1900 <= int(text[:n] + text[n + 1 :]) < 2100 for n in range(5))
    ]


def _year(text: str, day_zero: datetime, year_first: bool) -> int | None:
    """Only the year is needed, so the order of day and month never matters."""
    short = SHORT_DATE.fullmatch(text)
    if SERIAL_DAY.fullmatch(text):
        year = from_serial_day(text, day_zero).year
    elif compact := COMPACT_TIME.fullmatch(text):
        year = int(compact[1])
    elif MILLISECONDS.fullmatch(text):
        # Midnight east of Greenwich is stored as the evening before.
        year = (datetime(1970, 1, 1, 12) + timedelta(milliseconds=int(text))).year
    elif short and (year_first or _year_positions_shown([text])[0]):
        year = _with_century(short[1])
    elif ending := re.fullmatch(rf"{DAY_AND_MONTH}[-/. ]+(\d\d){TIME}", text):
        year = _with_century(ending[1])
    elif full := re.search(FULL_YEAR, text):
        year = int(full[1] or full[2])
    else:
        return None
    return year if EARLIEST_YEAR <= year <= LATEST_YEAR else None


def _with_century(digits: str) -> int:
    year = 2000 + int(digits)
    return year - 100 if year > date.today().year + 10 else year
