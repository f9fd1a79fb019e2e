"""Work out loads: each site-year takes the first formula in `bases.py` that it has data for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleet.estimate import bases
from fleet.estimate.terms import Cited, Constant, Formula, Own, Product, Term, Traits, Utilisation
from fleet.factors.catalogue import Factor
from fleet.factors.method import Method
from fleet.factors.settings import Parameter, in_years
from fleet.prepared import Fleet
from fleet.tables import BEYOND_COLUMN, quantity
from gis.core.arrays import Floats, Ints, Mask

FEWEST_CALIBRATION_SITES = 10
# A load is held if it stands more years than this beyond its data.
MOST_YEARS_BEYOND_DATA = 5


@dataclass(frozen=True)
class Multiplier:
    """A term with its value in each year, which is NaN if the method has none."""

    term: Term
    values: Floats
    default: Factor | None = None
    national: Parameter | None = None
    parts: Sequence["Multiplier"] = ()
    """Those of a Product."""


@dataclass(frozen=True)
class Rate:
    """A formula for one case of sites: all that multiplies a site's own values."""

    basis: str
    formula: Formula
    multipliers: Sequence[Multiplier]

    @cached_property
    def by_year(self) -> Floats:
        """The product of the multipliers."""
        return np.asarray(math.prod(multiplier.values for multiplier in self.multipliers))

    @property
    def factors(self) -> list[Multiplier]:
        """The multipliers that are cited factors, those inside a Product too."""
        flat = (
            part for multiplier in self.multipliers for part in multiplier.parts or [multiplier]
        )
        return [multiplier for multiplier in flat if isinstance(multiplier.term, Cited)]

    @property
    def uses_capacity(self) -> bool:
        """Whether the share of capacity in use is one of its terms."""
        return Utilisation() in self.formula.terms


@dataclass(frozen=True)
class CapacityUse:
    """By year: the share of capacity in use, and the number of sites that it is calibrated on."""

    share: Floats
    calibrated_on: Ints
    stated: Parameter | None = None

    @property
    def assumed(self) -> Mask:
        """The years in which the share is neither stated nor calibrated."""
        return (self.calibrated_on == 0) & (self.stated is None)


@dataclass(frozen=True)
class Loads:
    """One gas's load in every site-year, whether or not the chapter covers the site."""

    fleet: Fleet
    rates: Sequence[Rate | None]
    """By load case. None if the case has no load."""
    capacity_use: CapacityUse

    @cached_property
    def activity(self) -> Floats:
        """By site-year: the product of its presence and its own values, such as its people."""
        return _activity(self.fleet, self.rates)

    @cached_property
    def kg(self) -> Floats:
        """By site-year: the load in kg a year, or NaN."""
        return self.activity * _rate_of_rows(self.fleet, self.rates)

    def _labels(self, of_case: Sequence[str | None], names: Sequence[str]) -> pd.Categorical:
        """Spread one label for each case over the site-years."""
        return pd.Categorical(of_case, names).take(self.fleet.load_cases.of_row)

    @cached_property
    def basis(self) -> pd.Categorical:
        """By site-year: the name of its basis."""
        return self._labels(
            [rate.basis if rate else None for rate in self.rates], list(bases.BASES)
        )

    @cached_property
    def substance(self) -> pd.Categorical:
        """By site-year: BOD, COD or N."""
        of_case = [rate.formula.substance if rate else None for rate in self.rates]
        return self._labels(of_case, ["BOD", "COD", "N"])

    @cached_property
    def at_full_capacity(self) -> Mask:
        """By site-year: whether the load is design capacity with an assumed utilisation."""
        return self._on_capacity & self.capacity_use.assumed[self.fleet.year_position]

    @cached_property
    def years_held(self) -> Ints:
        """By site-year: how far a held load stands beyond its data. Capacity is never held."""
        rows, years = self.fleet.site_years, np.zeros(len(self.fleet.site_years), np.int16)
        size = [r.formula.columns[0] if r and not r.uses_capacity else "" for r in self.rates]
        for column in set(size) - {""}:
            chosen = (np.array(size) == column)[self.fleet.load_cases.of_row]
            np.copyto(years, rows[BEYOND_COLUMN.format(column)].to_numpy(), where=chosen)
        return years * (years > MOST_YEARS_BEYOND_DATA)

    @property
    def is_national(self) -> Mask:
        """By site-year: whether a national value went into the load, which makes it Tier 2."""
        of_case = [bool(rate and any(m.national for m in rate.factors)) for rate in self.rates]
        stated = np.array(of_case, dtype=bool)[self.fleet.load_cases.of_row]
        return stated | (self._on_capacity & ~self.at_full_capacity)

    @cached_property
    def _on_capacity(self) -> Mask:
        of_case = [bool(rate and rate.uses_capacity) for rate in self.rates]
        return np.array(of_case, dtype=bool)[self.fleet.load_cases.of_row]


def compute_loads(fleet: Fleet, method: Method, gas: str) -> Loads:
    """Choose a formula for each load case, and fill in its factors."""
    use = _capacity_use(fleet, method, gas)

    def first_rate(site: Traits, formulas: list[tuple[str, Formula]]) -> Rate | None:
        rates = (_rate(*named, site, method, use.share, fleet.years) for named in formulas)
        return next((rate for rate in rates if np.isfinite(rate.by_year).all()), None)

    return Loads(fleet, [first_rate(*case) for case in fitting_formulas(fleet, gas)], use)


