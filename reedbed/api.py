"""Reedbed from Python."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from fleet.inventory import Inventory
from gis.core.findings import Findings, InputError, counted
from gis.core.workers import using_workers
from outputs.layers.frames import region_layer, site_layer
from outputs.tables.summary import summary
from outputs.write import write_outputs
from reedbed.pipeline import build_inventory
from reedbed.project_file import ProjectLike, load_project

__all__ = ["Assessment", "InputError", "assess"]


def assess(
    project: ProjectLike,
    *,
    method: str | None = None,
    years: int | str | Sequence[int] | None = None,
    country: str | None = None,
    gwp: str | None = None,
    workers: int | None = None,
) -> "Assessment":
    """Compute an inventory. Nothing is written until `.write()`.

    `project` is a project file, a sites file, a (Geo)DataFrame of sites, or a dict laid out like
    the project file, in which any `path` may be a (Geo)DataFrame. `workers` is the number of cores
    (default: all); the other arguments override the project's settings.

    Raises InputError, listing every problem, if the input cannot be used.
    """
    loaded = load_project(
        project, {"method": method, "years": years, "country": country, "gwp": gwp}
    )
    with using_workers(workers):
        inventory = build_inventory(loaded.settings, Findings(), _silent, loaded.files)
    return Assessment(inventory, loaded.files)


class Assessment:
    """The results of `assess`. Each table is a fresh copy, with the columns of its output file."""

    def __init__(self, inventory: Inventory, inputs: Collection[Path]) -> None:
        self._inventory = inventory
        self._inputs = [path.resolve() for path in inputs]

    def __repr__(self) -> str:
        inventory = self._inventory
        return f"<Assessment: {inventory.title}, {counted(len(inventory.sites), 'site')}>"

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summary(self._inventory)

    @property
    def totals(self) -> pd.DataFrame:
        """The national figures, indexed by year."""
        return self._inventory.totals.nation.copy()

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """A row per site and year."""
        return _with_plain_text(site_layer(self._inventory))

    @property
    def regions(self) -> gpd.GeoDataFrame:
        """A row per level, region and year."""
        return region_layer(self._inventory)

    @property
    def uncertainty(self) -> pd.DataFrame:
        """The 95% range of each total: the nation's, each category's and each region's."""
        return self._inventory.review.uncertainty.copy()

    @property
    def editions(self) -> pd.DataFrame:
        """The national totals under each edition of the method."""
        return self._inventory.review.editions.copy()

    @property
    def qa(self) -> pd.DataFrame:
        """The QA/QC checks: each one's status, and why."""
        return self._inventory.review.qa.copy()

    @property
    def double_counting(self) -> pd.DataFrame:
        """The corrections that other sectors need."""
        return self._inventory.ledger.copy()

    @property
    def overlaps(self) -> gpd.GeoDataFrame:
        """The ground that the land-use sector should leave out."""
        return self._inventory.exclusions.copy()

    @property
    def findings(self) -> pd.DataFrame:
        """Warnings and notes."""
        return self._inventory.findings.copy()

    def write(
        self, folder: str | os.PathLike[str], *, formats: Collection[str] | None = None
    ) -> list[Path]:
        """Write the outputs, or only some `formats`, and return the files written."""
        names = formats.split(",") if isinstance(formats, str) else formats
        written = write_outputs(self._inventory, Path(folder), names, self._inputs, _silent)
        return [Path(folder, name) for name in written]


def _with_plain_text(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    coded = table.select_dtypes("category")
    return table.assign(**{name: column.astype("str") for name, column in coded.items()}).copy()


def _silent(step: str) -> None:
    """A library call shows no progress."""
