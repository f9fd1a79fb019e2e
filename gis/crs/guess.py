"""Which coordinate system some bare numbers are in, by where each system would put them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from pyproj import CRS

from gis.core.arrays import Floats
from gis.countries import country_name, guess_country, outlines
from gis.crs.epsg import System, placings
from gis.crs.transform import WGS84, move_points
from gis.geometry.ellipsoid import geocentric_m
from gis.geometry.join import NOWHERE, containing

DEGREES = "EPSG:4326"
SAMPLE_SIZE = 150
# The outlines misplace the coast by a few kilometres.
COAST_DEGREES = 0.04
LEAST_FIT = 0.7
EQUAL_FIT = 0.03
# Systems that agree this closely are the same for an inventory.
SAME_PLACE_M = 25.0
MOST_RIVALS = 6
MOST_DATUMS_COMPARED = 12
# A grid made for one railway or road suits many numbers by chance, and no register uses it.
ALONG_A_ROUTE = "on or related to"


@dataclass(frozen=True)
class CrsMatch:
    """A coordinate system that would put the places in a country."""

    code: str
    name: str
    country: str
    share: float
    """Of the places, the share that the system puts in that country."""
    swapped: bool
    """Whether x holds the northing or latitude."""
    lon: float
    lat: float
    """Where it puts a typical place."""


@dataclass(frozen=True)
class Clues:
    """What is known, besides the coordinates, that helps to choose their system."""

    country: str | None = None
    likely: Sequence[str] = ()
    """With no `country`, these are tried first, and then the world."""
    text: str = ""
    """Anything that may name the system, such as "X_UTM32"."""
    districts: Collection[str] = ()
    """States or provinces, which the description of a local system may name."""
    extent: shapely.Geometry | None = None
    """Where the places should lie, in degrees."""


def guess_crs(x: Floats, y: Floats, clues: Clues) -> list[CrsMatch]:
    """The systems that fit, best first, leaving out those that agree with a better one."""
    x, y = _sample(x, y)
    if not len(x):
        return []
    if np.median(np.abs(x)) <= 360 and np.median(np.abs(y)) <= 360:
        return _in_degrees(x, y, clues.country, clues.likely)
    if clues.country and not _land(clues.country).is_empty:
        return _ranked(x, y, [clues.country], clues)
    return (_ranked(x, y, clues.likely, clues) if clues.likely else []) or _ranked(x, y, [], clues)


def crs_advice(x: Floats, y: Floats, country: str | None = None) -> str:
    """A sentence that names the likely system, or "" if none fits."""
    fits = guess_crs(x, y, Clues(country))
    if not fits:
        return ""
    best, rivals = fits[0], ", ".join(fit.code for fit in fits[1:])
    return (
        f'With crs = "{best.code}" ({best.name}){" and x and y exchanged" if best.swapped else ""} '
        f"they would lie in {country_name(best.country)}"
        + (f"; {rivals} would fit too." if rivals else ".")
    )


def _sample(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    given = np.isfinite(x) & np.isfinite(y) & (x != 0) & (y != 0)
    places = np.unique(np.column_stack([x, y])[given], axis=0)
    places = places[:: len(places) // SAMPLE_SIZE + 1]
    if len(places) > 3:
        # A dropped digit throws a place far from the rest.
        distance = np.linalg.norm(places - np.median(places, axis=0), axis=1)
        places = places[distance <= 8 * np.median(distance)]
    return places[:, 0], places[:, 1]


@cache
def _land(country: str) -> shapely.Geometry:
    parts = shapely.get_parts(outlines()[outlines().index == country].to_numpy())
    land = shapely.MultiPolygon([part for part in shapely.get_parts(parts) if part.area > 0])
    shapely.prepare(land)
    return land


def _share_in(country: str, lon: Floats, lat: Floats) -> float:
    inside = shapely.contains_xy(_land(country), lon, lat)
    if inside.mean() >= LEAST_FIT / 2 or len(lon) <= 3:
        rest = ~inside & np.isfinite(lon) & np.isfinite(lat)
        points = shapely.points(lon[rest], lat[rest])
        inside[rest] = shapely.dwithin(_land(country), points, COAST_DEGREES)
    return float(inside.mean())


def _in_degrees(x: Floats, y: Floats, country: str | None, likely: Sequence[str]) -> list[CrsMatch]:
    """As labelled, unless that is at sea or outside the stated country and the reverse is not."""
    fits = []
    for swapped, lon, lat in ((False, x, y), (True, y, x)):
        lon = np.where(np.abs(lat) <= 90, (lon + 180) % 360 - 180, np.nan)
        if found := country or guess_country(lon, lat):
            # A territory that is drawn as part of another has no outline to judge by.
            share = float(not swapped) if _land(found).is_empty else _share_in(found, lon, lat)
            middle = len(lon) // 2
            fits.append(
                CrsMatch(DEGREES, "WGS 84", found, share, swapped, lon[middle], lat[middle])
            )
    good = [fit for fit in fits if fit.share >= LEAST_FIT]
    if len(good) == 2 and good[0].country not in likely and good[1].country in likely:
        return good[::-1]
    return good or [fit for fit in fits if not fit.swapped and not country]


@cache
def _inland_points(country: str) -> tuple[Floats, Floats]:
    """Points spread evenly over a country, to measure how much of it a system is meant for."""
    parts = shapely.get_parts(_land(country))
    west, south, east, north = max(parts, key=shapely.area).bounds
    lon, lat = (a.ravel() for a in np.mgrid[west:east:40j, south:north:40j])
    inside = shapely.contains_xy(_land(country), lon, lat)
    return lon[inside], lat[inside]


def _ranked(x: Floats, y: Floats, countries: Sequence[str], clues: Clues) -> list[CrsMatch]:
    middle = len(x) // 2
    placed = [
        placing
        for placing in placings(x, y, [_land(country) for country in countries])
        if ALONG_A_ROUTE not in placing[0].area
    ]
    tried = [countries] * len(placed)
    if placed and not countries:
        lon, lat = np.array([(lon[middle], lat[middle]) for _, _, lon, lat in placed]).T
        found = containing(lon, lat, outlines())
        tried = [[] if at == NOWHERE else [outlines().index[at]] for at in found]
    scored = []
    for (system, swapped, lon, lat), codes in zip(placed, tried, strict=True):
        for code in codes:
            if (share := _share_in(code, lon, lat)) >= LEAST_FIT:
                place = float(lon[middle]), float(lat[middle])
                fit = CrsMatch(system.code, system.name, code, share, swapped, *place)
                scored.append((_preference(system, fit, lon, lat, clues), fit))
    best = max((fit.share for _, fit in scored), default=0)
    scored.sort(key=lambda pair: (pair[1].share < best - EQUAL_FIT, pair[0]))
    # A system that needs the axes swapped, or another country's, is no rival to one that does not.
    close = [
        fit
        for preference, fit in scored
        if fit.share >= best - 3 * EQUAL_FIT and preference[:3] <= scored[0][0][:3]
    ]
    return _distinct(close, x[middle], y[middle])


def _words(text: str) -> set[str]:
    return set(re.findall(r"[a-z]{2,}|\d+", text.lower()))


def _preference(
    system: System, fit: CrsMatch, lon: Floats, lat: Floats, clues: Clues
) -> tuple[float, ...]:
    """Lowest first: as the clues say, made for most of that country, on its own modern datum."""
    covered = system.covers(*_inland_points(fit.country))
    return (
        clues.extent is not None and shapely.contains_xy(clues.extent, lon, lat).mean() < 0.5,
        fit.swapped,
        # The register describes some UTM zones by continent alone.
        country_name(fit.country) not in system.area and "UTM zone" not in system.name,
        -len(_words(clues.text) & _words(f"{system.name} {system.code}")),
        clues.likely.index(fit.country) if fit.country in clues.likely else len(clues.likely),
        not any(district.lower() in system.area.lower() for district in clues.districts),
        system.covers(lon, lat).mean() < 0.5,
        -round(covered.sum() / max(len(covered), 1), 1),
        not system.has_modern_datum,
        system.name.startswith("WGS"),
        len(system.name),
        int(system.code.removeprefix("EPSG:")),
    )


def _distinct(fits: Sequence[CrsMatch], x: float, y: float) -> list[CrsMatch]:
    """The best, then one for each other place, then the best's zone on other datums."""
    zones: list[list[CrsMatch]] = []
    for fit in fits:
        same = (z for z in zones if np.hypot(z[0].lon - fit.lon, z[0].lat - fit.lat) < 0.05)
        if zone := next(same, None):
            zone.append(fit)
        else:
            zones.append([fit])
    if not zones:
        return []
    datums: list[tuple[CrsMatch, Floats]] = []
    for fit in zones[0][:MOST_DATUMS_COMPARED]:
        east, north = np.array([[y], [x]] if fit.swapped else [[x], [y]])
        place = geocentric_m(*move_points(east, north, CRS(fit.code), WGS84))
        if all(np.linalg.norm(place - other) > SAME_PLACE_M for _, other in datums):
            datums.append((fit, place))
    return [_plainest(zone) for zone in zones[: MOST_RIVALS + 1]] + [fit for fit, _ in datums[1:3]]


def _plainest(zone: Sequence[CrsMatch]) -> CrsMatch:
    """The best, by its familiar name: "ETRS89", not a national realisation such as "ETRS89/X"."""
    plain_name = re.sub(r"^(\w+)[-/]\S+ / ", r"\1 / ", zone[0].name)
    return next((fit for fit in zone if fit.name == plain_name), zone[0])
