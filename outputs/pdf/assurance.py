"""What a reviewer asks for: checks, findings, memo items, and the method with its sources."""

from dataclasses import replace

from fleet.factors.catalogue import default_values
from fleet.inventory import Inventory
from fleet.review.qa import FAIL, LACKS_INPUT, NOT_APPLICABLE, PASS
from fleet.screens.discharge import DISCHARGE_FACTORS
from gis.core.findings import counted
from outputs.content.findings import finding_groups
from outputs.content.labels import EDITION_NAMES
from outputs.content.listings import site_names
from outputs.content.memo import memo_items
from outputs.content.method import credit, factor_table, unchecked_notice
from outputs.content.table import ReportTable, text
from outputs.content.wording import capitalised, clipped, figure, first_of, subscripted
from outputs.pdf.blocks import (
    Block,
    note,
    paragraph,
    section,
    side_by_side,
    table,
    trimmed,
    unticked,
    warning,
)

MOST_KINDS = 12
MOST_AGED_SITES = 3
MOST_FACTORS = 40
LONGEST_SOURCE = 260
RESULTS = {PASS: "Pass", FAIL: "Fail", LACKS_INPUT: "Not run", NOT_APPLICABLE: "Not needed"}
WHY_IDLE = {
    LACKS_INPUT: "Not run: the project lacks the check's input.",
    NOT_APPLICABLE: "Not needed: there is no such national value.",
}


def assurance(inventory: Inventory) -> list[Block]:
    """Build the PDF's sections on checks, memo items and method."""
    return [
        *section(
            "Quality checks and findings",
            *_failures(inventory),
            side_by_side(table(_checks(inventory), dense=True), _findings(inventory)),
        ),
        *section("Memo items, outside the totals", *_memo(inventory)),
        *section("Method and sources", *_method(inventory)),
    ]


def _failures(inventory: Inventory) -> list[Block]:
    failed = inventory.review.qa[inventory.review.qa["status"] == FAIL]
    return [
        warning(
            f"Check failed: {check}", clipped(subscripted(unticked(detail)), 2 * LONGEST_SOURCE)
        )
        for check, detail in zip(failed["check"], failed["detail"], strict=True)
    ]


def _checks(inventory: Inventory) -> ReportTable:
    checks = inventory.review.qa
    columns = [
        text("Check", checks["check"]),
        text("Result", checks["status"].map(RESULTS), "code"),
    ]
    present = set(checks["status"])
    notes = (words for status, words in WHY_IDLE.items() if status in present)
    return ReportTable("QA/QC", columns, note=" ".join(notes))


def _findings(inventory: Inventory) -> Block | None:
    groups = finding_groups(inventory.findings)
    if not groups:
        return paragraph("The run found nothing to warn of or to note in the data.")
    shown = groups[:MOST_KINDS]
    columns = [
        text("Finding", [subscripted(group.title) for group in shown]),
        text("Level", [capitalised(group.severity) for group in shown], "code"),
        text("Concerns", [group.extent for group in shown], "number"),
    ]
    rest = first_of(len(shown), len(groups), "first kinds", "findings.csv")
    rest = rest or "findings.csv lists each, with its fix."
    return table(ReportTable("Findings", columns, note=rest), dense=True)


def _memo(inventory: Inventory) -> list[Block | None]:
    year = inventory.years[-1]
    blocks = [_swapping(inventory, year)]
    aging = inventory.screens.aging[inventory.screens.aging["year"] == year]
    if len(aging):
        first = inventory.sites.iloc[aging.nsmallest(MOST_AGED_SITES, "rank")["site"]]
        names = ", ".join(clipped(name, 60) for name in site_names(first))
        words = (
            f"Sediment at {counted(len(aging), 'old open-water site')} may give back "
            f"{figure(aging['nh4_release_kg'].sum())} kg of ammonium nitrogen a year. First in "
            f"line for clean-out: {names}. The default rates come from one wetland."
        )
        blocks.append(paragraph(words, "Aging wetlands."))
    used = ["ef5g", "ef5", "nitrate_removal"] * bool(blocks[0]) + ["k_u", "c_pw"] * bool(len(aging))
    memo = memo_items(inventory, year)
    if memo.discharge:
        blocks.append(table(memo.discharge))
        used += DISCHARGE_FACTORS
    if by_area := memo.area_flux:
        blocks.append(table(replace(by_area, title="Cross-check: mean measured flux times area")))
        used += ["area_flux_ch4", "area_flux_n2o"]
    outside = "These items are no part of the IPCC's method for treatment wetlands."
    return [*blocks, note(f"{outside} {credit(*used)}")] if used else []


def _swapping(inventory: Inventory, year: int) -> Block | None:
    totals = inventory.swapping_totals
    rows = totals[(totals["level"] == inventory.totals.areas[0].level) & (totals["year"] == year)]
    if rows.empty:
        return None
    nation = rows.iloc[0]
    verdicts = " and ".join(
        f"{nation[f'sites_swapping_{edition}']:,} by the IPCC's {edition} factor"
        for edition in default_values("ef5")
    )
    words = (
        "A wetland that takes farm runoff swaps pollution if it emits more N₂O than its nitrate "
        f"would have downstream. Of {counted(nation['sites'], 'such site')}, "
        f"{nation['sites_measured']:,} had N₂O measured. The number that swap is {verdicts}. "
        "A site with no measurement is assumed not to swap."
    )
    return paragraph(words, "Pollution swapping.")


def _method(inventory: Inventory) -> list[Block | None]:
    method, review = inventory.method, inventory.review
    factors, sources = factor_table(inventory)
    corrections = " × vegetation and temperature factors" * (method.edition == "draft-1")
    words = (
        f"{EDITION_NAMES[method.edition]}, chapter 6. For each site and year, CH₄ is organics "
        f"entering × methane potential × methane correction factor{corrections}, and N₂O is "
        "nitrogen entering × emission factor × 44/28. Biogenic CO₂, sludge, harvested plants, "
        "recovered methane and the effluent's later emissions are not counted. Ranges come from "
        f"{review.draws:,} Monte Carlo draws (seed {review.seed}). NE is not estimated, and IE "
        "included elsewhere; neither is zero."
    )
    unchecked = unchecked_notice(inventory)
    if len(factors.rows) > MOST_FACTORS:
        rest = f"These are the first {MOST_FACTORS} factors; summary.json has them all."
        factors = replace(trimmed(factors, rows=MOST_FACTORS), note=rest)
    cited = {cell.text for column in factors.columns for cell in column.cells}
    listed = [
        f"[{at}]\N{NO-BREAK SPACE}{clipped(source, LONGEST_SOURCE).rstrip('.')}."
        for at, source in enumerate(sources, 1)
        if f"[{at}]" in cited
    ]
    files = ", ".join(dict.fromkeys(path.name for path in inventory.input_files.values()))
    return [
        paragraph(words),
        warning("Unchecked against the adopted text", unchecked) if unchecked else None,
        table(factors, dense=True, Factor=3.1, Value=2.0, Source=None),
        note(" ".join(listed)),
        note(f"Data: {clipped(files, 2 * LONGEST_SOURCE)}.") if files else None,
    ]
