"""The fleet as `prepare` leaves it and `evaluate` takes it: tables only, no files or geometry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleet.estimate.bases import LOAD_INPUTS
from fleet.estimate.terms import LOAD_TRAITS
from fleet.names import SHARE_COLUMNS
from fleet.survey.guesses import TypeGuess
from fleet.tables import SITE_YEARS
from gis.core.arrays import Ints, Mask, number_combinations

# With the site's climate, these choose its emission factors and the gases that are covered.
FACTOR_TRAITS = ("type", *SHARE_COLUMNS, "wastewater", "collected", "aerenchymal")


@dataclass(frozen=True)
class Cases:
    """Site-years grouped so that a rule is worked out once for each group, not for each row."""

    of_row: Ints
    """Each site-year's position in `table`."""
    table: pd.DataFrame
    """A row for each case, with the values that its site-years share."""

    @classmethod
    def sharing(cls, columns: Mapping[str, pd.Series | np.ndarray]) -> "Cases":
        """Group the rows that agree in every one of the columns."""
        of_row, first = number_combinations(columns.values())
        table = pd.DataFrame(columns, copy=False).iloc[first].reset_index(drop=True)
        return cls(of_row, table)

    def split_by(self, name: str, values: np.ndarray) -> "Cases":
        """Divide the cases further, by one more value for each site-year."""
        of_row, first = number_combinations([self.of_row, values])
        table = self.table.iloc[self.of_row[first]].reset_index(drop=True)
        return Cases(of_row, table.assign(**{name: values[first]}))


@dataclass(frozen=True)
class Fleet:
    """The sites and their years. It keeps the groupings that every `evaluate` needs."""

    sites: pd.DataFrame
    """See SITES in `fleet/tables.py`."""
    site_years: pd.DataFrame
    """See PREPARED_SITE_YEARS. Sorted by site and year."""
    years: Ints
    guesses: Sequence[TypeGuess]
    """What the site-years' `type_guess` numbers."""

    @cached_property
    def year_position(self) -> Ints:
        """Each site-year's position in `years`."""
        return np.searchsorted(self.years, self.site_years["year"].to_numpy())

    @cached_property
    def load_cases(self) -> Cases:
        """By LOAD_TRAITS, and by whether each of the load inputs has a value."""
        rows = self.site_years
        given = {name: rows[name].notna() for name in LOAD_INPUTS if SITE_YEARS.has(rows, name)}
        if "catchment_people" in given:
            # An empty catchment is more likely a hole in the population map than a true zero.
            given["catchment_people"] = rows["catchment_people"] > 0
        return Cases.sharing({name: rows[name] for name in LOAD_TRAITS} | given)

    @cached_property
    def factor_cases(self) -> Cases:
        """By FACTOR_TRAITS, climate zone and climate class."""
        climate = Cases.sharing({n: self.sites[n] for n in ("climate_zone", "climate_class")})
        traits = {name: self.site_years[name] for name in FACTOR_TRAITS}
        cases = Cases.sharing(traits | {"climate": climate.of_row[self.site_years["site"]]})
        return Cases(cases.of_row, cases.table.join(climate.table, on="climate"))

    def guessed(self, *kinds: str) -> Mask:
        """Mark the site-years whose flow type is one of these kinds of guess. See TypeGuess."""
        of_guess = np.array([*(guess.kind in kinds for guess in self.guesses), False])
        return of_guess[self.site_years["type_guess"].to_numpy()]

    def sites_with(self, rows: Mask | pd.Series) -> Mask:
        """Mark the sites that have at least one of the marked site-years."""
        site = self.site_years["site"].to_numpy()[np.asarray(rows)]
        return np.bincount(site, minlength=len(self.sites)) > 0

    def in_year(self, year: int) -> "Fleet":
        """Return the same fleet with only one of its years."""
        rows = self.site_years[self.site_years["year"] == year].reset_index(drop=True)
        return Fleet(self.sites, rows, np.array([year]), self.guesses)
