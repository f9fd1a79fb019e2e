"""Daily means to the emission of each unit and season, and of each site over the year."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from fleet.field.chambers.equations import emission_g_day
from fleet.field.chambers.intervals import (
    Mean,
    dependent_sum,
    independent_sum,
    mean_of_days,
    mean_of_replicates,
)
from fleet.field.chambers.readings import PLACE, place_name
from gis.core.findings import Findings, FindingType, quoted

ONE_SEASON = FindingType("warning", "flux-one-season", "Sites sampled in a single season")
ONE_DAY = FindingType("warning", "flux-one-day", "Means of a single day, which have no interval")
UNSAMPLED = FindingType(
    "warning", "flux-unsampled", "Sites with a unit or season that has no samples"
)


def season_fluxes(daily: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """By unit, season and gas: `chambers`, `days`, and the `flux` in g/m2/min as a Mean."""
    rows = []
    for key, days in daily[daily["used"]].groupby([*PLACE, "gas"], sort=False):
        chambers = [_over_days(own) for _, own in days.groupby("chamber")]
        flux = _over_chambers(chambers)
        rows.append((*key, len(chambers), days["chamber"].value_counts().max(), flux))
        if math.isnan(flux.error):
            message = f"{place_name(*key[:-1])}: one day gives no interval. Sample on several days."
            findings.add(ONE_DAY, message, site_id=key[0])
    table = pd.DataFrame(rows, columns=[*PLACE, "gas", "chambers", "days", "flux"])
    for site, seasons in table.groupby("site_id", sort=False)["season"]:
        if seasons.nunique() == 1:
            findings.add(
                ONE_SEASON,
                f"{site}: one season stands for the whole year. Sample a warm and a cold one, and "
                'label them in a "season" column.',
                site_id=site,
            )
    return table


def _over_days(days: pd.DataFrame) -> Mean:
    day = (days["start"] - days["start"].iloc[0]) / pd.Timedelta(days=1)
    return mean_of_days(days["flux_g_m2_min"].to_numpy(), day.to_numpy())


def _over_chambers(chambers: list[Mean]) -> Mean:
    """Chambers share their days, and differ by where they stand: both errors count."""
    in_time = dependent_sum(chambers).times(1 / len(chambers))
    if len(chambers) == 1:
        return in_time
    in_space = mean_of_replicates(np.array([chamber.value for chamber in chambers]))
    return independent_sum([in_time, replace(in_space, value=0)])


def unit_emissions(fluxes: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    """`units` for each gas measured at the site, with the `emission` in g/day as a Mean."""
    table = units.merge(fluxes[["site_id", "gas"]].drop_duplicates()).merge(fluxes, how="left")
    table["emission"] = [
        flux.times(float(emission_g_day(1, area_m2))) if isinstance(flux, Mean) else Mean(math.nan)
        for flux, area_m2 in zip(table["flux"], table["area_m2"], strict=True)
    ]
    return table


def site_emissions(by_unit: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """By site, gas and season, then for the year (with no season): all units' `emission`.

    The load entering is that of the first stage alone. The load removed is every unit's.
    """
    entering, removed = (
        list(by_unit.filter(regex=f"^{name}_")) for name in ("entering", "removed")
    )
    rows = []
    for (site, gas), units in by_unit.groupby(["site_id", "gas"], sort=False):
        _warn_of_unsampled(site, gas, units, findings)
        labels = {"site_id": site, "gas": gas, "wastewater": units["wastewater"].iloc[0]}
        labels["type"] = _site_type(units["type"])
        seasons = [
            {
                "season": season,
                "weight": parts["weight"].iloc[0],
                "emission": dependent_sum(list(parts["emission"])),
                **parts.loc[parts["inlet"], entering].sum(skipna=False),
                **parts[removed].sum(skipna=False),
            }
            for season, parts in units.groupby("season", sort=False)
        ]
        year = {name: sum(s["weight"] * s[name] for s in seasons) for name in entering + removed}
        year["emission"] = independent_sum([s["emission"].times(s["weight"]) for s in seasons])
        named = [season for season in seasons if season["season"]]
        rows += [labels | row for row in [*named, year | {"season": None, "weight": 1.0}]]
    return pd.DataFrame(rows)


def _site_type(types: pd.Series) -> str | None:
    if types.isna().any() or types.isin(["unknown", "bioreactor"]).any():
        return None
    return types.iloc[0] if types.nunique() == 1 else "hybrid"


def _warn_of_unsampled(site: str, gas: str, units: pd.DataFrame, findings: Findings) -> None:
    missing = units[units["flux"].isna()]
    if len(missing):
        places = quoted(map(place_name, missing["unit"], missing["season"]))
        by_season = ", or take that season out of both files" * any(missing["season"])
        findings.add(
            UNSAMPLED,
            f"{site} has no yearly {gas} total or factor, since there are no samples of "
            f"{places}. Add them{by_season}.",
            site_id=site,
        )
