"""The units that only field tables have, such as those of a flux. The register converts water's."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from fleet.estimate.equations import DAYS_PER_YEAR
from fleet.register.units import conversion
from gis.read.table import fold

MOLAR_MASS_G = {"CH4": 16.04, "N2O": 44.01, "CO2": 44.01}
# The element that a gas may be weighed as, its atoms in a molecule, and its molar mass.
ELEMENTS = {"CH4": ("c", 1, 12.011), "N2O": ("n", 2, 14.007), "CO2": ("c", 1, 12.011)}
ZERO_CELSIUS_K = 273.15
GAS_NAMES = {"CH4": "methane", "N2O": "nitrous[ _]?oxide", "CO2": "carbon[ _]?dioxide"}

WATER_UNITS = ("m3/d", "mg/L")
_PREFIXES = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1}
_SECONDS = {
    1: "s sec secs second seconds",
    60: "min mins minute minutes",
    3600: "h hr hour hours",
    86_400: "d day days",
    86_400 * DAYS_PER_YEAR: "a y yr year",
}
# By what is measured: each symbol's size in one base unit.
SIZES: dict[str, dict[str, float]] = {
    "mass": {f"{prefix}g": size for prefix, size in _PREFIXES.items()} | {"kg": 1e3, "t": 1e6},
    "moles": {f"{prefix}mol": size for prefix, size in _PREFIXES.items()},
    "volume": dict.fromkeys(("l", "dm3", "litre", "litres", "liter", "liters"), 1.0)
    | {"nl": 1e-9, "ul": 1e-6, "ml": 1e-3, "cm3": 1e-3, "m3": 1e3},
    "area": {unit: conversion(unit, "m2") for unit in ("m2", "sqm", "ha", "km2", "acre", "ft2")}
    | {"cm2": 1e-4},
    "length": dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)
    | {"cm": 0.01, "mm": 0.001},
    "time": {word: size for size, words in _SECONDS.items() for word in words.split()},
    "pressure": {"pa": 1, "hpa": 100, "mbar": 100, "kpa": 1e3, "bar": 1e5, "atm": 101_325}
    | dict.fromkeys(("torr", "mmhg"), 101_325 / 760),
    "fraction": {"ppm": 1e-6, "ppmv": 1e-6, "ppb": 1e-9, "ppbv": 1e-9},
}
_KINDS = {symbol: kind for kind, sizes in SIZES.items() for symbol in sizes}
# What is weighed may be named within a unit of water quality, as in "mg NH4-N/L".
_SUBSTANCE = re.compile(r"\b(nh4 n|t?n|o2|bod5?|cod)\b")
_FILLERS = ("1", "per", "flux", "efflux", "emission", "emissions", "conc", "concentration", "as")
_AMOUNT = "[numk]?g|[num]?mol"
_TIME = "|".join(SIZES["time"])
# These are left whole: "mgcm2" may be mg C/m2 or mg/cm2, and "mgnm3" mg N/m3 or mg a normal m3.
_RUN_TOGETHER = re.compile(
    rf"\b({_AMOUNT})(ch4|n2o|co2)?(c(?!m)|n(?!m3))?(m2|m3|ha)?({_TIME})?\b|\b(c?m2|ha)({_TIME})\b"
)


class Scale(NamedTuple):
    """A value in one unit, times `factor`, plus `offset`, is that value in another."""

    factor: float
    offset: float = 0.0


TEMPERATURES = {
    "(o|deg|degrees?)? ?c(elsius)?": Scale(1),
    "k(elvin)?": Scale(1, -ZERO_CELSIUS_K),
    "(o|deg|degrees?)? ?f(ahrenheit)?": Scale(5 / 9, -32 * 5 / 9),
}


@lru_cache(maxsize=10_000)
def with_formulas(heading: str) -> str:
    """Spell a heading's gas in one way: "Methane carbon", "C-CH4" and "CH4C" give "CH4-C"."""
    text = unicodedata.normalize("NFKC", heading)
    for gas, name in GAS_NAMES.items():
        text = re.sub(rf"{name}(?:[\s_,]*(?:{gas}|\({gas}\)))?", gas, text, flags=re.IGNORECASE)
    for gas in GAS_NAMES:
        element = ELEMENTS[gas][0].upper()
        weighed = rf"(?:{element}|{'carbon' if element == 'C' else 'nitrogen'})(?![^\W_])"
        for spelling, plain in (
            # With no hyphen, a C in front is as likely to mean a concentration.
            (rf"(?<![^\W_]){element}[-–]{gas}|{gas}[-–_ ]?{weighed}", f"{gas}-{element}"),
            (rf"{gas}(?=[μnumk]?(?:g|mol))", f"{gas} "),
        ):
            text = re.sub(spelling, plain, text, flags=re.IGNORECASE)
    return text


def symbols(unit: str) -> list[str]:
    """Split a unit, however it is written: "mg m⁻² h⁻¹" and "mg_m2_h" give mg, m2 and h."""
    text = re.sub(r"[-+−]1(?=[a-z])", " ", with_formulas(unit))
    text = re.sub(r"(?<=[gl])([CN])(?=m\W?2|ha)", r" \1 ", text)
    text = fold(text).replace("μ", "u").replace("lpm", "l min")
    text = re.sub(rf"\b((?:{_AMOUNT})?m|cm|dm|km|ft) ([23])(?!\d)", r"\1\2", text)
    text = _RUN_TOGETHER.sub(lambda word: " ".join(filter(None, word.groups())), text)
    return [word for word in text.split() if word not in _FILLERS]


def is_symbol(word: str) -> bool:
    """Say whether a word from `symbols` is a unit of anything."""
    return word in _KINDS


def scale_between(given: str, wanted: str, gas: str = "") -> Scale | None:
    """Find how to convert from the `given` unit to the `wanted` one, or None if there is no way.

    An amount of `gas` may be given in moles, or as the mass of its carbon or nitrogen.
    """
    words = symbols(given)
    if wanted in WATER_UNITS:
        for spelling in (given, "/".join(_SUBSTANCE.sub("", " ".join(words)).split())):
            with suppress(ValueError):
                return Scale(conversion(spelling, wanted))
        return None
    if wanted == "°C":
        fits = (scale for name, scale in TEMPERATURES.items() if re.fullmatch(name, fold(given)))
        return next(fits, None)
    # Mg is a tonne, and also what a spreadsheet makes of mg.
    if re.search(r"(?<![A-Za-z])Mg", given):
        return None
    found, target = _measure(words, gas), _measure(symbols(wanted), gas)
    if found is None or target is None or found[0] != target[0]:
        return None
    return Scale(float(f"{found[1] / target[1]:.14g}"))


def _measure(words: list[str], gas: str) -> tuple[list[str], float] | None:
    """What a unit measures, and its size. The first symbol is divided by all the others."""
    element, atoms, element_g = ELEMENTS.get(gas, ("", 1, 1))
    as_element = element in words
    words = [word for word in words if word not in (element, gas.lower())]
    if not words or not all(map(is_symbol, words)):
        return None
    top, *below = (_KINDS[word] for word in words)
    size = SIZES[top][words[0]]
    for kind, word in zip(below, words[1:], strict=True):
        size /= SIZES[kind][word]
    if below == [top] and top in ("moles", "volume"):
        top, below = "fraction", []
    if gas and top == "moles":
        top, size = "mass", size * MOLAR_MASS_G[gas] / (atoms if as_element else 1)
    elif as_element and top == "mass":
        size *= MOLAR_MASS_G[gas] / (atoms * element_g)
    elif as_element:
        return None
    return [top, *sorted(below)], size
