"""Which regions the registers reach. Beyond them, no sites means no information."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely

from fleet.location.regions import Level, assign_region
from fleet.register.listing import STATED_REGION, Listing
from fleet.register.location import read_footprints
from fleet.register.series import number_series
from fleet.register.unlisted import UnlistedRegister
from fleet.register.values import mapped_names
from gis.core.arrays import Floats, Mask
from gis.core.findings import Findings, FindingType, InputError, quoted
from gis.countries import country_name, outline
from gis.crs.transform import WGS84, reproject
from gis.geometry.ellipsoid import area_m2, inner_points
from gis.geometry.join import NOWHERE, containing

StatedCoverage = Literal["all"] | Mapping[str, Sequence[str]] | None

# All these are our choice. The usual gap between plants is this percentile of the gaps.
GAP_PERCENTILE, FEWEST_FOR_A_GAP = 95, 20
# A plant this many usual gaps from every other is more likely mistyped than real.
STRAY_GAPS = 10
# A layer with at least this share of the widest one's area spans the same territory.
SAME_TERRITORY = 0.9
# Plants that span less of the country's area than this are probably one region's.
NATIONAL_SPAN = 0.5
# One year's registers that reach less of their series' regions than this cover other ground.
SAME_REACH = 0.75

UNKNOWN_REGION = FindingType(
    "error", "covered-unknown", "`covered` names a region that is not there"
)
REACH_CHANGES = FindingType(
    "warning", "reach-changes", "Registers of one series that reach different regions"
)
PARTLY_COVERED = FindingType("warning", "partly-covered", "The registers miss part of the country")


@dataclass(frozen=True)
class Coverage:
    """How far the registers reach, on the finest level that spans the territory."""

    level: str | None
    """None if the project has no regions. The share is then that which its plants span."""
    reached: int
    regions: int
    share_of_area: float


def regions_reached(
    sites: pd.DataFrame,
    listings: Sequence[Listing],
    levels: Sequence[Level],
    stated: StatedCoverage,
    findings: Findings,
) -> dict[str, pd.Series]:
    """For each level, say by code whether each region is covered: True, False or NA."""
    registers = [of for of in listings if not isinstance(of.register, UnlistedRegister)]
    plants = [_other_plants(of) for of in registers] if levels and stated is None else []
    shown = [rows for rows in plants if rows is not None]
    # A register of wetlands alone may reach regions that have none.
    known = stated is not None or (bool(shown) and len(shown) == len(plants))
    covered = {}
    # Single small regions come and go with their plants, so years are compared on large ones.
    coarsest = min(levels, key=lambda of: (len(of.regions) < 2, len(of.regions)), default=None)
    for level in levels:
        reached = level.regions["code"].isin(sites[level.column].unique()).to_numpy(copy=True)
        near = {at: _near_plants(level, rows) for at, rows in enumerate(plants) if rows is not None}
        for regions in near.values():
            reached |= regions
        if level is coarsest:
            _check_reach_by_year(registers, near, level, findings)
        if stated is not None:
            reached |= isinstance(stated, str) or _as_stated(level, levels, stated, findings)
        flags = pd.Series(reached, level.regions["code"], dtype="boolean")
        covered[level.name] = flags if known else flags.where(flags)
    return covered


def _check_reach_by_year(
    registers: Sequence[Listing], near: Mapping[int, Mask], level: Level, findings: Findings
) -> None:
    """Warn of a year whose registers miss regions that the rest of their series reaches.

    `near` has the regions that each register reaches, by its position, if that is known.
    """
    if len({registers[at].register.year for at in near} - {None}) < 2:
        return
    series: dict[int, dict[int, list[int]]] = {}
    for at, number in enumerate(number_series(registers, lambda of: of.plant_ids)):
        if (year := registers[at].register.year) is not None:
            series.setdefault(number, {}).setdefault(year, []).append(at)
    for by_year in series.values():
        known = {year: of for year, of in by_year.items() if near.keys() >= set(of)}
        reach = {year: np.any([near[at] for at in of], axis=0) for year, of in known.items()}
        ever = np.any(list(reach.values()), axis=0)
        for year, regions in sorted(reach.items()):
            if regions.sum() < SAME_REACH * ever.sum():
                findings.add(
                    REACH_CHANGES,
                    f"The plants of {year} lie in {regions.sum():,} of the {ever.sum():,} regions "
                    f'of "{level.name}" that this series reaches. The others '
                    f"({quoted(level.regions['code'][ever & ~regions], 6)}) count as having no "
                    "wetlands then, which distorts the trend if the register left them out. Add "
                    "their register of that year, or give their sites an `opened` year.",
                    file=registers[known[year][0]].register.name,
                )


def partial_coverage(
    levels: Sequence[Level], covered: Mapping[str, pd.Series], findings: Findings
) -> Coverage | None:
    """Measure and report the coverage, if some region is known to lie beyond the registers."""
    if all(flags.all() for flags in covered.values()):
        return None
    areas = {level.name: np.nan_to_num(area_m2(level.regions.geometry)) for level in levels}
    widest = max(area.sum() for area in areas.values())
    spanning = [name for name, area in areas.items() if area.sum() >= SAME_TERRITORY * widest]
    name = max(spanning, key=lambda level: len(areas[level]))
    reached = covered[name].fillna(True).to_numpy(bool)
    if reached.all():
        return None
    missed = quoted(covered[name].index[~reached], 6)
    findings.add(
        PARTLY_COVERED,
        f'The registers reach {reached.sum():,} of the {len(reached):,} regions of "{name}", so '
        f"the total is not the whole country's. Not covered: {missed}. Add their registers or an "
        '[[unlisted]] estimate, or set covered = "all" if they have no wetlands.',
    )
    share = float(areas[name][reached].sum() / areas[name].sum())
    return Coverage(name, int(reached.sum()), len(reached), share)


def span_of_plants(
    sites: pd.DataFrame, listings: Sequence[Listing], country: str, findings: Findings
) -> Coverage | None:
    """With no regions to go by, report registers whose plants lie in only part of the country."""
    plants = [_other_plants(of) for of in listings if not isinstance(of.register, UnlistedRegister)]
    if not plants or any(rows is None for rows in plants):
        return None
    places = pd.concat([sites, *plants])[["lon", "lat"]].dropna().drop_duplicates().to_numpy()
    if len(places) < FEWEST_FOR_A_GAP or not len(land := outline(country)):
        return None
    hull = shapely.convex_hull(shapely.multipoints(_without_strays(places)[0]))
    share = float(np.nansum(area_m2(land.intersection(hull))) / area_m2(land).sum())
    if share >= NATIONAL_SPAN:
        return None
    findings.add(
        PARTLY_COVERED,
        f"The registers' plants, of every kind, span only {max(share, 0.01):.0%} of "
        f"{country_name(country)}, so the total may not be the whole country's. Add the other "
        'registers, or set covered = "all" if there are none.',
    )
    return Coverage(None, 0, 0, share)


def _other_plants(listing: Listing) -> pd.DataFrame | None:
    """Where all of a register's plants are, if it lists other kinds too and says where."""
    table, register = listing.table, listing.register
    if not _lists_other_plants(listing):
        return None
    plants = pd.DataFrame(np.nan, table.cells.index, ["lon", "lat"])
    # Rows that are not wetlands never cause a finding.
    with suppress(InputError):
        mapped_xy = "x" in mapped_names(register.columns)
        plants = read_footprints(table, listing.matched, mapped_xy, Findings())[["lon", "lat"]]
    for level, column in register.region_columns.items():
        plants[STATED_REGION.format(level)] = table.text(table.require(column, "region_columns"))
    return plants if plants.notna().any(axis=None) else None


