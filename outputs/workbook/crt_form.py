"""CRT Table 5.D with each figure in the cell that the form has for it.

The form exists in English, so its own labels are not translated.
"""

from collections.abc import Iterator

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_cell_to_rowcol
from xlsxwriter.worksheet import Worksheet

from fleet.inventory import Inventory
from fleet.totals.crt_form import (
    COD_PER_BOD,
    FORM_COLUMNS,
    Entry,
    additional_information,
    category_rows,
    form_rows,
)
from gis.core.language import _, localised, sentences
from gis.countries import country_name
from outputs import theme
from outputs.content.headline import caveats, headline
from outputs.content.labels import EDITION_NAMES
from outputs.workbook.cells import look, write_text
from outputs.workbook.column_formats import amount_format, lines
from outputs.workbook.crt import DIGITS
from outputs.workbook.model import Sheet
from outputs.workbook.render import A4, LINE_HEIGHT, ROW_PADDING, TALLEST_ROW

FORM_NAME = "Table5.D"
HEADINGS = {
    "B7:B9": "GREENHOUSE GAS SOURCE AND SINK CATEGORIES",
    "C7:E7": "ACTIVITY DATA AND RELATED INFORMATION",
    "F7:G7": "IMPLIED EMISSION FACTOR",
    "H7:J7": "EMISSIONS",
    "K7:L7": "RECOVERY",
    "C8:C9": "Total organic product\n(kt DC/yr)",
    "D8:D9": "Sludge removed\n(kt DC/yr)",
    "E8:E9": "N in effluent\n(kt N/yr)",
    "F8:F9": "CH4\n(kg/kg DC)",
    "G8:G9": "N2O\n(kg N2O-N/kg N)",
    "H8:H9": "CH4\n(kt)",
    "I8:J8": "N2O (kt)",
    "I9": "Plants",
    "J9": "Effluent",
    "K8:K9": "Amount of CH4 flared\n(kt)",
    "L8:L9": "Amount of CH4 for energy recovery\n(kt)",
    "N7:O7": "Additional information",
}
ROW_NAMES = ("5.D.1. Domestic wastewater", "5.D.2. Industrial wastewater", "5.D.3. Other")
ADDITIONAL = {
    "population_thousands": "Population (1000s)",
    "protein": "Protein consumption (kg/person/yr)",
    "f_npr": "Fraction of nitrogen in protein",
    "f_non_con": "F_NON-CON",
    "f_ind_com": "F_IND-COM",
    "t_plant": "T_PLANT",
}
# Rows as Excel numbers them, and widths in characters.
FIRST_ROW, FIRST_ADDITIONAL_ROW, FIRST_NOTE_ROW = 10, 8, 15
WIDTHS = {"A:A": 2, "B:B": 30, "C:L": 15, "M:M": 2, "N:N": 34, "O:O": 13}
TEXT_WIDTH = 170


def form_sheet(inventory: Inventory) -> Sheet:
    """Give the form's entry in the list of sheets. `draw_form` draws it."""
    year = inventory.review.form_year
    return Sheet(FORM_NAME, _("The wetlands' part of CRT Table 5.D, {year}", year=year), [])


