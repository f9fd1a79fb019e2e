"""From some files to a whole project: each file's role, and how they fit together."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import shapely

from fleet.autodetect.entry import NO_STAKE, UNTOLD, Entry, Guess, Stake, drop_conflicts, offered
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.linked import citing_column, draft_table, note_statuses, site_key, site_sizes
from fleet.autodetect.place import guess_place
from fleet.autodetect.polygons import draft_areas
from fleet.autodetect.rasters import draft_raster
from fleet.autodetect.record import arrange, latest
from fleet.autodetect.register import draft_registers
from fleet.autodetect.register_draft import RegisterDraft
from fleet.autodetect.roles import sort_sheets
from fleet.autodetect.sheet import Dataset, read_sheets, years_in
from fleet.autodetect.stakes import weigh
from fleet.autodetect.stated import Stated
from fleet.autodetect.suggestions import note_gaps, suggested_tables
from fleet.autodetect.years import DATES_THE_TOTAL
from fleet.series.years import year_spans
from gis.core.findings import Findings, FindingType, InputError, quoted
from gis.core.progress import tracked
from gis.core.source import Source
from gis.countries import country_name
from gis.crs.guess import Clues
from gis.crs.transform import WGS84, reproject
from gis.raster.files import is_raster

# Shell patterns such as *.* bring these along with the file that they belong to.
SIDECARS = {".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".xml", ".ovr", ".tfw", ".qmd"}

NO_REGISTER = FindingType("error", "no-register", "None of the files lists treatment wetlands")
WRONG_ROLE = FindingType("error", "wrong-role", "A file cannot play the role that it was given")
BY_COUNTRY = Stake(0.3, "sets the BOD of a person, which differs up to 2.5 times by country")


@dataclass(frozen=True)
class Plan:
    """All that `init` will write: the top-level settings and an entry for each file."""

    settings: list[Guess]
    entries: list[Entry]
    suggestions: dict[str, list[Guess]] = field(default_factory=dict)
    """Commented-out settings, by the table that they belong to."""


def plan_project(
    paths: Sequence[Path],
    country: str | None,
    lexicon: Lexicon,
    stated: Stated | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> Plan:
    """Read the user's files and decide what part each one plays."""
    stated = stated or Stated()
    progress("Reading the files")
    rasters, sheets = _read(paths, lexicon, stated)
    progress("Looking for technologies")
    found = sort_sheets(sheets, lexicon)

    progress("Drafting the registers")
    clues = Clues(country, extent=_extent(found.others))
    drafts = [
        draft
        for sheet, labels in tracked(found.registers, len(found.registers))
        for draft in draft_registers(sheet, labels, lexicon, clues, found.others)
    ]
    kept = arrange(drafts, country)

    progress("Joining the other files")
    year = max((draft.year.value for draft in kept if draft.year), default=None)
    entries = [*rasters, *found.entries]
    for sheet in tracked(found.others, len(found.others)):
        clues = Clues(_country(country, kept).value or None)
        entries += _other_entries(sheet.about(year), kept, clues)
        note_statuses(sheet, kept, lexicon)
    if not drafts:
        raise _no_register(entries, [sheet for sheet in sheets if not sheet.has_polygons])
    for draft in [draft for draft in drafts if draft not in kept]:
        if joined := _as_table(draft, kept, Clues(_country(country, kept).value or None)):
            drafts.remove(draft)
            entries += joined
    drop_conflicts(entries)

    progress("Weighing the doubts")
    weigh(drafts, kept, [e for e in entries if e.used and e.section in ("attributes", "activity")])
    note_gaps(latest(kept), entries)
    for draft in kept if not _country(country, kept).value else []:
        draft.country = draft.spoken_in
    nation = _country(country, kept)
    entries = [*(entry for draft in drafts for entry in draft.entries), *entries]
    settings = [_title(nation), nation, _years(stated, kept, entries)]
    return Plan(settings, entries, suggested_tables(latest(kept)))


