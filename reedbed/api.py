"""Reedbed from Python."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex

import geopandas as gpd
import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.series.years import year_spans
from gis.core.findings import Findings, InputError, counted, suggestion
from gis.core.workers import using_workers
from outputs.content.labels import title
from outputs.layers.frames import region_layer, site_layer
from outputs.tables.frames import more_tables
from outputs.tables.summary import summary
from outputs.write import write_outputs
from reedbed.pipeline import build_inventory
from reedbed.project_file import BAD_PROJECT, ProjectLike, load_project
from reedbed.stored import PlainText, ScratchRun, calling_folders

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Assessment", "InputError", "assess"]

MEMO_TABLES = ("pollution_swapping", "pollution_swapping_regions", "aging", "discharge")


def assess(
    project: ProjectLike,
    *,
    method: str | None = None,
    years: SupportsIndex | str | Iterable[SupportsIndex] | None = None,
    country: str | None = None,
    gwp: str | None = None,
    language: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> "Assessment":
    """Compute an inventory. Nothing is written until `.write()`.

    `project` is a project file, a sites file, a (Geo)DataFrame of sites, or a dict laid out like
    the project file, in which any `path` may be a (Geo)DataFrame. `workers` is the number of cores
    (default: all), and `progress` is called with the name of each step as it starts. The other
    arguments override the project's settings.

    Raises InputError, listing every problem, if the input cannot be used.
    """
    project = _plain(project)
    if isinstance(project, dict) and "years" in project:
        project["years"] = _plain_years(project["years"])
    loaded = load_project(
        project,
        {
            "method": method,
            "years": _plain_years(years),
            "country": country,
            "gwp": gwp,
            "language": language,
        },
    )
    with using_workers(workers):
        inventory = build_inventory(loaded.settings, Findings(), progress or _silent, loaded.files)
    return Assessment(inventory, loaded.files)


class Assessment:
    """The results of `assess`. Each table is a fresh copy, with the columns of its output file."""

    def __init__(self, inventory: Inventory, inputs: Collection[Path]) -> None:
        self._inventory = inventory
        self._inputs = [path.resolve() for path in inputs]
        self._stored = ScratchRun(inventory)

    def __reduce__(self) -> tuple[type["Assessment"], tuple[Inventory, list[Path]]]:
        # The cached draws hold functions, which cannot be pickled. The seed gives them again.
        inventory = replace(self._inventory, review=replace(self._inventory.review))
        return Assessment, (inventory, self._inputs)

    def __repr__(self) -> str:
        inventory = self._inventory
        return f"<Assessment: {title(inventory)}, {counted(len(inventory.sites), 'site')}>"

    def _repr_html_(self) -> str:
        from outputs.notebook.view import headline_html

        return headline_html(self._inventory)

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
    def breakdown(self) -> pd.DataFrame:
        """The totals by category, type, climate and load basis, for the nation and each region."""
        return self._inventory.breakdown.copy()

    @property
    def completeness(self) -> pd.DataFrame:
        """The sites and loads of each year and gas, by load basis or by notation key."""
        return self._inventory.review.completeness.copy()

    @property
    def memo(self) -> dict[str, pd.DataFrame]:
        """The tables of the memo items, which lie outside the totals, by name."""
        tables = more_tables(self._inventory)
        return {name: tables[name].copy() for name in MEMO_TABLES}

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

    def explain(self, site_id: str | int, year: SupportsIndex | None = None) -> str:
        """Explain one site's result step by step, for `year` or else for its last year.

        Raises InputError if there is no such site, or if it was not open in that year.
        """
        from outputs.explain.explanation import explanation

        run = self._stored.open()
        with calling_folders({run.folder: ""}):
            text = explanation(run, str(_whole(site_id)), None if year is None else int(year))
        return PlainText(text)

    def plot(
        self,
        level: str | None = None,
        *,
        year: SupportsIndex | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a map of the sites, or of the regions of one `level`, and return its axes.

        It shows `year`, or else the last year, on `ax` or else on a new figure. The axes are in
        degrees of longitude and latitude.
        """
        from outputs.notebook.axes_map import draw_regions, draw_sites

        inventory = self._inventory
        levels = {each.name: each for each in inventory.levels}
        shown = inventory.years[-1] if year is None else int(year)
        if shown not in inventory.years:
            raise ValueError(f"no results for {shown}. They cover {year_spans(inventory.years)}.")
        if level is not None and level not in levels:
            advice = suggestion(str(level), levels) if levels else "The project has no [[regions]]."
            raise ValueError(f'unknown level "{level}". {advice}')
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(figsize=(9, 6), layout="compressed")
        if level is None:
            draw_sites(ax, inventory, shown)
        else:
            draw_regions(ax, inventory, levels[level], shown)
        return ax

    def write(
        self, folder: str | os.PathLike[str], *, formats: Collection[str] | None = None
    ) -> list[Path]:
        """Write the outputs, or only some `formats`, and return the files written."""
        names = formats.split(",") if isinstance(formats, str) else formats
        written = write_outputs(self._inventory, Path(folder), names, self._inputs, _silent)
        return [Path(folder, name) for name in written]


def _plain(given: Any) -> Any:
    """Settings with Python's own numbers and lists in place of numpy's and pandas'."""
    if isinstance(given, np.ndarray | np.generic | pd.Series | pd.Index):
        given = given.tolist()
    if isinstance(given, Mapping):
        return {_plain(key): _plain(value) for key, value in given.items()}
    return [_plain(each) for each in given] if isinstance(given, list) else given


def _plain_years(given: object) -> object:
    given = _plain(given)
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping):
        return _whole(given)
    # A selection that matched nothing must not pass for the default year.
    if not (years := [_whole(year) for year in given]):
        raise BAD_PROJECT.error("years: none are given. Name one or more, or leave it out.")
    return years


def _whole(given: object) -> object:
    """A column with blanks holds whole numbers as floats."""
    given = _plain(given)
    return int(given) if isinstance(given, float) and given.is_integer() else given


def _with_plain_text(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    coded = table.select_dtypes("category")
    return table.assign(**{name: column.astype("str") for name, column in coded.items()}).copy()


def _silent(step: str) -> None:
    """A library call shows no progress."""
