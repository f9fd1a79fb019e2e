"""What a stored row says of a site, apart from its equations, in sentences."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from fleet.names import UNASSIGNED
from outputs.content.wording import capitalised, figure, percent
from outputs.explain.steps import SiteRecord, flow_shares
from outputs.plain_text import number

Settings = Mapping[str, Any]

TYPE_NOTES = {
    "unknown": "It is taken as SF, which has the highest MCF, so its CH4 may be far too high.",
    "semi-natural": "It takes the factors of SF.",
}
ESTIMATED_BY = {"sample": "the survey's sample", "expert": "an expert's mix"}
CLIMATE_FALLBACKS = {
    "register": "as the register states; that overrides the map",
    "latitude": "by latitude, since the map has no zone here or nearby",
    "fleet": "taken from the rest of the fleet, since the site has no usable location",
}
FILLS = {
    "interpolated": "interpolated between the years given",
    "held": "held from the nearest year given",
}
AREAS = {
    "outline": "Area {} m2, measured on its outline.",
    "estimated": "Area {} m2, estimated with `area_m2_pe`. It serves only the land-use check.",
}
MEMO_ITEMS = {
    "area_flux_ch4_kg": "Mean measured flux times area gives {} kg CH4 a year (no IPCC method).",
    "area_flux_n2o_kg": "Mean measured flux times area gives {} kg N2O a year (no IPCC method).",
    "ef5_overall_percent": "N2O-N here and downstream is {}% of the nitrogen entering.",
    "nh4_release_kg": "Aged sediment releases {} kg of ammonium nitrogen a year.",
}


def register(site: SiteRecord) -> Iterator[str]:
    """Say where the site is listed and what the register says of it."""
    row = site.row
    yield f"{row['file']}, row {row['row']}."
    if not row["listed"]:
        yield "It is a group of wetlands that are known only in total, and not counted as a site."
    if row["origins"]:
        yield f"From elsewhere: {row['origins'].rstrip('.')}."
    yield _type(site)
    if row["presence"] < 1:
        yield (
            "Only one of the registers before and after this year lists it, so it counts by a "
            f"share of {number(row['presence'])}."
        )
    if row["undated"]:
        yield "Nothing shows that it existed in this year: give it an `opened` year."
    if row["held"]:
        yield "Its load stands more than five years beyond its data."
    industry = f" ({row['industry']})" if row["industry"] else ""
    yield (
        f"Wastewater {row['wastewater']}{industry}, "
        f"{'collected' if row['collected'] else 'not collected'}. "
        f"Pretreatment {row['pretreatment']}."
    )
    yield (
        f"Category {row['category']} of the common reporting tables."
        if row["category"]
        else "In no category of the waste sector."
    )
    for column, how in fills(site).items():
        value = "" if row.get(column) is None else f", {number(row[column])},"
        yield f"Its {column}{value} is {how}."


def _type(site: SiteRecord) -> str:
    row = site.row
    shares = ", ".join(f"{flow} {number(share)}" for flow, share in flow_shares(site).items())
    if row["type_source"] in ESTIMATED_BY:
        return (
            f"Type unknown. It takes shares of {shares}, from {ESTIMATED_BY[row['type_source']]}."
        )
    answer = " That is its answer in the survey." * (row["type_source"] == "answer")
    if row["type"] == "hybrid":
        guess = " The split is a guess." * (row["type_source"] == "assumed")
        return (
            f"Type hybrid, in shares of {shares}. Its factors are weighted by them.{guess}{answer}"
        )
    return f"Type {row['type']}.{answer} {TYPE_NOTES.get(row['type'], '')}"


def fills(site: SiteRecord) -> dict[str, str]:
    """The site's columns that had no value in this year, and how each was filled."""
    marks = (mark.partition(" ") for mark in (site.row["filled"] or "").split("; ") if mark)
    follows = dict(re.findall(r"(\w+): follows (\w+)", site.row["origins"] or ""))
    return {
        column: f"scaled by its {follows[column]}" if column in follows else FILLS.get(how, how)
        for column, _, how in marks
    }


