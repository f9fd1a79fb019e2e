"""IPCC Approach 1 and Monte Carlo, for any grouping of the site-years."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtr

from fleet.estimate.bases import BASES
from fleet.estimate.emissions import Estimate
from fleet.factors.method import Method
from fleet.names import FLOW_TYPES, GASES
from fleet.survey.guesses import TypeGuess
from fleet.totals.areas import Areas
from fleet.uncertainty.distribution import DRAWS, Z_95, generator, normal_scores, quantiles
from fleet.uncertainty.products import Products, as_products
from fleet.uncertainty.unknowns import FLOW_TYPE, GUESSES, UNDATED, Unknown, site_error
from gis.core.arrays import Floats, Ints, number_combinations, sum_by

# Totals drawn at once: small enough to stay in the processor's cache.
BLOCK = 32
SITE_STREAM = "each site's own load"


@dataclass(frozen=True)
class Sums:
    """One quantity, with a row for each area and year."""

    value: Floats
    amounts: sparse.csr_array
    """A column for each product of unknowns."""
    site_error: Floats
    """The half-width of the 95% range that the sites' own errors give, as a share of `value`."""

    def rows(self, rows: np.ndarray | list[int]) -> "Sums":
        """Keep only some of the totals."""
        return Sums(self.value[rows], self.amounts[rows], self.site_error[rows])


