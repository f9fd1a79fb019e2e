"""The straight line through one closure's readings, and what their shape says about it.

The limits are Reedbed's choice. They only flag a closure, and never change its flux.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fleet.field.chambers.equations import without_round_off
from gis.core.arrays import Floats

NEAR_ZERO, TWO_READINGS = "near zero", "two readings"
BUBBLE, LEAK, RESTART, POOR_FIT = "bubble", "leak", "restart", "poor fit"
LATE_START = "late start"

# An analyser's many readings are averaged into this many, so that noise makes no shape.
MOST_POINTS = 12
# A few samples cannot show their own noise, so a change under this share of the first has no shape.
LEAST_CHANGE_SHARE = 0.15
# Many readings can, and the change must then be this many times the noise.
LEAST_CHANGE_IN_NOISE = 5
# A bubble is a step this many times as steep as the usual one, with this share of the change.
BUBBLE_STEEPNESS, BUBBLE_SHARE = 3, 0.2
# In a leak, the second half is less steep than this share of the first.
LEAK_SLOWING = 0.5
# A late start is the reverse. Its first half may even run the other way, by this share.
LEVEL_SHARE = 0.2
# A shape counts only if some point is this share of the least change away from the line.
LEAST_MISFIT_SHARE = 1 / 3
# An opened chamber loses this share of what it gained, which is at least that share of the level.
RESTART_SHARE, LEAST_RESTART_SHARE = 0.8, 0.02
# A restart can stop a run, so it must stand further out of the noise than the other shapes.
RESTART_MARGIN = 1.5
# The median of this many readings has no lone spike, yet still shows a short closure.
READINGS_IN_A_MEDIAN = 5
LEAST_R2 = 0.8


@dataclass(frozen=True)
class Line:
    """A least-squares line of concentration against minutes."""

    slope: float
    intercept: float
    slope_error: float
    """The slope's standard error; NaN with two readings."""
    r2: float


def fit_line(minute: Floats, level: Floats) -> Line:
    """Fit a line by least squares. It needs readings at two times or more."""
    x = minute - minute.mean()
    y = np.asarray(without_round_off(level - level.mean(), np.abs(level).max()))
    slope = float(x @ y / (x @ x))
    misfit, spread = float(((y - slope * x) ** 2).sum()), float(y @ y)
    error = math.sqrt(misfit / (len(x) - 2) / (x @ x)) if len(x) > 2 else math.nan
    r2 = 1 - misfit / spread if spread and len(x) > 2 else math.nan
    return Line(slope, float(level.mean() - slope * minute.mean()), error, r2)


def judge(minute: Floats, level: Floats, line: Line) -> str:
    """Give the flag of a closure whose readings are in order of time, or "" if it has none."""
    x, y = _averaged(minute, level)
    if len(x) == 2:
        return TWO_READINGS
    least = _least_change(level)
    if _restarts(level, least):
        return RESTART
    if np.ptp(y) <= least:
        margin = stdtrit(len(level) - 2, 0.975) * line.slope_error
        return NEAR_ZERO if abs(line.slope) <= margin else ""
    bent = np.abs(y - line.intercept - line.slope * x).max() > LEAST_MISFIT_SHARE * least
    shape = _shape(x, y, least, len(x) < len(np.unique(minute))) if bent else ""
    return shape or (POOR_FIT if line.r2 < LEAST_R2 else "")


def _averaged(minute: Floats, level: Floats) -> tuple[Floats, Floats]:
    times, at = np.unique(minute, return_inverse=True)
    point = at * min(MOST_POINTS, len(times)) // len(times)
    count = np.bincount(point)
    return np.bincount(point, minute) / count, np.bincount(point, level) / count


def _least_change(level: Floats) -> float:
    if len(level) < 2 * MOST_POINTS:
        return float(LEAST_CHANGE_SHARE * level[0])
    # For normal noise, the median size of a second difference is 1.65 standard deviations.
    noise = np.median(np.abs(np.diff(level, 2))) / 1.65
    # An instrument that rounds its readings, or drifts, may show no noise between neighbours.
    return float(max(LEAST_CHANGE_IN_NOISE * noise, 0.005 * np.median(level)))


def _shape(x: Floats, y: Floats, least: float, averaged: bool) -> str:
    steps, change = np.diff(y), np.ptp(y)
    rates = steps / np.diff(x)
    usual = float(np.median(rates))
    excess = np.where(rates > BUBBLE_STEEPNESS * abs(usual), steps - usual * np.diff(x), 0)
    # Averaging shares one jump between two steps.
    jump = np.convolve(excess, [1, 1]).max() if averaged else excess.max()
    # A curve that flattens is also steepest at first, but it goes on slowing.
    flattens = rates.argmax() == 0 and len(rates) > 2 and rates[1] > 2 * max(rates[-1], 0)
    if jump > max(BUBBLE_SHARE * change, least) and len(rates) > 2 and not flattens:
        return BUBBLE
    half = len(x) // 2
    early, late = (
        fit_line(x[: half + len(x) % 2], y[: half + len(x) % 2]),
        fit_line(x[half:], y[half:]),
    )
    if len(rates) > 2 and late.slope and -LEVEL_SHARE < early.slope / late.slope < LEAK_SLOWING:
        return LATE_START
    if early.slope and late.slope / early.slope < LEAK_SLOWING:
        return LEAK
    return BUBBLE if len(rates) == 2 and rates[1] > BUBBLE_STEEPNESS * abs(rates[0]) else ""


def _restarts(level: Floats, least: float) -> bool:
    """Whether it climbs, falls back and climbs again, as two closures taken for one do."""
    y, least = level, max(RESTART_MARGIN * least, LEAST_RESTART_SHARE * level[0])
    if len(level) >= MOST_POINTS * READINGS_IN_A_MEDIAN:
        whole = level[: len(level) - len(level) % READINGS_IN_A_MEDIAN]
        y = np.median(whole.reshape(-1, READINGS_IN_A_MEDIAN), axis=1)
    # With uptake, the climb is downwards.
    y = y * (np.sign(np.median(np.diff(y))) or 1)
    peak, to_come = np.maximum.accumulate(y), np.maximum.accumulate(y[::-1])[::-1]
    fall = peak - y
    reopened = (fall > np.maximum(least, RESTART_SHARE * (peak - y[0]))) & (to_come - y > least)
    # Each climb needs three readings: one odd sample among a few is no second closure.
    return bool((reopened & (peak - y[0] > least))[3:-2].any())
