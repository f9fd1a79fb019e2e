"""k_u and C_pw from the rise of ammonium in still water over sediment."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from fleet.field.columns import FieldColumn
from fleet.field.plausibility import INCUBATION_DAYS, ammonium, warn_outside
from fleet.field.records import ReadOptions, read_records
from fleet.register.plausibility import IMPLAUSIBLE
from fleet.screens.aging import HIGHEST_K_U_M_DAY, AmmoniumValues
from gis.core.arrays import Floats
from gis.core.findings import Findings, FindingType, counted
from gis.read.table import BAD_VALUE

# Nitrification sets in later, and hides the release.
LAST_DAY = 7
FEWEST_DAYS = 3
SEARCHED_K_U_M_DAY = np.geomspace(1e-4, 10, 201)
# The limits below are Reedbed's choice, and the paper's series pass them: their means change by
# over 1 mg/L, the slowest jar gets 27% of the way to C_pw, and C_pw varies by a factor of 4.6.
LEAST_CHANGE_MG_L, LEAST_CHANGE_SHARE = 0.3, 0.05
LEAST_PROGRESS = 0.25
WIDEST_C_PW_RATIO = 5
# Samples of one day may differ by this share of the series' range.
REPEAT_SHARE = 1 / 3
NOT_LEVEL = "it does not level off, so k_u and C_pw cannot be told apart"
KEYS = ["site_id", "series"]

COLUMNS = (
    FieldColumn("site_id", "text"),
    FieldColumn("series", "text"),
    FieldColumn("day"),
    FieldColumn("nh4_mg_l"),
    FieldColumn("depth_m", "positive", (0, 3)),
    FieldColumn("initial_mg_l"),
)

REJECTED = FindingType("warning", "ammonium-rejected", "Fits left out of the means")
LATE = FindingType("note", "ammonium-late-samples", "Samples after day 7, which no fit uses")


@dataclass(frozen=True)
class Fit:
    """The release coefficients fitted to one incubation series."""

    k_u_m_day: float = math.nan
    c_pw_mg_l: float = math.nan
    rmse_mg_l: float = math.nan
    efficiency: float = math.nan
    """Nash-Sutcliffe: 1 is a perfect fit, and 0 no better than the samples' mean."""
    rejected: str | None = None
    """Why it is left out of the means."""


@dataclass(frozen=True)
class Incubations:
    """The samples of a set of incubations, their fits, and the values to use."""

    samples: pd.DataFrame
    fits: pd.DataFrame
    curves: pd.DataFrame
    """Each fitted series' `nh4_mg_l` by `day`."""
    by_site: list[AmmoniumValues]
    fleet: list[AmmoniumValues]
    """One entry."""


def water_mg_l(
    day: Floats, k_u_m_day: float, c_pw_mg_l: float, initial_mg_l: float, depth_m: float
) -> Floats:
    """Ammonium in the water column, C_A(t) (Eq. 6)."""
    return c_pw_mg_l - (c_pw_mg_l - initial_mg_l) * np.exp(-k_u_m_day * day / depth_m)


def fit_series(day: Floats, nh4_mg_l: Floats, initial_mg_l: float, depth_m: float) -> Fit:
    """Fit k_u and C_pw by least RMSE. The best C_pw for a k_u is linear, so no guess is needed."""
    if len(np.unique(day[day > 0])) < FEWEST_DAYS:
        return Fit(
            rejected=f"fewer than {FEWEST_DAYS} sampling days after day 0, up to day {LAST_DAY}"
        )
    if np.ptp(nh4_mg_l) == 0:
        return Fit(rejected="the concentration never changes")

    def best_c_pw(k_u: float) -> float:
        progress = water_mg_l(day, k_u, 1, 0, depth_m)
        rise = progress @ (nh4_mg_l - initial_mg_l) / (progress @ progress)
        return max(float(initial_mg_l + rise), 0)

    def rmse(k_u: float) -> float:
        misfit = water_mg_l(day, k_u, best_c_pw(k_u), initial_mg_l, depth_m) - nh4_mg_l
        return math.sqrt(np.mean(misfit**2))

    grid = SEARCHED_K_U_M_DAY
    # Of equal fits the last wins: a jump within the first day has no upper limit to its rate.
    best = len(grid) - 1 - int(np.argmin([rmse(k_u) for k_u in grid[::-1]]))
    if best == 0:
        return Fit(rejected=NOT_LEVEL)
    bounds = grid[best - 1], grid[min(best + 1, len(grid) - 1)]
    k_u = float(minimize_scalar(rmse, bounds=bounds, options={"xatol": 1e-12}).x)
    efficiency = float(1 - rmse(k_u) ** 2 / nh4_mg_l.var())
    rejected = _unfit_samples(day, nh4_mg_l, initial_mg_l) or rejection(k_u, efficiency)
    if not rejected and water_mg_l(day, k_u, 1, 0, depth_m).max() < LEAST_PROGRESS:
        rejected = NOT_LEVEL
    return Fit(k_u, best_c_pw(k_u), rmse(k_u), efficiency, rejected)


def _unfit_samples(day: Floats, nh4_mg_l: Floats, initial_mg_l: float) -> str | None:
    change_mg_l = np.ptp([initial_mg_l, *nh4_mg_l])
    if change_mg_l < max(LEAST_CHANGE_MG_L, LEAST_CHANGE_SHARE * nh4_mg_l.max()):
        return f"it changes by only {change_mg_l:.2g} mg/L, as a control would"
    for each in np.unique(day):
        if np.ptp(nh4_mg_l[day == each]) > REPEAT_SHARE * change_mg_l:
            return f"its samples of day {each:g} disagree; give each jar its own label"
    return None


