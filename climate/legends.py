"""From a map's codes to climate zones, and from zones to the five classes."""

import tomllib
from importlib.resources import files
from typing import Literal, get_args

import numpy as np

from gis.core.arrays import Floats
from gis.core.findings import suggestion
from gis.read.table import fold

ClimateClass = Literal["tropical", "subtropical", "temperate", "boreal", "polar"]
CLASSES: tuple[ClimateClass, ...] = get_args(ClimateClass)

_DATA = tomllib.loads(files("climate").joinpath("data/legends.toml").read_text(encoding="utf-8"))

# A zone of None marks a code that is known to mean no data.
Legend = dict[str, str | None]

LEGENDS: dict[str, Legend] = {
    name: {"0": None}
    | {str(code): zone for code, zone in enumerate(zones, 1)}
    | ({str(_DATA["ocean"][name]): None} if name in _DATA["ocean"] else {})
    for name, zones in _DATA["legends"].items()
}
CLASS_OF_ZONE: dict[str, str] = {
    zone: name for name, zones in _DATA["classes"].items() for zone in [*zones, name]
}
_SPELLING = {fold(zone): zone for zone in CLASS_OF_ZONE}


def standard_zone(name: str) -> str | None:
    """The usual spelling of an IPCC zone, a Köppen symbol or a class; None for any other name."""
    return _SPELLING.get(fold(name))


def class_by_latitude(lat: Floats) -> np.ndarray:
    """Give a climate class for each latitude, for places that the map does not cover."""
    limits = [_DATA["latitude_limits"][name] for name in CLASSES[:-1]]
    return np.array(CLASSES)[np.searchsorted(limits, np.abs(lat))]


def named_legend(name: str) -> Legend:
    """Look up a built-in legend. Raises ValueError, with a suggestion, if there is none."""
    if name not in LEGENDS:
        raise ValueError(f'unknown legend "{name}". {suggestion(name, LEGENDS)}')
    return LEGENDS[name]
