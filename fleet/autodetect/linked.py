"""Tables that are joined to a register: attributes, yearly loads, and people by district."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from fleet.autodetect.entry import NO_STAKE, UNTOLD, Entry, Guess, offered
from fleet.autodetect.identity import guess_dates, guess_name, year_column
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.place import guess_place, in_degrees
from fleet.autodetect.quantities import guess_quantities, has_loads, is_amount, used_values
from fleet.autodetect.quantity_names import could_count_people
from fleet.autodetect.record import FORECAST, LEAST_AGREEING_SHARE, latest
from fleet.autodetect.register import country_of
from fleet.autodetect.register_draft import RegisterDraft, passing
from fleet.autodetect.sheet import Dataset, Heading
from fleet.autodetect.status import guess_statuses
from fleet.autodetect.years import DATES_THE_TOTAL
from fleet.register.schema import YEARLY_COLUMNS
from gis.core.findings import Findings, counted, quoted
from gis.crs.guess import Clues
from gis.read.codes import aligned, among
from gis.read.table import fold

MOST_KINDS_OF_ROW = 12
NEAR_M = 150
_NO_IDS = "none of its columns holds the wetlands' ids; map `site_id`"


def site_sizes(registers: Sequence[RegisterDraft]) -> pd.Series:
    """Give each site's people or p.e. by id, from all the registers."""
    none = pd.Series(index=pd.Index([], dtype="str"), dtype=float)
    sizes = pd.concat([none, *(register.sizes for register in registers if len(register.sizes))])
    return sizes[~sizes.index.duplicated()]


def site_key(sheet: Dataset, site_ids: pd.Index) -> Heading | None:
    """The column that holds most of the sites' ids."""
    matches = {}
    for heading in sheet.headings:
        an_id = heading.says("id", "plant") and not heading.says("elsewhere")
        cells = _ids(sheet, heading, site_ids) if an_id else sheet.text(heading)
        found = cells[among(cells, site_ids)].drop_duplicates()
        # Short numbers agree between unrelated columns by chance.
        if len(found) and (an_id or not found.str.fullmatch(r"\d{1,6}").all()):
            matches[heading] = (len(found), an_id)
    return max(matches, key=matches.__getitem__, default=None)


def _ids(sheet: Dataset, key: Heading, site_ids: pd.Index) -> pd.Series:
    """A column's codes as `run` will read them, with any zeros that a spreadsheet dropped."""
    return aligned(sheet.text(key), site_ids, sheet.table.name, Findings())


def people_column(sheet: Dataset) -> Heading | None:
    """Find the column that counts residents, in the inventory's year or the nearest before it."""
    headings = sheet.saying("people", but=("aside", "pe", "design", "id", "name"))
    numeric = [
        heading
        for heading in headings
        if (values := sheet.numbers(heading)) is not None
        and could_count_people(values * heading.unit.scale)
        and not sheet.is_forecast(heading)
    ]
    return min(
        numeric, key=lambda h: (sheet.distance_in_years(h), len(h.other_words)), default=None
    )


def draft_table(sheet: Dataset, registers: Sequence[RegisterDraft], clues: Clues) -> list[Entry]:
    """Draft the entries for a table that is not a register, and fill in what it gives the sites."""
    sizes = site_sizes(registers)
    key, year, people = site_key(sheet, sizes.index), year_column(sheet), people_column(sheet)
    if people and (
        sheet.role == "population" or not (key or year or sheet.role or has_loads(sheet))
    ):
        return [_population(sheet, people, key, registers)]
    if key and sheet.named_as_forecast:
        entry = _unjoined(sheet)
        entry.leave_out(f"{FORECAST}; pass --role if it is none", UNTOLD)
        return [entry]
    if key is None:
        return [_outlines_nearby(sheet, clues) if sheet.has_polygons else _unjoined(sheet)]
    rows = sheet.rows(among(_ids(sheet, key, sizes.index), sizes.index))
    ids = _ids(rows, key, sizes.index)
    if not sheet.role and (name := _other_names(rows, key, ids, registers)):
        entry = _unjoined(rows)
        entry.left_out = (
            f'"{key.name}" holds numbers like the wetlands\' ids, but "{name}" shows that they '
            "stand for other plants; give both files the same ids"
        )
        return [entry]
    quantities = guess_quantities(rows, ids.map(sizes).astype(float))
    if sizes.notna().any():
        # The register's own capacity stands, unless it is all that this table gives.
        quantities = [guess for guess in quantities if guess.key != "capacity_pe"] or quantities
    dated = sheet.role == "activity" or (
        sheet.role != "attributes" and (year or sheet.year_in_name)
    )
    yearly = [guess for guess in quantities if dated and guess.key in YEARLY_COLUMNS]
    link = Guess("site_id", key.name, f"matches {counted(ids.nunique(), 'wetland')}")
    entries = [_activity(rows, ids, [link, *yearly], registers)] if yearly else []
    lasting = [guess for guess in quantities if guess not in yearly]
    if sheet.role != "activity" and (
        more := draft_attributes(rows, ids, [link, *lasting], registers, clues)
    ):
        entries.append(more)
    if not entries and (unread := _unread_loads(rows, link)):
        return [unread]
    summary = "a table with the wetlands' ids, but no column that is known to fill their blanks"
    return entries or [rows.entry(None, summary)]


