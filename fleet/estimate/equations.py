"""From loads to emissions, as in chapter 6 of the Wetlands Supplement. Loads are in `bases.py`."""

import numpy as np

from gis.core.arrays import Floats

Values = Floats | float

DAYS_PER_YEAR = 365
KG_PER_G = 0.001
KG_M3_PER_MG_L = 0.001
KG_YEAR_PER_G_DAY = 0.365
N2O_PER_N = 44 / 28
CH4_PER_C = 16 / 12


def methane_kg(organics_kg: Floats, ef: Values, vcf: Values, tcf: Values) -> Floats:
    """Return CH4 in kg a year (Eq. 6.1). VCF and TCF are 1 except in the first draft."""
    return organics_kg * ef * vcf * tcf


def methane_factor(bo: Floats, mcf: Floats) -> Floats:
    """Return the emission factor in kg CH4 per kg of organics (Eq. 6.2)."""
    return bo * mcf


def nitrous_oxide_kg(nitrogen_kg: Floats, ef_n2o: Values) -> Floats:
    """Return N2O in kg a year (Eq. 6.5)."""
    return nitrogen_kg * ef_n2o * N2O_PER_N


def co2e_t(ch4_kg: Floats, n2o_kg: Floats, gwp_ch4: float, gwp_n2o: float) -> Floats:
    """Add the gases that are estimated, in tonnes of CO2 equivalent. NaN if neither is."""
    ch4, n2o = ch4_kg * gwp_ch4, n2o_kg * gwp_n2o
    return np.where(np.isnan(ch4), n2o, np.where(np.isnan(n2o), ch4, ch4 + n2o)) / 1000
