"""Which columns hold a site's place, and in which coordinate system."""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from fleet.autodetect.axes import is_usual, likely_pairs
from fleet.autodetect.entry import NO_STAKE, Guess
from fleet.autodetect.sheet import Dataset, Heading
from gis.countries import country_name
from gis.crs.guess import DEGREES, EQUAL_FIT, Clues, CrsMatch, guess_crs
from gis.crs.transform import WGS84, move_points
from gis.read.numbers import IN_DOUBT

WELL_PLACED_SHARE = 0.9
LEAST_SHARE_BY_VALUES = 0.8
NEARLY_EMPTY = 0.1
MOST_PAIRS_TRIED = 6
_NOT_THE_PLANT = ("outlet", "elsewhere")
_NOT_A_COORDINATE = ("load", "bod", "cod", "design", "pe", "flow", "area", "status", "aside")


@dataclass(frozen=True)
class Placing:
    """The settings that would place a register's sites."""

    settings: list[Guess] = field(default_factory=list)
    columns: list[Guess] = field(default_factory=list)
    fits: list[CrsMatch] = field(default_factory=list)
    of_outfall: bool = False


def coordinate_columns(sheet: Dataset) -> tuple[Heading, Heading] | None:
    """Choose the x and y columns by their names alone."""
    return next(iter(_named_pairs(sheet)), None)


def _named_pairs(sheet: Dataset) -> list[tuple[Heading, Heading]]:
    """The plant's before an outfall's, unless it is nearly empty, and then the fullest."""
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
                min(x_filled, y_filled) < NEARLY_EMPTY,
                x.says(*_NOT_THE_PLANT),
                x.other_words != y.other_words,
                not x.says("plant"),
                -round(min(x_filled, y_filled), 1),
                not x.says("degrees"),
            ),
            (x, y),
        )
        for (x, x_filled), (y, y_filled) in product(xs, ys)
        if all(x.says(same) == y.says(same) for same in ("degrees", *_NOT_THE_PLANT))
    ]
    return [pair for _, pair in sorted(pairs, key=lambda pair: pair[0])]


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
    named = _named_pairs(sheet)[:MOST_PAIRS_TRIED]
    fitting = (placing for pair in named if (placing := _by_name(sheet, pair, clues)).fits)
    best = next(fitting, None)
    if best and not best.of_outfall:
        return best
    by_values = _by_values(sheet, clues) or Placing()
    if by_values.fits or not named:
        return by_values
    return best or _by_name(sheet, named[0], clues)


def _fits(sheet: Dataset, pair: tuple[Heading, Heading], clues: Clues) -> list[CrsMatch]:
    x, y = (sheet.table.coordinates(heading.name).values.to_numpy() for heading in pair)
    return guess_crs(x, y, replace(clues, text=f"{clues.text} {pair[0].name} {pair[1].name}"))


def _axes(
    pair: tuple[Heading, Heading], fits: list[CrsMatch], reason: str, doubt: bool
) -> list[Guess]:
    x, y = pair[::-1] if fits and fits[0].swapped else pair
    return [
        Guess("x", x.name, reason, doubt, bool(fits), NO_STAKE),
        Guess("y", y.name, used=bool(fits)),
    ]


def _by_name(sheet: Dataset, pair: tuple[Heading, Heading], clues: Clues) -> Placing:
    fits, of_outfall = _fits(sheet, pair, clues), pair[0].says(*_NOT_THE_PLANT)
    reason = (
        "not the plant's own place, but the best one given" if of_outfall else "the plant's place"
    )
    if not fits and any((sheet.table.coordinates(h.name).problems == IN_DOUBT).any() for h in pair):
        unclear = "a mark in the coordinates may be decimal or group thousands; set this, and `crs`"
        decimal = Guess("decimal", ".", unclear, doubt=True, used=False, stake=NO_STAKE)
        return Placing([decimal], _axes(pair, fits, reason, doubt=False))
    if not fits and _lacks_minus(sheet, pair, clues):
        unsigned = (
            f'the places fit only if "{pair[0].name}" is west; put a minus sign before its numbers '
            "in the file, and run `init` again"
        )
        crs = Guess("crs", DEGREES, unsigned, doubt=True, used=False, stake=NO_STAKE)
        return Placing([crs], _axes(pair, fits, reason, doubt=False))
    swapped = bool(fits) and fits[0].swapped
    reason += "; the two axes fit only the other way round" if swapped else ""
    return Placing(
        [_crs(fits, clues)], _axes(pair, fits, reason, of_outfall or swapped), fits, of_outfall
    )


