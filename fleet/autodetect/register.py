"""A register's `[[sites]]` entry: which rows, which columns, and where."""

from dataclasses import dataclass, field, replace

import pandas as pd

from fleet.autodetect import identity
from fleet.autodetect.country import country_column, named_districts
from fleet.autodetect.entry import Entry, Guess, offered
from fleet.autodetect.labels import LabelColumn, guess_types, is_wetland
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.place import coordinate_columns, guess_place, zone_column
from fleet.autodetect.quantities import guess_quantities, mapped, values_of
from fleet.autodetect.sheet import Dataset
from fleet.register.plausibility import SIZE_COLUMNS
from gis.core.findings import counted, quoted
from gis.countries import country_name
from gis.crs.guess import Clues

MOST_ZONES = 12
_LOADS = {*SIZE_COLUMNS, "bod_kg_day", "cod_kg_day", "production_t_year"}
_CONCENTRATIONS = {"bod_mg_l", "cod_mg_l"}


@dataclass
class RegisterDraft:
    """One register, as far as it has been worked out."""

    rows: Dataset
    """Those that `where` keeps."""
    labels: LabelColumn | None
    where: list[Guess] = field(default_factory=list)
    country: Guess | None = None
    year: int | None = None
    entries: list[Entry] = field(default_factory=list)
    """One for each coordinate zone."""
    sizes: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    """The wetlands' people or p.e. by id; empty if they have no ids."""

    @property
    def wetlands(self) -> Dataset:
        """The wetland rows; all the rows if there are none, so that columns are still mapped."""
        chosen = None if self.labels is None else is_wetland(self.rows, self.labels)
        return self.rows.rows(chosen) if chosen is not None and chosen.any() else self.rows

    @property
    def has_wetlands(self) -> bool:
        """Whether any of the rows that are kept is a wetland."""
        return self.labels is None or bool(is_wetland(self.rows, self.labels).any())

    def keep(self, guess: Guess) -> None:
        """Add a `where` filter, and apply it unless it is only a suggestion."""
        self.where.append(guess)
        if guess.used:
            self.rows = self.rows.rows(self.rows.table.text(guess.key).fillna("").isin(guess.value))


def draft_register(
    sheet: Dataset, labels: list[LabelColumn], lexicon: Lexicon, clues: Clues
) -> RegisterDraft:
    """Work out which rows of a register to keep, and what its columns mean."""
    draft = RegisterDraft(sheet, labels[0] if labels else None)
    _keep_one_country(draft, clues.country)
    _keep_one_year(draft)
    if status := identity.guess_status(draft.wetlands, draft.rows, lexicon):
        draft.keep(status)
    columns = _columns(draft)
    country = draft.country.value if draft.country else clues.country
    possible, districts = named_districts(draft.rows, country)
    named = possible[0] if len(possible) == 1 else None
    if named and not country:
        draft.country = Guess("country", named, "the register names its states or provinces")
    spoken = lexicon.likely_countries(heading.name for heading in sheet.headings)
    likely = [*spoken, *(code for code in possible if code not in spoken)]
    clues = replace(clues, country=country or named, likely=likely, districts=districts)
    for part, zone in _by_zone(draft):
        entry = _entry(part, columns, replace(clues, text=zone), draft)
        entry.doubts += _other_labels(draft, labels[1:])
        draft.entries.append(entry)
    # English is written everywhere.
    if not draft.country and not clues.country and "GB" not in spoken:
        draft.country = Guess("country", likely[0], "from the columns' language alone", doubt=True)
    return draft


def _keep_one_country(draft: RegisterDraft, stated: str | None) -> None:
    if not (found := country_column(draft.rows)):
        return
    heading, codes = found
    counts = codes[draft.wetlands.table.cells.index].value_counts().sort_index()
    counts = counts.sort_values(ascending=False, kind="stable")
    country = stated or (counts.index[0] if len(counts) else codes.mode().iloc[0])
    if codes.nunique() == 1:
        draft.country = Guess("country", codes.dropna().iloc[0], f'from "{heading.name}"')
        return
    listed = ", ".join(f"{code} {count:,}" for code, count in counts.head(10).items())
    reason = f"the file covers {codes.nunique()} countries; wetland rows: {listed}"
    values = sorted(draft.rows.text(heading)[codes == country].unique()) or [country]
    draft.keep(Guess(heading.name, values, reason, doubt=not stated))
    advice = "the one with most wetlands in the register; pass --country for another"
    draft.country = Guess("country", country, advice, doubt=True)


def _keep_one_year(draft: RegisterDraft) -> None:
    """A register that repeats its sites each year is read for the last."""
    heading = identity.year_column(draft.rows)
    if heading is None:
        return
    years = draft.rows.table.years(heading.name).values
    last = years.max()
    if years.nunique() == 1:
        draft.year = int(last)
    elif _repeats_sites(draft.rows, years):
        draft.year = int(last)
        values = sorted(draft.rows.text(heading)[years == last].unique())
        reason = (
            f"the sites repeat from {years.min():.0f} to {last:.0f}, and only the last year is "
            "read; for a series, name this file under [[activity]] too"
        )
        draft.keep(Guess(heading.name, values, reason, doubt=True))


