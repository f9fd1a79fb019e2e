"""Each site's wetland as hectares, and the CH4 that the land sector would count on them."""

import numpy as np
import pandas as pd

from fleet.land_use.legends import land_ch4_kg_ha
from fleet.land_use.schedule import Schedule
from fleet.land_use.site_areas import SiteAreas
from gis.core.arrays import Floats, Ints, Mask, number_combinations
from gis.geometry.ellipsoid import M2_PER_HA

# The kinds of hectare. On shared ground an earlier kind comes first, so that neither an estimate
# nor a site outside the waste sector lowers the measured hectares to leave out.
MEASURED, ESTIMATED, STAYING = range(3)


def claims_by_year(
    claims: pd.DataFrame, site_years: pd.DataFrame, areas: SiteAreas
) -> pd.DataFrame:
    """Repeat some claims for each year that their site is open, and share out their faces.

    Gives `claim`, `site`, `face`, `year`, the `site_year` position, the `kind` of hectare, the
    site's `part` of the face, and the `weight` by which the face's area counts for the site.
    The weight also follows the site's presence, and an area that is not that of its footprint.
    """
    rows = np.flatnonzero(np.isin(site_years["site"], claims["site"]))
    years = site_years[["site", "year"]].iloc[rows].assign(site_year=rows)
    table = claims[["site", "face"]].reset_index(names="claim").merge(years, on="site")
    row = table["site_year"].to_numpy()
    staying = site_years["category"].isna().to_numpy()[row]
    estimated = (areas.site_years["area_source"] == "estimated").to_numpy()[row]
    kind = np.select([staying, estimated], [STAYING, ESTIMATED], MEASURED)
    scale = areas.yearly_m2[row] / areas.footprint_m2[table["site"]]
    presence = np.where(np.isnan(scale), 0, site_years["presence"].to_numpy()[row])
    ground, _ = number_combinations([table["face"], table["year"]])
    part = np.where(np.isnan(scale), np.nan, _parts(ground, kind, presence))
    return table.assign(kind=kind, part=part, weight=part * presence * scale)


def _parts(ground: Ints, kind: Ints, presence: Floats) -> Floats:
    """Split ground equally among its sites of the first kind. The next kind takes what is left."""
    part, free = np.zeros(len(ground)), np.ones(len(ground))
    for turn in (MEASURED, ESTIMATED, STAYING):
        wanted = np.bincount(ground, presence * (kind == turn))[ground]
        taken = np.minimum(wanted, free)
        np.divide(taken, wanted, out=part, where=(kind == turn) & (wanted > 0))
        free = (free - taken).round(12)
    return part


def overlaps_by_year(
    sites: pd.DataFrame,
    claim_years: pd.DataFrame,
    wetland: pd.DataFrame,
    areas: SiteAreas,
    schedule: Schedule,
) -> pd.DataFrame:
    """A row for each site-year, map and land category. Its figures are NaN with no area.

    `wetland` has each `claim`'s `map`, `land_category` and `share` of the site.
    """
    of_site = sites[["climate_zone", "climate_class"]].iloc[wetland["site"]]
    kg_ha = land_ch4_kg_ha(of_site.assign(land_category=wetland["land_category"].array))
    pieces = wetland[["claim", "map", "land_category", "share"]].assign(kg_ha=kg_ha.to_numpy())
    pieces = pieces.merge(claim_years, on="claim")
    pieces = pieces[schedule.serves[pieces["map"], schedule.position(pieces["year"].to_numpy())]]
    hectares = pieces["share"] * pieces["weight"] * areas.footprint_m2[pieces["site"]] / M2_PER_HA
    figures = {
        "overlap_ha": hectares,
        "site_share": pieces["share"] * pieces["part"],
        "overlap_ch4_kg": hectares * pieces["kg_ha"],
    }
    keys = ["site_year", "site", "year", "kind", "map", "land_category"]
    table = pieces[keys].assign(**figures).groupby(keys, observed=True).sum(min_count=1)
    return table.assign(site_share=table["site_share"].clip(upper=1)).reset_index()


def site_year_totals(
    site_years: pd.DataFrame, overlaps: pd.DataFrame, areas: SiteAreas, checked: Mask
) -> dict[str, Floats]:
    """Sum one map's `overlaps` by site-year; NaN if not `checked` or of unknown area."""
    site_ha = areas.yearly_m2 * site_years["presence"].to_numpy() / M2_PER_HA
    site_ha = np.where(checked, site_ha, np.nan)
    hectares, ch4_kg = (
        np.bincount(overlaps["site_year"], overlaps[name], len(site_years))
        for name in ("overlap_ha", "overlap_ch4_kg")
    )
    return {
        "overlap_ha": np.minimum(hectares, site_ha),
        "overlap_ch4_kg": np.where(np.isnan(site_ha), np.nan, ch4_kg),
    }
