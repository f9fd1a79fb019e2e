"""Readings to daily means, and what sparser sampling would have made of those days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.evidence.chambers.equations import relative_percent_difference
from fleet.evidence.chambers.samples import PLACE, UNNAMED
from gis.arrays import Floats
from gis.findings import Findings, Kind

SERIES = [*PLACE, "chamber", "gas"]
LONGEST_GAP_HOURS = 6
# A day with a gap this many times the usual one is a fragment, such as a campaign's last morning.
FRAGMENT_RATIO = 1.5
CONTINUOUS_STEP_HOURS = 1
SAMPLES_A_DAY = (1, 2, 3, 4)
SCHEDULE_COLUMNS = ["samples_a_day", "days", "least_percent", "median_percent", "most_percent"]

GAP = Kind("warning", "flux-gap", "More than 6 hours between samples")
FRAGMENT = Kind("note", "flux-part-day", "Part days left out of the means")


@dataclass(frozen=True)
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
        """Each sample stands for the time that is nearer to it than to any other."""
        gaps = self.gaps_hours
        return float(np.average(self.flux, weights=gaps + np.roll(gaps, 1)))

    def sampled(self, times_a_day: int) -> Floats:
        """The mean of evenly spaced samples, for each whole hour that they could start at."""
        hourly = np.interp(np.arange(24), self.hours, self.flux, period=24)
        return hourly.reshape(times_a_day, -1).mean(axis=0)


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
        used = gaps <= max(LONGEST_GAP_HOURS, FRAGMENT_RATIO * usual)
        daily += [
            (*key, day.start, len(day.hours), gap, use, day.mean)
            for day, gap, use in zip(days, gaps, used, strict=True)
        ]
        continuous = [d for d, gap in zip(days, gaps, strict=True) if gap <= CONTINUOUS_STEP_HOURS]
        schedules += [(*key, *row) for row in _compare_schedules(continuous)]
        between = np.diff(flux.index) / np.timedelta64(1, "h")
        _report(key, max(between.max(initial=0), gaps[used].max()), (~used).sum(), file, findings)
    columns = [*SERIES, "start", "samples", "longest_gap_hours", "used", "flux_g_m2_min"]
    return (
        pd.DataFrame(daily, columns=columns),
        pd.DataFrame(schedules, columns=[*SERIES, *SCHEDULE_COLUMNS]),
    )


def split_days(flux: pd.Series) -> Iterator[Day]:
    """Days start at a sample, not at midnight, so that noon to noon is one whole day."""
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


def _report(
    key: tuple[str, ...], gap_hours: float, fragments: int, file: str, findings: Findings
) -> None:
    place = ", ".join([key[0], *(label for label in key[1:-1] if label != UNNAMED)])
    if gap_hours > LONGEST_GAP_HOURS:
        findings.add(
            GAP,
            f"{place}: up to {gap_hours:.4g} hours pass without a sample. Following the daily "
            f"cycle takes one every {LONGEST_GAP_HOURS} hours; one a day can be off by half.",
            file=file,
            site_id=key[0],
        )
    if fragments:
        message = f"{place}: part days left out: {fragments}. See `used` in daily.csv."
        findings.add(FRAGMENT, message, file=file, site_id=key[0])