def note_statuses(sheet: Dataset, registers: Sequence[RegisterDraft], lexicon: Lexicon) -> None:
    """Doubt the wetlands that another table marks as planned or closed, as no filter can."""
    site_ids = site_sizes(registers).index
    if not (key := site_key(sheet, site_ids)):
        return
    rows = sheet.rows(among(_ids(sheet, key, site_ids), site_ids))
    ids = _ids(rows, key, site_ids)
    for status in (guess for guess in guess_statuses(rows, sheet, lexicon) if guess.used):
        out = ids[~among(ids, ids[passing(rows, status)])]
        for register in latest(registers):
            sites = register.wetland_sites["site_id"]
            if len(found := sites[among(sites, out)]):
                doubt = (
                    f'"{status.key}" in {sheet.table.name} speaks against counting '
                    f"{counted(found.nunique(), 'wetland')}. They count all the same: "
                    f"{quoted(found.unique(), 5)}. To leave them out, copy that column into the "
                    "register, and run `init` again."
                )
                register.doubt_rows(doubt, found.index)


def _unread_loads(rows: Dataset, link: Guess) -> Entry | None:
    """Such as a table with a row for each substance, whose loads all share one column."""
    units = ("kg/d", "mg/L")
    loads = [h.name for h in rows.headings if any(map(h.unit.measures, units))]
    if not loads:
        return None
    entry = rows.entry("attributes", "a table of more columns for the sites")
    entry.tables = {"columns": [link]}
    reason = (
        f"no heading names an inlet's BOD, COD or nitrogen. If {quoted(loads, 3)} holds one, map "
        "it, with a `where` if a site has a row for each substance"
    )
    entry.leave_out(reason, UNTOLD)
    return entry


def _other_names(
    rows: Dataset, key: Heading, ids: pd.Series, registers: Sequence[RegisterDraft]
) -> str | None:
    """The column of names, if it shows that short numbers agree with the ids only by chance."""
    name = guess_name(rows, [key.name])
    sites = pd.concat(register.wetland_sites for register in registers)
    if not name or "name" not in sites or not ids.str.fullmatch(r"\d{1,4}").all():
        return None
    theirs = pd.DataFrame({"site_id": ids, "theirs": rows.table.text(name.value)})
    both = theirs.merge(sites[["site_id", "name"]]).dropna()
    # One agency writes "Alton" and another "Alton STW".
    names = [(f" {fold(one)} ", f" {fold(other)} ") for _, one, other in both.to_numpy()]
    agreeing = sum(one in other or other in one for one, other in names)
    return name.value if agreeing < LEAST_AGREEING_SHARE * len(names) else None


def _outlines_nearby(sheet: Dataset, clues: Clues) -> Entry:
    entry = sheet.entry("attributes", "a layer of small polygons with no wetland's id")
    reason = "each outline goes to the nearest site within this many metres"
    entry.settings = [Guess("within_m", NEAR_M, reason), *guess_place(sheet, clues).settings]
    if not sheet.role:
        entry.leave_out("nothing says that they are the wetlands' outlines", NO_STAKE)
    return entry


def _unjoined(sheet: Dataset) -> Entry:
    """A table that holds no wetland's id."""
    quantities, year = guess_quantities(sheet), year_column(sheet)
    if not quantities and not sheet.role:
        return sheet.entry(None, "a table in which no wetland's id, load or population was found")
    yearly = sheet.role == "activity" or (
        sheet.role != "attributes" and (year or sheet.year_in_name)
    )
    if yearly:
        entry = sheet.entry("activity", "yearly values by site")
        quantities = [guess for guess in quantities if guess.key in YEARLY_COLUMNS]
        quantities += [Guess("year", year.name)] if year else []
    else:
        entry = sheet.entry("attributes", "a table of more columns for the sites")
    entry.tables = {"columns": [Guess("site_id", ""), *quantities]}
    entry.left_out = _NO_IDS
    return entry


