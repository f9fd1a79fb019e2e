"""Closed chambers: the readings of each closure, and a flux from their slope."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fleet.field.chambers import equations as eq
from fleet.field.chambers import slopes
from fleet.field.chambers.readings import (
    CHAMBER,
    SLIP_RATIO,
    UNNAMED,
    as_g_m3,
    as_ppm,
    has_reading,
    place_name,
    report_slip,
    times_outdoor,
)
from fleet.field.columns import and_more
from fleet.field.plausibility import CHAMBER_HEIGHT, warn_outside
from fleet.field.records import Records
from fleet.register.plausibility import IMPLAUSIBLE
from gis.core.findings import Findings, FindingType, counted
from gis.read.table import BAD_VALUE

# A pause ends a closure if it is this many times the usual step, and at least these minutes.
PAUSE_RATIO, LEAST_PAUSE_MIN = 3, 0.25
# A label may be used again on a later visit, so a much longer pause ends a labelled closure too.
LABELLED_PAUSE_RATIO, LEAST_LABELLED_PAUSE_MIN = 10, 5
# Elapsed minutes may be the planned ones, so the clock may run this many times as far, and a pause.
CLOCK_RATIO = 2
# Our choice: a clock that runs this many times as far as the minutes shows that they are hours.
HOURS_RATIO = 20
LONGEST_CLOSURE_MIN = 240
SIZE = ["chamber_volume_l", "chamber_area_m2"]
OF_A_CLOSURE = [*SIZE, "temperature_c", "pressure_kpa", "dead_band_s"]
LABEL_THEM = 'Give the readings of each closure their own label, in a "closure" column.'
FIT_COLUMNS = [
    "number", "row", *CHAMBER, "closure", "gas", "time", "minutes", "readings", "start_ppm",
    "slope_ppm_min", "start_g_m3", "slope_g_m3_min", "r2", "flux_g_m2_min", "flux_error_g_m2_min",
    "flag",
]  # fmt: skip

BUBBLES = FindingType("warning", "flux-bubble", "Closures with a sudden rise, as from a bubble")
LEAKS = FindingType("warning", "flux-leak", "Closures whose rise slows or falls, as with a leak")
POOR_FITS = FindingType(
    "warning", "flux-poor-fit", "Closures that give no slope, or a doubtful one"
)
NEAR_ZERO = FindingType("note", "flux-near-zero", "Closures whose flux cannot be told from 0")
NOT_CLOSED = FindingType("note", "flux-outside-closure", "Readings that belong to no closure")
UNCLEAR = FindingType("error", "flux-unclear-closures", "The closures cannot be told apart")
MEANINGS = {
    slopes.BUBBLE: (BUBBLES, "a sudden rise, as from a bubble. Bubbles are real emission, unless "
                    "placing the chamber set them free"),
    slopes.LEAK: (LEAKS, "a change that slows or turns, as with a leak, too long a closure, or "
                  "readings after the chamber was opened. A straight line then understates the "
                  "flux"),
    slopes.LATE_START: (POOR_FITS, "a change that starts late, as with readings before the chamber "
                        'was closed. A straight line then understates the flux, unless a '
                        '"dead_band_s" leaves those out'),
    slopes.RESTART: (LEAKS, "a fall and a second rise, as if the chamber was opened. A straight "
                     "line then understates the flux"),
    slopes.POOR_FIT: (POOR_FITS, f"readings far from a line (R2 under {slopes.LEAST_R2})"),
    slopes.TWO_READINGS: (POOR_FITS, "only two readings, which cannot show a leak or a bubble"),
    slopes.NEAR_ZERO: (NEAR_ZERO, "a flux that cannot be told from 0. Leaving such fluxes out "
                       "would raise the mean"),
}  # fmt: skip


@dataclass(frozen=True)
class Closures:
    """The fit of each closure and gas, and the readings behind them."""

    fits: pd.DataFrame
    """The columns are `FIT_COLUMNS`. `row` is the closure's first."""
    points: pd.DataFrame
    """Each reading's closure `number`, `gas`, `minute`, `g_m3`, `ppm`, and if it is `used`."""


