"""Which sites count in each year, by how much, and on what evidence."""

import numpy as np
import pandas as pd

from fleet.series.history import History
from gis.core.arrays import Floats, Ints
from gis.core.findings import Findings, FindingType

DATES_OVERRULE = FindingType(
    "warning", "dates-overrule-register", "Sites that count in a year whose register lacks them"
)


def presence(history: History, findings: Findings) -> pd.DataFrame:
    """List the open site-years, with their `presence`, `listed_year` and `years_undated`."""
    sites, years = history.sites, history.years
    share = np.ones((len(sites), len(years)))
    listed_year = np.tile(years.astype(np.int16), (len(sites), 1))
    for number, register_years in history.series_years.items():
        members = np.flatnonzero(sites["series"] == number)
        share[members], listed_year[members] = _in_series(
            history, members, np.array(register_years), findings
        )
    opened, closed = (sites[[name]].to_numpy() for name in ("opened", "closed"))
    site, position = np.nonzero((share > 0) & ~(years < opened) & ~(years > closed))
    year = years[position]
    return pd.DataFrame(
        {
            "site": site,
            "year": year,
            "presence": share[site, position],
            "listed_year": listed_year[site, position],
            "years_undated": np.maximum(_first_evidence(history)[site] - year, 0).astype(np.int16),
        },
        copy=False,
    )


def _in_series(
    history: History, members: Ints, register_years: Ints, findings: Findings
) -> tuple[Floats, Ints]:
    """By member and year: the share by which it counts, and the year of its values."""
    years, listings, sites = history.years, history.listings, history.sites.iloc[members]
    own = np.isin(listings.site, members, kind="table")
    listed = np.zeros((len(members), len(register_years)))
    column = np.searchsorted(register_years, listings.year[own])
    listed[np.searchsorted(members, listings.site[own]), column] = 1
    # Each register's weight in each year: 1 in its own, falling to 0 in its neighbours'.
    weight = np.array([np.interp(years, register_years, row) for row in np.eye(listed.shape[1])])
    share = np.where((1 - listed) @ weight == 0, 1.0, listed @ weight)

    first = register_years[listed.argmax(axis=1)][:, None]
    last = register_years[::-1][listed[:, ::-1].argmax(axis=1)][:, None]
    opened, closed = (sites[[name]].to_numpy() for name in ("opened", "closed"))

    def by_dates(when: Ints) -> np.ndarray:
        since, until = when >= opened, when <= closed
        return (since & until) | (since & (when <= first)) | (until & (when >= last))

    share[by_dates(years)] = 1
    overruled = by_dates(register_years) & (listed == 0)
    findings.add_each(
        DATES_OVERRULE,
        sites[overruled.any(axis=1)],
        (
            f"The register of {year} does not list it as a wetland, but by its `opened` or "
            "`closed` year it counts then. Check that the dates are the wetland's own."
            for year in register_years[overruled.argmax(axis=1)][overruled.any(axis=1)]
        ),
    )
    fading = (share > 0) & (share < 1)
    weighted_years = (listed * register_years) @ weight
    return share, np.where(fading, np.rint(weighted_years / np.where(fading, share, 1)), years)


def _first_evidence(history: History) -> Ints:
    """By site: the first year for which something shows whether it existed."""
    sites, dated = history.sites, history.dated
    series_start = {number: years[0] for number, years in history.series_years.items()}
    evidence = sites[["opened", "closed"]].assign(
        register=history.register_year,
        series=sites["series"].map(series_start),
        dated=dated.groupby("site")["year"].min(),
    )
    return evidence.min(axis="columns").to_numpy(int)
