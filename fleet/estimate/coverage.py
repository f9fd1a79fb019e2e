"""Which gases chapter 6 covers for each kind of site (its Table 6.3), and why not."""

import numpy as np
import pandas as pd

from fleet.names import CATEGORIES, Edition
from gis.core.arrays import Ints

ESTIMATED = -1
NOTATION_KEYS = ("NE", "IE")
# The reason for each gap, and its notation key.
REASONS = {
    "no activity data": "NE",
    "no protein supply is known for the country": "NE",
    "bioreactors are outside chapter 6": "NE",
    "uncollected runoff is out of scope": "NE",
    "negligible for runoff in the first draft": "NE",
    "included in agricultural soils": "IE",
    "included in solid waste disposal": "IE",
}
NO_DATA, NO_PROTEIN, BIOREACTOR, UNCOLLECTED, NEGLIGIBLE, IN_SOILS, IN_SOLID_WASTE = range(7)


def coverage(sites: pd.DataFrame, edition: Edition) -> tuple[Ints, Ints]:
    """Say for CH4 and for N2O why each row is not covered: a position in REASONS, or ESTIMATED."""
    bioreactor = sites["type"] == "bioreactor"
    runoff, leachate = sites["wastewater"] == "runoff", sites["wastewater"] == "leachate"
    uncollected, first_draft = runoff & ~sites["collected"], runoff & (edition == "draft-1")
    ch4 = np.select(
        [bioreactor, uncollected, first_draft, leachate],
        [BIOREACTOR, UNCOLLECTED, NEGLIGIBLE, IN_SOLID_WASTE],
        ESTIMATED,
    )
    n2o = np.where(bioreactor | uncollected | first_draft, IN_SOILS, ESTIMATED)
    return ch4.astype(np.int8), n2o.astype(np.int8)


def categories(sites: pd.DataFrame) -> pd.Categorical:
    """Each site's reporting category; missing for those outside the waste sector."""
    uncollected_runoff = (sites["wastewater"] == "runoff") & ~sites["collected"]
    outside = uncollected_runoff | (sites["type"] == "bioreactor")
    codes = np.select([outside, sites["wastewater"] == "domestic"], [-1, 0], 1)
    return pd.Categorical.from_codes(codes, CATEGORIES)


def notation_keys(reason: Ints) -> pd.Categorical:
    """Turn positions in REASONS into NE or IE; missing where the gas is estimated."""
    key_of_reason = np.array([*map(NOTATION_KEYS.index, REASONS.values()), ESTIMATED], np.int8)
    return pd.Categorical.from_codes(key_of_reason[reason], NOTATION_KEYS)