def fitting_formulas(fleet: Fleet, gas: str) -> Iterator[tuple[Traits, list[tuple[str, Formula]]]]:
    """For each load case, give its traits and the formulas that its sites have the data for."""
    of_gas = [(basis, formula) for basis, formula in bases.FORMULAS if formula.gas == gas]
    for site in fleet.load_cases.table.to_dict("records"):
        given = [column for column in bases.LOAD_INPUTS if site.get(column)]
        yield site, [(basis, formula) for basis, formula in of_gas if formula.fits(site, given)]


def unit_load_kg(fleet: Fleet, method: Method, formula: Formula) -> Floats:
    """Return what one unit of a formula's own values gives in each site-year, at full capacity."""
    full, cases = np.ones(len(fleet.years)), fleet.load_cases.table.to_dict("records")
    rates = [_rate("", formula, site, method, full, fleet.years) for site in cases]
    fits = [site["wastewater"] in formula.wastewater for site in cases]
    return _rate_of_rows(fleet, [r if fit else None for r, fit in zip(rates, fits, strict=True)])


def multiplier_of(term: Cited | Product, site: Traits, method: Method, years: Ints) -> Multiplier:
    """Look up a factor, or a product of factors, for one kind of site."""
    if isinstance(term, Product):
        wanted = [part for part in term.terms if not part.optional or method.default(part.name)]
        parts = [multiplier_of(part, site, method, years) for part in wanted]
        return Multiplier(term, np.asarray(math.prod(part.values for part in parts)), parts=parts)
    default = method.default(term.name, term.key_of(site))
    national = getattr(method.parameters, term.national_for(site), None)
    if term.optional and default is None:
        national = None
    if national:
        values = in_years(national.value, years)
    else:
        values = in_years(default.value * term.default_scale if default else np.nan, years)
    return Multiplier(term, 1 - values if term.complement else values, default, national)


def lacks_term(method: Method, parameter: str) -> bool:
    """Say whether a national parameter stands for a term that the edition does not have."""
    term = bases.NATIONAL_TERMS.get(parameter)
    return term is not None and term.optional and method.default(term.name) is None


def _rate(
    basis: str, formula: Formula, site: Traits, method: Method, utilisation: Floats, years: Ints
) -> Rate:
    def multiplier(term: Term) -> Multiplier:
        if isinstance(term, Cited | Product):
            return multiplier_of(term, site, method, years)
        if isinstance(term, Utilisation):
            return Multiplier(term, utilisation)
        return Multiplier(term, in_years(term.value if isinstance(term, Constant) else 1, years))

    return Rate(basis, formula, [multiplier(t) for t in formula.terms if not isinstance(t, Own)])


def _rate_of_rows(fleet: Fleet, rates: Sequence[Rate | None]) -> Floats:
    table = np.full((len(rates), len(fleet.years)), np.nan)
    for case, rate in enumerate(rates):
        if rate:
            table[case] = rate.by_year
    return table[fleet.load_cases.of_row, fleet.year_position]


def _activity(fleet: Fleet, rates: Sequence[Rate | None]) -> Floats:
    activity = np.array(fleet.site_years["presence"], dtype=float)
    for column in bases.LOAD_INPUTS:
        needed = np.array([bool(rate and column in rate.formula.columns) for rate in rates])
        if needed.any():
            values = quantity(fleet.site_years, column)
            np.multiply(activity, values, out=activity, where=needed[fleet.load_cases.of_row])
    return activity


def _capacity_use(fleet: Fleet, method: Method, gas: str) -> CapacityUse:
    setting, years = method.parameters.utilisation, fleet.years
    if setting == "calibrate":
        return calibration(fleet, method, gas)
    share = in_years(setting.value if setting else method.assumed_utilisation, years)
    return CapacityUse(share, np.zeros(len(years), int), setting)


def calibration(fleet: Fleet, method: Method, gas: str) -> CapacityUse:
    """Give each year's measured load over its design load, where enough sites have both."""
    years = fleet.years
    assumed = in_years(method.assumed_utilisation, years)

    def load_kg(formula: Formula) -> Floats:
        (column,) = formula.columns
        return quantity(fleet.site_years, column) * unit_load_kg(fleet, method, formula)

    measured_kg = load_kg(bases.first_formula(bases.MEASURED, gas))
    design_kg = load_kg(bases.first_formula(bases.CAPACITY, gas))
    in_chapter = (
        (fleet.site_years["type"] != "bioreactor") & fleet.site_years["listed"]
    ).to_numpy()
    both = (measured_kg > 0) & (design_kg > 0) & in_chapter
    sites, measured, design = (
        np.bincount(fleet.year_position[both], weights, len(years))
        for weights in (None, measured_kg[both], design_kg[both])
    )
    enough = sites >= FEWEST_CALIBRATION_SITES
    return CapacityUse(np.divide(measured, design, out=assumed, where=enough), sites * enough)
