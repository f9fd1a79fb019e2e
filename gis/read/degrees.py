"""Coordinates written as degrees, minutes and seconds."""

import re

import pandas as pd

from gis.read.cells import Parsed, as_text

_PART = r"(\d+(?:[.,]\d+)?)"
# "O" is not here: it is west in French and Spanish, but east in German.
WRITTEN_DEGREES = re.compile(
    rf"([NSEW])?\s*([-−+])?{_PART}(?:(?:\s*[°º˚d:]\s*|\s+)(?:{_PART}(?:(?:\s*['′’´:]\s*|\s+)"
    rf"(?:{_PART}\s*(?:[\"″”]|['′’´]{{2}})?)?)?)?)?\s*([NSEW])?"
)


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
