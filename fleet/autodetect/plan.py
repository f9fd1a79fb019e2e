"""From some files to a whole project: each file's role, and how they fit together."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import shapely

from fleet.autodetect.entry import Entry, Guess, drop_conflicts, offered
from fleet.autodetect.identity import year_column
from fleet.autodetect.labels import LabelColumn, label_columns
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.linked import citing_column, draft_table, people_column
from fleet.autodetect.place import coordinate_columns, guess_place
from fleet.autodetect.polygons import draft_areas, thematic_entry
from fleet.autodetect.quantities import guess_quantities, has_loads
from fleet.autodetect.rasters import draft_raster
from fleet.autodetect.register import RegisterDraft, draft_register
from fleet.autodetect.sheet import Dataset, read_sheets
from gis.core.findings import Findings, FindingType, InputError, quoted
from gis.core.source import Source
from gis.countries import country_name
from gis.crs.guess import Clues
from gis.crs.transform import WGS84, reproject
from gis.raster.files import is_raster

# Shell patterns such as *.* bring these along with the file that they belong to.
SIDECARS = {".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".xml", ".ovr", ".tfw", ".qmd"}

NO_REGISTER = FindingType("error", "no-register", "None of the files lists treatment wetlands")


@dataclass(frozen=True)
class Plan:
    """All that `init` will write: the top-level settings and an entry for each file."""

    settings: list[Guess]
    entries: list[Entry]


def plan_project(paths: Sequence[Path], country: str | None, lexicon: Lexicon) -> Plan:
    """Read the user's files and decide what part each one plays."""
    entries, sheets = _read(paths, lexicon)
    labelled, others = [], []
    for sheet in sheets:
        labels = label_columns(sheet, lexicon.labels)
        mapped = sheet.has_polygons and not has_loads(sheet)
        if mapped and (found := thematic_entry(sheet, of_plants=_names_plants(sheet, labels))):
            entries.append(found)
        elif labels and (_names_plants(sheet, labels) if mapped else _describes_sites(sheet)):
            labelled.append((sheet, labels))
        else:
            others.append(sheet)
    bare = [sheet for sheet in others if _is_bare_register(sheet, lexicon, alone=not labelled)]
    others = [sheet for sheet in others if not any(sheet is register for register in bare)]
    clues = Clues(country, extent=_extent(others))
    registers = _registers([*labelled, *((sheet, []) for sheet in bare)], lexicon, clues)
    counted = [register for register in registers if not register.entries[0].left_out]
    nation = _country(country, counted)
    entries += [_other_entry(sheet, counted, nation) for sheet in others]
    if not registers:
        raise _no_register(entries, [sheet for sheet in sheets if not sheet.has_polygons])
    drop_conflicts(entries)
    entries = [*(entry for register in registers for entry in register.entries), *entries]
    return Plan([_title(nation), nation, _years(counted, entries)], entries)


def _no_register(entries: Sequence[Entry], sheets: Sequence[Dataset]) -> InputError:
    roles = "; ".join(f"{entry.name} looks like {entry.summary}" for entry in entries)
    advice = "Name the file that lists the plants too."
    if len(sheets) == 1:
        advice += f" If it is the one with the columns {quoted(sheets[0].table.cells.columns, 6)},"
    elif sheets:
        advice += " If it is among these,"
    advice += " teach Reedbed its words with --vocabulary." if sheets else ""
    return NO_REGISTER.error(f"No file is a register of sites: {roles}. {advice}")


def _read(paths: Sequence[Path], lexicon: Lexicon) -> tuple[list[Entry], list[Dataset]]:
    rasters: list[Entry] = []
    sheets: list[Dataset] = []
    problems = Findings()
    main_files = [path for path in paths if path.suffix.lower() not in SIDECARS]
    for path in {path.resolve(): path for path in main_files or paths}.values():
        with problems.carrying_on():
            if is_raster(Source(path=path)):
                rasters.append(draft_raster(path, lexicon))
            else:
                sheets += read_sheets(path, lexicon)
    problems.raise_errors()
    return rasters, sheets


def _names_plants(sheet: Dataset, labels: list[LabelColumn]) -> bool:
    """Whether polygons with no loads are plants, and not land of which some is "Wetland"."""
    if not labels:
        return False
    plain = any(reading.complete for reading in labels[0].readings.values())
    return plain and 2 * labels[0].recognised_rows >= sheet.text(labels[0].heading).count()


