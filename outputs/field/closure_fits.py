"""Each closure's readings beside its fitted line."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fleet.field.chambers.closures import Closures
from fleet.field.chambers.equations import MG_HOUR_PER_G_MIN
from fleet.field.chambers.readings import place_name
from fleet.field.chambers.slopes import NEAR_ZERO
from outputs import theme
from outputs.content.wording import clipped, subscripted
from outputs.field.plotting import SAMPLE, UNUSED, saved_figure

ACROSS, PER_PAGE = 4, 16
# An automatic chamber closes thousands of times, and a page takes about a second to draw.
MOST_PAGES_OF_A_GAS = 6
MANY_READINGS = 30


def plot_closures(closures: Closures, folder: Path) -> None:
    """Plot the closures of each gas, the flagged ones first."""
    keys = [
        Line2D([], [], label="reading", **SAMPLE),
        Line2D([], [], label="in the dead band, not used", **UNUSED),
        Line2D([], [], label="fit", color=theme.ACCENT),
        Line2D([], [], label="flagged fit, also used", color=theme.WARNING, linestyle="--"),
    ]
    for gas, fits in closures.fits.groupby("gas"):
        points = closures.points[closures.points["gas"] == gas].groupby("number")
        shown = _worth_showing(fits)
        part = f": {len(shown)} of {len(fits):,}, flagged first" if len(shown) < len(fits) else ""
        title = f"{subscripted(gas)} in each closure{part}"
        for page, first in enumerate(range(0, len(shown), PER_PAGE), 1):
            own = shown[first : first + PER_PAGE].to_dict("records")
            across, down = min(len(own), ACROSS), math.ceil(len(own) / ACROSS)
            path = folder / f"{gas.lower()}-{page}.png"
            with saved_figure(path, title, max(2.8 * across, 6.5), 1 + 2.2 * down) as figure:
                for number, fit in enumerate(own):
                    axes = figure.add_subplot(down, across, number + 1)
                    _draw_fit(axes, fit, points.get_group(fit["number"]))
                    if number >= len(own) - across:
                        axes.set_xlabel("Minutes")
                figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))


def _is_doubtful(flag: str) -> bool:
    return flag not in ("", NEAR_ZERO)


def _worth_showing(fits: pd.DataFrame) -> pd.DataFrame:
    """The flagged closures, then as many of the others as fit, evenly spread over the campaign."""
    doubtful, most = fits["flag"].map(_is_doubtful), PER_PAGE * MOST_PAGES_OF_A_GAS
    flagged, others = fits[doubtful][:most], fits[~doubtful]
    room = min(most - len(flagged), len(others))
    return pd.concat([flagged, others.iloc[np.linspace(0, len(others) - 1, room).astype(int)]])


def _draw_fit(axes: Axes, fit: dict[str, Any], points: pd.DataFrame) -> None:
    unit, column = ("g/m³", "g_m3") if points["ppm"].hasnans else ("ppm", "ppm")
    doubtful = _is_doubtful(fit["flag"])
    colour = theme.WARNING if doubtful else theme.ACCENT
    size: dict[str, Any] = {"markersize": 1.5} if len(points) > MANY_READINGS else {}
    for used, rows in points.groupby("used"):
        axes.plot(rows["minute"], rows[column], **(SAMPLE if used else UNUSED) | size)
    minute = points.loc[points["used"], "minute"]
    line = fit[f"start_{column}"] + fit[f"slope_{column}_min"] * minute
    axes.plot(minute, line, color=colour, linestyle="--" if doubtful else "-")
    axes.set_ylabel(unit)
    axes.locator_params(nbins=4)
    flux = fit["flux_g_m2_min"] * MG_HOUR_PER_G_MIN
    results = [
        "" if math.isnan(flux) else f"{flux:.3g} mg/m²/h",
        "" if math.isnan(fit["r2"]) else f"R² {fit['r2']:.2f}",
        fit["flag"],
    ]
    name = clipped(place_name(fit["site_id"], fit["unit"], fit["chamber"], fit["closure"]), 34)
    when = f"{fit['time']:%Y-%m-%d %H:%M}, row {fit['row']}"
    ink = theme.WARNING if doubtful else theme.INK
    axes.set_title(f"{name}\n{when}\n{place_name(*results)}", fontsize=8, color=ink)
