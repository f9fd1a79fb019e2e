"""The total in a sentence, with its caveats: the same in the terminal and in every report."""

import math

import pandas as pd

from fleet.inventory import Inventory
from fleet.names import GASES
from fleet.totals.roll_up import has_wetlands
from gis.core.findings import counted
from outputs.content.wording import as_known, percent, roughly

# Where more of a total than this is a cautious guess, its range comes first. Our choice.
MOST_GUESSED_FOR_A_FIGURE = 0.5


def is_mostly_guessed(inventory: Inventory, year: int) -> bool:
    """Say whether unknown flow types and uncalibrated capacity make up most of a year's total."""
    share = inventory.totals.nation.at[year, "unknown_or_uncalibrated_share_of_co2e"]
    return bool(share > MOST_GUESSED_FOR_A_FIGURE)


def headline(inventory: Inventory, year: int) -> str:
    """Give the year's total with its range, and say so if it is not the whole country's."""
    total, nation = inventory.review.national_range(year), inventory.totals.nation
    if not has_wetlands(nation)[year]:
        return f"No site was open in {year}."
    wetlands = _wetlands(nation.loc[year])
    if math.isnan(total["value"]):
        return f"In {year}, no emission could be estimated for the {wetlands}."
    value, low, high = as_known(total["value"], total["low"], total["high"])
    words = f"In {year}, {wetlands} emitted {value} t CO2e (95% range {low} to {high})."
    if is_mostly_guessed(inventory, year):
        words = (
            f"In {year}, {wetlands} emitted between {low} and {high} t CO2e (95% range). "
            f"The tables give the cautious case, {value} t."
        )
    if coverage := inventory.coverage:
        words += (
            f" This is not the whole country: the registers reach {coverage.reached:,} of "
            f"{coverage.regions:,} regions, with {percent(coverage.share_of_area)} of the area."
        )
    return words


def _wetlands(totals: pd.Series) -> str:
    sites, groups = round(totals["sites_present"]), int(totals["unlisted_groups"])
    if not groups:
        return counted(sites, "treatment wetland")
    unlisted = f"{counted(groups, 'group')} of unlisted wetlands"
    return f"{counted(sites, 'treatment wetland')} and {unlisted}" if sites else unlisted


def caveats(inventory: Inventory, year: int) -> list[str]:
    """List what the year's total assumes and lacks, most important first."""
    nation = inventory.totals.nation.loc[year]
    lines = [
        _unknown_types(inventory, year),
        _capacity(inventory, year),
        _estimated_types(inventory, year),
        _hybrids(inventory, year),
        _filled(nation, year),
        _unlisted(nation),
        _gaps(nation),
    ]
    if inventory.review.above_tier1 and nation["co2e_t"] > 0:
        tier1 = inventory.review.tier1.set_index("year").at[year, "co2e_t"]
        lines.append(
            f"National values are used. With defaults alone (Tier 1) the total is {roughly(tier1)} "
            f"t CO2e, against {roughly(nation['co2e_t'])} here."
        )
    if year == inventory.years[-1] != inventory.years[0]:
        lines.append(_first_year(inventory))
    return [line for line in (*lines, _nothing_assumed(inventory, year)) if line]


def _what_if(inventory: Inventory, year: int) -> dict[str, str]:
    """The year's other totals by key. Only the first and the last year have any."""
    rows = inventory.review.what_if
    rows = rows[rows["year"] == year]
    return {key: roughly(total) for key, total in zip(rows["key"], rows["co2e_t"], strict=True)}


def _unknown_types(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "unknown_type_share_of_co2e"]
    if not share > 0:
        return ""
    line = (
        f"The flow type is unknown for {percent(share)} of the total. Those sites are counted as "
        "surface flow, which emits the most CH4; the range covers every type."
    )
    if totals := _what_if(inventory, year):
        line += (
            f" The total would be {totals['HSSF']} t CO2e if they are horizontal flow, and "
            f"{totals['VSSF']} t if vertical flow."
        )
    return line


