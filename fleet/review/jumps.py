"""Steps in the time series that sites opening and closing do not explain."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gis.core.arrays import Ints
from gis.core.findings import Findings, FindingType

# Both are changes in one year, and both are our choice.
NATIONAL_STEP = 0.25
SITE_STEP = 5.0
EXPLAIN = 'If it is real, give the reason in [review] as jumps = {{ {} = "..." }}.'

NATIONAL_JUMP = FindingType(
    "warning", "unexplained-jump", "The total jumps, and not because of new sites"
)
SITE_JUMP = FindingType(
    "warning", "site-jump", "Sites whose emissions jump from one year to the next"
)


def check_jumps(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    nation: pd.DataFrame,
    explained: Collection[int],
    findings: Findings,
) -> list[int]:
    """Warn of sudden steps in the series. Returns the years in which the nation's total jumps."""
    site, year = site_years["site"].to_numpy(), site_years["year"].to_numpy()
    years, jumps = nation.index.to_numpy(), set()
    # A group grows as its wetlands are built, which is no jump.
    continuing = (site[1:] == site[:-1]) & site_years["listed"].to_numpy()[1:]
    presence = site_years["presence"].to_numpy()
    if not continuing.any():
        return []
    if explained:
        continuing &= ~np.isin(year[1:], list(explained))
    for gas in ("CH4", "N2O"):
        column = f"{gas.lower()}_kg"
        kg = np.fmax(site_years[column].to_numpy(), 0) / presence
        before, after = kg[:-1], kg[1:]
        in_both = continuing * np.minimum(presence[:-1], presence[1:])
        moved = np.bincount(year[1:], (after - before) * in_both, years[-1] + 1)
        for last, this, total in zip(years, years[1:], nation[column], strict=False):
            share = moved[this] / total if total > 0 else 0
            if abs(share) > NATIONAL_STEP * (this - last):
                jumps.add(int(this))
                findings.add(
                    NATIONAL_JUMP,
                    f"{gas} changes by {share:+.0%} from {last} to {this} at sites that were open "
                    f"in both years. Check those years' values. {EXPLAIN.format(this)}",
                )
        steep = (after > before * SITE_STEP) | (before > after * SITE_STEP)
        true_zero = site_years[column].to_numpy() == 0
        rows = np.flatnonzero(continuing & steep & ~true_zero[:-1] & ~true_zero[1:])
        _report_sites(sites, site_years, rows[year[rows + 1] - year[rows] == 1], gas, findings)
    return sorted(jumps)


def _report_sites(
    sites: pd.DataFrame, site_years: pd.DataFrame, rows: Ints, gas: str, findings: Findings
) -> None:
    """Each site's first jump. `rows` are the years before."""
    site, first = np.unique(site_years["site"].to_numpy()[rows], return_index=True)
    kg, rows = site_years[f"{gas.lower()}_kg"].to_numpy(), rows[first]
    steps = zip(site_years["year"].to_numpy()[rows + 1], kg[rows], kg[rows + 1], strict=True)
    findings.add_each(
        SITE_JUMP,
        sites[["site_id", "file", "row"]].iloc[site],
        (
            f"{gas} goes from {_amount(before)} in {year - 1} to {_amount(after)} in {year}. "
            f"Check the site's values for a slip of unit. {EXPLAIN.format(year)}"
            for year, before, after in steps
        ),
    )


def _amount(kg: float) -> str:
    return "no estimate" if np.isnan(kg) else f"{kg:,.0f} kg" if kg >= 100 else f"{kg:.3g} kg"
