"""The pipeline's `review` step."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.factors.catalogue import Factor
from fleet.review.alternatives import editions, tier1_totals, what_if
from fleet.review.completeness import completeness
from fleet.review.jumps import check_jumps
from fleet.review.national_values import check_national_values, national_values
from fleet.review.qa import against_tier1, qa_table
from fleet.review.settings import ReviewInputs
from fleet.totals.areas import Areas
from fleet.totals.roll_up import EMISSIONS, Totals
from fleet.uncertainty.distribution import DRAWS
from fleet.uncertainty.model import ErrorModel
from fleet.uncertainty.ranking import variance_shares
from fleet.uncertainty.strata import stratify
from fleet.uncertainty.tables import ALL, category_ranges, ranges, trend
from gis.findings import Findings


@dataclass(frozen=True)
class Review:
    """How sure the totals are, what else they could have been, and whether they pass QA/QC."""

    national_uncertainty: pd.DataFrame
    """The nation's rows of `uncertainty`, which cost nothing to ask for."""
    trend: pd.DataFrame
    """A row a quantity, from the first year to the last. Empty for one year."""
    editions: pd.DataFrame
    tier1: pd.DataFrame
    above_tier1: bool
    variance: pd.DataFrame
    """The sources of uncertainty in the last year's CO2e, largest first."""
    what_if: pd.DataFrame
    """The last year's totals. Empty with no unknown type and no uncalibrated capacity."""
    qa: pd.DataFrame
    completeness: pd.DataFrame
    share_of_national: dict[int, float]
    factors_used: list[Factor]
    seed: int
    draws: int
    _model: ErrorModel = field(repr=False)
    _levels: Sequence[Areas] = field(repr=False)

    @cached_property
    def uncertainty(self) -> pd.DataFrame:
        """The nation, its categories, then every region. Regions are drawn when first asked for."""
        regions = (ranges(self._model, level, self._model.sums(level)) for level in self._levels)
        return pd.concat([self.national_uncertainty, *regions], ignore_index=True)

    def national_range(self, year: int, quantity: str = "co2e_t") -> pd.Series:
        """The row of `uncertainty` for one national total."""
        table = self.national_uncertainty
        rows = (table["category"] == ALL) & (table["year"] == year)
        return table[rows & (table["quantity"] == quantity)].iloc[0]


def review_inventory(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    estimate: Estimate,
    totals: Totals,
    inputs: ReviewInputs,
    seed: int,
    findings: Findings,
) -> Review:
    nation, *levels = totals.areas
    model = ErrorModel(site_years, estimate.method, stratify(sites, site_years, estimate), seed)
    sums = model.sums(nation)
    overall, last_co2e = ranges(model, nation, sums), sums["co2e_t"].rows([len(nation.years) - 1])

    reported = totals.nation[list(EMISSIONS)].reset_index()
    above_tier1 = any((site_years[f"{gas}_tier"] > 1).any() for gas in ("ch4", "n2o"))
    tier1 = tier1_totals(sites, site_years, estimate) if above_tier1 else reported

    values = national_values(estimate)
    check_national_values(values, findings)
    jumps = check_jumps(sites, site_years, totals.nation, inputs.jumps, findings)
    cross_check = against_tier1(overall.iloc[-1], tier1["co2e_t"].iloc[-1], above_tier1)
    unknown_types = totals.nation["unknown_type_share_of_co2e"].iloc[-1] > 0
    return Review(
        national_uncertainty=pd.concat(
            [overall, category_ranges(model, sites, nation)], ignore_index=True
        ),
        trend=trend(model, nation, sums),
        editions=editions(sites, site_years, estimate, reported),
        tier1=tier1,
        above_tier1=above_tier1,
        variance=variance_shares(model, last_co2e, unknown_types),
        what_if=what_if(sites, site_years, estimate),
        qa=qa_table(sites, site_years, estimate, inputs, values, cross_check, jumps),
        completeness=completeness(site_years, estimate),
        share_of_national={
            year: float(totals.nation.at[year, "co2e_t"]) / total
            for year, total in sorted(inputs.national_co2e_t.items())
            if year in totals.nation.index
        },
        factors_used=model.strata.factors_used,
        seed=seed,
        draws=DRAWS,
        _model=model,
        _levels=levels,
    )
