"""The corrections that neighbouring sectors need. None lowers the waste sector's total."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.catchments.served import serves_people
from fleet.estimate import bases
from fleet.estimate.emissions import Estimate
from fleet.estimate.loads import unit_load_kg
from fleet.land_use.overlap import FULLY_CHECKED
from fleet.tables import quantity
from fleet.totals.areas import Areas
from gis.core.arrays import Floats, Mask


@dataclass(frozen=True)
class Sector:
    """An inventory sector, with its code in both code systems."""

    name: str
    crt_code: str
    ipcc_code: str


# Both code systems are named, since 4.D is wastewater in one and land-use Wetlands in the other.
LAND = Sector("Land use: wetlands", "4.D", "3.B.4")
WASTEWATER = Sector("Waste: domestic wastewater", "5.D.1", "4.D.1")
SOILS = Sector("Agriculture: indirect N2O from soils", "3.D.2", "3.C.5")
LANDFILL = Sector("Waste: solid waste disposal", "5.A", "4.A")


@dataclass(frozen=True)
class Correction:
    """One kind of row in the ledger: who should act, and how."""

    sector: Sector
    unit: str
    action: str


CORRECTIONS = {
    "land_area": Correction(
        LAND,
        "ha",
        "Leave these hectares out of the wetland area: they are treatment wetlands, reported "
        "under Waste.",
    ),
    "land_ch4": Correction(
        LAND,
        "kg CH4",
        "Indicative only: the CH4 that default factors would give those hectares. Recalculate "
        "with your own factors, for managed land only.",
    ),
    "land_area_unknown": Correction(
        LAND,
        "sites",
        "These sites lie on mapped wetland but have no area. Find their outlines, then leave "
        "them out too.",
    ),
    "land_not_checked": Correction(
        LAND,
        "sites",
        "These sites were not, or only partly, checked against a land-use map. They may hide "
        "more overlap.",
    ),
    "people": Correction(
        WASTEWATER,
        "people",
        "Subtract these people from the population in the 2006 Guidelines' Eq. 6.3: a wetland is "
        "their only treatment. Keep them for N2O from effluent.",
    ),
    "people_pretreated": Correction(
        WASTEWATER,
        "people",
        "Keep these people in Eq. 6.3: the tank or plant upstream of their wetland still emits.",
    ),
    "people_equivalents": Correction(
        WASTEWATER,
        "p.e.",
        "These sites have no head count; this is the load counted for them. Find the people "
        "behind it and subtract them from Eq. 6.3.",
    ),
    "people_equivalents_pretreated": Correction(
        WASTEWATER,
        "p.e.",
        "These sites have no head count, and follow other treatment. Keep their people in Eq. 6.3.",
    ),
    "runoff_nitrogen": Correction(
        SOILS,
        "kg N",
        "Subtract this nitrogen from the leaching and runoff term (Vol. 4, chapter 11): its N2O "
        "is counted under Waste.",
    ),
    "leachate": Correction(
        LANDFILL,
        "sites",
        "Change nothing: CH4 from these sites' leachate stays in solid waste disposal, and is IE "
        "under wastewater.",
    ),
}


def ledger(site_years: pd.DataFrame, estimate: Estimate, areas: Sequence[Areas]) -> pd.DataFrame:
    """A row for each area, year and correction that concerns at least one site.

    The quantity is empty where it is known for none of them.
    """
    tables = []
    for name, (concerned, amount) in _quantities(site_years, estimate).items():
        correction, sector = CORRECTIONS[name], CORRECTIONS[name].sector
        for order, level in enumerate(areas):
            sums = level.sums(
                site_years[["site", "year"]][concerned], {"quantity": amount[concerned]}
            )
            tables.append(
                sums[sums["sites"] > 0].assign(
                    order=order,
                    correction=name,
                    sector=sector.name,
                    crt_code=sector.crt_code,
                    ipcc_code=sector.ipcc_code,
                    unit=correction.unit,
                    action=correction.action,
                )
            )
    table = pd.concat(tables).sort_values(
        ["order", "code", "year"], kind="stable", ignore_index=True
    )
    receiver = ["sector", "crt_code", "ipcc_code"]
    figures = ["quantity", "unit", "sites", "action"]
    return table[["level", "code", "name", "year", "correction", *receiver, *figures]]


def _quantities(site_years: pd.DataFrame, estimate: Estimate) -> dict[str, tuple[Mask, Floats]]:
    sites = estimate.fleet.sites

    def of_site(values: pd.Series | np.ndarray) -> np.ndarray:
        return np.asarray(values)[site_years["site"].to_numpy()]

    overlap_ha = site_years["overlap_ha"].to_numpy()
    people = site_years["population_served"].to_numpy()
    on_wetland = of_site(sites["overlap_status"] == "overlap")
    pretreated = (site_years["pretreatment"] != "none").to_numpy()
    uncounted = serves_people(site_years) & ~(people > 0)
    equivalents, each = _people_equivalents(site_years, estimate), np.ones(len(site_years))
    runoff = ((site_years["wastewater"] == "runoff") & site_years["n2o_kg"].notna()).to_numpy()
    return {
        "land_area": (overlap_ha > 0, overlap_ha),
        "land_ch4": (overlap_ha > 0, site_years["overlap_ch4_kg"].to_numpy()),
        "land_area_unknown": (on_wetland & np.isnan(overlap_ha), each),
        "land_not_checked": (of_site(sites["checked_share"] < FULLY_CHECKED), each),
        "people": ((people > 0) & ~pretreated, people),
        "people_pretreated": ((people > 0) & pretreated, people),
        "people_equivalents": (uncounted & ~pretreated, equivalents),
        "people_equivalents_pretreated": (uncounted & pretreated, equivalents),
        "runoff_nitrogen": (runoff, site_years["n_kg"].to_numpy()),
        "leachate": ((site_years["wastewater"] == "leachate").to_numpy(), each),
    }


def _people_equivalents(site_years: pd.DataFrame, estimate: Estimate) -> Floats:
    """The p.e. that would give the BOD counted; without BOD, the stated load or capacity."""
    per_pe = bases.first_formula(bases.LOAD_PE, "ch4")
    bod_kg = site_years["tow_kg"].where(site_years["tow_unit"] == "BOD").to_numpy()
    equivalents = bod_kg / unit_load_kg(estimate.fleet, estimate.method, per_pe)
    for column in ("load_pe", "capacity_pe"):
        equivalents = np.where(np.isnan(equivalents), quantity(site_years, column), equivalents)
    return equivalents
