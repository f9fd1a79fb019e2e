"""The document's sections, in the order of a national inventory document."""

from pathlib import Path

from fleet.inventory import Inventory
from fleet.review.qa import FAIL, LACKS_INPUT, NOT_APPLICABLE, PASS
from fleet.totals.crt_form import category_rows
from gis.core.language import N_, _, joined, sentences
from outputs.content.breakdown import breakdown_tables
from outputs.content.headline import caveats, headline
from outputs.content.labels import CATEGORY_NAMES, EDITION_NAMES, title, translation_notice
from outputs.content.ledger import land_sentences, ledger_table
from outputs.content.method import factor_table, unchecked_notice
from outputs.content.review import completeness_table, variance_table, what_if_table
from outputs.content.table import NO_FIGURE, ReportTable, prose, text
from outputs.content.trend import trend_sentence, trend_table
from outputs.content.wording import subscripted, whole
from outputs.word.draft import NOTE, Draft
from outputs.word.recalculations import recalculations

DOCUMENT_FILE = "report.docx"
RESULTS = {
    PASS: N_("Pass"),
    FAIL: N_("Fail"),
    LACKS_INPUT: N_("Not run"),
    NOT_APPLICABLE: N_("Not needed"),
}
MOST_IMPROVEMENTS = 3


def write(inventory: Inventory, folder: Path) -> None:
    """Write report.docx into a folder that already holds sites.csv."""
    draft, year = Draft(title(inventory)), inventory.years[-1]
    draft.to_write(_("Replace each passage in this style with your own text."))
    draft.paragraph(translation_notice())
    _category(draft, inventory, year)
    _method(draft, inventory, year)
    _activity(draft, inventory, year)
    _factors(draft, inventory)
    _uncertainty(draft, inventory, year)
    _quality(draft, inventory)
    _double_counting(draft, inventory, year)
    recalculations(draft, inventory, folder)
    _improvements(draft, inventory)
    (folder / DOCUMENT_FILE).write_bytes(draft.to_bytes())


def _category(draft: Draft, inventory: Inventory, year: int) -> None:
    draft.heading(_("Category description"))
    draft.paragraph(
        _(
            "This section covers CH4 and N2O from wetlands that treat wastewater. They are part of "
            "category 5.D of the common reporting tables, which is the IPCC's 4.D."
        )
    )
    draft.paragraph(sentences(headline(inventory, year), trend_sentence(inventory)))
    draft.bullets(caveats(inventory, year))
    draft.table(trend_table(inventory))
    draft.to_write(
        _("Describe the country's use of these wetlands, and say whether 5.D is a key category.")
    )


def _method(draft: Draft, inventory: Inventory, year: int) -> None:
    method, rows = inventory.method, category_rows(inventory, year)
    draft.heading(_("Method and tiers"))
    draft.paragraph(
        _(
            "Method: {edition}, chapter 6, with {gwp} warming potentials. For each site and year:",
            edition=_(EDITION_NAMES[method.edition]),
            gwp=method.gwp,
        )
    )
    ch4 = _("CH4 = organics entering × methane potential × methane correction factor")
    n2o = _("N2O = nitrogen entering × emission factor × 44/28")
    draft.bullets([ch4 + " × VCF × TCF" * (method.edition == "draft-1"), n2o])
    draft.paragraph(
        _(
            "Tier 1 (T1) uses defaults, T2 national values, and T3 a site's own factors. Biogenic "
            "CO2, sludge, harvested plants, recovered methane and the effluent's later emissions "
            "are not counted. NE is not estimated, IE included elsewhere, and NO not occurring."
        )
    )
    columns = [text(_("Reporting category"), (_(CATEGORY_NAMES[code]) for code in rows.index))]
    for gas in ("ch4", "n2o"):
        tiers = rows[f"{gas}_tiers"].replace("", None).fillna(rows[f"{gas}_key"])
        columns.append(text(subscripted(gas.upper()), tiers))
    draft.table(ReportTable(_("Tiers used, {year}", year=year), columns))


def _activity(draft: Draft, inventory: Inventory, year: int) -> None:
    draft.heading(_("Activity data"))
    if names := dict.fromkeys(path.name for path in inventory.input_files.values()):
        draft.verbatim(_("The inventory was computed from {files}.", files=joined(names)))
    draft.table(completeness_table(inventory, year))
    # By type, and by reporting category.
    for table in breakdown_tables(inventory, year)[:2]:
        draft.table(table)
    draft.to_write(_("Say who keeps each data source, how it is collected and how complete it is."))


def _factors(draft: Draft, inventory: Inventory) -> None:
    table, sources = factor_table(inventory)
    draft.heading(_("Factors and sources"))
    draft.paragraph(unchecked_notice(inventory))
    draft.table(table)
    for at, source in enumerate(sources, 1):
        draft.verbatim(f"[{at}] {source}", NOTE)
    if inventory.review.above_tier1:
        draft.to_write(_("Explain why each national value suits the country."))


def _uncertainty(draft: Draft, inventory: Inventory, year: int) -> None:
    draft.heading(_("Uncertainty and time-series consistency"))
    draft.paragraph(
        _(
            "The 95% ranges come from Monte Carlo simulation (Approach 2; draws: {draws}). A "
            "factor's error is shared by all the sites that use it. One method serves every year.",
            draws=whole(inventory.review.draws),
        )
    )
    draft.table(variance_table(inventory, year))
    draft.table(what_if_table(inventory))
    if len(inventory.years) > 1:
        draft.paragraph(
            _(
                "Gaps in a site's data are interpolated. Beyond its data, a load follows another "
                "series of the site, or else is held."
            )
        )
        draft.to_write(_("Explain the trend, and any change of data source between years."))


def _quality(draft: Draft, inventory: Inventory) -> None:
    checks = inventory.review.qa
    # The detail of a check that did not run is advice on the project file, not a result.
    details = checks["detail"].where(checks["status"] != LACKS_INPUT, NO_FIGURE)
    columns = [
        text(_("Check"), map(_, checks["check"])),
        text(_("Result"), (_(RESULTS[status]) for status in checks["status"])),
        prose(_("Detail"), (subscripted(_(detail)) for detail in details)),
    ]
    draft.heading(_("QA/QC"))
    draft.table(ReportTable(_("Quality checks"), columns))
    draft.to_write(
        _("Answer each check that failed or was not run, and describe any independent review.")
    )


def _double_counting(draft: Draft, inventory: Inventory, year: int) -> None:
    draft.heading(_("Double counting"))
    draft.paragraph(sentences(*land_sentences(inventory, year)))
    draft.table(ledger_table(inventory, year))
    draft.to_write(_("Say which corrections the other sectors have made."))


def _improvements(draft: Draft, inventory: Inventory) -> None:
    draft.heading(_("Planned improvements"))
    largest = inventory.review.variance.head(MOST_IMPROVEMENTS)
    if len(largest):
        draft.paragraph(_("These steps would narrow the range most:"))
    for source, advice in zip(largest["source"], largest["advice"], strict=True):
        draft.bullets([_("{source}: {advice}", source=_(source), advice=_(advice))])
    draft.to_write(_("Say which improvements are planned, by whom and by when."))
