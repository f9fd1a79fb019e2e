"""Invented field work at some of the demo's sites: chambers, incubations and wetlands to model."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleet.field.ammonium.fit import water_mg_l
from fleet.field.chambers import equations as eq

TITLE = "INVENTED EXAMPLE: nothing here was measured."
CHAMBER = {"air_flow_l_min": 2, "chamber_area_m2": 0.76}
OUTDOOR_PPM = {"CH4": 1.9, "N2O": 0.33, "CO2": 420}
STANDARD_PPM = {"CH4": 100, "N2O": 5, "CO2": 1000}
# Grams a day for each population equivalent, over the year.
EMISSION_G = {"CH4": 0.5, "N2O": 0.006, "CO2": 18}
# Its first day, its length in days, the temperature, and its emission against the year's.
SEASONS = {"summer": ("2024-07-08", 183, 26, 1.35), "winter": ("2024-01-15", 182, 4, 0.65)}
# Its share of the area, then BOD and nitrogen in and out, in mg/L.
STAGES = {"first stage": (0.6, 380, 70, 85, 55), "second stage": (0.4, 70, 14, 55, 38)}
DAYS, SAMPLES_A_DAY = 6, 48
CLOSED_CHAMBER = {"chamber_volume_l": 50, "chamber_area_m2": 0.25}


def write_campaigns(plants: pd.DataFrame, folder: Path, seed: int) -> None:
    """Write invented field data for the `flux` and `ammonium` commands."""
    random = np.random.default_rng(seed)
    running = plants[plants["End"].isna() & (plants["Start"] <= 2012)]
    beds = running[running["Process"] == "Vertical-flow bed"][:3]
    ponds = running[(running["Process"] == "Free water surface") & running["Ammonium"].notna()][:3]
    units = _units(beds)
    tables = {
        "chamber-samples.csv": _samples(units, random),
        "chamber-units.csv": units.drop(columns="load_pe"),
        "incubations.csv": _incubations(ponds, random),
        "old-wetlands.csv": _wetlands(ponds),
        "closed-chambers.csv": _closures(units[units["site_id"] == beds["Code"].iloc[0]], random),
    }
    for name, table in tables.items():
        rows = table.to_csv(index=False, float_format="%.5g", lineterminator="\n")
        (folder / name).write_text(f"{TITLE}\n{rows}", encoding="utf-8")


def _units(beds: pd.DataFrame) -> pd.DataFrame:
    columns = ["bod_in_mg_l", "bod_out_mg_l", "n_in_mg_l", "n_out_mg_l"]
    return pd.DataFrame(
        {
            "site_id": bed["Code"],
            "unit": unit,
            "stage": stage,
            "type": "VSSF",
            "season": season,
            "season_days": days,
            "area_m2": round(bed["Area (ha)"] * 1e4 * share),
            "flow_m3_day": bed["Capacity (p.e.)"] * 0.08,
            "load_pe": bed["Capacity (p.e.)"] * 0.5 * (0.75 if stage == 1 else 0.25),
            **dict(zip(columns, water, strict=True)),
        }
        for bed in beds.to_dict("records")
        for stage, (unit, (share, *water)) in enumerate(STAGES.items(), 1)
        for season, (_, days, _, _) in SEASONS.items()
    )


def _samples(units: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    of_site = {site: random.lognormal(0, 0.2) for site in units["site_id"].unique()}
    series = [_series(unit, of_site[unit.site_id], random) for unit in units.itertuples()]
    standard = {"time": series[0]["time"][0] - pd.Timedelta(hours=1)}
    for gas, certified in STANDARD_PPM.items():
        standard[f"{gas.lower()}_ppm"] = certified * random.normal(1, 0.01)
        standard[f"{gas.lower()}_standard_ppm"] = certified
    return pd.concat([*series, pd.DataFrame([standard])])


def _series(unit: Any, site_level: float, random: np.random.Generator) -> pd.DataFrame:
    start, _, celsius, level = SEASONS[unit.season]
    day = np.arange(DAYS * SAMPLES_A_DAY) / SAMPLES_A_DAY
    time = pd.Timestamp(f"{start} 10:00") + pd.to_timedelta(day, "D").round("min")
    rows = pd.DataFrame({"time": time, "site_id": unit.site_id, "unit": unit.unit})
    rows = rows.assign(season=unit.season, temperature_c=celsius, **CHAMBER)
    for lag, (gas, grams) in enumerate(EMISSION_G.items()):
        weather = np.interp(day, np.arange(DAYS + 1), random.lognormal(0, 0.08, DAYS + 1))
        swing = 1 + 0.3 * level * np.cos(2 * np.pi * (day - 0.2 - 0.15 * lag))
        g_day = grams * unit.load_pe * level * site_level * weather * swing
        one_ppm = eq.concentration_g_m3(1, gas, celsius, eq.STANDARD_PRESSURE_KPA)
        flux = eq.flux_g_m2_min(CHAMBER["air_flow_l_min"], one_ppm, CHAMBER["chamber_area_m2"])
        ppm = g_day / eq.emission_g_day(flux, unit.area_m2) * random.lognormal(0, 0.08, len(day))
        rows[f"{gas.lower()}_ppm"] = OUTDOOR_PPM[gas] + ppm
        rows[f"{gas.lower()}_inlet_ppm"] = OUTDOOR_PPM[gas]
    return rows


def _closures(units: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Four samples of CH4 from each closure, every 6 hours on three days a week apart."""
    minute, closures = np.array([0, 5, 10, 15]), []
    starts = [7 * 24 * week + hour for week in range(3) for hour in range(0, 24, 6)]
    for unit in units.itertuples():
        day, _, celsius, level = SEASONS[unit.season]
        one_ppm = eq.concentration_g_m3(1, "CH4", celsius, eq.STANDARD_PRESSURE_KPA)
        flux = eq.closed_flux_g_m2_min(one_ppm, **CLOSED_CHAMBER)
        ppm_min = EMISSION_G["CH4"] * unit.load_pe * level / eq.emission_g_day(flux, unit.area_m2)
        labels = {"site_id": unit.site_id, "unit": unit.unit, "season": unit.season}
        for hour in starts:
            rise = ppm_min * random.lognormal(0, 0.25) * minute
            time = pd.Timestamp(f"{day} 08:00") + pd.to_timedelta(60 * hour + minute, "min")
            ppm = (OUTDOOR_PPM["CH4"] + rise) * random.normal(1, 0.01, len(minute))
            rows = {"time": time, **labels, "ch4_ppm": ppm, "temperature_c": celsius}
            closures.append(pd.DataFrame(rows | CLOSED_CHAMBER))
    # A bubble and a leak, to show their flags.
    closures[2]["ch4_ppm"] += closures[2]["ch4_ppm"].max() * np.array([0, 0, 1, 1])
    closures[7]["ch4_ppm"] *= [1, 0.9, 0.7, 0.55]
    return pd.concat(closures)


def _incubations(ponds: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    day, series = np.array([0.0, 1, 2, 3, 5, 7, 11]), []
    for site in ponds["Code"]:
        k_u, c_pw = random.uniform(0.02, 0.05), random.uniform(10, 15)
        for jar, initial in enumerate((0.5, 3, 6), 1):
            nh4 = water_mg_l(day, k_u, c_pw, initial, 0.09) * np.where(day > 7, 0.8, 1)
            noisy = (nh4 * random.normal(1, 0.03, len(day))).round(1)
            labels = {"site_id": site, "series": f"jar {jar}", "depth_m": 0.09}
            series.append(pd.DataFrame(labels | {"day": day, "nh4_mg_l": noisy}))
    # A jar that was shaken, to show a rejected fit.
    series[-1]["nh4_mg_l"] = [6.0, 11.9, 11.6, 11.8, 11.5, 11.7, 9.6]
    return pd.concat(series)


def _wetlands(ponds: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "site_id": ponds["Code"],
            "area_m2": ponds["Area (ha)"] * 1e4,
            "flow_m3_day": ponds["Capacity (p.e.)"] * 0.5,
            "nh4_in_mg_l": ponds["Ammonium"],
            "tanks": 3,
        }
    )
