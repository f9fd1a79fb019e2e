"""The user's climate map, or the built-in one."""

from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import pandas as pd
from pydantic import model_validator

from climate.built_in import BUILT_IN_NAME, built_in_raster
from climate.legends import (
    CLASS_OF_ZONE,
    LEGENDS,
    ClimateClass,
    Legend,
    named_legend,
    standard_zone,
)
from gis.core.findings import Findings, quoted
from gis.core.source import Source
from gis.raster.files import is_raster
from gis.raster.grid import Raster, open_raster
from gis.read.files import read_table
from gis.read.shapes import polygons_of


class ClimateSource(Source):
    """A climate map: a raster, or polygons with `column`."""

    column: str | None = None
    """For polygons, the column that holds each one's code or zone name."""
    legend: str | dict[str | int, str] | None = None
    """"ipcc-2019", "ipcc-jrc", "koppen-beck", "koppen-vienna", or a table from code to zone name.
    Polygons that hold zone names need none."""
    classes: dict[str, ClimateClass] = {}  # noqa: RUF012 (pydantic copies defaults)
    """The climate class of each zone name that is neither an IPCC zone nor a Köppen symbol."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if is_raster(self) and self.legend is None:
            raise ValueError(
                f"a raster needs a `legend`: {quoted(LEGENDS)}, or a table from code to zone. "
                "It is never guessed, since the two IPCC maps give the same codes other meanings."
            )
        if not is_raster(self) and self.column is None:
            raise ValueError("polygons need `column`, the one that holds the climate zone.")
        zones = set(filter(None, self.zone_of_code().values()))
        if unplaced := sorted(zones - set(CLASS_OF_ZONE) - set(self.classes)):
            raise ValueError(
                f"no climate class is known for {quoted(unplaced)}. Use IPCC zone names or Köppen "
                f'symbols, or add classes = {{ "{unplaced[0]}" = "temperate" }} and so on.'
            )
        return self

    def zone_of_code(self) -> Legend:
        """The legend, as a table from the map's code to a zone name."""
        if isinstance(self.legend, str):
            return named_legend(self.legend)
        return {
            str(code): standard_zone(zone) or zone for code, zone in (self.legend or {}).items()
        }


@dataclass(frozen=True)
class ClimateMap:
    """A climate layer with its legend, ready to be sampled."""

    name: str
    legend: Legend
    class_of_zone: dict[str, str]
    layer: Raster | gpd.GeoDataFrame
    """A raster of codes, or polygons with a `code` column."""


def read_climate_map(source: ClimateSource | None, findings: Findings) -> ClimateMap:
    """Open the project's climate map, or the built-in one if it names none."""
    if source is None:
        legend = LEGENDS["koppen-vienna"]
        return ClimateMap(BUILT_IN_NAME, legend, CLASS_OF_ZONE, built_in_raster())
    classes = CLASS_OF_ZONE | {standard_zone(z) or z: name for z, name in source.classes.items()}
    legend = source.zone_of_code()
    if is_raster(source) or source.column is None:
        return ClimateMap(source.name, legend, classes, open_raster(source, findings))
    table = read_table(source, [source.column])
    codes: pd.Series = table.text(table.require(source.column, "column"))
    names = {code: standard_zone(code) or code for code in codes.dropna().unique()}
    legend = {code: zone for code, zone in names.items() if zone in classes} | legend
    polygons = gpd.GeoDataFrame({"code": codes}, geometry=polygons_of(table, findings))
    return ClimateMap(source.name, legend, classes, polygons.sort_values("code"))
