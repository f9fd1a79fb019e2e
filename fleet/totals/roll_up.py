"""The pipeline's `roll up` step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.factors.method import Method
from fleet.names import GASES
from fleet.totals.areas import Areas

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


def roll_up(site_years: pd.DataFrame, method: Method, areas: Sequence[Areas]) -> Totals:
    """Sum the site-years to the nation and to each level's regions."""
    summed = {
        name: site_years[name]
        for name in (*EMISSIONS, "population_served", "overlap_ha", "overlap_ch4_kg")
    }
    listed = site_years["listed"]
    summed |= {f"sites_without_{gas}": site_years[f"{gas}_kg"].isna() & listed for gas in GASES}
    summed["unlisted_groups"] = ~listed
    counts = dict.fromkeys(["sites_without_ch4", "sites_without_n2o", "unlisted_groups"], int)
    tables = (level.sums(site_years, summed).astype(counts) for level in areas)
    nation, *levels = (of.assign(sites=of["sites"] - of["unlisted_groups"]) for of in tables)
    regions = pd.concat([nation.iloc[:0], *levels], ignore_index=True)
    extras = areas[0].sums(site_years, _national_extras(site_years, method))
    shares = {
        f"{part}_share_of_{name}": extras[f"{part} {total}"] / nation[total].replace(0, np.nan)
        for part in ("unknown_type", "uncalibrated")
        for name, total in (("ch4", "ch4_kg"), ("co2e", "co2e_t"))
    }
    nation = nation.assign(runoff_n_kg=extras["runoff_n_kg"], **shares)
    return Totals(areas, nation.drop(columns=["level", "code", "name"]).set_index("year"), regions)


def _national_extras(site_years: pd.DataFrame, method: Method) -> dict[str, np.ndarray]:
    ch4_kg, n2o_kg, co2e_t, n_kg = (
        np.nan_to_num(site_years[name].to_numpy()) for name in (*EMISSIONS, "n_kg")
    )
    unknown = (site_years["type"] == "unknown").to_numpy()
    full_ch4, full_n2o = (site_years[f"{gas}_at_full_capacity"].to_numpy() for gas in GASES)
    return {
        "runoff_n_kg": n_kg * (site_years["wastewater"] == "runoff").to_numpy(),
        "unknown_type ch4_kg": ch4_kg * unknown,
        "unknown_type co2e_t": co2e_t * unknown,
        "uncalibrated ch4_kg": ch4_kg * full_ch4,
        "uncalibrated co2e_t": method.co2e_t(ch4_kg * full_ch4, n2o_kg * full_n2o),
    }
