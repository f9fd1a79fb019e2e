"""Cells as text, years or yes and no."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd

# "NA" and "none" are not here: one is Namibia, the other an answer.
BLANK_TEXT = ("", "-", "--", "–", "—", "n/a", "#n/a", "<nul>", "<null>", "null")
BLANK_VALUE = (
    *BLANK_TEXT, "na", "n.a.", "nan", "none", "nd", "n.d.", "n/d", "?", "/", "..", "...", "…", ":",
    "unknown", "no data", "not available", "not reported", "nc", "n.c.", "nr", "n.r.", "inconnu",
    "inconnue", "non renseigné", "k.a.", "k. a.", "keine angabe", "unbekannt", "s/d", "s.d.",
    "sin datos", "non disponibile", "s/i", "sem informação", "无", "不详",
)  # fmt: skip
YES = (
    "true", "yes", "y", "t", "1", "1.0", "oui", "vrai", "ja", "wahr", "si", "sí", "verdadero", "sì",
    "vero", "sim", "verdadeiro", "是",
)  # fmt: skip
NO = (
    "false", "no", "n", "f", "0", "0.0", "non", "faux", "nein", "falsch", "falso", "não", "nao",
    "否",
)  # fmt: skip
# The largest value of a cell type is no data even where a map does not say so.
FILL_CODES = frozenset({"255", "65535"})
EARLIEST_YEAR, LATEST_YEAR = 1800, 2200
# What databases and spreadsheets write for "no date" and "not yet".
NO_DATE = (
    r"(?:0|0000-00-00|00:00:00|1899-12-3[01]|1900-01-0[01]|(?:\S*\D)?9999(?:-12-31)?)(?:[ t].*)?"
)
INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff\u00ad]"
DAY_AND_MONTH = r"(?:\d{1,2}[-/. ]+\w{1,9}|[^\W\d]{3,9}(?:\.? \d{1,2},)?)"
# Alone or first in 20130401, else last in 01042013.
FULL_YEAR = r"(?<!\d)(?:(\d{4})(?:[01]\d(?:[0-3]\d)?)?|[0-3]\d[0-3]\d(\d{4}))(?!\d)"
SERIAL_DAY = re.compile(r"\d{5}([.,]\d+)?")
SERIAL_DAY_ZERO = datetime(1899, 12, 30)


@dataclass(frozen=True)
class Parsed:
    """A column of values, and the problems of the cells that could not be read."""

    values: pd.Series
    """Missing where the cell is blank or has a problem."""
    problems: pd.Series
    """What was expected, for the rows that failed."""

    def refusing(self, wrong: pd.Series, problem: str) -> "Parsed":
        """Mark more cells as having a problem, and blank their values."""
        if not wrong.any():
            return self
        added = pd.Series(problem, index=self.values.index[wrong], dtype="str")
        return Parsed(self.values.mask(wrong), pd.concat([self.problems, added]).sort_index())


def no_problems(values: pd.Series) -> Parsed:
    """Wrap values that were all read."""
    return Parsed(values, pd.Series(index=values.index[:0], dtype="str"))


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text, missing where blank. A code stored as the number 12.0 is "12"."""
    if cells.dtype == object or pd.api.types.is_float_dtype(cells):
        cells = cells.map(_without_point, na_action="ignore")
    text = cells.astype("str")
    if not text.str.isascii().all():
        text = text.str.replace(INVISIBLE, "", regex=True).str.normalize("NFC")
    text = text.str.strip()
    if text.str.startswith('="').any():
        # Exporters write ="01" to stop a spreadsheet from dropping the zero.
        text = text.str.replace('^="([^"]*)"$', r"\1", regex=True)
    return text.mask(text.str.lower().isin(BLANK_TEXT))


def as_codes(values: np.ndarray | pd.Series) -> pd.Series:
    """A map's values as text. They repeat, so each distinct one is converted once."""
    cells = pd.Series(values)
    distinct, position = np.unique(cells.to_numpy(), return_inverse=True)
    return as_text(pd.Series(distinct)).take(position).set_axis(cells.index)


def _without_point(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def parse_years(cells: pd.Series) -> Parsed:
    """Read years from years, dates or a spreadsheet's serial numbers."""
    text = as_text(cells).str.lower()
    return _parse_each(text.mask(text.str.fullmatch(NO_DATE)), _year, "expected a year or a date")


def parse_flags(cells: pd.Series) -> Parsed:
    """Read yes and no, in their usual spellings, as 1 and 0."""
    answers = dict.fromkeys(YES, 1.0) | dict.fromkeys(NO, 0.0)
    return _parse_each(cells, answers.get, "expected true or false")


def from_serial_day(text: str) -> datetime:
    """A spreadsheet's number for a date and time."""
    return SERIAL_DAY_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))


def _parse_each(cells: pd.Series, parse: Callable[[str], float | None], problem: str) -> Parsed:
    text = as_text(cells).str.lower()
    text = text.mask(text.isin(BLANK_VALUE))
    values = text.map({cell: parse(cell) for cell in text.dropna().unique()}).astype(float)
    return no_problems(values).refusing(text.notna() & np.isnan(values), problem)


def _year(text: str) -> int | None:
    """Only the year is needed, so the order of day and month never matters."""
    if SERIAL_DAY.fullmatch(text):
        year = from_serial_day(text).year
    elif short := re.fullmatch(rf"{DAY_AND_MONTH}[-/. ]+(\d\d)(,? \d+:.*)?", text):
        year = 2000 + int(short[1])
        year -= 100 if year > date.today().year + 10 else 0
    elif full := re.search(FULL_YEAR, text):
        year = int(full[1] or full[2])
    else:
        return None
    return year if EARLIEST_YEAR <= year <= LATEST_YEAR else None
