"""Polygon layers that are not registers: climate, land use, catchments, a census or regions."""

import re
from collections.abc import Sequence

from climate.legends import LEGENDS as CLIMATE_LEGENDS
from climate.legends import standard_zone
from fleet.autodetect.entry import Entry, Guess, offered
from fleet.autodetect.linked import people_column, site_key, site_sizes
from fleet.autodetect.register_draft import RegisterDraft
from fleet.autodetect.sheet import Dataset, Heading
from fleet.land_use.legends import LEGENDS
from gis.core.findings import counted, quoted
from gis.read.table import fold

MOST_CLASSES = 200
ASK_CLIMATE_LEGEND = (
    f"a climate legend is never guessed, as maps use the same codes for other zones. Set `legend` "
    f"to one of {quoted(CLIMATE_LEGENDS)}, or to a table of your own"
)
ASK_LAND_LEGEND = (
    f"its legend is not clear. Set `legend` to one of {quoted(LEGENDS)}, or to a table from each "
    "wetland class to its land category"
)


def land_legends(classes: Sequence[str]) -> list[str]:
    """The legends that have every class, ignoring the usual marks for no data."""
    return [
        name
        for name, legend in LEGENDS.items()
        if not legend.foreign(classes) and any(map(legend.is_data, classes))
    ]


def thematic_entry(sheet: Dataset, of_plants: bool) -> Entry | None:
    """A climate or land-use map, known by its classes or its name."""
    if of_plants and not sheet.title & {"climate", "land_use"}:
        return None
    classes = {h: list(sheet.text(h).dropna().unique()) for h in sheet.headings}
    classes = {h: found for h, found in classes.items() if 0 < len(found) <= MOST_CLASSES}
    for heading, found in classes.items():
        if (
            sheet.role != "land_use"
            and all(map(standard_zone, found))
            and heading is not sheet.own("climate_class")
        ):
            entry = sheet.entry("climate", "a climate map")
            entry.settings = [Guess("column", heading.name, "names the zones: no legend is needed")]
            return entry
    if "climate" in sheet.title:
        return _without_legend(sheet.entry("climate", "a climate map"), classes, ASK_CLIMATE_LEGEND)
    for heading, found in classes.items():
        named = "land_use" in sheet.title or heading.says("land_use")
        # Small numbers are as likely to be the codes of regions.
        telling = ["nwi", "corine"] if len(found) > 2 or not found[0].isdigit() else []
        legends = [name for name in land_legends(found) if named or name in telling]
        distinctive = "corine-grid" not in legends and set(map(fold, found)) != {"other"}
        if len(legends) == 1 and distinctive:
            entry = sheet.entry("land_use", "a land-use map")
            entry.settings = [
                Guess("column", heading.name, "holds the classes"),
                Guess("legend", legends[0], "has every class in the column"),
            ]
            return entry
    if "land_use" in sheet.title:
        return _without_legend(sheet.entry("land_use", "a land-use map"), classes, ASK_LAND_LEGEND)
    return None


def _without_legend(entry: Entry, classes: dict[Heading, list[str]], reason: str) -> Entry:
    column = next((heading.name for heading in classes), "")
    entry.settings = [Guess("column", column), Guess("legend", "")]
    entry.left_out = reason
    return entry


def draft_areas(sheet: Dataset, registers: Sequence[RegisterDraft]) -> Entry:
    """Draft the entry for a polygon layer: catchments, census areas or regions."""
    people = people_column(sheet)
    residents = [Guess("population", people.name, "residents")] if people else []
    if sheet.role == "regions":
        return _regions(sheet, residents)
    key = None if sheet.role == "population" else site_key(sheet, site_sizes(registers).index)
    if key and sheet.text(key).str.fullmatch(r"\d{1,4}").all() and not key.says("plant"):
        key = key if "catchment" in sheet.title else None
    if key or "catchment" in sheet.title or (sheet.own("catchment_id") and not sheet.role):
        entry = sheet.entry("catchments", counted(len(sheet), "catchment"))
        own = sheet.own("catchment_id")
        cited = own and any(register.rows.own("catchment_id") for register in registers)
        key = own if cited else key
        if key is None:
            entry.left_out = "none of its columns holds the register's ids; map `catchment_id`"
        ids = Guess("catchment_id", key.name if key else "", "holds the sites' ids")
        entry.settings = [offered("connected", 0.8, "without this, every resident is served")]
        entry.tables = {"columns": [ids, *residents]}
        return entry
    if people and sheet.title & {"census", "people"}:
        entry = sheet.entry("population", "census polygons")
        entry.tables = {"columns": residents}
        return entry
    return _regions(sheet, residents)


def _regions(sheet: Dataset, residents: list[Guess]) -> Entry:
    filled = [heading for heading in sheet.headings if sheet.text(heading).notna().all()]
    finest = sorted(filled, key=lambda heading: -sheet.text(heading).nunique())
    code = next((heading for heading in finest if heading.says("id")), None)
    name = next((heading for heading in finest if heading.says("name")), None)
    if code and name and sheet.text(code).nunique() < sheet.text(name).nunique():
        code = None
    words = [heading for heading in finest if sheet.numbers(heading) is None]
    name = name or next((h for h in words if h is not code and sheet.text(h).is_unique), None)
    key = code or name
    if key is None:
        return sheet.entry(None, "polygons with no column of codes or names")
    entry = sheet.entry("regions", counted(sheet.text(key).nunique(), "region"))
    reason = 'from the file\'s name; reports print it, as in "Emissions by province"'
    entry.settings = [Guess("level", _level_name(sheet.stem), reason)]
    names = [Guess("name", name.name, "its name")] if name else []
    entry.tables = {"columns": [Guess("code", key.name, "identifies a region"), *names, *residents]}
    return entry


def _level_name(stem: str) -> str:
    """Such as "departement" for "fr_departements_2020"."""
    name = re.sub(r"^[a-z]{2} (?=\D{4})| (19|20)\d\d$", "", fold(stem))
    singular = re.sub(r"(?<=\w\w[^isuy])s$", "", re.sub("(?<=t)ies$", "y", name))
    return singular[:36].strip() or "region"
