"""The workbook's sheets, in order."""

from datetime import datetime
from io import BytesIO
from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook

from fleet.inventory import Inventory
from gis.core.language import N_, _, pgettext, sentences
from gis.countries import country_name
from outputs.content.labels import title, translation_notice
from outputs.content.table import NO_FIGURE
from outputs.workbook.cells import FONT
from outputs.workbook.crt import crt_sheet
from outputs.workbook.crt_form import FORM_NAME, draw_form, form_sheet
from outputs.workbook.factors import factor_sheet
from outputs.workbook.listings import finding_sheet, ledger_sheet, region_sheets, site_sheet
from outputs.workbook.long_tables import LongTable, with_long_tables
from outputs.workbook.memo import memo_sheets
from outputs.workbook.model import TEXT, Sheet, SheetColumn, SheetTable, words_column
from outputs.workbook.render import Page
from outputs.workbook.review import review_sheets
from outputs.workbook.summary import summary_sheet
from outputs.workbook.worksheets import worksheets

# In place of the time of writing, so that the same inputs give the same bytes.
FIXED_DATE = datetime(1980, 1, 1)
TERMS = {
    "NE": N_("Not estimated. It is never counted as 0."),
    "IE": N_("Included elsewhere in the national inventory."),
    "NO": N_("Not occurring: no such site is open in the register."),
    "NA": N_("Not applicable."),
    NO_FIGURE: N_("No figure, since every site concerned is NE or IE. The Sites sheet says which."),
    "SF, HSSF, VSSF": N_("Surface, horizontal subsurface and vertical subsurface flow."),
    N_("BOD, COD"): N_("Biochemical and chemical oxygen demand, two measures of organics."),
    N_("p.e."): N_("Population equivalent: 60 g of BOD a day."),
    N_("Bo, MCF"): N_(
        "The most CH4 that organics can yield, and the share of it that a site does."
    ),
    "VCF, TCF": N_("Vegetation and temperature factors, which are 1 except in the first draft."),
    "CRT": N_("The UNFCCC's common reporting tables, whose 5.D is the IPCC's 4.D."),
    N_("Masses"): N_(
        "For one year. They are stored unrounded, so the digits shown may not add up."
    ),
}


def write(inventory: Inventory, folder: Path) -> None:
    """Write inventory.xlsx."""
    sheets = [
        crt_sheet(inventory),
        form_sheet(inventory),
        *worksheets(inventory),
        *review_sheets(inventory),
        *region_sheets(inventory),
        site_sheet(inventory),
        ledger_sheet(inventory),
        *memo_sheets(inventory),
        factor_sheet(inventory),
        finding_sheet(inventory),
    ]
    method = inventory.method
    subtitle = _(
        "{country}. IPCC Wetlands Supplement, chapter 6, edition {edition}. {gwp} warming "
        "potentials.",
        country=country_name(method.country),
        edition=method.edition,
        gwp=method.gwp,
    )
    # Built in memory, so that a failure to save is a plain OSError.
    content, long_tables = BytesIO(), list[LongTable]()
    with Workbook(content, {"in_memory": True, "default_format_properties": FONT}) as book:
        book.set_properties({"title": title(inventory), "author": "Reedbed", "created": FIXED_DATE})
        page = Page(book, summary_sheet(inventory))
        page.render(sentences(subtitle, translation_notice()))
        long_tables += page.long_tables
        for sheet in (_contents(sheets), *sheets):
            if sheet.name == FORM_NAME:
                draw_form(book, inventory)
                continue
            page = Page(book, sheet)
            page.render(sentences(_("{sentence}.", sentence=title(inventory)), subtitle))
            long_tables += page.long_tables
    (folder / "inventory.xlsx").write_bytes(with_long_tables(content.getvalue(), long_tables))


def _contents(sheets: list[Sheet]) -> Sheet:
    listed = pd.DataFrame(
        [(sheet.name, sheet.title) for sheet in sheets], columns=["name", "title"]
    )
    terms = pd.DataFrame(TERMS.items(), columns=["term", "meaning"])
    blocks = [
        SheetTable(
            listed,
            (
                SheetColumn("name", "Sheet", TEXT, links_to_sheet=True),
                SheetColumn("title", "What it holds", TEXT),
            ),
        ),
        SheetTable(terms, (words_column("term", "Term"), words_column("meaning", "Meaning"))),
    ]
    return Sheet(pgettext("sheet", "Contents"), _("Contents and terms"), blocks)
