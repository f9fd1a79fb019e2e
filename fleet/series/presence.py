"""Which sites count in each year, by how much, and on what evidence."""

import numpy as np
import pandas as pd

from fleet.series.history import History
from gis.core.arrays import Floats, Ints
from gis.core.findings import Findings, FindingType

DATES_OVERRULE = FindingType(
    "warning", "dates-overrule-register", "Sites that count in a year whose register lacks them"
)
LOAD_NOT_COUNTED = FindingType(
    "warning", "activity-not-counted", "Loads measured in years when the site does not fully count"
)

# A town has people before it has a wetland, but only a working site has these.
MEASURED_COLUMNS = ("bod_kg_day", "cod_kg_day", "n_kg_day", "flow_m3_day", "load_pe")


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
    share[(years < opened) | (years > closed)] = 0
    _check_measured_years(history, share, findings)
    site, position = np.nonzero(share)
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


def _check_measured_years(history: History, share: Floats, findings: Findings) -> None:
    """Warn of each site's first activity row that shows it at work while it counts by under 1."""
    dated = history.dated
    chosen = ~dated["from_register"].to_numpy(bool) & dated["year"].isin(history.years).to_numpy()
    chosen &= (dated[dated.columns.intersection(MEASURED_COLUMNS)] > 0).any(axis=1).to_numpy(bool)
    rows = np.flatnonzero(chosen)
    site, year = (dated[name].to_numpy()[rows] for name in ("site", "year"))
    counts = share[site, np.searchsorted(history.years, year)]
    short = dated.iloc[rows[counts < 1]].assign(share=counts[counts < 1]).drop_duplicates("site")
    findings.add_each(
        LOAD_NOT_COUNTED,
        short,
        (
            f"It has a load for {year}, but by its registers and dates it "
            f"{f'counts by a share of only {part:.2g}' if part else 'does not count'} then. If it "
            "was a wetland in that year, set or correct its `opened` and `closed` years."
            for year, part in zip(short["year"], short["share"], strict=True)
        ),
    )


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
