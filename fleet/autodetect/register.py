"""A register's `[[sites]]` entry: which rows, which columns, and where."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fleet.autodetect import identity
from fleet.autodetect.country import country_column, named_districts
from fleet.autodetect.entry import NO_STAKE, UNTOLD, WHOLE_TOTAL, Entry, Guess, offered
from fleet.autodetect.labels import (
    LabelColumn,
    guess_types,
    is_wetland,
    label_cells,
    rows_read_as,
    side_by_side,
)
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.place import Placing, coordinate_columns, guess_place, in_degrees, zone_column
from fleet.autodetect.quantities import guess_quantities, mapped, used_values
from fleet.autodetect.register_draft import RegisterDraft
from fleet.autodetect.repeats import key_of_repeats, with_conflicts, with_unsure_merges
from fleet.autodetect.row_doubts import doubt_wetlands, note_other_labels
from fleet.autodetect.sheet import Dataset
from fleet.autodetect.stages import stage_column, upstream_labels
from fleet.autodetect.status import guess_statuses
from fleet.autodetect.years import by_year
from gis.core.findings import counted, quoted
from gis.countries import country_name
from gis.crs.guess import Clues

MOST_ZONES = 12
# A wetland that follows one of these is a later stage.
_OWN_PLANT = ("other", "mixed")


def draft_registers(
    sheet: Dataset,
    labels: list[LabelColumn],
    lexicon: Lexicon,
    clues: Clues,
    others: Sequence[Dataset],
) -> list[RegisterDraft]:
    """Work out which rows of a register to keep and what its columns mean, for each of its years.

    The `others` are the tables that may be joined to it.
    """
    whole = RegisterDraft(sheet, sheet, labels[0] if labels else None)
    _keep_one_country(whole, clues.country)
    drafts = []
    for year, where in by_year(whole.rows):
        rows = whole.rows.about(year.value if year else None)
        dated = replace(whole, rows=rows, year=year, where=list(whole.where))
        if where:
            dated.keep(where)
        parts = _by_label_column(dated, labels)
        for draft in parts:
            draft.listed = draft.rows
            for status in guess_statuses(draft.wetlands, draft.rows, lexicon):
                draft.keep(status)
            _draft_entries(draft, lexicon, clues, others)
            if draft.has_wetlands:
                doubt_wetlands(draft, labels, lexicon)
        note_other_labels(parts, labels)
        drafts += parts
    return drafts


def _by_label_column(draft: RegisterDraft, labels: list[LabelColumn]) -> list[RegisterDraft]:
    """An entry has one `type` column. A row counts under the first that names a wetland."""

    def part(column: LabelColumn | None) -> RegisterDraft:
        return replace(draft, labels=column, where=list(draft.where), entries=[], at_stake={})

    columns = sorted(side_by_side(labels), key=lambda of: draft.rows.headings.index(of.heading))
    if len(columns) < 2 or draft.rows.role == "wetlands":
        return [part(draft.labels)]
    parts = [part(column) for column in columns]
    for at, column in enumerate(columns):
        cells = label_cells(draft.rows, column)
        taken = is_wetland(draft.rows, column) | rows_read_as(draft.rows, column, *_OWN_PLANT)
        free = sorted(set(cells[~taken]))
        for later in parts[at + 1 :] if len(free) < cells.nunique() else []:
            later.keep(
                Guess(column.heading.name, free, "leaves out the rows in which it names a plant")
            )
    return [of for of in parts if of.has_wetlands] or [part(draft.labels)]


def _draft_entries(
    draft: RegisterDraft, lexicon: Lexicon, clues: Clues, others: Sequence[Dataset]
) -> None:
    country = draft.country.value if draft.country else clues.country
    possible, districts = named_districts(draft.rows, country)
    named = possible[0] if len(possible) == 1 else None
    if named and not country:
        draft.country = Guess("country", named, "the register names its states or provinces")
    spoken = lexicon.likely_countries(heading.name for heading in draft.rows.headings)
    likely = [*spoken, *(code for code in possible if code not in spoken)]
    clues = replace(clues, country=country or named, likely=likely, districts=districts)
    zones = [
        (part, guess_place(part.rows, replace(clues, text=zone))) for part, zone in _by_zone(draft)
    ]
    filters = len(draft.where)
    _map_columns(draft, [guess.value for guess in zones[0][1].columns], others)
    for zone, _ in zones:
        zone.where += [] if zone is draft else draft.where[filters:]
    draft.sites = draft.sites.join(pd.concat(in_degrees(part.rows, of) for part, of in zones))
    for zone, placing in zones:
        if placing.fits and not draft.country and not clues.country:
            draft.country = country_of(placing)
        for part, stage in _by_pretreatment(zone, lexicon):
            draft.entries.append(_entry(part, draft, placing, stage))
            draft.sites.loc[part.rows.table.cells.index, "pretreatment"] = stage
    # English is written everywhere.
    if not draft.country and not clues.country and "GB" not in spoken:
        reason = "from the columns' language alone"
        draft.spoken_in = Guess("country", likely[0], reason, doubt=True)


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
    draft.keep(Guess(heading.name, values, reason))
    advice = "the one with most wetlands in the register; pass --country for another"
    draft.country = Guess("country", country, advice, doubt=True, stake=WHOLE_TOTAL)


def country_of(placing: Placing) -> Guess:
    """Guess the country from where the coordinates land."""
    others = {fit.country for fit in placing.fits} - {country := placing.fits[0].country}
    reason = f"the coordinates fit {country_name(country)}"
    reason += ", but other countries too; pass --country if it is wrong" if others else ""
    return Guess("country", country, reason, doubt=bool(others))


def _map_columns(draft: RegisterDraft, axes: list[str], others: Sequence[Dataset]) -> None:
    wetlands, listed = draft.wetlands, draft.listed
    quantities = [guess for guess in guess_quantities(wetlands) if mapped(guess).column not in axes]
    technology = []
    if draft.labels:
        technology = [Guess("type", draft.labels.heading.name, "holds the technology labels")]
    compared = [mapped(g).column for g in (*technology, *quantities) if g.used and g.value] + axes
    site_id = identity.guess_id(wetlands, listed, compared, others)
    name = identity.guess_name(wetlands, compared + ([site_id.value] if site_id else []))
    dates = list(identity.guess_dates(wetlands))
    rival = key_of_repeats(wetlands, site_id, name, axes) if draft.has_wetlands else None
    if rival and rival.used:
        site_id, rival = rival, None
    if site_id and draft.has_wetlands:
        read = [*compared, *(guess.value for guess in (name, *dates) if guess and guess.used)]
        site_id, choice = with_conflicts(wetlands, site_id, _as_read(draft, read))
        draft.where += filter(None, [choice])
        site_id = site_id if name or axes else with_unsure_merges(wetlands, site_id)
    named = [guess for guess in (site_id, rival, name) if guess]
    draft.columns = [*named, *technology, *quantities, *dates]
    texts = {guess.key: listed.table.text(guess.value) for guess in (*named, *dates) if guess.used}
    blank = pd.Series(index=listed.table.cells.index, dtype="str")
    draft.sites = used_values(listed, quantities).assign(
        **{"site_id": blank, "pretreatment": blank.copy()} | texts
    )


def _as_read(draft: RegisterDraft, columns: list[str]) -> dict[str, pd.Series]:
    """The wetlands' cells. Two labels that mean the same do not differ."""
    table = draft.wetlands.table
    cells = {name: table.text(name).fillna("") for name in columns}
    if draft.labels:
        name, readings = draft.labels.heading.name, draft.labels.readings.items()
        cells[name] = cells[name].map({label: f"{of.type} {of.stage}" for label, of in readings})
    return cells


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


