"""Whether a climate map is coded as its legend says."""

import numpy as np
import pandas as pd

from climate.built_in import BUILT_IN_NAME, built_in_raster
from climate.legends import CLASS_OF_ZONE, LEGENDS
from climate.maps import ClimateMap
from gis.core.arrays import Floats, Mask
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.raster.sample import sample
from gis.read.cells import FILL_CODES, as_codes

# Each uses the codes of its twin, so a mix-up shows only as climates in unlikely places.
TWINS = {"ipcc-2019": "ipcc-jrc", "koppen-beck": "koppen-vienna"}
TWINS |= {other: name for name, other in TWINS.items()}
# Degrees from the equator between which each class of an IPCC map is unsurprising (choice).
USUAL_LATITUDES = {
    "tropical": (0, 40),
    "temperate": (15, 72),
    "boreal": (55, 90),
    "polar": (55, 90),
}

WRONG_LEGEND = FindingType("error", "climate-legend", "The climate legend does not fit the map")
UNKNOWN_CODE = FindingType("warning", "climate-code-unknown", "Climate codes that the legend lacks")
OTHER_LEGEND = FindingType("warning", "climate-unlikely", "Climates that suggest another legend")


def check_legend(
    code: pd.Series, lon: Floats, lat: Floats, climate: ClimateMap, findings: Findings
) -> None:
    """Warn if the map's codes at the sites suggest that the legend is the wrong one."""
    _check_codes(code, climate, findings)
    given = next((name for name in TWINS if LEGENDS[name] == climate.legend), None)
    if given is None or climate.name == BUILT_IN_NAME:
        return
    zoned = (code.map(LEGENDS[given]).notna() & code.map(LEGENDS[TWINS[given]]).notna()).to_numpy()
    code, lon, lat = code[zoned].reset_index(drop=True), lon[zoned], lat[zoned]
    is_usual = _usual_at_latitude if given.startswith("ipcc") else _like_built_in
    zones, others = (code.map(LEGENDS[name]).astype("str") for name in (given, TWINS[given]))
    if is_usual(zones, lon, lat).sum() <= len(code) / 2 < is_usual(others, lon, lat).sum():
        commonest = code.eq(code.mode().iloc[0]).idxmax()
        findings.add(
            OTHER_LEGEND,
            f'With legend = "{given}", most sites get a climate that is unusual where they are. '
            f'The commonest is {zones[commonest]}, which legend = "{TWINS[given]}" reads as '
            f"{others[commonest]}. Check which one the map was made with.",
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


def _usual_at_latitude(zones: pd.Series, lon: Floats, lat: Floats) -> Mask:
    position, distinct = pd.factorize(zones)
    limits = [USUAL_LATITUDES[CLASS_OF_ZONE[zone]] for zone in distinct]
    nearest, farthest = np.reshape(limits, (-1, 2))[position].T
    return (nearest <= np.abs(lat)) & (np.abs(lat) <= farthest)


def _like_built_in(zones: pd.Series, lon: Floats, lat: Floats) -> Mask:
    """Köppen maps draw the line between C and D at different temperatures, so that is ignored."""
    known = as_codes(sample(built_in_raster(), lon, lat)).map(LEGENDS["koppen-vienna"])
    ours, theirs = (symbols.astype("str").str.replace("D", "C") for symbols in (zones, known))
    return (ours == theirs).to_numpy()
