"""The unit that a column's name states, such as "Vazão (L/s)" or "bod_kg_day"."""

import re
import unicodedata
from dataclasses import dataclass

from fleet.register.units import FAMILIES

# Each is written in folded text, where every stroke and bracket has become a space.
_PERIODS = {
    "d": "d|day|j|jour|tag|dia|giorno|g|gg|die|日|天",
    "yr": "yr|y|year|a|an|annee|jahr|ano|anno|年",
    "h": "h|hr|hour",
    "s": "s|sec|seg",
    "L": "l",
    "m3": "m3",
}
_AMOUNTS = {
    "kg": "kg|千克|公斤",
    "g": "g",
    "mg": "mg|毫克",
    "t": "t|tonnes?|吨",
    "lb": "lbs?",
    "m3": "m3|mc|立方米",
    "L": "l",
    "Ml": "ml",
}
_SUBSTANCE = r"(?:(?:o2|n|bod5?|dbo5?|bsb5?|cod|dco|csb) )?"
_WHOLE = {
    "MGD": "mgd",
    "m2": "m2|mq|qm|sq m|sqm|平方米",
    "km2": "km2|sq km|平方公里",
    "ha": "ha|hectares?|hektar|ettari|公顷",
    "acre": "acres?|acreage|ac",
    "ft2": "ft2|sq ft|sqft",
}
# Units that the project file has no name for, as multiples of one that it has.
_MULTIPLES = {"Ml/d": ("m3/d", 1000.0), "gpd": ("MGD", 1e-6), "亩": ("m2", 10_000 / 15)}
_PATTERNS = {
    **{
        f"{amount}/{period}": f"(?:{amounts}) {_SUBSTANCE}(?:(?:per|par|pro|por|al) )?(?:{periods})"
        for amount, amounts in _AMOUNTS.items()
        for period, periods in _PERIODS.items()
    },
    **_WHOLE,
    "mg/L": "mg (?:o2 |n )?l|mgl|ppm|毫克 升",
    "gpd": "gpd",
    "亩": "亩",
}
_FACTORS = {
    "1000|1 000|10 3|103|thousands?|milliers|tsd|miles|mil|migliaia|千": 1e3,
    "10000|10 000|10 4|104|万": 1e4,
    "10 6|106|millions?|mio|millones|milioni": 1e6,
}
_KNOWN = {unit for family in FAMILIES for unit in family}
_CHINESE_UNITS = re.compile("(千克|公斤|毫克|吨|立方米|平方米|平方公里|公顷|亩|万|千(?=人))")
# What is left of a unit that was not understood, such as "kg/month" or the "/ha" of "kg/d/ha".
_UNREAD = re.compile(
    r"\b(kg|kgs|lbs?|mg|m3|m2|ha|g|t|tonnes|gal|gallons|month|mois|monat|mes|吨)\b|%"
)


@dataclass(frozen=True)
class StatedUnit:
    """The unit and multiplier that a column's name states."""

    unit: str | None
    scale: float
    unclear: bool
    """Whether the name has a unit, or part of one, that was not understood."""

    def measures(self, base_unit: str) -> bool:
        """Say whether it can be converted to `base_unit`."""
        return any(base_unit in family and self.unit in family for family in FAMILIES)


def stated_unit(name: str) -> tuple[StatedUnit, str]:
    """The unit, and the name without it."""
    plain = _CHINESE_UNITS.sub(r" \1 ", unicodedata.normalize("NFKC", name))
    # The "in" of "BOD in mg/L" is not the inlet.
    plain = re.sub(r" in (?=(kg|mg|g|m3|m2|t|l|ha)\b)", " ", plain, flags=re.IGNORECASE)
    bare = "".join(c for c in unicodedata.normalize("NFD", plain) if not unicodedata.combining(c))
    rest = re.sub(r"[^\w%]+|_", " ", bare.replace("^", ""))
    unit, scale = None, 1.0
    for candidate, pattern in _PATTERNS.items():
        if candidate in _KNOWN or candidate in _MULTIPLES:
            rest, found = re.subn(rf"\b(?:{pattern})\b", " ", rest, count=1, flags=re.IGNORECASE)
            if found:
                unit, scale = _MULTIPLES.get(candidate, (candidate, 1.0))
                break
    for pattern, factor in _FACTORS.items():
        rest, found = re.subn(rf"\bx?(?:{pattern})\b", " ", rest, count=1, flags=re.IGNORECASE)
        scale *= factor**found
    per_something = name.count("/") > (unit or "").count("/") and unit is not None
    return StatedUnit(unit, scale, per_something or bool(_UNREAD.search(rest.lower()))), rest