def _no_register(entries: Sequence[Entry], sheets: Sequence[Dataset]) -> InputError:
    roles = "; ".join(f"{entry.name} looks like {entry.summary}" for entry in entries)
    advice = "Name the file that lists the plants too."
    if len(sheets) == 1:
        advice += f" If it is the one with the columns {quoted(sheets[0].table.cells.columns, 6)},"
    elif sheets:
        advice += " If it is among these,"
    if sheets:
        advice += " say so with --role FILE=sites, or teach Reedbed its words with --vocabulary."
    return NO_REGISTER.error(f"No file is a register of wetlands: {roles}. {advice}")


def _read(
    paths: Sequence[Path], lexicon: Lexicon, stated: Stated
) -> tuple[list[Entry], list[Dataset]]:
    rasters: list[Entry] = []
    sheets: list[Dataset] = []
    problems = Findings()
    main_files = [path for path in paths if path.suffix.lower() not in SIDECARS]
    distinct = list({path.resolve(): path for path in main_files or paths}.values())
    for path in tracked(distinct, len(distinct)):
        with problems.carrying_on(), _naming_flags(path):
            if stated.role(path) == "ignore" and not stated.sheets_named(path):
                rasters.append(Entry(None, path, "as you asked"))
            elif is_raster(Source(path=path)):
                layers: Sequence[str | None] = stated.sheets_named(path)
                for layer in layers or [None]:
                    role = stated.role(path, layer)
                    rasters += _in_role(role, [draft_raster(path, lexicon, role, layer)])
            else:
                sheets += _sheets(path, lexicon, stated)
    problems.raise_errors()
    return rasters, sheets


@contextmanager
def _naming_flags(path: Path) -> Iterator[None]:
    """A reader's advice is to set a key, but there is no project file yet in which to set it."""
    try:
        yield
    except InputError as error:
        ways_out = {
            "`encoding`": f' With `init`, pass --encoding "{path.name}=NAME".',
            "layer =": f' With `init`, pass --role "{path.name}:LAYER=ROLE".',
        }
        raise InputError(
            found._replace(
                message=found.message
                + "".join(way for key, way in ways_out.items() if key in found.message)
            )
            for found in error.findings
        ) from None


def _sheets(path: Path, lexicon: Lexicon, stated: Stated) -> list[Dataset]:
    sheets = list(read_sheets(path, lexicon, stated))
    layers = [sheet.table.source.layer for sheet in sheets]
    if unknown := [name for name in stated.sheets_named(path) if name not in layers]:
        has = (
            f"It has {quoted(layers)}" if any(layers) else "It has one table, so name only the file"
        )
        raise WRONG_ROLE.error(f'--role names the sheet "{unknown[0]}". {has}.', file=path.name)
    return sheets


def _in_role(role: str | None, entries: list[Entry]) -> list[Entry]:
    """The entries, unless the user gave the file a role that it cannot play."""
    if role and all(entry.section != role for entry in entries):
        message = f"it cannot be used as {role}, because it looks like {entries[0].summary}."
        raise WRONG_ROLE.error(f"{message} Correct --role.", file=entries[0].name)
    return entries


def _as_table(draft: RegisterDraft, kept: Sequence[RegisterDraft], clues: Clues) -> list[Entry]:
    """What a table that was taken for a register adds to the others, by the ids that they share."""
    sheet = draft.listed
    if sheet.role or len(sheet) < len((sheet.table.whole or sheet.table).cells):
        return []
    if not site_key(sheet, site_sizes(kept).index):
        return []
    # A copy of a register may fill its blanks, but must not replace its values.
    entries = draft_table(
        replace(sheet, role="attributes") if draft.has_wetlands else sheet, kept, clues
    )
    if not draft.has_wetlands:
        return entries
    uncounted = any(len(rows) for rows in draft.at_stake.values())
    return [entry for entry in entries if entry.used and not uncounted]


