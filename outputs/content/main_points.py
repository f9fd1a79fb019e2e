"""The key figures and main points, for a reader of one page."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.names import UNASSIGNED
from gis.core.language import _, joined, sentences
from outputs.content.breakdown import co2e_by_gas
from outputs.content.headline import is_cautious, is_mostly_guessed, sites_open
from outputs.content.labels import KEY_WORDS, level_name, measures
from outputs.content.ledger import land_sentences
from outputs.content.notation import keys_of, nation_with_keys
from outputs.content.trend import trend_sentence
from outputs.content.wording import as_known, capitalised, figure, percent, span, subscripted, whole
from outputs.theme import TYPE_LABELS


@dataclass(frozen=True)
class KeyFigure:
    """One of the large numbers at the top of a report."""

    style: str
    label: str
    value: str
    unit: str
    note: str


def key_figures(inventory: Inventory, year: int) -> list[KeyFigure]:
    """Give the year's totals as the large numbers of a report."""
    figures, nation = [], nation_with_keys(inventory).loc[[year]]
    for name, measure in measures().items():
        total = inventory.review.national_range(year, name)
        if math.isnan(total["value"]):
            value, unit = keys_of(nation, name)[0], ""
            note = capitalised(joined((_(KEY_WORDS[key]) for key in value.split(", ")), "or"))
        else:
            value, low, high = as_known(total["value"], total["low"], total["high"])
            unit, note = measure["unit"], _("95% range {low} to {high}", low=low, high=high)
            if is_mostly_guessed(inventory, year):
                note = (
                    _("95% range. Cautious case: {value}", value=value)
                    if is_cautious(inventory, year, name)
                    else _("95% range. In the tables: {value}", value=value)
                )
                value = span(low, high)
        figures.append(KeyFigure(name, measure["name"], value, unit, note))
    sites = sites_open(inventory.totals.nation.loc[year])
    return [
        *figures,
        KeyFigure("sites", _("Sites"), whole(sites), "", _("Open in {year}", year=year)),
    ]


def main_points(inventory: Inventory, year: int) -> list[str]:
    """List the sentences that a reader of only one page should see."""
    nation, review = inventory.totals.nation.loc[year], inventory.review
    points = [trend_sentence(inventory)]
    if nation["co2e_t"] > 0:
        # The split between the gases follows the flow type, so a guess would decide it.
        points += [] if nation["unknown_type_share_of_co2e"] > 0.5 else [_by_gas(inventory, year)]
        points.append(_leading_type(inventory, year))
        points += [_leading_region(inventory, year)] if inventory.levels else []
    if year in review.share_of_national:
        share = figure(100 * review.share_of_national[year], 2)
        points.append(_("The total is {share}% of the country's emissions.", share=share))
    if inventory.land.maps:
        points.append(sentences(*land_sentences(inventory, year)))
    if nation["sites"] and not inventory.land.maps:
        points.append(_("No land-use map was given, so the land sector may count these sites too."))
    doubt, _advice = first_priority(inventory)
    return [point for point in (*points, subscripted(doubt)) if point]


def first_priority(inventory: Inventory) -> tuple[str, str]:
    """What leaves the last year's total most in doubt, and what to do. Empty with no estimate."""
    sources = inventory.review.variance
    if sources.empty:
        return "", ""
    source, share, advice = sources.iloc[0]
    return _(
        "The largest source of uncertainty, with {share} of it: {source}.",
        share=percent(share),
        source=source,
    ), advice


def _by_gas(inventory: Inventory, year: int) -> str:
    nation = inventory.totals.nation.loc[[year]]
    ch4, n2o = (
        part[0] / nation.at[year, "co2e_t"]
        for part in co2e_by_gas(inventory.method, nation).values()
    )
    if math.isnan(ch4 + n2o):
        return ""
    return _(
        "Methane makes up {ch4} of the total, and nitrous oxide {n2o}.",
        ch4=percent(ch4),
        n2o=percent(n2o),
    )


def _leading_type(inventory: Inventory, year: int) -> str:
    parts = inventory.national_breakdown
    rows = parts[(parts["year"] == year) & (parts["by"] == "type")]
    if len(rows) < 2:
        return ""
    first, shares = _leader(inventory, rows, year)
    if first["value"] == "unknown":
        return _("Sites of unknown type emit most: {shares}.", shares=shares)
    return _(
        "{type} sites emit most: {shares}.", type=_(TYPE_LABELS[first["value"]]), shares=shares
    )


def _leading_region(inventory: Inventory, year: int) -> str:
    regions, level = inventory.totals.regions, inventory.levels[0]
    rows = regions[(regions["level"] == level.name) & (regions["year"] == year)]
    rows = rows[(rows["code"] != UNASSIGNED) & (rows["co2e_t"] > 0)]
    if len(rows) < 2:
        return ""
    first, shares = _leader(inventory, rows, year)
    return _(
        "By {level}, {name} emits most: {shares}.",
        level=level_name(level.name),
        name=first["name"],
        shares=shares,
    )


def _leader(inventory: Inventory, rows: pd.DataFrame, year: int) -> tuple[pd.Series, str]:
    first, nation = rows.iloc[np.nanargmax(rows["co2e_t"])], inventory.totals.nation.loc[year]
    emitted = percent(first["co2e_t"] / nation["co2e_t"])
    if not first["sites"]:
        return first, _("{emitted} of the total", emitted=emitted)
    sites = percent(first["sites"] / nation["sites"])
    return first, _(
        "{emitted} of the total, from {sites} of the sites", emitted=emitted, sites=sites
    )