def draw_form(book: Workbook, inventory: Inventory) -> None:
    """Add the form to the workbook, for the year that `crt_year` names."""
    year, page = inventory.review.form_year, book.add_worksheet(FORM_NAME)
    rows = category_rows(inventory, year)
    boxed = {"border": 1, "border_color": theme.GREY}

    def put(cells: str, value: Entry, tone: str, **more: object) -> None:
        if not isinstance(value, str):
            more["num_format"] = amount_format([value], DIGITS)
        style, (row, column) = look(book, tone, **more), xl_cell_to_rowcol(cells.split(":")[0])
        if ":" in cells:
            page.merge_range(cells, "", style)
        if isinstance(value, str):
            write_text(page, row, column, value, style)
        else:
            page.write_number(row, column, value, style)

    def paragraph(row: int, words: str, tone: str, **more: object) -> None:
        put(f"B{row}:L{row}", words, tone, **more)
        height = lines(words, TEXT_WIDTH) * LINE_HEIGHT + ROW_PADDING
        page.set_row(row - 1, min(height, TALLEST_ROW))

    put("B1:J1", "TABLE 5.D SECTORAL BACKGROUND DATA FOR WASTE", "lead")
    put("B2:J2", "Wastewater treatment and discharge", "lead")
    put("K1:L1", str(year), "lead", align="right")
    put("K2:L2", country_name(inventory.method.country), "caveat", align="right")
    warning = _(
        "These are the treatment wetlands alone. Add columns C, H and I to the country's other "
        "treatment systems; never paste them over the national figures."
    )
    paragraph(5, warning, "warning")
    for cells, heading in HEADINGS.items():
        put(cells, heading, "heading", align="center", **boxed)
    for at, entries in enumerate(form_rows(rows).values()):
        put(f"B{FIRST_ROW + at}", ROW_NAMES[at], "body", **boxed)
        for letter, name in zip("CDEFGHIJKL", FORM_COLUMNS, strict=True):
            put(f"{letter}{FIRST_ROW + at}", entries[name], "body", align="right", **boxed)
    additional = additional_information(inventory, year)
    for row, (name, label) in enumerate(ADDITIONAL.items(), FIRST_ADDITIONAL_ROW):
        put(f"N{row}", label, "body", **boxed)
        put(f"O{row}", additional[name], "body", align="right", **boxed)
    notes = _notes()
    for row, note in enumerate(notes, FIRST_NOTE_ROW):
        paragraph(row, note, "note")
    box = FIRST_NOTE_ROW + len(notes) + 1
    paragraph(box, "Documentation box", "heading")
    for row, words in enumerate(_documentation(inventory, rows, year), box + 1):
        paragraph(row, words, "caveat", bg_color=theme.PANEL)
    _set_up(page)


def _set_up(page: Worksheet) -> None:
    for columns, width in WIDTHS.items():
        page.set_column(columns, width)
    for row in (7, 8, 9):
        page.set_row(row - 1, 2 * LINE_HEIGHT + ROW_PADDING)
    page.ignore_errors({"number_stored_as_text": "K1"})
    page.hide_gridlines(2)
    page.set_paper(A4)
    page.set_landscape()
    page.fit_to_pages(1, 1)


def _notes() -> list[str]:
    return [
        _(
            "Implied factors cannot be added: work them out again from the national sums. The "
            "method has no term for sludge or CH4 recovery (NA), and leaves the effluent to the "
            "national calculation (NE). Replace NO with NE if the registers do not cover a "
            "category."
        ),
        _(
            "Do not add the additional information. Its population is the people known to be "
            "served by wetlands. Its parameters are those behind their nitrogen, or NA if unused."
        ),
    ]


def _documentation(inventory: Inventory, rows: pd.DataFrame, year: int) -> Iterator[str]:
    yield sentences(
        _(
            "Category 5.D includes wetlands that treat wastewater. Method: {edition}, chapter 6. "
            "Their N2O is reported under Plants.",
            edition=_(EDITION_NAMES[inventory.method.edition]),
        ),
        headline(inventory, year),
    )
    for category, row in rows.iterrows():
        if row["ch4_tiers"] or row["n2o_tiers"]:
            ch4, n2o = (row[f"{gas}_tiers"] or row[f"{gas}_key"] for gas in ("ch4", "n2o"))
            yield _("Tiers in {code}: CH4 {ch4}; N2O {n2o}.", code=category, ch4=ch4, n2o=n2o)
    yield _(
        "Organics (DC) are BOD in 5.D.1 and COD in 5.D.2. Where a site has the other measure, 1 kg "
        "of BOD counts as {ratio} kg of COD (2019 Refinement, Vol. 5, section 6.2.2.2). This "
        "changes no emission.",
        ratio=localised(str(COD_PER_BOD)),
    )
    if rows["ch4_ie"].any():
        yield _("CH4 from landfill leachate is included in solid waste disposal (5.A).")
    yield from caveats(inventory, year)
