"""Whether a climate map is coded as its legend says."""

import numpy as np
import pandas as pd

from climate.legends import CLASS_OF_ZONE, LEGENDS, Legend
from climate.maps import ClimateMap
from gis.arrays import Floats
from gis.findings import Findings, Kind, counted, quoted
from gis.read.cells import FILL_CODES

# Each uses every code of the other, so a mix-up shows only as climates in unlikely places.
IPCC_LEGENDS = ("ipcc-2019", "ipcc-jrc")
# Degrees from the equator between which each class of an IPCC map is unsurprising (choice).
USUAL_LATITUDES = {
    "tropical": (0, 40),
    "temperate": (15, 72),
    "boreal": (55, 90),
    "polar": (55, 90),
}

WRONG_LEGEND = Kind("error", "climate-legend", "The climate legend does not fit the map")
UNKNOWN_CODE = Kind("warning", "climate-code-unknown", "Climate codes that the legend lacks")
OTHER_LEGEND = Kind("warning", "climate-unlikely", "Climates that suggest the other IPCC legend")


def check_legend(code: pd.Series, lat: Floats, climate: ClimateMap, findings: Findings) -> None:
    """`code` is the map's value at each place."""
    _check_codes(code, climate, findings)
    for given, other in (IPCC_LEGENDS, IPCC_LEGENDS[::-1]):
        if climate.legend != LEGENDS[given]:
            continue
        if _mostly_usual(code, lat, LEGENDS[other]) and not _mostly_usual(
            code, lat, LEGENDS[given]
        ):
            commonest = code[code.map(climate.legend).notna()].mode().iloc[0]
            findings.add(
                OTHER_LEGEND,
                f'With legend = "{given}", most sites get a climate that is unusual at their '
                f'latitude. The commonest is {climate.legend[commonest]}, which legend = "{other}" '
                f"reads as {LEGENDS[other][commonest]}. Check which one the map was made with.",
                file=climate.name,
            )


def _check_codes(code: pd.Series, climate: ClimateMap, findings: Findings) -> None:
    # A negative code is an undeclared no-data value, whatever the legend.
    coded = code[code.notna() & ~code.str.startswith("-") & (code != "0")]
    unknown = coded[~coded.isin(climate.legend)]
    if unknown.empty:
        return
    found = f"At {counted(len(unknown), 'place')} it has codes that the legend lacks: "
    found += quoted(sorted(unknown.unique()))
    if 2 * len(unknown) > len(coded) and not unknown.isin(FILL_CODES).all():
        message = f"{found}. Set the `legend` that this map was made with."
        raise WRONG_LEGEND.error(message, file=climate.name)
    message = f"{found}. They count as no data; check that `legend` is the right one."
    findings.add(UNKNOWN_CODE, message, file=climate.name)


def _mostly_usual(code: pd.Series, lat: Floats, legend: Legend) -> bool:
    usual = zoned = 0
    for name, (nearest, farthest) in USUAL_LATITUDES.items():
        codes = [known for known, zone in legend.items() if zone and CLASS_OF_ZONE[zone] == name]
        degrees = np.abs(lat[code.isin(codes)])
        usual += int(np.sum((nearest <= degrees) & (degrees <= farthest)))
        zoned += len(degrees)
    return 2 * usual > zoned
