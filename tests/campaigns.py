"""Small chamber campaigns whose results can be worked out in the head.

1 L/min through a chamber of 1.44 m2 makes 1 g/m3 a flux of exactly 1 g/m2/day.
"""

import pandas as pd

from fleet.field.chambers.campaign import assess_campaign
from fleet.field.records import ReadOptions
from gis.core.findings import Findings

CHAMBER = {"air_flow_l_min": "1", "chamber_area_m2": "1.44"}


def readings(g_m3, hours=None, gas="ch4", start="2024-06-13", **labels):
    """By default, a reading every 6 hours for two days at site A."""
    hours = range(0, 48, 6) if hours is None else hours
    time = pd.Timestamp(start) + pd.to_timedelta(list(hours), "h")
    return pd.DataFrame({"time": time, "site_id": "A", f"{gas}_g_m3": g_m3, **labels})


def closure(ppm, start="2024-06-13 10:00", minutes=None, **others):
    """Readings of CH4 in 50 L over 0.25 m2 at 20 °C: by default, one every 10 minutes."""
    minutes = range(0, 10 * len(ppm), 10) if minutes is None else minutes
    time = pd.Timestamp(start) + pd.to_timedelta(list(minutes), "min").round("ms")
    chamber = {"chamber_volume_l": 50, "chamber_area_m2": 0.25, "temperature_c": 20}
    return pd.DataFrame({"time": time, "site_id": "A", "ch4_ppm": ppm, **chamber | others})


def unit(**changes):
    """100 m2 that take 10 kg of BOD and 2 kg of nitrogen a day, and remove half of each."""
    water = {"bod_in_mg_l": 200, "bod_out_mg_l": 100, "n_in_mg_l": 40, "n_out_mg_l": 20}
    return {"site_id": "A", "type": "HSSF", "area_m2": 100, "flow_m3_day": 50} | water | changes


def write_campaign(folder, samples, units=None):
    paths = folder / "samples.csv", folder / "units.csv"
    pd.concat(samples if isinstance(samples, list) else [samples]).to_csv(paths[0], index=False)
    pd.DataFrame(units or [unit()]).to_csv(paths[1], index=False)
    return paths


def assessed(folder, samples, units=None, gwp="AR5", **constants):
    """The campaign, and the first message of each kind of finding."""
    findings, reading = Findings(), ReadOptions(CHAMBER | constants)
    campaign = assess_campaign(*write_campaign(folder, samples, units), reading, gwp, findings)
    return campaign, {found.code: str(found) for found in reversed(list(findings))}


def from_frames(samples, **constants):
    """As `assessed`, with no chamber given beforehand, on a unit of 1,000 m2."""
    samples = pd.concat(samples) if isinstance(samples, list) else samples
    findings, units = Findings(), pd.DataFrame([unit(area_m2=1000)])
    campaign = assess_campaign(samples, units, ReadOptions(constants), "AR5", findings)
    return campaign, {found.code: str(found) for found in reversed(list(findings))}
