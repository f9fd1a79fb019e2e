"""Figures and caveats in words, the same in the terminal and in every report."""

import math

from fleet.inventory import Inventory


def figure(value: float, digits: int = 3, missing: str = "NE") -> str:
    """At least `digits` significant digits, with thousands separated."""
    if math.isnan(value):
        return missing
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{decimals}f}"


def percent(share: float) -> str:
    """Whole percentages that never round a part to none or to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def caveats(inventory: Inventory, year: int) -> list[str]:
    """What the year's total rests on and what it lacks. No headline goes without these."""
    nation = inventory.totals.nation.loc[year]
    lines = []
    if nation["co2e_t"] > 0:
        lines.append(
            f"{percent(nation['unknown_type_share_of_co2e']).capitalize()} of the total rests on "
            "sites of unknown flow type, and "
            f"{percent(nation['uncalibrated_share_of_co2e'])} on uncalibrated design capacity."
        )
    if nation["sites_without_ch4"] or nation["sites_without_n2o"]:
        lines.append(
            f"CH4 is not estimated here for {counted(int(nation['sites_without_ch4']), 'site')}, "
            f"and N2O for {int(nation['sites_without_n2o']):,}."
        )
    return lines
