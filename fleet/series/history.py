"""Each site's values in any year: given, interpolated, scaled by a surrogate, or held."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from fleet.estimate.bases import FORMULAS
from fleet.estimate.terms import Formula
from fleet.register.schema import SITE_COLUMNS
from fleet.register.technology import TYPE_COLUMNS
from fleet.series.dated import Bracket, DatedValues
from gis.core.arrays import Floats, Ints, Mask

FILLS = ("register", "given", "interpolated", "held")
REGISTER, GIVEN, INTERPOLATED, HELD = range(4)
# The columns that say how much a site receives. The first column of every formula is one.
SIZE_COLUMNS = tuple(dict.fromkeys(formula.columns[0] for _, formula in FORMULAS))
NO_SURROGATE = -1
# Those of them in which a dated zero is a true zero.
COUNT_COLUMNS = tuple(n for n in SIZE_COLUMNS if n in SITE_COLUMNS and SITE_COLUMNS[n].can_be_zero)


@dataclass(frozen=True)
class When:
    """Some site-years for which values are wanted."""

    site: Ints
    year: Ints
    listed_year: Ints
    """The same, but for a site in only one of two registers, the year of that register."""

    def rows(self, keep: Mask | Ints) -> "When":
        """Keep some of the site-years."""
        return When(self.site[keep], self.year[keep], self.listed_year[keep])


@dataclass(frozen=True)
class Filled:
    """One quantity in some site-years, with how each value was found."""

    value: Floats
    how: Ints
    """A position in FILLS."""
    years_from_value: Ints
    """The distance to the nearest year that has a value of this column."""
    years_beyond_data: Ints
    """The distance to the end of its series, or of its surrogate's. 0 within either."""
    surrogate: Ints
    """The position in SIZE_COLUMNS of the column that it follows, or NO_SURROGATE."""


