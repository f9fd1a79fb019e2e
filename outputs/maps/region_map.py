"""Regions shaded by their emissions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.names import UNASSIGNED
from fleet.totals.roll_up import has_wetlands
from gis.core.findings import counted
from gis.geometry.ellipsoid import M2_PER_KM2, area_m2
from outputs import theme
from outputs.content.wording import figure
from outputs.maps.basemap import Basemap
from outputs.maps.canvas import Box
from outputs.maps.legend import HATCH
from outputs.maps.lettering import Style
from outputs.maps.page_layout import MapPage, beyond_registers
from outputs.maps.view import as_path

KG_PER_T = 1000
MOST_LABELS = 40
LABEL_WIDTH = 50


@dataclass(frozen=True)
class Measure:
    """One quantity by region, to be shown in colours."""

    key: str
    """The end of the file's name."""
    title: str
    unit: str
    values: pd.Series
    """By region, in the level's order; NaN where not estimated."""


def region_totals(inventory: Inventory, level: Level) -> pd.DataFrame:
    """The last year's rows for the level, by code."""
    rows = inventory.totals.regions
    chosen = (rows["level"] == level.name) & (rows["year"] == inventory.years[-1])
    return rows[chosen].set_index("code")


def measures(inventory: Inventory, level: Level) -> list[Measure]:
    """The total; then per resident if every region with sites has a population, else per km2."""
    regions = level.regions
    totals = region_totals(inventory, level).loc[regions["code"]].reset_index()
    co2e_t, active = totals["co2e_t"], has_wetlands(totals)
    total = Measure("total", "Emissions", "Tonnes of CO₂ equivalent a year", co2e_t)
    if active.any() and (regions["population"][active] > 0).all():
        each = co2e_t * KG_PER_T / regions["population"]
        unit = "kg of CO₂ equivalent a year per resident"
        return [total, Measure("per-person", "Emissions per person", unit, each)]
    km2 = pd.Series(area_m2(regions.geometry[active]) / M2_PER_KM2, regions.index[active])
    unit = "kg of CO₂ equivalent a year per km²"
    return [total, Measure("per-km2", "Emissions per km²", unit, co2e_t * KG_PER_T / km2)]


def region_map(basemap: Basemap, level: Level, measure: Measure) -> MapPage:
    """Draw one level's regions, coloured by a measure."""
    page = MapPage(basemap, f"{measure.title} by {level.name}, {basemap.year}")
    totals = region_totals(basemap.inventory, level)
    active = has_wetlands(totals).loc[level.regions["code"]].to_numpy()
    values = measure.values.where(active)
    breaks = theme.class_breaks(values)
    colours = theme.ramp(len(breaks) + 1)
    fills = np.select(
        [beyond_registers(basemap.inventory, level), ~active, values.isna()],
        [theme.NOT_COVERED, theme.NO_SITES, theme.NOT_ESTIMATED],
        np.array(colours)[np.digitize(values.fillna(0), breaks)],
    )
    for panel in basemap.panels:
        shapes, box = panel.regions[level.name], panel.view.box
        for fill in np.unique(fills):
            page.canvas.shape(as_path(shapes[fills == fill]), str(fill), clip=box)
        unknown = as_path(shapes[fills == theme.NOT_ESTIMATED])
        page.canvas.shape(unknown, edge=theme.GREY, width=0, clip=box, hatch=HATCH)
    page.draw_borders([level.name])

    page.legend.heading(measure.title, measure.unit)
    labels = theme.class_labels(breaks) if breaks else [_span(values)]
    classes = [*reversed(list(zip(colours, labels, strict=True)))] if values.notna().any() else []
    for fill, label in [
        *classes,
        (theme.NOT_ESTIMATED, "Not estimated"),
        (theme.NO_SITES, "No sites"),
        *[(theme.NOT_COVERED, "Not covered")] * (theme.NOT_COVERED in fills),
    ]:
        page.legend.swatch(fill, label, int((fills == fill).sum()), fill == theme.NOT_ESTIMATED)
    page.notes += _notes(totals, level)
    page.finish()
    if basemap.panels:
        _label_regions(page, level, values[active], fills)
    return page


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys([figure(values.min()), figure(values.max())]))


def _notes(totals: pd.DataFrame, level: Level) -> list[str]:
    notes = ["The legend counts the regions in each class."]
    if UNASSIGNED in totals.index and has_wetlands(totals)[UNASSIGNED]:
        rest = totals.loc[UNASSIGNED]
        counts = {"site": rest["sites"], "unlisted group": rest["unlisted_groups"]}
        what = " and ".join(counted(int(count), noun) for noun, count in counts.items() if count)
        amount = "not estimated" if np.isnan(rest["co2e_t"]) else f"{figure(rest['co2e_t'])} t CO₂e"
        notes.append(
            f"Not shown, because they are in no {level.name}: {what} ({amount}). The national "
            "total counts every site."
        )
    lacking = totals[["sites_without_ch4", "sites_without_n2o"]].max(axis=1) > 0
    if partial := int((lacking & totals["co2e_t"].notna()).drop(UNASSIGNED, errors="ignore").sum()):
        notes.append(f"In {counted(partial, 'region')}, a gas is not estimated for some sites.")
    return notes


def _label_regions(page: MapPage, level: Level, values: pd.Series, fills: np.ndarray) -> None:
    """Names and values, the highest first, wherever there is room."""
    panel = page.basemap.panels[0]
    size = 8 if len(values) <= 12 else 6.8
    for position, value in values.sort_values(ascending=False, kind="stable")[:MOST_LABELS].items():
        shape = panel.regions[level.name][position].buffer(0)
        if shape.is_empty:
            continue
        circle = shapely.maximum_inscribed_circle(shape, 1)
        (x, y), _ = shapely.get_coordinates(circle)
        name = Style(size).wrap(level.regions["name"][position], LABEL_WIDTH * size / 6.8, 3)
        lines = [(line, Style(size)) for line in name] + [(figure(value), Style(size, bold=True))]
        width, height = max(style.width(line) for line, style in lines), len(lines) * size * 1.1
        box = Box(x - width / 2, y - height / 2, width, height)
        inside = panel.view.box.holds(box.left, box.top) and panel.view.box.holds(*box.bounds[2:])
        if circle.length < 4 or not inside or any(map(box.meets, page.taken)):
            continue
        page.taken.append(box)
        # A label that spills over its region's border takes its colour along, as a halo.
        contained = shape.contains(shapely.box(*box.grown(-1).bounds))
        fill = str(fills[position])
        ink, halo = theme.ink_on(fill), "" if contained else fill
        for number, (line, style) in enumerate(lines):
            baseline = box.top + size * (0.85 + 1.1 * number)
            look = Style(size, ink, style.bold)
            page.canvas.text(x, baseline, line, look, "center", halo)
