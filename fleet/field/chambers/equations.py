"""The chambers' equations (after Yang et al. 2017), and the IPCC's solved for its factors."""

import numpy as np

from fleet.estimate.equations import KG_M3_PER_MG_L, N2O_PER_N, Values
from fleet.field.units import MOLAR_MASS_G, ZERO_CELSIUS_K

GAS_CONSTANT_J_MOL_K = 8.314462618
STANDARD_PRESSURE_KPA = 101.325
M3_PER_L = 0.001
MINUTES_PER_DAY = 1440
MG_HOUR_PER_G_MIN = 1000 * 60
ROUND_OFF = 1e-12


def concentration_g_m3(
    ppm: Values, gas: str, temperature_c: Values, pressure_kpa: Values
) -> Values:
    """A mole fraction as mass per volume, by the ideal gas law."""
    air_mol_m3 = pressure_kpa * 1000 / (GAS_CONSTANT_J_MOL_K * (temperature_c + ZERO_CELSIUS_K))
    return ppm * 1e-6 * air_mol_m3 * MOLAR_MASS_G[gas]


def flux_g_m2_min(air_flow_l_min: Values, gas_g_m3: Values, chamber_area_m2: Values) -> Values:
    """The flux E through the chamber's base (Eq. 1)."""
    return air_flow_l_min * gas_g_m3 / chamber_area_m2 * M3_PER_L


def closed_flux_g_m2_min(
    slope_g_m3_min: Values, chamber_volume_l: Values, chamber_area_m2: Values
) -> Values:
    """The flux E into a closed chamber. With `concentration_g_m3`, slope x P V / (R T) x M / A."""
    return slope_g_m3_min * chamber_volume_l * M3_PER_L / chamber_area_m2


def emission_g_day(flux_g_m2_min: Values, area_m2: Values) -> Values:
    """A treatment unit's daily total TE (Eq. 2)."""
    return flux_g_m2_min * area_m2 * MINUTES_PER_DAY


def load_kg_day(flow_m3_day: Values, concentration_mg_l: Values) -> Values:
    """With the fall in concentration, this is the mass removed that divides TE in Eq. 3."""
    return flow_m3_day * concentration_mg_l * KG_M3_PER_MG_L


def methane_correction_factor(ch4_kg_per_kg_entering: float, bo: float) -> float:
    """The MCF that returns a measured emission (Wetlands Supplement, Eq. 6.1 and 6.2)."""
    return ch4_kg_per_kg_entering / bo


def n2o_n_factor(n2o_kg_per_kg_entering: float) -> float:
    """kg N2O-N per kg N (Wetlands Supplement, Eq. 6.5)."""
    return n2o_kg_per_kg_entering / N2O_PER_N


def without_round_off(net: Values, size: Values) -> Values:
    """Exactly 0 where terms of that size cancel, so that no remainder passes for a flux."""
    return net * (np.abs(net) > ROUND_OFF * size) + 0.0


def relative_percent_difference(one: Values, other: Values) -> Values:
    """The difference over the mean size of the two."""
    return np.abs(one - other) / ((np.abs(one) + np.abs(other)) / 2) * 100