def _repeats_sites(sheet: Dataset, years: pd.Series) -> bool:
    keys = [*sheet.saying("id", "name"), *(coordinate_columns(sheet) or ())]
    keys += [heading for heading in sheet.headings if heading.meanings == {"plant"}]
    if not keys:
        return False
    sites = max((sheet.text(heading) for heading in keys if not heading.says("year")), key=_variety)
    per_year = sites.groupby(years).nunique()
    return bool(per_year.sum() > 1.2 * sites.nunique())


def _variety(cells: pd.Series) -> float:
    """A column that differs in every row numbers the rows, and so says nothing of the sites."""
    return 0 if cells.is_unique and cells.str.fullmatch(r"\d{1,7}").all() else cells.nunique()


def _columns(draft: RegisterDraft) -> list[Guess]:
    wetlands = draft.wetlands
    quantities = guess_quantities(wetlands)
    technology = []
    if draft.labels:
        technology = [Guess("type", draft.labels.heading.name, "holds the technology labels")]
    used = [guess for guess in (*technology, *quantities) if guess.used]
    compared = [mapped(guess).column for guess in used]
    site_id = identity.guess_id(
        wetlands, compared + [h.name for h in coordinate_columns(wetlands) or ()]
    )
    name = identity.guess_name(wetlands, compared + ([site_id.value] if site_id else []))
    if site_id:
        sizes = pd.Series(index=wetlands.table.cells.index, dtype=float)
        for guess in used:
            sizes = sizes.fillna(values_of(wetlands, guess)) if guess.key in SIZE_COLUMNS else sizes
        draft.sizes = sizes.groupby(wetlands.table.text(site_id.value)).first()
    named = [guess for guess in (site_id, name) if guess]
    return [*named, *technology, *quantities, *identity.guess_dates(wetlands)]


def _by_zone(draft: RegisterDraft) -> list[tuple[RegisterDraft, str]]:
    """An entry has one `crs`, so a register with a column of zones needs one entry a zone."""
    found = zone_column(draft.wetlands) if draft.rows.table.geometry is None else None
    pair = coordinate_columns(draft.wetlands)
    if found is None or pair is None or pair[0].says("degrees"):
        return [(draft, "")]
    heading, zones = found[0], sorted(found[1].fillna("").unique())
    if len(zones) > MOST_ZONES:
        return [(draft, "")]
    parts = [replace(draft, where=list(draft.where)) for _ in zones]
    for part, zone in zip(parts, zones, strict=True):
        if len(zones) > 1 or draft.rows.text(heading).nunique() > 1:
            part.keep(Guess(heading.name, [zone], "each zone has an entry of its own"))
    return list(zip(parts, zones, strict=True))


def _entry(part: RegisterDraft, columns: list[Guess], clues: Clues, whole: RegisterDraft) -> Entry:
    placing = guess_place(part.rows, clues)
    if placing.fits and not whole.country and not clues.country:
        others = {fit.country for fit in placing.fits} - {country := placing.fits[0].country}
        reason = f"the coordinates fit {country_name(country)}"
        reason += ", but other countries too; pass --country if it is wrong" if others else ""
        whole.country = Guess("country", country, reason, doubt=bool(others))
    count = len(part.wetlands) if part.has_wetlands else 0
    summary = f"a register, with wetlands in {count:,} of {counted(len(part.rows), 'row')}"
    entry = part.rows.entry("sites", summary)
    entry.settings = [*placing.settings, _pretreatment(part.wetlands)]
    entry.doubts = list(placing.doubts)
    entry.tables = {"where": part.where, "columns": [*columns, *placing.columns]}
    if part.labels:
        entry.tables["types"] = guess_types(part.rows, part.labels)
    else:
        entry.doubts.append(
            "No column of technologies was found, so EVERY ROW counts as a wetland of unknown "
            'type. Map `type`, or if all are alike set defaults = { type = "VSSF" } or the like.'
        )
    if shared := part.rows.shared_names:
        entry.doubts.append(
            f"Columns that share a name but differ are not used: {quoted(shared)}. Rename any "
            "that you need."
        )
    if not part.has_wetlands:
        entry.doubts.append("No label is known for a wetland. Choose some under [sites.types].")
    keys = {guess.key for guess in columns if guess.used}
    if not (keys & _LOADS or ("flow_m3_day" in keys and keys & _CONCENTRATIONS)):
        entry.doubts.append("No load, population or capacity is mapped: CH4 needs one of them.")
    return entry


def _pretreatment(wetlands: Dataset) -> Guess:
    for heading in wetlands.saying("secondary"):
        if (flags := wetlands.table.flags(heading.name).values).mean() > 0.5:
            reason = (
                f'"{heading.name}" is true of {counted(int(flags.sum()), "wetland")}. If they '
                "follow that stage, they get about a seventh of the BOD counted without this line"
            )
            return offered("defaults", {"pretreatment": "secondary"}, reason)
    reason = "sites count as taking raw domestic sewage unless this or a column says otherwise"
    defaults = {"pretreatment": "septic", "wastewater": "domestic"}
    return offered("defaults", defaults, reason, doubt=False)


def _other_labels(draft: RegisterDraft, others: list[LabelColumn]) -> list[str]:
    """Wetlands that only a second column of technologies shows."""
    left_out = ~draft.rows.table.cells.index.isin(draft.wetlands.table.cells.index)
    return [
        f'"{column.heading.name}" names a wetland in {counted(missed, "more row")}, not counted. '
        "They may be a later stage, which needs an entry of its own with a `pretreatment`."
        for column in others
        if column.wetland_rows and (missed := (is_wetland(draft.rows, column) & left_out).sum())
    ]
