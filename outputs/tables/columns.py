"""The columns of sites.csv and of the overlap layer, with the meanings that GIS layers carry."""

from fleet.estimate.bases import LOAD_INPUTS
from fleet.tables import SITE_YEARS, SITES
from gis.core.tables import DeclaredColumn as Col
from gis.core.tables import DeclaredTable

# Columns that only the file has, or that mean more there than in a register.
_WRITTEN = (
    Col("site_id", "The site's id."),
    Col("type", "SF, HSSF, VSSF, hybrid, semi-natural, unknown or bioreactor."),
    Col(
        "area_m2",
        "The outline's area, else the stated one, else an estimate: see `area_source`.",
        "m2",
    ),
    Col("climate_class", "tropical, subtropical, temperate, boreal or polar."),
    Col(
        "ef5_overall_percent", "Memo, for runoff: N2O-N here and downstream, per 100 of N in.", "%"
    ),
    Col("nh4_release_kg", "Memo, for aged surface-flow sites: ammonium nitrogen released.", "kg"),
    Col("area_flux_ch4_kg", "Memo: mean measured CH4 flux times area. No IPCC method.", "kg"),
    Col("area_flux_n2o_kg", "Memo: the same for N2O.", "kg"),
    Col("bo", "Bo used, in kg CH4 per kg of `tow_unit`."),
    Col("mcf", "MCF used, weighted by the site's shares."),
    Col("vcf", "Vegetation factor used; 1 except under `draft-1`."),
    Col("tcf", "Temperature factor used; 1 except under `draft-1`."),
    Col("ef_n2o", "N2O factor used, in kg N2O-N per kg N, weighted by the site's shares."),
    Col("filled", "Which of the year's values were interpolated or held."),
    Col("held", "Whether a load stands more than five years beyond its data, with no surrogate."),
    Col("undated", "Whether the year is before the first sign that the site existed."),
    Col("file", "The register that lists it, in or nearest before this year."),
    Col("origins", "The file and row of each value that is not from that row."),
)
_KNOWN = SITES.plus(*SITE_YEARS.columns.values(), *_WRITTEN)
# The inputs follow the results, so that each row can be worked again by hand. Programs may rely
# on this order, so new columns go at the end.
_ORDER = (
    "site_id", "year", "name", "type", "category", "lon", "lat", "area_m2", "climate_zone",
    "climate_class", "region_<level>", "population_served", "ch4_basis", "n2o_basis", "tow_kg",
    "tow_unit", "n_kg", "ch4_kg", "n2o_kg", "co2e_t", "ch4_notation", "n2o_notation", "overlap_ha",
    "overlap_ch4_kg", "ef5_overall_percent", "nh4_release_kg", "area_flux_ch4_kg",
    "area_flux_n2o_kg", "ch4_reason", "n2o_reason", "ch4_tier", "n2o_tier", "bo", "mcf", "vcf",
    "tcf", "ef_n2o", "filled", "population_source", "catchment_people", "climate_code",
    "climate_source", "overlap_status", "checked_share", "land_class", "land_use_map", "file",
    "row", "wastewater", "collected", "aerenchymal", "pretreatment", "share_sf", "share_hssf",
    "share_vssf", "catchment_id", "population", "load_pe", "capacity_pe", "bod_kg_day",
    "cod_kg_day", "n_kg_day", "flow_m3_day", "bod_mg_l", "cod_mg_l", "n_mg_l", "industry",
    "production_t_year", "landfill_area_m2", "rain_mm_year", "presence", "listed", "held",
    "undated", "type_source", "origins", "area_source",
)  # fmt: skip
SITES_CSV = DeclaredTable("a row of sites.csv", (_KNOWN[name] for name in (*_ORDER, *LOAD_INPUTS)))

EXCLUSION_FIELDS = {
    "site_id": "The site in this polygon; several, if they overlap.",
    "land_category": "What the land-use map calls it.",
    "land_use_map": "That map. Each map has its own polygons: filter on one before summing.",
    "area_ha": "Its area on the ellipsoid.",
    "footprint": "polygon if the site was drawn; circle if it is a point with an area.",
    "first_year": "The first inventory year in which to leave it out.",
    "last_year": "The last.",
    "official": "Whether the map is the official one in those years.",
    "estimated": "Whether it lies in a circle whose area is estimated from capacity or people.",
    "counted_ha": "Its hectares in the ledger. They differ from `area_ha` only in years when the "
    "site had another area, or has a `presence` under 1.",
    "low_ha": "The lower end of the range of `counted_ha`, if it is estimated.",
    "high_ha": "The upper end.",
}
