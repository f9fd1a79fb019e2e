"""Which of a file's headings holds each field column, and in what unit.

The user's `columns` mean what they mean for a register. The other columns are found by name, or by
the start of their name and any unit that converts: "Area (ha)" holds `area_m2`.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from fleet.field.columns import FieldColumn
from fleet.field.units import ELEMENTS, Scale, is_symbol, symbols
from fleet.register.headings import IGNORED_COLUMN, UNIT_FROM_FILE, warn_of_near_misses
from fleet.register.settings import MappedColumn
from fleet.register.values import match_columns
from gis.core.findings import Findings, FindingType, quoted
from gis.read.cells import BLANK_VALUE, as_text
from gis.read.multipliers import find_multiplier
from gis.read.non_data_rows import NOT_DATA
from gis.read.table import BAD_VALUE, Table, fold

Matched = dict[str, MappedColumn]

IN_BRACKETS = re.compile(r"(?<=.)[(\[]([^()\[\]]+)[)\]]")
# Analysers report water vapour, whose name is one letter from N2O's.
WATER_VAPOUR = re.compile(r"h2o\b")

UNUSED = FindingType("note", "column-not-used", "Columns that play no part")
CONVERTED = FindingType("note", "unit-converted", "Columns converted from the unit that they state")


def without_unit_row(table: Table, columns: Sequence[FieldColumn]) -> Table:
    """A first row with words, and no number, under the quantities gives their units."""
    first = as_text(table.cells.iloc[0]).dropna()
    first = first[~first.str.lower().isin(BLANK_VALUE)]
    numbers = first.str.match(r"[-+<.,]?\d")
    quantities = [column for column in columns if column.unit]
    own = [any(_names(heading, column) for column in quantities) for heading in first.index]
    units = [any(column.scale_from(cell) for column in quantities) for cell in first]
    # Under a heading that means nothing to us, such as a checksum's, a number may be anything.
    if numbers[own].any() or sum(units) <= numbers.sum():
        return table
    rest = table.only(table.cells.index != table.cells.index[0])
    return replace(rest, units={**first[~numbers].to_dict(), **table.units})


def match_field_columns(
    table: Table,
    columns: Sequence[FieldColumn],
    given: Mapping[str, MappedColumn],
    findings: Findings,
) -> Matched:
    """Find each column's heading and unit, and report the headings that are left over."""
    by_name = {column.name: column for column in columns}
    mapping = {name: mapped for name, mapped in given.items() if name in by_name}
    taken = {table.find(mapped.column) for mapped in mapping.values() if mapped.column}
    for column in columns:
        named = (table.find(name) for name in (column.name, *column.aliases))
        free = (heading for heading in named if heading and heading not in taken)
        if column.name not in mapping and (heading := next(free, None)):
            mapping[column.name] = MappedColumn(column=heading)
    mapping = {n: _with_unit(table, by_name[n], mapped, findings) for n, mapped in mapping.items()}
    taken = {table.find(mapped.column) for mapped in mapping.values() if mapped.column}
    for column in columns:
        fitting = (found for found in _by_stem(table, column) if found.column not in taken)
        if column.name not in mapping and (found := next(fitting, None)):
            mapping[column.name] = found
            taken.add(table.require(found.column, f"columns.{column.name}"))
    matched = match_columns(table, mapping, (), findings)
    _report_units(table, by_name, matched, findings)
    _report_unread(table, columns, matched, findings)
    return matched


def how_to_map(heading: str, column: FieldColumn) -> str:
    """Advise on a heading that may hold `column`."""
    setting = f"columns.{column.name}"
    unit = f", and {setting}.unit=UNIT unless it is in {column.unit}" if column.unit else ""
    return f'If "{heading}" is that, use --set {setting}="{heading}"{unit}'


def starts_like(heading: str, column: FieldColumn) -> bool:
    """Say whether a heading is a column's name with no unit, or with one that may be unknown."""
    for rest in _after_stems(heading, column):
        words = symbols(rest)
        if not words or is_symbol(words[0]) or len(words[0]) == 1 or rest.endswith((")", "]")):
            return True
    return False


def _names(heading: str, column: FieldColumn) -> bool:
    return fold(heading) == fold(column.name) or starts_like(heading, column)


def _after_stems(heading: str, column: FieldColumn) -> Iterator[str]:
    text = unicodedata.normalize("NFKC", heading)
    for stem in column.stems:
        words = r"[\W_]*".join(stem.split())
        if found := re.fullmatch(rf"[\W_]*{words}(?![^\W_])(.*)", text, re.IGNORECASE):
            yield found[1]


def _by_stem(table: Table, column: FieldColumn) -> Iterator[MappedColumn]:
    """The headings that start as the column does and state a unit for it, best stem first."""
    for stem in column.stems:
        for heading in table.cells.columns:
            for rest in _after_stems(heading, replace(column, starts=(stem,))):
                rest = rest.strip(" _,:()[]")
                bare = not set(symbols(rest)) - {_element(heading, column)}
                unit = table.units.get(heading) or rest
                if (bare or column.scale_from(rest)) and column.scale_from(unit):
                    unit = _as_weighed(unit, heading, column)
                    if column.scale_from(unit):
                        yield MappedColumn(column=heading, unit=unit)


