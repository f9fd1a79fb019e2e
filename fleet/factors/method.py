"""Everything that turns activity data into emissions: an edition, a country, national values."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from fleet.factors.catalogue import Factor, defaults, read_data
from fleet.factors.settings import NationalFactor, Parameters, in_years
from fleet.names import Edition, GwpSet
from gis.core.arrays import Floats, Ints

KG_YEAR_PER_G_DAY = 0.365


@dataclass(frozen=True)
class Method:
    country: str
    edition: Edition = "ipcc-2013"
    gwp: GwpSet = "AR5"
    parameters: Parameters = field(default_factory=Parameters)
    factors: tuple[NationalFactor, ...] = ()

    @property
    def gwp_ch4(self) -> float:
        return defaults("gwp_ch4")[self.gwp].value

    @property
    def gwp_n2o(self) -> float:
        return defaults("gwp_n2o")[self.gwp].value

    def co2e_t(self, ch4_kg: Floats, n2o_kg: Floats) -> Floats:
        """The sum of the gases estimated; NaN if neither is."""
        ch4, n2o = ch4_kg * self.gwp_ch4, n2o_kg * self.gwp_n2o
        return np.where(np.isnan(ch4), n2o, np.where(np.isnan(n2o), ch4, ch4 + n2o)) / 1000

    @property
    def default_bod(self) -> Factor:
        table = defaults("bod")
        return table.get(self.country) or table[_table_rows()[self.country]["bod"]]

    @property
    def default_protein(self) -> Factor | None:
        return defaults("protein").get(self.country)

    @property
    def nitrogen_factors(self) -> list[Factor]:
        """What multiplies protein supply to give nitrogen: F_NPR, F_NON-CON, and FPC and N_HH."""
        f_npr, f_non_con = defaults("f_npr")["all"], defaults("f_non_con", self.edition)
        disposal = self.parameters.garbage_disposal
        if self.edition != "ipcc-2019":
            return [f_npr, f_non_con["disposal" if disposal else "no disposal"]]
        rows, n_hh = _table_rows()[self.country], defaults("n_hh", self.edition)
        return [
            f_npr,
            f_non_con[rows["food"] if disposal else "no disposal"],
            defaults("fpc", self.edition)[rows["food"]],
            n_hh.get(self.country) or n_hh[rows["household"]],
        ]

    def bod_g_person_day(self, years: Ints) -> Floats:
        national = self.parameters.bod_g_person_day
        return in_years(national.value if national else self.default_bod.value, years)

    def protein_kg_person_year(self, years: Ints) -> Floats:
        """NaN for a country with neither a national value nor a default."""
        if national := self.parameters.protein_kg_person_year:
            return in_years(national.value, years)
        default = self.default_protein
        return in_years(default.value * KG_YEAR_PER_G_DAY if default else np.nan, years)

    def n_kg_person_year(self, years: Ints) -> Floats:
        n_per_protein = np.prod([factor.value for factor in self.nitrogen_factors])
        return self.protein_kg_person_year(years) * n_per_protein


@cache
def _table_rows() -> dict[str, dict[str, str]]:
    """For each country, its row in each of the IPCC's regional tables."""
    data = read_data("world_regions.toml")
    return {
        country: {
            "bod": region["bod"],
            "food": data["food_exceptions"].get(country, region["food"]),
            "household": region.get("household", "other"),
        }
        for region in data["region"]
        for country in region["countries"].split()
    }
