"""What the page's script draws on: the nation, regions and sites, in every year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.names import UNASSIGNED
from fleet.totals.roll_up import EMISSIONS, has_wetlands
from gis.core.arrays import Floats, Ints, Mask
from gis.core.language import _
from gis.countries import country_name
from outputs import theme
from outputs.content.labels import BASES, MEASURES, level_name, type_labels
from outputs.content.notation import KEY_COLUMNS, nation_with_keys, regions_with_keys
from outputs.content.wording import capitalised
from outputs.html.packing import as_shown, columns, pack
from outputs.html.shapes import drawing
from outputs.html.squares import sum_in_squares
from outputs.layers.frames import most_readable_first

TOTALS = [
    "sites",
    "unlisted_groups",
    *EMISSIONS,
    *KEY_COLUMNS,
    "sites_without_ch4",
    "sites_without_n2o",
]
SITE_FACTS = [
    "site_id", "name", "wastewater", "category", "climate_zone", "climate_class", "area_m2",
]  # fmt: skip
SITE_FIGURES = [
    *EMISSIONS, "tow_kg", "tow_unit", "n_kg", "ch4_basis", "n2o_basis", *KEY_COLUMNS,
    "ch4_reason", "n2o_reason", "population_served", "overlap_ha", "area_source",
]  # fmt: skip
WORDED = ["wastewater", "climate_zone", "climate_class", "tow_unit", "ch4_reason", "n2o_reason"]

# These keep the page under 8 MB, and a switch under a second.
MOST_SITES = 20_000
MOST_SITE_YEARS = 180_000
MOST_REGIONS = 40_000
MOST_REGION_YEARS = 180_000
MOST_SQUARES = 2_500
LARGEST_SITES = 2_000


@dataclass(frozen=True)
class Payload:
    """The data behind the page's map and tables, and what had to be left out."""

    packed: str
    territories: list[dict[str, object]]
    """Empty if there is nothing to map."""
    levels: list[Level]
    levels_left_out: list[Level]
    sites_listed: int
    square_km: str
    """The side of the squares that stand for a very large fleet; else empty."""


def payload(inventory: Inventory) -> Payload:
    """Pack as much of the inventory as a browser can hold."""
    levels, listed = _levels_that_fit(inventory), _sites_that_fit(inventory)
    drawn = drawing(inventory, levels)
    squares, square_km = None, ""
    if len(listed) < len(inventory.sites) and np.isfinite(drawn.x).any():
        squares, square_km = _squares(inventory, drawn.x, drawn.y)
    types = set(inventory.site_years["type"].unique())
    content = {
        "years": [int(year) for year in inventory.years],
        "measures": MEASURES,
        "bases": {name: _(words) for name, words in BASES.items()},
        "typeColours": {
            _(theme.TYPE_LABELS[name]): colour
            for name, colour in theme.TYPE_COLOURS.items()
            if name in types
        },
        "territories": drawn.views,
        "stepMetres": drawn.step_m,
        "land": drawn.land,
        "nation": _nation(inventory, np.isnan(drawn.x)),
        "levels": [_level(inventory, level, drawn.regions[level.name]) for level in levels],
        "sites": _sites(inventory, levels, listed, drawn.x, drawn.y),
        "squares": squares,
    }
    kept = {level.name for level in levels}
    left_out = [level for level in inventory.levels if level.name not in kept]
    return Payload(pack(content), drawn.views, levels, left_out, len(listed), square_km)


