"""Flow-through chambers: a flux from each reading, by what the air gains on its way."""

import numpy as np
import pandas as pd

from fleet.field.chambers import equations as eq
from fleet.field.chambers.closures import LONGEST_CLOSURE_MIN, number_closures
from fleet.field.chambers.readings import (
    CHAMBER,
    SLIP_RATIO,
    as_g_m3,
    place_name,
    report_slip,
    times_outdoor,
)
from fleet.field.plausibility import AIR_FLOW, warn_outside
from fleet.field.records import Records
from fleet.register.headings import IGNORED_COLUMN
from fleet.register.plausibility import IMPLAUSIBLE
from gis.core.findings import Findings, FindingType
from gis.read.table import BAD_VALUE

# A run of readings rises steadily if it follows time this closely, and gains this share.
STEADY_CORRELATION, LEAST_GAIN = 0.9, 0.1
FEWEST_IN_A_RUN = 3

NO_BACKGROUND = FindingType("warning", "flux-no-background", "Gases with no inlet concentration")
RISING = FindingType("warning", "flux-rising", "Flow-through readings that rise as if closed in")


def flow_through_fluxes(records: Records, gas: str, findings: Findings) -> pd.DataFrame:
    """Give the flux of each reading of a gas, on the index of its row."""
    rows = records.rows
    warn_outside(AIR_FLOW, records, findings)
    inlet = _inlet_g_m3(records, gas, findings)
    outlet = as_g_m3(records, gas, "", findings)
    _check_units(records, gas, findings)
    _check_steady(records, gas, outlet, findings)
    excess_g_m3 = eq.without_round_off(outlet - inlet.fillna(0), outlet)
    flux = eq.flux_g_m2_min(rows["air_flow_l_min"], excess_g_m3, rows["chamber_area_m2"])
    return rows[CHAMBER].assign(gas=gas, time=rows["time"], flux_g_m2_min=flux)


def _inlet_g_m3(records: Records, gas: str, findings: Findings) -> pd.Series:
    inlet = as_g_m3(records, gas, "_inlet", findings)
    if inlet.isna().all():
        findings.add(
            NO_BACKGROUND,
            f"the air entering the chamber is taken to hold no {gas}, which overstates the flux if "
            f'it was outdoor air. Give "{gas.lower()}_inlet_ppm", as 0 for a clean sweep gas.',
            file=records.file,
        )
    elif inlet.isna().any():
        used = records.rows.filter(like=f"{gas.lower()}_inlet_").count().idxmax()
        records.with_rows(inlet.to_frame(used)).require([used], findings)
    return inlet


def _check_units(records: Records, gas: str, findings: Findings) -> None:
    """Only the inlet is known to be air. A sweep gas may be clean, and an outlet very rich."""
    inlet, outlet = (times_outdoor(records.rows, gas, role) for role in ("_inlet", ""))
    for kind, role, what, wrong in (
        (BAD_VALUE, "_inlet", "the inlet holds", inlet[inlet > SLIP_RATIO]),
        (IMPLAUSIBLE, "_inlet", "the inlet holds", inlet[inlet.between(1 / 2000, 1 / SLIP_RATIO)]),
        (
            IMPLAUSIBLE,
            "",
            "no reading is low. It is",
            outlet if outlet.min() > SLIP_RATIO else outlet[:0],
        ),
    ):
        report_slip(
            kind, records.with_rows(records.rows.loc[wrong.index]), gas, role, what, findings
        )


def _check_steady(records: Records, gas: str, outlet: pd.Series, findings: Findings) -> None:
    """With air flowing, readings level off. If most short runs of them climb, it was closed."""
    rows = number_closures(records.rows.assign(g_m3=outlet), records.rows["time"])
    runs = rows.groupby("number")
    short = (runs["minute"].transform("max") <= LONGEST_CLOSURE_MIN) & (
        runs["minute"].transform("nunique") >= FEWEST_IN_A_RUN
    )
    rising = {
        run.index[0]: _rises_steadily(run) for _, run in rows[short].groupby("number", sort=False)
    }
    if rising and 2 * sum(rising.values()) >= len(rising):
        row = next(row for row, rises in rising.items() if rises)
        sign = (
            f"{place_name(*rows.loc[row, CHAMBER])}: {gas} rises steadily here, and in "
            f"{sum(rising.values())} of {len(rising)} runs of readings in all, as in a closed "
            "chamber. If it was closed, a flux from the air flow is wrong: "
        )
        if rows["chamber_volume_l"].notna().any():
            fix = (
                "pass over the air flow with --set columns.air_flow_l_min=. If air did flow "
                "through, use --set columns.chamber_volume_l= instead."
            )
            findings.add(BAD_VALUE, sign + fix, file=records.file, row=row)
        else:
            fix = 'give "chamber_volume_l" in place of "air_flow_l_min".'
            findings.add(RISING, sign + fix, file=records.file, row=row)
    elif rows["chamber_volume_l"].notna().any():
        findings.add(
            IGNORED_COLUMN,
            f'column "{records.heading("chamber_volume_l")}" is not used in rows with an air flow, '
            "which are read as flow-through. If the chamber was closed, pass over the air flow "
            "with --set columns.air_flow_l_min=.",
            file=records.file,
        )


def _rises_steadily(run: pd.DataFrame) -> bool:
    g_m3 = run["g_m3"].to_numpy()
    if not g_m3[-1] > (1 + LEAST_GAIN) * g_m3[0]:
        return False
    return bool(np.corrcoef(run["minute"], g_m3)[0, 1] > STEADY_CORRELATION)
