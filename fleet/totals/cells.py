"""Emissions summed to the cells of a world-wide grid of longitude and latitude."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.names import GASES
from gis.core.arrays import Floats, Ints, sum_by

WEST, NORTH = -180.0, 90.0


@dataclass(frozen=True)
class GridTotals:
    """Emissions by grid cell. Rows and columns count from the world's north-west corner."""

    rows: range
    columns: range
    """The block that holds every located site, open or not; empty if there is none."""
    sums: pd.DataFrame
    """`row`, `column`, `ch4_kg` and `n2o_kg` of each cell with an open site."""
    unlocated: pd.Series
    """`sites`, `ch4_kg` and `n2o_kg` of the open sites that are in no cell."""


def sum_to_cells(sites: pd.DataFrame, open_sites: pd.DataFrame, degrees: float) -> GridTotals:
    """Sum one year's site-years to grid cells. A site counts whole in the cell of its point.

    A sum is NaN where none of its sites has an estimate.
    """
    located = sites["lon"].notna().to_numpy()
    row = _steps(NORTH - sites["lat"].fillna(0).to_numpy(), 180, degrees)
    column = _steps(sites["lon"].fillna(0).to_numpy() - WEST, 360, degrees)

    site = open_sites["site"].to_numpy()
    placed, names = located[site], [f"{gas}_kg" for gas in GASES]
    sums = (
        open_sites.loc[placed, names]
        .assign(row=row[site[placed]], column=column[site[placed]])
        .groupby(["row", "column"], as_index=False)
        .sum(min_count=1)
    )
    rest = {name: sum_by(placed.astype(int), open_sites[name].to_numpy(), 2)[0] for name in names}
    unlocated = pd.Series({"sites": (~placed & open_sites["listed"]).sum(), **rest})
    return GridTotals(_span(row[located]), _span(column[located]), sums, unlocated)


def _steps(distance: Floats, whole: float, degrees: float) -> Ints:
    # Rounded, so that a site at exactly 5.3 degrees is not put short of it by a binary digit.
    last = np.ceil(round(whole / degrees, 8)) - 1
    return np.minimum(np.floor((distance / degrees).round(8)), last).astype(np.int64)


def _span(steps: Ints) -> range:
    return range(steps.min(), steps.max() + 1) if len(steps) else range(0)
