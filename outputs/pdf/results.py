"""The figures behind the headline: trend, breakdown, regions, and what others should do."""

from dataclasses import replace

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.totals.roll_up import has_wetlands
from gis.core.language import _, sentences
from outputs.content import review
from outputs.content.breakdown import breakdown_tables, co2e_by_gas
from outputs.content.ledger import ledger_table
from outputs.content.listings import largest_first, not_covered, region_listing
from outputs.content.table import ReportTable, bars
from outputs.content.trend import trend_chart, trend_sentence, yearly_co2e
from outputs.content.wording import figure, first_of
from outputs.pdf.blocks import Block, paragraph, section, side_by_side, table, trimmed

MOST_REGIONS = 8
# More years than this leave no room for a figure on each bar.
MOST_FIGURES_ON_CHART = 14
GAS_COLUMNS = ("CH₄", "N₂O")


def results(inventory: Inventory) -> list[Block]:
    """Build the PDF's sections on trends, breakdowns and regions."""
    year = inventory.years[-1]
    levels = sorted(inventory.levels, key=lambda level: len(level.regions))
    shown = levels[:1] + levels[1:][-1:]
    return [
        *section(_("Change over time"), paragraph(trend_sentence(inventory)), _chart(inventory)),
        *section(_("Where the emissions come from"), *_breakdown(inventory, year)),
        *section(
            _("Regions"),
            side_by_side(*(table(_regions(inventory, level, year)) for level in shown)),
        ),
        *section(_("Counting everything once"), *_ledger(inventory, year)),
        *section(
            _("What to find out next"),
            table(review.variance_table(inventory, year), widths={_("Source"): 2.6}),
            table(review.what_if_table(inventory)),
        ),
        *section(_("Editions of the method"), table(review.editions_table(inventory, year))),
    ]


def _chart(inventory: Inventory) -> Block | None:
    yearly = yearly_co2e(inventory)
    if (chart := trend_chart(yearly)) is None:
        return None
    roomy = inventory.years[-1] - inventory.years[0] < MOST_FIGURES_ON_CHART
    marks = chart.bars[["x", "ch4", "n2o", "low", "high", "filled"]].fillna(0)
    marks["year"] = marks.index.astype("str").where(chart.bars["label"] != "", "")
    marks["figure"] = yearly["total"].map(figure).where(chart.bars["label"].eq("major") | roomy, "")
    marks.loc[~has_wetlands(inventory.totals.nation), "figure"] = ""
    return {
        "kind": "chart",
        "title": _("Emissions by year, in {unit} CO₂e", unit=chart.unit),
        "note": _(
            "Under each year, its total in t CO₂e. The ranges of different years share the same "
            "factors, so the change is known better than any one total."
        ),
        "alt": sentences(_("Bar chart of emissions by year."), trend_sentence(inventory)),
        "pale": chart.filled_key,
        "grid": chart.grid,
        "bar_width": chart.bar_width,
        "bars": marks.to_dict("records"),
    }


def _breakdown(inventory: Inventory, year: int) -> list[Block | None]:
    """By type and by category with each gas; the others in brief."""
    tables = breakdown_tables(inventory, year)
    brief = [trimmed(part, without=[*GAS_COLUMNS, _("CO₂e by gas")]) for part in tables[2:]]
    return [*map(table, tables[:2]), side_by_side(*map(table, brief[:2])), *map(table, tables[4:])]


def _regions(inventory: Inventory, level: Level, year: int) -> ReportTable:
    regions = inventory.totals.regions
    chosen = (regions["level"] == level.name) & (regions["year"] == year) & has_wetlands(regions)
    rows = largest_first(regions[chosen])
    listing = region_listing(inventory, level, year)
    name, _code, sites, co2e, *_gases = listing.columns
    drawn = bars("", **co2e_by_gas(inventory.method, rows))
    note = first_of(min(len(rows), MOST_REGIONS), len(rows), "largest", "regions.csv")
    note = sentences(note, not_covered(inventory, level))
    whole = replace(listing, columns=[name, drawn, co2e, sites], note=note)
    return trimmed(whole, rows=MOST_REGIONS)


def _ledger(inventory: Inventory, year: int) -> list[Block | None]:
    corrections = table(ledger_table(inventory, year), widths={_("Sector"): 1.7})
    words = _(
        "Other sectors may count the same land, people or nitrogen. The corrections are theirs, "
        "and leave this total as it is."
    )
    return [
        paragraph(words if corrections else _("No other sector needs a correction.")),
        corrections,
    ]
