"""Which classes of a land-use map are wetland, and what the land sector would count on them."""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Literal, get_args

import pandas as pd

from climate.legends import CLASS_OF_ZONE
from fleet.estimate.equations import CH4_PER_C
from fleet.factors.catalogue import default_values
from gis.read.cells import FILL_CODES

LandCategory = Literal[
    "mineral", "mineral_flooded", "peat_poor", "peat_rich", "coastal", "saline",
    "pond", "saline_pond", "canal", "reservoir", "river",
]  # fmt: skip
LAND_CATEGORIES: tuple[LandCategory, ...] = get_args(LandCategory)
# The land sector's tables have three climates (choice).
TABLE_CLIMATE = {"subtropical": "temperate", "polar": "boreal"}
USUAL_NO_DATA = FILL_CODES | {"0", "127", "128"}
# Above this share of classes that a legend lacks, the map has another coding.
FOREIGN_CLASS_SHARE = 0.25


def _key(land_class: object) -> str:
    """One spelling for a class. "0411" and "411.0" are 411, but "1.10" is not "1.1"."""
    text = str(land_class).strip().casefold()
    whole = re.fullmatch(r"(\d+)(\.0+)?", text)
    return str(int(whole[1])) if whole else text


@dataclass(frozen=True)
class LandLegend:
    """Which classes of a land-use map are wetland, and of which land category."""

    wetland: Mapping[str, str]
    other: frozenset[str] | None = None
    """The product's remaining classes. None for the user's own legend, which lists no others."""
    no_data: frozenset[str] = frozenset()

    @classmethod
    def custom(cls, wetland: Mapping[str | int, str]) -> "LandLegend":
        """Build the legend that a project states itself."""
        return cls({_key(land_class): category for land_class, category in wetland.items()})

    def category(self, land_class: str) -> str | None:
        """Give a class's land category, or None if it is not wetland."""
        return self.wetland.get(_key(land_class))

    def is_data(self, land_class: str) -> bool:
        """Say whether a class is a real class, and not a mark for no data."""
        if self.category(land_class):
            return True
        if self.other is None:
            return not land_class.startswith("-") and _key(land_class) not in FILL_CODES
        return _key(land_class) in self.other

    def foreign(self, classes: Collection[str]) -> list[str]:
        """The classes that are neither in the legend nor a usual mark for no data."""
        blank = USUAL_NO_DATA | self.no_data
        return [
            c for c in classes if not (self.is_data(c) or _key(c) in blank or c.startswith("-"))
        ]

    def known(self, classes: Collection[str]) -> set[str]:
        """Pick out the classes that are real classes of this legend."""
        return set(filter(self.is_data, classes))

    def fits(self, classes: Collection[str]) -> bool:
        """Say whether the classes suit this legend, and no other legend knows more of them."""
        known, foreign = self.known(classes), len(self.foreign(classes))
        if any(known < other.known(classes) for other in LEGENDS.values()):
            return False
        return foreign <= FOREIGN_CLASS_SHARE * (foreign + len(known))


LEGENDS = {
    name: LandLegend(
        LandLegend.custom(entry["wetland"]).wetland,
        frozenset(map(_key, entry["other"])),
        frozenset(map(_key, entry["no_data"])),
    )
    for name, entry in tomllib.loads(
        files("fleet.land_use").joinpath("data/legends.toml").read_text(encoding="utf-8")
    ).items()
}


def land_ch4_kg_ha(places: pd.DataFrame) -> pd.Series:
    """The land sector's default for each row's `land_category` and climate."""
    as_carbon = {key: value * CH4_PER_C for key, value in default_values("land_ch4_c").items()}
    rates = default_values("land_ch4") | as_carbon
    category = places["land_category"].astype("str")
    zone, climate_class = places["climate_zone"], places["climate_class"].astype("str")
    # A class that the register states overrides the map, and so the map's zone.
    by_zone = category + ", " + zone.where(zone.map(CLASS_OF_ZONE).astype("str") == climate_class)
    by_class = category + ", " + climate_class.replace(TABLE_CLIMATE)
    return by_zone.map(rates).fillna(by_class.map(rates)).fillna(category.map(rates)).astype(float)