def _describes_sites(sheet: Dataset) -> bool:
    """Whether a table of labels is more than a key to them."""
    placed = sheet.table.geometry is not None or coordinate_columns(sheet) is not None
    return placed or bool(guess_quantities(sheet) or sheet.saying("id", "name"))


def _is_bare_register(sheet: Dataset, lexicon: Lexicon, alone: bool) -> bool:
    """Whether a table with no technologies still lists sites."""
    by_name = lexicon.labels.read(sheet.stem).verdict == "wetland"
    by_name = by_name and not sheet.title & {"catchment", "load"}
    sized = has_loads(sheet)
    if sheet.has_polygons:
        return sized or (alone and (by_name or sheet.own("site_id") is not None))
    placed = sheet.table.geometry is not None or coordinate_columns(sheet) is not None
    if placed or year_column(sheet):
        return placed and (alone or by_name)
    return alone and (by_name or sized or bool(sheet.own("site_id") and people_column(sheet)))


def _extent(sheets: Sequence[Dataset]) -> shapely.Geometry | None:
    """Roughly the area that the user's own polygons cover, which tells one zone from the next."""
    for sheet in sheets:
        shapes = sheet.table.geometry
        if shapes is not None and shapes.crs is not None and sheet.has_polygons:
            return shapely.box(*reproject(shapes.envelope, WGS84).total_bounds)
    return None


def _registers(
    found: Sequence[tuple[Dataset, list[LabelColumn]]], lexicon: Lexicon, clues: Clues
) -> list[RegisterDraft]:
    """The best first. One in another country, or with the same sites, is left out."""
    drafts = [draft_register(sheet, labels, lexicon, clues) for sheet, labels in found]
    drafts.sort(
        key=lambda s: (
            not s.has_wetlands,
            bool(clues.country and s.country and s.country.value != clues.country),
            -(s.year or max(s.rows.stated_years(), default=0)),
            -len(s.wetlands),
        )
    )
    kept = drafts[:1]
    for draft in drafts[1:]:
        reason = _clash(draft, kept, _country(clues.country, kept).value)
        kept += [] if reason else [draft]
        for entry in draft.entries:
            entry.left_out = reason
    return drafts


def _clash(draft: RegisterDraft, kept: Sequence[RegisterDraft], country: str) -> str:
    if not draft.has_wetlands:
        return "none of its labels is known for a wetland"
    if draft.country and country and draft.country.value != country:
        return f"its sites seem to be in {country_name(draft.country.value)}"
    for other in kept:
        if shared := len(draft.sizes.index.intersection(other.sizes.index)):
            return (
                f"{shared:,} of its ids are also in {other.entries[0].name}, and a site must count "
                "once. Use one register, with `opened` and `closed` for earlier years"
            )
    draft.entries[0].doubts.append(
        f"Its sites are added to those of {kept[0].entries[0].name}. Make sure that none is in "
        "both."
    )
    return ""


def _country(stated: str | None, registers: Sequence[RegisterDraft]) -> Guess:
    if stated:
        return Guess("country", stated)
    unknown = offered("country", "", "nothing in the files shows it; give its ISO code")
    return next((register.country for register in registers if register.country), unknown)


def _title(country: Guess) -> Guess:
    place = country_name(country.value) if country.value else "..."
    reason = "reports carry this heading: change it if the register covers only part of the country"
    return offered("title", f"Treatment wetlands of {place}", reason)


def _years(registers: Sequence[RegisterDraft], entries: Sequence[Entry]) -> Guess:
    if year := next((register.year for register in registers if register.year), None):
        return Guess("years", year, 'the register\'s year; a span is written "2010-2020"')
    if any(entry.section == "activity" and not entry.left_out for entry in entries):
        return offered("years", "2010-2020", "without this, the last activity year", doubt=False)
    return offered("years", 2020, "no file states its year, so last year is taken")


def _other_entry(sheet: Dataset, registers: Sequence[RegisterDraft], country: Guess) -> Entry:
    if not len(sheet):
        return sheet.entry(None, "a table with no rows")
    if not sheet.has_polygons:
        return draft_table(sheet, registers)
    entry = draft_areas(sheet, registers)
    crs = guess_place(sheet, Clues(country.value or None)).settings if registers else []
    entry.settings += crs
    if crs and not crs[0].used:
        entry.left_out = "its coordinate system is unknown; set `crs`"
    if entry.section == "regions" and not entry.left_out:
        _cite_regions(entry, sheet, registers)
    return entry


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
