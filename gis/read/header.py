"""Finding a table's header: under any title, in one row or two, with or without units."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from gis.read.multipliers import find_multiplier
from gis.read.table import fold

HEADER_SEARCH_ROWS = 200
_UNIT_WORD = (
    r"(?:[kmµu]?g|k?t|lb|k?m[23²³]?|ft[2²]|ha|acres?|l|mgd|%|°|deg(?:rees?)?|p\.?e\.?|eh|ew|"
    r"people|persons?|inhabitants|hab\.?|years?|yyyy|date|text)"
)
UNIT = re.compile(rf"[(\[].*[)\]]|{_UNIT_WORD}(?: \w+)?(?: ?/ ?\w+)*|[-–]", re.IGNORECASE)
UNIT_ALONE = re.compile(rf"(?<!\w){_UNIT_WORD}(?!\w)|(?<!2)000", re.IGNORECASE)
NUMBER = re.compile(r"[-+]?[\d\s.,]*\d")

Row = Sequence[object]
Rows = Sequence[Row]


@dataclass(frozen=True)
class Header:
    """A sheet's column names and units, and where its data start."""

    names: list[str]
    """By position; empty for a column that has none."""
    units: list[str]
    rows: int
    """How many rows, from the top of the sheet, come before the data."""
    titles: list[list[str]]
    """The filled cells of each row above it."""


def names_found(row: Row, expected: Collection[str]) -> int:
    """Count the expected names that a row holds."""
    names = {fold(cell[:200]) for cell in row if isinstance(cell, str)}
    return len(names & set(map(fold, expected)) - {""})


def header_position(rows: Rows, expected: Collection[str]) -> int:
    """The first row with most of the expected names, else the first that is nearly full."""
    top = [_texts(row) for row in rows[:HEADER_SEARCH_ROWS]]
    filled = [sum(map(bool, row)) for row in top]
    found = [names_found(row, expected) for row in top]
    # One name in a nearly empty row is a caption, such as "Year: 2020", if a fuller row has one.
    merit = [(count, 2 * cells > max(filled)) for count, cells in zip(found, filled, strict=True)]
    if max(found) > 0:
        return merit.index(max(merit))
    return next(position for position, count in enumerate(filled) if count > 0.6 * max(filled))


def find_header(rows: Rows, expected: Collection[str]) -> Header:
    """Find the header among a sheet's first rows, joining one that spans several rows."""
    top = [_texts(row) for row in rows[: HEADER_SEARCH_ROWS + 3]]
    last = header_position(top, expected)
    names = top[last]
    above, below = top[last - 1] if last else [], top[last + 1] if last + 1 < len(top) else []
    rows_above = top[:last]
    # A unit may stand over its column, or over a group of them.
    over = [cell if position else "" for position, cell in enumerate(above or [""] * len(names))]
    if below and not _is_units(below) and _is_lower_header(names, below):
        over = _groups(names, below)
        names, last = _joined(names, below, expected), last + 1
    elif _is_upper_header(above, names, expected):
        names = _joined(above, names, expected)
    units = [
        cell if cell not in name and find_multiplier(cell) and _is_unit(cell) else ""
        for cell, name in zip(over, names, strict=True)
    ]
    titles = [[cell for cell in row if cell and cell not in units] for row in rows_above]
    if last + 1 < len(top) and _is_units(under := _own_cells(top[last], top[last + 1])):
        units, last = [" ".join(both) for both in zip(units, under, strict=True)], last + 1
    return Header(names, [unit.strip("()[] -–") for unit in units], last + 1, titles)


def _texts(row: Row) -> list[str]:
    whole = (int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row)
    return [" ".join(str(cell).split()) for cell in whole]


def _own_cells(upper: list[str], lower: list[str]) -> list[str]:
    """The lower row without what a merged cell repeats from the upper."""
    return ["" if below == above else below for above, below in zip(upper, lower, strict=True)]


def _is_units(row: list[str]) -> bool:
    # Alone in the first column, "T" is a site's code.
    if len(row) > 1 and not any(row[1:]) and row[0].isalnum():
        return False
    cells = [cell for cell in row if cell.strip("-–")]
    if cells and re.fullmatch(r"units?|unités?|einheit|unidad(es)?", cells[0], re.IGNORECASE):
        cells = cells[1:]
    return bool(cells) and all(map(_is_unit, cells))


def _is_unit(cell: str) -> bool:
    if not NUMBER.fullmatch(cell) and (found := find_multiplier(cell)):
        cell = (re.sub(r"(?i)^(in|en|em|w|в) $", "", found.before) + found.after).strip() or "-"
    return UNIT.fullmatch(cell) is not None


def _is_lower_header(upper: list[str], lower: list[str]) -> bool:
    """Whether `lower` names the columns of a group that `upper` names once."""
    own = _own_cells(upper, lower)
    if any(NUMBER.fullmatch(cell) for cell in own) or (own[0] and upper[0]):
        return False
    return any(own[n - 1] and own[n] and upper[n - 1] and not upper[n] for n in range(1, len(own)))


def _is_upper_header(upper: list[str], lower: list[str], expected: Collection[str]) -> bool:
    """Whether the row above supplies names that `lower` lacks or repeats, and is no title."""
    if not any(upper):
        return False
    if names_found(_joined(upper, lower, expected), expected) > names_found(lower, expected):
        return True
    named = list(filter(None, lower))
    lacking = len(set(named)) < len(named) or any(
        above and not below for above, below in zip(upper, lower, strict=True)
    )
    return lacking and sum(map(bool, upper)) > 1 and not upper[0].startswith("#")


def _joined(upper: list[str], lower: list[str], expected: Collection[str]) -> list[str]:
    """Names such as "BOD in". A name that is expected by itself, and is unique, stays as it is."""
    names = []
    for group, below in zip(_groups(upper, lower), _own_cells(upper, lower), strict=True):
        alone = lower.count(below) == 1 and names_found([below], expected)
        names.append(below if alone else f"{group} {below}".strip())
    return names


def _groups(upper: list[str], lower: list[str]) -> list[str]:
    """For each column, the upper cell that stands over it or reaches it from the left."""
    groups = [""]
    for above, below in zip(upper, _own_cells(upper, lower), strict=True):
        groups.append(above or (groups[-1] if below else ""))
    return groups[1:]
