"""How much of its design capacity a site is taken to receive."""

from typing import Literal

import numpy as np

from fleet.factors.settings import Parameter, in_years
from gis.core.arrays import Floats, Ints

FEWEST_CALIBRATION_SITES = 10


def utilisation_by_year(
    setting: Parameter | Literal["calibrate"] | None,
    measured_kg: Floats,
    at_capacity_kg: Floats,
    year: Ints,
    years: Ints,
) -> tuple[Floats, Ints]:
    """Each year's utilisation, and the number of sites that it was calibrated on (0 if it was not).

    `year` gives each load's position in `years`.
    """
    uncalibrated = np.zeros(len(years), dtype=int)
    if setting != "calibrate":
        return in_years(setting.value if setting else 1.0, years), uncalibrated
    both = (measured_kg > 0) & (at_capacity_kg > 0)
    sites = np.bincount(year[both], minlength=len(years))
    measured, design = (
        np.bincount(year[both], kg[both], len(years)) for kg in (measured_kg, at_capacity_kg)
    )
    enough = sites >= FEWEST_CALIBRATION_SITES
    return np.divide(measured, design, out=np.ones(len(years)), where=enough), sites * enough
