"""The tables that pass between the steps of a run. Tests hold each step to its declaration."""

from dataclasses import replace

from fleet.register.schema import DATED_COLUMNS, SITE_COLUMNS, TRAIT_COLUMNS, YEARLY_COLUMNS
from gis.core.tables import DeclaredColumn as Col
from gis.core.tables import DeclaredTable

FILL_COLUMN, BEYOND_COLUMN, SURROGATE_COLUMN = "{}_fill", "{}_years_beyond", "{}_surrogate"


def _site_column(name: str, optional: bool = False) -> Col:
    return Col(name, SITE_COLUMNS[name].description, SITE_COLUMNS[name].unit, optional)


_PLACE_IN_FILE = (Col("file", "The file that it was read from."), Col("row", "Its row there."))
_CATEGORY = Col("category", "5.D.1 or 5.D.2, in the codes of the common reporting tables.")
_LISTED = Col("listed", "False for an `[[unlisted]]` group, which is not counted as a site.")
_SHARES_GIVEN = Col("shares_given", "False where the flow type, or a hybrid's split, is a guess.")
_SITE_AND_YEAR = (
    Col("site", "The site's position in the table of sites."),
    Col("year", "The inventory year."),
)

READ_SITES = DeclaredTable(
    "a site",
    [
        *(_site_column(name) for name in SITE_COLUMNS if name not in ("x", "y")),
        *_PLACE_IN_FILE,
        Col("lon", "Longitude in WGS 84; empty with no usable location.", "degrees"),
        Col("lat", "Latitude in WGS 84.", "degrees"),
        Col("geometry", "Its point or outline, in WGS 84."),
        Col("as_given", "Its coordinates as the file gives them, for messages."),
        Col("place_file", "The file that its place was read from."),
        Col("place_row", "Its row there."),
        Col("origins", "The file and row of each value that comes from another table."),
        Col("label", "The register's own word for its technology."),
        Col("register_year", "The year of the last dated register that lists it."),
        Col("series", "The number of its series of registers, or -1."),
        _SHARES_GIVEN,
        _LISTED,
        Col("stated_<level>", "The region that the register names.", optional=True),
    ],
)
LOCATED_SITES = READ_SITES.plus(
    Col("region_<level>", "The code of its region on that level, or `unassigned`.", optional=True),
    Col("climate_zone", "The climate map's own label."),
    Col("climate_code", "The climate map's code at the site."),
    Col("climate_source", "map, nearest (cell), latitude, fleet (commonest class) or register."),
)
_LAND_VERDICT = (
    Col("overlap_status", "overlap, clear, partly checked or not checked."),
    Col("checked_share", "The largest share of the site that one land-use map has data for."),
    Col("land_class", "Its largest wetland class on its map, else the class that it lies on."),
    Col("land_use_map", "The map that the overlap figures come from: the one with most hectares."),
)
SITES = LOCATED_SITES.plus(_CATEGORY, *_LAND_VERDICT)

DATED_ROWS = DeclaredTable(
    "a site's values for one year",
    [
        *_SITE_AND_YEAR,
        _site_column("site_id"),
        *_PLACE_IN_FILE,
        Col("from_register", "Whether a dated register, not an activity file, gives it."),
        *(_site_column(name, optional=True) for name in DATED_COLUMNS),
        replace(_SHARES_GIVEN, optional=True),
        Col("catchment_people", "Its share of a dated census.", "people", optional=True),
    ],
)

