"""The kinds of row in the ledger: which sector should act, and how."""

from dataclasses import dataclass, replace

from fleet.names import Edition

# Starts the name of a correction for a land-use map that is not the official one.
OTHER_MAP = "other_map_"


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
    estimated: bool = False
    """Whether it comes from estimated areas, and so has a range."""


_LAND = {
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
    "land_area_estimated": Correction(
        LAND,
        "ha",
        "Leave these estimated hectares out of the wetland area. They come from the sites' "
        "capacity or people; outlines would settle them.",
        estimated=True,
    ),
    "land_ch4_estimated": Correction(
        LAND,
        "kg CH4",
        "Indicative only: the CH4 that default factors would give the estimated hectares.",
        estimated=True,
    ),
    "land_area_staying": Correction(
        LAND,
        "ha",
        "Keep these hectares in the wetland area. Waste does not report bioreactors, or wetlands "
        "that take uncollected runoff, so their CH4 would otherwise be counted nowhere.",
    ),
    "land_area_unknown": Correction(
        LAND,
        "sites",
        "These sites lie on mapped wetland but have no area. To get their hectares, add "
        "outlines under [[attributes]], or give their capacity and set area_m2_pe under "
        "[parameters].",
    ),
    "land_not_checked": Correction(
        LAND,
        "sites",
        "These sites were not, or only partly, checked against a land-use map. They may hide "
        "more overlap.",
    ),
}
_OTHERS = {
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
    "plant_n2o": Correction(
        WASTEWATER,
        "kg N2O",
        "Take the people whose only treatment is a wetland out of the N2O of centralised plants "
        "too (2019 Refinement, Eq. 6.9). This is what the default factor would give them there.",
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


_ONLY_FOR_THIS_MAP = "This line applies only if you use this map in place of the official one."
_FOR_OTHER_MAPS = {
    OTHER_MAP + name: replace(correction, action=f"{_ONLY_FOR_THIS_MAP} {correction.action}")
    for name, correction in _LAND.items()
}
CORRECTIONS = _LAND | _FOR_OTHER_MAPS | _OTHERS

_ACTIONS_2019 = {
    "people": "Take these people out of the other treatment pathways of the 2019 Refinement "
    "(Vol. 5, chapter 6): a wetland is their only treatment. Keep them for CH4 and N2O from "
    "discharge (Eq. 6.3D and 6.7).",
    "people_pretreated": "Keep these people in their treatment pathway of the 2019 Refinement, "
    "and for discharge: the tank or plant upstream of their wetland still emits.",
    "people_equivalents": "These sites have no head count; this is the load counted for them. "
    "Find the people behind it and take them out of the other treatment pathways of the 2019 "
    "Refinement. Keep them for discharge.",
    "people_equivalents_pretreated": "These sites have no head count, and follow other treatment. "
    "Keep their people in that pathway of the 2019 Refinement, and for discharge.",
}


def corrections(edition: Edition) -> dict[str, Correction]:
    """Give every correction by name, worded for the edition in use."""
    actions = _ACTIONS_2019 if edition == "ipcc-2019" else {}
    return {
        name: replace(correction, action=actions.get(name, correction.action))
        for name, correction in CORRECTIONS.items()
    }
