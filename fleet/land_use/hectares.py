"""Each site's wetland as hectares, and the CH4 that the land sector would count on them."""

import numpy as np
import pandas as pd

from fleet.land_use.legends import LAND_CATEGORIES, land_ch4_kg_ha
from fleet.series.dated import sort_keys
from fleet.sharing import equal_share, rows_by_open_fleet
from gis.core.arrays import Floats, Mask
from gis.geometry.ellipsoid import M2_PER_HA


def no_overlaps() -> pd.DataFrame:
    """Give an empty table of overlaps, with the right columns and types."""
    return pd.DataFrame(
        {
            "site": np.zeros(0, int),
            "land_category": pd.Categorical([], LAND_CATEGORIES),
            "year": np.zeros(0, int),
            **dict.fromkeys(["overlap_ha", "site_share", "overlap_ch4_kg"], np.zeros(0)),
        }
    )


def overlaps_by_year(
    sites: pd.DataFrame, site_years: pd.DataFrame, claims: pd.DataFrame, wetland: pd.DataFrame
) -> pd.DataFrame:
    """A row for each site, open year and land category. Its figures are NaN with no area.

    Ground under two open sites is split between them, so that each hectare counts once.
    """
    groups = wetland.groupby(["site", "land_category"])
    pairs, pair = groups.size().index.to_frame(index=False), groups.ngroup().to_numpy()
    of_site = sites[["area_m2", "climate_zone", "climate_class"]].iloc[pairs["site"]]
    has_area = of_site["area_m2"].notna().to_numpy()
    kg_ha = land_ch4_kg_ha(of_site.assign(land_category=pairs["land_category"].array)).to_numpy()

    tables = [no_overlaps()]
    for open_sites, presence, years in rows_by_open_fleet(site_years):
        is_open = np.bincount(open_sites, presence, len(sites))
        split = equal_share(claims["site"].to_numpy(), claims["face"].to_numpy(), is_open)
        share = np.bincount(pair, wetland["share"] * split[wetland["claim"]], len(pairs))
        share = np.where(has_area, np.minimum(share, 1.0), np.nan)
        for rows in years:
            site_ha = np.bincount(open_sites, _counted_ha(site_years.iloc[rows]), len(sites))
            hectares = share * site_ha[pairs["site"]]
            table = pairs.assign(
                year=site_years["year"].iloc[rows[0]],
                overlap_ha=hectares,
                site_share=share,
                overlap_ch4_kg=hectares * kg_ha,
            )
            tables.append(table[is_open[pairs["site"]] > 0])
    return pd.concat(tables).sort_values(["site", "year", "land_category"], ignore_index=True)


def _counted_ha(site_years: pd.DataFrame) -> Floats:
    return site_years["area_m2"].to_numpy() * site_years["presence"].to_numpy() / M2_PER_HA


def site_year_totals(
    site_years: pd.DataFrame, overlaps: pd.DataFrame, checked: Mask
) -> pd.DataFrame:
    """`overlap_ha` and `overlap_ch4_kg` by site-year; NaN if not checked or of unknown area."""

    def keys(table: pd.DataFrame) -> np.ndarray:
        return sort_keys(table["site"].to_numpy(), table["year"].to_numpy())

    site_ha = np.where(checked[site_years["site"]], _counted_ha(site_years), np.nan)
    row = np.searchsorted(keys(site_years), keys(overlaps)) if len(overlaps) else np.zeros(0, int)
    hectares, ch4_kg = (
        np.bincount(row, overlaps[name], len(site_years))
        for name in ("overlap_ha", "overlap_ch4_kg")
    )
    totals = {
        "overlap_ha": np.minimum(hectares, site_ha),
        "overlap_ch4_kg": np.where(np.isnan(site_ha), np.nan, ch4_kg),
    }
    return pd.DataFrame(totals, copy=False)
