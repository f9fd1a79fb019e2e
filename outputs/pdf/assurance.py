"""What a reviewer asks for: checks, findings, memo items, and the method with its sources."""

from dataclasses import replace

from fleet.factors.catalogue import default_values
from fleet.inventory import Inventory
from fleet.review.qa import FAIL, LACKS_INPUT, NOT_APPLICABLE, PASS
from fleet.screens.discharge import DISCHARGE_FACTORS
from gis.core.language import N_, _, joined, ngettext, sentences
from outputs.content.findings import finding_groups
from outputs.content.labels import EDITION_NAMES
from outputs.content.listings import site_names
from outputs.content.memo import memo_items
from outputs.content.method import credit, factor_table, unchecked_notice
from outputs.content.table import ReportTable, text
from outputs.content.wording import capitalised, clipped, figure, first_of, subscripted, whole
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
RESULTS = {
    PASS: N_("Pass"),
    FAIL: N_("Fail"),
    LACKS_INPUT: N_("Not run"),
    NOT_APPLICABLE: N_("Not needed"),
}
WHY_IDLE = {
    LACKS_INPUT: N_("Not run: the project lacks the check's input."),
    NOT_APPLICABLE: N_("Not needed: there is no such national value."),
}


def assurance(inventory: Inventory) -> list[Block]:
    """Build the PDF's sections on checks, memo items and method."""
    return [
        *section(
            _("Quality checks and findings"),
            *_failures(inventory),
            side_by_side(table(_checks(inventory), dense=True), _findings(inventory)),
        ),
        *section(_("Memo items, outside the totals"), *_memo(inventory)),
        *section(_("Method and sources"), *_method(inventory)),
    ]


def _failures(inventory: Inventory) -> list[Block]:
    failed = inventory.review.qa[inventory.review.qa["status"] == FAIL]
    return [
        warning(
            _("Check failed: {check}", check=check),
            clipped(subscripted(unticked(detail)), 2 * LONGEST_SOURCE),
        )
        for check, detail in zip(failed["check"], failed["detail"], strict=True)
    ]


def _checks(inventory: Inventory) -> ReportTable:
    checks = inventory.review.qa
    columns = [
        text(_("Check"), checks["check"]),
        text(_("Result"), checks["status"].map(RESULTS).map(_), "code").warning_where(
            checks["status"] == FAIL
        ),
    ]
    present = set(checks["status"])
    notes = (_(words) for status, words in WHY_IDLE.items() if status in present)
    return ReportTable(_("QA/QC"), columns, note=sentences(*notes))


def _findings(inventory: Inventory) -> Block | None:
    groups = finding_groups(inventory.findings)
    if not groups:
        return paragraph(_("The run found nothing to warn of or to note in the data."))
    shown = groups[:MOST_KINDS]
    columns = [
        text(_("Finding"), [subscripted(group.title) for group in shown]),
        text(_("Severity"), [capitalised(_(group.severity)) for group in shown], "code"),
        text(_("Concerns"), [group.extent for group in shown], "number"),
    ]
    rest = first_of(len(shown), len(groups), "first", "findings.csv")
    rest = rest or _("findings.csv lists each, with its fix.")
    return table(ReportTable(_("Findings"), columns, note=rest), dense=True)


def _memo(inventory: Inventory) -> list[Block | None]:
    year = inventory.years[-1]
    blocks = [_swapping(inventory, year)]
    aging = inventory.screens.aging[inventory.screens.aging["year"] == year]
    if len(aging):
        first = inventory.sites.iloc[aging.nsmallest(MOST_AGED_SITES, "rank")["site"]]
        names = joined((clipped(name, 60) for name in site_names(first)), "commas")
        words = sentences(
            ngettext(
                "Sediment at {n} old open-water site may give back {kg} kg of ammonium nitrogen a "
                "year.",
                "Sediment at {n} old open-water sites may give back {kg} kg of ammonium nitrogen a "
                "year.",
                len(aging),
                kg=figure(aging["nh4_release_kg"].sum()),
            ),
            _(
                "First in line for clean-out: {names}. The default rates come from one wetland.",
                names=names,
            ),
        )
        blocks.append(paragraph(words, _("Aging wetlands.")))
    used = ["ef5g", "ef5", "nitrate_removal"] * bool(blocks[0]) + ["k_u", "c_pw"] * bool(len(aging))
    memo = memo_items(inventory, year)
    if memo.discharge:
        blocks.append(table(memo.discharge))
        used += DISCHARGE_FACTORS
    if by_area := memo.area_flux:
        blocks.append(
            table(replace(by_area, title=_("Cross-check: mean measured flux times area")))
        )
        used += ["area_flux_ch4", "area_flux_n2o"]
    outside = _("These items are no part of the IPCC's method for treatment wetlands.")
    return [*blocks, note(sentences(outside, credit(*used)))] if used else []


def _swapping(inventory: Inventory, year: int) -> Block | None:
    totals = inventory.swapping_totals
    rows = totals[(totals["level"] == inventory.totals.areas[0].level) & (totals["year"] == year)]
    if rows.empty:
        return None
    nation = rows.iloc[0]
    verdicts = joined(
        _(
            "{sites} by the IPCC's {year} factor",
            sites=whole(nation[f"sites_swapping_{edition}"]),
            year=edition,
        )
        for edition in default_values("ef5")
    )
    words = sentences(
        _(
            "A wetland that takes farm runoff swaps pollution if it emits more N₂O than its "
            "nitrate would have downstream."
        ),
        ngettext(
            "Of {n} such site, {measured} had N₂O measured.",
            "Of {n} such sites, {measured} had N₂O measured.",
            int(nation["sites"]),
            measured=whole(nation["sites_measured"]),
        ),
        _(
            "The number that swap is {verdicts}. A site with no measurement is assumed not to "
            "swap.",
            verdicts=verdicts,
        ),
    )
    return paragraph(words, _("Pollution swapping."))


def _method(inventory: Inventory) -> list[Block | None]:
    method, review = inventory.method, inventory.review
    factors, sources = factor_table(inventory)
    methane = _("organics entering × methane potential × methane correction factor")
    if method.edition == "draft-1":
        methane += " × " + _("vegetation factor × temperature factor")
    words = _(
        "{edition}, chapter 6. For each site and year, CH₄ is {methane}, and N₂O is nitrogen "
        "entering × emission factor × 44/28. Biogenic CO₂, sludge, harvested plants, recovered "
        "methane and the effluent's later emissions are not counted. Ranges come from {draws} "
        "Monte Carlo draws (seed {seed}). NE is not estimated, and IE included elsewhere; neither "
        "is zero.",
        edition=_(EDITION_NAMES[method.edition]),
        methane=methane,
        draws=whole(review.draws),
        seed=review.seed,
    )
    unchecked = unchecked_notice(inventory)
    if len(factors.rows) > MOST_FACTORS:
        rest = _(
            "These are the first {shown} factors; summary.json has them all.", shown=MOST_FACTORS
        )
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
        warning(_("Unchecked against the adopted text"), unchecked) if unchecked else None,
        table(factors, dense=True, widths={_("Factor"): 3.1, _("Value"): 2.0, _("Source"): None}),
        note(" ".join(listed)),
        note(_("Data: {files}.", files=clipped(files, 2 * LONGEST_SOURCE))) if files else None,
    ]