def _lacks_minus(sheet: Dataset, pair: tuple[Heading, Heading], clues: Clues) -> bool:
    x, y = (sheet.table.coordinates(heading.name).values.to_numpy() for heading in pair)
    return bool(clues.country) and any(fit.code == DEGREES for fit in guess_crs(-x, y, clues))


def _by_values(sheet: Dataset, clues: Clues) -> Placing | None:
    """The pair that lands in the country. With no country, too many pairs land somewhere."""
    claimed = (*_NOT_A_COORDINATE, *_NOT_THE_PLANT, "people", "id", "year")
    free = [h for h in sheet.headings if not h.says(*claimed) and not h.unit.unit]
    found = [
        (pair, fits)
        for pair in likely_pairs(sheet, free)[:MOST_PAIRS_TRIED]
        if (fits := _usual_fits(sheet, pair, clues))
    ]
    if not found:
        return None
    pair, fits = min(found, key=lambda of: of[1][0].share < WELL_PLACED_SHARE)
    if fits[0].code == DEGREES:
        telling = sheet.text(pair[0]).dropna().str.contains(r"[.,]\d{3}|°").mean() > 0.5
    else:
        telling = len({fit.country for fit in fits}) == 1
    if not (clues.country or telling):
        reason = "these two columns may be coordinates; pass --country to have them tried"
        return Placing(columns=_axes(pair, [], reason, doubt=True))
    reason = f"no name says so, but these two columns land in {country_name(fits[0].country)}"
    if rival := next((other for other, _ in found if not set(other) & set(pair)), None):
        reason += f'; so do "{rival[0].name}" and "{rival[1].name}", perhaps an outfall'

    if any(fit.swapped != fits[0].swapped and fit.code == fits[0].code for fit in fits):
        reason += "; they fit the other way round too"
    same_order = [fit for fit in fits if fit.swapped == fits[0].swapped]
    return Placing([_crs(same_order, clues)], _axes(pair, fits, reason, doubt=True), same_order)


def _usual_fits(sheet: Dataset, pair: tuple[Heading, Heading], clues: Clues) -> list[CrsMatch]:
    """With no names to tell x from y, the other order is as good if more places land with it."""
    fits = _fits(sheet, pair, clues)
    if fits and not fits[0].swapped and fits[0].code != DEGREES:
        backwards = _fits(sheet, pair[::-1], clues)
        fits += [replace(fit, swapped=True) for fit in backwards if not fit.swapped]
    fits = [fit for fit in fits if fit.share >= LEAST_SHARE_BY_VALUES and is_usual(fit)]
    best = max((fit.share for fit in fits), default=0)
    return sorted(fits, key=lambda fit: fit.share < best - EQUAL_FIT)


def in_degrees(sheet: Dataset, placing: Placing) -> pd.DataFrame:
    """Give each row's `lon` and `lat` as drafted, missing where it has none."""
    shapes = sheet.table.geometry
    crs = next((CRS(guess.value) for guess in placing.settings if guess.used), None)
    if placing.columns and crs:
        x, y = (sheet.table.coordinates(axis.value).values.to_numpy() for axis in placing.columns)
    elif shapes is not None and (crs := crs or shapes.crs):
        x, y, _, _ = shapely.bounds(shapes.to_numpy()).T
    else:
        return pd.DataFrame(index=sheet.table.cells.index, columns=["lon", "lat"], dtype=float)
    lon, lat = move_points(x, y, crs, WGS84)
    places = pd.DataFrame({"lon": lon, "lat": lat}, sheet.table.cells.index)
    return places[np.isfinite(lon) & ((x != 0) | (y != 0))].reindex(places.index)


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
        reason = f"no known system puts the coordinates {where}; name it"
        return Guess("crs", "EPSG:", reason, doubt=True, used=False, stake=NO_STAKE)
    best, rivals = fits[0], [fit for fit in fits[1:] if fit.code != DEGREES]
    reason = f"{best.name} puts {best.share:.0%} of a sample in {country_name(best.country)}"
    if rivals:
        reason += f".\nIt puts one site at {_position(best)}. These fit too:"
        reason += "".join(f"\n  {fit.code}, {fit.name}: {_moved(fit, best)}" for fit in rivals)
    doubt = bool(rivals) or best.share < WELL_PLACED_SHARE
    return Guess("crs", best.code, reason, doubt, stake=NO_STAKE)


def _position(fit: CrsMatch) -> str:
    return f"{abs(fit.lat):.2f} {'NS'[fit.lat < 0]}, {abs(fit.lon):.2f} {'EW'[fit.lon < 0]}"


def _moved(fit: CrsMatch, best: CrsMatch) -> str:
    if np.hypot(fit.lon - best.lon, fit.lat - best.lat) < 0.05:
        return "the same grid on another datum"
    return f"{_position(fit)}, in {country_name(fit.country)}"
