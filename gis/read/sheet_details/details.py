"""The details that every workbook format has."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from gis.read.dates import SERIAL_DAY_ZERO

# Row and column, from 0.
Place = tuple[int, int]
# First row, first column, last row and last column, from 0.
MergedRange = tuple[int, int, int, int]

DAY_ZERO_1904 = datetime(1904, 1, 1)
BUILT_IN_PERCENT_FORMATS = frozenset({9, 10})


@dataclass
class SheetDetails:
    """What a sheet says about its cells, beyond their values."""

    valueless: dict[Place, str] = field(default_factory=dict)
    """Cells that calamine gives as blanks: "#DIV/0!", or "=A1*2" for an uncomputed formula."""
    percent: set[Place] = field(default_factory=set)
    """Cells that show their number as a percentage."""
    merged: list[MergedRange] = field(default_factory=list)
    """Filled only for the formats whose merges calamine does not give."""
    day_zero: datetime = SERIAL_DAY_ZERO


def percent_formats(codes: dict[int, str]) -> set[int]:
    """Give the ids of the number formats that multiply by 100, from a workbook's own `codes`."""
    # A sign in quotes, or after a backslash, is only a label.
    own = {n for n, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].|\[.*?]', "", code)}
    return own | (BUILT_IN_PERCENT_FORMATS - codes.keys())
