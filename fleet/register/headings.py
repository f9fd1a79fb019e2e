"""What a file's headings say beyond a match: a unit, or a name that nearly is a site column's."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn
from fleet.register.units import conversion
from gis.core.findings import Findings, FindingType
from gis.read.cells import as_text
from gis.read.header import UNIT_ALONE
from gis.read.table import Table, fold

NEARLY_THE_SAME = 0.84
# Left out, these change no figure, or the reader says so in its own words.
UNWATCHED = ("name", "x", "y")
UNIT_IN_NAME = re.compile(r" (m2|pe|kg day|m3 day|mg l|t year|mm year|percent)$")

IGNORED_COLUMN = FindingType(
    "warning", "ignored-column", "Unused columns named much like a known one"
)
UNIT_FROM_FILE = FindingType("warning", "unit-from-file", "Units that a file's headings state")


def warn_of_near_misses(
    table: Table, unfound: Collection[str], used: Collection[str], findings: Findings
) -> None:
    """Warn of unused columns whose names are close to a site column that was not found."""
    wanted = {name: fold(name) for name in unfound if name not in UNWATCHED}
    settings = {fold(name) for name in getattr(table.source, "where", ())}
    for column in dict.fromkeys(table.cells.columns):
        heading = fold(column)
        if column in used or heading in settings or heading.replace(" ", "_") in SITE_COLUMNS:
            continue
        likeness = {name: _likeness(heading, folded) for name, folded in wanted.items()}
        nearest = max(likeness, key=likeness.__getitem__, default=None)
        if nearest and likeness[nearest] >= NEARLY_THE_SAME and _could_be(table, column, nearest):
            message = (
                f'The column "{column}" is not used. If it is meant as {nearest}, rename it or set '
                f'columns.{nearest} = "{column}".'
            )
            findings.add(IGNORED_COLUMN, message, file=table.name)


def _could_be(table: Table, column: str, name: str) -> bool:
    """Names such as "area_code" and "flow_direction" start like quantities, but hold none."""
    kind = SITE_COLUMNS[name].kind if name in SITE_COLUMNS else "text"
    if kind not in ("amount", "fraction", "year"):
        return True
    if fold(column).endswith((" code", " id")):
        return False
    cells = as_text(table.cells[[column]].iloc[:, 0]).dropna()
    return bool(cells.str.fullmatch(r".*\d.*" if kind == "year" else r"\D*\d[^-/]*").any())


def _likeness(heading: str, name: str) -> float:
    """From 0 to 1. "Population served" and "Area (ha)" are as near as a slip of the hand."""
    stem = UNIT_IN_NAME.sub("", name)
    starts_alike = len(stem) > 2 and re.match(rf"{stem}5?( |$)", heading)
    spelling = SequenceMatcher(None, heading, name).ratio()
    return NEARLY_THE_SAME + spelling / 10 if starts_alike else spelling


def with_stated_unit(
    table: Table, name: str, mapped: MappedColumn, findings: Findings
) -> MappedColumn:
    """The column in the unit that its heading states, unless the project file gives one."""
    column = SITE_COLUMNS.get(name)
    if not column or column.kind not in ("amount", "fraction") or mapped.unit or mapped.scale != 1:
        return mapped
    in_name = re.search(r"[(\[]([^()\[\]]+)[)\]]$", mapped.column)
    stated = table.units.get(mapped.column) or (in_name[1] if in_name else "")
    if not stated:
        return mapped
    try:
        if conversion(stated, column.unit) == 1:
            return mapped
        outcome, mapped = "was converted", mapped.model_copy(update={"unit": stated})
    except ValueError:
        if not (mapped.column in table.units or UNIT_ALONE.search(stated)):
            return mapped
        outcome = f"was taken to be in {column.unit or 'shares of 1'}, as no conversion is known"
    message = (
        f'The column "{mapped.column}" is headed "{stated}", and {outcome}. '
        f"Set its `unit` or `scale` in columns.{name} to settle it."
    )
    findings.add(UNIT_FROM_FILE, message, file=table.name)
    return mapped
