"""Regions shaded by their emissions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.names import UNASSIGNED
from fleet.totals.roll_up import has_wetlands
from gis.core.language import _, joined, ngettext
from gis.geometry.ellipsoid import M2_PER_KM2, area_m2
from outputs import theme
from outputs.content.labels import level_name
from outputs.content.wording import figure, span
from outputs.maps.basemap import Basemap
from outputs.maps.legend import HATCH
from outputs.maps.page_layout import MapPage, beyond_registers
from outputs.maps.region_labels import label_regions
from outputs.maps.view import as_path

KG_PER_T = 1000


@dataclass(frozen=True)
class Measure:
    """One quantity by region, to be shown in colours."""

    key: str
    """The end of the file's name."""
    heading: str
    title: str
    """With `{level}` and `{year}` still to be filled in."""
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
    total = Measure(
        "total",
        _("Emissions"),
        _("Emissions by {level}, {year}"),
        _("Tonnes of CO₂ equivalent a year"),
        co2e_t,
    )
    if active.any() and (regions["population"][active] > 0).all():
        each = co2e_t * KG_PER_T / regions["population"]
        unit = _("kg of CO₂ equivalent a year per resident")
        return [
            total,
            Measure(
                "per-person",
                _("Emissions per person"),
                _("Emissions per person by {level}, {year}"),
                unit,
                each,
            ),
        ]
    km2 = pd.Series(area_m2(regions.geometry[active]) / M2_PER_KM2, regions.index[active])
    unit = _("kg of CO₂ equivalent a year per km²")
    return [
        total,
        Measure(
            "per-km2",
            _("Emissions per km²"),
            _("Emissions per km² by {level}, {year}"),
            unit,
            co2e_t * KG_PER_T / km2,
        ),
    ]


def region_map(basemap: Basemap, level: Level, measure: Measure) -> MapPage:
    """Draw one level's regions, coloured by a measure."""
    page = MapPage(basemap, measure.title.format(level=level_name(level.name), year=basemap.year))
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

    page.legend.heading(measure.heading, measure.unit)
    labels = theme.class_labels(breaks) if breaks else [_span(values)]
    classes = [*reversed(list(zip(colours, labels, strict=True)))] if values.notna().any() else []
    for fill, label in [
        *classes,
        (theme.NOT_ESTIMATED, _("Not estimated")),
        (theme.NO_SITES, _("No sites")),
        *[(theme.NOT_COVERED, _("Not covered"))] * (theme.NOT_COVERED in fills),
    ]:
        page.legend.swatch(fill, label, int((fills == fill).sum()), fill == theme.NOT_ESTIMATED)
    page.notes += _notes(totals, level)
    page.finish()
    if basemap.panels:
        label_regions(page, level, values[active], fills)
    return page


def _span(values: pd.Series) -> str:
    low, high = figure(values.min()), figure(values.max())
    return low if low == high else span(low, high)


def _notes(totals: pd.DataFrame, level: Level) -> list[str]:
    notes = [_("The legend counts the regions in each class.")]
    if UNASSIGNED in totals.index and has_wetlands(totals)[UNASSIGNED]:
        rest = totals.loc[UNASSIGNED]
        sites, groups = int(rest["sites"]), int(rest["unlisted_groups"])
        what = joined(
            [ngettext("{n} site", "{n} sites", sites)] * bool(sites)
            + [ngettext("{n} unlisted group", "{n} unlisted groups", groups)] * bool(groups)
        )
        amount = (
            _("not estimated") if np.isnan(rest["co2e_t"]) else f"{figure(rest['co2e_t'])} t CO₂e"
        )
        notes.append(
            _(
                "Not shown, because they are in no {level}: {what} ({amount}). The national total "
                "counts every site.",
                level=level_name(level.name),
                what=what,
                amount=amount,
            )
        )
    lacking = totals[["sites_without_ch4", "sites_without_n2o"]].max(axis=1) > 0
    if partial := int((lacking & totals["co2e_t"].notna()).drop(UNASSIGNED, errors="ignore").sum()):
        notes.append(
            ngettext(
                "In {n} region, a gas is not estimated for some sites.",
                "In {n} regions, a gas is not estimated for some sites.",
                partial,
            )
        )
    return notes
