"""Everything that turns activity data into emissions: an edition, a country, national values."""

from dataclasses import dataclass, field
from functools import cache

from fleet.estimate import equations as eq
from fleet.factors.catalogue import Factor, defaults, read_data
from fleet.factors.settings import NationalFactor, Parameters
from fleet.names import Edition, GwpSet
from gis.core.arrays import Floats


@dataclass(frozen=True)
class Method:
    """The choices that `evaluate` applies to a fleet."""

    country: str
    edition: Edition = "ipcc-2013"
    gwp: GwpSet = "AR5"
    parameters: Parameters = field(default_factory=Parameters)
    factors: tuple[NationalFactor, ...] = ()
    assumed_utilisation: float = 1.0
    """The share of capacity in use where it is neither stated nor calibrated."""

    @property
    def gwp_ch4(self) -> float:
        """The warming potential of CH4."""
        return defaults("gwp_ch4")[self.gwp].value

    @property
    def gwp_n2o(self) -> float:
        """The warming potential of N2O."""
        return defaults("gwp_n2o")[self.gwp].value

    def co2e_t(self, ch4_kg: Floats, n2o_kg: Floats) -> Floats:
        """Add the gases that are estimated, with this method's warming potentials."""
        return eq.co2e_t(ch4_kg, n2o_kg, self.gwp_ch4, self.gwp_n2o)

    def default(self, name: str, key: str | None = None) -> Factor | None:
        """Look up a default factor: the row `key` of its table, or else the country's row."""
        table = defaults(name, self.edition)
        if key is not None:
            return table.get(key)
        rows = _table_rows()[self.country]
        disposal = rows["fpc"] if self.edition == "ipcc-2019" else "disposal"
        rows = rows | {"f_non_con": disposal if self.parameters.garbage_disposal else "no disposal"}
        return table.get(self.country) or table.get(rows.get(name, "all"))


@cache
def _table_rows() -> dict[str, dict[str, str]]:
    """For each country, its row in each of the IPCC's regional tables."""
    data = read_data("world_regions.toml")
    return {
        country: {
            "bod": region["bod"],
            "fpc": data["food_exceptions"].get(country, region["food"]),
            "n_hh": region.get("household", "other"),
        }
        for region in data["region"]
        for country in region["countries"].split()
    }
