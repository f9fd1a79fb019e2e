"""One column of a field or laboratory table, and its cells as checked values."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Literal

import pandas as pd

from fleet.field.units import Scale, scale_between
from fleet.register.settings import MappedColumn
from gis.core.findings import Findings, FindingType, counted
from gis.read.cells import Parsed, no_problems
from gis.read.table import BAD_VALUE, Table
from gis.read.timestamps import DateOrder, DateOrderError, parse_timestamps

ColumnKind = Literal["text", "number", "positive", "time"]

# A column's unit is in the end of its name. The first ending that fits counts.
UNITS = {
    "_ppm": "ppm", "_ppb": "ppb", "_g_m3": "g/m3", "_mg_l": "mg/L", "_l_min": "L/min", "_l": "L",
    "_mg_m2_h": "mg/m2/h", "_g_m2_day": "g/m2/d", "_m3_day": "m3/d", "_m_day": "m/d", "_m2": "m2",
    "_m": "m", "_c": "°C", "_kpa": "kPa", "_min": "min", "_s": "s", "day": "d", "days": "d",
}  # fmt: skip
# What loggers write for no value. Where values may be negative, nothing else would catch them.
NO_DATA_CODES = (-999, -9999, -99999, -999.9, -9999.9, -999.99, -6999, -7999)
CONCENTRATIONS = ("_ppm", "_ppb", "_g_m3", "_mg_l")
# Elsewhere "nd" is no data. From a laboratory it is as likely to be "not detected".
BELOW_DETECTION = r"(?i)[<≤].*|n[./]?d\.?|bdl|bld|lo[dq]"
DETECTION_ADVICE = (
    "Below the detection limit, give the instrument's own figure or else half the limit. Leave a "
    "cell blank only if it was not measured: dropping low values raises the mean."
)
# 4.30 may be 04:30 or 04:18, and 43000 would pass for a spreadsheet's number for a day.
BARE_CLOCK = r"\d{1,6}|\d{1,2}[.,]\d+"

DATE_ORDER = FindingType("error", "date-order", "Dates can be read in more than one order")


@dataclass(frozen=True)
class FieldColumn:
    """One column of a table of field data, with the values that it allows."""

    name: str
    kind: ColumnKind = "number"
    within: tuple[float, float] = (0, inf)
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    gas: str = ""
    """The gas that it measures, which may then be given in moles, or as its C or N."""
    starts: tuple[str, ...] | None = None
    """How a heading in another unit may start, if not only as `name` does."""
    assumed: str = ""
    """A sentence on what stands in for it, if the true value would change the result."""

    @property
    def _ending(self) -> str:
        return next(filter(self.name.endswith, UNITS), "")

    @property
    def unit(self) -> str:
        """The unit in its name, or "" if it is no quantity."""
        return UNITS.get(self._ending, "")

    @property
    def stem(self) -> str:
        """Its name without the unit, in words."""
        ending = self._ending if self._ending.startswith("_") else ""
        return self.name.removesuffix(ending).replace("_", " ")

    @property
    def stems(self) -> tuple[str, ...]:
        """The ways in which a heading may start, if its unit follows."""
        return self.starts if self.starts is not None else (self.stem,) * bool(self.unit)

    def scale_from(self, unit: str) -> Scale | None:
        """Find how to convert from `unit` to this column's, or None if there is no way."""
        return scale_between(unit, self.unit, self.gas) if self.unit else None

    def values_in(
        self,
        table: Table,
        matched: Mapping[str, MappedColumn],
        order: DateOrder | None,
        findings: Findings,
    ) -> pd.Series:
        """Blank where the table lacks the column, or an error is recorded for the cell."""
        if self.name not in matched:
            dtype = {"text": "str", "time": "datetime64[us]"}.get(self.kind, "float")
            return pd.Series(index=table.cells.index, dtype=dtype)
        found = matched[self.name].column
        if self.kind == "time":
            date = matched["date"].column if "date" in matched else None
            return _times(table, found, date, order, findings)
        if self.kind != "text":
            return self._numbers(table, matched[self.name], findings)
        if self.choices:
            parsed = table.choices(found, self.choices)
            return _accept(table, found, parsed, "Correct it.", findings)
        # A no-break space would split a series in two. An id must stay as the register has it.
        text = table.text(found)
        return text if self.name == "site_id" else text.str.replace("[\\s\u00a0]+", " ", regex=True)

    def _numbers(self, table: Table, mapped: MappedColumn, findings: Findings) -> pd.Series:
        found, (low, high) = mapped.column, self.within
        if self.scale_from("s") and pd.api.types.is_timedelta64_dtype(table.cells[found]):
            spans = table.cells[found] / pd.Timedelta(1, "D" if self.unit == "d" else self.unit)
            return spans.astype(float)
        parsed = table.numbers(found)
        advice = pd.Series("Correct it, or check its unit.", table.cells.index, dtype=object)
        if self.name.endswith(CONCENTRATIONS) and parsed.values.hasnans:
            below = table.text(found).str.fullmatch(BELOW_DETECTION)
            parsed = parsed.refusing(
                below & ~below.index.isin(parsed.problems.index), "expected a number"
            )
            advice[below] = DETECTION_ADVICE
        if low < 0:
            coded = parsed.values.isin(NO_DATA_CODES)
            parsed = parsed.refusing(coded, "expected a measurement")
            advice[coded] = "If it stands for no value, leave the cell blank."
        factor, offset = self.scale_from(mapped.unit or self.unit) or Scale(1)
        parsed = Parsed(parsed.values * mapped.scale * factor + offset, parsed.problems)
        numbers = parsed.values.to_numpy()
        if self.kind == "positive":
            parsed = parsed.refusing(numbers <= 0, "expected more than 0")
        span = f"{low:g} or more" if high == inf else f"{low:g} to {high:,.10g}"
        span += f" {self.unit}" if (factor * mapped.scale, offset) != (1, 0) else ""
        outside = (numbers < low) | (numbers > high)
        parsed = parsed.refusing(outside & parsed.values.notna().to_numpy(), f"expected {span}")
        return _accept(table, found, parsed, advice, findings)


