"""The pipeline's `roll up` step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.names import GASES
from fleet.totals.areas import Areas
from gis.core.arrays import Floats, Mask

EMISSIONS = ("ch4_kg", "n2o_kg", "co2e_t")


@dataclass(frozen=True)
class Totals:
    """The national and regional totals of every year."""

    areas: Sequence[Areas]
    """The nation, then each level."""
    nation: pd.DataFrame
    """Indexed by year, with the figures of summary.json."""
    regions: pd.DataFrame
    """A row for each level, region and year."""


def roll_up(
    site_years: pd.DataFrame,
    estimate: Estimate,
    areas: Sequence[Areas],
    covered: Mapping[str, pd.Series],
) -> Totals:
    """Sum the site-years to the nation and to each level's regions."""
    summed = {
        name: site_years[name]
        for name in (*EMISSIONS, "population_served", "overlap_ha", "overlap_ch4_kg")
    }
    estimated = site_years["area_source"] == "estimated"
    summed["overlap_estimated_ha"] = site_years["overlap_ha"] * estimated
    listed = site_years["listed"]
    summed |= {f"sites_without_{gas}": site_years[f"{gas}_kg"].isna() & listed for gas in GASES}
    summed["unlisted_groups"] = ~listed
    counts = dict.fromkeys(["sites_without_ch4", "sites_without_n2o", "unlisted_groups"], int)
    tables = (level.sums(site_years, summed).astype(counts) for level in areas)
    nation, *levels = (of.assign(sites=of["sites"] - of["unlisted_groups"]) for of in tables)
    regions = pd.concat([nation.iloc[:0], *levels], ignore_index=True)
    flags = [
        covered[level.level].reindex(level.codes).repeat(len(level.years)) for level in areas[1:]
    ]
    regions["covered"] = pd.concat([pd.Series(dtype="boolean"), *flags]).array
    nation = nation.assign(**_national_extras(site_years, estimate, areas[0], nation))
    nation = nation.drop(columns=["level", "code", "name"]).set_index("year")
    return Totals(areas, nation, regions)


def has_wetlands(totals: pd.DataFrame) -> pd.Series:
    """Mark the rows of some totals that have a site or an unlisted group."""
    return totals["sites"] + totals["unlisted_groups"] > 0


def _national_extras(
    site_years: pd.DataFrame, estimate: Estimate, nation: Areas, totals: pd.DataFrame
) -> dict[str, Floats]:
    """The figures that only the nation has, such as the share that depends on each assumption."""
    group, fleet = nation.group(site_years), estimate.fleet

    def summed(values: Floats | pd.Series) -> Floats:
        return np.bincount(group, np.nan_to_num(values), len(totals)).astype(float)

    def by_gas(column: str) -> list[Mask]:
        return [site_years[f"{gas}_{column}"].to_numpy() for gas in GASES]

    listed, undated = site_years["listed"].to_numpy(), site_years["years_undated"].to_numpy() > 0
    unknown, held, at_capacity = (
        fleet.guessed("unknown"),
        by_gas("held"),
        by_gas("at_full_capacity"),
    )
    marks = {
        "unknown_type": [unknown] * 2,
        "uncalibrated": at_capacity,
        "unknown_or_uncalibrated": [unknown | rows for rows in at_capacity],
        "hybrid_split": [fleet.guessed("hybrid")] * 2,
        "estimated_type": [fleet.guessed("sample", "expert")] * 2,
        "undated": [undated] * 2,
        "held": held,
        "held_or_undated": [undated | rows for rows in held],
        "unlisted": [~listed] * 2,
    }
    extras = {
        "sites_present": summed(site_years["presence"] * listed),
        "runoff_n_kg": summed(site_years["n_kg"] * (site_years["wastewater"] == "runoff")),
    }
    whole = totals[["ch4_kg", "co2e_t"]].replace(0, np.nan)
    for name, rows in marks.items():
        ch4_kg, n2o_kg = (
            np.bincount(group[of], np.nan_to_num(estimate.kg[gas][of]), len(totals))
            for gas, of in zip(GASES, rows, strict=True)
        )
        if name in ("unknown_type", "uncalibrated"):
            extras[f"{name}_share_of_ch4"] = np.minimum(ch4_kg / whole["ch4_kg"], 1)
        co2e_t = estimate.method.co2e_t(ch4_kg.astype(float), n2o_kg.astype(float))
        extras[f"{name}_share_of_co2e"] = np.minimum(co2e_t / whole["co2e_t"], 1)
    return extras