def _extent(sheets: Sequence[Dataset]) -> shapely.Geometry | None:
    """Roughly the area that the user's own polygons cover, which tells one zone from the next."""
    for sheet in sheets:
        shapes = sheet.table.geometry
        if shapes is not None and shapes.crs is not None and sheet.has_polygons:
            return shapely.box(*reproject(shapes.envelope, WGS84).total_bounds)
    return None


def _country(stated: str | None, registers: Sequence[RegisterDraft]) -> Guess:
    if stated:
        return Guess("country", stated)
    unknown = offered("country", "", "nothing in the files shows it; give its ISO code")
    guess = next((register.country for register in registers if register.country), unknown)
    return replace(guess, stake=BY_COUNTRY) if guess.stake == UNTOLD else guess


def _title(country: Guess) -> Guess:
    place = country_name(country.value) if country.value else "..."
    reason = "reports carry this heading: change it if the register covers only part of the country"
    return Guess("title", f"Treatment wetlands of {place}", reason, True, False, NO_STAKE)


def _years(stated: Stated, registers: Sequence[RegisterDraft], entries: Sequence[Entry]) -> Guess:
    if stated.years:
        return Guess("years", _span(stated.years))
    dated = [register.year.value for register in registers if register.year]
    if len(set(dated)) > 1:
        span = _span(range(min(dated), max(dated) + 1))
        return Guess("years", span, "from the first register to the last")
    if dated:
        return Guess("years", dated[0], 'the register\'s year; a span is written "2010-2020"')
    if any(entry.section == "activity" and entry.used for entry in entries):
        return offered("years", "2010-2020", "without this, the last activity year", doubt=False)
    names = [
        name
        for e in entries
        if e.used and e.section in ("sites", "attributes")
        for name in e.columns_read
    ]
    named = {year for name in names for year in years_in(name) if year <= date.today().year}
    if len(named) == 1:
        return Guess("years", named.pop(), "the year in the names of the columns that are used")
    reason = "the register's year was not found, so last year is taken; pass --years"
    return Guess("years", 2020, reason, doubt=True, used=False, stake=DATES_THE_TOTAL)


def _span(years: Sequence[int]) -> int | str:
    return years[0] if len(years) == 1 else year_spans(years)


def _other_entries(sheet: Dataset, registers: Sequence[RegisterDraft], clues: Clues) -> list[Entry]:
    if not len(sheet):
        return [sheet.entry(None, "a table with no rows")]
    if not sheet.has_polygons or sheet.role in ("attributes", "activity") or _outlines_sites(sheet):
        return _in_role(sheet.role, draft_table(sheet, registers, clues))
    entry = draft_areas(sheet, registers)
    crs = guess_place(sheet, clues).settings if registers else []
    entry.settings += crs
    if crs and not crs[0].used:
        entry.left_out = "its coordinate system is unknown; set `crs`"
    if entry.section == "regions" and not entry.left_out:
        _cite_regions(entry, sheet, registers)
    return _in_role(sheet.role, [entry])


def _outlines_sites(sheet: Dataset) -> bool:
    """Whether polygons may be the wetlands themselves, and not their catchments or regions."""
    if (
        sheet.role
        or "catchment" in sheet.title
        or sheet.own("catchment_id")
        or sheet.saying("people")
    ):
        return False
    return sheet.has_small_polygons


def _cite_regions(regions: Entry, sheet: Dataset, registers: Sequence[RegisterDraft]) -> None:
    """Find each register's own column for this level."""
    level = regions.settings[0].value
    for register in registers:
        keys = (guess.value for guess in regions.tables["columns"] if guess.key != "population")
        citing = (citing_column(register.wetlands, sheet.table.text(key)) for key in keys)
        if heading := next(filter(None, citing), None):
            for entry in register.entries:
                cited = entry.tables.setdefault("region_columns", [])
                if all(guess.key != level for guess in cited):
                    cited.append(Guess(level, heading.name, "for sites with no usable location"))
