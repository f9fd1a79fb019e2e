"""The years whose total depends on sites or loads that nothing shows for that year."""

import numpy as np
import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.estimate.loads import MOST_YEARS_BEYOND_DATA
from fleet.series.years import year_spans
from gis.core.arrays import Mask
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.core.language import N_, _, as_percent, sentences

# With more than this share of an end year held or undated, a trend is not a finding of fact.
MOST_FILLED_FOR_A_TREND = 0.5

UNDATED = FindingType("warning", "undated-sites", "Sites counted before any sign that they existed")
HELD = FindingType("warning", "held-loads", "Loads held far beyond their data")
OUTDATED = FindingType("warning", "register-outdated", "Years long after the last register")


def register_shares(estimate: Estimate) -> pd.DataFrame:
    """By year, the shares of CO2e that depend on the years of the registers.

    `outdated` is from sites whose series ended over five years before, and `in_part` from sites
    that only one of two registers lists.
    """
    fleet, rows = estimate.fleet, estimate.fleet.site_years
    ended = fleet.sites.groupby("series")["register_year"].transform("max").to_numpy()
    marks = {
        "outdated": rows["year"].to_numpy() > (ended + MOST_YEARS_BEYOND_DATA)[rows["site"]],
        "in_part": rows["presence"].to_numpy() < 1,
    }
    co2e_t, years = estimate.table["co2e_t"].fillna(0).to_numpy(), len(fleet.years)
    whole = np.bincount(fleet.year_position, co2e_t, years)
    parts = {
        name: np.bincount(fleet.year_position[of], co2e_t[of], years) for name, of in marks.items()
    }
    return pd.DataFrame(parts, fleet.years).div(np.where(whole > 0, whole, np.nan), axis="index")


def check_outdated(shares: pd.DataFrame, findings: Findings) -> None:
    """Warn of the years that lie long after a series' last register. See `register_shares`."""
    if words := _extent(shares["outdated"]):
        findings.add(
            OUTDATED,
            f"The last register is more than {MOST_YEARS_BEYOND_DATA} years old in {words}. Its "
            "sites are taken to go on, and any that were built since are missing. Add a later "
            "register with its `year`, or leave those years out.",
        )


def check_filled_years(estimate: Estimate, nation: pd.DataFrame, findings: Findings) -> None:
    """Warn of the undated and of the held share of the totals."""
    rows, table = estimate.fleet.site_years, estimate.table
    if words := _extent(nation["undated_share_of_co2e"]):
        sites = _named(estimate, (rows["years_undated"] > 0) & table["co2e_t"].notna())
        findings.add(
            UNDATED,
            f"Nothing shows that {sites} existed yet, but they are counted in {words}. Give them "
            "an `opened` year, or add earlier registers, each with its `year`.",
        )
    if words := _extent(nation["held_share_of_co2e"]):
        sites = _named(estimate, table["ch4_held"] | table["n2o_held"])
        findings.add(
            HELD,
            f"The loads of {sites} are held more than {MOST_YEARS_BEYOND_DATA} years beyond their "
            f"data in {words}. Add people or loads for those years under [[activity]].",
        )


def filled_verdict(nation: pd.DataFrame) -> tuple[bool, str]:
    """Say whether every year follows the record, with a sentence for the QA/QC table."""
    parts = {
        N_("Undated sites count in {years}."): "undated",
        N_("Held loads count in {years}."): "held",
    }
    extents = {words: _extent(nation[f"{name}_share_of_co2e"]) for words, name in parts.items()}
    faults = [_(words, years=extent) for words, extent in extents.items() if extent]
    return not faults, sentences(*faults) or _("No site is undated, and no load is held.")


def _extent(share: pd.Series) -> str:
    if not (share > 0).any():
        return ""
    most = as_percent(f"{100 * share.max():.0f}")
    if share.max() < 0.005:
        most = _("under {share}", share=as_percent("1"))
    return _(
        "{years} ({share} of the total of {year})",
        years=year_spans(share.index[share > 0]),
        share=most,
        year=share.idxmax(),
    )


def _named(estimate: Estimate, rows: Mask | pd.Series) -> str:
    ids = estimate.fleet.sites["site_id"][estimate.fleet.sites_with(rows)]
    return f"{counted(len(ids), 'site')} (such as {quoted(ids.iloc[:3])})"
