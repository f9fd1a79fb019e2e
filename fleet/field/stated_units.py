"""The unit in a column's name, against one that the file states. Nothing is converted."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fleet.field.columns import FieldColumn
from fleet.register.headings import UNIT_FROM_FILE
from gis.core.findings import Findings
from gis.read.cells import BLANK_VALUE, as_text
from gis.read.non_data_rows import NOT_DATA
from gis.read.table import BAD_VALUE, Table, fold

# By the end of a column's name: its unit, and that unit's spellings as `_letters` leaves them.
# The first that fits counts. A gas "as N" or "as C" is another unit.
UNITS = {
    "_ppm": ("ppm", "ppmv?|[uμ]molmol|[uμ]ll"),
    "_ppb": ("ppb", "ppbv?|nmolmol|nll"),
    "_g_m3": ("g/m3", "gm3|mgl"),
    "_mg_l": ("mg/L", "mg(nh4n|t?n|o2|bod5?|cod)?l|gn?m3|ppm"),
    "_l_min": ("L/min", "(l|litres?|liters?)min(ute)?|lpm"),
    "_g_m2_day": ("g/m2/day", "gn?m2d(ay)?"),
    "_m3_day": ("m3/day", "m3d(ay)?"),
    "_m_day": ("m/day", "md(ay)?"),
    "_m2": ("m2", "m2|sqm"),
    "_m": ("m", "m|metres?|meters?"),
    "_c": ("°C", "(o|deg|degrees?)?c(elsius)?"),
    "_kpa": ("kPa", "kpa"),
    "day": ("days", "d|days?"),
    "days": ("days", "d|days?"),
}


def split_name(name: str) -> tuple[str, str]:
    """Such as "area" and "_m2". The ending is empty for a column with no unit."""
    ending = next(filter(name.endswith, UNITS), "")
    return name.removesuffix(ending), ending


def how_to_rename(heading: str, name: str) -> str:
    """Advice for a heading that may be the column `name`. Renaming alone would keep its unit."""
    ending = split_name(name)[1]
    convert = f"convert its values to {UNITS[ending][0]} if need be, and " if ending else ""
    return f'If "{heading}" is that, {convert}rename it'


def without_unit_row(table: Table, columns: Sequence[FieldColumn]) -> Table:
    """A first row with no number, and words under most of the quantities, gives their units."""
    first = as_text(table.cells.iloc[0]).dropna()
    first = first[~first.str.lower().isin(BLANK_VALUE)]
    quantities = {column.find_in(table) for column in columns if split_name(column.name)[1]}
    worded = [name in first for name in quantities if name]
    if first.str.match(r"[-+<.,]?\d").any() or 2 * sum(worded) < max(len(worded), 1):
        return table
    rest = table.only(table.cells.index != table.cells.index[0])
    return replace(rest, units={**first.to_dict(), **table.units})


def check_units(table: Table, columns: Sequence[FieldColumn], findings: Findings) -> None:
    """Record an error where a file states a unit that is not the column's own."""
    # A lone unit, or a row of them after "#", reads as a remark, and its columns are lost.
    for kind, _, row in table.remarks:
        if kind == NOT_DATA and row and row < (table.whole or table).cells.index[0]:
            message = (
                "this row under the header is not read. If it states a unit, check that it is the "
                "one in the column's name: nothing is converted."
            )
            findings.add(UNIT_FROM_FILE, message, file=table.name, row=row)
    for column in columns:
        ending, found = split_name(column.name)[1], column.find_in(table)
        if ending and found and (stated := table.units.get(found)):
            unit, spellings = UNITS[ending]
            if not re.fullmatch(spellings, _letters(stated)):
                findings.add(
                    BAD_VALUE,
                    f'column "{found}": the row of units says "{stated}", but a column of this '
                    f'name is in {unit}, and nothing is converted. Convert it, and write "{unit}".',
                    file=table.name,
                )


def _letters(unit: str) -> str:
    """Such as "lmin" for "L min-1", "l/min" and "(L per min)"."""
    return re.sub(r" 1\b|\bper\b| ", "", fold(unit))
