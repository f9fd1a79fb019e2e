"""The pipeline's `people served` step."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleet.catchments.drawn import share_catchments
from fleet.catchments.layers import Catchments
from fleet.catchments.modelled import share_voronoi_cells
from fleet.series.history import FILLS, GIVEN, HELD, INTERPOLATED, REGISTER, History
from fleet.series.site_years import with_quantities
from fleet.tables import BEYOND_COLUMN, FILL_COLUMN, quantity
from gis.core.arrays import Floats, Ints, Mask, number_combinations
from gis.core.findings import Findings, FindingType

POPULATION_SOURCES = ("register", "catchment", "modelled")
# Borders drawn from different sources never meet exactly.
FULLY_MAPPED = 0.99

MODELLED = FindingType("warning", "catchments-modelled", "Catchments are modelled, not drawn")
BEYOND_MAP = FindingType(
    "warning", "catchment-beyond-map", "Catchments partly beyond the population map"
)
UNCOUNTED = FindingType("warning", "catchment-uncounted", "Catchments with no population figure")
IMPOSSIBLE = FindingType(
    "warning", "population-impossible", "Catchments on impossible population values"
)


def serves_people(sites: pd.DataFrame) -> Mask:
    """Mark the rows that treat domestic sewage in a wetland."""
    return ((sites["wastewater"] == "domestic") & (sites["type"] != "bioreactor")).to_numpy()


def people_served(
    history: History, rows: pd.DataFrame, censuses: Sequence[Catchments], findings: Findings
) -> pd.DataFrame:
    """Give the open site-years their quantities, and the people that each serves.

    The two go together, since a census can be the surrogate that a load follows back in time.
    """
    if not censuses:
        rows = with_quantities(history, rows, findings)
    else:
        counts = _connected_people(history.sites, rows, censuses, findings)
        years = np.array([census.year or history.years[-1] for census in censuses])
        history = history.plus(_as_dated_rows(rows, counts, years)) if len(years) > 1 else history
        rows = with_quantities(history, rows, findings).assign(**_by_year(rows, counts, years))
    shared = quantity(rows, "catchment_people")
    if modelled := bool(censuses and censuses[0].radius_m):
        capacity = quantity(rows, "capacity_pe")
        rows["catchment_people"] = shared = np.where(shared > capacity, capacity, shared)
    own = np.where(serves_people(rows), quantity(rows, "population"), np.nan)
    source = np.select([own >= 0, shared >= 0], [0, 2 if modelled else 1], -1)
    return rows.assign(
        population_served=np.where(own >= 0, own, shared) * rows["presence"].to_numpy(),
        population_source=pd.Categorical.from_codes(source, POPULATION_SOURCES),
    )


def _connected_people(
    sites: pd.DataFrame, rows: pd.DataFrame, censuses: Sequence[Catchments], findings: Findings
) -> Floats:
    """A row for each census, with each site-year's share of its people."""
    serving = np.bincount(rows["site"], serves_people(rows), len(sites)) > 0
    serving = (serving | serves_people(sites)) & sites["listed"].to_numpy()
    if (radius_m := censuses[0].radius_m) is None:
        shares = list(share_catchments(sites, rows, serving, censuses, findings))
    else:
        shares = [share_voronoi_cells(sites, rows, serving, of, radius_m) for of in censuses]
        findings.add(
            MODELLED,
            f"Sites with no population of their own take the people nearest to them within "
            f"{radius_m:,.0f} m, up to their capacity. That is a model: sewers follow no circle.",
        )
    people = np.array([residents for residents, _ in shares]) * censuses[0].connected
    uncounted = np.bincount(rows["site"], np.isnan(people).all(axis=0), len(sites)) > 0
    for _, coverage in shares:
        _report_coverage(sites, coverage, uncounted & coverage["mapped"].notna(), findings)
    return people


def _by_year(rows: pd.DataFrame, counts: Floats, years: Ints) -> dict[str, object]:
    """Each site-year's people, between the censuses that have a figure for it."""
    year = rows["year"].to_numpy()
    people, beyond = np.full(len(rows), np.nan), np.zeros(len(rows), np.int16)
    how = np.full(len(rows), REGISTER, np.int8)
    pattern, examples = number_combinations(~np.isnan(counts))
    for number, example in enumerate(examples):
        alike, known = pattern == number, np.flatnonzero(~np.isnan(counts[:, example]))
        if len(known):
            at, dates = year[alike], years[known]
            weights = (np.interp(at, dates, unit) for unit in np.eye(len(known)))
            people[alike] = sum(w * counts[of, alike] for of, w in zip(known, weights, strict=True))
            beyond[alike] = np.abs(at - np.clip(at, dates[0], dates[-1]))
            how[alike] = np.select(
                [np.isin(at, dates), beyond[alike] > 0], [GIVEN, HELD], INTERPOLATED
            )
    columns: dict[str, object] = {
        "catchment_people": people,
        BEYOND_COLUMN.format("catchment_people"): beyond,
    }
    if len(years) > 1:
        columns[FILL_COLUMN.format("catchment_people")] = pd.Categorical.from_codes(how, FILLS)
    return columns


def _as_dated_rows(rows: pd.DataFrame, counts: Floats, years: Ints) -> pd.DataFrame:
    """Each site's people in each census, as shared in its last open year."""
    site = rows["site"].to_numpy()
    last = np.diff(site, append=-1) != 0
    return pd.DataFrame(
        {
            "site": np.tile(site[last], len(years)),
            "year": np.repeat(years, last.sum()),
            "catchment_people": counts[:, last].ravel(),
            "from_register": False,
        }
    )


def _report_coverage(
    sites: pd.DataFrame, coverage: pd.DataFrame, uncounted: pd.Series, findings: Findings
) -> None:
    findings.add_each(
        UNCOUNTED,
        sites[uncounted],
        "The population data has no figure for the site's catchment, so its people are unknown.",
    )
    partly = (coverage["mapped"] < FULLY_MAPPED) & ~uncounted
    findings.add_each(
        BEYOND_MAP,
        sites[partly],
        (
            f"{1 - share:.0%} of the site's catchment lies beyond the population map, so its "
            "people are too few. Use a map that covers it."
            for share in coverage["mapped"][partly]
        ),
    )
    findings.add_each(
        IMPOSSIBLE,
        sites[coverage["impossible"] > 0],
        "The site's catchment holds negative or huge values, which were taken as no data. "
        "Declare the raster's no-data value.",
    )
