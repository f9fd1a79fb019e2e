"""Colours, labels and class breaks that every map, chart and style shares.

Categories take Okabe and Ito's or Paul Tol's colours, and the ramp is ColorBrewer's YlGnBu: all
were made to be told apart with any common colour blindness.
"""

import math
from collections.abc import Iterable
from itertools import pairwise

INK = "#1c2733"
GREY = "#5a6672"
RULE = "#cfd5db"
PANEL = "#f1f4f6"
PAPER = "#ffffff"
ACCENT = "#12556f"
WARNING = "#b34700"

SEA = "#e9f0f5"
ABROAD = "#e4e4e1"
LAND = "#fbfaf7"
BORDER = "#8d969e"
NO_SITES = "#ffffff"
NOT_COVERED = "#d9d2c5"
# Hatched wherever the medium allows, so that it never reads as a low value.
NOT_ESTIMATED = "#b9bdc2"

GAS_COLOURS = {"ch4": ACCENT, "n2o": "#e69f00"}
TYPE_COLOURS = {
    "SF": "#d55e00",
    "HSSF": "#e69f00",
    "VSSF": "#0072b2",
    "hybrid": "#56b4e9",
    "semi-natural": "#009e73",
    "unknown": "#6f7378",
    "bioreactor": "#cc79a7",
}
TYPE_LABELS = {
    "SF": "Surface flow",
    "HSSF": "Horizontal subsurface flow",
    "VSSF": "Vertical subsurface flow",
    "hybrid": "Hybrid",
    "semi-natural": "Semi-natural",
    "unknown": "Unknown type",
    "bioreactor": "Bioreactor",
}
# Pale, since sites are drawn over them.
CLIMATE_COLOURS = {
    "tropical": "#ee8866",
    "subtropical": "#eedd88",
    "temperate": "#9fd8c3",
    "boreal": "#77aadd",
    "polar": "#e6d9ee",
}
LAND_COLOURS = {
    "mineral": "#117733",
    "mineral_flooded": "#44aa99",
    "peat_poor": "#882255",
    "peat_rich": "#cc6677",
    "coastal": "#999933",
    "saline": "#ddcc77",
    "pond": "#88ccee",
    "saline_pond": "#aa4499",
    "canal": "#ee7733",
    "reservoir": "#332288",
    "river": "#0077bb",
}
LAND_LABELS = {
    "mineral": "Wetland on mineral soil",
    "mineral_flooded": "Flooded mineral soil",
    "peat_poor": "Nutrient-poor peat",
    "peat_rich": "Nutrient-rich peat",
    "coastal": "Coastal wetland",
    "saline": "Saline wetland",
    "pond": "Pond",
    "saline_pond": "Saline pond",
    "canal": "Canal or ditch",
    "reservoir": "Reservoir or lake",
    "river": "River",
}
STATUS_COLOURS = {
    "overlap": "#d55e00",
    "clear": "#0072b2",
    "partly checked": "#e69f00",
    "not checked": "#9aa0a6",
}
RAMP = ("#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#0c2c84")

# From the roundest numbers to the least. The last is for values too close for three classes.
_LADDERS = ((1, 2, 5), (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8), tuple(n / 10 for n in range(10, 100)))


def ramp(classes: int) -> list[str]:
    """Colours for that many classes, light to dark."""
    if classes == 1:
        return [RAMP[len(RAMP) // 2]]
    places = (step * (len(RAMP) - 1) / (classes - 1) for step in range(classes))
    return [mix(RAMP[math.floor(at)], RAMP[math.ceil(at)], at % 1) for at in places]


def mix(colour: str, other: str, share: float) -> str:
    """`colour` with that share of `other` in it."""
    channels = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(own + (new - own) * share) for own, new in channels).hex()


def ink_on(fill: str) -> str:
    """The colour for text on a fill."""
    red, green, blue = bytes.fromhex(fill[1:])
    return PAPER if 0.299 * red + 0.587 * green + 0.114 * blue < 128 else INK


def class_breaks(values: Iterable[float], classes: int = 5) -> list[float]:
    """Round limits between at most `classes` classes of about equal counts, none of them empty.

    A value on a limit belongs to the class above it. NaN is ignored.
    """
    ordered = sorted(value for value in values if math.isfinite(value))
    wanted = [ordered[len(ordered) * step // classes] for step in range(1, classes) if ordered]
    best: list[float] = []
    for ladder in _LADDERS:
        limits = sorted({_nearest_rung(value, ladder) for value in wanted if value > 0})
        filled = [
            low
            for low, high in pairwise([*limits, math.inf])
            if low > ordered[0] and any(low <= value < high for value in ordered)
        ]
        best = max(best, filled, key=len)
        if ladder is _LADDERS[1] and len(best) >= 2:
            break
    return best


def class_labels(breaks: list[float]) -> list[str]:
    """One label for each class that `breaks` make."""
    texts = [round_text(limit) for limit in breaks]
    if not texts:
        return ["Any value"]
    between = [f"{low} to under {high}" for low, high in pairwise(texts)]
    return [f"Under {texts[0]}", *between, f"{texts[-1]} or more"]


def round_below(value: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that does not exceed a positive value."""
    return max(rung for rung in _rungs(value, _LADDERS[0]) if rung <= value)


def round_text(value: float) -> str:
    """A round number with no exponent and no trailing zeros."""
    return f"{value:,.12f}".rstrip("0").rstrip(".") if value < 1000 else f"{value:,.0f}"


def _rungs(value: float, ladder: tuple[float, ...]) -> list[float]:
    power = math.floor(math.log10(value))
    return [float(f"{rung}e{power + shift}") for shift in (-1, 0, 1) for rung in ladder]


def _nearest_rung(value: float, ladder: tuple[float, ...]) -> float:
    return min(_rungs(value, ladder), key=lambda rung: abs(math.log(rung / value)))
