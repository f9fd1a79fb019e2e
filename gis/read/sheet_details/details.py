"""The details that every workbook format has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from gis.read.dates import SERIAL_DAY_ZERO

# Row and column, from 0.
Place = tuple[int, int]
# First row, first column, last row and last column, from 0.
MergedRange = tuple[int, int, int, int]

DAY_ZERO_1904 = datetime(1904, 1, 1)
BUILT_IN_PERCENT_FORMATS = frozenset({9, 10})
# An area, a rate or a concentration.
SHOWN_UNIT = re.compile(r"ha|k?m[2²]|acres?|(?:[kmµ]?g|t|m[3³]|[lL]) ?/ ?\w+")


@dataclass
class SheetDetails:
    """What a sheet says about its cells, beyond their values."""

    valueless: dict[Place, str] = field(default_factory=dict)
    """Cells that calamine gives as blanks: "#DIV/0!", or "=A1*2" for an uncomputed formula."""
    percent: set[Place] = field(default_factory=set)
    """Cells that show their number as a percentage."""
    units: dict[Place, str] = field(default_factory=dict)
    """The unit that a cell's number format shows after its number."""
    merged: list[MergedRange] = field(default_factory=list)
    """Filled only for the formats whose merges calamine does not give."""
    day_zero: datetime = SERIAL_DAY_ZERO


def styles_shown(codes: dict[int, str], formats: Sequence[int]) -> tuple[set[int], dict[int, str]]:
    """Find the cell styles that show a percentage, and the unit that others show.

    `formats` has the number of each style's format, and `codes` the workbook's own formats.
    """
    percent, units = _percent_formats(codes), _unit_formats(codes)
    return (
        {style for style, number in enumerate(formats) if number in percent},
        {style: units[number] for style, number in enumerate(formats) if number in units},
    )


def _percent_formats(codes: dict[int, str]) -> set[int]:
    """Give the ids of the number formats that multiply by 100, from a workbook's own `codes`."""
    # A sign in quotes, or after a backslash, is only a label.
    own = {n for n, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].|\[.*?]', "", code)}
    return own | (BUILT_IN_PERCENT_FORMATS - codes.keys())


def _unit_formats(codes: dict[int, str]) -> dict[int, str]:
    """Give the unit that each number format adds, as 0.0 "ha" does."""
    units = {}
    for number, code in codes.items():
        positive = code.partition(";")[0]
        label = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', positive))).strip()
        # A comma after the digits divides by 1,000, so the unit is not that of the stored number.
        if SHOWN_UNIT.fullmatch(label) and not re.search("[0#],+(?![0#,])", positive):
            units[number] = label
    return units