@dataclass(frozen=True)
class History:
    """All that is known of the sites over time."""

    sites: pd.DataFrame
    dated: pd.DataFrame
    """See DATED_ROWS. Sorted by site and year, with activity files before registers."""
    series_years: dict[int, list[int]]
    years: Ints
    """Those of the inventory."""

    @classmethod
    def of(
        cls,
        sites: pd.DataFrame,
        tables: Sequence[pd.DataFrame],
        series_years: dict[int, list[int]],
        years: Sequence[int] | Ints,
    ) -> "History":
        """Put tables of dated rows together."""
        dated = pd.concat([table for table in tables if len(table)] or tables[:1])
        order = np.lexsort([dated[name].to_numpy() for name in ("from_register", "year", "site")])
        return cls(sites, dated.iloc[order].reset_index(drop=True), series_years, np.array(years))

    def plus(self, rows: pd.DataFrame) -> "History":
        """Return the same history with more dated rows."""
        return History.of(self.sites, [self.dated, rows], self.series_years, self.years)

    @cached_property
    def register_year(self) -> Ints:
        """By site: the year that its register's values stand for."""
        return self.sites["register_year"].fillna(self.years[-1]).to_numpy(int)

    @cached_property
    def listings(self) -> DatedValues:
        """The years in which a dated register lists each site."""
        return DatedValues.among(self.dated, self.dated["from_register"].to_numpy())

    @cached_property
    def series(self) -> dict[str, DatedValues]:
        """By column, for those that have any dated value."""
        keys = ["site", "year", "site_id", "file", "row", "from_register"]
        given = {
            name: self.dated[name].notna().to_numpy()
            for name in self.dated.columns.difference(keys)
        }
        if "type" in given:
            given["type"] = given["type"] & ~self._unknown_after_activity()
        return {name: DatedValues.among(self.dated, of) for name, of in given.items() if of.any()}

    def _unknown_after_activity(self) -> Mask:
        """The dated rows in which a register says "unknown" of a type that an activity file gave.

        An agency goes on writing "reed bed", which does not undo what was found out.
        """
        dated = self.dated
        vague = (dated["type"] == "unknown") & dated["from_register"]
        stated = dated["type"].notna() & ~vague
        if not (vague.any() and (stated & ~dated["from_register"]).any()):
            return np.zeros(len(dated), bool)
        by_register = dated["from_register"].astype(float).where(stated)
        return (vague & (by_register.groupby(dated["site"]).ffill() == 0)).to_numpy()

    def has(self, name: str) -> bool:
        """Say whether any site has a value in a column."""
        return name in self.series or (name in self.sites and self.sites[name].notna().any())

    def bracket(self, series: DatedValues, when: When) -> tuple[Bracket, Ints]:
        """Find the dated values around each site-year, and the year that they are wanted for.

        A site that is fading in or out keeps its register's values, so the total runs straight.
        """
        has_activity = np.bincount(series.site[~series.from_register], minlength=len(self.sites))
        year = np.where(has_activity[when.site] > 0, when.year, when.listed_year)
        return series.around(when.site, year), year

    def trait(self, name: str, when: When) -> pd.api.extensions.ExtensionArray:
        """Give a column whose values hold from their year to the next, such as `type`."""
        fixed = self.sites[name].array
        series = self.series.get("type" if name in TYPE_COLUMNS else name)
        if series is None:
            return fixed.take(when.site)
        dated = self.dated[name].iloc[series.source].astype(self.sites[name].dtype)
        if dated.array.equals(fixed.take(series.site)):
            return fixed.take(when.site)
        bracket, _ = self.bracket(series, when)
        both = pd.concat([self.sites[name], dated]).array
        return both.take(np.where(bracket.found, len(fixed) + bracket.before, when.site))

    def quantity(self, name: str, when: When) -> Filled:
        """Give a column of numbers. Beyond its data it follows a surrogate if it has one."""
        filled, data_year = self._interpolated(name, when)
        beyond = (filled.years_beyond_data > 0) & ~np.isnan(filled.value)
        for formula in _surrogates(name):
            if not any(column in self.series for column in formula.columns):
                continue
            rows = np.flatnonzero(beyond & self._can_follow(formula)[when.site])
            now = self._product(formula, when.rows(rows))
            then = self._product(formula, When(when.site[rows], data_year[rows], data_year[rows]))
            usable = then.value > 0
            rows = rows[usable]
            ratio = now.value[usable] / then.value[usable]
            filled.value[rows] *= ratio
            filled.years_beyond_data[rows] = np.minimum(
                filled.years_beyond_data[rows], now.years_beyond_data[usable]
            )
            scaled = rows[ratio != 1]
            filled.how[scaled] = HELD
            filled.surrogate[scaled] = SIZE_COLUMNS.index(formula.columns[0])
            beyond[rows] = False
        for column, wastewater in later_counts(name).items():
            empty = self._emptied(name, column, wastewater, when)
            empty = empty[filled.value[empty] > 0]
            filled.value[empty], filled.years_beyond_data[empty], filled.how[empty] = 0, 0, HELD
            filled.surrogate[empty] = SIZE_COLUMNS.index(column)
        return filled

    def _emptied(self, name: str, column: str, wastewater: Collection[str], when: When) -> Ints:
        """The site-years in which `column` has fallen to a true zero since `name` was last dated.

        A site that never had people may still have a load, so its zeros empty nothing.
        """
        if (series := self.series.get(column)) is None:
            return np.zeros(0, int)
        values = self.dated[column].to_numpy(float)[series.source]
        if values.all():
            return np.zeros(0, int)
        ever = np.bincount(series.site, values, len(self.sites)) > 0
        ever |= (self.sites[column] > 0).to_numpy()
        ever &= self.sites["wastewater"].isin(wastewater).to_numpy()
        around = series.around(when.site, when.year)
        since = series.year[around.before]
        empty = around.found & ever[when.site] & (since <= when.year)
        empty &= values[around.before] + values[around.after] == 0
        if own := self.series.get(name):
            dated = own.around(when.site, when.year)
            last = own.year[dated.before]
            empty &= ~(dated.found & (since <= last) & (last <= when.year))
        return np.flatnonzero(empty)

    def _interpolated(self, name: str, when: When) -> tuple[Filled, Ints]:
        """A column with its ends held, and the nearest year that has a value."""
        fixed = self.sites[name] if name in self.sites else np.full(len(self.sites), np.nan)
        value, how = np.asarray(fixed)[when.site], np.full(len(when.site), REGISTER, np.int8)
        year, data_year = when.listed_year, self.register_year[when.site]
        if series := self.series.get(name):
            bracket, wanted = self.bracket(series, when)
            found = bracket.found
            start, end = series.year[bracket.before], series.year[bracket.after]
            dated = series.interpolated(self.dated[name].to_numpy(float), bracket, wanted)
            value, year = np.where(found, dated, value), np.where(found, wanted, year)
            nearest = np.where(wanted - start <= end - wanted, start, end)
            data_year = np.where(found, nearest, data_year)
            how[found] = np.select([start == when.year, start < end], [GIVEN, INTERPOLATED], HELD)[
                found
            ]
        distance = np.abs(year - data_year).astype(np.int16)
        beyond = np.where(how == INTERPOLATED, np.int16(0), distance)
        none = np.full(len(value), NO_SURROGATE, np.int8)
        return Filled(value, how, distance, beyond, none), data_year

    def _product(self, formula: Formula, when: When) -> Filled:
        parts = [self.quantity(column, when) for column in formula.columns]
        return replace(parts[0], value=np.asarray(math.prod(part.value for part in parts)))

    def _can_follow(self, formula: Formula) -> Mask:
        """By site: whether it has a formula's columns, and two or more years of one of them."""
        count = len(self.sites)
        complete = self.sites["wastewater"].isin(formula.wastewater).to_numpy()
        changing = np.zeros(count, bool)
        for name in formula.columns:
            years = self.series[name].count_by_site(count) if name in self.series else 0
            fixed = self.sites[name].notna().to_numpy() if name in self.sites else False
            complete, changing = complete & (fixed | (years > 0)), changing | (years > 1)
        return complete & changing


@cache
def _surrogates(name: str) -> list[Formula]:
    """The formulas of the bases that come after a column's own, for the gases that it serves."""
    own = [(basis, formula) for basis, formula in FORMULAS if formula.columns[0] == name]
    if not own:
        return []
    order = list(dict.fromkeys(basis for basis, _ in FORMULAS))
    later = {
        (*formula.columns, *formula.wastewater): formula
        for basis, formula in FORMULAS
        if order.index(basis) > order.index(own[0][0])
        and formula.gas in {of.gas for _, of in own}
        and SIZE_COLUMNS.index(formula.columns[0]) > SIZE_COLUMNS.index(name)
    }
    return list(later.values())


def later_counts(name: str) -> dict[str, Collection[str]]:
    """Give the COUNT_COLUMNS among a column's surrogates, each with the wastewater it is for."""
    formulas = (formula for formula in _surrogates(name) if formula.columns[0] in COUNT_COLUMNS)
    return {formula.columns[0]: formula.wastewater for formula in formulas}