def place(
    site: SiteRecord, settings: Settings, region_name: Callable[[str, str], str]
) -> Iterator[str]:
    """Say where the site is, with its regions and climate."""
    row = site.row
    if row["lon"] is None:
        yield "No usable location. The site still counts nationally."
    else:
        yield f"Longitude {row['lon']:.5f}, latitude {row['lat']:.5f} (WGS 84)."
    if row["area_m2"] is not None:
        yield AREAS.get(row["area_source"], "Area {} m2.").format(figure(row["area_m2"]))
    for column in (name for name in row if name.startswith("region_")):
        level, code = column.removeprefix("region_"), row[column]
        if code == UNASSIGNED:
            yield f"In no {level}: it counts nationally, under {UNASSIGNED}."
        else:
            yield f'{capitalised(level)}: {region_name(level, code)} (code "{code}").'
    yield _climate(row, settings)


def _climate(row: Mapping[str, Any], settings: Settings) -> str:
    source, climate = row["climate_source"], f"Climate class {row['climate_class']}"
    if source in CLIMATE_FALLBACKS:
        return f"{climate}, {CLIMATE_FALLBACKS[source]}."
    name = "the climate map"
    if settings:
        name = (settings.get("climate") or {}).get("path") or "the built-in climate map"
    where = "at the site" if source == "map" else "nearby (it has no zone at the site)"
    code = "" if row["climate_code"] in (None, row["climate_zone"]) else f"{row['climate_code']}, "
    return f"{climate}: {name} reads {code}{row['climate_zone']} {where}."


def people(site: SiteRecord, settings: Settings) -> Iterator[str]:
    """Say how many people the site serves, and how that is known."""
    row, catchments = site.row, settings.get("catchments") or {}
    source, shared = row["population_source"], row["catchment_people"]
    if source == "register":
        yield f"It serves {number(row['population'])} people, by its own `population`."
    if shared is not None:
        if source == "modelled" or catchments.get("radius_m"):
            within = f" within {r:,.0f} m" if (r := catchments.get("radius_m")) else ""
            area = f"the ground nearest to it{within}, up to its capacity (a model)"
        elif source == "catchment" or catchments:
            file = f" of {catchments['path']}" if catchments.get("path") else ""
            area = f'its share of catchment "{row["catchment_id"]}"{file}'
        else:
            area = "its catchment"
        unused = " Its own figure comes first." if source == "register" else ""
        yield f"{number(shared)} connected people live in {area}.{unused}"
        given = settings.get("population") or []
        if censuses := given if isinstance(given, list) else [given]:
            yield f"The project's population data is {', '.join(of['path'] for of in censuses)}."
        if (connected := catchments.get("connected", 1)) != 1:
            yield f"The share of residents taken as `connected` is {number(connected)}."
    if source is None and row["wastewater"] == "domestic" and row["category"]:
        yield "The number of people served is not known."


def overlap(site: SiteRecord) -> Iterator[str]:
    """Say what the land-use maps show on the site."""
    row = site.row
    if row["overlap_status"] in (None, "not checked"):
        yield "Not checked: no land-use map has data for the site. That does not mean no overlap."
        return
    land_class = f' The site\'s main class there is "{row["land_class"]}".' * bool(
        row["land_class"]
    )
    if row["overlap_ha"]:
        ch4 = figure(row["overlap_ch4_kg"] or 0)
        yield f"{row['land_use_map']} calls {figure(row['overlap_ha'])} ha wetland.{land_class}"
        yield (
            f"The land sector's defaults would give that ground {ch4} kg CH4 a year. This is "
            "indicative, and is not deducted here."
        )
        if row["area_source"] == "estimated":
            yield "These hectares are estimated, since the site's area is."
        if not row["category"]:
            yield "They stay in land use, since the waste sector does not report this site."
    elif row["overlap_status"] == "overlap" and row["overlap_ha"] == 0:
        yield f"{row['land_use_map']} has wetland here, which counts for another site.{land_class}"
    elif row["overlap_status"] == "overlap":
        yield f"{row['land_use_map']} has wetland here, but the site has no area.{land_class}"
        yield "To get hectares, add its outline, or set `area_m2_pe` under `[parameters]`."
    else:
        yield f"{row['land_use_map']} shows no wetland on the site.{land_class}"
    if row["checked_share"] is not None and row["checked_share"] < 1 - 1e-6:
        yield f"No map has data for more than {percent(row['checked_share'])} of the site."


def memo_items(site: SiteRecord) -> Iterator[str]:
    """Give the site's figures that lie outside the totals."""
    for column, sentence in MEMO_ITEMS.items():
        if site.row[column] is not None:
            yield sentence.format(figure(site.row[column]))
