"""Readings to daily means, and what sparser sampling would have made of those days."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from fleet.field.chambers.equations import relative_percent_difference, without_round_off
from fleet.field.chambers.readings import PLACE, place_name
from gis.core.arrays import Floats
from gis.core.findings import Findings, FindingType, counted

SERIES = [*PLACE, "chamber", "gas"]
LONGEST_GAP_HOURS = 6
# A day is left out if a gap takes over half of it, and is also this many times the usual one.
HALF_A_DAY_HOURS, FRAGMENT_RATIO = 12, 1.5
# A reading this many times the highest of the days that count is a peak.
PEAK_RATIO = 1.5
# Readings are bunched if most follow another this closely, as a share of even spacing.
BUNCHED_SHARE = 0.25
# Weighting bunched readings by time may move their mean by this share without a warning.
BUNCHED_TOLERANCE = 0.1
CONTINUOUS_STEP_HOURS = 1
SAMPLES_A_DAY = (1, 2, 3, 4)
SCHEDULE_COLUMNS = ["samples_a_day", "days", "least_percent", "median_percent", "most_percent"]

GAP = FindingType("warning", "flux-gap", "Days with long gaps or bunched samples")
FRAGMENT = FindingType("note", "flux-part-day", "Part days left out of the means")


@dataclass(frozen=True, eq=False)
class Day:
    """Up to 24 hours of one series. Its end joins its start, as the daily cycle does."""

    start: pd.Timestamp
    hours: Floats
    """Since `start`."""
    flux: Floats

    @property
    def gaps_hours(self) -> Floats:
        return np.diff(self.hours, append=24).round(9)

    @property
    def mean(self) -> float:
        """The day's mean flux. Each sample stands for the time that is nearest to it."""
        gaps = self.gaps_hours
        mean = float(np.average(self.flux, weights=gaps + np.roll(gaps, 1)))
        return float(without_round_off(mean, self.peak))

    @property
    def peak(self) -> float:
        return float(np.abs(self.flux).max())

    @property
    def skewed_by_bunching(self) -> bool:
        """Whether samples are so bunched in time that some count for little in the mean."""
        moved = abs(self.mean - self.flux.mean()) > BUNCHED_TOLERANCE * np.abs(self.flux).mean()
        return bool(moved and np.median(self.gaps_hours) < BUNCHED_SHARE * 24 / len(self.hours))

    def sampled(self, times_a_day: int) -> Floats:
        """The mean of evenly spaced samples, for each whole hour that they could start at."""
        hourly = np.interp(np.arange(24), self.hours, self.flux, period=24)
        means = hourly.reshape(times_a_day, -1).mean(axis=0)
        return np.asarray(without_round_off(means, self.peak))


def daily_means(
    fluxes: pd.DataFrame, file: str, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each series and day; and for each continuous series and sparser schedule."""
    daily, schedules = [], []
    for key, samples in fluxes.groupby(SERIES, sort=False):
        flux = samples.groupby("time")["flux_g_m2_min"].mean()
        days = list(split_days(flux))
        gaps = np.array([day.gaps_hours.max() for day in days])
        usual = np.quantile(gaps, 0.5, method="lower")
        used = gaps <= max(HALF_A_DAY_HOURS, FRAGMENT_RATIO * usual)
        daily += [
            (*key, day.start, len(day.hours), gap, use, day.mean)
            for day, gap, use in zip(days, gaps, used, strict=True)
        ]
        continuous = [d for d, gap in zip(days, gaps, strict=True) if gap <= CONTINUOUS_STEP_HOURS]
        schedules += [(*key, *row) for row in _compare_schedules(continuous)]
        for kind, message in _remarks(days, list(used)):
            findings.add(kind, f"{place_name(*key[:-1])}: {message}", file=file, site_id=key[0])
    columns = [*SERIES, "start", "samples", "longest_gap_hours", "used", "flux_g_m2_min"]
    return (
        pd.DataFrame(daily, columns=columns),
        pd.DataFrame(schedules, columns=[*SERIES, *SCHEDULE_COLUMNS]),
    )


def split_days(flux: pd.Series) -> Iterator[Day]:
    """Cut a series into days. A day starts at a sample, so noon to noon is one whole day."""
    hours = ((flux.index - flux.index[0]) / pd.Timedelta(hours=1)).to_numpy()
    step = np.median(np.diff(hours)) if len(hours) > 1 else 0
    # A round taken a little early still opens the next day.
    length = 24 - min(step, LONGEST_GAP_HOURS) / 2
    first = 0
    while first < len(hours):
        end = int(np.searchsorted(hours, hours[first] + length))
        yield Day(flux.index[first], hours[first:end] - hours[first], flux.to_numpy()[first:end])
        first = end


def _compare_schedules(days: list[Day]) -> Iterator[tuple[float, ...]]:
    for times in SAMPLES_A_DAY if days else ():
        with np.errstate(invalid="ignore"):
            percent = [relative_percent_difference(day.sampled(times), day.mean) for day in days]
        # 0 against 0 is no difference.
        yield times, len(days), *np.quantile(np.nan_to_num(percent), [0, 0.5, 1])


def _remarks(days: list[Day], used: list[bool]) -> Iterator[tuple[FindingType, str]]:
    kept = list(compress(days, used))
    if (gap_hours := max(day.gaps_hours.max() for day in kept)) > LONGEST_GAP_HOURS:
        yield (
            GAP,
            f"up to {gap_hours:.4g} hours of a day pass without a sample. Following the daily "
            f"cycle takes one every {LONGEST_GAP_HOURS} hours; one a day can be off by half.",
        )
    if any(day.skewed_by_bunching for day in kept):
        yield (
            GAP,
            "readings come in bunches, and those inside a bunch count for little. If they are "
            'from several chambers or positions, name these in a "chamber" column.',
        )
    left_out = [day for day, use in zip(days, used, strict=True) if not use]
    ends = [day for day in left_out if _is_ordinary_end(day, kept)]
    for kind, some in ((FRAGMENT, ends), (GAP, [day for day in left_out if day not in ends])):
        if some:
            readings = counted(sum(len(day.flux) for day in some), "reading")
            yield (
                kind,
                f"left out for covering under half a day: {readings} on "
                f"{counted(len(some), 'day')}, first on {some[0].start:%Y-%m-%d}. Compare them "
                "with the days `used` in daily.csv.",
            )


def _is_ordinary_end(part: Day, kept: list[Day]) -> bool:
    """The last hours of a run of whole days. An outage, a lone visit or a peak is a real loss."""
    latest = pd.Timedelta(hours=24 + LONGEST_GAP_HOURS)
    follows = any(day.start < part.start <= day.start + latest for day in kept)
    usual = part.peak <= PEAK_RATIO * max(day.peak for day in kept)
    return follows and usual and bool(part.hours[-1] < HALF_A_DAY_HOURS)
