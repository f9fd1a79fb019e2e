"""What a file's headings say beyond a match: a unit, or a name that nearly is a site column's."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import chain

import pandas as pd

from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn
from fleet.register.units import conversion
from gis.core.findings import Findings, FindingType
from gis.read.cells import as_text
from gis.read.header import UNIT_ALONE
from gis.read.multipliers import find_multiplier, scales_a_table
from gis.read.table import Table, fold

NEARLY_THE_SAME = 0.84
# Left out, these change no figure, or the reader says so in its own words.
UNWATCHED = ("name", "x", "y")
UNIT_IN_NAME = re.compile(r" (m2|pe|kg day|m3 day|mg l|t year|mm year|percent)$")
RATE = re.compile(r"[^\s,]+/[^\s,]+$")
# Signs of a unit that is not known: a volume with a prefix, a period, or a "mil" of unclear size.
UNREAD_UNIT = re.compile(
    r"(?<![^\W_])(?:[a-zм]{1,2}[mм]3\w*(?:/\w+)?|(?<=\()(?:mil|mill?\.|mn|m)(?=\))|"
    r"\w+(?:/|[ _]per[ _])(?:a|an|yr|year|annum|month|week|h|hour|s))(?![^\W_])",
    re.IGNORECASE,
)
YEARLY = re.compile(r"annu[ae]l|\banual|yearly|jahres|jährlich")
AVERAGE = re.compile(r"av[eg]|mean|moy|m[eé]di|mittel|daily|day|max|peak")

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
    """The column with the unit and multiplier of its heading, unless the project gives either."""
    column = SITE_COLUMNS.get(name)
    settled = mapped.unit or "scale" in mapped.model_fields_set
    if not column or column.kind not in ("amount", "fraction") or settled:
        return mapped
    factor, heading = _without_multiplier(table.heading(mapped.column))
    in_brackets = re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading)
    unit = _unit_among([*reversed(in_brackets), *_endings(heading)], column.unit)
    last = in_brackets[-1].strip() if in_brackets and heading.endswith((")", "]")) else ""
    if not last and (rate := RATE.search(heading)):
        last = rate[0]
    if mapped.column not in table.units and not UNIT_ALONE.search(last):
        last = _unread_unit(heading, column.unit)
    unknown = not unit and last
    outcomes = [] if factor == 1 else [f"was multiplied by {factor:,.10g}"]
    if unit and conversion(unit, column.unit) != 1:
        outcomes.append("was converted")
    elif unknown:
        outcomes.append(
            f"was taken to be in {column.unit or 'shares of 1'}, as no conversion is known"
        )
    if not outcomes:
        if not unit and column.kind == "amount":
            advice = f"Set `scale` in columns.{name}: 1 if the title is about another column."
            _warn_of_scaled_title(table, mapped.column, advice, findings)
        return mapped
    stated = table.units.get(mapped.column) or ((unit or last) if factor == 1 else "")
    headed = f' is headed "{stated}", and' if stated else ""
    message = (
        f'The column "{mapped.column}"{headed} {" and ".join(outcomes)}'
        f"{'' if stated else ', as its heading says'}. "
        f"Set its `unit` or `scale` in columns.{name} to settle it."
    )
    findings.add(UNIT_FROM_FILE, message, file=table.name)
    return mapped.model_copy(update={"unit": unit, "scale": factor})


def read_people(table: Table, column: str, findings: Findings, counts: bool = True) -> pd.Series:
    """Read a census or region layer's column of residents, with any multiplier in its heading."""
    factor, _ = _without_multiplier(table.heading(column))
    if factor != 1:
        message = (
            f'The column "{column}" was multiplied by {factor:,.10g}, as its heading says. '
            "Rename it if that is wrong."
        )
        findings.add(UNIT_FROM_FILE, message, file=table.name)
    else:
        advice = 'If the title is about this column, add the multiplier to its heading: "x1000".'
        _warn_of_scaled_title(table, column, advice, findings)
    advice = "Correct the cell, or leave it empty if the value is not known."
    parsed = table.amounts(column, counts=counts and factor == 1)
    return table.accept(column, parsed, findings, advice) * factor


def _unread_unit(heading: str, wanted: str) -> str:
    """The part of a heading that says that its numbers may not be in the `wanted` unit."""
    if found := UNREAD_UNIT.search(heading):
        return "" if found[0] == "m" and wanted != "people" else found[0]
    yearly = YEARLY.search(heading.lower()) and not AVERAGE.search(heading.lower())
    return heading if yearly and wanted.endswith("/d") else ""


def _warn_of_scaled_title(table: Table, column: str, advice: str, findings: Findings) -> None:
    """A title does not say which columns its multiplier is for, so it is not applied."""
    if title := next(filter(scales_a_table, chain(*table.titles)), None):
        message = f'The title says "{title[:80]}", but the column "{column}" was not multiplied.'
        findings.add(UNIT_FROM_FILE, f"{message} {advice}", file=table.name)


def _without_multiplier(heading: str) -> tuple[float, str]:
    found = find_multiplier(heading)
    rest = f"{found.before} {found.after}".strip() if found else heading
    # Only now, since this also makes 103 of 10³.
    return found.factor if found else 1.0, unicodedata.normalize("NFKC", rest)


def _endings(heading: str) -> Iterator[str]:
    """What may be a unit with no brackets, longest first: "BOD, kg/yr" or "bod_kg_yr"."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", heading).strip()
    for gap in re.finditer(r"[\s_,]+|(?<=[a-z]{3})(?=[A-Z]{3})", bare):
        ending = bare[gap.end() :]
        yield ending.replace("_per_", "/").replace("_", "/")


def _unit_among(texts: Iterable[str], wanted: str) -> str | None:
    for text in filter(None, (text.strip(" ,") for text in texts)):
        for unit in (text, re.sub("^(?:in|en) ", "", text)):
            with suppress(ValueError):
                conversion(unit, wanted)
                return unit
    return None
