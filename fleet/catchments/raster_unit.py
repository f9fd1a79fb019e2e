"""Whether a population raster holds counts or densities, by the unit that it states."""

import re
import unicodedata

from gis.core.findings import Findings, FindingType
from gis.raster.grid import Raster
from gis.read.multipliers import find_multiplier

_PER = r"(?:/|\b(?:per|par|pro|por|je)\b)\s*"
_SQUARE = r"(?:sq\.?|square)\s*"
# How many of each area make a square kilometre.
AREAS_PER_KM2 = {
    rf"{_PER}(km2|{_SQUARE}(km|kilomet)|qkm)|km-2": 1.0,
    rf"{_PER}(ha\b|hectare|hektar)|\bha-1": 100.0,
    rf"{_PER}(m2|{_SQUARE}(m\b|met))|\bm-2": 1e6,
    rf"{_PER}(mi2|{_SQUARE}mi)|\bmi-2": 1 / 2.589988110336,
    rf"{_PER}acre": 1e6 / 4046.8564224,
}
PER_CELL = rf"{_PER}(grid.?)?(cell|pixel)"

RASTER_UNIT = FindingType("warning", "raster-unit", "Units that a population raster states")


def in_people(raster: Raster, kind: str | None, findings: Findings) -> tuple[Raster, bool]:
    """Give the raster in people, and whether they are per km2. A stated `kind` wins."""
    multiplier = find_multiplier(raster.unit)
    factor = multiplier.factor if multiplier else 1.0
    unit = unicodedata.normalize("NFKC", raster.unit).lower().replace("_", " ").replace("−", "-")
    unit = re.sub(r"\^|\*\*", "", unit)
    areas = next((n for pattern, n in AREAS_PER_KM2.items() if re.search(pattern, unit)), None)
    own_kind = "density" if areas else "count" if re.search(PER_CELL, unit) else None
    per_km2 = (kind or own_kind) == "density"
    factor *= areas if areas and per_km2 else 1
    outcomes = [] if factor == 1 else [f"Its values were multiplied by {factor:,.10g}."]
    if kind and own_kind not in (None, kind):
        outcomes.append(f'It was read as kind = "{kind}", as the project says. Check `kind`.')
    elif per_km2 and not kind:
        outcomes.append('It was read as a density. Set kind = "density" to settle it.')
    if outcomes:
        message = f'The raster gives its unit as "{raster.unit}". {" ".join(outcomes)}'
        findings.add(RASTER_UNIT, message, file=raster.name)
    return raster.multiplied(factor), per_km2
