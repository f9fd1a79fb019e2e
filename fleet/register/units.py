"""The units that a mapped column may be in."""

import re

from gis.core.findings import quoted

_US_GALLON_M3 = 0.003785411784
_POUND_KG = 0.45359237

# Each family in one base unit. A year has 365 days, as in the IPCC's equations.
FAMILIES: tuple[dict[str, float], ...] = (
    {
        "kg/d": 1,
        "g/d": 0.001,
        "t/d": 1000,
        "lb/d": _POUND_KG,
        "kg/h": 24,
        "g/s": 86.4,
        "kg/yr": 1 / 365,
        "g/yr": 0.001 / 365,
        "t/yr": 1000 / 365,
        "kt/yr": 1e6 / 365,
        "lb/yr": _POUND_KG / 365,
    },
    {
        "m3/d": 1,
        "m3/s": 86_400,
        "m3/h": 24,
        "m3/yr": 1 / 365,
        "L/s": 86.4,
        "L/min": 1.44,
        "L/h": 0.024,
        "L/d": 0.001,
        "ML/d": 1000,
        "ML/yr": 1000 / 365,
        "gal/d": _US_GALLON_M3,
        "MGD": 1e6 * _US_GALLON_M3,
    },
    {"mg/L": 1, "g/m3": 1, "g/L": 1000, "kg/m3": 1000, "ug/L": 0.001, "ppm": 1},
    {"m2": 1, "ha": 1e4, "km2": 1e6, "acre": 4046.8564224, "ft2": 0.09290304},
    {"mm/yr": 1, "cm/yr": 10, "m/yr": 1000, "in/yr": 25.4, "mm/d": 365},
    {"": 1, "%": 0.01},
)
_SPELLINGS = {
    **dict.fromkeys(("day", "jour", "tag", "dia", "día", "giorno"), "d"),
    **dict.fromkeys(("year", "y", "a", "an", "jahr", "año", "ano", "anno"), "yr"),
    **dict.fromkeys(("tonne", "tonnes"), "t"),
    **dict.fromkeys(("acres", "ac"), "acre"),
    **dict.fromkeys(("hectare", "hectares"), "ha"),
    **dict.fromkeys(("pe", "eh", "ew"), "p.e."),
    **dict.fromkeys(("persons", "inhabitants"), "people"),
    **dict.fromkeys(("zi", "doba", "dobę", "den", "dag", "dygn", "nap", "gün", "сут", "일"), "d"),
    **dict.fromkeys(("rok", "jaar", "år", "év", "yıl", "год", "년", "annum"), "yr"),
    **dict.fromkeys(("litre", "litres", "liter", "liters", "л"), "l"),
    **dict.fromkeys(("gallon", "gallons"), "gal"),
    **dict.fromkeys(("mc", "м3", "kl", "cubicmetres", "cubicmeters"), "m3"),
    **dict.fromkeys(("hr", "hour", "ч"), "h"),
    "kld": "m3/d",
    "кг": "kg",
    "га": "ha",
    "м2": "m2",
    "sec": "s",
    "lbs": "lb",
    "sqm": "m2",
    "gpd": "gal/d",
    "mld": "ml/d",
    "percent": "%",
    "立方米": "m3",
    "吨": "t",
    "千克": "kg",
    "平方米": "m2",
    "公顷": "ha",
    "人": "people",
    "日": "d",
    "天": "d",
    "年": "yr",
}
# Rarer units, as multiples of a listed one.
_MULTIPLES = {
    **{
        f"{volume}/{period}": (f"m3/{period}", size_m3)
        for volume, size_m3 in {"dam3": 1e3, "hm3": 1e6, "kgal": 1e3 * _US_GALLON_M3}.items()
        for period in ("d", "yr")
    },
    "gpm": ("gal/d", 1440),
    "cfs": ("m3/s", 0.3048**3),
}
# What is weighed may be named within the unit, as in "kg BOD5/d" and "mg N/L".
_SUBSTANCE = re.compile(r"(?<=[gtb]) ?(?:BOD|DBO|BSB|COD|DCO|CSB|O2|TN|NH4-N|N)5?(?= ?/)")


def conversion(given: str, wanted: str) -> float:
    """What to multiply by to go from the `given` unit to the `wanted` one."""
    if re.match(r"\s*(Mg|mL|ml)(?![A-Za-z])", given):
        raise ValueError(
            f'"{given}" could be mega or milli. Write t for megagrams and ML for megalitres.'
        )
    family = next((family for family in FAMILIES if wanted in family), {wanted: 1})
    sizes = {_plain(unit): size for unit, size in family.items()}
    sizes |= {rare: n * sizes[unit] for rare, (unit, n) in _MULTIPLES.items() if unit in sizes}
    if _plain(given) not in sizes:
        raise ValueError(
            f'"{given}" is not a unit for this column. Use {quoted(filter(None, family))}, '
            "or give a `scale`."
        )
    return sizes[_plain(given)] / family[wanted]


def _plain(unit: str) -> str:
    text = _SUBSTANCE.sub("", unit).lower().replace(" per ", "/")
    text = re.sub(r"[ .·](\w+?)\^?(?:-1|⁻¹)$", r"/\1", text)
    text = text.translate(str.maketrans("²³µμ", "23uu", " ^"))
    # "j" is a day in French; a capital J, which is a year in German, is left unknown.
    text = text.removesuffix("j") + "d" if unit.endswith("/j") else text
    return "/".join(_SPELLINGS.get(part, part) for part in text.split("/"))
