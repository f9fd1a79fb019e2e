"""What the remaining output keys and columns mean. A test holds these against a real run."""

from fleet.tables import REGIONS

AREA = {
    "level": "`nation`, or the region level.",
    "code": "The country's or region's code.",
    "name": "Its name.",
    "year": "The inventory year.",
}
SITE = dict.fromkeys(["site_id", "name", "type", "year"], "As in sites.csv.")
EMISSIONS = dict.fromkeys(["ch4_kg", "n2o_kg", "co2e_t"], "Empty if nothing is estimated.")

LEDGER_COLUMNS = {
    **AREA,
    "correction": "One of those below.",
    "sector": "The sector that must act.",
    "crt_code": "Its code in the common reporting tables.",
    "ipcc_code": "Its code in the 2006 IPCC Guidelines.",
    "quantity": "How much; empty if it is known for none of the sites.",
    "unit": "The quantity's unit.",
    "sites": "The sites concerned.",
    "action": "What to do, in plain words.",
    "land_use_map": "The map that a land-use correction applies to.",
    "low": "The lower end of the range of a quantity that comes from estimated areas.",
    "high": "The upper end.",
}

OVERLAP_COLUMNS = {
    **SITE,
    "land_category": "What the map calls the ground.",
    "overlap_ha": "Its hectares; empty for a site with no area.",
    "site_share": "Its share of the site.",
    "overlap_ch4_kg": "The CH4 that the land sector's defaults would give it.",
    "land_use_map": "The map.",
    "area_source": "As in sites.csv.",
    "leave_out": "False for a site that Waste does not report, which stays in land use.",
}

SUMMARY_KEYS = {
    "format": "The version of the output folder's format.",
    "generator": "`reedbed`.",
    "title": "The project's title.",
    "country": "Its ISO alpha-2 code.",
    "method": "The edition.",
    "gwp": "The set of warming potentials.",
    "above_tier1": "Whether any national value was used.",
    "monte_carlo": "The `seed` and the number of `draws`.",
    "years": "The national figures of each year.",
    "factors": "Every factor behind the totals, with its range, source and caveat.",
    "trend": "The change from the first year to the last, with its range.",
    "coverage": "If part of the country is not covered: the `level`, the regions `reached`, its "
    "`regions`, and the `share_of_area` reached.",
    "flow_type_evidence": "For each label with a survey or an expert's mix: the `shares` taken.",
    "find_out_next": "For the last year, the sources of `variance`. The totals under other "
    "assumptions are in `what_if` and `what_if_first_year`.",
    "qa": "The QA/QC checks.",
    "files": "The files of this run. The next run replaces these and no others.",
}

YEAR_KEYS = {
    **{
        name: text
        for name, text in REGIONS.meanings().items()
        if name not in ("level", "code", "name", "year", "covered")
    },
    "sites_present": "The sites, each counted by its `presence`.",
    "runoff_n_kg": "Nitrogen in runoff whose N2O is counted here.",
    "unknown_type_share_of_ch4": "The share of CH4 from sites of unknown flow type.",
    "unknown_type_share_of_co2e": "The same for CO2 equivalent.",
    "uncalibrated_share_of_ch4": "The share of CH4 that depends on uncalibrated design capacity.",
    "uncalibrated_share_of_co2e": "The same for CO2 equivalent.",
    "unknown_or_uncalibrated_share_of_co2e": "The share that depends on either of these.",
    "hybrid_split_share_of_co2e": "The share from hybrids with no stated shares.",
    "estimated_type_share_of_co2e": "The share whose flow types come from a sample or an expert.",
    "undated_share_of_co2e": "The share from sites that may not have existed yet.",
    "held_share_of_co2e": "The share from loads more than five years beyond their data.",
    "held_or_undated_share_of_co2e": "The share that is either of these.",
    "unlisted_share_of_co2e": "The share from `[[unlisted]]` groups.",
    "uncertainty": "For each total: Monte Carlo `low` and `high`, and `approach1_percent`.",
    "editions": "The totals under each edition.",
    "tier1": "The totals with defaults alone.",
    "share_of_national": "The share of the country's total, where the project gives that.",
    "parameters": "The year's value of each `[parameters]` key, and the nitrogen per person.",
    "parameters_filled": "Which national parameters were interpolated or held.",
    "by": "The totals by category, type, wastewater, climate and load basis.",
}


def for_each_ef5(**meanings: str) -> dict[str, str]:
    return {
        f"{name}_{year}": meaning.format(f"the {year} EF5")
        for year in (2006, 2019)
        for name, meaning in meanings.items()
    }


