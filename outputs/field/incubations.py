"""Each incubation's samples beside its fitted curve."""

import math
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fleet.field.ammonium.fit import KEYS, LAST_DAY, Incubations
from outputs import theme
from outputs.content.wording import clipped
from outputs.field.plotting import SAMPLE, UNUSED, saved_figure

ACROSS, PER_PAGE = 3, 12


def plot_fits(incubations: Incubations, folder: Path) -> None:
    """Plot each incubation's samples with its fitted curve."""
    samples, curves = incubations.samples.groupby(KEYS), incubations.curves.groupby(KEYS)
    keys = [
        Line2D([], [], label="sample", **SAMPLE),
        Line2D([], [], label=f"after day {LAST_DAY}, not used", **UNUSED),
        Line2D([], [], label="accepted fit", color=theme.ACCENT),
        Line2D([], [], label="rejected fit", color=theme.WARNING, linestyle="--"),
    ]
    for page, first in enumerate(range(0, len(incubations.fits), PER_PAGE), 1):
        fits = incubations.fits[first : first + PER_PAGE].to_dict("records")
        across, down = min(len(fits), ACROSS), math.ceil(len(fits) / ACROSS)
        path, title = folder / f"fits-{page}.png", "Ammonium released into still water"
        with saved_figure(path, title, max(3.1 * across, 6.2), 1 + 2.4 * down) as figure:
            panels = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
            for axes, fit in zip(panels, fits, strict=False):
                key = fit["site_id"], fit["series"]
                _draw_fit(axes, fit, samples.get_group(key), curves.get_group(key))
            for spare in panels[len(fits) :]:
                spare.remove()
            for axes in panels[max(len(fits) - across, 0) : len(fits)]:
                axes.tick_params(labelbottom=True)
                axes.set_xlabel("Day")
            for axes in panels[::across]:
                axes.set_ylabel("NH₄-N (mg/L)")
            panels[0].set_ylim(bottom=0)
            figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))


def _draw_fit(axes: Axes, fit: dict[str, Any], samples: pd.DataFrame, curve: pd.DataFrame) -> None:
    rejected = pd.notna(fit["rejected"])
    colour = theme.WARNING if rejected else theme.ACCENT
    axes.plot(curve["day"], curve["nh4_mg_l"], color=colour, linestyle="--" if rejected else "-")
    for used, rows in samples.groupby("used"):
        axes.plot(rows["day"], rows["nh4_mg_l"], **(SAMPLE if used else UNUSED))
    result = (
        fill(f"Rejected: {fit['rejected']}", 42)
        if rejected
        else f"k_u {fit['k_u_m_day']:.2g} m/day, C_pw {fit['c_pw_mg_l']:.3g} mg/L\n"
        f"efficiency {fit['efficiency']:.2f}"
    )
    name = clipped(", ".join(filter(None, [fit["site_id"], fit["series"]])), 30)
    axes.set_title(name, fontweight="bold", pad=27)
    above: dict[str, Any] = {
        "xycoords": "axes fraction",
        "xytext": (0, 23),
        "textcoords": "offset points",
    }
    axes.annotate(result, (0, 1), va="top", fontsize=8, color=colour, **above)
