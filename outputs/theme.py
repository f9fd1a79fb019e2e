"""Colours, labels and class breaks that every map, chart and style shares.

Categories take Okabe and Ito's or Paul Tol's colours, and the ramp is ColorBrewer's YlGnBu: all
were made to be told apart with any common colour blindness.
"""

import math
from collections.abc import Iterable
from itertools import pairwise

from gis.core.language import N_, _, localised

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
    "SF": N_("Surface flow"),
    "HSSF": N_("Horizontal subsurface flow"),
    "VSSF": N_("Vertical subsurface flow"),
    "hybrid": N_("Hybrid"),
    "semi-natural": N_("Semi-natural"),
    "unknown": N_("Unknown type"),
    "bioreactor": N_("Bioreactor"),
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
    "mineral": N_("Wetland on mineral soil"),
    "mineral_flooded": N_("Flooded mineral soil"),
    "peat_poor": N_("Nutrient-poor peat"),
    "peat_rich": N_("Nutrient-rich peat"),
    "coastal": N_("Coastal wetland"),
    "saline": N_("Saline wetland"),
    "pond": N_("Pond"),
    "saline_pond": N_("Saline pond"),
    "canal": N_("Canal or ditch"),
    "reservoir": N_("Reservoir or lake"),
    "river": N_("River"),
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
    return max((INK, PAPER), key=lambda ink: contrast(ink, fill))


def contrast(colour: str, other: str) -> float:
    """The contrast ratio of two colours as WCAG 2 defines it, from 1 to 21."""
    darker, lighter = sorted(map(_luminance, (colour, other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    channels = (channel / 255 for channel in bytes.fromhex(colour[1:]))
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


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
        return [_("Any value")]
    between = [_("{low} to under {high}", low=low, high=high) for low, high in pairwise(texts)]
    return [_("Under {limit}", limit=texts[0]), *between, _("{limit} or more", limit=texts[-1])]


def round_below(value: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that does not exceed a positive value."""
    return max(rung for rung in _rungs(value, _LADDERS[0]) if rung <= value)


def round_text(value: float) -> str:
    """A round number with no exponent and no trailing zeros."""
    text = f"{value:,.12f}".rstrip("0").rstrip(".") if value < 1000 else f"{value:,.0f}"
    return localised(text)


def _rungs(value: float, ladder: tuple[float, ...]) -> list[float]:
    power = math.floor(math.log10(value))
    return [float(f"{rung}e{power + shift}") for shift in (-1, 0, 1) for rung in ladder]


def _nearest_rung(value: float, ladder: tuple[float, ...]) -> float:
    return min(_rungs(value, ladder), key=lambda rung: abs(math.log(rung / value)))
