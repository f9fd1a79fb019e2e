"""A very large fleet, summed in squares of equal area."""

import numpy as np
import pandas as pd

from fleet.names import GASES
from fleet.totals.roll_up import EMISSIONS
from gis.core.arrays import Floats, sum_by
from outputs.content.notation import KEY_COLUMNS, keys_by_group
from outputs.theme import round_below


def sum_in_squares(
    x: Floats, y: Floats, site_years: pd.DataFrame, years: Floats, most: int
) -> tuple[float, pd.DataFrame, pd.DataFrame]:
    """The side in metres, each square's `x` and `y`, and its totals by square and year.

    The side is the shortest round length that puts the located sites in at most `most` squares.
    """
    located = np.isfinite(x)
    side_m = 500.0
    while True:
        cell = np.floor(x[located] / side_m) + 1j * np.floor(y[located] / side_m)
        of_located, cells = pd.factorize(cell)
        if len(cells) <= most:
            break
        side_m = round_below(side_m * 2.5)
    square = np.full(len(x), -1)
    square[located] = of_located
    site = site_years["site"].to_numpy()
    drawn = located[site]
    group = (square[site] * len(years) + np.searchsorted(years, site_years["year"]))[drawn]
    groups = len(cells) * len(years)
    values = {name: site_years[name].to_numpy()[drawn] for name in EMISSIONS}
    values |= {f"sites_without_{gas}": np.isnan(values[f"{gas}_kg"]) for gas in GASES}
    totals = pd.DataFrame(
        {"sites": np.bincount(group, minlength=groups)}
        | {name: sum_by(group, column.astype(float), groups) for name, column in values.items()}
    )
    centres = pd.DataFrame({"x": (cells.real + 0.5) * side_m, "y": (cells.imag + 0.5) * side_m})
    keys = keys_by_group(site_years[KEY_COLUMNS][drawn], group, groups)
    return side_m, centres, totals.join(keys)