def number_closures(rows: pd.DataFrame, logged: pd.Series) -> pd.DataFrame:
    """Sort the rows by closure, and add its `number`, from 1, and the `minute` within it.

    `logged` has the time of every reading, also of those between closures.
    """
    keys = [*CHAMBER, "closure"]
    rows = rows.fillna({"closure": UNNAMED}).sort_values([*keys, "time", "elapsed_min"])
    series = rows.groupby(keys, sort=False).ngroup()
    step = rows["time"].groupby(series).diff() / pd.Timedelta(minutes=1)
    usual = step.where(step > 0).groupby(series).transform("quantile", 0.5, interpolation="lower")
    # An analyser that went on logging during a pause was at another closure, or in the open air.
    went_on = (
        pd.Series(np.unique(logged).searchsorted(rows["time"].to_numpy()), rows.index).diff() > 1
    )
    longest = np.where(
        rows["closure"] == UNNAMED,
        np.maximum(PAUSE_RATIO * usual, LEAST_PAUSE_MIN),
        np.maximum(LABELLED_PAUSE_RATIO * usual, LEAST_LABELLED_PAUSE_MIN * ~went_on),
    )
    elapsed_step = rows["elapsed_min"].groupby(series).diff()
    again = (elapsed_step < 0) | (step > CLOCK_RATIO * elapsed_step + LEAST_LABELLED_PAUSE_MIN)
    starts = (step > longest).where(elapsed_step.isna(), again) | step.isna()
    began = rows["time"].groupby(starts.cumsum()).transform("first")
    minute = rows["elapsed_min"].fillna((rows["time"] - began) / pd.Timedelta(minutes=1))
    rows = rows.assign(began=began, run=starts.cumsum(), minute=minute)
    number = rows.groupby(["began", "run"]).ngroup() + 1
    return rows.assign(number=number).sort_values(["number", "minute"])


def fit_closures(records: Records, gases: Sequence[str], findings: Findings) -> Closures:
    """Split a closed chamber's readings into closures, and fit a line to each gas in each."""
    records = _in_closures(records, findings)
    fits: list[dict[str, Any]] = []
    points = []
    for gas in gases:
        own = records.where(has_reading(records.rows, gas))
        rows = own.rows.assign(gas=gas, g_m3=as_g_m3(own, gas, "", findings))
        _check_units(own, gas, findings)
        findings.raise_errors()
        fits += _fits(rows, gas)
        points.append(
            rows[["number", "gas", "minute", "g_m3", "used"]].assign(ppm=as_ppm(rows, gas))
        )
    table = pd.DataFrame(fits, columns=FIT_COLUMNS).sort_values("number", kind="stable")
    _refuse_unclear(table, records, findings)
    _check_clock(table, records, findings)
    _report_flags(table, records.file, findings)
    return Closures(table.reset_index(drop=True), pd.concat(points))


def _in_closures(records: Records, findings: Findings) -> Records:
    """The rows that belong to a closure, each with its closure's size, temperature and pressure."""
    logged, unlabelled = records.rows["time"], records.rows["closure"].isna()
    if unlabelled.any() and not unlabelled.all():
        findings.add(
            NOT_CLOSED,
            f'column "{records.heading("closure")}": blank here{and_more(unlabelled.sum())}. Those '
            "readings are taken to lie between closures, and are left out.",
            file=records.file,
            row=unlabelled.idxmax(),
        )
        records = records.where(~unlabelled)
    if records.rows["elapsed_min"].notna().any():
        records.require(["elapsed_min"], findings)
    rows = number_closures(records.rows, logged)
    # A value on one row serves its whole closure, so a constant is only for those that have none.
    closures = rows.assign(**{name: records.own(name) for name in OF_A_CLOSURE}).groupby("number")
    for name in SIZE:
        if (varies := closures[name].transform("nunique") > 1).any():
            message = f'column "{records.heading(name)}": it changes within a closure. {LABEL_THEM}'
            findings.add(UNCLEAR, message, file=records.file, row=varies.idxmax())
    # The air is shut in, so its amount is fixed: warming must not pass for a fall in the gas.
    means = closures[OF_A_CLOSURE].transform("mean").fillna(rows[OF_A_CLOSURE])
    used = rows["minute"] * 60 >= means["dead_band_s"].fillna(0) - 1e-6
    records = records.with_rows(rows.assign(**means, used=used))
    records.require(SIZE, findings)
    findings.raise_errors()
    warn_outside(CHAMBER_HEIGHT, records, findings)
    _check_aired(records, findings)
    _check_elapsed_unit(records, findings)
    return records