def _capacity(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "uncalibrated_share_of_co2e"]
    if not share > 0:
        return ""
    lines = [
        f"{percent(share).capitalize()} of the total depends on uncalibrated design capacity, "
        "which usually overstates the load."
    ]
    sentences = {
        "calibrated": "Calibrated on the measured sites, the total is {} t CO2e.",
        "partly calibrated": "Calibrated as far as the data allow, the total is {} t CO2e.",
        "median": "With capacity used as at the median French reed bed, the total is {} t CO2e.",
        "both": "With vertical flow as well, it is {} t.",
    }
    totals = _what_if(inventory, year)
    lines += [words.format(totals[key]) for key, words in sentences.items() if key in totals]
    return " ".join(lines)


def _estimated_types(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "estimated_type_share_of_co2e"]
    if not share > 0:
        return ""
    guesses, lines = inventory.estimate.fleet.guesses, []
    if answers := sum(guess.answers for guess in guesses):
        lines.append(f"Flow types are estimated from a sample of {answers:,}.")
    if sources := dict.fromkeys(source for guess in guesses for source in guess.sources):
        lines.append(f"Flow types follow an expert's mix (source: {'; '.join(sources)}).")
    return " ".join([*lines, f"This concerns {percent(share)} of the total."])


def _hybrids(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "hybrid_split_share_of_co2e"]
    if not share > 0:
        return ""
    return (
        f"Hybrids with no stated shares give {percent(share)} of the total. They are counted as "
        "half vertical and half horizontal flow; the range covers any split."
    )


def _filled(totals: pd.Series, year: int) -> str:
    undated, held = totals["undated_share_of_co2e"], totals["held_share_of_co2e"]
    lines = []
    if undated > 0:
        lines.append(
            f"In {year}, {percent(undated)} of the total is from sites that may not have existed "
            "yet."
        )
    if held > 0:
        lines.append(
            f"In {year}, {percent(held)} of the total uses loads from more than five years away."
        )
    return " ".join(lines)


def _first_year(inventory: Inventory) -> str:
    """The trend depends on the first year's guesses as much as on the last's."""
    year = inventory.years[0]
    totals = inventory.totals.nation.loc[year]
    lines = []
    if (unknown := totals["unknown_type_share_of_co2e"]) > 0:
        lines.append(
            f"In {year}, the flow type is unknown for {percent(unknown)} of the total: "
            f"{roughly(totals['co2e_t'])} t CO2e would be {_what_if(inventory, year)['VSSF']} t "
            "with vertical flow."
        )
    if (capacity := totals["uncalibrated_share_of_co2e"]) > 0:
        lines.append(f"In {year}, {percent(capacity)} of the total is on uncalibrated capacity.")
    return " ".join([*lines, _filled(totals, year)]).strip()


def _unlisted(totals: pd.Series) -> str:
    if not (share := totals["unlisted_share_of_co2e"]) > 0:
        return ""
    return (
        f"Wetlands that are known only from a national estimate give {percent(share)} of the total."
    )


def _gaps(totals: pd.Series) -> str:
    ch4, n2o = (int(totals[f"sites_without_{gas}"]) for gas in GASES)
    if ch4 and n2o:
        return f"CH4 is not estimated here for {counted(ch4, 'site')}, and N2O for {n2o:,}."
    gas = "CH4" if ch4 else "N2O"
    return f"{gas} is not estimated here for {counted(ch4 + n2o, 'site')}." if ch4 or n2o else ""


def _nothing_assumed(inventory: Inventory, year: int) -> str:
    totals = inventory.totals.nation.loc[year]
    if not totals["co2e_t"] > 0:
        return ""
    types = (f"{kind}_share_of_co2e" for kind in ("unknown_type", "estimated_type", "hybrid_split"))
    guessed, capacity = any(totals[name] for name in types), totals["uncalibrated_share_of_co2e"]
    if guessed and capacity:
        return ""
    if guessed:
        return f"None of the {year} total depends on uncalibrated design capacity."
    if capacity:
        return f"None of the {year} total depends on an unknown flow type."
    return (
        f"None of the {year} total depends on an unknown flow type or on uncalibrated design "
        "capacity."
    )