def _element(heading: str, column: FieldColumn) -> str:
    """The element, c or n, if the heading says that the gas is weighed as that."""
    element = ELEMENTS[column.gas][0] if column.gas else ""
    weighed = rf"\b({column.gas.lower()}|[numk]?g|[num]?mol) {element}\b"
    return element if element and re.search(weighed, " ".join(symbols(heading))) else ""


def _as_weighed(unit: str, heading: str, column: FieldColumn) -> str:
    element = _element(heading, column)
    return f"{unit} as {element.upper()}" if element and element not in symbols(unit) else unit


def _unit_in(heading: str, column: FieldColumn) -> str:
    """The part of a heading that states a unit, whether or not it converts, or "" if none does."""
    if find_multiplier(heading):
        return heading
    if bracketed := IN_BRACKETS.findall(heading):
        return str(bracketed[-1])
    words = re.split(r"[\s_]+", heading)
    parts = [" ".join(words[start:end]) for start, end in combinations(range(len(words) + 1), 2)]
    fitting = [part for part in parts if column.scale_from(part)]
    others = [word for word in words[1:] if any(map(is_symbol, symbols(word)))]
    return max(fitting, key=len, default=" ".join(others))


def _with_unit(
    table: Table, column: FieldColumn, mapped: MappedColumn, findings: Findings
) -> MappedColumn:
    """The unit that the user gives, else the row of units', else the heading's, else its own."""
    heading = table.find(mapped.column) if mapped.column else None
    if not heading or not column.unit or ("scale" in mapped.model_fields_set and not mapped.unit):
        return mapped
    own_name = fold(heading) in map(fold, (column.name, *column.aliases))
    in_name = column.unit if own_name else _unit_in(heading, column)
    unit = mapped.unit or table.units.get(heading) or in_name or column.unit
    unit = _as_weighed(unit, heading, column)
    scale, by_name = map(column.scale_from, (unit, _as_weighed(in_name, heading, column)))
    if scale is None:
        message = (
            f'column "{heading}": "{unit}" cannot be converted to {column.unit}. If this column '
            f"does hold {column.name}, give its unit with --set columns.{column.name}.unit=UNIT, "
            "or a .scale to multiply it by."
        )
        findings.add(BAD_VALUE, message, file=table.name)
    elif not mapped.unit and by_name not in (None, scale):
        message = (
            f'column "{heading}": the row of units says "{unit}", against the name. The row is '
            f"believed. To settle it, use --set columns.{column.name}.unit=UNIT."
        )
        findings.add(UNIT_FROM_FILE, message, file=table.name)
    return mapped.model_copy(update={"unit": unit})


def _report_units(
    table: Table, by_name: Mapping[str, FieldColumn], matched: Matched, findings: Findings
) -> None:
    converted = [
        f'"{mapped.column}" from {mapped.unit} to {name}'
        for name, mapped in matched.items()
        if mapped.unit and by_name[name].scale_from(mapped.unit) not in (None, Scale(1))
    ]
    if converted:
        findings.add(CONVERTED, f"converted: {'; '.join(converted)}.", file=table.name)
    # A lone unit, or a row of them after "#", reads as a remark, and its columns are lost.
    for kind, _, row in table.remarks:
        if kind == NOT_DATA and row and row < table.cells.index[0]:
            message = (
                "this row under the header is not read. If it states a unit that is not the one in "
                "the column's name, use --set columns.NAME.unit=UNIT."
            )
            findings.add(UNIT_FROM_FILE, message, file=table.name, row=row)


def _report_unread(
    table: Table, columns: Sequence[FieldColumn], matched: Matched, findings: Findings
) -> None:
    """An unread heading may be an optional column, misspelt or in an unknown unit."""
    used = {mapped.column for mapped in matched.values()}
    unread = [heading for heading in table.cells.columns if heading not in used]
    read = [column for column in columns if column.name in matched]
    given = {column.stem for column in read}
    absent = [column for column in columns if column.stem not in given]
    advice: dict[str, str] = {}
    for column in read:
        twins = [found.column for found in _by_stem(table, column)]
        twins += [heading for heading in unread if fold(heading) in map(fold, column.aliases)]
        first = f'"{matched[column.name].column}" gives the {column.name}.'
        for heading in twins if column.kind != "time" else ():
            join = " If both tell rows apart, join them." if column.kind == "text" else ""
            advice[heading] = f"{first}{join or f' {how_to_map(heading, column)}.'}"
    for heading in unread:
        if alike := [column for column in absent if starts_like(heading, column)]:
            lacking = f"It starts like {alike[0].name}, but states no unit that converts."
            advice.setdefault(heading, f"{lacking} {how_to_map(heading, alike[0])}.")
    for heading in filter(advice.__contains__, unread):
        message = f'column "{heading}" is not used. {advice[heading]}'
        findings.add(IGNORED_COLUMN, message, file=table.name)
    vapour = [heading for heading in unread if WATER_VAPOUR.match(fold(heading))]
    names = [column.name for column in absent]
    warn_of_near_misses(table, names, {*used, *advice, *vapour}, findings)
    if others := [heading for heading in unread if heading not in advice]:
        findings.add(UNUSED, f"not used: {quoted(others)}.", file=table.name)