def _check_aired(records: Records, findings: Findings) -> None:
    """An analyser's label for the open air, such as valve 0, would count as a closure."""
    rows = records.rows.reset_index(names="row")
    spans = rows.groupby([*CHAMBER, "number"]).agg(
        row=("row", "first"), start=("time", "min"), end=("time", "max")
    )
    pause = (spans["start"] - spans.groupby(CHAMBER)["end"].shift()) / pd.Timedelta(minutes=1)
    unaired = spans[(pause > 0) & (pause <= LEAST_PAUSE_MIN)]
    if 2 * len(unaired) >= len(spans):
        findings.add(
            POOR_FITS,
            f'column "{records.heading("closure")}": each label follows the last with no time to '
            "air the chamber, and all count as closures. Leave the label blank while the chamber "
            'is open. If the labels are different chambers, give them as "chamber".',
            file=records.file,
            row=unaired["row"].iloc[0],
        )


def _check_elapsed_unit(records: Records, findings: Findings) -> None:
    """Hours taken for minutes give 60 times the flux and a good fit. Only the clock shows it."""
    closures = records.rows.groupby("number")[["time", "elapsed_min"]]
    spans = closures.transform("max") - closures.transform("min")
    clock_min, stated_min = spans["time"] / pd.Timedelta(minutes=1), spans["elapsed_min"]
    if (doubtful := (stated_min > 0) & (clock_min > HOURS_RATIO * stated_min)).any():
        row = doubtful.idxmax()
        findings.add(
            IMPLAUSIBLE,
            f'column "{records.heading("elapsed_min")}": the closure from here is taken to last '
            f"{stated_min[row]:.3g} minutes, but its times span {clock_min[row]:.3g}. If these are "
            "hours, use --set columns.elapsed_min.unit=h.",
            file=records.file,
            row=row,
        )


def _check_units(records: Records, gas: str, findings: Findings) -> None:
    """A closure starts with outdoor air, so some start must be near it."""
    ratio = times_outdoor(records.rows, gas)
    starts = ratio.groupby(records.rows["number"][ratio.index]).head(1)
    if starts.min() > SLIP_RATIO or starts.max() < 1 / SLIP_RATIO:
        first = records.with_rows(records.rows.loc[starts.index])
        report_slip(BAD_VALUE, first, gas, "", "a closure starts at", findings)
        return
    # Batches from a laboratory may differ in their unit, or have 0 for a vial that was lost.
    rich = records.with_rows(records.rows.loc[starts.index[starts > SLIP_RATIO]])
    report_slip(IMPLAUSIBLE, rich, gas, "", "a closure starts at", findings)
    low = records.rows.loc[ratio.index[ratio.between(0, 1 / SLIP_RATIO)]]
    if len(low := low[low["used"]]):
        findings.add(
            IMPLAUSIBLE,
            f"{gas} is {as_ppm(low, gas).iloc[0]:.4g} ppm here{and_more(len(low))}, far less than "
            "air holds, and is used. Leave a missing reading blank, or check its unit.",
            file=records.file,
            row=low.index[0],
        )


def _check_clock(fits: pd.DataFrame, records: Records, findings: Findings) -> None:
    """Seconds taken for minutes, or minutes for hours, give a 60th of the flux and a good fit."""
    elapsed = records.rows["elapsed_min"].notna().any()
    long = fits[fits["minutes"] > LONGEST_CLOSURE_MIN]
    from_midnight = not elapsed and (fits["time"] == fits["time"].dt.normalize()).all()
    if len(doubtful := fits[fits["minutes"] > 60] if from_midnight else long):
        fix = (
            "If these are seconds, use --set columns.elapsed_min.unit=s."
            if elapsed
            else 'Times such as 05:00 are hours and minutes. Give a stopwatch\'s as "elapsed_min".'
        )
        findings.add(
            IMPLAUSIBLE,
            f'column "{records.heading("elapsed_min" if elapsed else "time")}": the closure from '
            f"here lasts {doubtful['minutes'].iloc[0] / 60:.3g} hours. {fix}",
            file=records.file,
            row=doubtful["row"].iloc[0],
        )


