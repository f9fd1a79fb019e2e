"""Which land-use maps serve each inventory year, and which of them is the official one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleet.land_use.maps import LandUseSource
from gis.core.arrays import Ints, Mask

NO_MAP = -1


@dataclass(frozen=True)
class Schedule:
    """The maps of each inventory year. A map is its position in the project file."""

    years: Ints
    serves: Mask
    """A row for each map and a column for each year."""
    official: Ints
    """By year: the map that the land-use sector reports from, or NO_MAP."""

    def position(self, years: Ints) -> Ints:
        """Find some inventory years among all of them."""
        return np.searchsorted(self.years, years)

    def maps_in(self, year: int) -> list[int]:
        """List the maps that serve a year, with the official one first."""
        at = int(np.searchsorted(self.years, year))
        serving = np.flatnonzero(self.serves[:, at]).tolist()
        return sorted(serving, key=lambda number: number != self.official[at])


def schedule_maps(sources: Sequence[LandUseSource], years: Ints) -> Schedule:
    """Give each year the undated maps, and the dated ones nearest to it (the earlier in a tie).

    The official map is the one marked so, else the first. The dated maps rank together, since
    one takes over from another.
    """
    serves = np.ones((len(sources), len(years)), bool)
    rank = [(not source.official, number) for number, source in enumerate(sources)]
    dated = {number: source.year for number, source in enumerate(sources) if source.year}
    if dated:
        dates = np.unique(list(dated.values()))
        nearest = dates[np.abs(years[:, None] - dates).argmin(axis=1)]
        for number, date in dated.items():
            serves[number] = nearest == date
    of_dated = min((rank[number] for number in dated), default=(True, 0))
    order = sorted(
        range(len(sources)), key=lambda n: (of_dated if n in dated else rank[n], rank[n])
    )
    official = np.full(len(years), NO_MAP)
    for number in reversed(order):
        official[serves[number]] = number
    return Schedule(years, serves, official)
