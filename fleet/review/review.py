"""The pipeline's `review` step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.estimate.loads import calibration
from fleet.factors.catalogue import Factor
from fleet.names import GASES
from fleet.review.alternatives import editions, scenario_name, tier1_totals, what_if
from fleet.review.completeness import completeness
from fleet.review.filled_years import check_filled_years, check_outdated, register_shares
from fleet.review.jumps import check_jumps
from fleet.review.national_values import (
    check_measured_mcfs,
    check_national_values,
    national_values,
)
from fleet.review.qa import against_tier1, qa_table
from fleet.review.settings import ReviewInputs
from fleet.survey.guesses import NO_GUESS
from fleet.totals.roll_up import EMISSIONS, Totals
from fleet.uncertainty.distribution import DRAWS
from fleet.uncertainty.model import ErrorModel, Sums, error_model
from fleet.uncertainty.ranking import variance_shares
from fleet.uncertainty.tables import ALL, category_ranges, ranges, trend
from gis.core.findings import Findings
from gis.core.language import Language, current_language


@dataclass(frozen=True, repr=False)
class Review:
    """How sure the totals are, what else they could have been, and whether they pass QA/QC.

    Each table is worked out when first asked for. None of them adds a finding. Those that hold
    sentences come in the current language.
    """

    _site_years: pd.DataFrame
    _estimate: Estimate
    _totals: Totals
    _inputs: ReviewInputs
    _jumps: Sequence[int]
    seed: int
    register_shares: pd.DataFrame
    """By year: the `outdated` share of CO2e, and the share from sites that count `in_part`."""
    draws: int = DRAWS
    _worded: dict[tuple[str, Language], pd.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def national_uncertainty(self) -> pd.DataFrame:
        """The ranges of the nation's totals, then of its categories'."""
        nation = self._totals.areas[0]
        overall = ranges(self._model, nation, self._national_sums)
        categories = category_ranges(self._model, nation)
        return pd.concat([overall, categories], ignore_index=True)

    @cached_property
    def uncertainty(self) -> pd.DataFrame:
        """`national_uncertainty`, then every region, which costs far more."""
        levels = self._totals.areas[1:]
        regions = (ranges(self._model, level, self._model.sums(level)) for level in levels)
        return pd.concat([self.national_uncertainty, *regions], ignore_index=True)

    def national_range(self, year: int, quantity: str = "co2e_t") -> pd.Series:
        """The row of `uncertainty` for one national total."""
        table = self.national_uncertainty
        rows = (table["category"] == ALL) & (table["year"] == year)
        return table[rows & (table["quantity"] == quantity)].iloc[0]

    @cached_property
    def trend(self) -> pd.DataFrame:
        """A row a quantity, from the first year to the last. Empty for one year."""
        return trend(self._model, self._totals.areas[0], self._national_sums)

    @property
    def variance(self) -> pd.DataFrame:
        """The sources of uncertainty in the last year's CO2e, largest first."""
        return self._in_language("variance", self._variance)

    def _variance(self) -> pd.DataFrame:
        nation = self._totals.nation
        last_co2e = self._national_sums["co2e_t"].rows([len(nation) - 1])
        fleet, method = self._estimate.fleet, self._estimate.method
        can_calibrate = (
            method.parameters.utilisation is None
            and nation["uncalibrated_share_of_co2e"].iloc[-1] > 0
            and any(calibration(fleet, method, gas).calibrated_on[-1] for gas in GASES)
        )
        rows = self._site_years
        used = rows["type_guess"][(rows["year"] == fleet.years[-1]) & (rows["co2e_t"] > 0)].unique()
        kinds = {fleet.guesses[number].kind for number in used if number != NO_GUESS}
        return variance_shares(self._model, last_co2e, can_calibrate, kinds)

    @cached_property
    def editions(self) -> pd.DataFrame:
        """The national totals under each edition."""
        return editions(self._estimate, self._reported)

    @cached_property
    def above_tier1(self) -> bool:
        """Whether any result uses a national value or a site's own factor."""
        return any((self._site_years[f"{gas}_tier"] > 1).any() for gas in GASES)

    @cached_property
    def tier1(self) -> pd.DataFrame:
        """The national totals with defaults alone."""
        if not self.above_tier1:
            return self._reported
        return tier1_totals(self._estimate)

    @property
    def what_if(self) -> pd.DataFrame:
        """The first and last year's totals, with each of their guesses answered in turn."""
        names = self._what_if["scenario"].map(scenario_name)
        return self._what_if.assign(scenario=names.astype("str"))

    @cached_property
    def _what_if(self) -> pd.DataFrame:
        ends = dict.fromkeys(self._estimate.fleet.years[[0, -1]].tolist())
        return pd.concat([what_if(self._estimate, year) for year in ends], ignore_index=True)

    @property
    def qa(self) -> pd.DataFrame:
        """The QA/QC checks, each with its detail and its status, which is a code."""
        return self._in_language("qa", self._qa)

    def _qa(self) -> pd.DataFrame:
        reported = self.national_range(self._totals.nation.index[-1])
        cross_check = against_tier1(reported, self.tier1["co2e_t"].iloc[-1], self.above_tier1)
        return qa_table(
            self._estimate,
            self._inputs,
            national_values(self._estimate),
            cross_check,
            self._jumps,
            self._totals.nation,
        )

    @cached_property
    def completeness(self) -> pd.DataFrame:
        """The sites and load on each basis, and under each notation key."""
        return completeness(self._estimate)

    @property
    def share_of_national(self) -> dict[int, float]:
        """By year: the total as a share of the country's emissions, where those are given."""
        co2e_t = self._totals.nation["co2e_t"]
        given = sorted(self._inputs.national_co2e_t.items())
        return {year: float(co2e_t[year]) / total for year, total in given if year in co2e_t.index}

    @property
    def form_year(self) -> int:
        """The year of CRT Table 5.D."""
        return self._inputs.form_year(self._totals.nation.index.tolist())

    @property
    def previous(self) -> Path | None:
        """Last year's output folder, if the project names it."""
        return self._inputs.previous

    @property
    def factors_used(self) -> list[Factor]:
        """Every factor and range behind the totals and their ranges."""
        return self._model.products.factors_used

    def _in_language(self, name: str, build: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        key = name, current_language()
        if key not in self._worded:
            self._worded[key] = build()
        return self._worded[key]

    @property
    def _reported(self) -> pd.DataFrame:
        return self._totals.nation[list(EMISSIONS)].reset_index()

    @cached_property
    def _model(self) -> ErrorModel:
        return error_model(self._estimate, self.seed)

    @cached_property
    def _national_sums(self) -> dict[str, Sums]:
        return self._model.sums(self._totals.areas[0])


def review_inventory(
    site_years: pd.DataFrame,
    estimate: Estimate,
    totals: Totals,
    inputs: ReviewInputs,
    seed: int,
    findings: Findings,
) -> Review:
    """Add the findings on national values and jumps, and set up the review's tables."""
    inputs.form_year(totals.nation.index.tolist())  # Refuses a wrong year before any writing.
    check_national_values(national_values(estimate), findings)
    check_measured_mcfs(estimate, findings)
    check_filled_years(estimate, totals.nation, findings)
    shares = register_shares(estimate)
    check_outdated(shares, findings)
    jumps = check_jumps(estimate.fleet.sites, site_years, totals.nation, inputs.jumps, findings)
    return Review(site_years, estimate, totals, inputs, jumps, seed, shares)
