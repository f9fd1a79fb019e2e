"""The columns of the sites, regions and overlaps, with the meanings that GIS layers carry."""

from fleet.location.regions import REGION_COLUMN
from fleet.register.schema import SITE_COLUMNS

# In the order of sites.csv. "region_<level>" stands for one column a level.
SITE_RESULTS = {
    "site_id": "The site's id.",
    "year": "The inventory year.",
    "name": "The site's name.",
    "type": "SF, HSSF, VSSF, hybrid, semi-natural, unknown or bioreactor.",
    "category": "5.D.1 or 5.D.2, in the codes of the common reporting tables.",
    "lon": "Longitude in WGS 84; empty with no usable location.",
    "lat": "Latitude in WGS 84.",
    "area_m2": "The polygon's area on the ellipsoid, else the stated area.",
    "climate_zone": "The climate map's own label.",
    "climate_class": "tropical, subtropical, temperate, boreal or polar.",
    "region_<level>": "The code of its region on that level, or `unassigned`.",
    "population_served": "Its own population, else its share of its catchment's connected people.",
    "ch4_basis": "Where the organic load comes from.",
    "n2o_basis": "Where the nitrogen load comes from.",
    "tow_kg": "Organics entering in the year.",
    "tow_unit": "BOD or COD. Never add the two.",
    "n_kg": "Nitrogen entering in the year.",
    "ch4_kg": "CH4 emitted in the year.",
    "n2o_kg": "N2O emitted in the year.",
    "co2e_t": "The gases estimated, in tonnes of CO2 equivalent.",
    "ch4_notation": "NE (not estimated) or IE (included elsewhere), where there is no figure.",
    "n2o_notation": "The same for N2O.",
    "overlap_ha": (
        "Hectares that a land-use map calls wetland; empty if not checked or of unknown area."
    ),
    "overlap_ch4_kg": "The CH4 that the land sector's defaults would give them. Indicative.",
    "ef5_overall_percent": (
        "Memo, for runoff: N2O-N here and downstream, as a percentage of nitrogen in."
    ),
    "nh4_release_kg": "Memo, for aged surface-flow sites: ammonium nitrogen released in the year.",
    "area_flux_ch4_kg": "Memo: mean measured CH4 flux times area. No IPCC method.",
    "area_flux_n2o_kg": "Memo: the same for N2O.",
    "ch4_reason": "Why CH4 has a notation key.",
    "n2o_reason": "Why N2O has a notation key.",
    "ch4_tier": (
        "1 for defaults, 2 with a national factor or parameter, 3 with the site's own factor."
    ),
    "n2o_tier": "The same for N2O.",
    "bo": "Bo used, in kg CH4 per kg of `tow_unit`.",
    "mcf": "MCF used, weighted by the site's shares.",
    "vcf": "Vegetation factor used; 1 except under `draft-1`.",
    "tcf": "Temperature factor used; 1 except under `draft-1`.",
    "ef_n2o": "N2O factor used, in kg N2O-N per kg N, weighted by the site's shares.",
    "filled": "Which of the year's values were interpolated or held.",
    "population_source": "register, catchment or modelled.",
    "catchment_people": "Its share of its catchment's connected people, used or not.",
    "climate_code": "The climate map's code at the site.",
    "climate_source": "map, nearest (cell), latitude, fleet (commonest class) or register.",
    "overlap_status": "overlap, clear, partly checked or not checked.",
    "checked_share": "The share of the site that the land-use map has data for.",
    "land_class": "Its largest wetland class on that map, else the class that it lies on.",
    "land_use_map": "The map that the overlap figures come from.",
    "file": "The register that lists the site.",
    "row": "Its row there.",
}

# The inputs behind the results follow them, so that each row can be worked again by hand.
SITE_INPUTS = (
    "wastewater", "collected", "aerenchymal", "pretreatment", "share_sf", "share_hssf",
    "share_vssf", "catchment_id", "population", "load_pe", "capacity_pe", "bod_kg_day",
    "cod_kg_day", "n_kg_day", "flow_m3_day", "bod_mg_l", "cod_mg_l", "n_mg_l", "industry",
    "production_t_year", "landfill_area_m2", "rain_mm_year",
)  # fmt: skip

REGION_RESULTS = {
    "level": "The region level.",
    "code": "The region's code, or `unassigned`.",
    "name": "The region's name.",
    "year": "The inventory year.",
    "sites": "Sites open in the year, estimated or not.",
    "ch4_kg": "CH4; 0 with no sites, empty if none is estimated.",
    "n2o_kg": "N2O, likewise.",
    "co2e_t": "The gases estimated, in tonnes of CO2 equivalent.",
    "sites_without_ch4": "Sites whose CH4 has a notation key.",
    "sites_without_n2o": "Sites whose N2O has a notation key.",
    "population_served": "People served, at the sites where that is known.",
    "overlap_ha": "Hectares of sites that a land-use map calls wetland.",
    "overlap_ch4_kg": "The CH4 that the land sector's defaults would give them. Indicative.",
}

EXCLUSION_FIELDS = {
    "site_id": "The site on this ground; several, if they overlap.",
    "land_category": "What the land-use map calls it.",
    "land_use_map": "That map.",
    "area_ha": "Its area on the ellipsoid.",
    "footprint": "polygon if the site was drawn; circle if it is a point with an area.",
    "first_year": "The first inventory year in which to leave it out.",
    "last_year": "The last.",
}


def describe_site_column(name: str) -> str:
    if name.startswith(REGION_COLUMN.format("")):
        return SITE_RESULTS["region_<level>"]
    return SITE_RESULTS.get(name) or SITE_COLUMNS[name].description