def and_more(rows: int) -> str:
    """What follows the first of these rows in a message that stands for them all."""
    return f" and in {counted(rows - 1, 'more row')}" if rows > 1 else ""


def _accept(
    table: Table, column: str, parsed: Parsed, advice: str | pd.Series, findings: Findings
) -> pd.Series:
    """The values, with one error for each kind of fault: a logger repeats it on every row."""
    if parsed.problems.empty:
        return parsed.values
    faults = pd.DataFrame({"found": table.text(column).fillna(""), "advice": advice})
    faults = faults.join(parsed.problems.rename("problem"), how="inner")
    for (problem, fix), rows in faults.groupby(["problem", "advice"], sort=False):
        others = f", and the like in {counted(len(rows) - 1, 'more row')}" * (len(rows) > 1)
        message = f'column "{column}": {problem}, found "{rows["found"].iloc[0]}"{others}. {fix}'
        findings.add(BAD_VALUE, message, file=table.name, row=rows.index[0])
    return parsed.values


def _times(
    table: Table, column: str, date: str | None, order: DateOrder | None, findings: Findings
) -> pd.Series:
    cells = table.text(column)
    if date and date != column:
        bare = no_problems(cells).refusing(cells.str.fullmatch(BARE_CLOCK), "expected HH:MM")
        cells = _accept(table, column, bare, "Write the time of day as in 04:00.", findings)
        clock_only = cells.str.match(r"\d{1,2}[:h]")
        day = table.text(date).str.replace(r"[ T]00:00(:00)?$", "", regex=True)
        dated = _parsed(day, order, table).values.notna()
        undated = no_problems(day).refusing(clock_only & ~dated, "expected a date")
        _accept(table, date, undated, "Give every row its date, as in 2024-06-13.", findings)
        cells = cells.mask(clock_only, day.where(dated) + " " + cells)
    return _accept(table, column, _parsed(cells, order, table), "Correct it.", findings)


def _parsed(cells: pd.Series, order: DateOrder | None, table: Table) -> Parsed:
    try:
        return parse_timestamps(cells, order)
    except DateOrderError as error:
        raise DATE_ORDER.error(
            f"the date {error}, and no other date settles it. Give --date-order dmy, mdy or ymd.",
            file=table.name,
        ) from None
