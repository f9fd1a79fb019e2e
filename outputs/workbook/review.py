"""The sheets that a reviewer asks for: uncertainty, other editions, and QA/QC."""

from fleet.inventory import Inventory
from fleet.uncertainty.tables import ALL
from gis.core.language import N_, _, pgettext
from outputs.content.table import NO_FIGURE
from outputs.content.wording import whole
from outputs.workbook.factors import unchecked_warning
from outputs.workbook.model import (
    EMISSIONS,
    SHARE,
    SITES,
    TEXT,
    YEAR,
    Block,
    Paragraph,
    Sheet,
    SheetColumn,
    SheetTable,
    latest_first,
    words_column,
)

QUANTITIES = {"ch4_kg": "CH4 (kg)", "n2o_kg": N_("N2O (kg)"), "co2e_t": N_("Total (t CO2e)")}
QUANTITY = words_column("quantity", "Quantity")
SIGNED = "+0.0;-0.0;0.0"
RANGES = (
    QUANTITY,
    YEAR,
    words_column("category", "CRT code"),
    SheetColumn("value", "Estimate", missing=NO_FIGURE),
    SheetColumn("low", "95% range, from", missing=NO_FIGURE),
    SheetColumn("high", "95% range, to", missing=NO_FIGURE),
    SheetColumn("approach1_percent", "Approach 1, wider side\n(%)", "0.0", missing="NA"),
)
TREND = (
    QUANTITY,
    SheetColumn("first_year", "From", "0"),
    SheetColumn("last_year", "To", "0"),
    SheetColumn("change_percent", "Change\n(%)", SIGNED, missing="NA"),
    SheetColumn("low", "95% range, from\n(%)", SIGNED, missing="NA"),
    SheetColumn("high", "95% range, to\n(%)", SIGNED, missing="NA"),
    SheetColumn("approach1_points", "Approach 1\n(points)", "0.0", missing="NA"),
)


def review_sheets(inventory: Inventory) -> list[Sheet]:
    """Build the sheets on uncertainty, editions, QA/QC and completeness."""
    return [
        _uncertainty(inventory),
        _next_steps(inventory),
        _editions(inventory),
        _qa(inventory),
        _completeness(inventory),
    ]


def _uncertainty(inventory: Inventory) -> Sheet:
    review = inventory.review
    ranges, trend = (
        table.assign(quantity=table["quantity"].map(QUANTITIES))
        for table in (review.national_uncertainty, review.trend)
    )
    # A category with no open site has no range to give.
    ranges = ranges[(ranges["value"] != 0) | (ranges["category"] == ALL)]
    blocks: list[Block] = [
        Paragraph(
            _(
                "Ranges are from {draws} Monte Carlo draws (seed {seed}); Approach 1 is error "
                "propagation, which leaves out guessed flow types and filled years. A factor's "
                "error is shared by all the sites that use it, so it does not shrink as sites are "
                "added.",
                draws=whole(review.draws),
                seed=review.seed,
            )
        ),
        *unchecked_warning(inventory),
    ]
    if len(trend):
        blocks.append(SheetTable(trend, TREND, _("Trend")))
    blocks.append(SheetTable(latest_first(ranges), RANGES, _("Totals")))
    return Sheet(pgettext("sheet", "Uncertainty"), _("Uncertainty of the national totals"), blocks)


def _next_steps(inventory: Inventory) -> Sheet:
    columns = (
        SheetColumn("source", "Source of uncertainty", TEXT),
        SheetColumn("share", "Share of variance", SHARE),
        SheetColumn("advice", "What would narrow it", TEXT),
    )
    title = _(
        "What to find out next: the sources of uncertainty in {year}", year=inventory.years[-1]
    )
    return Sheet(
        pgettext("sheet", "Priorities"), title, [SheetTable(inventory.review.variance, columns)]
    )


def _editions(inventory: Inventory) -> Sheet:
    review, year, used = inventory.review, inventory.years[-1], inventory.method.edition
    label = SheetColumn("edition", "Edition", TEXT)
    editions = review.editions.replace({"edition": {used: _("{edition} (reported)", edition=used)}})
    editions = latest_first(editions)
    columns = (label, YEAR, *EMISSIONS)
    blocks: list[Block] = [
        Paragraph(
            _(
                "Each edition is applied to the same sites and national values. The adopted "
                "chapter's factors come from the IPCC Emission Factor Database; its other rules "
                "are taken from the second draft, unchecked."
            )
        ),
        SheetTable(editions[editions["year"] == year], columns, _("Editions of the method")),
    ]
    if len(review.what_if):
        blocks.append(
            SheetTable(
                latest_first(review.what_if),
                (SheetColumn("scenario", "If", TEXT), YEAR, *EMISSIONS),
                _("Other assumptions"),
            )
        )
    if review.above_tier1:
        tier1 = review.tier1[::-1].assign(edition=used)
        blocks.append(
            SheetTable(tier1, columns, _("With default factors and parameters alone (Tier 1)"))
        )
    if len(inventory.years) > 1:
        blocks.append(
            SheetTable(editions[editions["year"] != year], columns, _("Editions, earlier years"))
        )
    return Sheet(
        pgettext("sheet", "Editions"), _("The totals under other editions and assumptions"), blocks
    )


def _qa(inventory: Inventory) -> Sheet:
    checks = (
        SheetColumn("check", "Check", TEXT),
        words_column("status", "Result"),
        SheetColumn("detail", "Detail", TEXT),
    )
    return Sheet(
        pgettext("sheet", "QA"), _("Quality checks"), [SheetTable(inventory.review.qa, checks)]
    )


def _completeness(inventory: Inventory) -> Sheet:
    columns = (
        YEAR,
        SheetColumn("gas", "Gas", TEXT),
        words_column("basis", "Load basis, or notation key"),
        SITES,
        SheetColumn("load_kg", "Load\n(kg)"),
        words_column("unit", "As"),
    )
    rows = latest_first(inventory.review.completeness)
    return Sheet(
        pgettext("sheet", "Completeness"),
        _("Where the loads come from, and what is left out"),
        [SheetTable(rows, columns, frozen_columns=1)],
    )
