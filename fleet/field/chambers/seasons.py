"""Seasons: whether the two tables agree on them, and the share of the year that each stands for."""

import re
from difflib import SequenceMatcher
from itertools import combinations

import pandas as pd

from fleet.field.chambers.readings import DOUBTFUL_LABEL, UNNAMED
from fleet.field.records import MISSING_VALUE, Records
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.read.table import fold

DAYS_IN_A_YEAR = (360, 370)
# "winter" and "wintre" are this alike. "pre-monsoon" and "post-monsoon" are not.
NEARLY_THE_SAME = 0.8

PART_YEAR = FindingType("warning", "flux-part-year", "Seasons that do not add up to a year")
EQUAL_SEASONS = FindingType("note", "flux-equal-seasons", "Seasons taken to be equally long")


def check_seasons(units: Records, sampled: pd.DataFrame, findings: Findings) -> None:
    """Record an error for samples that belong to none of the seasons that make a site's year."""
    for site, rows in units.rows.dropna(subset="season").groupby("site_id"):
        known = rows["season"].unique()
        for season in sorted(set(sampled.loc[sampled["site_id"] == site, "season"]) - set(known)):
            if season == UNNAMED:
                fault = 'have no season. Label them in a "season" column'
            elif rows["season_days"].notna().any():
                fault = f'also have "{season}". Correct that label, or add a row for it here'
            else:
                continue
            message = f"{site} has the seasons {quoted(known)} here, but its samples {fault}."
            findings.add(MISSING_VALUE, message, file=units.file, row=rows.index[0], site_id=site)


def season_weights(units: pd.DataFrame, file: str, findings: Findings) -> pd.Series:
    """Give the share of the year that each site's season stands for."""
    for site, seasons in units.drop_duplicates(["site_id", "season"]).groupby("site_id"):
        _warn_of_twins(site, list(seasons["season"]), findings)
        days = seasons["season_days"].sum()
        if days == 0 and len(seasons) > 1:
            message = (
                f"{site}: its {counted(len(seasons), 'season')} count equally: "
                f'{quoted(seasons["season"])}. Give "season_days" to weight them.'
            )
            findings.add(EQUAL_SEASONS, message, file=file, site_id=site)
        elif days and not DAYS_IN_A_YEAR[0] <= days <= DAYS_IN_A_YEAR[1]:
            findings.add(
                PART_YEAR,
                f'{site}: "season_days" adds up to {days:g}, and is scaled to a whole year. It '
                "should be the days that each season stands for, not the days sampled.",
                file=file,
                site_id=site,
            )
    length = units["season_days"].fillna(1)
    return length / length.groupby([units["site_id"], units["unit"]]).transform("sum")


def _warn_of_twins(site: str, seasons: list[str], findings: Findings) -> None:
    for one, other in combinations(seasons, 2):
        if _nearly_the_same(fold(one), fold(other)):
            findings.add(
                DOUBTFUL_LABEL,
                f'{site}: "{one}" and "{other}" count as two seasons, each with its own share of '
                "the year. If they are one, spell them alike.",
                site_id=site,
            )


def _nearly_the_same(one: str, other: str) -> bool:
    """Labels with different numbers, such as "wet 2023" and "wet 2024", differ on purpose."""
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    one, other = (re.sub(r"[\d ]|season", "", label) for label in (one, other))
    alike = SequenceMatcher(None, one, other).ratio() >= NEARLY_THE_SAME
    return alike or sorted(one) == sorted(other)