def _levels_that_fit(inventory: Inventory) -> list[Level]:
    """The finest levels give way first."""
    room = min(MOST_REGIONS, MOST_REGION_YEARS // len(inventory.years))
    kept = set()
    for level in sorted(inventory.levels, key=lambda level: len(level.regions)):
        room -= len(level.regions)
        if room >= 0:
            kept.add(level.name)
    return most_readable_first([level for level in inventory.levels if level.name in kept])


def _sites_that_fit(inventory: Inventory) -> Ints:
    """Every site's position, or those of the sites that emit most over all the years."""
    count, room = len(inventory.sites), min(MOST_SITES, MOST_SITE_YEARS // len(inventory.years))
    if count <= room:
        return np.arange(count)
    rows = inventory.site_years
    emitted = np.bincount(rows["site"], rows["co2e_t"].fillna(0), count)
    return np.sort(np.argsort(-emitted, kind="stable")[: min(room, LARGEST_SITES)])


def _items(label: str, fixed: pd.DataFrame, yearly: pd.DataFrame) -> dict[str, Any]:
    """`yearly` has a row for every item and year, item by item."""
    return {"label": label, "count": len(fixed), "fixed": columns(fixed), "yearly": columns(yearly)}


def _nation(inventory: Inventory, unlocated: np.ndarray) -> dict[str, Any]:
    nation, rows = inventory.totals.areas[0], inventory.site_years
    undrawn = np.bincount(
        nation.group(rows), unlocated[rows["site"]] & rows["listed"], len(inventory.years)
    )
    yearly = nation_with_keys(inventory)[TOTALS].assign(unlocated=undrawn)
    return _items(
        _("All sites"), pd.DataFrame({"name": [country_name(inventory.method.country)]}), yearly
    )


def _level(inventory: Inventory, level: Level, shapes: list[list[list[int]]]) -> dict[str, Any]:
    rows = regions_with_keys(inventory, level.name)
    beyond = (~rows["covered"].fillna(True)).astype(int)
    fixed = rows[["code", "name"]].assign(not_covered=beyond).iloc[:: len(inventory.years)]
    coloured = rows[has_wetlands(rows) & (rows["code"] != UNASSIGNED)]
    is_last = (coloured["year"] == coloured["year"].max()).to_numpy()
    return _items(capitalised(level_name(level.name)), fixed, rows[TOTALS]) | {
        "name": level_name(level.name),
        "hasUnassigned": len(fixed) > len(shapes),
        "shapes": shapes + [[]] * (len(fixed) - len(shapes)),
        "classes": {name: _classes(coloured[name].to_numpy(), is_last) for name in MEASURES},
    }


def _classes(values: Floats, is_last: Mask) -> dict[str, Any]:
    """One set for all years, so that a change of colour is a change of emissions.

    The page opens on the last year, so that sets the classes. Earlier years may add one each side.
    """
    shown = as_shown(values)
    last = shown[is_last & np.isfinite(shown)]
    breaks = theme.class_breaks((last if len(last) else shown).tolist())
    if len(last):
        below, above = shown[shown < last.min()], shown[shown > last.max()]
        breaks = sorted({*theme.class_breaks(below, 2), *breaks, *theme.class_breaks(above, 2)})
    labels = theme.class_labels(breaks) if np.isfinite(values).any() else []
    return {"breaks": breaks, "colours": theme.ramp(len(breaks) + 1), "labels": labels}


def _sizes(yearly: pd.DataFrame) -> dict[str, Any]:
    """For each measure, the figure of the widest circle and round examples for the legend."""
    sizes = {}
    for name in MEASURES:
        largest = float(np.nanmax(yearly[name].to_numpy(float), initial=0))
        examples = [theme.round_below(largest / part) for part in (1, 4, 16) if largest > 0]
        labelled = [[value, theme.round_text(value)] for value in examples]
        sizes[name] = {"largest": largest, "examples": labelled}
    return sizes


def _sites(
    inventory: Inventory, levels: list[Level], listed: Ints, x: Floats, y: Floats
) -> dict[str, Any]:
    sites, years = inventory.sites.iloc[listed], np.array(inventory.years)
    fixed = pd.DataFrame(sites[SITE_FACTS]).assign(
        x=x[listed].round(),
        y=y[listed].round(),
        **{f"region {at}": sites[level.column].cat.codes for at, level in enumerate(levels)},
    )
    rows = inventory.site_years[np.isin(inventory.site_years["site"], listed)]
    at = np.searchsorted(listed, rows["site"]) * len(years) + np.searchsorted(years, rows["year"])
    yearly = rows[SITE_FIGURES].assign(sites=1, type=rows["type"].map(type_labels()))
    yearly = yearly.set_axis(at).reindex(range(len(sites) * len(years)))
    return _items(_("Site"), _in_words(fixed), _in_words(yearly)) | {
        "name": _("site"),
        "sizes": _sizes(yearly),
    }


def _in_words(table: pd.DataFrame) -> pd.DataFrame:
    worded = table.columns.intersection(WORDED)
    return table.assign(**{name: table[name].map(_, na_action="ignore") for name in worded})


def _squares(inventory: Inventory, x: Floats, y: Floats) -> tuple[dict[str, Any], str]:
    years = np.array(inventory.years)
    side_m, centres, totals = sum_in_squares(x, y, inventory.site_years, years, MOST_SQUARES)
    side_km = theme.round_text(side_m / 1000)
    name = _("{side} km square", side=side_km)
    items = _items(name, centres.assign(name=_("Sites in this square")), totals)
    return items | {"name": name, "sizes": _sizes(totals)}, side_km
