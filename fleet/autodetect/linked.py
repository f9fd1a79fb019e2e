"""Tables that are joined to a register: yearly loads, and people by site or district."""

from collections.abc import Sequence

import pandas as pd

from fleet.autodetect.entry import Entry, Guess, offered
from fleet.autodetect.identity import year_column
from fleet.autodetect.quantities import guess_quantities, mapped
from fleet.autodetect.register import RegisterDraft
from fleet.autodetect.sheet import Dataset, Heading
from fleet.register.schema import YEARLY_COLUMNS
from gis.core.findings import counted
from gis.read.codes import among


def site_sizes(registers: Sequence[RegisterDraft]) -> pd.Series:
    """Give each site's people or p.e. by id, from all the registers."""
    none = pd.Series(index=pd.Index([], dtype="str"), dtype=float)
    sizes = pd.concat([none, *(register.sizes for register in registers if len(register.sizes))])
    return sizes[~sizes.index.duplicated()]


def site_key(sheet: Dataset, site_ids: pd.Index) -> Heading | None:
    """The column that holds most of the sites' ids."""
    matches = {}
    for heading in sheet.headings:
        cells = sheet.text(heading)
        found = cells[among(cells, site_ids)].drop_duplicates()
        an_id = heading.says("id", "plant") and not heading.says("elsewhere")
        # Short numbers agree between unrelated columns by chance.
        if len(found) and (an_id or not found.str.fullmatch(r"\d{1,6}").all()):
            matches[heading] = (len(found), an_id)
    return max(matches, key=matches.__getitem__, default=None)


def people_column(sheet: Dataset) -> Heading | None:
    """Find the column that counts residents."""
    headings = sheet.saying("people", but=("aside", "pe", "design", "id", "name"))
    numeric = [heading for heading in headings if sheet.numbers(heading) is not None]
    latest = {h: (len(h.other_words), -max(sheet.stated_years(h.name), default=0)) for h in numeric}
    return min(numeric, key=latest.__getitem__, default=None)


def draft_table(sheet: Dataset, registers: Sequence[RegisterDraft]) -> Entry:
    """Draft the entry for a table that is not a register: activity data or population."""
    sizes = site_sizes(registers)
    key, year, people = site_key(sheet, sizes.index), year_column(sheet), people_column(sheet)
    rows = sheet if key is None else sheet.rows(among(sheet.text(key), sizes.index))
    known_sizes = None if key is None else rows.text(key).map(sizes)
    yearly = [g for g in guess_quantities(rows, known_sizes) if g.key in YEARLY_COLUMNS]
    if sizes.notna().any():
        # The register's own capacity stands, unless it is all that this table gives.
        yearly = [guess for guess in yearly if guess.key != "capacity_pe"] or yearly
    if people and not year and {guess.key for guess in yearly} <= {"population"}:
        return _population(sheet, people, key, registers)
    if not yearly:
        return sheet.entry(None, "a table with no technologies, coordinates, loads or people")
    entry = sheet.entry("activity", "yearly values by site")
    columns = [Guess("year", year.name, "the year of each row")] if year else []
    if key:
        reason = f"matches {counted(rows.text(key).nunique(), 'wetland')}"
        columns.insert(0, Guess("site_id", key.name, reason))
    else:
        entry.left_out = "none of its columns holds the register's ids; map `site_id`"
    entry.tables = {"columns": [*columns, *yearly]}
    if not year:
        _date_from_name(entry, sheet)
    if not any(guess.used for guess in yearly):
        entry.left_out = "none of its columns is safe to use until you confirm it"
    elif key and _has_rival_rows(rows, key, year, yearly):
        entry.left_out = "a site has several rows in one year; give one mean for each year"
    return entry


def _date_from_name(entry: Entry, sheet: Dataset) -> None:
    if len(years := sheet.stated_years()) == 1:
        entry.settings.append(Guess("year", years[0], "from the file's name", doubt=True))
    else:
        entry.settings.append(offered("year", 2020, "the year of its values"))
        entry.left_out = "it has no year column; set `year`"


def _has_rival_rows(
    sheet: Dataset, key: Heading, year: Heading | None, yearly: list[Guess]
) -> bool:
    keys = [sheet.text(key), *([sheet.table.years(year.name).values] if year else [])]
    values = (sheet.table.numbers(mapped(g).column).values for g in yearly if g.used)
    return any((column.groupby(keys).nunique() > 1).any() for column in values)


def _population(
    sheet: Dataset, people: Heading, key: Heading | None, registers: Sequence[RegisterDraft]
) -> Entry:
    entry = sheet.entry("population", "a table of people")
    columns = [Guess("population", people.name, "residents", doubt=True)]
    if key:
        columns.insert(0, Guess("catchment_id", key.name, "holds the sites' ids"))
    elif link := shared_key(sheet, registers):
        columns.insert(0, Guess("catchment_id", link[0].name))
        entry.left_out = (
            f'a site may not serve everyone in its "{link[1].name}". To count them, also map '
            "`catchment_id` to that column under [sites.columns], and set `connected` under "
            "[catchments]"
        )
    else:
        entry.left_out = "none of its columns matches one in the register; map `catchment_id`"
    entry.tables = {"columns": columns}
    return entry


def shared_key(
    sheet: Dataset, registers: Sequence[RegisterDraft]
) -> tuple[Heading, Heading] | None:
    """A column that identifies each row of the sheet, and the register's column that cites it."""
    keys = [h for h in sheet.headings if sheet.text(h).is_unique and not h.says("people")]
    for register in registers:
        for key in keys:
            if citing := citing_column(register.wetlands, sheet.text(key)):
                return key, citing
    return None


def citing_column(wetlands: Dataset, codes: pd.Series) -> Heading | None:
    """The register's column of places whose values are nearly all among `codes`."""
    shares = {
        heading: among(cells, codes).sum() / len(cells)
        for heading in wetlands.saying("elsewhere", "status", but=("outlet",))
        if len(cells := wetlands.text(heading).dropna())
    }
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best and shares[best] >= 0.8 else None
