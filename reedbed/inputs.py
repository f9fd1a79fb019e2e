"""The pipeline's `read` step: every input, with every problem found in one pass."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date

import geopandas as gpd
import pandas as pd

from climate.maps import ClimateMap, read_climate_map
from fleet.catchments.layers import Catchments, read_catchments
from fleet.land_use.maps import LandMap, read_land_map, with_distinct_names
from fleet.location.regions import Level, read_level
from fleet.register.sites import STATED_REGION, Registers, read_registers
from fleet.register.unlisted import as_register, with_sources
from fleet.series.activity import check_activity_files, read_activity
from fleet.survey.answers import read_answers
from fleet.survey.estimate import NO_ANSWERS
from gis.core import limits
from gis.core.findings import Finding, Findings, InputError
from gis.core.workers import alongside, release_memory
from gis.crs.transform import WGS84
from gis.read.codes import aligned
from gis.read.vector import reading_layers
from reedbed.project import Project


@dataclass(frozen=True)
class Inputs:
    """All that the project's files hold, read and checked."""

    sites: gpd.GeoDataFrame
    registers: Registers
    activity: pd.DataFrame
    answers: pd.DataFrame
    years: list[int]
    levels: list[Level]
    climate: ClimateMap
    censuses: list[Catchments]


def read_inputs(project: Project, findings: Findings, progress: Callable[[str], None]) -> Inputs:
    """Read all but the land-use maps. A bad cell does not stop the run: later steps check too."""
    unbuilt = Findings()
    sites = gpd.GeoDataFrame(columns=["lon", "lat", "area_m2"], dtype=float, geometry=[], crs=WGS84)
    progress("Reading the sites")
    with reading_layers(), alongside(lambda: _read_layers(project)) as other_layers:
        with unbuilt.carrying_on():
            registers = _read_registers(project, findings)
            sites = registers.sites
        if list(unbuilt):
            check_activity_files(project.activity, findings)
        else:
            activity = read_activity(project.activity, sites, findings, project.unlisted)
            answers = _read_answers(project, sites, findings)
        progress("Reading the map layers")
        layers = other_layers()
    release_memory()
    findings.extend([*layers.findings, *unbuilt, *layers.unbuilt])
    if list(unbuilt) or list(layers.unbuilt) or any(map(_is_fatal, findings)):
        findings.extend(_read_land_maps(project, sites)[1])
        findings.raise_errors()
    climate, censuses, levels = layers.climate, layers.censuses, layers.levels
    assert climate is not None

    data_years = [
        *activity["year"].unique().tolist(),
        *filter(None, (r.year for r in project.sites)),
    ]
    years = list(project.years or [max(data_years, default=date.today().year - 1)])
    limits.SITE_YEARS.check(len(sites) * len(years))
    sites = _with_aligned_codes(sites, censuses, levels, findings)
    return Inputs(sites, registers, activity, answers, years, levels, climate, censuses)


@contextmanager
def reading_land_maps(
    project: Project, sites: gpd.GeoDataFrame, findings: Findings
) -> Iterator[Callable[[], list[LandMap]]]:
    """Read the land-use maps on another core. The block gets a function that waits for them."""
    if not project.land_use:
        yield list
        return

    def land_maps() -> list[LandMap]:
        maps, found = reading()
        findings.extend(found)
        if len(maps) < len(project.land_use) or any(map(_is_fatal, found)):
            findings.raise_errors()
        return with_distinct_names(maps)

    # shapely locks an array while it works on it, so the other thread gets its own.
    own = sites.assign(geometry=sites.geometry.copy())
    with reading_layers(), alongside(lambda: _read_land_maps(project, own)) as reading:
        try:
            yield land_maps
        except InputError as error:
            # One pass lists every problem, so the maps' are still wanted.
            findings.extend([*error.findings, *reading()[1]])
            findings.raise_errors()


def _read_land_maps(project: Project, sites: gpd.GeoDataFrame) -> tuple[list[LandMap], Findings]:
    maps, findings = [], Findings()
    for land_use in project.land_use:
        with findings.carrying_on():
            maps.append(read_land_map(land_use, sites, findings))
    return maps, findings


@dataclass
class _Layers:
    """The inputs that can be read without the sites, with what was found in them."""

    climate: ClimateMap | None = None
    censuses: list[Catchments] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    unbuilt: Findings = field(default_factory=Findings)
    """The errors that left a layer unread."""


def _read_layers(project: Project) -> _Layers:
    layers = _Layers()
    with layers.unbuilt.carrying_on():
        layers.climate = read_climate_map(project.climate, layers.findings)
    with layers.unbuilt.carrying_on():
        layers.censuses = read_catchments(project.catchments, project.population, layers.findings)
    for regions in project.regions:
        with layers.unbuilt.carrying_on():
            layers.levels.append(read_level(regions, layers.findings))
    return layers


def _read_registers(project: Project, findings: Findings) -> Registers:
    levels = [regions.level for regions in project.regions]
    groups = [as_register(project.unlisted, levels)] if project.unlisted else []
    registers = read_registers(
        [*project.sites, *groups], project.attributes, findings, project.country
    )
    return replace(registers, sites=with_sources(registers.sites, project.unlisted, findings))


def _read_answers(project: Project, sites: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    sheets = [NO_ANSWERS]
    for survey in (survey for survey in project.survey if survey.path is not None):
        with findings.carrying_on():
            sheets.append(read_answers(survey, sites, findings))
    return pd.concat(sheets, ignore_index=True).drop_duplicates("site", keep="last")


def _is_fatal(found: Finding) -> bool:
    """An error in one row leaves the rest sound. One in a whole file would only breed others."""
    return found.severity == "error" and found.row is None


def _with_aligned_codes(
    sites: gpd.GeoDataFrame, censuses: list[Catchments], levels: list[Level], findings: Findings
) -> gpd.GeoDataFrame:
    """The sites with codes spelt as in the layers that they refer to, despite any lost zeros."""
    known = {
        STATED_REGION.format(lv.name): (pd.Index(lv.regions["code"]), lv.file) for lv in levels
    }
    for catchments in censuses[-1:]:
        drawn = [] if catchments.polygons is None else catchments.polygons.index
        known["catchment_id"] = catchments.residents.index.union(drawn), catchments.file
    return sites.assign(
        **{
            column: aligned(sites[column].astype("str"), codes, file, findings)
            for column, (codes, file) in known.items()
            if column in sites
        }
    )
