"""The nation, or one level's regions, as something to sum over."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.place.regions import Level
from fleet.terms import UNASSIGNED
from gis.arrays import Floats, Ints, sum_by
from gis.countries import country_name

NATION = "nation"


@dataclass(frozen=True)
class Areas:
    level: str
    codes: list[str]
    names: list[str]
    years: Ints
    of_site: Ints
    """Each site's position in `codes`."""

    def group(self, rows: pd.DataFrame) -> Ints:
        """For rows with `site` and `year`, their position in `frame()`."""
        year = np.searchsorted(self.years, rows["year"].to_numpy())
        return self.of_site[rows["site"].to_numpy()] * len(self.years) + year

    def frame(self) -> pd.DataFrame:
        """`level`, `code`, `name` and `year`, for every area and year."""
        code, name = (np.repeat(labels, len(self.years)) for labels in (self.codes, self.names))
        year = np.tile(self.years, len(self.codes))
        return pd.DataFrame({"level": self.level, "code": code, "name": name, "year": year})

    def sums(self, rows: pd.DataFrame, values: Mapping[str, Floats | pd.Series]) -> pd.DataFrame:
        """`frame()` with the count of `sites` and each sum: 0 with no rows, NaN with none known."""
        table, group = self.frame(), self.group(rows)
        sums = {
            name: sum_by(group, np.asarray(column, float), len(table))
            for name, column in values.items()
        }
        return table.assign(sites=np.bincount(group, minlength=len(table)), **sums)


def all_areas(
    sites: pd.DataFrame, levels: Sequence[Level], country: str, years: Ints
) -> list[Areas]:
    """The nation first, then each level. A level has `unassigned` only if some site is."""
    areas = [Areas(NATION, [country], [country_name(country)], years, np.zeros(len(sites), int))]
    for level in levels:
        rest = [UNASSIGNED] if (sites[level.column] == UNASSIGNED).any() else []
        codes, names = ([*level.regions[column], *rest] for column in ("code", "name"))
        areas.append(
            Areas(level.name, codes, names, years, sites[level.column].cat.codes.to_numpy(int))
        )
    return areas