def rejection(k_u_m_day: float, efficiency: float) -> str | None:
    """Say why a fit cannot be used, or return None if it can."""
    if k_u_m_day > HIGHEST_K_U_M_DAY:
        return f"k_u is above {HIGHEST_K_U_M_DAY} m/day"
    return None if efficiency > 0 else "it fits no better than a constant"


def pooled(fits: pd.DataFrame) -> pd.Series:
    """Combine fits into the pair that gives their mean flux. Plain means would overstate it."""
    k_u = fits["k_u_m_day"]
    c_pw = np.average(fits["c_pw_mg_l"], weights=k_u)
    return pd.Series({"k_u_m_day": k_u.mean(), "c_pw_mg_l": c_pw})


def fit_incubations(path: Path, reading: ReadOptions, findings: Findings) -> Incubations:
    """Read a table of incubations and fit each series in it."""
    samples = _read(path, reading, findings)
    rows, rejections, curves, days = [], [], [], np.linspace(0, LAST_DAY, 57)
    for (site, series), own in samples.groupby(KEYS, sort=False):
        initial, depth = own["initial_mg_l"].iloc[0], own["depth_m"].iloc[0]
        used = own[own["used"]]
        fit = fit_series(used["day"].to_numpy(), used["nh4_mg_l"].to_numpy(), initial, depth)
        labels = {"site_id": site, "series": series}
        rows.append(labels | {"samples": len(used), "initial_mg_l": initial} | asdict(fit))
        curve = water_mg_l(days, fit.k_u_m_day, fit.c_pw_mg_l, initial, depth)
        curves.append(pd.DataFrame(labels | {"day": days, "nh4_mg_l": curve}))
        if fit.rejected:
            message = f'series "{series}" is rejected: {fit.rejected}.'
            if INCUBATION_DAYS.outside(own["day"]).any():
                message += f' Its "day" goes up to {own["day"].max():g}. {INCUBATION_DAYS.advice}'
            rejections.append((message, own.index[0], site))
    fits = pd.DataFrame(rows)
    # With no fit left there is no result, and a script must not carry on as if there were.
    kind = BAD_VALUE if len(rejections) == len(fits) else REJECTED
    for message, row, site in rejections:
        findings.add(kind, message, file=path.name, row=row, site_id=site)
    findings.raise_errors()
    _warn_of_odd_series(fits, path.name, findings)
    return Incubations(samples, fits, pd.concat(curves), *_as_settings(fits, path.name))


def _warn_of_odd_series(fits: pd.DataFrame, file: str, findings: Findings) -> None:
    for site, own in fits[fits["rejected"].isna()].groupby("site_id"):
        low, high = own.sort_values("c_pw_mg_l").iloc[[0, -1]].itertuples()
        if high.c_pw_mg_l > WIDEST_C_PW_RATIO * low.c_pw_mg_l:
            findings.add(
                IMPLAUSIBLE,
                f'series "{low.series}" and "{high.series}" are pooled, but have a C_pw of '
                f"{low.c_pw_mg_l:.3g} and {high.c_pw_mg_l:.3g} mg/L. Take out any control, and "
                'give other sediment its own "site_id".',
                file=file,
                site_id=site,
            )


def _read(path: Path, reading: ReadOptions, findings: Findings) -> pd.DataFrame:
    reading.check_names(COLUMNS)
    table = reading.open(path, COLUMNS)
    records = read_records(table, COLUMNS, reading, findings)
    if records.rows["nh4_mg_l"].notna().any():
        records = records.where(records.rows["nh4_mg_l"].notna())
    named = ["site_id"] if records.rows["site_id"].notna().any() else []
    records.require([*named, "series", "day", "nh4_mg_l"], findings)
    advice = "A jar has one value: give all its rows the mean, or give each jar its own label."
    records.require_agreement(KEYS, ["depth_m", "initial_mg_l"], findings, advice)
    findings.raise_errors()
    for bounds in (INCUBATION_DAYS, ammonium("nh4_mg_l"), ammonium("initial_mg_l")):
        warn_outside(bounds, records, findings)

    rows = records.rows.fillna({"site_id": ""})
    rows["at_start"] = rows["nh4_mg_l"].where(rows["day"] == 0)
    series = rows.groupby(KEYS)
    rows = rows.assign(
        depth_m=series["depth_m"].transform("first"),
        initial_mg_l=series["initial_mg_l"]
        .transform("first")
        .fillna(series["at_start"].transform("mean")),
        used=rows["day"] <= LAST_DAY,
    )
    records.with_rows(rows).require(["depth_m"], findings)
    records.with_rows(rows).require(["initial_mg_l"], findings, ", with no sample on day 0")
    findings.raise_errors()
    if late := (~rows["used"]).sum():
        message = (
            f"left out: {counted(late, 'sample')} after day {LAST_DAY}, as nitrification sets in."
        )
        findings.add(LATE, message, file=records.file)
    return rows


def _as_settings(
    fits: pd.DataFrame, file: str
) -> tuple[list[AmmoniumValues], list[AmmoniumValues]]:
    """By site, and for the fleet, where each site counts once however many series it has."""
    valid = fits[fits["rejected"].isna()]
    sites = dict(list(valid.groupby("site_id")))
    source = f"Incubations in {file}; accepted series: "
    by_site = [
        AmmoniumValues(site_id=site, source=f"{source}{len(own)}", **pooled(own))
        for site, own in sites.items()
        if site
    ]
    fleet = pooled(pd.DataFrame([pooled(own) for own in sites.values()]))
    return by_site, [AmmoniumValues(source=f"{source}{len(valid)}", **fleet)]
