"""Field and laboratory values that suggest a mistaken unit. The bounds are Reedbed's choice."""

from dataclasses import dataclass

import pandas as pd

from fleet.field.columns import and_more
from fleet.field.records import Records
from fleet.register.plausibility import IMPLAUSIBLE, RATIOS
from gis.core.arrays import Mask
from gis.core.findings import Findings
from gis.read.table import BAD_VALUE

OF_A_REGISTER = {(ratio.column, ratio.per): ratio for ratio in RATIOS}


@dataclass(frozen=True)
class Bounds:
    """The usual range of a column, and the advice for values outside it."""

    column: str
    unit: str
    low: float
    high: float
    advice: str
    per: str | None = None

    def outside(self, values: pd.Series) -> Mask:
        numbers = values.to_numpy()
        return (numbers < self.low) | (numbers > self.high)


# The paper's 2 L/min on 0.76 m2 is outside these in mL/min, in m3/h or with cm2.
AIR_FLOW = Bounds(
    "air_flow_l_min",
    "L/min on each m2 of chamber",
    0.2,
    1000,
    'Check that it is in L/min, and "chamber_area_m2" in m2.',
    per="chamber_area_m2",
)
# From 2 cm to 4 m tall. A volume in m3 or mL, or an area in cm2, is outside these.
CHAMBER_HEIGHT = Bounds(
    "chamber_volume_l",
    "L on each m2 of chamber",
    20,
    4000,
    'Check that it is in litres, and "chamber_area_m2" in m2.',
    per="chamber_area_m2",
)
# Wide enough for a hot spot, yet most fluxes in µg that are given as mg lie outside.
COMPUTED_FLUXES = {
    gas: Bounds(f"{gas.lower()}_mg_m2_h", "mg/m2/h", low, high, "Check its unit.")
    for gas, low, high in (("CH4", -10, 2500), ("N2O", -2, 30), ("CO2", -20_000, 50_000))
}
# The lower bound is a millimetre a day, which catches most flows in L/s.
WATER_FLOW = Bounds(
    "flow_m3_day",
    "m3 a day on each m2",
    0.001,
    OF_A_REGISTER["flow_m3_day", "area_m2"].site_bounds[1],
    "Check that it is in m3/day, and the area in m2.",
    per="area_m2",
)
INLET_STRENGTHS = [
    Bounds(name.replace("_", "_in_", 1), ratio.unit, *ratio.site_bounds, "Check its unit.")
    for (name, per), ratio in OF_A_REGISTER.items()
    if per is None
]
# The paper sampled for up to 18 days. The first day's sample, in hours, is beyond this.
INCUBATION_DAYS = Bounds("day", "days", 0, 21, "If these are hours, divide them by 24.")


def ammonium(column: str) -> Bounds:
    """Up to the most nitrogen that is usual in a register's raw wastewater."""
    high = OF_A_REGISTER["n_mg_l", None].median_bounds[1]
    return Bounds(column, "mg/L", 0, high, "If these are µg/L, divide them by 1,000.")


def warn_outside(bounds: Bounds, records: Records, findings: Findings) -> None:
    """Warn of the rows whose value is outside the bounds."""
    values = records.rows[bounds.column] / (records.rows[bounds.per] if bounds.per else 1)
    wrong = values[bounds.outside(values)]
    if rows := wrong.index.nunique():
        span = f"{bounds.low:g} to {bounds.high:,g}" if bounds.low else f"up to {bounds.high:,g}"
        findings.add(
            IMPLAUSIBLE,
            f'column "{records.heading(bounds.column)}": implausible here{and_more(rows)}. '
            f"It gives {wrong.iloc[0]:,.4g} {bounds.unit}, where {span} is plausible. "
            f"{bounds.advice}",
            file=records.file,
            row=wrong.index[0],
        )


def require_within_area(part: str, records: Records, findings: Findings) -> None:
    """Record an error where the column `part` exceeds `area_m2`, of which it is a part."""
    wrong = records.rows[records.rows[part] > records.rows["area_m2"]]
    if len(wrong):
        findings.add(
            BAD_VALUE,
            f'column "{part}": larger than the whole "area_m2" here{and_more(len(wrong))}: '
            f"{wrong[part].iloc[0]:,g} against {wrong['area_m2'].iloc[0]:,g}. Give both in m2.",
            file=records.file,
            row=wrong.index[0],
        )
