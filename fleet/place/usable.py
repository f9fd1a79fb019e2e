"""Which sites have a location that can be believed."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.place.regions import Level
from gis.arrays import Floats, Ints, Mask
from gis.countries import country_name, guess_country, outline
from gis.findings import Findings, Kind
from gis.join import NOWHERE, containing, nearest

FARTHEST_M = 50_000.0

NO_COUNTRY = Kind("error", "no-country", "The country is not stated and cannot be guessed")
COUNTRY_GUESSED = Kind("note", "country-guessed", "The country was guessed from the sites")
NO_COORDINATES = Kind("warning", "no-coordinates", "Sites without coordinates")
MISPLACED = Kind("warning", "misplaced", "Sites whose coordinates cannot be right")
ALL_MISPLACED = Kind("error", "register-misplaced", "Most of a register lies outside the country")


def choose_country(stated: str | None, sites: pd.DataFrame, findings: Findings) -> str:
    if stated:
        return stated
    guess = guess_country(sites["lon"].to_numpy(), sites["lat"].to_numpy())
    if guess is None:
        raise NO_COUNTRY.error(
            "No site lies on land, so the country cannot be guessed. Set `country` or pass "
            "--country. If the sites have coordinates, check `crs`, and that x is the longitude."
        )
    message = (
        f"Most sites lie in {country_name(guess)}, so its defaults apply. Set `country` to confirm."
    )
    findings.add(COUNTRY_GUESSED, message)
    return guess


def usable_locations(
    sites: pd.DataFrame,
    country: str,
    levels: Sequence[Level],
    holding: Sequence[Ints],
    findings: Findings,
) -> Mask:
    """Whether each site is within 50 km of the country's outline or of any region."""
    lon, lat = sites["lon"].to_numpy(), sites["lat"].to_numpy()
    known_ground = [level.regions.geometry for level in levels] + [outline(country)]
    usable = np.any([np.zeros(len(sites), bool), *(found != NOWHERE for found in holding)], axis=0)
    if levels or len(outline(country)):
        usable[~usable] = _near(lon[~usable], lat[~usable], known_ground)
    else:
        usable = np.isfinite(lon)
    given = sites["as_given"].notna().to_numpy()
    for _, register in sites[given].groupby("file"):
        _refuse_misplaced(register, usable[register.index], country, known_ground)
    counted = "It counts nationally, but is on no map."
    findings.add_each(NO_COORDINATES, sites[~given], f"The site has no coordinates. {counted}")
    misplaced = sites[given & ~usable]
    findings.add_each(
        MISPLACED,
        misplaced,
        (
            f"The coordinates ({text}) are not in or near {country_name(country)}. {counted} "
            "Look for swapped axes or a dropped digit."
            for text in misplaced["as_given"]
        ),
    )
    return usable


def _near(lon: Floats, lat: Floats, layers: Sequence[gpd.GeoSeries]) -> Mask:
    near = np.zeros(len(lon), dtype=bool)
    for polygons in reversed(layers):
        near[~near] = containing(lon[~near], lat[~near], polygons) != NOWHERE
        near[~near] = nearest(lon[~near], lat[~near], polygons, FARTHEST_M)[0] != NOWHERE
    return near


def _refuse_misplaced(
    register: pd.DataFrame, usable: Mask, country: str, known_ground: Sequence[gpd.GeoSeries]
) -> None:
    """A few misplaced sites are typing errors; most of a file is a wrong setting."""
    lost = register[~usable & register["lon"].notna()]
    if len(lost) < 2 or 2 * len(lost) <= len(register):
        return
    lon, lat = lost["lon"].to_numpy(), lost["lat"].to_numpy()
    if _near(lat, np.where(np.abs(lon) <= 90, lon, np.nan), known_ground).mean() > 0.5:
        cause = "Latitude and longitude look swapped: exchange `columns.x` and `columns.y`."
    elif elsewhere := guess_country(lon, lat):
        cause = f"They lie in {country_name(elsewhere)}: check `country` and `crs`."
    else:
        cause = "Check this file's `crs`, and that x is the longitude or easting."
    raise ALL_MISPLACED.error(
        f"{len(lost):,} of {len(register):,} sites, such as ({lost['as_given'].iloc[0]}), are over "
        f"{FARTHEST_M / 1000:.0f} km from {country_name(country)} and from every region. {cause}",
        file=register["file"].iloc[0],
    )
