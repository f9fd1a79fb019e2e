"""Which of a file's headings holds each field column, and in what unit.

The user's `columns` mean what they mean for a register. The other columns are found by name, or by
the start of their name and any unit that converts: "Area (ha)" holds `area_m2`.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from fleet.field.columns import FieldColumn
from fleet.field.units import ELEMENTS, Scale, is_symbol, symbols, with_formulas
from fleet.register.headings import IGNORED_COLUMN, UNIT_FROM_FILE, warn_of_near_misses
from fleet.register.settings import MappedColumn
from fleet.register.values import match_columns
from gis.core.findings import Findings, FindingType, quoted
from gis.read.multipliers import find_multiplier
from gis.read.non_data_rows import NOT_DATA
from gis.read.table import BAD_VALUE, Table, fold

Matched = dict[str, MappedColumn]

IN_BRACKETS = re.compile(r"(?<=.)[(\[]([^()\[\]]+)[)\]]")
# Analysers report water vapour, whose name is one letter from N2O's.
WATER_VAPOUR = re.compile(r"h2o\b")
AS_CO2_EQUIVALENT = re.compile(r"co2 ?e(q[a-z]*)?\b")
# Fluxes and times are written in so many units that none is a safe default.
NO_USUAL_UNIT = ("mg/m2/h", "min")

UNUSED = FindingType("note", "column-not-used", "Columns that play no part")
CONVERTED = FindingType("note", "unit-converted", "Columns converted from the unit that they state")


def match_field_columns(
    table: Table,
    columns: Sequence[FieldColumn],
    given: Mapping[str, MappedColumn],
    constants: Collection[str],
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
            dry = None if heading == column.name else _in_dry_air(table, column)
            mapping[column.name] = dry or MappedColumn(column=heading)
    mapping = {n: _with_unit(table, by_name[n], mapped, findings) for n, mapped in mapping.items()}
    taken = {table.find(mapped.column) for mapped in mapping.values() if mapped.column}
    for column in columns:
        fitting = (found for found in _by_stem(table, column) if found.column not in taken)
        if column.name not in mapping and (found := next(fitting, None)):
            mapping[column.name] = found
            taken.add(table.require(found.column, f"columns.{column.name}"))
    matched = match_columns(table, mapping, (), findings)
    _report_units(table, by_name, matched, findings)
    _report_unread(table, columns, matched, [*given, *constants], findings)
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


def names_column(heading: str, column: FieldColumn) -> bool:
    """Say whether a heading is a column's name, in any unit or none."""
    return fold(heading) == fold(column.name) or starts_like(heading, column)


def _in_dry_air(table: Table, column: FieldColumn) -> MappedColumn | None:
    """An analyser's dry mole fraction, which its wet one must not displace by a likelier name."""
    dry = tuple(stem for stem in column.stems if stem.endswith((" dry", " d")))
    return next(_by_stem(table, replace(column, starts=dry)), None)


def _after_stems(heading: str, column: FieldColumn) -> Iterator[str]:
    text = with_formulas(heading)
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
    words = re.split(r"[\s_]+", with_formulas(heading))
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
    setting = f"--set columns.{column.name}.unit=UNIT"
    other = "" if mapped.unit else _other_substance(heading, unit, column)
    if other or scale is None:
        unfit = f'"{unit}" cannot be converted to {column.unit}'
        cause = f"the heading suggests {other}" if other else unfit
        message = (
            f'column "{heading}": {cause}. If this column does hold {column.name}, give its unit '
            f"with {setting}, or a .scale to multiply it by."
        )
        findings.add(BAD_VALUE, message, file=table.name)
    elif not mapped.unit and by_name not in (None, scale):
        message = (
            f'column "{heading}": the row of units says "{unit}", against the name. The row is '
            f"believed. To settle it, use {setting}."
        )
        findings.add(UNIT_FROM_FILE, message, file=table.name)
    elif column.unit in NO_USUAL_UNIT and not (mapped.unit or heading in table.units or in_name):
        message = (
            f'column "{heading}" states no unit that is known, and is taken to be in {unit}. To '
            f"settle it, use {setting}."
        )
        findings.add(UNIT_FROM_FILE, message, file=table.name)
    return mapped.model_copy(update={"unit": unit})


def _other_substance(heading: str, unit: str, column: FieldColumn) -> str:
    """What a gas's heading says is measured, if its unit does not account for that."""
    if not column.gas:
        return ""
    words, element = symbols(heading), ELEMENTS[column.gas][0]
    named = [gas for gas in ELEMENTS if gas.lower() in " ".join(words)]
    if AS_CO2_EQUIVALENT.search(" ".join(words)):
        return "CO2 equivalents"
    if named and column.gas not in named:
        return f"{named[0]}, not {column.gas}"
    stray = {element, "carbon", "nitrogen"} & set(words) and element not in symbols(unit)
    if stray and column.unit in NO_USUAL_UNIT:
        return f'that the gas is weighed as {element.upper()}, in "{unit} as {element.upper()}"'
    return ""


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


def _could_hold(table: Table, heading: str, column: FieldColumn) -> bool:
    """Whether a column of any name has the unit and the size that `column` would."""
    scale = column.scale_from(table.units.get(heading) or _unit_in(heading, column))
    if scale is None or list(table.cells.columns).count(heading) > 1:
        return False
    low, high = column.within
    return bool(low <= table.numbers(heading).values.median() * scale.factor <= high)


def _report_unread(
    table: Table,
    columns: Sequence[FieldColumn],
    matched: Matched,
    settled: Collection[str],
    findings: Findings,
) -> None:
    """An unread heading may be an optional column, misspelt or in an unknown unit."""
    used = {mapped.column for mapped in matched.values()}
    unread = [heading for heading in dict.fromkeys(table.cells.columns) if heading not in used]
    read = [column for column in columns if column.name in matched]
    given = {column.stem for column in read}
    absent = [column for column in columns if column.stem not in given]
    advice: dict[str, str] = {}
    for column in read:
        twins = [found.column for found in _by_stem(table, column)]
        twins += [heading for heading in unread if fold(heading) in map(fold, column.aliases)]
        first = f'"{matched[column.name].column}" gives the {column.name}.'
        dry = _in_dry_air(table, column)
        if column.kind == "time" or (dry and dry.column == matched[column.name].column):
            twins = [heading for heading in twins if re.search(r"\bd(ry)?\b", fold(heading))]
        for heading in twins:
            join = " If both tell rows apart, join them." if column.kind == "text" else ""
            advice[heading] = f"{first}{join or f' {how_to_map(heading, column)}.'}"
    for heading in unread:
        if alike := [column for column in absent if starts_like(heading, column)]:
            lacking = f"It starts like {alike[0].name}, but states no unit that converts."
            advice.setdefault(heading, f"{lacking} {how_to_map(heading, alike[0])}.")
    for column in (column for column in absent if column.assumed and column.name not in settled):
        for heading in (heading for heading in unread if _could_hold(table, heading, column)):
            advice.setdefault(heading, f"{column.assumed} {how_to_map(heading, column)}.")
    for heading in filter(advice.__contains__, unread):
        message = f'column "{heading}" is not used. {advice[heading]}'
        findings.add(IGNORED_COLUMN, message, file=table.name)
    vapour = [heading for heading in unread if WATER_VAPOUR.match(fold(heading))]
    names = [column.name for column in absent]
    warn_of_near_misses(table, names, {*used, *advice, *vapour}, findings)
    if others := [heading for heading in unread if heading not in advice]:
        findings.add(UNUSED, f"not used: {quoted(others)}.", file=table.name)