OPEN_SITE_YEARS = DeclaredTable(
    "a site-year",
    [
        *_SITE_AND_YEAR,
        Col("presence", "The share by which it counts: under 1 if in only one of two registers."),
        Col("listed_year", "The year, or with a presence under 1, the year of its register."),
        Col("years_undated", "The years until the first sign that the site existed."),
        *map(_site_column, TRAIT_COLUMNS),
        _SHARES_GIVEN,
        _LISTED,
        _CATEGORY,
    ],
)
SERVED_SITE_YEARS = OPEN_SITE_YEARS.plus(
    *(_site_column(name, optional=True) for name in YEARLY_COLUMNS),
    *(
        Col(pattern.format(name), meaning.format(name), optional=True)
        for name in (*YEARLY_COLUMNS, "catchment_people")
        for pattern, meaning in {
            FILL_COLUMN: "How the year's `{}` was found.",
            BEYOND_COLUMN: "The years that `{}` stands beyond its data and its surrogate's.",
            SURROGATE_COLUMN: "The column that `{}` follows beyond its data.",
        }.items()
    ),
    Col(
        "population_served",
        "Its own population, else its share of its catchment's connected people.",
        "people",
    ),
    Col("population_source", "register, catchment or modelled."),
    Col(
        "catchment_people",
        "Its share of its catchment's connected people, used or not.",
        "people",
        optional=True,
    ),
)
PREPARED_SITE_YEARS = SERVED_SITE_YEARS.plus(
    Col(
        "type_source",
        "given; assumed, for `unknown` and a hybrid's split; a survey's answer or sample; expert.",
    ),
    Col("type_guess", "Its position in the fleet's guesses, or -1 if its shares are known."),
    Col("area_source", "outline, register or estimated; empty with no area."),
    Col("estimated_area_m2", "An estimate, where `area_m2` is empty.", "m2", optional=True),
    *_LAND_VERDICT,
    Col(
        "overlap_ha",
        "Hectares that a land-use map calls wetland; empty if not checked or of unknown area.",
        "ha",
    ),
    Col(
        "overlap_ch4_kg",
        "The CH4 that the land sector's defaults would give them. Indicative.",
        "kg",
    ),
)

RESULTS = DeclaredTable(
    "a site-year's result",
    [
        Col("ch4_basis", "Where the organic load comes from."),
        Col("n2o_basis", "Where the nitrogen load comes from."),
        Col("tow_kg", "Organics entering in the year.", "kg"),
        Col("tow_unit", "BOD or COD. Never add the two."),
        Col("n_kg", "Nitrogen entering in the year.", "kg"),
        Col("ch4_kg", "CH4 emitted in the year.", "kg"),
        Col("n2o_kg", "N2O emitted in the year.", "kg"),
        Col("co2e_t", "The gases estimated, in tonnes of CO2 equivalent.", "t"),
        Col("ch4_notation", "With no CH4 figure: NE (not estimated) or IE (included elsewhere)."),
        Col("n2o_notation", "The same for N2O."),
        Col("ch4_reason", "Why CH4 has a notation key."),
        Col("n2o_reason", "Why N2O has a notation key."),
        Col("ch4_tier", "1 for defaults, 2 with a national value, 3 with the site's own factor."),
        Col("n2o_tier", "The same for N2O."),
        Col("ch4_at_full_capacity", "Whether the organic load is uncalibrated design capacity."),
        Col("n2o_at_full_capacity", "The same for nitrogen."),
        Col("ch4_held", "Whether the organic load stands over five years beyond its data."),
        Col("n2o_held", "The same for nitrogen."),
    ],
)
SITE_YEARS = PREPARED_SITE_YEARS.plus(*RESULTS.columns.values())

REGIONS = DeclaredTable(
    "a region's total",
    [
        Col("level", "The region level."),
        Col("code", "The region's code, or `unassigned`."),
        Col("name", "The region's name."),
        Col("year", "The inventory year."),
        Col("sites", "Sites open in the year, estimated or not."),
        Col("ch4_kg", "CH4; 0 with no sites, empty if none is estimated.", "kg"),
        Col("n2o_kg", "N2O, likewise.", "kg"),
        RESULTS["co2e_t"],
        Col("sites_without_ch4", "Sites whose CH4 has a notation key."),
        Col("sites_without_n2o", "Sites whose N2O has a notation key."),
        Col("population_served", "People served, at the sites where that is known.", "people"),
        Col("overlap_ha", "Hectares of sites that a land-use map calls wetland.", "ha"),
        SITE_YEARS["overlap_ch4_kg"],
        Col(
            "unlisted_groups",
            "`[[unlisted]]` groups, which are in the emissions but not in `sites`.",
        ),
        Col("covered", "Whether any register reaches the region; empty if that is not known."),
        Col("overlap_estimated_ha", "The part of `overlap_ha` that has estimated areas.", "ha"),
    ],
)

quantity = SITE_YEARS.numbers