def _by_pretreatment(
    draft: RegisterDraft, lexicon: Lexicon
) -> list[tuple[RegisterDraft, str | None]]:
    """A column of pretreatments in the agency's own words needs one entry for each."""
    found = (
        stage_column(draft.wetlands, draft.labels, lexicon.labels) if draft.has_wetlands else None
    )
    if found is None:
        return [(draft, None)]
    heading, stages = found
    cells: dict[str | None, list[str]] = {}
    for cell in sorted(draft.rows.text(heading).fillna("").unique()):
        cells.setdefault(stages.get(cell), []).append(cell)
    parts = [(replace(draft, where=list(draft.where)), stage) for stage in cells]
    for part, stage in parts:
        # The rows have passed any earlier filter on this column, so this one can replace it.
        part.where = [guess for guess in part.where if guess.key != heading.name]
        part.keep(Guess(heading.name, cells[stage], "each pretreatment has an entry of its own"))
    return [(part, stage) for part, stage in parts if part.has_wetlands]


def _entry(part: RegisterDraft, whole: RegisterDraft, placing: Placing, stage: str | None) -> Entry:
    count = len(part.wetlands) if part.has_wetlands else 0
    summary = f"a register, with wetlands in {count:,} of {counted(len(part.rows), 'row')}"
    entry = (part.wetlands if count else whole.listed).entry("sites", summary)
    entry.settings = [*filter(None, [whole.year]), *placing.settings, _defaults(part, stage)]
    if whole.year and not whole.year.doubt and (dating := identity.year_column(whole.listed)):
        del entry.samples[dating.name]
    columns = [*whole.columns, *placing.columns]
    if (own := part.rows.own("pretreatment")) and any(g.key == own.name for g in part.where):
        columns.append(Guess("pretreatment", ""))
    # `run` would take a column that is merely called "type" for the wetland's.
    if not part.labels and part.rows.own("type"):
        columns.append(Guess("type", ""))
    entry.tables = {"where": part.where, "columns": columns}
    if part.labels:
        ids = whole.sites["site_id"][part.rows.table.cells.index]
        upstream = upstream_labels(part.rows, part.labels, ids)
        entry.tables["types"] = guess_types(part.rows, part.labels, upstream)
    elif part.rows.role != "wetlands":
        entry.warn(
            "No column of technologies was found, so EVERY ROW counts as a wetland of unknown "
            'type. Map `type`, or if all are alike set defaults = { type = "VSSF" } or the like.',
            WHOLE_TOTAL,
        )
    if shared := part.rows.shared_names:
        problem = f"Columns that share a name but differ are not used: {quoted(shared)}."
        entry.warn(f"{problem} Rename any that you need.", UNTOLD)
    if not len(part.rows):
        entry.leave_out("all of its plants are closed, planned or absent", NO_STAKE)
    return entry


def _defaults(part: RegisterDraft, stage: str | None) -> Guess:
    stated = {"pretreatment": stage} if stage else {}
    if part.rows.role == "wetlands" and not part.labels:
        reason = "choose SF, HSSF or VSSF: unknown counts as SF"
        return Guess("defaults", {"type": "unknown"} | stated, reason, doubt=True)
    if stage:
        return Guess("defaults", stated, "the stage before these wetlands")
    wetlands = part.wetlands
    for heading in wetlands.saying("secondary"):
        if (flags := wetlands.table.flags(heading.name).values).mean() > 0.5:
            reason = (
                f'"{heading.name}" is true of {counted(int(flags.sum()), "wetland")}. If they '
                "follow that stage, they get about a seventh of the BOD counted without this line"
            )
            return offered("defaults", {"pretreatment": "secondary"}, reason)
    reason = "sites take raw domestic sewage unless this, a label or a column says otherwise"
    defaults = {"pretreatment": "septic", "wastewater": "domestic"}
    return offered("defaults", defaults, reason, doubt=False)