def _activity(
    rows: Dataset, ids: pd.Series, columns: list[Guess], registers: Sequence[RegisterDraft]
) -> Entry:
    entry, keys, where = rows.entry("activity", "yearly values by site"), [ids], []
    values = used_values(rows, columns)
    if year := year_column(rows):
        columns.insert(1, Guess("year", year.name, "the year of each row"))
        keys.append(years := rows.table.years(year.name).values)
        past = years <= date.today().year
        if (years > date.today().year).any() and past.any():
            where.append(
                Guess(year.name, sorted(rows.text(year)[past].unique()), "leaves out forecasts")
            )
        values = values.loc[years[past].sort_values().index]
    elif rows.year_in_name:
        entry.settings.append(
            Guess("year", rows.year_in_name, "from its name or title", True, stake=DATES_THE_TOTAL)
        )
    else:
        entry.settings.append(offered("year", 2020, "the year of its values"))
        entry.left_out = "it has no year column; set `year`"
    entry.tables = {"where": where, "columns": columns}
    if values.columns.empty:
        entry.left_out = "none of its columns is safe to use until you confirm it"
    elif (agreed := _one_row_each(entry, rows, keys, values)) is None:
        entry.left_out = "a site has several rows in one year; give one mean for each year"
    elif entry.used:
        _give(latest(registers), agreed.groupby(ids).last(), replacing=True)
    return entry


def draft_attributes(
    rows: Dataset,
    ids: pd.Series,
    columns: list[Guess],
    registers: Sequence[RegisterDraft],
    clues: Clues,
) -> Entry | None:
    """Draft the entry for the columns that fill the registers' blanks, if there are any."""
    sites = pd.concat(register.wetland_sites for register in registers)
    sites = sites[among(sites["site_id"], ids)]
    link, *columns = [*columns, *guess_dates(rows)]
    columns = [guess for guess in columns if guess.key not in sites or sites[guess.key].hasnans]
    values = used_values(rows, columns)
    entry = rows.entry("attributes", "a table of more columns for the sites")
    outlines = rows.has_polygons
    if sites["lon"].hasnans or outlines:
        placing = guess_place(rows, clues)
        entry.settings += placing.settings
        columns += placing.columns
        if placing.fits and not outlines:
            values = values.join(in_degrees(rows, placing))
        for register in registers if placing.fits and not clues.country else []:
            register.country = register.country or country_of(placing)
    if not (columns or outlines or "lon" in values):
        return None
    if "name" not in sites and (name := guess_name(rows, [link.value])):
        columns.insert(0, name)
    # `run` would take a column that is merely called "type" for the wetland's.
    columns += [Guess("type", "")] if rows.own("type") else []
    entry.tables = {"where": [], "columns": [link, *columns]}
    if (
        values.columns.empty
        and not outlines
        and not any(g.used for g in columns if g.key in ("opened", "closed"))
    ):
        entry.leave_out("none of its columns is safe to use until you confirm it", UNTOLD)
    elif (agreed := _one_row_each(entry, rows, [ids], values)) is None:
        entry.left_out = "a site has several rows that differ; choose one with `where`"
    else:
        _give(registers, agreed.groupby(ids).first(), replacing=False)
    if not any(is_amount(guess.key) for guess in columns) and entry.left_out:
        entry.stakes[entry.left_out] = NO_STAKE
    return entry


def _one_row_each(
    entry: Entry, rows: Dataset, keys: list[pd.Series], values: pd.DataFrame
) -> pd.DataFrame | None:
    """The values if each site's agree. Else those in its row of totals, with a `where` for it."""

    def agree(part: pd.DataFrame) -> bool:
        return part.columns.empty or bool((part.groupby(keys).nunique() <= 1).all(axis=None))

    if agree(values):
        return values
    for heading in rows.headings:
        cells = rows.text(heading).reindex(values.index)
        kinds = cells.dropna().unique()
        totals = [kind for kind in kinds if fold(kind).startswith(("total", "gesamt", "summe"))]
        if (
            len(kinds) <= MOST_KINDS_OF_ROW
            and len(totals) == 1
            and agree(part := values[cells == totals[0]])
        ):
            reason = "a site has several rows, and this is taken as their sum"
            entry.tables["where"].append(Guess(heading.name, totals, reason, doubt=True))
            return part
    return None


def _give(registers: Sequence[RegisterDraft], by_id: pd.DataFrame, replacing: bool) -> None:
    """Put a table's values among the registers' sites, so that the doubts can be weighed."""
    for register in registers:
        sites = register.sites
        for name, values in by_id.reindex(sites["site_id"]).set_axis(sites.index).items():
            own = sites.get(name, values)
            sites[name] = values.fillna(own) if replacing else own.fillna(values)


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
