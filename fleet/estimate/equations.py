"""The equations of chapter 6 of the IPCC Wetlands Supplement, one function each."""

from gis.core.arrays import Floats

Values = Floats | float

DAYS_PER_YEAR = 365
KG_PER_G = 0.001
KG_M3_PER_MG_L = 0.001
N2O_PER_N = 44 / 28
CH4_PER_C = 16 / 12


def methane_kg(organics_kg: Floats, bo_x_mcf: Values, vcf: Values, tcf: Values) -> Floats:
    """CH4 in kg a year (Eq. 6.1 and 6.2). VCF and TCF are 1 except in the first draft."""
    return organics_kg * bo_x_mcf * vcf * tcf


def nitrous_oxide_kg(nitrogen_kg: Floats, ef_n2o: Values) -> Floats:
    """N2O in kg a year (Eq. 6.5)."""
    return nitrogen_kg * ef_n2o * N2O_PER_N


def domestic_organics_kg(people: Floats, bod_g_day: Values, industry_factor: Values) -> Floats:
    """Organic load in kg BOD a year (Eq. 6.3)."""
    return people * bod_g_day * industry_factor * KG_PER_G * DAYS_PER_YEAR


def domestic_nitrogen_kg(people: Floats, n_kg_year: Values, industry_factor: Values) -> Floats:
    """Nitrogen in kg a year (Eq. 6.6), with protein x F_NPR x F_NON-CON as `n_kg_year`."""
    return people * n_kg_year * industry_factor


def flow_load_kg(concentration_kg_m3: Values, flow_m3_day: Floats) -> Floats:
    """Organics or nitrogen in kg a year (Eq. 6.4 and 6.7)."""
    return flow_m3_day * concentration_kg_m3 * DAYS_PER_YEAR


def production_load_kg(
    product_t: Floats, water_m3_t: Values, concentration_kg_m3: Values
) -> Floats:
    """An industry's organics or nitrogen in kg a year (2006 Guidelines, Vol. 5, Eq. 6.6)."""
    return product_t * water_m3_t * concentration_kg_m3


def leachate_m3_day(landfill_m2: Floats, rain_mm_year: Values, share_of_rain: float) -> Floats:
    """Leachate as a share of the rain on a landfill (Table 6.6)."""
    return landfill_m2 * rain_mm_year / 1000 * share_of_rain / DAYS_PER_YEAR
