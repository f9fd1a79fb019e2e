"""The total in a sentence, with its caveats: the same in the terminal and in every report."""

import math

import pandas as pd

from fleet.inventory import Inventory
from fleet.names import FLOW_TYPES, GASES
from fleet.totals.roll_up import has_wetlands
from gis.core.language import _, joined, localised, ngettext, sentences
from outputs.content.wording import as_known, capitalised, percent, roughly, whole

# Where more of a total than this is a cautious guess, its range comes first. Our choice.
MOST_GUESSED_FOR_A_FIGURE = 0.5


def is_mostly_guessed(inventory: Inventory, year: int) -> bool:
    """Say whether unknown flow types and uncalibrated capacity make up most of a year's total."""
    share = inventory.totals.nation.at[year, "unknown_or_uncalibrated_share_of_co2e"]
    return bool(share > MOST_GUESSED_FOR_A_FIGURE)


def is_cautious(inventory: Inventory, year: int, quantity: str = "co2e_t") -> bool:
    """Say whether no other flow type would give more. For N2O, horizontal flow does.

    Only the first and the last year have what-ifs, so the others go by both.
    """
    rows = inventory.review.what_if
    rows = rows[rows["key"].isin(FLOW_TYPES)]
    if year in (inventory.years[0], inventory.years[-1]):
        rows = rows[rows["year"] == year]
    reported = rows["year"].map(inventory.totals.nation[quantity])
    return not (rows[quantity] > reported * (1 + 1e-9)).any()


def sites_open(totals: pd.Series) -> int:
    """Count a year's sites, each by its share. Part of a site is one, not none."""
    return max(round(totals["sites_present"]), int(totals["sites"] > 0))


def headline(inventory: Inventory, year: int) -> str:
    """Give the year's total with its range, and say so if it is not the whole country's."""
    total, nation = inventory.review.national_range(year), inventory.totals.nation
    if not has_wetlands(nation)[year]:
        return _("No site was open in {year}.", year=year)
    wetlands, count = _wetlands(nation.loc[year])
    if math.isnan(total["value"]):
        return ngettext(
            "In {year}, no emission could be estimated for the {wetlands}.",
            "In {year}, no emission could be estimated for the {wetlands}.",
            count,
            year=year,
            wetlands=wetlands,
        )
    value, low, high = as_known(total["value"], total["low"], total["high"])
    facts = {"year": year, "wetlands": wetlands, "value": value, "low": low, "high": high}
    # English has one form of the verb for any number of wetlands. Other languages have more.
    if is_mostly_guessed(inventory, year):
        words = sentences(
            ngettext(
                "In {year}, {wetlands} emitted between {low} and {high} t CO2e (95% range).",
                "In {year}, {wetlands} emitted between {low} and {high} t CO2e (95% range).",
                count,
                **facts,
            ),
            _("The tables give the cautious case, {value} t.", value=value)
            if is_cautious(inventory, year)
            else _("The tables give {value} t.", value=value),
        )
    else:
        words = ngettext(
            "In {year}, {wetlands} emitted {value} t CO2e (95% range {low} to {high}).",
            "In {year}, {wetlands} emitted {value} t CO2e (95% range {low} to {high}).",
            count,
            **facts,
        )
    coverage = inventory.coverage
    if coverage and coverage.level is None:
        span = _(
            "This may not be the whole country: the registers' plants span {share} of its area.",
            share=percent(coverage.share_of_area),
        )
        return sentences(words, span)
    if coverage:
        words = sentences(
            words,
            _(
                "This is not the whole country: the registers reach {reached} of {regions} "
                "regions, with {share} of the area.",
                reached=whole(coverage.reached),
                regions=whole(coverage.regions),
                share=percent(coverage.share_of_area),
            ),
        )
    return words


def _wetlands(totals: pd.Series) -> tuple[str, int]:
    """The subject of the headline, and the number that its verb agrees with."""
    sites, groups = sites_open(totals), int(totals["unlisted_groups"])
    listed = ngettext("{n} treatment wetland", "{n} treatment wetlands", sites)
    if not groups:
        return listed, sites
    unlisted = ngettext("{n} group of unlisted wetlands", "{n} groups of unlisted wetlands", groups)
    return joined([listed, unlisted]) if sites else unlisted, sites + groups


