"""Pollution swapping: does a runoff site emit more N2O than its nitrate would have downstream?"""

import numpy as np
import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.estimate.equations import N2O_PER_N, Values
from fleet.factors.catalogue import default_values
from fleet.tables import quantity
from gis.core.arrays import Floats

MEDIAN_OF_TYPE = {"semi-natural": "natural", "bioreactor": "bioreactor"}


def ef5g_percent(emitted_n: Values, dissolved_n: Values, nitrate_n_in: Values) -> Values:
    """N2O-N emitted and dissolved in the outflow, as a percentage of nitrate-N in."""
    return (emitted_n + dissolved_n) / nitrate_n_in * 100


def overall_percent(ef5g: Values, removal: Values) -> Values:
    """The site's own factor, plus the river and estuary factor on the nitrate that it passes on."""
    return ef5g + default_values("ef5_downstream")["all"] * (1 - removal)


def screen_swapping(estimate: Estimate) -> pd.DataFrame:
    """A row for each runoff site and year, on the index of `site_years`.

    The medians can never swap, so the verdict on an unmeasured site reads "assumed". The
    inventory's own N2O factor gives a second verdict beside it.
    """
    site_years, factors = estimate.fleet.site_years, estimate.factors
    rows = site_years[site_years["wastewater"] == "runoff"]
    case, medians = factors.cases.of_row[rows.index], default_values("ef5g")
    site_type = rows["type"].astype("str")
    median = site_type.map(MEDIAN_OF_TYPE).fillna("constructed").map(medians).to_numpy(float)
    measured, removal = quantity(rows, "ef5g_percent"), quantity(rows, "n_removal")
    removal = np.where(np.isnan(removal), default_values("nitrate_removal")["all"], removal)
    ef5g = np.where(np.isnan(measured), median, measured)
    own_factor = np.where(site_type == "bioreactor", np.nan, factors.mean("ef_n2o")[case])
    table = rows[["site", "year"]].assign(
        n_kg=estimate.loads["n2o"].kg[rows.index],
        ef5g_percent=ef5g,
        ef5g_source=np.where(np.isnan(measured), "median", "measured"),
        n_removal=removal,
        ef5_overall_percent=overall_percent(ef5g, removal),
        inventory_overall_percent=overall_percent(own_factor * 100, removal),
    )
    for edition, ef5 in default_values("ef5").items():
        excess = table["ef5_overall_percent"].to_numpy() - ef5
        verdict = _verdict(excess)
        table[f"verdict_{edition}"] = verdict.mask(np.isnan(measured), "assumed: " + verdict).array
        table[f"net_n2o_kg_{edition}"] = table["n_kg"] * excess / 100 * N2O_PER_N
        table[f"inventory_verdict_{edition}"] = _verdict(
            table["inventory_overall_percent"].to_numpy() - ef5
        ).array
    return table


def _verdict(excess_percent: Floats) -> pd.Series:
    # Rounded, so that a factor equal to the threshold does not swap by a binary digit.
    words = np.where(excess_percent.round(12) > 0, "swaps", "no swap")
    return pd.Series(words, dtype="str").mask(np.isnan(excess_percent))
