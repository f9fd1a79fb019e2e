"""The units that a mapped column may be in."""

from gis.findings import quoted

_US_GALLON_M3 = 0.003785411784
_POUND_KG = 0.45359237

# Each family in one base unit. A year has 365 days, as in the IPCC's equations.
FAMILIES: tuple[dict[str, float], ...] = (
    {
        "kg/d": 1,
        "g/d": 0.001,
        "t/d": 1000,
        "lb/d": _POUND_KG,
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
        "L/d": 0.001,
        "MGD": 1e6 * _US_GALLON_M3,
    },
    {"mg/L": 1, "g/m3": 1, "g/L": 1000, "kg/m3": 1000, "ug/L": 0.001},
    {"m2": 1, "ha": 1e4, "km2": 1e6, "acre": 4046.8564224, "ft2": 0.09290304},
    {"": 1, "%": 0.01},
)
_SPELLINGS = {"day": "d", "year": "yr", "y": "yr", "a": "yr", "acres": "acre"}


def conversion(given: str, wanted: str) -> float:
    """What to multiply by to go from the `given` unit to the `wanted` one."""
    family = next((family for family in FAMILIES if wanted in family), {wanted: 1})
    sizes = {_plain(unit): size for unit, size in family.items()}
    if _plain(given) not in sizes:
        raise ValueError(
            f'"{given}" is not a unit for this column. Use {quoted(filter(None, family))}, '
            "or give a `scale`."
        )
    return sizes[_plain(given)] / family[wanted]


def _plain(unit: str) -> str:
    text = unit.lower().translate(str.maketrans("²³µμ", "23uu", " ^"))
    return "/".join(_SPELLINGS.get(part, part) for part in text.split("/"))
