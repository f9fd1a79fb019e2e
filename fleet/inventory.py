"""The result of a run: all that the outputs draw on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from climate.maps import ClimateMap
from fleet.estimate.emissions import Estimate
from fleet.factors.method import Method
from fleet.land_use.exclusion import exclusion_layer
from fleet.land_use.ledger import ledger
from fleet.land_use.overlap import LandCheck
from fleet.location.reach import Coverage
from fleet.location.regions import Level
from fleet.review.review import Review
from fleet.screens.discharge import discharge_totals
from fleet.screens.screens import Screens, swapping_totals
from fleet.series.history import History
from fleet.totals.breakdown import breakdown
from fleet.totals.roll_up import Totals
from gis.core.language import Language


@dataclass(frozen=True)
class Inventory:
    """All the results of a run. Tables that few outputs need are worked out when asked for."""

    stated_title: str | None
    language: Language
    """That of the maps and reports. The tables here are in English."""
    coverage: Coverage | None
    """None unless some region is known to lie beyond the registers."""
    years: Sequence[int]
    sites: gpd.GeoDataFrame
    """A row per site, sorted by id, as it was in its last open year. In degrees."""
    site_years: pd.DataFrame
    """A row per site and open year, with values and results. `site` is a position in `sites`."""
    history: History
    levels: Sequence[Level]
    climate: ClimateMap
    estimate: Estimate
    land: LandCheck
    screens: Screens
    totals: Totals
    review: Review
    findings: pd.DataFrame
    grid_degrees: float
    settings: dict[str, Any]
    """The resolved project, ready for JSON."""
    input_files: dict[str, Path]
    """Every file read, by its path from the project file."""

    @property
    def method(self) -> Method:
        """The edition, country and national values that were applied."""
        return self.estimate.method

    @cached_property
    def breakdown(self) -> pd.DataFrame:
        """The totals by category, type, climate and basis, for the nation and every region."""
        return breakdown(self.sites, self.site_years, self.method, self.totals.areas)

    @cached_property
    def national_breakdown(self) -> pd.DataFrame:
        """The same for the nation alone, which is much quicker."""
        return breakdown(self.sites, self.site_years, self.method, self.totals.areas[:1])

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """The corrections for other sectors."""
        return ledger(self.site_years, self.estimate, self.land, self.totals.areas)

    @cached_property
    def exclusions(self) -> gpd.GeoDataFrame:
        """The polygons that the land-use sector should leave out."""
        return exclusion_layer(self.sites, self.land)

    @cached_property
    def discharge(self) -> pd.DataFrame:
        """The memo item on discharge, for the nation and the regions. Only `ipcc-2019` has it."""
        return discharge_totals(self.estimate, self.totals.areas)

    @cached_property
    def swapping_totals(self) -> pd.DataFrame:
        """The pollution-swapping screen, summed to the nation and the regions."""
        return swapping_totals(self.screens.swapping, self.totals.areas)
