"""Pairs of columns that could be coordinates, judged by their values alone."""

from collections.abc import Sequence
from itertools import combinations

import shapely
from pyproj import CRS

from fleet.autodetect.sheet import Dataset, Heading
from gis.countries import country_name, outlines
from gis.crs.epsg import WEB_MERCATOR
from gis.crs.guess import DEGREES, CrsMatch

# A plant may have a row for each process or year.
MOST_ROWS_A_PLACE = 10
# A national grid or a UTM zone is this long at least, or else as long as its country.
USUAL_SYSTEM_DEGREES = 5


def likely_pairs(sheet: Dataset, headings: Sequence[Heading]) -> list[tuple[Heading, Heading]]:
    """List the pairs whose numbers could be two axes of one system, the likeliest first."""
    kinds = {heading: kind for heading in headings if (kind := _kind_of_axis(sheet, heading))}
    cells = {heading: sheet.text(heading).dropna() for heading in kinds}
    like_postcodes = {h: bool(of.str.fullmatch(r"\d{5}").all()) for h, of in cells.items()}
    has_decimals = {h: of.str.contains(r"[.,]\d*[1-9]").mean() > 0.5 for h, of in cells.items()}
    pairs = [
        (a, b)
        for a, b in combinations(kinds, 2)
        if kinds[a] == kinds[b] and not (like_postcodes[a] and like_postcodes[b])
    ]

    def rank(pair: tuple[Heading, Heading]) -> tuple[int, ...]:
        a, b = pair
        digits = [cells[heading].str.len().median() for heading in pair]
        return (
            has_decimals[a] != has_decimals[b],
            like_postcodes[a] or like_postcodes[b],
            not has_decimals[a] or min(digits) < 6,
            sheet.headings.index(b) - sheet.headings.index(a),
        )

    return sorted(pairs, key=rank)


def _kind_of_axis(sheet: Dataset, heading: Heading) -> str | None:
    """Places differ from row to row and lie together. Quantities repeat, or have long tails."""
    cells = sheet.text(heading).dropna()
    if cells.empty or cells.str.contains(r"\d").mean() < 0.5 or cells.str.match(r"0\d\d").any():
        return None
    written = cells.str.contains("°").mean() > 0.5
    if not written and sheet.numbers(heading) is None:
        return None
    values = sheet.table.coordinates(heading.name).values.dropna()
    values = values[values != 0].drop_duplicates()
    if values.empty or MOST_ROWS_A_PLACE * len(values) < len(cells):
        return None
    size = values.abs().median()
    if size <= 180:
        return "degrees" if (values % 1 > 0).mean() > 0.5 else None
    low, middle, high = values.quantile([0.05, 0.5, 0.95])
    long_tail = low > 0 and high > 5 * low and high - middle > 3 * (middle - low)
    counting = values.sort_values().diff().median() <= 1
    return "grid" if 1e4 <= size <= 5e7 and not long_tail and not counting else None


def is_usual(fit: CrsMatch) -> bool:
    """Say whether a system is the country's own and serves much of it. Others fit by chance."""
    area = CRS(fit.code).area_of_use
    if fit.code in (DEGREES, WEB_MERCATOR) or "UTM zone" in fit.name or area is None:
        return True
    land = outlines()[outlines().index == fit.country]
    centre = shapely.box(*area.bounds).centroid
    if country_name(fit.country) not in (area.name or "") and not land.intersects(centre).any():
        return False
    west, south, east, north = land.total_bounds
    needed = min(USUAL_SYSTEM_DEGREES, 0.8 * max(east - west, north - south))
    return bool(max(area.east - area.west, area.north - area.south) >= needed)
