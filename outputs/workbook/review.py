"""The sheets that a reviewer asks for: uncertainty, other editions, and QA/QC."""

from fleet.inventory import Inventory
from fleet.uncertainty.tables import ALL
from outputs.content.table import NO_FIGURE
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
)

QUANTITIES = {"ch4_kg": "CH4 (kg)", "n2o_kg": "N2O (kg)", "co2e_t": "Total (t CO2e)"}
QUANTITY = SheetColumn("quantity", "Quantity", TEXT)
SIGNED = "+0.0;-0.0;0.0"
RANGES = (
    QUANTITY,
    YEAR,
    SheetColumn("category", "CRT code", TEXT),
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
            f"Ranges are from {review.draws:,} Monte Carlo draws (seed {review.seed}); Approach 1 "
            "is error propagation, which leaves out guessed flow types and filled years. A "
            "factor's error is shared by all the sites that use it, so it does not shrink as sites "
            "are added."
        ),
        *unchecked_warning(inventory),
    ]
    if len(trend):
        blocks.append(SheetTable(trend, TREND, "Trend"))
    blocks.append(SheetTable(latest_first(ranges), RANGES, "Totals"))
    return Sheet("Uncertainty", "Uncertainty of the national totals", blocks)


def _next_steps(inventory: Inventory) -> Sheet:
    columns = (
        SheetColumn("source", "Source of uncertainty", TEXT),
        SheetColumn("share", "Share of variance", SHARE),
        SheetColumn("advice", "What would narrow it", TEXT),
    )
    title = f"What to find out next: the sources of uncertainty in {inventory.years[-1]}"
    return Sheet("Priorities", title, [SheetTable(inventory.review.variance, columns)])


def _editions(inventory: Inventory) -> Sheet:
    review, year, used = inventory.review, inventory.years[-1], inventory.method.edition
    label = SheetColumn("edition", "Edition", TEXT)
    editions = review.editions.replace({"edition": {used: f"{used} (reported)"}})
    editions = latest_first(editions)
    columns = (label, YEAR, *EMISSIONS)
    blocks: list[Block] = [
        Paragraph(
            "Each edition is applied to the same sites and national values. The adopted chapter's "
            "factors come from the IPCC Emission Factor Database; its other rules are taken from "
            "the second draft, unchecked."
        ),
        SheetTable(editions[editions["year"] == year], columns, "Editions of the method"),
    ]
    if len(review.what_if):
        blocks.append(
            SheetTable(
                latest_first(review.what_if),
                (SheetColumn("scenario", "If", TEXT), YEAR, *EMISSIONS),
                "Other assumptions",
            )
        )
    if review.above_tier1:
        tier1 = review.tier1[::-1].assign(edition=used)
        blocks.append(
            SheetTable(tier1, columns, "With default factors and parameters alone (Tier 1)")
        )
    if len(inventory.years) > 1:
        blocks.append(
            SheetTable(editions[editions["year"] != year], columns, "Editions, earlier years")
        )
    return Sheet("Editions", "The totals under other editions and assumptions", blocks)


def _qa(inventory: Inventory) -> Sheet:
    checks = (
        SheetColumn("check", "Check", TEXT),
        SheetColumn("status", "Result", TEXT),
        SheetColumn("detail", "Detail", TEXT),
    )
    return Sheet("QA", "Quality checks", [SheetTable(inventory.review.qa, checks)])


def _completeness(inventory: Inventory) -> Sheet:
    columns = (
        YEAR,
        SheetColumn("gas", "Gas", TEXT),
        SheetColumn("basis", "Load basis, or notation key", TEXT),
        SITES,
        SheetColumn("load_kg", "Load\n(kg)"),
        SheetColumn("unit", "As", TEXT),
    )
    rows = latest_first(inventory.review.completeness)
    return Sheet(
        "Completeness",
        "Where the loads come from, and what is left out",
        [SheetTable(rows, columns, frozen_columns=1)],
    )
