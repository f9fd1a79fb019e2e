"""Numbers as people write them: any decimal mark or digit grouping, and degrees and minutes."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from gis.read.cells import BLANK_VALUE, Parsed, as_text, blanked, is_ascii, no_problems

GROUPING_SPACE = "[ \u00a0\u202f\u2009'’]"
EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
# What most columns hold throughout: a number that reads only one way, as it stands.
PLAIN = r"-?[0-9]{1,20}(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?"
OTHER_MARK = {".": ",", ",": "."}
IN_DOUBT = (
    "expected a number with a clear decimal mark (the file does not show whether the comma or "
    'point marks decimals or thousands; set decimal = "," or "." for this file)'
)
_PART = r"(\d+(?:[.,]\d+)?)"
# "O" is not here: it is west in French and Spanish, but east in German.
WRITTEN_DEGREES = re.compile(
    rf"([NSEW])?\s*([-−+])?{_PART}(?:(?:\s*[°º˚d:]\s*|\s+)(?:{_PART}(?:(?:\s*['′’´:]\s*|\s+)"
    rf"(?:{_PART}\s*(?:[\"″”]|['′’´]{{2}})?)?)?)?)?\s*([NSEW])?"
)


class Marks(NamedTuple):
    """How to take a number that reads both ways."""

    decimal: str
    in_doubt: str = ""
    """It is refused if it holds one of these."""


def _pattern(mark: str) -> str:
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{OTHER_MARK[mark]}]|{GROUPING_SPACE})[0-9]{{3}})+"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    return rf"[-+]?(?:(?:[0-9]+|{grouped}{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+){EXPONENT}"


def marks_shown(columns: Iterable[pd.Series]) -> set[str]:
    """The decimal marks that the cells show, by those that can be read only one way."""
    shown: set[str] = set()
    for cells in columns:
        text = _typed_text(cells).dropna()
        point, comma = (text.str.fullmatch(_pattern(mark)) for mark in ".,")
        shown |= {"."} if (point & ~comma).any() else set()
        shown |= {","} if (comma & ~point).any() else set()
    return shown


def parse_numbers(cells: pd.Series, find_marks: Callable[[], Marks]) -> Parsed:
    """The cells as floats. `find_marks` is asked only if a cell, like 1,200, reads both ways."""
    stored = _stored_numbers(cells)
    if np.isfinite(stored.to_numpy()).all():
        return no_problems(stored)
    text = _typed_text(cells)
    if (text.isna() | text.str.fullmatch(PLAIN)).all() and not np.isinf(stored).any():
        return no_problems(stored.fillna(text.astype("float64[pyarrow]").astype(float)))
    with_point, with_comma = _read(text, "."), _read(text, ",")
    two_ways = with_point.notna() & with_comma.notna() & (with_point != with_comma)
    marks = find_marks() if two_ways.any() else Marks(".")
    first, second = (with_comma, with_point) if marks.decimal == "," else (with_point, with_comma)
    values = stored.fillna(first.fillna(second))
    unreadable = (text.notna() & values.isna()) | np.isinf(values)
    parsed = no_problems(values).refusing(unreadable, "expected a number")
    if not marks.in_doubt:
        return parsed
    return parsed.refusing(two_ways & text.str.contains(f"[{marks.in_doubt}]"), IN_DOUBT)


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | np.integer | np.floating | Decimal) and not isinstance(
        cell, bool
    )


def _stored_numbers(cells: pd.Series) -> pd.Series:
    if pd.api.types.is_any_real_numeric_dtype(cells):
        return cells.astype(float)
    if cells.dtype == object:
        return cells.where(cells.map(_is_number).astype(bool)).astype(float)
    return pd.Series(np.nan, index=cells.index)


def _typed_text(cells: pd.Series) -> pd.Series:
    """The cells that hold text rather than a stored number or a mark for "no value"."""
    if pd.api.types.is_any_real_numeric_dtype(cells):
        return pd.Series(index=cells.index, dtype="str")
    text = as_text(cells.mask(_stored_numbers(cells).notna()) if cells.dtype == object else cells)
    if not is_ascii(text):
        text = text.str.replace("−", "-")
        text = text.str.normalize("NFKC") if text.str.contains("[０-９]").any() else text
    return blanked(text, BLANK_VALUE)


def _read(text: pd.Series, mark: str) -> pd.Series:
    digits = text.where(text.str.fullmatch(_pattern(mark)))
    digits = digits.str.replace(f"[{OTHER_MARK[mark]}]|{GROUPING_SPACE}", "", regex=True)
    return digits.str.replace(mark, ".").astype("float64[pyarrow]").astype(float)


def with_written_degrees(parsed: Parsed, cells: pd.Series) -> Parsed:
    """`parsed`, with the cells such as 45°30'15"N that it could not read as numbers."""
    if parsed.problems.empty:
        return parsed
    failed = as_text(cells.loc[parsed.problems.index])
    degrees = failed.map(_degrees, na_action="ignore").astype(float).dropna()
    return Parsed(parsed.values.fillna(degrees), parsed.problems.drop(degrees.index))


def _degrees(text: str) -> float | None:
    match = WRITTEN_DEGREES.fullmatch(text)
    if not match:
        return None
    before, sign, *parts, after = match.groups()
    hemisphere = before or after
    if (before and after) or not (hemisphere or parts[2] or re.search("[°º˚d:]", text)):
        return None
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if degrees > 360 or minutes >= 60 or seconds > 60:
        return None
    size = degrees + minutes / 60 + seconds / 3600
    return -size if sign in ("-", "−") or hemisphere in ("S", "W") else size