def caveats(inventory: Inventory, year: int) -> list[str]:
    """List what the year's total assumes and lacks, most important first."""
    nation = inventory.totals.nation.loc[year]
    lines = [
        _unknown_types(inventory, year),
        _capacity(inventory, year),
        _estimated_types(inventory, year),
        _hybrids(inventory, year),
        _filled(nation, year),
        _register_years(inventory, year),
        _unlisted(nation),
        _gaps(nation),
    ]
    if inventory.review.above_tier1 and nation["co2e_t"] > 0:
        tier1 = inventory.review.tier1.set_index("year").at[year, "co2e_t"]
        lines.append(
            _(
                "National values are used. With defaults alone (Tier 1) the total is {tier1} t "
                "CO2e, against {co2e_t} here.",
                tier1=roughly(tier1),
                co2e_t=roughly(nation["co2e_t"]),
            )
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
    line = _(
        "The flow type is unknown for {share} of the total. Those sites are counted as surface "
        "flow, which emits the most CH4; the range covers every type.",
        share=percent(share),
    )
    if any(of.name == "mcf" and of.type == "unknown" for of in inventory.method.factors):
        line = _(
            "The flow type is unknown for {share} of the total. The project has its own MCF for "
            "such sites; where it applies, its range stands in for that of the types.",
            share=percent(share),
        )
    if totals := _what_if(inventory, year):
        line = sentences(
            line,
            _(
                "The total would be {horizontal} t CO2e if they are horizontal flow, and "
                "{vertical} t if vertical flow.",
                horizontal=totals["HSSF"],
                vertical=totals["VSSF"],
            ),
        )
    return line


def _capacity(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "uncalibrated_share_of_co2e"]
    if not share > 0:
        return ""
    lines = [
        capitalised(
            _(
                "{share} of the total depends on uncalibrated design capacity, which usually "
                "overstates the load.",
                share=percent(share),
            )
        )
    ]
    outcomes = {
        "calibrated": _("Calibrated on the measured sites, the total is {total} t CO2e."),
        "partly calibrated": _("Calibrated as far as the data allow, the total is {total} t CO2e."),
        "median": _(
            "With capacity used as at the median French reed bed, the total is {total} t CO2e."
        ),
        "both": _("With vertical flow as well, it is {total} t."),
    }
    totals = _what_if(inventory, year)
    lines += [words.format(total=totals[key]) for key, words in outcomes.items() if key in totals]
    return sentences(*lines)


def _estimated_types(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "estimated_type_share_of_co2e"]
    if not share > 0:
        return ""
    guesses, lines = inventory.estimate.fleet.guesses, []
    if answers := sum(guess.answers for guess in guesses):
        lines.append(
            _(
                "Flow types are estimated from a sample of {answers}.",
                answers=localised(f"{answers:,}"),
            )
        )
    if sources := dict.fromkeys(source for guess in guesses for source in guess.sources):
        lines.append(
            _("Flow types follow an expert's mix (source: {sources}).", sources="; ".join(sources))
        )
    return sentences(*lines, _("This concerns {share} of the total.", share=percent(share)))


def _hybrids(inventory: Inventory, year: int) -> str:
    share = inventory.totals.nation.at[year, "hybrid_split_share_of_co2e"]
    if not share > 0:
        return ""
    return _(
        "Hybrids with no stated shares give {share} of the total. They are counted as half "
        "vertical and half horizontal flow; the range covers any split.",
        share=percent(share),
    )


def _filled(totals: pd.Series, year: int) -> str:
    undated, held = totals["undated_share_of_co2e"], totals["held_share_of_co2e"]
    lines = []
    if undated > 0:
        lines.append(
            _(
                "In {year}, {share} of the total is from sites that may not have existed yet.",
                year=year,
                share=percent(undated),
            )
        )
    if held > 0:
        lines.append(
            _(
                "In {year}, {share} of the total uses loads from more than five years away.",
                year=year,
                share=percent(held),
            )
        )
    return sentences(*lines)


def _register_years(inventory: Inventory, year: int) -> str:
    shares, lines = inventory.review.register_shares.loc[year], []
    if shares["outdated"] > 0:
        lines.append(
            _(
                "In {year}, {share} of the total is from registers more than five years old, "
                "which lack the wetlands built since.",
                year=year,
                share=percent(shares["outdated"]),
            )
        )
    if shares["in_part"] > 0:
        lines.append(
            _(
                "The year {year} lies between two registers, and {share} of the total is from "
                "sites that only one of them lists. Each counts in part here, but as a whole site "
                "in the tables' counts.",
                year=year,
                share=percent(shares["in_part"]),
            )
        )
    return sentences(*lines)


def _first_year(inventory: Inventory) -> str:
    """The trend depends on the first year's guesses as much as on the last's."""
    year = inventory.years[0]
    totals = inventory.totals.nation.loc[year]
    lines = []
    if (unknown := totals["unknown_type_share_of_co2e"]) > 0:
        lines.append(
            _(
                "In {year}, the flow type is unknown for {share} of the total: {co2e_t} t CO2e "
                "would be {vssf} t with vertical flow.",
                year=year,
                share=percent(unknown),
                co2e_t=roughly(totals["co2e_t"]),
                vssf=_what_if(inventory, year)["VSSF"],
            )
        )
    if (capacity := totals["uncalibrated_share_of_co2e"]) > 0:
        lines.append(
            _(
                "In {year}, {share} of the total is on uncalibrated capacity.",
                year=year,
                share=percent(capacity),
            )
        )
    return sentences(*lines, _filled(totals, year), _register_years(inventory, year))


def _unlisted(totals: pd.Series) -> str:
    if not (share := totals["unlisted_share_of_co2e"]) > 0:
        return ""
    return _(
        "Wetlands that are known only from a national estimate give {share} of the total.",
        share=percent(share),
    )


def _gaps(totals: pd.Series) -> str:
    ch4, n2o = (int(totals[f"sites_without_{gas}"]) for gas in GASES)
    if ch4 and n2o:
        return ngettext(
            "CH4 is not estimated here for {n} site, and N2O for {others}.",
            "CH4 is not estimated here for {n} sites, and N2O for {others}.",
            ch4,
            others=whole(n2o),
        )
    if not ch4 and not n2o:
        return ""
    return ngettext(
        "{gas} is not estimated here for {n} site.",
        "{gas} is not estimated here for {n} sites.",
        ch4 + n2o,
        gas="CH4" if ch4 else "N2O",
    )


def _nothing_assumed(inventory: Inventory, year: int) -> str:
    totals = inventory.totals.nation.loc[year]
    if not totals["co2e_t"] > 0:
        return ""
    types = (f"{kind}_share_of_co2e" for kind in ("unknown_type", "estimated_type", "hybrid_split"))
    guessed, capacity = any(totals[name] for name in types), totals["uncalibrated_share_of_co2e"]
    if guessed and capacity:
        return ""
    if guessed:
        return _("None of the {year} total depends on uncalibrated design capacity.", year=year)
    if capacity:
        return _("None of the {year} total depends on an unknown flow type.", year=year)
    return _(
        "None of the {year} total depends on an unknown flow type or on uncalibrated design "
        "capacity.",
        year=year,
    )
