"""Which columns hold a site's place, and in which coordinate system."""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd
import shapely

from fleet.autodetect.entry import Guess, offered
from fleet.autodetect.sheet import Dataset, Heading
from gis.countries import country_name
from gis.crs.guess import DEGREES, Clues, CrsMatch, guess_crs
from gis.crs.transform import WGS84, move_points

WELL_PLACED_SHARE = 0.9
_NOT_A_COORDINATE = ("load", "bod", "cod", "design", "pe", "flow", "area", "status", "aside")


@dataclass(frozen=True)
class Placing:
    """The settings that would place a register's sites, and any doubts about them."""

    settings: list[Guess] = field(default_factory=list)
    columns: list[Guess] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    fits: list[CrsMatch] = field(default_factory=list)


def coordinate_columns(sheet: Dataset) -> tuple[Heading, Heading] | None:
    """Choose the x and y columns: the plant's before an outfall's, then the fullest."""
    xs, ys = (
        [
            (heading, values.fillna(0).ne(0).mean())
            for heading in sheet.saying(axis, but=(other, *_NOT_A_COORDINATE))
            if (values := _coordinates(sheet, heading)) is not None
        ]
        for axis, other in ("xy", "yx")
    )
    pairs = [
        (
            (
                x.says("outlet", "elsewhere"),
                x.other_words != y.other_words,
                -round(min(x_filled, y_filled), 1),
                not x.says("degrees"),
            ),
            (x, y),
        )
        for (x, x_filled), (y, y_filled) in product(xs, ys)
        if all(x.says(same) == y.says(same) for same in ("degrees", "outlet", "elsewhere"))
    ]
    return min(pairs, key=lambda pair: pair[0])[1] if pairs else None


def _coordinates(sheet: Dataset, heading: Heading) -> pd.Series | None:
    """Numbers, or degrees and minutes; None for a column that is mostly neither."""
    values = sheet.numbers(heading)
    if values is None and heading.says("degrees"):
        parsed = sheet.table.coordinates(heading.name)
        return parsed.values if parsed.values.count() > len(parsed.problems) else None
    return values


def zone_column(sheet: Dataset) -> tuple[Heading, pd.Series] | None:
    """The column that gives each row's UTM zone or system."""
    for heading in sheet.saying("zone", but=("x", "y", "elsewhere", "climate")):
        cells = sheet.text(heading)
        filled = cells.dropna()
        if not heading.other_words and len(filled) and filled.str.contains(r"\d\d").all():
            return heading, cells
    return None


def guess_place(sheet: Dataset, clues: Clues) -> Placing:
    """Find a register's coordinates and the system that they are in."""
    shapes = sheet.table.geometry
    if shapes is not None and shapes.notna().any():
        return _of_layer(sheet, clues)
    pair = coordinate_columns(sheet)
    if pair is None:
        return Placing(doubts=["No coordinates were found, so the sites will be on no map."])
    x, y = pair
    numbers = [sheet.table.coordinates(heading.name).values.to_numpy() for heading in pair]
    text = f"{clues.text} {x.name} {y.name}"
    fits = guess_crs(numbers[0], numbers[1], replace(clues, text=text))
    reason, doubt = "the plant's place", False
    if x.says("outlet", "elsewhere"):
        reason, doubt = "not the plant's own place, but the only one given", True
    if fits and fits[0].swapped:
        (x, y), reason, doubt = (y, x), "the two axes fit only the other way round", True
    columns = [Guess(key, h.name, reason, doubt, bool(fits)) for key, h in (("x", x), ("y", y))]
    return Placing([_crs(fits, clues)], columns, [], fits)


def _of_layer(sheet: Dataset, clues: Clues) -> Placing:
    shapes = sheet.table.geometry
    assert shapes is not None
    west, south, east, north = shapely.bounds(shapes.to_numpy()).T
    x, y = (west + east) / 2, (south + north) / 2
    crs = shapes.crs
    # GeoJSON is taken to be in degrees even when it holds metres.
    if crs is not None and (crs.is_projected or (crs.is_geographic and (np.abs(y) <= 90).any())):
        fits = guess_crs(*move_points(x, y, crs, WGS84), clues)
        return Placing(fits=[fit for fit in fits if not fit.swapped])
    fits = [fit for fit in guess_crs(x, y, clues) if not fit.swapped]
    return Placing([_crs(fits, clues)], fits=fits)


def _crs(fits: list[CrsMatch], clues: Clues) -> Guess:
    if not fits:
        where = f"in {country_name(clues.country)}" if clues.country else "on land"
        return offered("crs", "EPSG:", f"no known system puts the coordinates {where}; name it")
    best, rivals = fits[0], [fit for fit in fits[1:] if fit.code != DEGREES]
    reason = f"{best.name} puts {best.share:.0%} of a sample in {country_name(best.country)}"
    if rivals:
        reason += f".\nIt puts one site at {_position(best)}. These fit too:"
        reason += "".join(f"\n  {fit.code}, {fit.name}: {_moved(fit, best)}" for fit in rivals)
    return Guess("crs", best.code, reason, bool(rivals) or best.share < WELL_PLACED_SHARE)


def _position(fit: CrsMatch) -> str:
    return f"{abs(fit.lat):.2f} {'NS'[fit.lat < 0]}, {abs(fit.lon):.2f} {'EW'[fit.lon < 0]}"


def _moved(fit: CrsMatch, best: CrsMatch) -> str:
    if np.hypot(fit.lon - best.lon, fit.lat - best.lat) < 0.05:
        return "the same grid on another datum"
    return f"{_position(fit)}, in {country_name(fit.country)}"
