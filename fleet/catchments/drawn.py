"""People from the catchments that the user drew or listed."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
import pandas as pd
import shapely

from fleet.catchments.layers import Catchments
from fleet.catchments.residents import COVERAGE_COLUMNS, count_residents
from fleet.sharing import equal_share, rows_by_open_fleet
from gis.core.arrays import Floats, Ints, Mask, sum_by
from gis.core.findings import Findings, FindingType, quoted
from gis.geometry.ellipsoid import area_m2
from gis.geometry.overlay import Partition, partition

NO_MATCH = FindingType("error", "catchments-match-nothing", "No site names any of the catchments")
NO_CATCHMENT = FindingType("warning", "no-catchment", "Sites with no catchment")
NO_SITE = FindingType("note", "catchment-without-site", "Catchments that no site names")


def share_catchments(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    serving: Mask,
    censuses: Sequence[Catchments],
    findings: Findings,
) -> Iterator[tuple[Floats, pd.DataFrame]]:
    """For each census, give each site-year's residents and each site's map coverage."""
    catchments = censuses[-1]
    stated = reduce(pd.Index.union, (census.residents.index for census in censuses))
    known = stated if catchments.polygons is None else catchments.polygons.index
    ids = known[np.setdiff1d(known.get_indexer(sites["catchment_id"][serving]), [-1])]
    catchment = np.where(serving, ids.get_indexer(sites["catchment_id"]), -1)
    _report_unmatched(sites[serving & (catchment < 0)], known, ids, catchments.file, findings)
    polygons = None if catchments.polygons is None else catchments.polygons.loc[ids]
    cut = None if polygons is None else partition(polygons)
    for census in censuses:
        claims = _claims(ids, census, cut)
        coverage = claims[COVERAGE_COLUMNS].mul(claims["share"], axis=0)
        by_site = coverage.groupby(claims["catchment"]).sum().reindex(catchment)
        yield _shared(claims, catchment, len(ids), site_years), by_site.set_axis(sites.index)


def _shared(
    claims: pd.DataFrame, catchment: Ints, catchments: int, site_years: pd.DataFrame
) -> Floats:
    claimant, face = claims["catchment"].to_numpy(), claims["face"].to_numpy()

    people = np.full(len(site_years), np.nan)
    for open_sites, presence, years in rows_by_open_fleet(site_years):
        named = catchment[open_sites]
        sharers = sum_by(named[named >= 0], presence[named >= 0], catchments)
        share = equal_share(claimant, face, sharers)
        each = np.append(sum_by(claimant, claims["people"].to_numpy() * share, catchments), np.nan)
        for rows in years:
            people[rows] = each[named]
    return people


def _claims(ids: pd.Index, catchments: Catchments, cut: Partition | None) -> pd.DataFrame:
    """A row for each catchment and face: the face's `share` of its area, and the people on it."""
    stated = catchments.residents.reindex(ids).to_numpy()
    whole = {"share": 1.0, "mapped": 1.0, "impossible": 0.0}
    claims = pd.DataFrame(
        {"catchment": range(len(ids)), "face": range(len(ids)), "people": stated, **whole}
    )
    if cut is None:
        return claims
    # Stated people are spread by true area; for a coverage warning, map area is close enough.
    sizes = shapely.area(cut.faces.to_numpy()) if np.isnan(stated).all() else area_m2(cut.faces)
    share = sizes[cut.face] / np.bincount(cut.polygon, sizes[cut.face])[cut.polygon]
    counted = count_residents(cut.faces, catchments).iloc[cut.face].reset_index(drop=True)
    known = ~np.isnan(stated[cut.polygon])
    counted.loc[known, "people"] = (stated[cut.polygon] * share)[known]
    counted.loc[known, COVERAGE_COLUMNS] = 1.0, 0.0
    undrawn = claims[np.bincount(cut.polygon, minlength=len(ids)) == 0]
    drawn = counted.assign(catchment=cut.polygon, face=cut.face, share=share)
    return pd.concat(
        [drawn, undrawn.assign(face=undrawn["face"] + len(cut.faces))], ignore_index=True
    )


def _report_unmatched(
    strays: pd.DataFrame, known: pd.Index, matched: pd.Index, file: str, findings: Findings
) -> None:
    if len(strays) and matched.empty:
        raise NO_MATCH.error(
            f"none of its ids ({quoted(known, 3)}) is a site's catchment_id "
            f"({quoted(strays['catchment_id'].unique(), 3)}). Check `columns.catchment_id` for "
            "both.",
            file=file,
        )
    findings.add_each(
        NO_CATCHMENT,
        strays,
        (
            f'{file} has no catchment "{name}", so the site gets no people from it.'
            for name in strays["catchment_id"]
        ),
    )
    if len(unused := known.difference(matched)):
        message = f"No domestic site names {len(unused):,} of its catchments: {quoted(unused, 8)}."
        findings.add(NO_SITE, message, file=file)