MORE_TABLES = {
    "breakdown": (
        "Each area's totals, divided up in several ways. Each way sums to the area's total.",
        {
            **AREA,
            "by": "category, type, wastewater, climate_class, climate_zone or basis; with "
            "unlisted groups, also listing.",
            "value": "Which one; `none` for sites that have none.",
            "sites": "Under basis, a site whose gases use different loads counts twice.",
            **EMISSIONS,
        },
    ),
    "overlaps": (
        "A row for each site, year and land category, from the map that gives the site most "
        "hectares. It sums to `overlap_ha` in sites.csv.",
        OVERLAP_COLUMNS,
    ),
    "overlaps_by_map": (
        "The same for every map. Filter on one map before summing.",
        OVERLAP_COLUMNS,
    ),
    "uncertainty": (
        "The [95% range](../uncertainty.md) of each total.",
        {
            **{name: AREA[name] for name in ("level", "code", "year")},
            "category": "`all`; for the nation, 5.D.1 and 5.D.2 too.",
            "quantity": "ch4_kg, n2o_kg or co2e_t.",
            "value": "The total.",
            **dict.fromkeys(["low", "high"], "The ends of its range, by Monte Carlo."),
            "approach1_percent": "The wider side of its range, by error propagation.",
        },
    ),
    "editions": (
        "The national totals under each edition.",
        {"edition": "As for `--method`.", "year": AREA["year"], **EMISSIONS},
    ),
    "qa": (
        "The [QA/QC checks](../review.md#qaqc).",
        {
            "check": "What should hold.",
            "status": "pass, fail, lacks input or not applicable.",
            "detail": "What was found, or what to give.",
        },
    ),
    "completeness": (
        "Where the loads come from, and what is left out.",
        {
            "year": AREA["year"],
            "gas": "CH4 or N2O.",
            "basis": "The load basis, or the notation key of sites with no figure.",
            "unit": "BOD, COD or N; empty for sites with no load.",
            "sites": "How many.",
            "load_kg": "Their load in the year.",
        },
    ),
    "pollution_swapping": (
        "A [memo item](../memo-items.md#pollution-swapping): each runoff site's verdict.",
        {
            **SITE,
            "n_kg": "Nitrogen entering, taken as nitrate.",
            "ef5g_percent": "The site's own N2O-N, as a percentage of it.",
            "ef5g_source": "measured or median.",
            "n_removal": "The share of nitrate removed.",
            "ef5_overall_percent": "N2O-N here and downstream.",
            "inventory_overall_percent": "The same with the inventory's N2O factor as EF5g.",
            **for_each_ef5(
                verdict="swaps or no swap, against {}. On a median it starts with `assumed: `.",
                net_n2o_kg="N2O above what {} gives; below 0 is a saving.",
                inventory_verdict="The verdict on the inventory's factor, against {}.",
            ),
        },
    ),
    "pollution_swapping_regions": (
        "The same for each area that has runoff sites.",
        {
            **AREA,
            "sites": "Runoff sites.",
            "n_kg": "Nitrogen entering them.",
            "sites_measured": "Those with their own EF5g.",
            **for_each_ef5(
                sites_swapping="Measured sites that swap, against {}.",
                net_n2o_kg="N2O above what {} gives.",
            ),
        },
    ),
    "aging": (
        "A [memo item](../memo-items.md#aging-wetlands): old wetlands, ranked for clean-out.",
        {
            **SITE,
            "years_since_clean_out": "Or since it opened.",
            **dict.fromkeys(["nh4_mg_l", "k_u_m_day", "c_pw_mg_l"], "The values used."),
            "nh4_release_kg": "Ammonium nitrogen released in the year.",
            "share_of_inlet_n": "The release over the nitrogen entering.",
            "implied_n2o_kg": "The release times the site's N2O factor.",
            "lightly_loaded": "Whether under 120 g N/m2 enter in a year.",
            "rank": "The order for clean-out in that year: 1 releases most.",
        },
    ),
    "discharge": (
        "A [memo item](../memo-items.md#discharge) under `ipcc-2019`: emissions from the effluent "
        "of people whose only treatment is a wetland.",
        {
            **AREA,
            "sites": "Domestic sites with no pretreatment.",
            "bod_kg": "BOD discharged, by them and by such `[[unlisted]]` groups.",
            "n_kg": "Nitrogen discharged.",
            **EMISSIONS,
        },
    ),
}
