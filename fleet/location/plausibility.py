"""Which sites have a location that can be believed."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.location.regions import Level
from gis.core.arrays import Floats, Ints, Mask
from gis.core.findings import Findings, FindingType
from gis.countries import country_name, guess_country, outline, outlines
from gis.crs.guess import DEGREES, crs_advice
from gis.geometry.join import NOWHERE, containing, nearest

FARTHEST_M = 50_000.0
SITES_COMPARED = 5_000

NO_COUNTRY = FindingType("error", "no-country", "The country is not stated and cannot be guessed")
COUNTRY_GUESSED = FindingType("note", "country-guessed", "The country was guessed from the sites")
NO_COORDINATES = FindingType("warning", "no-coordinates", "Sites without coordinates")
MISPLACED = FindingType("warning", "misplaced", "Sites whose coordinates cannot be right")
ALL_MISPLACED = FindingType(
    "error", "register-misplaced", "Most of a register lies outside the country"
)


def choose_country(stated: str | None, sites: pd.DataFrame, findings: Findings) -> str:
    """Return the stated country, or else guess it from the sites and say so."""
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


def plausible_locations(
    sites: pd.DataFrame,
    country: str,
    levels: Sequence[Level],
    holding: Sequence[Ints],
    findings: Findings,
) -> Mask:
    """Whether each site is within 50 km of the country's outline or of any region."""
    lon, lat = sites["lon"].to_numpy(), sites["lat"].to_numpy()
    plausible = np.any(
        [np.zeros(len(sites), bool), *(found != NOWHERE for found in holding)], axis=0
    )
    territory = [level.regions.geometry for level in levels]
    if not plausible.all():
        territory.append(outline(country))
    if any(map(len, territory)):
        plausible[~plausible] = _near(lon[~plausible], lat[~plausible], territory)
    else:
        plausible = np.isfinite(lon)
    given = sites["as_given"].notna().to_numpy()
    places = sites.assign(file=sites["place_file"], row=sites["place_row"])[given]
    registers = [register for _, register in places.groupby("file")]
    for register in registers:
        _refuse_misplaced(register, plausible[register.index], country, territory)
    counted = "It counts nationally, but is on no map."
    unplaced = sites[~given & sites["listed"]]
    findings.add_each(NO_COORDINATES, unplaced, f"The site has no coordinates. {counted}")
    for register in registers:
        placed = plausible[register.index]
        if not placed.all():
            lost = register[~placed]
            causes = _causes(lost, register[placed], territory)
            findings.add_each(
                MISPLACED,
                lost,
                (
                    f"The coordinates ({text}) are not in or near {country_name(country)}. "
                    f"{counted} {cause}"
                    for text, cause in zip(lost["as_given"], causes, strict=True)
                ),
            )
    return plausible


def _numbers(sites: pd.DataFrame) -> tuple[Floats, Floats]:
    """The coordinates as the file gives them, before any projection."""
    axes = sites["as_given"].str.extract(r"^(.*?), (.*)$")
    x, y = (
        pd.to_numeric(axes[axis].str.replace(r"\s", "", regex=True).str.replace(",", "."), "coerce")
        for axis in axes
    )
    return x.to_numpy(float, na_value=np.nan), y.to_numpy(float, na_value=np.nan)


def _causes(
    lost: pd.DataFrame, placed: pd.DataFrame, territory: Sequence[gpd.GeoSeries]
) -> list[str]:
    """The likeliest slip behind each misplaced site, judging by the file's other sites."""
    x, y = _numbers(lost)
    others = np.array(_numbers(placed.iloc[:: len(placed) // SITES_COMPARED + 1]))
    others = others[:, np.isfinite(others).all(axis=0)]
    in_metres = bool(others.size) and np.median(np.abs(others)) > 360
    small = (np.abs(x) <= 360) & (np.abs(y) <= 360)

    def fits(lon: Floats, lat: Floats) -> Mask:
        on_earth = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
        return _near(np.where(on_earth, lon, np.nan), np.where(on_earth, lat, np.nan), territory)

    swapped = fits(y, x)
    if in_metres:
        low, high = others.min(axis=1) - FARTHEST_M, others.max(axis=1) + FARTHEST_M
        swapped = (low[0] <= y) & (y <= high[0]) & (low[1] <= x) & (x <= high[1])
    abroad = containing(lost["lon"].to_numpy(), lost["lat"].to_numpy(), outlines())
    slips = {
        "Leave the cells empty if the place is not known.": (x == 0) & (y == 0),
        "The two look swapped: exchange them.": swapped,
        f'They look like degrees (crs = "{DEGREES}"), unlike the rest of the file.': fits(x, y),
        "A minus sign looks lost or misplaced.": fits(-x, y) | fits(x, -y) | fits(-x, -y),
        "They look like metres, or a decimal mark is lost.": (
            ~small & np.isfinite(x + y) & ~np.bool_(in_metres)
        ),
    }
    otherwise = [
        "Look for a mistyped or dropped digit."
        + ("" if at == NOWHERE else f" As given, they lie in {country_name(outlines().index[at])}.")
        for at in abroad
    ]
    return np.select(list(slips.values()), list(slips), np.array(otherwise)).tolist()


def _near(lon: Floats, lat: Floats, layers: Sequence[gpd.GeoSeries]) -> Mask:
    near = np.zeros(len(lon), dtype=bool)
    for polygons in reversed(layers):
        near[~near] = containing(lon[~near], lat[~near], polygons) != NOWHERE
        near[~near] = nearest(lon[~near], lat[~near], polygons, FARTHEST_M)[0] != NOWHERE
    return near


def _refuse_misplaced(
    register: pd.DataFrame, plausible: Mask, country: str, territory: Sequence[gpd.GeoSeries]
) -> None:
    """A few misplaced sites are typing errors; most of a file is a wrong setting."""
    lost = register[~plausible & register["lon"].notna()]
    if len(lost) < 2 or 2 * len(lost) <= len(register):
        return
    lon, lat = lost["lon"].to_numpy(), lost["lat"].to_numpy()
    if _near(lat, np.where(np.abs(lon) <= 90, lon, np.nan), territory).mean() > 0.5:
        cause = "Latitude and longitude look swapped: exchange `columns.x` and `columns.y`."
    else:
        cause = "Check this file's `crs`, and that x is the longitude or easting."
        if elsewhere := guess_country(lon, lat):
            cause = f"They lie in {country_name(elsewhere)}: check `country` and `crs`."
        cause = f"{cause} {crs_advice(*_numbers(lost), country)}".rstrip()
    raise ALL_MISPLACED.error(
        f"{len(lost):,} of {len(register):,} sites, such as ({lost['as_given'].iloc[0]}), are over "
        f"{FARTHEST_M / 1000:.0f} km from {country_name(country)} and from every region. {cause}",
        file=register["file"].iloc[0],
    )
