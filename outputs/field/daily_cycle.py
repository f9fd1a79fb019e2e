"""Flux by time of day: a plot for each unit, a panel for each gas, a colour for each season."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from fleet.evidence.chambers.campaign import Campaign
from fleet.evidence.chambers.days import LONGEST_GAP_HOURS
from fleet.evidence.chambers.samples import UNNAMED
from outputs import theme
from outputs.field.plotting import file_name, saved_figure
from outputs.wording import clipped

MG_HOUR_PER_G_MIN = 1000 * 60
GAS_NAMES = {"CH4": "CH₄", "N2O": "N₂O", "CO2": "CO₂"}
# Okabe and Ito's.
SEASON_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
MANY_SAMPLES = 200


def plot_daily_cycles(campaign: Campaign, folder: Path) -> None:
    fluxes = campaign.samples.fluxes
    means = campaign.by_unit.set_index(["site_id", "unit", "season", "gas"])["flux_g_m2_min"]
    means = means.to_dict()
    for number, ((site, unit), own) in enumerate(fluxes.groupby(["site_id", "unit"]), 1):
        label = site if unit == UNNAMED else f"{site}, {unit}"
        colours = _season_colours(list(own["season"].unique()))
        gases = own.groupby("gas", sort=False)
        path, title = folder / file_name(number, label), f"Daily cycle at {clipped(label, 50)}"
        with saved_figure(path, title, 7.5, 2.2 + 1.7 * len(gases)) as figure:
            panels = figure.subplots(len(gases), sharex=True, squeeze=False)[:, 0]
            for axes, (gas, samples) in zip(panels, gases, strict=True):
                for season, rows in samples.groupby("season"):
                    _draw_season(axes, rows, means[site, unit, season, gas], colours[season])
                axes.set_ylabel(f"{GAS_NAMES[gas]} flux (mg/m²/h)")
                axes.axhline(0, color=theme.RULE, linewidth=0.8)
            figure.align_ylabels(panels)
            hours = range(0, 25, 3)
            panels[-1].set_xticks(hours, [f"{hour:02d}:00" for hour in hours])
            panels[-1].set(xlim=(-0.3, 24.3), xlabel="Time of day")
            keys = _legend_keys(colours)
            labels = [clipped(str(key.get_label()), 14) for key in keys]
            figure.legend(keys, labels, loc="outside lower center", ncols=min(len(keys), 5))


def _season_colours(seasons: list[str]) -> dict[str, str]:
    if len(seasons) <= len(SEASON_COLOURS):
        return dict(zip(seasons, SEASON_COLOURS, strict=False))
    ramp = colormaps["viridis"](np.linspace(0, 0.9, len(seasons)))
    return dict(zip(seasons, map(to_hex, ramp), strict=True))


def _draw_season(axes: Axes, rows: pd.DataFrame, mean_g_m2_min: float, colour: str) -> None:
    hour = (rows["time"] - rows["time"].dt.normalize()) / pd.Timedelta(hours=1)
    flux = rows["flux_g_m2_min"] * MG_HOUR_PER_G_MIN
    size, alpha = (2, 0.25) if len(rows) > MANY_SAMPLES else (5, 0.35)
    axes.plot(hour, flux, "o", color=colour, markersize=size, alpha=alpha, markeredgewidth=0)
    hourly = pd.DataFrame({"x": hour, "y": flux}).groupby(np.floor(hour)).mean()
    # A long gap breaks the line: nothing is known of those hours.
    breaks = np.flatnonzero(np.diff(hourly.index) > LONGEST_GAP_HOURS) + 1
    line = np.insert(hourly.to_numpy(), breaks, np.nan, axis=0)
    axes.plot(*line.T, color=colour, linewidth=1.8, marker="o", markersize=3)
    axes.axhline(
        mean_g_m2_min * MG_HOUR_PER_G_MIN, color=colour, linewidth=1, linestyle=(0, (4, 3))
    )


def _legend_keys(colours: dict[str, str]) -> list[Line2D]:
    seasons = [
        Line2D([], [], color=colour, linewidth=6, label=season)
        for season, colour in colours.items()
        if season != UNNAMED
    ]
    return [
        *seasons,
        Line2D([], [], color=theme.GREY, marker="o", markersize=3, linestyle="", label="sample"),
        Line2D([], [], color=theme.GREY, linewidth=1.8, marker=".", label="hourly mean"),
        Line2D([], [], color=theme.GREY, linewidth=1, linestyle=(0, (4, 3)), label="season's mean"),
    ]
