"""The nation, or one level's regions, as something to sum over."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.location.regions import Level
from fleet.names import UNASSIGNED
from gis.core.arrays import Floats, Ints, sum_by
from gis.countries import country_name

NATION = "nation"


@dataclass(frozen=True)
class Areas:
    """The nation, or the regions of one level, with the area that each site belongs to."""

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

    def frame(self, **columns: Floats | Ints) -> pd.DataFrame:
        """`level`, `code`, `name`, `year` and any further columns, for every area and year."""
        code, name = (np.repeat(labels, len(self.years)) for labels in (self.codes, self.names))
        year = np.tile(self.years, len(self.codes))
        labels = {"level": self.level, "code": code, "name": name, "year": year}
        return pd.DataFrame(labels | columns)

    def sums(self, rows: pd.DataFrame, values: Mapping[str, Floats | pd.Series]) -> pd.DataFrame:
        """`frame()` with the count of `sites` and each sum: 0 with no rows, NaN with none known."""
        group, groups = self.group(rows), len(self.codes) * len(self.years)
        sums = {name: sum_by(group, np.asarray(of, float), groups) for name, of in values.items()}
        return self.frame(sites=np.bincount(group, minlength=groups), **sums)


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
