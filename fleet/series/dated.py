"""One column's dated values, and the values on either side of any site-year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gis.core.arrays import Floats, Ints, Mask


def sort_keys(site: Ints, year: Ints) -> Ints:
    """Give one number for each site and year, which rises as the site-years do."""
    return site.astype(np.int64) * 10_000 + year


@dataclass(frozen=True)
class Bracket:
    """For some site-years, the positions of their site's dated values just before and after.

    Beyond the first or last value, both are that value's. They mean nothing unless `found`.
    """

    before: Ints
    after: Ints
    found: Mask


@dataclass(frozen=True)
class DatedValues:
    """The years in which one column has a value, sorted by site and year."""

    site: Ints
    year: Ints
    source: Ints
    """Each value's position in the table that it was taken from."""
    from_register: Mask

    @classmethod
    def among(cls, rows: pd.DataFrame, given: Mask) -> "DatedValues":
        """Take the `given` rows of a table that is sorted by site and year.

        Of two rows for one site and year, the first is kept.
        """
        source = np.flatnonzero(given)
        site, year, from_register = (
            rows[name].to_numpy()[source] for name in ("site", "year", "from_register")
        )
        first = np.diff(sort_keys(site, year), prepend=-1) > 0
        return cls(site[first], year[first], source[first], from_register[first])

    @cached_property
    def _keys(self) -> Ints:
        return sort_keys(self.site, self.year)

    def count_by_site(self, sites: int) -> Ints:
        """Count each site's dated values."""
        return np.bincount(self.site, minlength=sites)

    def around(self, site: Ints, year: Ints) -> Bracket:
        """Find each site-year's nearest values, before and after."""
        wanted, last = sort_keys(site, year), len(self._keys) - 1
        position = np.searchsorted(self._keys, wanted)
        after = np.minimum(position, last)
        before = np.where(self._keys[after] == wanted, after, np.maximum(position - 1, 0))
        has_before = (self.site[before] == site) & (self._keys[before] <= wanted)
        has_after = (self.site[after] == site) & (self._keys[after] >= wanted)
        return Bracket(
            np.where(has_before, before, after),
            np.where(has_after, after, before),
            has_before | has_after,
        )

    def interpolated(self, values: Floats, bracket: Bracket, year: Ints) -> Floats:
        """Draw a straight line between the values on either side. `values` go with `source`."""
        start, end = self.year[bracket.before], self.year[bracket.after]
        weight = np.divide(year - start, end - start, out=np.zeros(len(year)), where=end > start)
        first, last = values[self.source[bracket.before]], values[self.source[bracket.after]]
        return first + weight * (last - first)
