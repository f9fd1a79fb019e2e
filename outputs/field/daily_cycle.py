"""Flux by time of day: a plot for each unit, and a panel for each gas.

Seasons differ by colour and chambers by marker. With one season, chambers take the colours too.
"""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from fleet.field.chambers.campaign import Campaign
from fleet.field.chambers.days import LONGEST_GAP_HOURS
from fleet.field.chambers.equations import MG_HOUR_PER_G_MIN
from fleet.field.chambers.readings import UNNAMED, place_name
from outputs import theme
from outputs.content.wording import clipped, subscripted
from outputs.field.plotting import file_name, saved_figure

# Okabe and Ito's.
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
MARKERS = "os^DvP*X<>"
MEAN_LINE: dict[str, Any] = {"linewidth": 1, "linestyle": (0, (4, 3))}
MANY_SAMPLES = 200


def plot_daily_cycles(campaign: Campaign, folder: Path) -> None:
    """Plot each unit's fluxes against the hour of the day."""
    fluxes = campaign.samples.fluxes
    means = campaign.by_unit.set_index(["site_id", "unit", "season", "gas"])["flux_g_m2_min"]
    means = means.to_dict()
    for number, ((site, unit), own) in enumerate(fluxes.groupby(["site_id", "unit"]), 1):
        label = place_name(site, unit)
        markers = dict(zip(own["chamber"].unique(), cycle(MARKERS)))
        by = "chamber" if own["season"].nunique() == 1 and len(markers) > 1 else "season"
        colours = _colours(list(own[by].unique()))
        gases = own.groupby("gas", sort=False)
        path, title = folder / file_name(number, label), f"Daily cycle at {clipped(label, 50)}"
        with saved_figure(path, title, 7.5, 2.2 + 1.7 * len(gases)) as figure:
            panels = figure.subplots(len(gases), sharex=True, squeeze=False)[:, 0]
            for axes, (gas, samples) in zip(panels, gases, strict=True):
                for (_, chamber), rows in samples.groupby(["season", "chamber"]):
                    _draw_series(axes, rows, colours[rows[by].iloc[0]], markers[chamber])
                for season in samples["season"].unique():
                    mean = means[site, unit, season, gas] * MG_HOUR_PER_G_MIN
                    colour = colours[season] if by == "season" else theme.GREY
                    axes.axhline(mean, color=colour, **MEAN_LINE)
                axes.set_ylabel(f"{subscripted(gas)} flux (mg/m²/h)")
                axes.axhline(0, color=theme.RULE, linewidth=0.8, zorder=1)
            figure.align_ylabels(panels)
            hours = range(0, 25, 3)
            panels[-1].set_xticks(hours, [f"{hour:02d}:00" for hour in hours])
            panels[-1].set(xlim=(-0.3, 24.3), xlabel="Time of day")
            keys = _legend_keys(colours, markers, by)
            labels = [clipped(str(key.get_label()), 14) for key in keys]
            figure.legend(keys, labels, loc="outside lower center", ncols=min(len(keys), 5))


def _colours(labels: list[str]) -> dict[str, str]:
    if len(labels) <= len(COLOURS):
        return dict(zip(labels, COLOURS, strict=False))
    ramp = colormaps["viridis"](np.linspace(0, 0.9, len(labels)))
    return dict(zip(labels, map(to_hex, ramp), strict=True))


def _draw_series(axes: Axes, rows: pd.DataFrame, colour: str, marker: str) -> None:
    hour = (rows["time"] - rows["time"].dt.normalize()) / pd.Timedelta(hours=1)
    flux = rows["flux_g_m2_min"] * MG_HOUR_PER_G_MIN
    size, alpha = (2, 0.25) if len(rows) > MANY_SAMPLES else (5, 0.35)
    axes.plot(hour, flux, marker, color=colour, markersize=size, alpha=alpha, markeredgewidth=0)
    hourly = pd.DataFrame({"x": hour, "y": flux}).groupby(np.floor(hour)).mean()
    # A long gap breaks the line: nothing is known of those hours.
    breaks = np.flatnonzero(np.diff(hourly.index) > LONGEST_GAP_HOURS) + 1
    line = np.insert(hourly.to_numpy(), breaks, np.nan, axis=0)
    axes.plot(*line.T, color=colour, linewidth=1.8, marker=marker, markersize=4.5)


def _legend_keys(colours: dict[str, str], markers: dict[str, str], by: str) -> list[Line2D]:
    seasons = [
        Line2D([], [], color=colour, linewidth=6, label=season)
        for season, colour in colours.items()
        if by == "season" and season != UNNAMED
    ]
    chambers = [
        Line2D([], [], color=colours[name] if by == "chamber" else theme.GREY, marker=m, label=name)
        for name, m in markers.items()
        if 1 < len(markers) <= len(MARKERS)
    ]
    return [
        *seasons,
        *chambers,
        Line2D([], [], color=theme.GREY, marker="o", alpha=0.35, linestyle="", label="sample"),
        Line2D([], [], color=theme.GREY, linewidth=1.8, label="hourly mean"),
        Line2D([], [], color=theme.GREY, label="season's mean", **MEAN_LINE),
    ]