@dataclass(frozen=True)
class ErrorModel:
    """Gives the 95% range of any sum of site-years, by error propagation or Monte Carlo."""

    site_years: pd.DataFrame
    method: Method
    products: Products
    guesses: Sequence[TypeGuess]
    seed: int

    def sums(self, areas: Areas) -> dict[str, Sums]:
        """Sum each of `ch4_kg`, `n2o_kg` and `co2e_t` to the areas and years."""
        return self.sums_by(areas.group(self.site_years), len(areas.codes) * len(areas.years))

    def sums_by(self, group: Ints, groups: int) -> dict[str, Sums]:
        """Do the same for any grouping of the site-years."""
        ch4, n2o = (self.products.sums(gas, group, groups) for gas in GASES)
        co2e = (ch4 * self.method.gwp_ch4 + n2o * self.method.gwp_n2o) / 1000
        sums = {}
        for name, amounts in {"ch4_kg": ch4, "n2o_kg": n2o, "co2e_t": co2e}.items():
            value = sum_by(group, self.site_years[name].to_numpy(), groups)
            error = np.sqrt(np.bincount(group, self._squared_site_errors[name], groups))
            sums[name] = Sums(value, amounts, np.nan_to_num(_ratio(error, value)))
        return sums

    def shared_errors(self, sums: Sums) -> sparse.csr_array:
        """How far each unknown alone can move each total. The columns are `identities`."""
        return sums.amounts @ self._sensitivities

    def approach1_percent(self, sums: Sums) -> Floats:
        """Give each total's range by IPCC Approach 1, as plus or minus a percentage."""
        shared = np.sqrt(self.shared_errors(sums).power(2).sum(axis=1))
        return 100 * np.hypot(_ratio(shared, sums.value), sums.site_error)

    def draws(self, sums: Sums, site_stream: str = SITE_STREAM) -> Floats:
        """Draw each total many times. Its sites' independent errors are drawn as one normal."""
        totals = sums.amounts.astype(np.float32) @ self._product_draws
        noise = np.outer((sums.site_error / Z_95).astype(np.float32), self._scores(site_stream))
        noise += 1
        totals *= np.maximum(noise, 0, out=noise)
        return totals

    def intervals(self, sums: Sums) -> Floats:
        """The low and the high end of each total's 95% range."""
        ends = np.stack([sums.value, sums.value])
        drawn = np.flatnonzero(sums.amounts.sum(axis=1) > 0)
        # Totals with the same mix of products differ only in scale, so each mix is drawn once.
        scale = sums.amounts.sum(axis=1)[drawn]
        mixes = sparse.diags_array(1 / scale) @ sums.amounts[drawn]
        mixes = sparse.csr_array(mixes).astype(np.float32).sorted_indices()
        error = sums.site_error[drawn].astype(np.float32)
        mix, first = number_combinations([_row_contents(mixes), error])
        distinct, found = Sums(scale[first], mixes[first], error[first]), np.empty((2, len(first)))
        for start in range(0, len(first), BLOCK):
            block = np.arange(start, min(start + BLOCK, len(first)))
            found[:, block] = central_95(self.draws(distinct.rows(block)))
        ends[:, drawn] = found[:, mix] * scale
        # A guess can lie at the very end of what is possible, but a range always holds its total.
        return np.stack([np.minimum(ends[0], sums.value), np.maximum(ends[1], sums.value)])

    def guess_errors(self, total: Sums) -> dict[str, float]:
        """For one total: how far each kind of guess alone can move it, within its 95% range."""
        amounts, errors = total.amounts.toarray()[0], {}
        terms = [pair for pair in zip(amounts, self.products.unknowns, strict=True) if pair[0]]
        for name in GUESSES:
            if any(unknown.name == name for _, unknowns in terms for unknown in unknowns):
                drawn = np.zeros((1, DRAWS))
                for amount, unknowns in terms:
                    parts = (self._drawn(of) if of.name == name else of.value for of in unknowns)
                    drawn += amount * math.prod(parts)
                errors[name] = float(np.abs(central_95(drawn) - total.value[0]).max())
        return errors

    @cached_property
    def identities(self) -> list[tuple[str, str, int]]:
        """Every distinct unknown, in a fixed order."""
        return sorted({unknown.identity for of in self.products.unknowns for unknown in of})

    @cached_property
    def _sensitivities(self) -> sparse.csr_array:
        column = {identity: number for number, identity in enumerate(self.identities)}
        matrix = sparse.dok_array((len(self.products.unknowns), len(column)))
        for product, unknowns in enumerate(self.products.unknowns):
            for unknown in (unknown for unknown in unknowns if unknown.name not in GUESSES):
                others = math.prod(other.value for other in unknowns if other is not unknown)
                matrix[product, column[unknown.identity]] = others * unknown.wider_side
        return matrix.tocsr()

    @cached_property
    def _drawn(self) -> Callable[[Unknown], Floats]:
        return lru_cache(maxsize=256)(lambda unknown: self._draw(unknown).astype(np.float32))

    def _draw(self, unknown: Unknown) -> Floats:
        if unknown.name == FLOW_TYPE:
            number, flow = unknown.key.split()
            guess = self.guesses[int(number)]
            shares = guess.draw(generator(f"{guess.kind} {guess.label}", self.seed), DRAWS)
            return shares[list(map(str, FLOW_TYPES)).index(flow)]
        scores = normal_scores(repr(unknown.identity), self.seed)
        if unknown.name == UNDATED:
            # Any share of the undated sites may have existed, and none is likelier than another.
            return unknown.low + (unknown.high - unknown.low) * ndtr(scores)
        return quantiles(scores, unknown.value, unknown.low, unknown.high)

    @cached_property
    def _product_draws(self) -> Floats:
        products = np.ones((len(self.products.unknowns), DRAWS), dtype=np.float32)
        for product, unknowns in zip(products, self.products.unknowns, strict=True):
            for unknown in unknowns:
                product *= self._drawn(unknown)
        return products

    @cached_property
    def _scores(self) -> Callable[[str], Floats]:
        return cache(lambda stream: normal_scores(stream, self.seed).astype(np.float32))

    @cached_property
    def _squared_site_errors(self) -> dict[str, Floats]:
        """By site-year. Gases on the same basis share one error, and others are independent."""
        half_width = {
            gas: np.array([*((site_error(basis, gas).high or 1) - 1 for basis in BASES), 0])
            for gas in GASES
        }
        bases = [self.site_years[f"{gas}_basis"].cat.codes.to_numpy() for gas in GASES]
        ch4, n2o = (
            np.fmax(self.site_years[f"{gas}_kg"].to_numpy() * half_width[gas][basis], 0)
            for gas, basis in zip(GASES, bases, strict=True)
        )
        ch4_t, n2o_t = ch4 * (self.method.gwp_ch4 / 1000), n2o * (self.method.gwp_n2o / 1000)
        co2e = np.where(bases[0] == bases[1], (ch4_t + n2o_t) ** 2, ch4_t**2 + n2o_t**2)
        return {"ch4_kg": ch4**2, "n2o_kg": n2o**2, "co2e_t": co2e}


def error_model(estimate: Estimate, seed: int) -> ErrorModel:
    """Set up the ranges of an estimate. The same seed gives the same draws."""
    fleet = estimate.fleet
    site_years = fleet.site_years.assign(**estimate.table)
    return ErrorModel(site_years, estimate.method, as_products(estimate), fleet.guesses, seed)


def central_95(draws: Floats) -> Floats:
    """The 2.5th and 97.5th percentiles of each row. It reorders `draws`."""
    tail, ends = round(DRAWS * 0.025), []
    # Two selections of one value each are several times quicker than one of both.
    for position in (tail, DRAWS - 1 - tail):
        draws.partition(position, axis=1)
        ends.append(draws[:, position].copy())
    return np.stack(ends)


def _row_contents(matrix: sparse.csr_array) -> np.ndarray:
    """Each row as bytes, so that equal rows can be found."""
    spans = (slice(start, end) for start, end in pairwise(matrix.indptr.tolist()))
    rows = [matrix.indices[span].tobytes() + matrix.data[span].tobytes() for span in spans]
    return np.array(rows, dtype=object)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(len(whole), np.nan), where=whole > 0)
