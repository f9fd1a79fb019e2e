"""What a sheet holds: paragraphs and tables, top to bottom."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from gis.core.language import N_, _, sentences
from outputs.content.notation import keys_of
from outputs.content.table import NO_FIGURE
from outputs.content.wording import whole

EXCEL_ROWS = 1_048_576
# Far below Excel's limit, at which a sheet takes minutes to write and to open.
MOST_ROWS = 50_000

TEXT, AMOUNT, COUNT, PLAIN = "text", "amount", "#,##0", "General"
SHARE = '[=0]0.0%;[<0.0005]"<0.1%";0.0%'


@dataclass(frozen=True)
class SheetColumn:
    """One column of a table in the workbook."""

    name: str
    heading: str
    """In English, and found there for the catalogues. It is translated when it is written."""
    shown_as: str = AMOUNT
    """TEXT, AMOUNT (with decimals that suit the values), or an Excel number format."""
    digits: int = 3
    """The significant digits of an AMOUNT."""
    missing: str = ""
    """What stands for NaN."""
    formula: str = ""
    """With `{name}` for a cell of the same row. The column's own values are stored as results."""
    live_if: str = ""
    """Rows in which this other column is missing get a plain value, not the formula."""
    links_to_sheet: bool = False
    in_words: bool = False
    """Whether its values are Reedbed's own words, to be translated. Users' text never is."""


@dataclass(frozen=True)
class Chart:
    """A chart of one column against another."""

    labels: str
    values: str
    title: str


@dataclass(frozen=True)
class SheetTable:
    """A table in the workbook."""

    rows: pd.DataFrame
    columns: Sequence[SheetColumn]
    caption: str = ""
    chart: Chart | None = None
    frozen_columns: int = 0
    """If not 0, the table can be filtered, and its heading stays in view."""


@dataclass(frozen=True)
class Paragraph:
    """A line of text in the workbook."""

    text: str
    tone: Literal["lead", "caveat", "note", "warning"] = "note"


Block = Paragraph | SheetTable


@dataclass(frozen=True)
class Sheet:
    """One sheet of the workbook: a title, then its paragraphs and tables."""

    name: str
    title: str
    blocks: Sequence[Block]


def words_column(name: str, heading: str) -> SheetColumn:
    """Describe a column of Reedbed's own words, such as a status, which are translated."""
    return SheetColumn(name, heading, TEXT, in_words=True)


YEAR = SheetColumn("year", "Year", "0")
SITES = SheetColumn("sites", "Sites", COUNT)
SITE_NAMES = (
    SheetColumn("site_id", "Site", TEXT),
    SheetColumn("name", "Name", TEXT),
    words_column("type", "Type"),
)
EMISSIONS = (
    SheetColumn("ch4_kg", "CH4\n(kg)", missing=NO_FIGURE),
    SheetColumn("n2o_kg", "N2O\n(kg)", missing=NO_FIGURE),
    SheetColumn("co2e_t", "Total\n(t CO2e)", missing=NO_FIGURE),
)


def fit(rows: pd.DataFrame, all_in: str) -> tuple[pd.DataFrame, list[Paragraph]]:
    """The latest whole years that a sheet can take, and a warning if that is not everything."""
    if len(rows) <= MOST_ROWS:
        return rows, []
    kept, first = rows[:MOST_ROWS], None
    extent = N_("Incomplete: this sheet shows {shown} of {rows} rows, the first.")
    if "year" in rows:
        from_last = rows["year"].value_counts().sort_index(ascending=False).cumsum()
        years = from_last.index[from_last <= MOST_ROWS]
        first = years.min() if len(years) else from_last.index[0]
        kept = rows[rows["year"] >= first][:MOST_ROWS]
        extent = (
            N_("Incomplete: this sheet shows {shown} of {rows} rows, those from {year} on.")
            if len(years)
            else N_("Incomplete: this sheet shows {shown} of {rows} rows, the first of {year}.")
        )
    warning = sentences(
        _(extent, shown=whole(len(kept)), rows=whole(len(rows)), year=first),
        _(
            "Excel holds {rows} rows at most, and is slow well before that. See {file} for the "
            "rest.",
            rows=whole(EXCEL_ROWS),
            file=all_in,
        ),
    )
    return kept, [Paragraph(warning, "warning")]


def latest_first(rows: pd.DataFrame) -> pd.DataFrame:
    """Sort rows by year, from the latest."""
    return rows.sort_values("year", ascending=False, kind="stable")


def with_keys(rows: pd.DataFrame, keys: dict[str, pd.Series | str]) -> pd.DataFrame:
    """The rows with notation keys in the gaps of the named columns."""
    return rows.assign(
        **{
            name: rows[name]
            .astype(object)
            .where(rows[name].notna(), key if isinstance(key, str) else key.astype(object))
            for name, key in keys.items()
        }
    )


def with_emission_keys(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with NE, IE or both for a missing emission, as their sites have it."""
    keys = {column.name: pd.Series(keys_of(rows, column.name), rows.index) for column in EMISSIONS}
    return with_keys(rows, {name: key.replace("", "NE") for name, key in keys.items()})