def _fits(rows: pd.DataFrame, gas: str) -> Iterator[dict[str, Any]]:
    minutes, levels, used = (rows[name].to_numpy() for name in ("minute", "g_m3", "used"))
    pressure_kpa = rows["pressure_kpa"].fillna(eq.STANDARD_PRESSURE_KPA)
    rows = rows.assign(one_ppm=eq.concentration_g_m3(1, gas, rows["temperature_c"], pressure_kpa))
    firsts = rows.reset_index(names="row").drop_duplicates("number")
    ends = [*firsts.index[1:], len(rows)]
    for start, end, first in zip(firsts.index, ends, firsts.to_dict("records"), strict=False):
        minute, level = minutes[start:end][used[start:end]], levels[start:end][used[start:end]]
        span = float(np.ptp(minute)) if len(minute) else 0.0
        fit = first | {"time": first["began"], "minutes": span, "readings": len(minute)}
        if not span:
            yield fit | {"flag": "no slope"}
            continue
        line, size = slopes.fit_line(minute, level), [first[name] for name in SIZE]
        yield fit | {
            "start_ppm": line.intercept / first["one_ppm"],
            "slope_ppm_min": line.slope / first["one_ppm"],
            "start_g_m3": line.intercept,
            "slope_g_m3_min": line.slope,
            "r2": line.r2,
            "flux_g_m2_min": eq.closed_flux_g_m2_min(line.slope, *size),
            "flux_error_g_m2_min": eq.closed_flux_g_m2_min(line.slope_error, *size),
            "flag": slopes.judge(minute, level, line),
        }


def _refuse_unclear(fits: pd.DataFrame, records: Records, findings: Findings) -> None:
    """Several closures taken for one have a slope near 0, which would pass for a low flux."""
    guessed = fits[fits["closure"] == UNNAMED]
    if records.rows["elapsed_min"].notna().any():
        guessed = guessed[:0]
    for wrong, sign in (
        (guessed[guessed["minutes"] > LONGEST_CLOSURE_MIN], "go on for over 4 hours with no pause"),
        (
            guessed[guessed["flag"] == slopes.RESTART],
            "rise, fall back and rise again with no pause",
        ),
    ):
        if len(wrong):
            message = (
                f"the readings from here {sign}, so they may be several closures. {LABEL_THEM} "
                "Leave it blank between closures. If the file has such a column, name it with "
                "--set columns.closure=HEADING."
            )
            raise UNCLEAR.error(message, file=records.file, row=wrong["row"].iloc[0])
    if fits["flux_g_m2_min"].isna().all():
        raise UNCLEAR.error(
            "no closure has readings at two different times, so there is no slope. Give each "
            'reading its own "time" or "elapsed_min", and any "closure" label on all of its rows. '
            'A "dead_band_s" must be shorter than the closure.',
            file=records.file,
        )


def _report_flags(fits: pd.DataFrame, file: str, findings: Findings) -> None:
    for (site, gas), own in fits.groupby(["site_id", "gas"], sort=False):
        size = own["flux_g_m2_min"].abs()
        for flag, flagged in own[own["flag"] != ""].groupby("flag"):
            which = f"{place_name(site, gas)}: {len(flagged)} of {counted(len(own), 'closure')}"
            if flag in MEANINGS:
                kind, meaning = MEANINGS[flag]
                share = size[flagged.index].sum() / (size.sum() or 1)
                message = (
                    f"{which}, first here, with {meaning}. All are kept, and give {share:.0%} of "
                    "the summed fluxes. See closures.csv and its plots."
                )
            else:
                kind = POOR_FITS
                message = (
                    f"{which}, first here, with no two readings at different times, and so no "
                    f"flux. If a pause has split a closure: {LABEL_THEM}"
                )
            findings.add(kind, message, file=file, row=flagged["row"].iloc[0], site_id=site)
