"""The total in a sentence, with its caveats: the same in the terminal and in every report."""

import math

from fleet.inventory import Inventory
from fleet.names import GASES
from fleet.review.alternatives import AS_TYPE
from gis.core.findings import counted
from outputs.content.wording import figure, percent


def headline(inventory: Inventory, year: int) -> str:
    """The year's total with its range, as a sentence."""
    total, sites = inventory.review.national_range(year), inventory.totals.nation.at[year, "sites"]
    if not sites:
        return f"No site was open in {year}."
    wetlands = counted(int(sites), "treatment wetland")
    if math.isnan(total["value"]):
        return f"In {year}, no emission could be estimated for the {wetlands}."
    return (
        f"In {year}, {wetlands} emitted {figure(total['value'])} t CO2e "
        f"(95% range {figure(total['low'])} to {figure(total['high'])})."
    )


def caveats(inventory: Inventory, year: int) -> list[str]:
    """List what the year's total assumes and lacks, most important first."""
    nation = inventory.totals.nation.loc[year]
    lines = [_unknown_types(inventory, year), _capacity(inventory, year), _gaps(inventory, year)]
    if inventory.review.above_tier1 and nation["sites"]:
        tier1 = inventory.review.tier1.set_index("year").at[year, "co2e_t"]
        lines.append(
            f"National values are used. With defaults alone (Tier 1) the total is {figure(tier1)} "
            f"t CO2e, against {figure(nation['co2e_t'])} here."
        )
    if nation["co2e_t"] > 0:
        shares = {
            "an unknown flow type": nation["unknown_type_share_of_co2e"],
            "uncalibrated design capacity": nation["uncalibrated_share_of_co2e"],
        }
        if absent := [name for name, share in shares.items() if not share]:
            lines.append(f"None of the total depends on {' or on '.join(absent)}.")
    return [line for line in lines if line]


def _unknown_types(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "unknown_type_share_of_co2e"]
    if not share > 0:
        return ""
    line = (
        f"The flow type is unknown for {percent(share)} of the total. Those sites are counted as "
        "surface flow, which emits the most CH4, and the 95% range does not cover that guess."
    )
    if year != inventory.years[-1]:
        return line
    totals = inventory.review.what_if.set_index("scenario")
    flat, upright = totals.loc[AS_TYPE["HSSF"]], totals.loc[AS_TYPE["VSSF"]]
    return (
        f"{line} The total would be {figure(flat['co2e_t'])} t CO2e if they are horizontal flow, "
        f"and {figure(upright['co2e_t'])} t if vertical flow."
    )


def _capacity(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "uncalibrated_share_of_co2e"]
    if not share > 0:
        return ""
    line = (
        f"{percent(share).capitalize()} of the total depends on uncalibrated design capacity, "
        "which usually overstates the load."
    )
    if year != inventory.years[-1]:
        return line
    lighter = inventory.review.what_if.iloc[-1]
    scenario = lighter["scenario"][0].lower() + lighter["scenario"][1:]
    return f"{line} If {scenario}, the total is {figure(lighter['co2e_t'])} t CO2e."


def _gaps(inventory: Inventory, year: int) -> str:
    nation = inventory.totals.nation
    ch4, n2o = (int(nation.at[year, f"sites_without_{gas}"]) for gas in GASES)
    if ch4 and n2o:
        return f"CH4 is not estimated here for {counted(ch4, 'site')}, and N2O for {n2o:,}."
    gas = "CH4" if ch4 else "N2O"
    return f"{gas} is not estimated here for {counted(ch4 + n2o, 'site')}." if ch4 or n2o else ""
