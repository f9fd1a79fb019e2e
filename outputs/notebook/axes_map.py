"""The site or region map on matplotlib axes, in degrees, so that users can add their own layers."""

import math
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.transforms import Affine2D

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.names import UNASSIGNED
from gis.core.arrays import Floats, Shapes
from gis.core.findings import counted
from gis.countries import outline
from outputs import theme
from outputs.content.wording import figure
from outputs.layers.frames import finest_level, region_shapes
from outputs.maps.frames import longitude_span
from outputs.maps.legend import HATCH
from outputs.maps.symbols import SizeScale, dot_radius
from outputs.maps.view import as_path
from outputs.tables.frames import region_table, site_table

UNIT = "t CO₂e a year"
MARGIN_SHARE, LEAST_MARGIN_DEGREES = 0.06, 0.05
# `as_path` rounds to a tenth of a unit, which in degrees would be 11 km.
ENLARGEMENT = 1e5


def draw_sites(axes: Axes, inventory: Inventory, year: int) -> None:
    """Draw the year's sites, coloured by type, with areas in proportion to their emissions."""
    sites = site_table(inventory, inventory.site_years[inventory.site_years["year"] == year])
    drawn = sites.dropna(subset=["lon", "lat"]).sort_values("co2e_t", ascending=False)
    country = outline(inventory.method.country).to_numpy()
    places = drawn[["lon", "lat"]].to_numpy() if len(drawn) else shapely.get_coordinates(country)
    west = _frame(axes, places)
    level = finest_level(inventory.levels)
    _fill(axes, country, west, facecolor=theme.LAND)
    if level:
        _fill(axes, region_shapes(level).to_numpy(), west, facecolor=theme.LAND)

    known = drawn["co2e_t"].notna()
    scale = SizeScale.fitting(drawn["co2e_t"][known])
    x, colours = _east_of(west, drawn["lon"]), drawn["type"].astype("str").map(theme.TYPE_COLOURS)
    sizes = (2 * scale.radius(drawn["co2e_t"][known].to_numpy())) ** 2
    look: dict[str, Any] = {"edgecolors": theme.PAPER, "linewidths": 0.4, "alpha": 0.88}
    axes.scatter(x[known], drawn["lat"][known], sizes, list(colours[known]), **look)
    keys = [
        _key(theme.TYPE_LABELS[name], 4, colour)
        for name, colour in theme.TYPE_COLOURS.items()
        if (drawn["type"] == name).any()
    ]
    keys += [_key(label, radius, "none") for radius, label in scale.examples()]
    if not known.all():
        size = (2 * dot_radius(len(drawn))) ** 2
        axes.scatter(x[~known], drawn["lat"][~known], size, list(colours[~known]), marker="x")
        keys.append(Line2D([], [], color=theme.GREY, marker="x", ls="", label="Not estimated"))
    missing = len(sites) - len(drawn)
    note = f"Not shown, with no usable coordinates: {counted(missing, 'site')}" if missing else ""
    _label(axes, f"Sites by type and emissions, {year} ({UNIT})", keys, note)


def draw_regions(axes: Axes, inventory: Inventory, level: Level, year: int) -> None:
    """Draw one level's regions, shaded by the year's emissions."""
    table, shapes = region_table(inventory), region_shapes(level)
    rows = table[(table["level"] == level.name) & (table["year"] == year)].set_index("code")
    west = _frame(axes, shapely.get_coordinates(shapes.to_numpy()))
    keys: list[Artist] = []
    for label, fill, marked in _classes(rows.loc[shapes.index]):
        if marked.any():
            hatch = HATCH if fill == theme.NOT_ESTIMATED else ""
            _fill(axes, shapes[marked].to_numpy(), west, facecolor=fill, hatch=hatch)
            keys.append(Patch(facecolor=fill, edgecolor=theme.BORDER, hatch=hatch, label=label))
    missing = int(rows["sites"].get(UNASSIGNED, 0))
    note = f"Not shown, being in no {level.name}: {counted(missing, 'site')}" if missing else ""
    _label(axes, f"Emissions by {level.name}, {year} ({UNIT})", keys, note)


def _classes(rows: pd.DataFrame) -> list[tuple[str, str, pd.Series]]:
    """Each class of the legend: its label, its colour and its regions."""
    empty = rows["sites"] == 0
    covered = rows["covered"] if "covered" in rows else pd.Series(True, rows.index)
    beyond = empty & ~covered.astype("boolean").fillna(True).astype(bool)
    values = rows["co2e_t"].mask(empty)
    breaks = theme.class_breaks(values)
    position = pd.Series(np.digitize(values, breaks), rows.index).where(values.notna())
    # A lone class has no limits, so its key gives the values themselves.
    ends = dict.fromkeys(figure(end) for end in (values.min(), values.max()))
    labels = theme.class_labels(breaks) if breaks else [" to ".join(ends)]
    shades = enumerate(zip(labels, theme.ramp(len(breaks) + 1), strict=True))
    return [
        *reversed([(label, fill, position == number) for number, (label, fill) in shades]),
        ("Not estimated", theme.NOT_ESTIMATED, values.isna() & ~empty),
        ("No sites", theme.NO_SITES, empty & ~beyond),
        ("Not covered", theme.ABROAD, beyond),
    ]


def _frame(axes: Axes, places: Floats) -> float:
    """Set the view round the places. Returns the longitude where the world is cut."""
    if not len(places):
        return -180
    west, east = longitude_span(places[:, 0])
    south, north = places[:, 1].min(), places[:, 1].max()
    margin = max(MARGIN_SHARE * max(east - west, north - south), LEAST_MARGIN_DEGREES)
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin))
    axes.set_aspect(1 / max(math.cos(math.radians((south + north) / 2)), 0.1))
    return (west + east) / 2 - 180 if east > 180 else -180


def _east_of(west: float, lon: pd.Series) -> pd.Series:
    return lon.where(lon >= west, lon + 360)


def _fill(axes: Axes, shapes: Shapes, west: float, facecolor: str, hatch: str = "") -> None:
    # A map across 180 degrees goes on to the east of it, so it needs the shapes a turn later too.
    turns = (0, 360) if west > -180 else (0,)
    for turn in turns if len(shapes) else ():
        enlarged = gpd.GeoSeries(shapes).scale(ENLARGEMENT, ENLARGEMENT, origin=(0, 0)).to_numpy()
        path = as_path(enlarged).transformed(Affine2D().scale(1 / ENLARGEMENT).translate(turn, 0))
        look = {"edgecolor": theme.BORDER, "linewidth": 0.4, "zorder": 0, "snap": False}
        axes.add_artist(PathPatch(path, facecolor=facecolor, hatch=hatch, **look))


def _key(label: str, radius: float, fill: str) -> Artist:
    edge = theme.GREY if fill == "none" else theme.PAPER
    return Line2D([], [], marker="o", ls="", ms=2 * radius, mfc=fill, mec=edge, label=label)


def _label(axes: Axes, title: str, keys: Sequence[Artist], note: str) -> None:
    axes.set_title(title, loc="left", parse_math=False)
    axes.set_xlabel("\n".join(filter(None, ["Longitude", note])), parse_math=False)
    axes.set_ylabel("Latitude")
    if keys:
        beside: dict[str, Any] = {
            "loc": "upper left",
            "bbox_to_anchor": (1.02, 1),
            "frameon": False,
        }
        axes.legend(handles=keys, labelspacing=1.5, handletextpad=1.4, fontsize="small", **beside)