def _lists_other_plants(listing: Listing) -> bool:
    if "type" not in listing.matched:
        return False
    labels = listing.table.text(listing.matched["type"].column).dropna()
    return not labels.isin(listing.wetlands["label"].unique()).all()


def _near_plants(level: Level, plants: pd.DataFrame) -> Mask:
    """The regions that hold a plant, or that are small enough to fall between plants."""
    located = plants[["lon", "lat"]].dropna().drop_duplicates().to_numpy()
    reached = np.zeros(len(level.regions), bool)
    if len(located) >= FEWEST_FOR_A_GAP:
        located, usual = _without_strays(located)
        middles = np.nan_to_num(_on_sphere(*_middles(level)))
        reached = _tree(located).query(middles)[0] <= usual
    holding = containing(located[:, 0], located[:, 1], level.regions.geometry)
    reached[holding[holding != NOWHERE]] = True
    if (column := STATED_REGION.format(level.name)) in plants:
        unlocated = plants[plants["lon"].isna()].drop_duplicates(column)
        unlocated = unlocated.assign(site_id="", file="", row=0)
        named = assign_region(unlocated, level, np.full(len(unlocated), NOWHERE), Findings())
        reached |= level.regions["code"].isin(named).to_numpy()
    return reached


def _without_strays(places: Floats) -> tuple[Floats, float]:
    """The places that lie near others, and the usual gap between neighbours."""
    tree = _tree(places)
    gaps = tree.query(tree.data, k=2)[0][:, 1]
    usual = float(np.percentile(gaps, GAP_PERCENTILE))
    return places[gaps <= STRAY_GAPS * usual], usual


def _tree(places: Floats) -> Any:
    # Imported here: it takes longer than most runs spend on regions.
    from scipy.spatial import KDTree

    return KDTree(_on_sphere(*places.T))


def _as_stated(
    level: Level, levels: Sequence[Level], stated: Mapping[str, Sequence[str]], findings: Findings
) -> Mask:
    """The regions named on this level, else those that share ground with ones named on another."""
    if level.name in stated:
        if unknown := sorted(set(stated[level.name]) - set(level.regions["code"])):
            message = f"it has no region {quoted(unknown)}. Correct `covered`."
            findings.add(UNKNOWN_REGION, message, file=level.file)
        return level.regions["code"].isin(stated[level.name]).to_numpy()
    reached = np.zeros(len(level.regions), bool)
    for other in (other for other in levels if other.name in stated):
        named = other.regions["code"].isin(stated[other.name]).to_numpy()
        reached |= containing(*_middles(level), other.regions.geometry[named]) != NOWHERE
        lon, lat = _middles(other)
        holding = containing(lon[named], lat[named], level.regions.geometry)
        reached[holding[holding != NOWHERE]] = True
    return reached


def _middles(level: Level) -> tuple[Floats, Floats]:
    return inner_points(reproject(level.regions.representative_point(), WGS84).to_numpy())


def _on_sphere(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
