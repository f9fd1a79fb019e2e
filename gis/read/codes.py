"""Codes that a spreadsheet has changed on their way from one file to another."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gis.core.arrays import Ints
from gis.core.findings import Findings, FindingType, counted
from gis.read.frames import LARGEST_EXACT_FLOAT

# How a spreadsheet shows a long code, having thrown away its last digits.
ROUNDED_CODE = r"\d(?:[.,]\d+)?[eE]\+\d+"

CODES_ALIGNED = FindingType(
    "warning", "codes-aligned", "Codes matched despite lost zeros or added .0"
)


def rounded_codes(cells: pd.Series, text: pd.Series) -> pd.Series:
    """Mark the codes that have lost their last digits. `text` has the same cells as text."""
    rounded = text.str.fullmatch(ROUNDED_CODE)
    if cells.dtype == object or pd.api.types.is_float_dtype(cells):
        long = cells[text.str.len() >= len(str(LARGEST_EXACT_FLOAT))].items()
        rows = [row for row, c in long if isinstance(c, float) and abs(c) >= LARGEST_EXACT_FLOAT]
        rounded |= text.index.isin(rows)
    return rounded


def among(cells: pd.Series, known: pd.Series | pd.Index) -> pd.Series:
    """Like `isin`, which is slow for a long list of text."""
    return pd.Series(positions_in(known, cells) >= 0, cells.index)


def positions_in(known: pd.Series | pd.Index, cells: pd.Series) -> Ints:
    """Give each text's first position among the known ones, or -1. A blank matches nothing."""
    texts = (
        pa.array(of.astype("str"), pa.large_string(), from_pandas=True) for of in (cells, known)
    )
    return pc.index_in(*texts, skip_nulls=True).fill_null(-1).to_numpy().astype(int)


def aligned(codes: pd.Series, known: pd.Index, file: str, findings: Findings) -> pd.Series:
    """The codes, with 1001 or 1001.0 spelt as 01001 where only that known code can be meant."""
    present = pd.Series(codes.dropna().unique(), dtype="str")
    if among(present, known).all():
        return codes
    # A file that has both 012 and 12 tells them apart, and so must we.
    meant, strays = _by_number(pd.Series(known, dtype="str")), _by_number(present)
    strays = strays[~among(strays, known)]
    shared = strays.index.intersection(meant.index)
    if shared.empty:
        return codes
    spelling = pd.Series(meant[shared].to_numpy(), index=strays[shared].to_numpy())
    message = (
        f"Matched by number only, and taken as the same: {counted(len(spelling), 'code')}, such as "
        f'"{spelling.index[0]}" as "{spelling.iloc[0]}". Store codes as text to keep their zeros.'
    )
    findings.add(CODES_ALIGNED, message, file=file)
    return codes.map(spelling).fillna(codes).astype("str")


def _by_number(codes: pd.Series) -> pd.Series:
    """The codes that are whole numbers, indexed by that number, where no two share it."""
    digits = codes[codes.str.fullmatch(r"'?\d+(?:[.,]0+)?")]
    number = digits.str.replace(r"^'?0*(\d+?)(?:[.,]0+)?$", r"\1", regex=True)
    wanted = ~number.duplicated(keep=False)
    return digits[wanted].set_axis(pd.Index(number[wanted]))
